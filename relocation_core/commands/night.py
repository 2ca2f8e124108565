"""`relocate night`: plan a saved system's night, as from cron, and list its nights."""

import argparse
from pathlib import Path

from relocation_core.commands.importing import (
    add_reading_arguments,
    answers_from_arguments,
    print_report,
    ways_to_answer,
)
from relocation_core.commands.solve import ctrl_c_as_stop, finish_compiling, print_result
from relocation_core.exports.checked import UnfitPlanError, checked_plan
from relocation_core.exports.kinds import export
from relocation_core.formats.documents import make_folder, write_together
from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.importing.findings import Unclear
from relocation_core.importing.pipeline import summary
from relocation_core.importing.reading.sources import uploads_from_places
from relocation_core.model.errors import InputError
from relocation_core.model.wording import counted, title
from relocation_core.nights.newcomers import newcomers
from relocation_core.service.routine import CountsInDoubt
from relocation_core.service.systems import list_nights, routine_of

_NAMED = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION", dest="action")
    plan = actions.add_parser("plan", help="take tonight's counts, plan, and write the sheets")
    listing = actions.add_parser("list", help="print a line for each night")
    for action in (plan, listing):
        action.add_argument("system", metavar="SYSTEM", help="the id that `relocate system add` printed")
    plan.add_argument(
        "--out", required=True, metavar="DIR", help="the folder for scenario.json, plan.json, sheets.html"
    )
    plan.add_argument("--date", metavar="YYYY-MM-DD", help="the evening's (default: tonight's)")
    plan.add_argument("--counts", action="extend", nargs="+", default=[], metavar="FILE", help="instead of the feed")
    plan.add_argument("--time-limit", type=float, metavar="S", help="in seconds (default: 10, or 30 past 500 stations)")
    plan.add_argument("--trust-counts", action="store_true", help="plan on counts that seem closed, stale or foreign")
    plan.add_argument("--add-new", action="store_true", help="let stations that are new in the counts join the system")
    add_reading_arguments(plan)


def run(args: argparse.Namespace) -> int:
    if args.action == "plan":
        return _plan(args)
    for date, sentence in list_nights(args.system).items():
        print(f"{date}  {' '.join(sentence.split())}")
    return 0


def _plan(args: argparse.Namespace) -> int:
    routine, answers = routine_of(args.system), answers_from_arguments(args)
    choices = {} if args.time_limit is None else {"time_limit": args.time_limit}
    make_folder(folder := Path(args.out))
    try:
        readings = routine.read(uploads_from_places(args.counts), answers)
        desk, imported, job = routine.plan(
            readings, args.date, trust_counts=args.trust_counts, add_new=args.add_new, **choices
        )
    except Unclear as unclear:
        raise InputError(str(unclear), *ways_to_answer(unclear)) from unclear
    except CountsInDoubt as doubt:
        raise InputError(
            *doubt.problems, "No plan was made. To plan on these counts anyway, add --trust-counts."
        ) from doubt
    routine.remember(answers)
    print(f"{title(job.scenario, 'The night')}: {summary(imported)}")
    print_report(imported.report)
    if new := newcomers(desk.night):
        named = "; ".join(f"{s.label} (id {s.id})" if s.name else f"id {s.id}" for s in new[:_NAMED])
        print(f"Not planned: {counted(len(new), 'new station')}: {named}{'; …' * (len(new) > _NAMED)}.")
        print("Add or decline them on the dashboard, or let all that have a position join with --add-new.")
    with ctrl_c_as_stop() as should_stop:
        plan = job.run_here(should_stop=should_stop)
    files = {"scenario.json": json_from_scenario(job.scenario).encode(), "plan.json": json_from_plan(plan).encode()}
    try:
        files["sheets.html"] = export(checked_plan(job.scenario, plan), "sheets")
    except UnfitPlanError:
        (folder / "sheets.html").unlink(missing_ok=True)  # another night's
    write_together({folder / name: data for name, data in files.items()})
    print_result(job.scenario, plan)
    print(f"Wrote {', '.join(files)} to {folder}.", flush=True)
    if not should_stop():
        finish_compiling()
    return 0 if plan.is_complete else 1
