"""What if, diagnosis, Compare and Saved, with names that look like markup."""

import dataclasses
import json

import pytest
from playwright.sync_api import expect

from relocation_core.model.plan import Plan
from relocation_core.storage.lists import entries
from tests.browser.driving import Server, new_page, settle, visit
from tests.nights import TRICKY_NAMES
from tests.scenarios import line

NAME = " ".join(TRICKY_NAMES[1:])


def tricky_line(**changes):
    """With convoys of 1 and 10 minutes, it takes two drivers."""
    stations = [
        dataclasses.replace(each, name=name) for each, name in zip(line().stations, TRICKY_NAMES[1:], strict=True)
    ]
    return line(**{"stations": stations, "name": NAME, "convoy_capacity": 1, "horizon": 10} | changes)


def open_screen(page, server, screen, desk):
    page.goto(server.address(desk, screen))
    settle(page)


def press(page, label):
    page.get_by_role("button", name=label).first.click()


def assert_shown_as_text(page, text):
    expect(page.get_by_test_id("stMain").get_by_text(text).first).to_be_visible()
    assert page.evaluate("window.ran") is None
    assert page.locator("img[src=x], a[href=b], .katex").count() == 0


@pytest.fixture
def own_server(browser, tmp_path):
    with Server(tmp_path, {"CONVOY_PLANNER_CORES": "1"}) as running:
        yield running


def test_a_sweep_and_its_opened_point_are_there_after_a_restart(browser, page, own_server):
    answer = page.get_by_role(
        "heading", name="You need 2 drivers. 1 is proved too few, and would move 50% of the cars."
    )
    open_screen(page, own_server, "What_if", own_server.desk_of(tricky_line(drivers=1)))
    press(page, "Make this mine")
    settle(page)
    page.get_by_role("textbox", name="Drivers (k)").fill("1-3")
    press(page, "Run sweep")
    expect(answer).to_be_visible()
    expect(page.get_by_role("button", name="Run sweep")).to_be_visible()
    settle(page)
    expect(page.get_by_test_id("stPlotlyChart")).to_have_count(1)
    page.get_by_text("More charts").click()
    page.get_by_role("spinbutton", name="Per driver").fill("500")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Lowest cost: 1,013 at your rates, with 2 drivers")).to_be_visible()
    settle(page)
    cells = page.get_by_test_id("stPlotlyChart").first.locator(".bars .point")
    expect(cells).to_have_text(["✓ 20", "✓ 20", "✕ 50%"])
    cells.first.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("Works: 2 drivers")
    cells.first.click(force=True)
    expect(page.get_by_text("2 drivers move 2 cars in 10 min")).to_be_visible()

    address = page.url
    page.goto("about:blank")
    own_server.process.kill()
    own_server.stop()
    own_server.start()

    page.goto(address)
    expect(page.get_by_text("2 drivers move 2 cars in 10 min")).to_be_visible()
    page.goto(f"{own_server.url}/What_if")  # with no id in the address, the browser remembers its workspace
    expect(answer).to_be_visible()
    settle(page)
    page.get_by_text("More charts").click()
    expect(page.get_by_text("Lowest cost: 1,013")).to_be_visible()
    visit(page, "Saved")
    expect(page.get_by_role("heading", name="Saved here: 1 scenario, 1 run, 1 sweep.")).to_be_visible()

    stranger = new_page(browser)
    stranger.goto(f"{own_server.url}/Saved?w={'0' * 32}")
    expect(stranger.get_by_role("heading", name="Saved here: 1 scenario.")).to_be_visible()
    assert "0" * 32 not in stranger.url
    stranger.context.close()


def test_an_impossible_night_is_explained_and_mended_with_one_click(page, server):
    desk = server.desk_of(tricky_line(horizon=9, convoy_capacity=2))
    open_screen(page, server, "Solve", desk)
    assert_shown_as_text(page, "cannot be served in time")
    expect(page.locator(".st-key-diagnosis")).to_contain_text(TRICKY_NAMES[2])
    press(page, "10 min instead of 9 min")
    expect(page.get_by_text("1 driver moves 2 cars in 10 min")).to_be_visible()
    assert desk.night.draft.horizon == 10


def test_methods_and_runs_are_compared(page, server):
    desk, earlier = server.desk_of(tricky_line()), tricky_line(depot="A", horizon=1)
    desk.workspace.save_run(desk.id, earlier, Plan("infeasible", reason="Too far.", unserved={"A": 2, "B": -2}))
    open_screen(page, server, "Compare", desk)
    press(page, "Compare the methods")
    expect(page.get_by_role("heading", name="LiftFlow and TEN move as many cars")).to_be_visible()
    settle(page)
    expect(page.get_by_text("Auto and ReOpt found the shortest plan here: 20.")).to_be_attached()
    page.get_by_role("combobox", name="Run A").click()
    page.get_by_role("option", name="1. ").click()
    expect(page.get_by_role("heading", name="Against A, B moves 2 cars more")).to_be_visible()
    expect(page.get_by_role("row", name="Horizon (T) 1 min 10 min")).to_be_visible()
    assert_shown_as_text(page, f"“{TRICKY_NAMES[1]}”")
    expect(page.locator("iframe[title$=st_folium]")).to_have_count(2)


def test_a_scenario_is_duplicated_renamed_downloaded_and_deleted(page, server):
    def choose(action):
        settle(page)
        press(page, "More")
        page.get_by_role("menuitem", name=action).click()

    desk = server.desk_of(tricky_line())
    open_screen(page, server, "Saved", desk)
    choose("Duplicate")
    assert_shown_as_text(page, "** [a](b)")
    expect(page.get_by_role("heading", name="2 scenarios")).to_be_visible()
    choose("Rename")
    page.get_by_role("textbox", name="Name").fill(TRICKY_NAMES[1])
    press(page, "Save name")
    expect(page.get_by_role("dialog")).to_have_count(0)
    settle(page)
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").first.click()
    assert json.loads(started.value.path().read_text(encoding="utf-8"))["name"] == TRICKY_NAMES[1]
    choose("Delete")
    expect(page.get_by_role("dialog")).to_contain_text(f"Delete {TRICKY_NAMES[1]}?")
    press(page, "Delete for good")
    expect(page.get_by_role("heading", name="1 scenario.")).to_be_visible()
    assert [entry.name for entry in entries(desk.workspace, "systems")] == [NAME]
