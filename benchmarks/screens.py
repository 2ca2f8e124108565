"""How fast each screen reacts in Chromium, with a scenario and its plan loaded.

    python -m benchmarks.screens sample_data/metropolis.json [MORE.json ...]

A reaction lasts from the click until the script has run and every map and chart is drawn, or for 30 s. It is held
against a budget of 0.5 s up to 200 stations and 2 s above. The exit status is 1 if a median is over its budget.
"""

import argparse
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from pages.widgets.common.layout import SCREENS
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.solving import solve
from tests.browser import driving

Action = tuple[str, Callable[[], object]]

# A quick run never shows as "running", so its end is told from the server's messages and a quiet spell after them.
_NOTE_EVENTS = """
for (const type of ["pointerup", "keydown"]) addEventListener(type, () => (top.acted = Date.now()), { capture: true });
window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given);
    this.addEventListener("message", () => (top.heard = Date.now()));
  }
};
"""
_REACTION = """() => new Promise((resolve) => {
  let resting = 0;
  (function check() {
    const now = Date.now();
    resting = heard >= acted && (%s)() ? (resting > heard ? resting : now) : 0;
    if ((resting && now > resting + 250) || now > acted + 30000) resolve(((resting || now) - acted) / 1000);
    else requestAnimationFrame(() => setTimeout(check));
  })();
})"""


def watched_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})  # no routing, which would turn off the cache
    page.add_init_script(_NOTE_EVENTS)
    page.goto(address)
    driving.settle(page)
    return page


def actions(page: Page, scenario: Scenario) -> Iterator[Action]:
    """One round through every screen. It leaves the scenario as it found it."""

    def tab(name: str) -> Callable[[], None]:
        return page.get_by_role("tab", name=name, exact=True).click

    def enter(label: str, value: int) -> Callable[[], None]:
        page.get_by_label(label, exact=True).fill(str(value))
        return lambda: page.keyboard.press("Enter")

    for screen in [*list(SCREENS)[1:], "Start"]:
        yield f"{screen}: open", driving.link_to(page, screen).click
        if screen == "Stations":
            station = max(scenario.stations, key=lambda station: station.surplus)
            yield "Stations: select on the map", partial(page.mouse.click, *driving.station_pixel(page, station.id))
            yield (
                "Stations: edit a count",
                enter("Now (z0)", 0 if page.get_by_label("Now (z0)").input_value() != "0" else 1),
            )
            yield "Stations: undo", page.get_by_role("button", name="Undo").click
            page.get_by_role("button", name="Clear value").first.click()
            driving.settle(page)
            for name in ("2 · Targets", "3 · Distances", "1 · Map and table"):
                yield f"Stations: {name}", tab(name)
        elif screen == "Solve":
            yield "Solve: more drivers", enter("Drivers (k)", scenario.drivers + 1)
            yield "Solve: fewer drivers", enter("Drivers (k)", scenario.drivers)
        else:
            names = page.get_by_role("tab").all_inner_texts() if screen in ("Plan", "Present") else []
            for name in names[1:] + names[:1]:
                yield f"{screen}: {name}", tab(name)
                if (minutes := page.get_by_label("By how many minutes")).is_visible():
                    yield "Present: a longer delay", enter("By how many minutes", int(minutes.input_value()) + 5)


def cpu_seconds() -> float:
    """Of the server and the browser together. Unlike the wall clock it hardly depends on what else the machine does."""
    total = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total


def measure(page: Page, scenario: Scenario, rounds: int) -> dict[str, list[tuple[float, float]]]:
    """Action → wall and CPU seconds in each round."""
    times = defaultdict(list)
    for _ in range(rounds):
        for name, act in actions(page, scenario):
            before = cpu_seconds()
            act()
            times[name].append((page.evaluate(_REACTION % driving.IS_AT_REST), cpu_seconds() - before))
    return times


def report(scenario: Scenario, times: dict[str, list[tuple[float, float]]]) -> bool:
    """Print a Markdown table. The first round, which loads code and fills caches, stands apart from the median."""
    budget = 0.5 if len(scenario.stations) <= 200 else 2.0
    print(f"\n{scenario.name}: {len(scenario.stations):,} stations, budget {budget:g} s\n")
    print("| action | first, s | median, s | CPU, s | share of budget |\n|---|--:|--:|--:|--:|")
    medians = []
    for name, (first, *later) in times.items():
        wall, cpu = map(statistics.median, zip(*later, strict=True))
        medians.append(wall)
        print(f"| {name} | {first[0]:.2f} | {wall:.2f} | {cpu:.2f} | {wall / budget:.0%} |", flush=True)
    return max(medians) <= budget


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure how fast each screen reacts.")
    parser.add_argument("scenarios", nargs="+", type=Path)
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 21), metavar="N", help="after the first")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds to solve each scenario")
    args = parser.parse_args()
    scenarios = [load_scenario(path) for path in args.scenarios]
    plans = [solve(scenario, SolveOptions(time_limit=args.time_limit)) for scenario in scenarios]
    verdicts = []
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home,
        driving.Server(Path(home)) as server,
        sync_playwright() as playwright,
        driving.launch(playwright) as browser,
    ):
        for scenario, plan in zip(scenarios, plans, strict=True):
            page = watched_page(browser, server.url_of(scenario, plan))
            verdicts.append(report(scenario, measure(page, scenario, 1 + args.rounds)))
            page.close()
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
