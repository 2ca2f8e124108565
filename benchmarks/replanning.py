"""A re-plan in mid-shift against a long solve of the same remainder.

    python -m benchmarks.replanning sample_data/bike-town.json --at 00:00 --out replans

The night is solved, and its busiest driver drops out. The re-plan is timed from the old plan to the new one, with the
compiled code loaded, as in the dashboard. Then the driver with the most time to spare is ten minutes late instead.
The exit status is 1 if the re-plan takes over 5 s or is over 3% worse, or if the delay changes anybody's stops.
"""

import argparse
import sys
import time
from pathlib import Path

from relocation_core import (
    Mishaps,
    Plan,
    Scenario,
    SolveOptions,
    load_scenario,
    replan,
    save_plan,
    save_scenario,
    solve,
)
from relocation_core.model.clocks import minute_of_night
from relocation_core.replanning.changes import sheet_changes
from relocation_core.replanning.orders import QUICKLY
from relocation_core.solvers.runtime.warmup import load_kernels

MOST_SECONDS, TOLERANCE, DELAY = 5, 0.03, 10


def shortfall(scenario: Scenario, plan: Plan) -> float:
    return sum(scenario.station(name).priority * abs(count) for name, count in plan.unserved.items())


def keep(folder: Path | None, name: str, scenario: Scenario, plan: Plan) -> None:
    """Print a line about the plan, and write it with its scenario."""
    changed = sum(change.kind == "stops" for change in sheet_changes(scenario, plan))
    figures = f"{plan.objective} {plan.value:,.1f}, shortfall {shortfall(scenario, plan):g}, {plan.status}"
    print(f"{name:<10} {figures}, {plan.drivers_used} drivers, {changed} with other stops", flush=True)
    if folder:
        (folder / name).mkdir(parents=True, exist_ok=True)
        save_scenario(scenario, folder / name / "scenario.json")
        save_plan(plan, folder / name / "plan.json")


def dropout(scenario: Scenario, plan: Plan, at: float, args: argparse.Namespace) -> bool:
    busiest = max(plan.tours, key=lambda tour: sum(move.depart >= at for move in tour.moves)).driver
    began = time.monotonic()
    rest, quick = replan(scenario, plan, at, Mishaps(lost=(busiest,)), SolveOptions(time_limit=args.time_limit))
    seconds = time.monotonic() - began
    keep(args.out, "dropout", rest, quick)
    thorough = solve(rest, SolveOptions(time_limit=args.reference_seconds, objective=plan.objective))
    keep(args.out, "reference", rest, thorough)
    if quick.is_complete and thorough.is_complete:
        what, one, other = str(plan.objective), quick.value, thorough.value
    else:
        what, one, other = "shortfall", shortfall(rest, quick), shortfall(rest, thorough)
    excess = one / other - 1 if other else float("inf") if one else 0.0
    print(f"Without driver {busiest}: {seconds:.1f} s, {what} {excess:+.1%} against the reference.")
    return seconds <= MOST_SECONDS and excess <= TOLERANCE


def delay(scenario: Scenario, plan: Plan, at: float, args: argparse.Namespace) -> bool:
    spare = {tour.driver: scenario.driver(tour.driver).until - tour.finish for tour in plan.tours if tour.finish > at}
    late = max(spare, key=lambda driver: spare[driver])
    rest, revised = replan(scenario, plan, at, Mishaps(late={late: DELAY}), SolveOptions(time_limit=args.time_limit))
    keep(args.out, "delay", rest, revised)
    print(f"Driver {late} was {DELAY} min late, and had {spare[late]:.0f} min to spare.")
    return spare[late] < DELAY or all(change.kind != "stops" for change in sheet_changes(rest, revised))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--at", default="00:00", metavar="HH:MM")
    parser.add_argument("--solve-seconds", type=float, default=60, help="for the night's first plan")
    parser.add_argument("--time-limit", type=float, default=QUICKLY, help="of each re-plan")
    parser.add_argument("--reference-seconds", type=float, default=60)
    parser.add_argument("--out", type=Path, help="a folder for the scenarios and plans")
    args = parser.parse_args()
    scenario = load_scenario(args.scenario)
    load_kernels()
    plan = solve(scenario, SolveOptions(time_limit=args.solve_seconds, objective=scenario.usual_objective))
    keep(args.out, "night", scenario, plan)
    if not 0 <= (at := minute_of_night(scenario, args.at, "--at", plan.finish)) < plan.finish:
        parser.error("nobody is driving at that time")
    return 0 if all([dropout(scenario, plan, at, args), delay(scenario, plan, at, args)]) else 1


if __name__ == "__main__":
    sys.exit(main())
