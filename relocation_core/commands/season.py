"""`relocate season`: find out how many drivers are worth hiring."""

import argparse
import dataclasses
import sys
from pathlib import Path

from relocation_core.commands import importing
from relocation_core.commands.solve import ctrl_c_as_stop, scenario_from_name
from relocation_core.commands.sweep import add_pool_arguments, table_lines
from relocation_core.formats.documents import make_folder, write_together
from relocation_core.importing.findings import ImportReport, Unclear
from relocation_core.importing.trips.history import are_invented, trips_in
from relocation_core.importing.vehicles import USUAL_TERMS
from relocation_core.jobs import settings
from relocation_core.model.errors import InputError
from relocation_core.model.wording import counted
from relocation_core.nights.night import night_from_scenario
from relocation_core.seasons.answer import Advice
from relocation_core.seasons.files import files_from_season
from relocation_core.seasons.playing import play_season
from relocation_core.seasons.preparing import Setup, prepare
from relocation_core.seasons.request import SeasonRequest
from relocation_core.seasons.results import Season
from relocation_core.sweeps.request import counts_from_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a file or a sample; it needs no counts")
    add("--trips", nargs="+", required=True, metavar="FILE", help='files or folders; "bike-town" for invented trips')
    add("--drivers", default="0-3", metavar="K", help="crews to try, such as 0-3 (the default) or 0,2,4")
    add("--from", dest="first_day", default="", metavar="YYYY-MM-DD", help="the first day to play (default: the 15th)")
    add("--per-customer", type=float, metavar="MONEY", help="the value of a customer, instead of the scenario's")
    add("--fleet", type=int, metavar="N", help="instead of the counts (default without any: half of the places)")
    add("--time-limit", type=float, metavar="S", help="seconds for the whole season (default: by its size)")
    add_pool_arguments(parser)
    add("--plans", action="store_true", help="write each night's scenario and plan too")
    add("--out", required=True, type=Path, metavar="DIR", help="the folder for report.html and the tables")
    importing.add_trip_answers(parser.add_argument_group("reading the trips"))


def run(args: argparse.Namespace) -> int:
    """1 if not a single day was played."""
    setup = _setup(args)
    make_folder(args.out / "plans" if args.plans else args.out)
    said = 0

    def report(_: Season, share: float) -> None:
        nonlocal said
        if int(10 * share) > said:
            print(f"{10 * (said := int(10 * share)):3}% played", file=sys.stderr)

    with ctrl_c_as_stop() as should_stop:
        scheduler = args.scheduler or settings.scheduler()
        season = play_season(setup, args.workers, scheduler, on_progress=report, should_stop=should_stop)
    if len(season.days) < season.days_in_all:
        print(f"Only {len(season.days):,} of {counted(season.days_in_all, 'day')} were played.", file=sys.stderr)
    if not season.days:
        print(*season.notes[len(setup.notes) :], file=sys.stderr)
        return 1
    files = files_from_season(setup.system, season, with_plans=args.plans)
    write_together({args.out / name: content for name, content in files})
    advice = Advice(setup.system, season)
    print(advice.lead, *advice.remarks(), "", *table_lines(advice.weekday_table()), "", sep="\n")
    print(*(f"- {line}" for line in advice.assumptions()), f"Wrote {args.out / 'report.html'}.", sep="\n")
    return 0


def _setup(args: argparse.Namespace) -> Setup:
    draft = night_from_scenario(scenario_from_name(args.scenario)).own
    if args.per_customer is not None:
        rates = draft.rates or USUAL_TERMS[draft.vehicles]["rates"]
        draft = draft.replace(rates=dataclasses.replace(rates, per_customer=args.per_customer))
    drivers = counts_from_text(args.drivers, "--drivers")
    request = SeasonRequest(drivers, args.first_day, args.time_limit, args.fleet, args.seed)
    files, report = importing.trip_files(args.trips), ImportReport()
    try:
        trips = trips_in(files, draft, importing.trip_answers(args), report)
    except Unclear as unclear:
        raise InputError(str(unclear), *importing.ways_to_answer(unclear)) from unclear
    for doubt in report.doubts():
        print(f"! {doubt}", file=sys.stderr)
    return prepare(draft, trips, request, are_invented=are_invented(files))
