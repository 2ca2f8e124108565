"""Switch each of the solver's techniques off in turn, and print what that costs.

    python -m benchmarks.techniques FOLDER

FOLDER has a folder for each set that is not included, and build/cities the invented cities. A technique is switched
off in a copy of the package, by a line that is added to one of its modules. So the solver needs no switches.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import relocation_core as core

_ROOT = Path(__file__).parents[1]


class Trial(NamedTuple):
    label: str
    method: str
    nights: tuple[str, ...]


class Technique(NamedTuple):
    """`line` switches it off, at the end of `module` in `relocation_core/solvers`."""

    name: str
    trial: Trial
    module: str
    line: str


_PAPER = ("paper-like/n100-p40-L10-a", "paper-like/n150-p50-L05-a")
_TOWNS = Trial("Towns", "auto:5", (*_PAPER, "city-scale/oslo-260", "operator-nights/oslo-ranges"))
_CITIES = Trial("Cities", "auto:15", ("city-scale/paris-cars-1000", "city-scale/chicago-1800"))
_SHIFTS = Trial(
    "Full shifts",
    "auto:5",
    ("operator-nights/barcelona-ranges", "short-shifts/SB-n40A-L10-T3600", "short-shifts/SB-n40C-L10-T3600"),
)
_SHORT = Trial("Short shifts", "auto:5", tuple(f"short-shifts/SB-n{n}-L10-T3600" for n in ("10A", "20A", "20B", "20C")))
_ROADS = Trial("Road graphs", "auto:8", ("paper-like/n050-p20-L10-a", "paper-like/n100-p30-L05-a"))
_GARAGE = Trial("Garage nights", "auto:5", ("garage-nights/X-n219-k73", "garage-nights/p05_7090"))
_LIFTFLOW = Trial("LiftFlow", "liftflow:10", (_PAPER[0], "city-scale/oslo-260"))
_TEN = Trial("TEN", "ten:15", ("paper-like/n050-p20-L05-b", "paper-like/n100-p30-L05-a"))
_NOTHING = "lambda *_, **__: None"
_NO_CLOCK = "_B = Balances; Balances = lambda n, **o: _B(n, **o | {'has_clock': False})"


def _tuned(name: str, trial: Trial, numbers: str) -> Technique:
    return Technique(name, trial, "search/rounds", f"_TUNING = Tuning({numbers})")


TECHNIQUES = (
    _tuned("Exchanges", _CITIES, "exchanges=0"),
    _tuned("Rewiring", _TOWNS, "string_share=0.46, station_share=0.46"),
    _tuned("Swapping tails at equal load", _TOWNS, "swap_share=0"),
    Technique("Evening out late tours", _SHIFTS, "search/tails", "even_out = kernel(lambda search: False)"),
    _tuned("Handovers", _ROADS, "transfer_share=0, waiting_share=0"),
    _tuned("Districts on several cores", _CITIES, "split_share=0"),
    Technique("Numbering stations by position", _CITIES, "searched", "_SORTED = ()"),
    Technique("The garage's own search", _GARAGE, "search/garage/planner", "_MOST_TRIPS = 0"),
    Technique("Single calls", _TOWNS, "bounds/single_calls", "_MOST_LOADS = 0"),
    Technique("The clock", _SHIFTS, "bounds/relaxation", _NO_CLOCK),
    Technique("Whole walks", _SHORT, "conditions", "def suits_walks(_): return False"),
    Technique("Walks' periods", _SHORT, "bounds/walks/places", "_PERIODS = 1"),
    Technique("The clock flow in SCIP", _ROADS, "liftflow/model", f"FlowModel._keep_the_clock = {_NOTHING}"),
    Technique("The flows' tree", _ROADS, "liftflow/method", f"_Flows.solve = {_NOTHING}"),
    Technique("The beam", _LIFTFLOW, "liftflow/improver", "LiftsAndRegions.lifted = lambda *_: {}"),
    Technique("Regions", _LIFTFLOW, "liftflow/regions", "Regions.better_tours = lambda *_: {}"),
    Technique("Cuts in regions", _LIFTFLOW, "liftflow/region_solver", "_CUTS = 0"),
    Technique("Cutting and joining", _TEN, "ten/parts", "KINDS = KINDS[:3]"),
    Technique("Cuts against circles", _TEN, "ten/part_cuts", "PartCuts._circles = lambda *_: ()"),
    Technique("Windows and ends of tours", _TEN, "ten/parts", "KINDS = (KINDS[0], *KINDS[3:])"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, metavar="FOLDER")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="techniques whose name has this in it")
    args = parser.parse_args()
    chosen = [each for each in TECHNIQUES if any(name in each.name for name in args.only)]
    for row in table(args.sets, chosen, args.seeds):
        print(row, flush=True)


def table(sets: Path, techniques: Sequence[Technique] = TECHNIQUES, seeds: int = 2) -> Iterator[str]:
    """Mean changes against the whole solver at the same seeds, with the least and the most."""
    yield "| Without | Nights | Plan | Bound |\n|---|---|--:|--:|"
    for name, trial, module, line in techniques:
        pairs = list(zip(_plans(sets, trial, seeds), _plans(sets, trial, seeds, module, line), strict=True))
        values = [off.value / on.value - 1 for on, off in pairs if on.is_complete and off.is_complete]
        bounds = [off.bound / on.bound - 1 for on, off in pairs if on.bound and off.bound]
        lost = sum(on.is_complete and not off.is_complete for on, off in pairs)
        yield f"| {name} | {trial.label} | {_spread(values)}{f', {lost} incomplete' * bool(lost)} | {_spread(bounds)} |"


def _spread(changes: Sequence[float]) -> str:
    return f"{mean(changes):+.1%} ({min(changes):+.1%} to {max(changes):+.1%})" if changes else ""


@cache
def _plans(sets: Path, trial: Trial, seeds: int, module: str = "__init__", line: str = "") -> list[core.Plan]:
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for folder in ("relocation_core", "benchmarks"):
            shutil.copytree(_ROOT / folder, copy / folder)
        with (copy / "relocation_core" / "solvers" / f"{module}.py").open("a", encoding="utf-8") as source:
            source.write(line and f"\n{line}\n")
        subprocess.run([sys.executable, "-m", "compileall", "-q", "."], cwd=copy, check=True)
        folders = (sets.resolve(), _ROOT / "benchmarks" / "scenarios", _ROOT / "build")
        nights = [str(next(path for f in folders for path in f.glob(f"{night}.json"))) for night in trial.nights]
        for seed in map(str, range(seeds)):
            command = ["benchmarks.solvers", *nights, "--methods", trial.method, "--seed", seed, "--out", f"out/{seed}"]
            subprocess.run([sys.executable, "-m", *command], cwd=copy, check=True, stdout=sys.stderr)
        plans = [core.load_plan(path) for path in sorted(copy.glob("out/*/*.json"))]
    if failures := [note for plan in plans for note in plan.notes if "failed" in note]:
        raise RuntimeError(f"With {line!r} in {module}: {failures[0]}")
    return plans


if __name__ == "__main__":
    main()
