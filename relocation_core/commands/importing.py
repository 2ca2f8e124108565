"""`relocate import`: a scenario from a feed or a spreadsheet."""

import argparse
import io
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from relocation_core.editing import targets
from relocation_core.formats.documents import read_bytes
from relocation_core.formats.scenario_json import save_scenario
from relocation_core.importing import pipeline
from relocation_core.importing.findings import ImportReport, Unclear
from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.importing.pipeline import Imported
from relocation_core.importing.reading.columns import PLUS, columns_named, guess_columns
from relocation_core.importing.reading.matrices import KM_PER_UNIT, MINUTES_PER_UNIT, travel_from_matrices
from relocation_core.importing.reading.sources import Upload, uploads_from_path, uploads_from_url
from relocation_core.importing.reading.stations import Reading, read_stations
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import ROLES
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import StraightLine, Travel
from relocation_core.roads import building
from relocation_core.roads.geometry import describe_travel, estimated_stations

_ANSWERS = {
    "decimal": (("point", "comma"), "the decimal mark, for numbers such as 1,234"),
    "axes": (("as-given", "swapped"), "whether latitude and longitude are the wrong way round"),
    "coordinates": (("degrees", "plane"), "what x and y columns hold"),
    "outliers": (("skip", "keep"), "what to do with stations far from all others (default: skip)"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="station files, a folder of them, or a feed's URL")
    parser.add_argument("--out", required=True, metavar="SCENARIO", help="the scenario file to write")
    parser.add_argument("--into", metavar="SCENARIO", help="keep this scenario, and take only new counts from FILE")
    parser.add_argument("--district", action="append", default=[], help="keep only this district; may be repeated")
    parser.add_argument("--verbose", action="store_true", help="list every row that was skipped or derived")

    group = parser.add_argument_group("targets")
    group.add_argument(
        "--targets",
        choices=("proportional", "band", "column", "snapshot"),
        help="default: the file's own column, else proportional",
    )
    group.add_argument("--band", type=_band, metavar="LOW-HIGH", help="fill band in percent (default: 25-75)")
    group.add_argument("--snapshot", nargs="+", metavar="FILE", help="take the targets from the counts in these files")
    group.add_argument("--pin", action="append", default=[], metavar="ID[=TARGET]", help="hold this station's target")

    group = parser.add_argument_group("distances")
    group.add_argument("--roads", metavar="FILE.osm.pbf", help='an OpenStreetMap extract, or "osrm" for that server')
    group.add_argument("--distances", metavar="FILE", help="your own distance matrix, labelled by id")
    group.add_argument("--durations", metavar="FILE", help="your own time matrix, labelled by id")
    group.add_argument("--distance-unit", choices=KM_PER_UNIT, default="km")
    group.add_argument("--time-unit", choices=MINUTES_PER_UNIT, default="min")
    group.add_argument("--speed", type=float, metavar="KMH", help="for straight lines, or beside a single matrix")
    group.add_argument("--traffic", type=float, metavar="FACTOR", help="driving takes this many times as long")

    group = parser.add_argument_group("settings, which are chosen for you if left out")
    group.add_argument("--name")
    group.add_argument("--depot", metavar="ID")
    group.add_argument("--drivers", type=int, metavar="K")
    group.add_argument("--convoy", type=int, metavar="L", dest="convoy_capacity")
    group.add_argument("--horizon", type=float, metavar="T")
    group.add_argument("--stop-time", type=float, metavar="MINUTES")

    group = parser.add_argument_group("reading", 'A column is a name, a number from 1, "none", or a sum: "A + B".')
    for role, words in ROLES.items():
        group.add_argument(f"--{role}-column", metavar="COLUMN", help=words)
    group.add_argument("--sheet", default="", help="the sheet of a workbook")
    group.add_argument("--encoding", default="", help="for a file that is not Unicode, such as cp1252")
    for key, (answers, words) in _ANSWERS.items():
        group.add_argument(f"--{key}", choices=answers, help=words)


def run(args: argparse.Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # names may not fit the console's encoding
    try:
        imported, is_new = _imported(args)
        draft, report = imported.draft, imported.report
        given = {
            key: getattr(args, key) for key in ("name", "depot", "drivers", "convoy_capacity", "horizon", "stop_time")
        }
        draft = draft.replace(**{key: value for key, value in given.items() if value is not None})
        draft = _with_targets(draft, imported, is_new, args)
        draft = draft.replace(travel=_travel(draft, args))
    except Unclear as unclear:
        raise InputError(str(unclear), *_ways_to_answer(unclear)) from unclear
    if isinstance(draft.travel, StraightLine) and all(station.lat is None for station in draft.stations):
        raise InputError(
            "The stations have no coordinates. Add the file that has them (for GBFS, station_information.json), "
            "name their columns with --lat-column and --lon-column, or give --distances. For new counts, use --into."
        )
    if (is_new or not imported.has_targets) and args.drivers is None:  # a scenario with no counts had no crew to keep
        draft = with_workable_crew(draft, horizon=args.horizon)
        report.note(pipeline.crew_sentence(draft))
    save_scenario(draft.as_scenario(), args.out)
    _print_result(draft, imported, args)
    return 0


def _band(text: str) -> tuple[float, float]:
    low, high = text.replace("%", "").split("-")
    return float(low) / 100, float(high) / 100


def _ways_to_answer(unclear: Unclear) -> list[str]:
    key = unclear.question.key
    flag = f"--{key}-column" if key in ROLES else f"--{key}"
    return ["Run it again with one of:"] + [
        f"  {flag} {shlex.quote(answer)}    {words}" for answer, words in unclear.question.options.items()
    ]


def _uploads(places: Sequence[str]) -> list[Upload]:
    return [each for place in places for each in (uploads_from_url if "://" in place else uploads_from_path)(place)]


def _readings(tables: Sequence[Table], args: argparse.Namespace, *, counts_only: bool) -> list[Reading]:
    """A column flag holds for the tables that have such a column."""
    named = {role: name for role in ROLES if (name := getattr(args, f"{role}_column")) is not None}
    readings = []
    for table in tables:
        choices = {key: answer for key in _ANSWERS if (answer := getattr(args, key))} | {
            role: name
            for role, name in named.items()
            if columns_named(table, name) is not None or all(columns_named(other, name) is None for other in tables)
        }
        readings.append(read_stations(table, choices, counts_only=counts_only))
        if not table.fixed.get("id"):
            columns = guess_columns(table, choices).columns
            listed = "; ".join(f"{ROLES[role]} = {PLUS.join(columns[role])}" for role in ROLES if role in columns)
            readings[-1].report.note(f"Columns of {table.source}: {listed}.")
    return readings


def _imported(args: argparse.Namespace) -> tuple[Imported, bool]:
    """The stations, and whether they make a new scenario."""
    sources = pipeline.open_files(
        _uploads([*args.files, *filter(None, [args.into])]), encoding=args.encoding, sheet=args.sheet
    )
    if sources.scenario is None:
        if args.into:
            raise InputError(f"{args.into} is not a scenario file. Give --into one that import has written.")
        readings = _readings(sources.tables, args, counts_only=False)
        return pipeline.import_readings(readings, districts=args.district, depot=args.depot or ""), True
    if args.district:
        raise InputError("--district chooses among the stations of a new scenario. Leave it out with an existing one.")
    if not sources.tables:
        return Imported(sources.scenario, ImportReport()), False
    return pipeline.import_counts(sources.scenario, _readings(sources.tables, args, counts_only=True)), False


def _with_targets(draft: Draft, imported: Imported, is_new: bool, args: argparse.Namespace) -> Draft:
    implied = (
        "snapshot" if args.snapshot else "band" if args.band else "column" if imported.has_targets else "proportional"
    )
    rule, report = args.targets or implied, imported.report
    draft = targets.with_pins(draft, dict(map(_pin, args.pin)))
    if rule == "proportional":
        report.note("Targets are proportional to capacity.")
        return targets.proportional_targets(draft)
    if rule == "band":
        low, high = args.band or targets.DEFAULT_BAND
        miss = targets.band_miss(draft, low, high)
        report.note(f"Targets keep stations from {low:.0%} to {high:.0%} full, with the fewest moves. {miss}".strip())
        return targets.band_targets(draft, low, high)
    if rule == "snapshot":
        if not args.snapshot:
            raise InputError("--targets snapshot needs the second snapshot. Give it with --snapshot FILE.")
        tables = pipeline.open_files(_uploads(args.snapshot), encoding=args.encoding, sheet=args.sheet).tables
        wanted = pipeline.counts_by_id(draft, _readings(tables, args, counts_only=True), report, targets=True)
    elif not imported.has_targets:
        raise InputError("The file has no column of targets. Name it with --target-column, or choose another rule.")
    elif is_new or args.pin:
        wanted = {station.id: station.target for station in draft.stations}
    else:
        return draft
    result = targets.given_targets(draft, wanted)
    report.note(f"Targets come from the {rule}. {targets.scaling_note(result, wanted)}".strip())
    return result


def _pin(text: str) -> tuple[str, int | None]:
    station, _, target = text.rpartition("=")
    return (station, int(target)) if station and target.isdecimal() and len(target) < 10 else (text, None)


def _travel(draft: Draft, args: argparse.Namespace) -> Travel:
    travel = draft.travel
    if args.roads and (args.distances or args.durations):
        raise InputError("--roads and your own matrices exclude each other. Give one of them.")
    if args.roads == "osrm":
        travel = building.travel_from_osrm(draft.stations, _show_progress)
    elif args.roads:
        data = read_bytes(args.roads, MAX_ROAD_FILE_BYTES)
        travel = building.travel_from_extract(draft.stations, data, Path(args.roads).name, _show_progress)
    elif args.distances or args.durations:
        distances, durations = (
            Upload(Path(p).name, read_bytes(p, MAX_FILE_BYTES)) if p else None for p in (args.distances, args.durations)
        )
        travel = travel_from_matrices(
            draft.stations,
            distances,
            durations,
            distance_unit=args.distance_unit,
            time_unit=args.time_unit,
            speed_kmh=StraightLine.speed_kmh if args.speed is None else args.speed,
            decimal=args.decimal or "",
        )
    elif args.speed is not None and isinstance(travel, StraightLine):
        travel = StraightLine(args.speed, travel.detour_factor)
    _show_progress(1, "")
    return building.with_traffic(
        travel, building.traffic_factor(draft.travel) if args.traffic is None else args.traffic
    )


def _show_progress(share: float, text: str) -> None:
    if sys.stderr.isatty():
        print(f"{f'{text} {share:.0%}' if text else '':<70}", end="\r", file=sys.stderr, flush=True)


def _print_result(draft: Draft, imported: Imported, args: argparse.Namespace) -> None:
    report = imported.report
    for station_id in estimated_stations(draft):
        report.add(
            "Note",
            "Not on the roads or in the matrix, so distances are straight-line estimates",
            draft.label(station_id),
        )
    print(pipeline.summary(draft, has_counts=imported.has_counts))
    for line in report.lines(len(report.findings) if args.verbose else 3):
        print(f"- {line}")
    print(f"- {describe_travel(draft)}")
    if not imported.has_counts:
        print(f"To add counts: relocate import COUNTS --into {shlex.quote(args.out)} --out {shlex.quote(args.out)}")
    print(f"Wrote {args.out}.")
