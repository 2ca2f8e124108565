"""A planner turns the paper's night into an operator's: ranges, a second base, a crew and rates."""

from playwright.sync_api import expect

from relocation_core.formats.samples import load_sample
from tests.browser.driving import choose, click, enter, open_tab, press, settle, station_pixel, type_in_table, visit


def test_ranges_a_base_and_a_crew_are_edited(server, page):
    town = load_sample("clermont-ferrand")
    desk, own = server.desk_of(town), max(town.stations, key=lambda station: station.surplus)
    page.goto(server.address(desk, "Stations"))
    settle(page)
    click(page, *station_pixel(page, own.id))
    page.get_by_text("Range and priority").click()
    enter(page, "At most", own.start)

    press(page, "Next: targets")
    page.get_by_role("slider", name="Tolerance").press("End")
    expect(page.locator(".st-key-tolerance_box")).to_contain_text("0 of 40")
    page.reload()
    open_tab(page, "Targets")
    expect(page.locator(".st-key-tolerance_box")).to_contain_text("±50%")
    expect(page.locator(".st-key-tolerance_box")).to_contain_text(own.label)

    visit(page, "Solve")
    page.get_by_text("Crew: names").click()
    press(page, "Add a base")
    expect(page.get_by_text("Click the place of the new base")).to_be_visible()
    settle(page)
    click(page, 330, 480)
    enter(page, "Name", "Yard")
    choose(page, "Drivers who start and end here", "Driver 2")
    page.keyboard.press("Escape")

    visit(page, "Solve")
    page.get_by_text("Crew: names").click()
    settle(page)
    type_in_table(page, 1, "*Van*")
    saved = desk.night.scenario
    assert (saved.driver(2).name, saved.label(saved.driver(2).end_at), saved.station_count) == ("*Van*", "Yard", 40)
    assert (saved.station(own.id).least, saved.station(own.id).most) == (own.target, own.start)
