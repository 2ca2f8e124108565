"""A planner's own files, from upload to a plan along the streets."""

from playwright.sync_api import expect

from tests import town
from tests.browser.driving import settle, visit
from tests.planner_files import HEADER, ROWS, as_bytes, feed_of, text_of

HOSTILE = "<img src=q onerror=hack()> **b** [l](q) :red[r] {{7*7}}"


def upload(page, **files):
    """Into the last uploader of the open step."""
    settle(page)
    page.get_by_role("tabpanel").locator("input[type=file]").last.set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": as_bytes(content)} for name, content in files.items()]
    )


def press(page, name, role="button"):
    settle(page)
    page.get_by_role(role, name=name).first.click()


def shows(page, text):
    expect(page.get_by_test_id("stMain").get_by_text(text).first).to_be_visible()


def test_a_feed_and_an_extract_lead_to_tours_along_streets_and_on_to_the_next_night(server, page, tmp_path):
    rows = [[s.id, f"{s.id} Street", s.lat, s.lon, s.capacity, s.start] for s in town.draft().stations]
    information, status = feed_of(rows)
    page.goto(f"{server.url}/Import")
    upload(page, one=status, two=information)
    shows(page, "3 stations with 4 cars")
    shows(page, "Assumed for cars: 2 min")
    page.get_by_text("Bikes", exact=True).click()
    shows(page, "3 stations with 4 bikes")
    page.get_by_text("Keep it simple").click()
    shows(page, "3 stations with 4 cars")
    press(page, "Use these stations")
    shows(page, "The targets in use move 1 car")

    press(page, "Distances", "tab")
    shows(page, "In use: Straight-line estimates")
    upload(page, town=town.pbf(tmp_path).read_bytes())
    shows(page, "from OpenStreetMap (town); straight-line estimates for 1 station")
    page.get_by_text("1 station not covered").click()
    shows(page, "Far Street")

    press(page, "Next: solve")
    expect(page.get_by_label("Drivers (k)")).to_have_value("1")
    press(page, "Solve")
    shows(page, "1 driver moves 1 car")
    shows(page, ", 4 km")  # round the block, since the way back is one-way

    visit(page, "Import")
    page.get_by_text("Tonight's counts for").click()
    upload(page, counts="Station;Voitures\nA Street;0\nB Street;4\nFar Street;0")
    shows(page, "of which 3 must move")
    press(page, "Update the counts")
    shows(page, "The targets in use move 3 cars")
    press(page, "Distances", "tab")
    shows(page, "from OpenStreetMap (town)")


def test_what_is_ambiguous_is_asked_and_hostile_text_stays_text(server, page):
    hacked = []
    page.context.expose_function("hack", lambda: hacked.append(True))
    header = [*HEADER[:5], f"Cars {HOSTILE}", "Cars towed", "district"]
    rows = [[*row, 0, HOSTILE if row[0] == "001" else "North"] for row in ROWS]
    page.goto(f"{server.url}/Import")
    upload(page, **{"`x` **y**.csv": text_of([header, *rows, ["X", HOSTILE, "", "", 1, 1, 0, ""]])})
    shows(page, "Which column holds the vehicles")
    page.get_by_role("radiogroup").get_by_text("(8, 1, 3, …)").click()
    shows(page, "4 stations with 18 cars")
    text = page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
    assert f"no coordinates: Row 6 ({HOSTILE})" in text
    assert "Columns of `x` **y**.csv" in text

    settle(page)
    page.get_by_role("combobox", name="Vehicles now (z0)").click()
    page.keyboard.type("capacity")
    page.get_by_role("option", name="capacity", exact=True).click()
    shows(page, "4 stations with 36 cars")
    settle(page)
    page.get_by_role("combobox", name="Districts to keep").click()
    page.get_by_role("option", name=HOSTILE).click()
    shows(page, "1 station with 10 cars")
    assert hacked == []
    assert page.get_by_test_id("stMain").locator("img").count() == 0
