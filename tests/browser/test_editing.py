"""A planner turns the paper's night into an operator's: ranges, a second base, a crew and rates."""

from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

from relocation_core.formats.samples import load_sample
from relocation_core.service.desk import Desk
from relocation_core.storage.store import open_store
from tests.browser.driving import (
    answered,
    choose,
    click,
    enter,
    open_tab,
    press,
    settle,
    station_pixel,
    type_in_table,
    visit,
)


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


def test_a_double_click_only_zooms_and_a_renamed_station_stays_open(server, page):
    page.goto(f"{server.url}/Stations")
    press(page, "Empty map")
    choose(page, "Where?", "Sydney")
    press(page, "Open the map")
    page.reload()
    settle(page)
    view = "frames[0].convoyView.map"
    zoom = page.evaluate(f"{view}.getZoom()")
    assert page.evaluate(f"{view}.getCenter().lat") == pytest.approx(-33.87, abs=0.1)
    page.mouse.dblclick(500, 300)
    page.wait_for_function(f"{view}.getZoom() > {zoom}")
    click(page, 500, 300)
    click(page, 650, 250)

    enter(page, "Name", "Harbour")
    enter(page, "Capacity", 12)
    page.get_by_label("Name", exact=True).fill("Quay")
    answered(page, page.get_by_label("Now (z0)").click)
    enter(page, "Now (z0)", 4)
    enter(page, "Target (zT)", 3)
    expect(page.get_by_role("combobox", name="Station")).to_have_value("Quay")
    workspace = open_store(server.home).find(parse_qs(urlparse(page.url).query)["w"][0])
    _, quay = Desk(workspace, workspace.last_opened()).night.draft.stations
    assert (quay.name, quay.capacity, quay.start, quay.target) == ("Quay", 12, 4, 3)
