"""A season and the best value, as a planner meets them."""

import dataclasses

from playwright.sync_api import expect

from relocation_core import load_sample
from relocation_core.storage.database import unpack
from tests.browser.driving import answered, enter, press, settle, visit
from tests.browser.test_what_if import assert_shown_as_text, open_screen
from tests.nights import TRICKY_NAMES
from tests.solvers.test_value import near_and_far


def test_the_sample_s_season_is_played_reloaded_opened_printed_and_goes_out_of_date(page, server, tmp_path):
    town = load_sample("bike-town")
    stations = [dataclasses.replace(s, name=TRICKY_NAMES[1]) if s.name.endswith("1") else s for s in town.stations]
    desk = server.desk_of(town.replace(stations=stations, currency="<b>$"))
    open_screen(page, server, "What_if", desk)
    press(page, "Make this mine")
    answered(page, page.get_by_role("radio", name="A season").click)
    enter(page, "Value of a customer", 4)
    press(page, "Try invented trips")
    page.get_by_role("textbox", name="Drivers to try").fill("0-1")
    choose_day = page.get_by_role("combobox", name="Play from")
    choose_day.click()
    page.keyboard.type("30 May")
    page.get_by_role("option", name="30 May").click()
    page.get_by_role("button", name="Play the season").click()
    expect(page.get_by_role("button", name="Stop and keep results")).to_be_visible()
    page.reload()
    expect(page.get_by_role("heading", name="The history is too short to tell: 3 days played")).to_be_visible()
    settle(page)
    assert_shown_as_text(page, "A customer is worth 4 <b>$")
    [(document,)] = desk.workspace.store.database.rows("SELECT document FROM sweeps WHERE night = ?", desk.id)
    assert len(str(unpack(document))) < 10_000  # figures by night and by station, and no trips

    with page.expect_download() as started:
        page.get_by_role("button", name="Page for the board").click()
    started.value.save_as(tmp_path / "season.html")
    calendar = page.get_by_test_id("stPlotlyChart").last
    calendar.locator(".bars .point").first.hover(force=True)
    expect(calendar.locator(".hovertext")).to_be_visible()  # a click counts for the point that is hovered
    calendar.locator(".bars .point").first.click(force=True)
    expect(page.get_by_text("This is a simulated night of a season: Thu 29 May 2025.")).to_be_visible()
    settle(page)
    press(page, "Back to the season")
    enter(page, "Value of a customer", 9)
    expect(page.get_by_text("Out of date: the scenario was edited after this season.")).to_be_visible()
    visit(page, "Saved")
    expect(page.get_by_role("heading", name="1 run, 1 sweep.")).to_be_visible()

    page.goto((tmp_path / "season.html").as_uri())
    expect(page.locator(".chart .main-svg").first).to_be_visible()
    assert page.evaluate("window.ran") is None
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1


def test_a_value_turns_solve_and_what_if_to_the_work_that_pays(page, server):
    open_screen(page, server, "Solve", server.desk_of(near_and_far(None)))
    press(page, "Make this mine")
    answered(page, page.get_by_role("radio", name="Best value").click)
    expect(page.get_by_role("button", name="Solve")).to_be_disabled()
    page.get_by_label("Value of a customer", exact=True).first.fill("10")
    answered(page, lambda: page.keyboard.press("Enter"))
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_text("2 stations are left: serving them would cost more than the 2 customers")).to_be_visible()
    settle(page)
    visit(page, "What if")
    page.get_by_role("textbox", name="Drivers (k)").fill("1-2")
    page.get_by_role("spinbutton", name="Time limit").fill("6")
    page.get_by_role("button", name="Run sweep").click()
    lead = "1 driver pays best, and saves about 4 customers, worth 40, for 30."
    expect(page.get_by_role("heading", name=lead)).to_be_visible()
    expect(page.get_by_role("button", name="Run sweep")).to_be_visible()
    expect(page.get_by_text("To move every car: you need 1 driver. The cheapest such plan costs 70.")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Open best value").click()
    expect(page.get_by_text("the net cost is 50, proved the lowest possible")).to_be_visible()
