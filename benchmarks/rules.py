"""What breaks, closed hours and even shares cost, against the same night without them in the same run.

    python -m benchmarks.rules FOLDER [--time-limit 30] [--rules breaks closed even] [--out DIR]

`breaks` are 30 minutes after 240, with a horizon 30 longer, and their own wages are left out of the comparison.
`closed` shuts a tenth of the stations from minute 120 and another tenth until 180. The exit status is 1 if a plan is
not complete.
"""

import argparse
import dataclasses
import random
import sys
from pathlib import Path

import relocation_core as core
from relocation_core.solvers.runtime.warmup import await_compiler

RULES = ("breaks", "closed", "even")


def with_rules(night: core.Scenario, rules: str, seed: int) -> core.Scenario:
    """`rules` may name several, as in "breaks+closed"."""
    if "breaks" in rules:
        night = night.replace(breaks=core.Breaks(240, 30), horizon=night.horizon and night.horizon + 30)
    if "closed" in rules:
        ids = [station.id for station in night.stations if station.id != night.depot]
        tenth, chosen = len(ids) // 10, random.Random(seed).sample(ids, len(ids))
        closed = dict.fromkeys(chosen[:tenth], ((120, None),)) | dict.fromkeys(chosen[tenth : 2 * tenth], ((0, 180),))
        night = night.replace(stations=[dataclasses.replace(s, closed=closed.get(s.id, ())) for s in night.stations])
    return night


def describe(night: core.Scenario, plan: core.Plan, plain: core.Plan) -> str:
    if not plan.is_complete:
        return f"{plan.status}, {plan.cars_left} left"
    played = core.replay(night, plan)
    if played.violations:
        raise AssertionError(played.violations[0].message)
    paused = sum(stop.break_minutes for stops in played.stops.values() for stop in stops)
    wages = paused * night.rates.per_minute if night.rates else 0
    minutes = [effort.minutes for effort in played.efforts.values()]
    dearer = "" if plan is plain else f" ({(plan.value - wages) / plain.value - 1:+.2%})"
    shares = f"{plan.drivers_used} tours of {min(minutes):.0f} to {max(minutes):.0f} min"
    return f"{plan.value:,.0f}{dearer}, gap {plan.gap or 0:.1%}, {shares}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="+", type=Path, help="folders or files")
    parser.add_argument("--rules", nargs="+", default=RULES)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="a folder to keep the scenarios and plans in")
    args = parser.parse_args()
    await_compiler()
    paths = [path for given in args.scenarios for path in (sorted(given.glob("*.json")) if given.is_dir() else [given])]
    print("| night | without |", " | ".join(args.rules), "|\n|---|---|" + "---|" * len(args.rules))
    plans = []
    for path in paths:
        cells, plain = [path.stem], None
        for rules in ("plain", *args.rules):
            night = with_rules(core.load_scenario(path), rules, args.seed)
            choices = {"objective": night.usual_objective, "seed": args.seed, "even": "even" in rules}
            plans.append(plan := core.solve(night, core.SolveOptions(time_limit=args.time_limit, **choices)))
            cells.append(describe(night, plan, plain := plain or plan))
            if args.out:
                args.out.mkdir(parents=True, exist_ok=True)
                core.save_scenario(night, args.out / f"{path.stem}.{rules}.scenario.json")
                core.save_plan(plan, args.out / f"{path.stem}.{rules}.plan.json")
        print("|", " | ".join(cells), "|", flush=True)
    return int(not all(plan.is_complete for plan in plans))


if __name__ == "__main__":
    sys.exit(main())
