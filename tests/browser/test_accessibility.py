"""Every screen in both themes on a small laptop, and the way from a file to the sheets with no mouse."""

import re

from playwright.sync_api import expect

from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import Setting, SweepRequest
from relocation_core.sweeps.saved import add_sweep, update_sweep
from tests.browser.accessibility import cut_labels, violations_in_both_themes
from tests.browser.driving import answered, click, settle, station_pixel, visit
from tests.browser.test_trips import STATIONS
from tests.commuters import demand, usage
from tests.nights import bike_relay

# The walk begins on Start, and Import is judged on the keyboard's way, with a file in it.
SCREENS = ("Stations", "Solve", "Plan", "What if", "Compare", "Present", "Saved")
FOCUSED = """() => {
  const focused = document.activeElement, { outlineStyle, outlineWidth } = getComputedStyle(focused);
  const { top, bottom } = focused.getBoundingClientRect();
  const isSeen = outlineStyle !== "none" && parseFloat(outlineWidth) >= 2 && bottom > 0 && top < innerHeight;
  const name = focused.matches("a, button, [role=tab]") ? focused.innerText.trim().split("\\n").at(-1) : "";
  return [name, isSeen, Boolean(focused.closest("main"))];
}"""


def faults(page):
    return [*(f"cut: {text}" for text in cut_labels(page)), *violations_in_both_themes(page)]


def test_every_screen_keeps_wcag_aa_in_both_themes_and_cuts_no_label_at_1024_pixels(page, server):
    scenario, plan = bike_relay()
    scenario = scenario.replace(demand=demand(B=usage({8: 3})))
    desk = server.desk_of(scenario, plan)
    desk.workspace.save_run(desk.id, scenario, plan.replace(method="ten"))
    ledger = Ledger(scenario, SweepRequest((1, 2, 3), (scenario.convoy_capacity, 5), (scenario.horizon,)))
    ledger.add(Setting.of(scenario), plan)
    add_sweep(desk.workspace, desk.id, "sweep", scenario, sweep := ledger.sweep())
    update_sweep(desk.workspace.store.database, "sweep", scenario, sweep, finished=True)
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(server.address(desk))
    settle(page)
    found = {"Start": faults(page)}
    for screen in SCREENS:
        visit(page, screen)
        if screen == "Stations":
            click(page, *station_pixel(page, "B"))
        for fold in page.locator("details:not([open]) > summary").filter(visible=True).element_handles():
            fold.click()
            settle(page)
        found[screen] = faults(page)
        for tab in page.get_by_role("tab").all()[1:]:
            if (name := tab.inner_text()) not in found and name != "Hand over":  # which is Downloads again
                answered(page, tab.click)
                found[name] = faults(page)
    wrong = [f"{place}: {fault}" for place in found for fault in found[place]]
    assert not wrong, "\n".join(wrong)


def tab_to(page, label):
    """Every button, link and tab on the way has to show that it has the focus."""
    settle(page)
    for _ in range(80):
        page.keyboard.press("Tab")
        name, is_seen, is_in_main = page.evaluate(FOCUSED)
        assert is_seen or not name, f"{name} does not show the focus."
        if name == label and is_in_main:
            return
    raise AssertionError(f"The Tab key does not lead to {label}.")


def use(page, label):
    tab_to(page, label)
    answered(page, lambda: page.keyboard.press("Enter"))


def test_the_keyboard_alone_leads_from_a_file_to_the_driver_sheets(page, server):
    page.goto(f"{server.url}/Import")
    with page.expect_file_chooser() as asked:
        tab_to(page, "Upload")
        page.keyboard.press("Enter")
    asked.value.set_files({"name": "stations.csv", "mimeType": "text/csv", "buffer": STATIONS.encode()})
    expect(page.get_by_role("button", name="Use these stations")).to_be_visible()
    settle(page)
    assert faults(page) == []
    use(page, "Use these stations")
    use(page, "Next: solve")
    use(page, "Solve")
    expect(page.get_by_role("button", name="Open the plan")).to_be_visible()
    use(page, "Open the plan")
    tab_to(page, "Map")
    page.keyboard.press("End")
    expect(page.get_by_role("tab", name="Downloads")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Driver sheets")).to_be_visible()
    tab_to(page, "Driver sheets")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert re.search(r"take \d+ bikes", started.value.path().read_text(encoding="utf-8"), re.IGNORECASE)
