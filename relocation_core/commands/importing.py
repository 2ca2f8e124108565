"""`relocate import`: a scenario from a feed or a spreadsheet."""

import argparse
import dataclasses
import os
import re
import shlex
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import get_args

from relocation_core.analysis.back_test import back_test_sentence
from relocation_core.demand.forecast import forecast_sentence
from relocation_core.formats.documents import read_bytes
from relocation_core.formats.samples import sample_paths
from relocation_core.formats.scenario_json import save_scenario
from relocation_core.importing import pipeline
from relocation_core.importing.counts import lacks_counts
from relocation_core.importing.findings import OF_FILE, Imported, ImportReport, Unclear
from relocation_core.importing.options import SETTINGS, ImportOptions, TargetRule
from relocation_core.importing.reading.capacities import ZERO_CAPACITY
from relocation_core.importing.reading.gbfs_fleet import VEHICLE_TYPE
from relocation_core.importing.reading.matrix_checks import HALF, KM_PER_UNIT, LABELS, MINUTES_PER_UNIT, MISMATCH, ZEROS
from relocation_core.importing.reading.repeats import REPEATS, ROWS
from relocation_core.importing.reading.service import OUT_OF_SERVICE
from relocation_core.importing.reading.sources import Upload, uploads_from_places
from relocation_core.importing.reading.vocabulary import ROLES
from relocation_core.importing.trips import clocks
from relocation_core.importing.trips.columns import COLUMN_QUESTIONS
from relocation_core.importing.trips.files import TripFile, files_from_path
from relocation_core.importing.trips.recognition import holds_trips
from relocation_core.importing.trips.sample import SAMPLE, sample_trips
from relocation_core.importing.trips.station_list import sources_from_trips
from relocation_core.model.demand import Days, Hours, checked_hours
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES
from relocation_core.model.scenario import Vehicles
from relocation_core.model.travel import StraightLine
from relocation_core.roads.geometry import describe_travel

_ANSWERS = {
    "decimal": (("point", "comma"), "the decimal mark, for numbers such as 1,234"),
    "axes": (("as-given", "swapped"), "whether latitude and longitude are the wrong way round"),
    "coordinates": (("degrees", "plane"), "what x and y columns hold"),
    "rows": ((*ROWS, *REPEATS), "what each row of a table stands for, or which of a station's rows counts"),
    ZERO_CAPACITY.key: (tuple(ZERO_CAPACITY.options), "what a capacity of 0 means"),
    "outliers": (("skip", "keep"), "what to do with stations far from all others (default: skip)"),
    "zeros": (("skip", "use"), "what to do with new counts that are all or nearly all 0, as from a closed feed"),
    "crew": (("read", "skip"), "what to do with a table of drivers among the files (default: read)"),
}
_FREE_ANSWERS = {
    "sheet": ("SHEET", "the sheet of a workbook, list in JSON or XML, or shapefile"),
    "encoding": ("ENCODING", "for a file that is not Unicode, such as cp1252"),
    "crs": ("EPSG:CODE", 'the coordinate system of projected positions, or "plane"'),
    VEHICLE_TYPE: ("TYPE", 'the vehicles of a feed to plan: a type\'s id, a form factor such as car, "A + B", or all'),
    OUT_OF_SERVICE: ("STATUS", 'the status of the stations to skip: a value, "A + B", or none'),
}
_MATRIX_ANSWERS = {
    "distance-unit": (KM_PER_UNIT, "default: the one that the file names, else km"),
    "time-unit": (MINUTES_PER_UNIT, "default: the one that the file names, else min"),
    "distance-values": (None, "the column of distances among from-to pairs"),
    "time-values": (None, "the column of times among from-to pairs"),
    "labels": (LABELS, "how a matrix's labels name the stations"),
    "half": (HALF, "what to do with a matrix that has only one half"),
    "matrix-zeros": (ZEROS, "what 0 means between stations that lie apart"),
    "mismatch": (MISMATCH, "use a matrix although it does not fit the positions"),
}
_TRIP_ANSWERS = {
    clocks.DATE_ORDER: (clocks.ORDERS, "for dates such as 01/05/2024"),
    clocks.TRIP_CLOCK: (("local", "utc"), "default: what the file says, else local"),
    clocks.DURATION_UNIT: (clocks.SECONDS_PER_UNIT, "for trips with no end time"),
    **{key: (None, f"the column that tells {words}") for key, words in COLUMN_QUESTIONS.items()},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="station and crew files, a folder, a feed's URL, a scenario or a sample",
    )
    parser.add_argument("--out", required=True, metavar="SCENARIO", help="the scenario file to write")
    parser.add_argument("--into", metavar="SCENARIO", help="keep this scenario, and take only new counts from FILE")
    parser.add_argument("--district", action="append", default=[], help="keep only this district; may be repeated")
    parser.add_argument("--verbose", action="store_true", help="list every row that was skipped or derived")

    group = parser.add_argument_group("targets")
    group.add_argument(
        "--targets",
        choices=get_args(TargetRule),
        help="default: history with --trips, else the file's own column, else proportional",
    )
    group.add_argument("--band", type=_band, metavar="LOW-HIGH", help="fill band in percent (default: 25-75)")
    group.add_argument("--snapshot", nargs="+", metavar="FILE", help="take the targets from the counts in these files")
    group.add_argument("--pin", action="append", default=[], metavar="ID[=TARGET]", help="hold this station's target")
    group.add_argument(
        "--tolerance", type=float, metavar="PERCENT", help="of each station's capacity, to either side of its target"
    )

    group = parser.add_argument_group("trip history")
    group.add_argument("--trips", nargs="+", metavar="FILE", help=f'files or folders; "{SAMPLE}" for invented trips')
    group.add_argument("--days", choices=get_args(Days), help="the days to plan for (default: weekdays)")
    group.add_argument("--hours", type=_hours, metavar="FROM-TO", help="the hours to cover (default: 0-24)")
    group.add_argument("--fleet", type=int, metavar="N", help="the vehicles in all, for stations with no counts")
    add_trip_answers(group)

    group = parser.add_argument_group("distances")
    group.add_argument("--roads", metavar="FILE.osm.pbf", help='an OpenStreetMap extract, or "osrm" for that server')
    group.add_argument(
        "--distances", metavar="FILE", help="your own distances: a grid by id, from-to pairs or an OSRM table"
    )
    group.add_argument("--durations", metavar="FILE", help="your own times, in the same forms")
    for key, (choices, words) in _MATRIX_ANSWERS.items():
        _add_answer(group, key, choices or "COLUMN", words)
    group.add_argument("--speed", type=float, metavar="KMH", help="for straight lines, or beside a single matrix")
    group.add_argument("--traffic", type=float, metavar="FACTOR", help="driving takes this many times as long")

    group = parser.add_argument_group("settings, which are chosen for you if left out")
    group.add_argument("--name")
    group.add_argument(
        "--vehicles",
        choices=get_args(Vehicles),
        help="sets the words, and a usual handling time, convoy size and rates",
    )
    group.add_argument("--handling-time", type=float, metavar="MINUTES", help="to take or drop one vehicle")
    group.add_argument("--depot", metavar="ID")
    group.add_argument("--drivers", type=int, metavar="K")
    group.add_argument("--convoy", type=int, metavar="L", dest="convoy_capacity")
    group.add_argument("--horizon", type=float, metavar="T")
    group.add_argument("--stop-time", type=float, metavar="MINUTES")

    add_reading_arguments(parser)


def add_trip_answers(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--time-zone", dest=clocks.TIME_ZONE, metavar="ZONE", help="the stations' zone: Europe/Oslo")
    for key, (choices, words) in _TRIP_ANSWERS.items():
        group.add_argument(f"--{key}", dest=key, choices=choices, metavar=None if choices else "COLUMN", help=words)


def trip_answers(args: argparse.Namespace) -> dict[str, str]:
    return _given(args, *_TRIP_ANSWERS, clocks.TIME_ZONE)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    about = 'A column is a name, a number from 1, "none", or a sum: "A + B". FILE::ANSWER holds for one file only.'
    group = parser.add_argument_group("reading", about)
    for role, words in ROLES.items():
        _add_answer(group, role, "COLUMN", words)
    for key, (answers, words) in (_FREE_ANSWERS | _ANSWERS).items():
        _add_answer(group, key, answers, words)


def _add_answer(group: argparse._ArgumentGroup, key: str, answers: str | Collection[str], words: str) -> None:
    """`answers` are those that are allowed, or a word for any. The flag may be given once for each file."""

    def answer(text: str) -> tuple[str, str]:
        source, mark, value = text.rpartition(OF_FILE)
        if not isinstance(answers, str) and value not in answers:
            raise argparse.ArgumentTypeError(f"invalid choice: {value!r} (choose from {', '.join(answers)})")
        return source + mark + key, value

    metavar = answers if isinstance(answers, str) else f"{{{','.join(answers)}}}"
    group.add_argument(_flag(key), dest="answers", action="append", type=answer, metavar=metavar, help=words)


def _flag(key: str) -> str:
    return f"--{key}-column" if key in ROLES else f"--{key}"


def answers_from_arguments(args: argparse.Namespace) -> dict[str, str]:
    """Those to the flags of `add_reading_arguments`, and about matrices."""
    return dict(args.answers or ())


def _given(args: argparse.Namespace, *keys: str) -> dict[str, str]:
    return {key: answer for key in keys if (answer := getattr(args, key))}


def print_report(report: ImportReport, examples: int = 3) -> None:
    if doubts := report.doubts(examples):
        print("CHECK BEFORE YOU PLAN:", *(f"! {line}" for line in doubts), "Routine notes:", sep="\n")
    for line in report.routine(examples):
        print(f"- {line}")


def run(args: argparse.Namespace) -> int:
    try:
        imported = _imported(args)
    except Unclear as unclear:
        raise InputError(str(unclear), *ways_to_answer(unclear)) from unclear
    _show_progress(1, "")
    draft, report = imported.draft, imported.report
    if isinstance(draft.travel, StraightLine) and all(station.lat is None for station in draft.stations):
        raise InputError(
            "The stations have no coordinates. Add the file that has them (for GBFS, station_information.json), "
            "name their columns with --lat-column and --lon-column, or give --distances. For new counts, use --into."
        )
    save_scenario(draft.as_scenario(), args.out)
    print(pipeline.summary(imported))
    print_report(report, len(report.findings) if args.verbose else 3)
    print(f"- {describe_travel(draft)}")
    if draft.demand and lacks_counts(draft):
        print("The trips' rates are saved, but targets need vehicles: add counts, or give their number with --fleet N.")
    elif forecast := forecast_sentence(draft):
        print(forecast, back_test_sentence(draft), sep="\n")
    if imported.guess and not args.vehicles:
        kind, clue = imported.guess
        print(f"Going by {clue}, you move {kind}. For their usual handling time and costs, add --vehicles {kind}.")
    if not imported.has_counts or args.fleet:
        print(f"To add counts: relocate import COUNTS --into {shlex.quote(args.out)} --out {shlex.quote(args.out)}")
    print(f"Wrote {args.out}.")
    return 0


def _imported(args: argparse.Namespace) -> Imported:
    if args.roads and (args.distances or args.durations):
        raise InputError("--roads and your own matrices exclude each other. Give one of them.")
    if args.targets == "snapshot" and not args.snapshot:
        raise InputError("--targets snapshot needs the second snapshot. Give it with --snapshot FILE.")
    options = _options(args)
    if not args.into and (trips := _only_trips(args)):
        sources = sources_from_trips(trips, options.answers)
        options = dataclasses.replace(options, trips=options.trips or trips)
    else:
        sources = pipeline.open_files(_uploads([*args.files, *filter(None, [args.into])]), options.answers)
    if sources.scenario is None and args.into:
        raise InputError(f"{args.into} is not a scenario file. Give --into one that import has written.")
    if sources.scenario is not None and args.district:
        raise InputError("--district chooses among the stations of a new scenario. Leave it out with an existing one.")
    for notice in sources.notices:
        print(notice, file=sys.stderr)
    return pipeline.import_sources(sources, options, _show_progress)


def _only_trips(args: argparse.Namespace) -> list[TripFile]:
    """The files that were given for the stations, if they are all trips."""
    if not all(os.path.isfile(place) or os.path.isdir(place) for place in args.files):  # noqa: PTH112, PTH113 (long names)
        return []
    files = [(place, file) for place in args.files for file in files_from_path(place)]
    named = {place for place in args.trips or () if Path(place).suffix in (".xlsx", ".xls")}  # not told by their head
    return [file for _, file in files] if all(place in named or holds_trips(file) for place, file in files) else []


def _options(args: argparse.Namespace) -> ImportOptions:
    return ImportOptions(
        answers=answers_from_arguments(args) | trip_answers(args),
        districts=args.district,
        settings={key: value for key in SETTINGS if (value := getattr(args, key)) is not None},
        vehicles=args.vehicles,
        tolerance=args.tolerance,
        targets=args.targets,
        band=args.band,
        snapshot=_uploads(args.snapshot) if args.snapshot and args.targets in (None, "snapshot") else (),
        pins=dict(map(_pin, args.pin)),
        trips=trip_files(args.trips or ()),
        days=args.days,
        hours=args.hours,
        fleet=args.fleet,
        roads="osrm" if args.roads == "osrm" else _file(args.roads, MAX_ROAD_FILE_BYTES),
        distances=_file(args.distances, MAX_FILE_BYTES),
        durations=_file(args.durations, MAX_FILE_BYTES),
        speed_kmh=args.speed,
        traffic=args.traffic,
    )


def _file(path: str | None, most_bytes: int) -> Upload | None:
    return Upload(Path(path).name, read_bytes(path, most_bytes)) if path else None


def _band(text: str) -> tuple[float, float]:
    low, high = text.replace("%", "").split("-")
    return float(low) / 100, float(high) / 100


def _hours(text: str) -> Hours:
    found = re.fullmatch(r"([0-9]{1,2})(?::00)?-([0-9]{1,2})(?::00)?", text)
    try:
        return checked_hours(found and tuple(map(int, found.groups())))
    except InputError as error:
        raise argparse.ArgumentTypeError("give whole hours from 0 to 24, the earlier first, such as 6-22") from error


def trip_files(places: Sequence[str]) -> list[Upload | TripFile]:
    files: list[Upload | TripFile] = []
    for place in places:
        files += [sample_trips()] if place == SAMPLE and not os.path.lexists(place) else files_from_path(place)
    return files


def ways_to_answer(unclear: Unclear) -> list[str]:
    source, mark, key = unclear.question.key.rpartition(OF_FILE)
    return ["Run it again with one of:"] + [
        f"  {_flag(key)} {shlex.quote(source + mark + answer)}    {words}"
        for answer, words in unclear.question.options.items()
    ]


def _uploads(places: Sequence[str]) -> list[Upload]:
    return uploads_from_places(
        [place if os.path.lexists(place) else sample_paths().get(place, place) for place in places]
    )


def _pin(text: str) -> tuple[str, int | None]:
    station, _, target = text.rpartition("=")
    return (station, int(target)) if station and target.isdecimal() and len(target) < 10 else (text, None)


def _show_progress(share: float, text: str) -> None:
    if sys.stderr.isatty():
        print(f"{f'{text} {share:.0%}' if text else '':<70}", end="\r", file=sys.stderr, flush=True)
