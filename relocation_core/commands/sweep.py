"""`relocate sweep`: find out how many drivers are needed."""

import argparse
import sys
from pathlib import Path

from relocation_core.analysis.back_test import back_test_sentence
from relocation_core.commands.solve import ctrl_c_as_stop, scenario_from_name
from relocation_core.formats.documents import make_folder, write_together
from relocation_core.jobs import settings
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import distance, money, span
from relocation_core.sweeps.answer import (
    VERDICTS,
    answers,
    describe_horizon,
    describe_tolerance,
    full_answer,
    main_line,
    percent,
    remarks,
)
from relocation_core.sweeps.board_page import sweep_page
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
    add("scenario", metavar="SCENARIO", help="a file or a sample")
    add("--drivers", default="1-10", metavar="K", help="crews to try, such as 1-10 (the default) or 2,4,8")
    add("--convoy", metavar="L", help="convoy sizes to try, such as 5,10 (default: the scenario's)")
    add("--horizon", metavar="T", help="horizons to try, such as 180,240,none (default: the scenario's)")
    add("--tolerance", default="", metavar="PERCENT", help="tolerances to try, such as 0,10,15 (default: own ranges)")
    add("--time-limit", type=float, default=60.0, metavar="S", help="seconds for the whole sweep (default: 60)")
    add_pool_arguments(parser)
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for the plans, summary.csv and report.html")


def add_pool_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--seed", type=int, default=0, metavar="N", help="seed of the search")
    add("--workers", type=int, metavar="N", help="local processes (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster (default: CONVOY_PLANNER_SCHEDULER)")


def run(args: argparse.Namespace) -> int:
    """1 if no setting has a complete plan, or one for the best value."""
    scenario = scenario_from_name(args.scenario)
    request = SweepRequest(
        counts_from_text(args.drivers, "--drivers"),
        (scenario.convoy_capacity,) if args.convoy is None else counts_from_text(args.convoy, "--convoy"),
        (scenario.horizon,) if args.horizon is None else horizons_from_text(args.horizon, "--horizon"),
        args.time_limit,
        args.seed,
        tolerances_from_text(args.tolerance, "--tolerance"),
    )
    make_folder(args.out / "earliest")
    said = ""

    def report(results: Sweep) -> None:
        nonlocal said
        if (sentence := answers(scenario, results, main_line(results, Setting.of(scenario)))[0]) != said:
            print(f"{results.elapsed:6.1f} s  {(said := sentence)}", file=sys.stderr)

    with ctrl_c_as_stop() as should_stop:
        scheduler = args.scheduler or settings.scheduler()
        results = sweep(scenario, request, args.workers, scheduler, on_progress=report, should_stop=should_stop)
    line = main_line(results, Setting.of(scenario))
    files = {**dict(files_from_sweep(scenario, results)), "report.html": sweep_page(scenario, results, line).encode()}
    write_together({args.out / name: content for name, content in files.items()})
    print(
        full_answer(scenario, results, line),
        *remarks(scenario, results, line),
        *([bought, back_test_sentence(scenario)] if (bought := what_drivers_buy(scenario, line)) else []),
        *results.notes,
        "",
        *_table(scenario, results),
        sep="\n",
    )
    return 0 if any(point.verdict == "works" or point.paying for point in results.points) else 1


def _cells(scenario: Scenario, point: Point, is_weighted: bool) -> dict[str, str]:
    setting, best = point.setting, point.best
    return {
        "k": str(setting.drivers),
        "L": str(setting.convoy_capacity),
        "T": describe_horizon(setting.horizon),
        **({} if setting.tolerance is None else {"tolerance": describe_tolerance(setting.tolerance)}),
        "result": VERDICTS[point.verdict].lower(),
        "work done" if is_weighted else f"{scenario.vehicle}s moved": percent(point.share_moved),
        **({} if best.cost is None else {"cost": money(scenario, best.cost)}),
        **(
            {}
            if scenario.per_customer is None
            else {"best net cost": money(scenario, point.net_cost) if point.paying else ""}
        ),
        "distance": distance(scenario, best.length),
        "finish": span(best.finish),
        "earliest finish": span(point.earliest.finish) if point.earliest else "",
    }


def _table(scenario: Scenario, results: Sweep) -> list[str]:
    is_weighted = any(point.work for point in results.points)
    return table_lines([_cells(scenario, point, is_weighted) for point in results.points])


def table_lines(cells: list[dict[str, str]]) -> list[str]:
    rows = [list(cells[0]), *(list(each.values()) for each in cells)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]
