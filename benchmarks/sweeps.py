"""A sweep of k = 1 to 10 against ten separate solves.

    python -m benchmarks.sweeps sample_data/clermont-ferrand.json --time-limit 20

The sweep is timed as a user waits for it: the whole `relocate sweep` command, start-up and files included.
Each k is then solved on its own, on all cores. Where both leave cars behind, the cars left are compared.
The exit status is 1 if the sweep overran, missed a complete plan, or is more than 2% longer anywhere.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from relocation_core.formats.plan_json import load_plan
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.plan import Plan
from relocation_core.model.replay import replay
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import load_kernels
from relocation_core.solvers.solving import solve
from relocation_core.sweeps.request import Setting

CREWS = range(1, 11)
TOLERANCE = 0.02


def describe(plan: Plan) -> str:
    return f"{plan.total_length:,.1f}" if plan.is_complete else f"{plan.cars_left} left ({plan.status})"


def measure(path: Path, time_limit: float, solve_seconds: float) -> bool:
    scenario = load_scenario(path)
    settings = [Setting.of(scenario)._replace(drivers=drivers) for drivers in CREWS]
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--drivers", f"{CREWS[0]}-{CREWS[-1]}", "--time-limit", str(time_limit), "--out", folder]
        began = time.monotonic()
        done = subprocess.run([sys.executable, "-m", "relocation_core", "sweep", path, *flags], capture_output=True)
        took = time.monotonic() - began
        if not done.stdout:
            sys.exit(done.stderr.decode())
        plans = [load_plan(Path(folder) / f"{setting.file_stem}.json") for setting in settings]
    print(f"\n{path.stem}, {len(scenario.stations)} stations: {done.stdout.decode().splitlines()[0]}\n")
    print(f"| k | sweep | separate {solve_seconds:g} s solve | sweep ÷ separate |\n|---|---|---|---|")
    ratios, missed = [], 0
    for setting, swept in zip(settings, plans, strict=True):
        own = setting.applied_to(scenario)
        if not replay(own, swept).is_valid:
            sys.exit(f"The sweep's plan for k = {setting.drivers} breaks a rule.")
        alone, ratio = solve(own, SolveOptions(time_limit=solve_seconds)), ""
        missed += alone.is_complete and not swept.is_complete
        if alone.is_complete and swept.is_complete and alone.total_length:
            ratios.append(swept.total_length / alone.total_length)
            ratio = f"{ratios[-1]:.3f}"
        print(f"| {setting.drivers} | {describe(swept)} | {describe(alone)} | {ratio} |", flush=True)
    worst = max(ratios, default=1)
    print(
        f"\nThe sweep took {took:.1f} s of {time_limit:g} s. Worst ratio {worst:.3f}; complete plans missed: {missed}."
    )
    return took <= time_limit and not missed and worst <= 1 + TOLERANCE


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="+", type=Path, metavar="SCENARIO")
    parser.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each sweep (default: 60)")
    parser.add_argument("--solve-seconds", type=float, default=10, metavar="S", help="for each solve (default: 10)")
    args = parser.parse_args()
    load_kernels()
    met = [measure(path, args.time_limit, args.solve_seconds) for path in args.scenarios]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
