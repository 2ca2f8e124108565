"""`relocate night`: plan a saved system's night, as from cron, list its nights, and report on one."""

import argparse
import json
from pathlib import Path
from urllib.parse import urlsplit

from relocation_core.commands.importing import (
    add_reading_arguments,
    answers_from_arguments,
    print_report,
    ways_to_answer,
)
from relocation_core.commands.solve import EVEN_HELP, ctrl_c_as_stop, finish_compiling, print_result
from relocation_core.exports.checked import UnfitPlanError, checked_plan
from relocation_core.exports.kinds import export
from relocation_core.formats.documents import make_folder, write_together
from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.importing.findings import Unclear
from relocation_core.importing.pipeline import summary
from relocation_core.importing.reading.sources import uploads_from_places
from relocation_core.model.dates import checked_date
from relocation_core.model.errors import InputError
from relocation_core.model.wording import counted, title
from relocation_core.nights.newcomers import newcomers
from relocation_core.service.dispatch import Dispatch, public_address
from relocation_core.service.routine import CountsInDoubt
from relocation_core.service.systems import list_nights, routine_of

_NAMED = 20
_LOCAL = "http://localhost:8501"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION", dest="action")
    plan = actions.add_parser("plan", help="take tonight's counts, plan, and write the sheets")
    listing = actions.add_parser("list", help="print a line for each night")
    report = actions.add_parser("report", help="write what was planned and what the drivers reported")
    for action in (plan, listing, report):
        action.add_argument("system", metavar="SYSTEM", help="the id that `relocate system add` printed")
    plan.add_argument(
        "--out", required=True, metavar="DIR", help="the folder for scenario.json, plan.json, sheets.html, links.json"
    )
    plan.add_argument("--date", metavar="YYYY-MM-DD", help="the evening's (default: tonight's)")
    plan.add_argument("--counts", action="extend", nargs="+", default=[], metavar="FILE", help="instead of the feed")
    plan.add_argument("--time-limit", type=float, metavar="S", help="in seconds (default: 10, or 30 past 500 stations)")
    plan.add_argument("--even", action="store_true", help=EVEN_HELP)
    plan.add_argument("--trust-counts", action="store_true", help="plan on counts that seem closed, stale or foreign")
    plan.add_argument("--add-new", action="store_true", help="let stations that are new in the counts join the system")
    report.add_argument("--date", required=True, metavar="YYYY-MM-DD", help="the evening's")
    report.add_argument("--counts", action="extend", nargs="+", default=[], metavar="FILE", help="the morning's")
    report.add_argument("--out", required=True, metavar="FILE", help="ending in .html or .json")
    for action in (plan, report):
        add_reading_arguments(action)


def run(args: argparse.Namespace) -> int:
    if args.action != "list":
        try:
            return (_plan if args.action == "plan" else _report)(args)
        except Unclear as unclear:
            raise InputError(str(unclear), *ways_to_answer(unclear)) from unclear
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
            readings, args.date, trust_counts=args.trust_counts, add_new=args.add_new, even=args.even, **choices
        )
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
        checked, links = checked_plan(job.scenario, plan), Dispatch(desk).hand_out().links(public_address() or _LOCAL)
        files["sheets.html"] = export(checked, "sheets", links=links)
        files["links.json"] = json.dumps({n: urlsplit(link).path for n, link in links.items()}, indent=1).encode()
    except UnfitPlanError:
        for name in ("sheets.html", "links.json"):  # another night's
            (folder / name).unlink(missing_ok=True)
    write_together({folder / name: data for name, data in files.items()})
    print_result(job.scenario, plan)
    if "links.json" in files and Dispatch(desk).has_ended:
        print("The drivers' links have ended already, since this night is more than a day past.")
    elif "links.json" in files and not public_address():
        print(f"The sheets' QR codes lead to {_LOCAL}. For phones, set CONVOY_PLANNER_PUBLIC_URL.")
    print(f"Wrote {', '.join(files)} to {folder}.", flush=True)
    if not should_stop():
        finish_compiling()
    return 0 if plan.is_complete else 1


def _report(args: argparse.Namespace) -> int:
    from relocation_core.reporting.files import KINDS, morning_file  # Plotly is slow to import

    routine, out = routine_of(args.system), Path(args.out)
    if (kind := out.suffix[1:].lower()) not in KINDS:
        raise InputError(f"--out is {out}. Name a file that ends in .html or .json.")
    if (desk := routine.desk_on(checked_date(args.date))) is None:
        raise InputError(f"This system has no night of {args.date}. `relocate night list` has its dates.")
    if args.counts:
        readings = routine.read(uploads_from_places(args.counts), answers_from_arguments(args))
        print_report(Dispatch(desk).count_morning(readings))
    morning = Dispatch(desk).morning()
    write_together({out: morning_file(morning, kind)})
    print(morning.headline, *morning.remarks, f"Wrote {out}.", sep="\n")
    return 0
