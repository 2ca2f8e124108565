"""A night that does not go as planned, from the first plan to the revised sheets."""

from playwright.sync_api import expect

from tests.browser.driving import choose, enter, open_tab, press, settle
from tests.browser.test_present import download
from tests.revised import three_errands


def test_a_tour_is_kept_a_station_left_out_and_a_dropout_replanned(page, server, tmp_path):
    scenario, plan = three_errands(horizon=90)
    page.goto(server.address(desk := server.desk_of(scenario, plan), "Plan"))
    settle(page)
    changes = page.locator(".st-key-changes")

    press(page, "Keep")
    page.get_by_test_id("stPopoverBody").get_by_text("Ola", exact=True).click()
    expect(page.get_by_role("button", name="Keep (1)")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stPopoverBody")).to_be_hidden()
    settle(page)

    choose(page, "Find a station", "F")
    page.get_by_role("button", name="Leave out tonight").click()
    expect(changes).to_contain_text("Revision 1.")
    expect(page.locator(".st-key-exceptions")).to_contain_text("F")
    settle(page)
    mended = desk.run.plan
    assert (mended.kept, mended.tours[0].moves) == ((1,), plan.tours[0].moves)

    press(page, "Re-plan from now")
    form = page.get_by_role("dialog")
    enter(page, "Time now", "22:02")
    choose(page, "Drops out", "Ola")
    form.get_by_text("The plan runs from").click()  # closes the list
    form.get_by_role("button", name="Re-plan").click()
    expect(changes).to_contain_text("Revision 2, from 22:02. Ola drops out.")
    settle(page)
    expect(page.frame_locator("iframe").locator(".convoy-legend")).to_contain_text("done")

    open_tab(page, "Downloads")
    expect(page.locator(".st-key-sheet_preview")).to_contain_text("Revision 2, from 22:02")
    sheets = download(page, "Driver sheets", tmp_path)
    assert sheets.name.endswith("-revision-2.html")
    page.goto(sheets.as_uri())
    expect(page.locator(".revision")).to_contain_text("Ola: Out. No more drives, and no sheet.")
    expect(page.locator("#driver-1")).to_have_count(0)
    expect(page.locator("#driver-2 header")).to_contain_text("Goes on from C at 22:04, with nothing aboard.")
    expect(page.locator(".notice.changed").first).to_contain_text("Revision 2, from 22:02: Changed.")
    places = set(page.locator(".place").all_inner_texts())
    assert {"A", "B"} <= places and "F" not in places
    assert min(page.locator(".when").all_inner_texts()) >= "22:02"
