"""What a year of nights costs in disk space and in the speed of the screens.

    python -m benchmarks.nights SCENARIO [--nights 365]

Each night gets invented counts and a real plan, and every tenth a re-plan. The screens are then timed on the last
night, in turn with those of a server that has one such night. The exit status is 1 if the year takes over 50 MB.
"""

import argparse
import datetime as dt
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks import screens
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.importing.reading.sources import Upload
from relocation_core.model.scenario import Scenario
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.service.desk import Desk
from relocation_core.service.routine import Routine
from relocation_core.storage.store import open_store
from tests.browser import driving

LIMIT_MB = 50


def live_through(home: Path, scenario: Scenario, days: range, time_limit: float) -> Desk:
    """Returns the last night."""
    workspace = open_store(home).create(scenario)
    routine = Routine(workspace, Desk(workspace, workspace.last_opened()).system_id)
    for day in days:
        dice, date = random.Random(day), dt.date(2026, 1, 1) + dt.timedelta(day)
        rows = [f"{s.id},{dice.randint(0, s.capacity)}" for s in scenario.stations if s.capacity]
        readings = routine.read([Upload("counts.csv", "\n".join(["id,count", *rows]).encode())])
        desk, _, job = routine.plan(readings, date, time_limit=time_limit)
        plan = job.run_here()
        if day % 10 == 5:
            desk.replan(plan.finish / 2, Mishaps(late={1: 10}), time_limit=time_limit).run_here()
    return desk


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure a year of nights.")
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--nights", type=int, default=365)
    parser.add_argument("--time-limit", type=float, default=0.5, help="seconds for each plan")
    parser.add_argument("--rounds", type=int, default=5, help="through the screens, after the first")
    args = parser.parse_args()
    scenario, days = load_scenario(args.scenario), range(args.nights)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        desks = {
            name: live_through(folder / name, scenario, own, args.time_limit)
            for name, own in {"first": days[-1:], "year": days}.items()
        }
        megabytes = sum(path.stat().st_size for path in (folder / "year").glob("*.sqlite*")) / 1e6
        print(f"{scenario.name}: {args.nights:,} nights take {megabytes:.1f} MB.", flush=True)
        browser, pages = stack.enter_context(driving.launch(stack.enter_context(sync_playwright()))), {}
        for name, desk in desks.items():
            pages[name] = screens.watched_page(
                browser, stack.enter_context(driving.Server(folder / name)).address(desk)
            )
        walls: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for _ in range(1 + args.rounds):
            for name, page in pages.items():
                for action, [(wall, _)] in screens.measure(page, desks[name].night.draft.as_scenario(), 1).items():
                    walls[action][name].append(wall)
    medians = {action: [statistics.median(own[name][1:]) for name in desks] for action, own in walls.items()}
    medians["All together"] = [sum(column) for column in zip(*medians.values(), strict=True)]
    print("\n| action | one night, s | a year, s | ratio |\n|---|--:|--:|--:|")
    for action, (first, year) in medians.items():
        print(f"| {action} | {first:.2f} | {year:.2f} | {year / first:.2f} |")
    return int(megabytes > LIMIT_MB)


if __name__ == "__main__":
    sys.exit(main())
