"""`relocate export`: write a plan as sheets, tables, map data or a report."""

import argparse
import sys
from pathlib import Path

from relocation_core.commands.solve import add_scenario_arguments, scenario_from_arguments
from relocation_core.exports.checked import UnfitPlanError, checked_plan
from relocation_core.exports.kinds import FORMATS, export
from relocation_core.formats.documents import write_whole
from relocation_core.formats.plan_json import load_plan
from relocation_core.model.errors import InputError

_BY_SUFFIX = {f".{each.suffix}": each.suffix for each in FORMATS.values()} | {".htm": "html"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser)
    parser.add_argument("plan", metavar="PLAN")
    parser.add_argument("--out", required=True, metavar="FILE", help="ending in .xlsx, .csv, .geojson, .gpx or .html")
    parser.add_argument("--format", choices=FORMATS, help="instead of FILE's ending; sheets = the driver sheets alone")
    parser.add_argument("--only-driver", type=int, metavar="N", help="one driver's sheet (.html) or route (.gpx)")


def run(args: argparse.Namespace) -> int:
    """A partial plan is written, marked as such, with status 1. A faulty plan is not written, also with status 1."""
    kind = args.format or _BY_SUFFIX.get(Path(args.out).suffix.lower())
    if kind is None:
        raise InputError(f"{args.out}: the ending names no format. Use .xlsx, .csv, .geojson, .gpx or .html.")
    if kind == "html" and args.only_driver is not None:
        kind = "sheets"
    try:
        checked = checked_plan(scenario_from_arguments(args), load_plan(args.plan))
    except UnfitPlanError as error:
        print(error, file=sys.stderr)
        return 1
    write_whole(args.out, export(checked, kind, driver=args.only_driver))
    print(f"Wrote {args.out}. {checked.warning}".strip(), file=sys.stderr)
    return 0 if checked.plan.is_complete else 1
