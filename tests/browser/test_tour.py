"""The guided tour, and the views that point at each other."""

from playwright.sync_api import expect

import relocation_core as core
from relocation_core.storage.lists import entries
from tests.browser.accessibility import violations
from tests.browser.driving import answered, click, open_tab, press, settle

STEPS = [
    "Tonight 6 cars stand at stations with too many",
    "and then 62 km are enough",
    "The grey bands are that flow of drivers",
    "At Bridge, driver",
    "at Bridge for driver",
    "Market holds 2 cars from 22:15 to 22:20, but has room for 1",
    "has a dot for each station every 5 min",
    "TEN: 62 km, proved the shortest",
    "only 5 of the 6 cars get where they are needed, and TEN proves",
]


def test_the_tour_is_walked_by_keyboard_with_no_outside_request_and_saves_nothing(page, server):
    desk = server.desk_of(core.load_sample("village"))
    before = desk.night
    page.goto(server.address(desk))
    press(page, "Show me how it works")
    for number, words in enumerate(STEPS, 1):
        expect(page.get_by_text(words)).to_be_visible()
        settle(page)
        expect(page.locator(".st-key-panel_pictures").locator("iframe, .js-plotly-plot").first).to_be_in_viewport(
            ratio=1
        )
        if number < len(STEPS):
            answered(page, lambda: page.keyboard.press("ArrowRight"))
    assert violations(page) == []
    answered(page, lambda: page.keyboard.press("ArrowLeft"))
    assert "tour=8" in page.url
    press(page, "Next")
    press(page, "Try your own stations")
    expect(page.get_by_role("heading", name="Import", exact=True)).to_be_visible()
    assert (desk.night, entries(desk.workspace, "runs"), len(entries(desk.workspace, "systems"))) == (before, [], 1)


def test_a_wait_clicked_on_the_gantt_chart_is_shown_on_the_map_and_the_timeline(page, server):
    relay = core.load_sample("relay")
    plan = core.solve(relay, core.SolveOptions(method="liftflow", time_limit=60))
    page.goto(server.address(server.desk_of(relay, plan), "Plan"))
    open_tab(page, "Gantt chart")
    bar = page.locator(".barlayer .trace").last.locator(".point").last.bounding_box()
    click(page, bar["x"] + bar["width"] / 2, bar["y"] + bar["height"] / 2)
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_text("Bridge, 22:30 to 22:45")).to_have_count(2)
    assert dialog.locator("iframe").evaluate("frame => frame.contentWindow.convoyView.scene.selected") == "bridge"
    answered(page, lambda: page.keyboard.press("Escape"))
    open_tab(page, "Timeline")
    expect(page.get_by_text("Bridge, 22:30 to 22:45")).to_have_count(2)
    open_tab(page, "How it was found")
    expect(page.get_by_text("LiftFlow lifted a flow of drivers to tours of 62 km.")).to_be_visible()
