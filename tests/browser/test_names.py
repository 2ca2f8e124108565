"""Names that look like markup, templates or formulas stay text."""

from playwright.sync_api import expect

from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from tests.browser.driving import click, enter, open_tab, settle, station_pixel, visit
from tests.nights import relay_night

NAMES = [
    "<img src=x onerror=hack()>",
    "${hack()} {{7*7}} a{%b",
    "</script><b>%{x}</b> `$a$`",
    "**b** [l](x) :red[r] \\",
]
DRIVERS = ["<img src=x onerror=hack()>", ":red[**%{y}**] </script>$a$"]
TITLE = ":smile: www.example.invalid a@b.invalid -> :material/home: <i>x</i>"


def text_of(locator):
    return locator.inner_text().replace("\u2060", "")


def test_hostile_names_stay_text_on_every_screen(server, page):
    scenario, plan = relay_night(NAMES, name=TITLE, crew=[CrewMember(name=name) for name in DRIVERS], rates=Rates(1))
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
    expect(page.frame_locator("iframe").locator(".convoy-tooltip")).to_contain_text(f"{DRIVERS[1]}, stop 2")
    assert all(name in text_of(page.locator(".st-key-driver_filter")) for name in DRIVERS)
    open_tab(page, "Gantt chart")
    assert f"{DRIVERS[1]} waits 5 min at {NAMES[2]} for {DRIVERS[0]}" in text_of(page.get_by_test_id("stMain"))
    assert page.locator(".ytick text").all_text_contents() == DRIVERS
    page.locator(".bartext").first.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text(f"{DRIVERS[0]}, 1 car{NAMES[1]} → {NAMES[2]}")
    open_tab(page, "Timeline")
    assert sorted(page.locator(".st-key-timeline_0 .ytick text").all_text_contents()) == sorted(NAMES)
    assert set(page.locator(".annotation-text").all_text_contents()) == set(NAMES[1:])

    visit(page, "Present")
    expect(page.frame_locator(".st-key-playback iframe").locator(".driver small")).to_have_text(DRIVERS)
    open_tab(page, "What if a driver is late?")
    page.get_by_text("Knock-on waits and new finish").click()
    expect(page.get_by_text("is back at 22:27 instead of 22:12")).to_be_visible()
    assert f"{DRIVERS[1]} is back at 22:27" in text_of(page.get_by_test_id("stMain"))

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
