"""The Present screen and the files that it hands over, with names that look like formulas, markup and templates."""

import pytest
from playwright.sync_api import expect

from relocation_core.figures.playback import playback_html
from relocation_core.model.replay import replay
from relocation_core.nights.edits import with_settings
from tests.browser.driving import settle
from tests.nights import TRICKY_NAMES, partial_night, relay_night, timed
from tests.revised import revised_errands
from tests.scenarios import line

GARAGE, ABBEY, HARBOUR, BRIDGE = TRICKY_NAMES
PICTURE = "canvas => canvas.toDataURL()"


def present(page, server, scenario, plan):
    page.goto(server.address(desk := server.desk_of(scenario, plan), "Present"))
    settle(page)
    return desk


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def assert_no_name_ran(page):
    assert page.evaluate("window.ran") is None
    assert [frame.locator("img[src=x]").count() for frame in page.frames] == [0] * len(page.frames)


def test_the_night_is_played_delayed_and_handed_over_with_names_as_text(page, server, tmp_path):
    faults, sent = [], []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.on("pageerror", lambda error: faults.append(error))
    present(page, server, *relay_night(TRICKY_NAMES, name=ABBEY))

    player = page.frame_locator(".st-key-playback iframe")
    player.locator("#scrub").fill("333")
    expect(player.locator("#clock")).to_have_text("22:04")
    expect(player.locator(".driver span")).to_have_text([f"1 car to {HARBOUR}", f"waits for driver 1 at {HARBOUR}"])
    assert player.locator("#road + dt").inner_text() == "car on the road"
    player.get_by_label("Speed").select_option(label="2 min a second")
    sent.clear()
    player.get_by_role("button", name="Play").click()
    expect(player.locator("#clock")).to_have_text("22:12")
    expect(player.locator("#off")).to_have_text("0")
    assert player.locator("#road + dt").inner_text() == "cars on the road"
    assert sent == []

    page.get_by_role("tab", name="What if a driver is late?").click()
    expect(page.get_by_text(f"{HARBOUR} lacks 1 car from 22:06").first).to_be_visible()
    page.get_by_text("Knock-on waits and new finish").click()
    expect(page.get_by_text("Driver 2 is back at 22:27 instead of 22:12")).to_be_visible()

    page.get_by_role("tab", name="Hand over").click()
    expect(page.locator(".st-key-sheet_preview")).to_contain_text(f"22:03 {ABBEY}: take 1 car, leave with 1")
    report, sheets = download(page, "Report", tmp_path), download(page, "Driver sheets", tmp_path)
    assert_no_name_ran(page)

    page.goto("about:blank")
    blocked = []
    page.route(lambda url: url not in (report.as_uri(), sheets.as_uri()), lambda r: blocked.append(r) or r.abort())
    page.goto(report.as_uri())
    expect(page.locator("h1")).to_have_text(ABBEY)
    expect(page.frame_locator("#map iframe").get_by_label("Map with 4 stations and 6 moves")).to_be_visible()
    expect(page.frame_locator("#playback iframe").locator("#off")).to_have_text("2")
    expect(page.locator("#gantt .bars .point").first).to_be_attached()
    expect(page.locator("#timeline")).to_contain_text("{{7*7}} ${top.ran=1}")
    expect(page.locator("#driver-2 .place")).to_have_text([GARAGE, HARBOUR, HARBOUR, BRIDGE, GARAGE])
    assert_no_name_ran(page)

    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(sheets.as_uri())
    page.get_by_role("link", name="Driver 1").click()
    expect(page.locator(".place:visible")).to_have_text([GARAGE, ABBEY, HARBOUR, GARAGE])
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    assert (blocked, faults) == ([], [])


def test_the_saving_is_truthful_when_single_cars_do_not_fit_and_is_kept(page, server):
    scenario = line(drivers=1, horizon=12)
    desk = present(page, server, scenario, timed(scenario, [[("A", 0), ("B", 2), ("depot", 0)]], method="reopt"))
    run = desk.run.id
    page.get_by_role("button", name="Work out the saving").click()
    expect(page.get_by_text("Convoys save 38% of the distance: 10, against 16")).to_contain_text("lifts the horizon")
    assert desk.run.id == run

    desk.change(with_settings, shift_start="01:00")
    page.reload()
    expect(page.get_by_text("Convoys save 38%")).to_be_visible()
    page.get_by_role("tab", name="Hand over").click()
    expect(page.locator(".st-key-sheet_preview")).to_contain_text("01:02 A: take 2 cars")
    expect(page.get_by_role("button", name="GPX")).to_be_disabled()


@pytest.mark.parametrize("night", [relay_night, partial_night])
def test_scrubbing_back_restores_the_picture(page, night):
    scenario, plan = night()
    page.set_content(playback_html(scenario, plan.tours, replay(scenario, plan)))
    pictures = []
    for position, clock in (("0", "22:00"), ("1000", f"22:{plan.finish:.0f}"), ("0", "22:00")):
        page.locator("#scrub").fill(position)
        expect(page.locator("#clock")).to_have_text(clock)
        pictures.append([layer.evaluate(PICTURE) for layer in page.locator(".stations, .trails").all()])
    assert pictures[0] == pictures[2]
    assert all(before != after for before, after in zip(pictures[0], pictures[1], strict=True))


def test_the_rest_of_a_night_is_played_from_the_replan_on(page):
    scenario, plan = revised_errands()
    page.set_content(playback_html(scenario, plan.tours, replay(scenario, plan)))
    expect(page.locator("#clock")).to_have_text("22:05")
    page.locator("#scrub").fill("1000")
    expect(page.locator("#clock")).to_have_text("22:18")
