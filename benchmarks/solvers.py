"""Run methods side by side on scenarios, and print a table.

    python -m benchmarks.solvers benchmarks/scenarios/paper-like --methods auto:60 auto:1 or-tools:15

Each method has its time limit in seconds after the colon. Each solve has a fresh process, so that the time to the
first plan includes loading the solver, and memory is its own. Lengths, or costs where a scenario has rates, are
compared with the folder's reference.csv, if there is one, and with the last method named.
The peers `or-tools` and `pyvrp` come with the `benchmark` extra.
"""

import argparse
import contextlib
import csv
import multiprocessing
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import psutil

import relocation_core as core
from benchmarks.or_tools import solve_with_or_tools
from benchmarks.py_vrp import solve_with_pyvrp
from relocation_core.solvers.runtime.warmup import await_compiler

_REFERENCE_COLUMNS = ("optimum", "best_length", "published_length", "coaxed_cost", "best_net_cost")


class Run(NamedTuple):
    plan: core.Plan
    seconds: float
    first_plan: float | None
    megabytes: float = 0.0

    def __str__(self) -> str:
        plan = self.plan
        result = f"{plan.value:.6g}" if plan.is_complete else f"{plan.status}, {plan.cars_left} left, {plan.value:.6g}"
        bound = f" ≥ {plan.bound:.6g}" if plan.is_complete and plan.bound else ""
        first = "" if self.first_plan is None else f", first {self.first_plan:.1f} s"
        return f"{result}{bound} ({self.seconds:.1f} s{first}, {self.megabytes:.0f} MB)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="+", type=Path, help="folders or files")
    parser.add_argument("--methods", nargs="+", default=["auto:10", "or-tools:10"], metavar="METHOD:SECONDS")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="a folder to keep the plans in")
    args = parser.parse_args()
    await_compiler()
    paths = [path for given in args.scenarios for path in (sorted(given.glob("*.json")) if given.is_dir() else [given])]
    references = [_reference(path) for path in paths]
    runs: dict[str, list[Run]] = {method: [] for method in args.methods}
    print("| scenario | reference |", " | ".join(runs), "|\n|---|---|" + "---|" * len(runs))
    for path, reference in zip(paths, references, strict=True):
        for method, results in runs.items():
            results.append(_measure(path, method, args.seed))
            if args.out:
                args.out.mkdir(parents=True, exist_ok=True)
                core.save_plan(results[-1].plan, args.out / f"{path.stem}.{method.replace(':', '-')}.json")
        cells = (path.stem, f"{reference:g}" if reference else "", *(str(results[-1]) for results in runs.values()))
        print("|", " | ".join(cells), "|", flush=True)
    for method, results in runs.items():
        print(f"\n{method}:", "; ".join(_summary(results, references, args.methods[-1], runs[args.methods[-1]])))


def _reference(path: Path) -> float | None:
    with contextlib.suppress(OSError, ValueError, StopIteration), (path.parent / "reference.csv").open() as table:
        row = next(row for row in csv.DictReader(table) if row["name"] == path.stem)
        return float(next(row[column] for column in _REFERENCE_COLUMNS if column in row))
    return None


def _measure(path: Path, method: str, seed: int) -> Run:
    peak = 0
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        future = pool.submit(_solve, path, method, seed)
        while not wait([future], timeout=0.25).done or not peak:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(child.memory_info().rss for child in psutil.Process().children(recursive=True)))
        return future.result()._replace(megabytes=peak / 2**20)


def _solve(path: Path, method: str, seed: int) -> Run:
    name, _, limit = method.partition(":")
    scenario, seconds, solve = core.load_scenario(path), float(limit or 10), core.solve
    began, times = time.perf_counter(), []

    def note(progress: core.Progress) -> None:
        if progress.value is not None:
            times.append(time.perf_counter() - began)

    if name == "or-tools":
        plan = solve_with_or_tools(scenario, seconds)
    elif name == "pyvrp":
        plan = solve_with_pyvrp(scenario, seconds, seed)
    else:
        options = core.SolveOptions(method=name, time_limit=seconds, seed=seed, objective=scenario.usual_objective)
        plan = solve(scenario, options, on_progress=note)
    took = time.perf_counter() - began
    if violations := core.replay(scenario, plan).violations:
        raise AssertionError(f"{path.stem}, {method}: {violations[0].message}")
    return Run(plan, took, min(times, default=None))


def _summary(
    runs: Sequence[Run], references: Sequence[float | None], name: str, others: Sequence[Run]
) -> Iterable[str]:
    plans = [run.plan for run in runs]
    proved = sum(plan.status in ("optimal", "infeasible") for plan in plans)
    yield f"{sum(plan.is_complete for plan in plans)} of {len(plans)} complete, {proved} proved optimal or infeasible"
    if gaps := [plan.gap for plan in plans if plan.gap is not None and plan.bound]:
        yield f"mean gap {mean(gaps):.2%}"
    known = [(plan, value) for plan, value in zip(plans, references, strict=True) if plan.is_complete and value]
    if ratios := [plan.value / value - 1 for plan, value in known]:
        yield f"{mean(ratios):+.2%} on the reference, worst {max(ratios):+.2%}"
        yield f"{sum(ratio < 1e-9 for ratio in ratios)} at or below it"
        yield f"{sum((plan.bound or 0) > value * (1 + 1e-9) for plan, value in known)} bounds above it"
    both = [(a, b.plan) for a, b in zip(plans, others, strict=True) if a.is_complete and b.plan.is_complete and a.tours]
    if both and others is not runs:
        yield f"{mean(a.value / b.value - 1 for a, b in both):+.2%} on {name}, where both are complete"
    yield f"longest {max(run.seconds for run in runs):.1f} s"


if __name__ == "__main__":
    main()
