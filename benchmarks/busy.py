"""Solve the opening sample beside busy loops, at the priority that the dashboard gives its solves.

    python -m benchmarks.busy [--loops 8] [--runs 6]

Each run is the whole `relocate solve` command, with its usual limit of 10 s.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

import relocation_core as core
from relocation_core.jobs.queue import SOLVER_PRIORITY
from relocation_core.solvers.runtime.warmup import await_compiler


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--loops", type=int, default=8)
    parser.add_argument("--runs", type=int, default=6)
    parser.add_argument("--cold", action="store_true", help="begin with no compiled code, as after installing")
    args = parser.parse_args()
    await_compiler()
    with ExitStack() as stack:
        out = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "plan.json"
        if args.cold:
            os.environ["CONVOY_PLANNER_CACHE"] = str(out.parent)
        for _ in range(args.loops):
            stack.callback(stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"])).kill)
        for seed in range(args.runs):
            began, command = time.time(), ["solve", "clermont-ferrand", "--seed", str(seed), "--out", str(out)]
            solve = psutil.Popen([sys.executable, "-m", "relocation_core", *command], stdout=subprocess.DEVNULL)
            solve.nice(SOLVER_PRIORITY)
            solve.wait()
            plan, took, saved = core.load_plan(out), time.time() - began, out.stat().st_mtime - began
            print(
                f"Saved after {saved:.0f} s, ended after {took:.0f} s: {plan.total_length:.1f} km, gap {plan.gap:.1%}",
                *plan.notes,
            )


if __name__ == "__main__":
    main()
