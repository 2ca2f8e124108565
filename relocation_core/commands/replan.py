"""`relocate replan`: plan the rest of a night that has not gone as planned."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from relocation_core.commands.solve import (
    add_scenario_arguments,
    ctrl_c_as_stop,
    finish_compiling,
    print_result,
    scenario_from_arguments,
)
from relocation_core.diagnosis.finding import find_fixes
from relocation_core.formats.documents import make_folder, write_together
from relocation_core.formats.plan_json import json_from_plan, load_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.importing.findings import ImportReport, Unclear
from relocation_core.importing.pipeline import count_readings, fresh_counts
from relocation_core.importing.reading.sources import uploads_from_places
from relocation_core.model.clocks import minute_of_night
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Scenario
from relocation_core.model.values import shown
from relocation_core.model.wording import clock
from relocation_core.nights.night import night_from_scenario
from relocation_core.replanning.changes import sheet_changes
from relocation_core.replanning.mishaps import Mishaps, driver_number, joiner
from relocation_core.replanning.orders import QUICKLY, order_for
from relocation_core.replanning.remainder import with_mishaps
from relocation_core.replanning.solving import carry_out

T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("plan", metavar="PLAN", help="the plan that the drivers have followed")
    parser.add_argument("--at", required=True, metavar="HH:MM", help="the time from which to re-plan")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for scenario.json and plan.json")
    parser.add_argument("--time-limit", type=float, default=QUICKLY, metavar="S", help="in seconds")
    group = parser.add_argument_group("what has happened", "Each may be repeated. DRIVER is a number or a name.")
    group.add_argument("--lose", action="append", default=[], metavar="DRIVER", help="this driver drops out")
    group.add_argument(
        "--late", action="append", default=[], metavar="DRIVER=MIN", help="they are where the plan had them MIN ago"
    )
    group.add_argument(
        "--done",
        action="append",
        default=[],
        metavar="DRIVER=STOP",
        help="the last stop that they have finished, by its number",
    )
    group.add_argument("--aboard", action="append", default=[], metavar="DRIVER=N", help="their true load")
    group.add_argument(
        "--join", action="append", nargs="?", const="", default=[], metavar="NAME[=HH:MM]", help="another driver joins"
    )
    group.add_argument("--counts", action="extend", nargs="+", default=[], metavar="FILE", help="the counts at --at")


def run(args: argparse.Namespace) -> int:
    scenario, old = scenario_from_arguments(args), load_plan(args.plan)
    end = old.finish if scenario.horizon is None else scenario.horizon
    at = minute_of_night(scenario, args.at, "--at", end)
    joining = tuple(joiner(scenario, *_name_and_time(scenario, text, end)) for text in args.join)
    lost = tuple(driver_number(scenario, text) for text in args.lose)
    late = _by_driver(scenario, "--late", args.late, float, "the minutes, such as 2=15")
    done = _by_driver(scenario, "--done", args.done, int, "the number of a stop on their sheet, such as 2=4")
    aboard = _by_driver(scenario, "--aboard", args.aboard, int, "their load, such as 2=5")
    mishaps = Mishaps(lost, late, joining, _counts(scenario, args.counts), done, aboard)
    order = order_for(with_mishaps(night_from_scenario(scenario, old), at, mishaps), time_limit=args.time_limit)
    make_folder(folder := Path(args.out))
    rest = order.scenario
    with ctrl_c_as_stop() as should_stop:
        plan = carry_out(order, should_stop=should_stop)
        fixes = (
            []
            if plan.is_complete or should_stop()
            else find_fixes(rest, plan, 2 * args.time_limit, should_stop=should_stop)
        )
    if fixes and fixes[0].change == "nothing":
        plan = order.marked(fixes[0].plan)
    texts = {"scenario.json": json_from_scenario(rest), "plan.json": json_from_plan(plan)}
    write_together({folder / name: text.encode() for name, text in texts.items()})
    print(f"Re-planned from {clock(rest, rest.now)}.", *(plan.revision.happened if plan.revision else ()), sep="\n")
    print_result(rest, plan)
    for change in sheet_changes(rest, plan):
        print(f"- {change.sentence}")
    print(f"Wrote {folder / 'scenario.json'} and {folder / 'plan.json'}.", flush=True)
    if not plan.is_complete and not should_stop():
        print(
            "Each of these was checked to give a complete plan:" if fixes else "No change was found that makes it fit."
        )
        for fix in fixes:
            print(f"- {fix.describe(rest)}")
    if not should_stop():
        finish_compiling()
    return 0 if plan.is_complete else 1


def _name_and_time(scenario: Scenario, text: str, end: float) -> tuple[str, float]:
    name, has_time, time = text.rpartition("=")
    return (name, minute_of_night(scenario, time, "--join", end)) if has_time else (text, 0)


def _by_driver(
    scenario: Scenario, flag: str, texts: Sequence[str], read: Callable[[str], T], what: str
) -> dict[int, T]:
    values = dict[int, T]()
    for text in texts:
        who, _, written = text.rpartition("=")
        try:
            value = read(written if who else "")
        except ValueError:
            raise InputError(f"{flag} is {shown(text)}. Give a driver and {what}.") from None
        if (number := driver_number(scenario, who)) in values:
            raise InputError(f"{flag} names {scenario.driver(number).name} twice. Give each driver once.")
        values[number] = value
    return values


def _counts(scenario: Scenario, places: Sequence[str]) -> dict[str, int]:
    if not places:
        return {}
    report = ImportReport()
    try:
        counts = fresh_counts(scenario, count_readings(uploads_from_places(places), {}), report)
    except Unclear as unclear:
        raise InputError(str(unclear), "Give a table with just the two columns id and count.") from unclear
    for line in (*report.doubts(3), *report.routine(3)):
        print(line, file=sys.stderr)
    return counts
