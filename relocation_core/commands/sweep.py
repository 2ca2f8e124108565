"""`relocate sweep`: find out how many drivers are needed."""

import argparse
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from relocation_core.analysis.back_test import back_test_sentence
from relocation_core.formats.documents import write_whole
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.jobs import settings
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import distance, money, span
from relocation_core.sweeps.answer import (
    VERDICTS,
    answer,
    describe_horizon,
    describe_tolerance,
    main_line,
    percent,
    remarks,
)
from relocation_core.sweeps.customers import what_drivers_buy
from relocation_core.sweeps.files import files_from_sweep
from relocation_core.sweeps.request import (
    Setting,
    SweepRequest,
    counts_from_text,
    horizons_from_text,
    tolerances_from_text,
)
from relocation_core.sweeps.results import Point, Sweep
from relocation_core.sweeps.sweeping import sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a scenario file")
    add("--drivers", default="1-10", metavar="K", help="crews to try, such as 1-10 (the default) or 2,4,8")
    add("--convoy", metavar="L", help="convoy sizes to try, such as 5,10 (default: the scenario's)")
    add("--horizon", metavar="T", help="horizons to try, such as 180,240,none (default: the scenario's)")
    add("--tolerance", default="", metavar="PERCENT", help="tolerances to try, such as 0,10,15 (default: own ranges)")
    add("--time-limit", type=float, default=60.0, metavar="S", help="seconds for the whole sweep (default: 60)")
    add("--seed", type=int, default=0, metavar="N", help="seed of the search")
    add("--workers", type=int, metavar="N", help="local processes (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster (default: CONVOY_PLANNER_SCHEDULER)")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the plans and summary.csv")


def run(args: argparse.Namespace) -> int:
    """1 if no setting has a complete plan."""
    scenario = load_scenario(args.scenario)
    request = SweepRequest(
        counts_from_text(args.drivers, "--drivers"),
        (scenario.convoy_capacity,) if args.convoy is None else counts_from_text(args.convoy, "--convoy"),
        (scenario.horizon,) if args.horizon is None else horizons_from_text(args.horizon, "--horizon"),
        args.time_limit,
        args.seed,
        tolerances_from_text(args.tolerance, "--tolerance"),
    )
    _make_folder(args.out / "earliest")
    said = ""

    def report(results: Sweep) -> None:
        nonlocal said
        if (sentence := answer(scenario, results, main_line(results, Setting.of(scenario)))) != said:
            print(f"{results.elapsed:6.1f} s  {(said := sentence)}", file=sys.stderr)

    with _interrupt_as_stop() as stop:
        scheduler = args.scheduler or settings.scheduler()
        results = sweep(scenario, request, args.workers, scheduler, on_progress=report, should_stop=stop.is_set)
    for name, content in files_from_sweep(scenario, results):
        write_whole(args.out / name, content)
    line = main_line(results, Setting.of(scenario))
    print(
        answer(scenario, results, line),
        *remarks(scenario, results, line),
        *([bought, back_test_sentence(scenario)] if (bought := what_drivers_buy(scenario, line)) else []),
        *results.notes,
        "",
        *_table(scenario, results),
        sep="\n",
    )
    return 0 if any(point.verdict == "works" for point in results.points) else 1


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder.parent}: cannot hold the results ({error.strerror}). Choose another.") from error


@contextmanager
def _interrupt_as_stop() -> Iterator[threading.Event]:
    """Ctrl-C ends the sweep and keeps its results."""
    stop = threading.Event()
    before = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def _cells(scenario: Scenario, point: Point) -> dict[str, str]:
    setting, best = point.setting, point.best
    return {
        "k": str(setting.drivers),
        "L": str(setting.convoy_capacity),
        "T": describe_horizon(setting.horizon),
        **({} if setting.tolerance is None else {"tolerance": describe_tolerance(setting.tolerance)}),
        "result": VERDICTS[point.verdict].lower(),
        f"{scenario.vehicle}s moved": percent(point.share_moved),
        **({} if best.cost is None else {"cost": money(best.cost)}),
        "distance": distance(scenario, best.length),
        "finish": span(best.finish),
        "earliest finish": span(point.earliest.finish) if point.earliest else "",
    }


def _table(scenario: Scenario, results: Sweep) -> list[str]:
    cells = [_cells(scenario, point) for point in results.points]
    rows = [list(cells[0]), *(list(each.values()) for each in cells)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]
