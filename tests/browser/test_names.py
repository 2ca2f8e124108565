"""Names that look like markup, templates or formulas stay text."""

from playwright.sync_api import expect

from tests.browser.driving import click, enter, open_tab, settle, station_pixel, visit
from tests.nights import relay_night

NAMES = [
    "<img src=x onerror=hack()>",
    "${hack()} {{7*7}} a{%b",
    "</script><b>%{x}</b> `$a$`",
    "**b** [l](x) :red[r] \\",
]
TITLE = ":smile: www.example.invalid a@b.invalid -> :material/home: <i>x</i>"


def text_of(locator):
    return locator.inner_text().replace("\u2060", "")


def test_hostile_names_stay_text_on_every_screen(server, page):
    scenario, plan = relay_night(NAMES, name=TITLE)
    hacked, errors = [], []
    page.context.expose_function("hack", lambda: hacked.append(True))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(server.url_of(scenario, plan))
    settle(page)
    assert TITLE in text_of(page.get_by_test_id("stMain"))
    assert TITLE[:50] in text_of(page.get_by_test_id("stSidebar"))

    visit(page, "Plan")
    for station in scenario.stations:
        x, y = station_pixel(page, station.id)
        corner = page.locator("iframe").bounding_box()
        page.frame_locator("iframe").locator("#map_div").hover(position={"x": x - corner["x"], "y": y - corner["y"]})
        expect(page.frame_locator("iframe").locator(".convoy-tooltip b")).to_have_text(station.name)
    open_tab(page, "Gantt chart")
    expect(page.get_by_text(f"waits 5 min at {NAMES[2]} for driver 1")).to_be_visible()
    page.locator(".bartext").first.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text(f"{NAMES[1]} → {NAMES[2]}")
    open_tab(page, "Timeline")
    assert sorted(page.locator(".st-key-timeline .ytick text").all_text_contents()) == sorted(NAMES)
    assert set(page.locator(".annotation-text").all_text_contents()) == set(NAMES[1:])

    visit(page, "Stations")
    click(page, *station_pixel(page, "B"))
    expect(page.get_by_label("Name")).to_have_value(NAMES[3])
    enter(page, "Target (zT)", 9)
    expect(page.get_by_text(f"({NAMES[3]}): target 9 is more than")).to_be_visible()

    visit(page, "Plan")
    expect(page.get_by_text("Out of date")).to_be_visible()
    open_tab(page, "Timeline")
    expect(page.get_by_text(f"{NAMES[3]} ends with 1 car, not 9.")).to_be_visible()
    assert (hacked, errors) == ([], [])
