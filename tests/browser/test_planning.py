"""A planner's way from stations to a plan."""

import json
import re

from playwright.sync_api import expect

from relocation_core.formats.samples import load_sample
from tests.browser.driving import choose, click, enter, open_tab, press, settle, station_pixel, visit
from tests.scenarios import random_scenario

STATIONS_CSV = """name,lat,lon,capacity,start,target
Mill,45.770,3.080,6,5,2
Bridge,45.780,3.095,6,0,2
Orchard,45.765,3.100,4,1,3
"""


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_test_id("stDownloadButton").get_by_role("button").click()
    return json.loads(download.value.path().read_text("utf-8"))


def expect_answer(page, text):
    expect(page.get_by_role("heading", level=3).first).to_contain_text(text)


def expect_three_views_filled(page, stations):
    open_tab(page, "Map")
    label = re.compile(rf"Map with {stations} stations and [1-9]\d* moves")
    expect(page.frame_locator("iframe").locator("#map_div")).to_have_attribute("aria-label", label)
    open_tab(page, "Gantt chart")
    expect(page.locator(".barlayer .bartext").first).to_be_visible()
    open_tab(page, "Timeline")
    expect(page.locator(".heatmaplayer image")).to_be_visible()
    expect(page.locator(".st-key-timeline_0 .ytick text")).to_have_count(stations)
    expect(page.locator(".st-key-timeline_steps .js-fill").first).to_be_visible()


def test_stations_are_drawn_edited_moved_deleted_and_brought_back(server, page):
    page.goto(f"{server.url}/Stations")
    press(page, "Empty map")
    choose(page, "Where?", "Sydney")
    press(page, "Open the map")
    expect_answer(page, "no stations yet")
    for spot, answer in {(500, 300): "depot is placed", (650, 250): "1 station", (700, 420): "2 stations"}.items():
        click(page, *spot)
        expect_answer(page, answer)

    enter(page, "Name", "Harbour")
    enter(page, "Now (z0)", 4)
    expect(page.locator(".st-key-balance")).to_contain_text("4 cars now, 0 wanted")
    expect(page.locator("table[role=grid]")).to_contain_text("Harbour")
    press(page, "Fix the totals")
    expect(page.locator(".st-key-balance")).to_contain_text("4 cars now, 4 wanted")

    click(page, *station_pixel(page, "s1"))
    expect(page.get_by_label("Name")).to_have_value("Station 1")
    press(page, "Make depot")
    press(page, "Move")
    click(page, 400, 450)
    page.wait_for_function("() => frames[0].convoyView.painting.stations[1].at.x < 200")
    press(page, "Delete")
    expect(page.get_by_text("There is no depot.")).to_be_visible()
    press(page, "Undo")
    expect(page.get_by_text("There is no depot.")).to_be_hidden()

    saved = downloaded(page)
    depot, moved, harbour = saved["stations"]
    assert (saved["depot"], harbour["name"], harbour["start"], harbour["target"]) == ("s1", "Harbour", 4, 4)
    assert -34 < moved["lat"] < depot["lat"] < -33.8 and 151.1 < moved["lon"] < depot["lon"]


def test_an_uploaded_file_is_solved_by_both_methods_and_fills_the_three_views(server, page):
    page.goto(f"{server.url}/Stations")
    press(page, "Open a file")
    upload = page.locator("input[type=file]")
    upload.set_input_files({"name": "broken.json", "mimeType": "application/json", "buffer": b'{"format": '})
    expect(page.get_by_role("dialog")).to_contain_text("not valid JSON")
    upload.set_input_files({"name": "town.csv", "mimeType": "text/csv", "buffer": STATIONS_CSV.encode()})
    expect_answer(page, "3 stations")
    press(page, "Fix the totals")
    for method, seconds in {"LiftFlow": 2, "TEN": 3}.items():
        visit(page, "Solve")
        choose(page, "Method", method)
        enter(page, "Time limit, s", seconds)
        press(page, "Solve")
        visit(page, "Plan")
        expect_answer(page, "1 driver moves 3 cars")
        expect(page.get_by_text(f"Method: {method}")).to_be_attached()
        expect_three_views_filled(page, 4)


def test_a_solve_shows_its_progress_and_stop_keeps_the_plan(server, page):
    page.goto(server.url_of(load_sample("metropolis")).replace("/?", "/Solve?"))
    enter(page, "Time limit, s", 600)
    press(page, "Solve")
    expect_answer(page, "A plan is ready")
    expect(page.locator(".st-key-convergence .js-line").first).to_be_attached()
    page.get_by_role("button", name="Stop", exact=True).click()
    expect_answer(page, re.compile(r"\d+ drivers move \d+ cars in"))


def test_the_table_and_the_map_stay_in_step_and_the_view_can_be_kept(server, page):
    village = random_scenario(1, form="straight", size=12)
    page.goto(server.url_of(village).replace("/?", "/Stations?"))
    settle(page)
    table = page.get_by_test_id("stDataFrame")
    table.click(position={"x": 120, "y": 88})
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill("Renamed")
    page.keyboard.press("Enter")
    page.wait_for_function("() => frames[0].convoyView.scene.stations[1].name === 'Renamed'")
    press(page, "Undo")
    expect(page.locator("table[role=grid]")).not_to_contain_text("Renamed")

    frame = page.frame_locator("iframe")
    frame.get_by_role("button", name="Zoom in").click()
    frame.get_by_role("button", name="Keep only the stations in view").click()
    expect(page.get_by_text(re.compile(r"Kept \d stations? of 1\d"))).to_be_visible()
