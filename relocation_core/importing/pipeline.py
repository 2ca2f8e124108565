"""The one way from an operator's files to a scenario: open, read, then stations, targets, travel and crew."""

import dataclasses
from collections.abc import Sequence

from relocation_core.demand.forecast import demand_of, period
from relocation_core.editing import targets
from relocation_core.editing.from_trips import follows_trips, short_history_note
from relocation_core.editing.ranges import with_tolerance
from relocation_core.editing.stations import check_editable, totals
from relocation_core.importing import review
from relocation_core.importing.counts import closed_feed_sign, counts_by_id, import_counts, with_first_crew
from relocation_core.importing.crew import with_crew
from relocation_core.importing.details import with_details
from relocation_core.importing.findings import (
    OF_FILE,
    Choices,
    Finding,
    Imported,
    ImportReport,
    answers_for,
    asking_about,
)
from relocation_core.importing.fleet import has_provisional_crew, own_horizon, with_fleet
from relocation_core.importing.matching import with_fitting_ids
from relocation_core.importing.new_scenario import draft_from_readings
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.ranges import with_ranges
from relocation_core.importing.reading.columns import columns_named
from relocation_core.importing.reading.matrices import travel_from_matrices
from relocation_core.importing.reading.sources import Sources, Upload, read_sources
from relocation_core.importing.reading.stations import Reading, joint_report, read_stations
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import POSITION_ROLES, ROLES, roles_named
from relocation_core.importing.trips.history import import_trips
from relocation_core.importing.vehicles import USUAL_TERMS, guess_vehicles, terms_sentence
from relocation_core.model.demand import Demand
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import StraightLine, Travel
from relocation_core.model.wording import counted, span, vehicles
from relocation_core.nights.edits import on_both, on_system, on_tonight, with_given_targets, with_pinned, with_targets
from relocation_core.nights.night import Night, night_from_scenario
from relocation_core.roads import building
from relocation_core.roads.extract import Report
from relocation_core.roads.geometry import estimated_stations

_ESTIMATED = "Not on the roads or in the matrix, so distances are straight-line estimates"


def open_files(uploads: Sequence[Upload], answers: Choices) -> Sources:
    """`read_sources`, refusing a scenario file whose faults cannot be mended on screen."""
    sources = read_sources(
        uploads, encoding=answers.get("encoding", ""), sheet=answers.get("sheet", ""), answers=answers
    )
    if sources.scenario is not None:
        check_editable(sources.scenario)
    return sources


def import_sources(sources: Sources, options: ImportOptions, progress: Report = lambda share, text: None) -> Imported:
    """Raises Unclear for a question that the options do not answer. Beside a scenario file, tables give new counts."""
    counts_only = sources.scenario is not None
    readings = _read_tables(sources.tables, options.answers, counts_only=counts_only, has_others=bool(options.snapshot))
    if sources.crew and options.answers.get("crew") != "skip":
        options = dataclasses.replace(options, crew=sources.crew)
    return import_readings(readings, options, progress, into=night_in(sources))


def night_in(sources: Sources) -> Night | None:
    """That of their scenario file. With new counts it is no longer the night of the file's date."""
    if (draft := sources.scenario) is None:
        return None
    return night_from_scenario(draft.replace(date="") if sources.tables else draft)


def import_readings(
    readings: Sequence[Reading],
    options: ImportOptions,
    progress: Report = lambda share, text: None,
    *,
    into: Night | None = None,
) -> Imported:
    """A new scenario, or `into` with new counts. A screen that asks its questions table by table joins here."""
    if into is None and not readings:
        raise InputError("There is a crew here, but no stations. Give the file of stations, or a scenario, with it.")
    if into is None:
        imported = draft_from_readings(readings, districts=options.districts, depot=options.settings.get("depot", ""))
    else:
        imported, counting = Imported(into, ImportReport()), [each for each in readings if not each.has_only_details]
        imported = import_counts(into, counting, options.answers, options.passed_over) if counting else imported
        imported = dataclasses.replace(imported, night=with_details(imported.night, readings, imported.report))
        readings = counting
    terms = USUAL_TERMS[options.vehicles] if options.vehicles else {}
    night, report = on_system(imported.night, Draft.replace, **{**terms, **options.settings}), imported.report
    if options.crew:
        night = on_system(with_crew(night, options.crew, report), Draft.replace, **options.settings)
    if (fleet := options.fleet) is not None:
        night = on_tonight(night, lambda draft: with_fleet(draft, fleet, report))
        imported = dataclasses.replace(imported, has_counts=True)
    night = on_system(night, Draft.replace, demand=_history(night.draft, options, report, progress))
    awaits_counts = options.may_be_unfinished and not imported.has_counts
    snapshot = _read_snapshot(options, report) or (_targets_among_counts(readings, options, report) if into else [])
    ranged = [*(readings if into is None else ()), *snapshot]
    if not awaits_counts:
        must_add_up = into is None and not any(reading.ranges for reading in readings)
        night = with_pinned(night, options.pins)
        night = _with_targets(night, imported, options, snapshot, scale=must_add_up)
    elif options.trips:
        night = with_targets(night, targets.trip_targets)
        report.note("The targets will come from the trips, once there are counts or a fleet.")
    if (percent := options.tolerance) is not None:
        night = on_both(night, lambda draft: with_tolerance(draft, percent))
        night = night if into is None else on_tonight(night, targets.match_totals)
        report.note(f"Stations may end {percent:g}% of their capacity to either side of their target.")
    fit = not awaits_counts and (options.fit_targets or not imported.has_targets)
    night = with_ranges(night, ranged, report, fit=fit)
    night = on_system(night, building.with_travel, _travel(night.draft, options, progress), traffic=options.traffic)
    is_new_crew = into is None or (readings and has_provisional_crew(into))
    if is_new_crew and not (night.draft.crew or "drivers" in options.settings or awaits_counts):
        night = with_first_crew(night, options.settings.get("horizon", own_horizon(into.draft) if into else None))
        report.note(_crew_sentence(night.draft))
        for doubt in () if "horizon" in options.settings else review.long_shift(night.draft):
            report.doubt(doubt)
    report.findings += review.shut_stations(night.draft, {key for reading in readings for key in reading.shut})
    if options.distances or options.durations:
        report.lead_with(review.no_routes(night.draft))
    if options.vehicles:
        report.findings.insert(0, Finding("Note", terms_sentence(night.draft)))
    for station_id in estimated_stations(night.draft):
        report.add("Note", _ESTIMATED, night.draft.label(station_id))
    return dataclasses.replace(imported, night=night, guess=guess_vehicles(readings) if into is None else None)


def count_readings(uploads: Sequence[Upload], answers: Choices, earlier: Choices | None = None) -> list[Reading]:
    """Just the counts in these files. Raises Unclear, as an import does.

    The `earlier` answers were given for other files, and hold as far as they apply.
    """
    tables = open_files(uploads, {**(earlier or {}), **answers}).tables
    if not tables:
        raise InputError("There are no counts in these files. Give a feed, or a table of station ids and counts.")
    return _read_tables(tables, {**applicable(earlier or {}, tables), **answers}, counts_only=True)


def applicable(answers: Choices, tables: Sequence[Table]) -> dict[str, str]:
    """Without the choices of columns that none of these tables has, nor that of no counts, which was a list's.

    An answer for a file that is not among them holds for all, since tonight's file may have another name.
    """
    sources, result = {table.source for table in tables}, {}
    for key, answer in answers.items():
        source, _, plain = key.rpartition(OF_FILE)
        named = [columns_named(table, answer) for table in tables] if plain in ROLES else [[answer]]
        if any(named) or ([] in named and plain != "start"):
            result[key if source in sources and len(tables) > 1 else plain] = answer
    return result


def fresh_counts(draft: Draft, readings: Sequence[Reading], report: ImportReport) -> dict[str, int]:
    """By the draft's ids, for a re-plan."""
    readings = [with_fitting_ids(draft.stations, reading) for reading in readings]
    report.findings += joint_report(readings).findings
    counts = counts_by_id(draft, readings, report)
    if sign := closed_feed_sign(draft, readings, counts):
        raise InputError(f"{sign} Do without these counts.")
    return counts


def summary(imported: Imported) -> str:
    """What was imported, in a sentence."""
    draft = imported.draft
    stations = counted(draft.station_count, "station")
    if not imported.has_counts:
        return f"{stations}, but no counts of {draft.vehicles}."
    cars = vehicles(draft, totals(draft).now)
    crew = f" A crew of {draft.drivers:,} is on duty." if draft.crew else ""
    return f"{stations} with {cars}, of which {draft.cars_to_move:,} must move.{crew}"


def _read_tables(
    tables: Sequence[Table], answers: Choices, *, counts_only: bool, has_others: bool = False
) -> list[Reading]:
    """A column that is named holds for the tables that have such a column. Among several, each is asked for itself."""
    readings = []
    for table in tables:
        choices = {
            key: answer
            for key, answer in answers.items()
            if key not in ROLES
            or columns_named(table, answer) is not None
            or all(columns_named(other, answer) is None for other in tables)
        }
        is_list = any(roles_named(name).keys() & set(POSITION_ROLES) for name in table.header[:200])
        if len(tables) > 1 and not is_list and columns_named(table, choices.get("start", "")) == []:
            choices.pop("start", None)  # it is the list that has no counts
        with asking_about(table.source, when=has_others or len(tables) > 1):
            choices |= answers_for(table.source, answers)
            readings.append(read_stations(table, choices, counts_only=counts_only, tells_columns=True))
    return readings


def _read_snapshot(options: ImportOptions, report: ImportReport) -> list[Reading]:
    if not options.snapshot:
        return []
    tables = open_files(options.snapshot, options.answers).tables
    readings = _read_tables(tables, options.answers, counts_only=True, has_others=True)
    told = ("Check", "Skipped", "Derived")
    report.findings += (found for found in joint_report(readings).findings if found.action in told)
    return readings


def _targets_among_counts(readings: Sequence[Reading], options: ImportOptions, report: ImportReport) -> list[Reading]:
    """New counts leave the planner's own targets alone, unless their column is asked for."""
    having = [reading for reading in readings if reading.says_what_is_wanted]
    if options.targets == "column":
        return having
    for reading in having:
        report.doubt(
            f"Only the counts of {reading.source} are used, not its targets, ranges or priorities. "
            "To use those too, choose “Use its targets too”, or add --targets column."
        )
    return []


def _history(draft: Draft, options: ImportOptions, report: ImportReport, progress: Report) -> Demand | None:
    if options.trips:
        learnt = import_trips(draft, options.trips, options.answers, progress, days=options.days, hours=options.hours)
        report.findings += learnt.report.findings
        return learnt.draft.demand
    if not (options.days or options.hours or options.targets == "history"):
        return draft.demand
    if (demand := draft.demand) is None:
        raise InputError("Targets from history, and their days and hours, need trips. Give them with --trips FILE.")
    return demand.replace(days=options.days or demand.days, hours=options.hours or demand.hours)


def _with_targets(
    night: Night, imported: Imported, options: ImportOptions, snapshot: Sequence[Reading], *, scale: bool
) -> Night:
    draft = night.draft
    usual = "column" if imported.has_targets else "proportional"
    is_asked_again = options.days or options.hours or options.pins or options.fleet or not imported.has_targets
    if options.trips or (follows_trips(draft) and is_asked_again):
        usual = "history"
    rule = options.targets or ("snapshot" if options.snapshot else "band" if options.band else usual)
    report = imported.report
    has_only_ranges = snapshot and not any(each.has_counts or each.has_targets for each in snapshot)
    if rule in ("snapshot", "column") and has_only_ranges:
        counts_by_id(draft, snapshot, report, targets=True)  # refuses a file that has no ranges either
        rule, snapshot = usual, ()
    if rule == "proportional" and not options.targets and night.system.rule:  # chosen before there were counts
        return with_targets(night, night.system.rule)
    if rule == "proportional":
        report.note("Targets are proportional to capacity.")
        return with_targets(night, targets.Rule())
    if rule == "history":
        night = with_targets(night, targets.trip_targets)
        report.note(f"Targets, ranges and priorities come from the trips, for {period(demand_of(draft))}.")
        if short := short_history_note(night.draft):
            report.note(short)
        return night
    if rule == "band":
        low, high = options.band or targets.DEFAULT_BAND
        miss = targets.band_miss(draft, low, high)
        report.note(f"Targets keep stations from {low:.0%} to {high:.0%} full, with the fewest moves. {miss}".strip())
        return with_targets(night, targets.Rule((low, high)))
    if rule == "snapshot" or (snapshot and not options.snapshot):
        wanted = counts_by_id(draft, snapshot, report, targets=True)
    elif not imported.has_targets:
        raise InputError("The file has no column of targets. Name it with --target-column, or choose another rule.")
    elif options.fit_targets and (scale or options.pins):
        wanted = {station.id: station.own.target for station in draft.stations}
    else:
        return night
    result = with_given_targets(night, wanted)
    report.note(f"Targets come from the {rule}. {targets.scaling_note(result.draft, wanted)}".strip())
    return result


def _travel(draft: Draft, options: ImportOptions, progress: Report) -> Travel:
    if isinstance(options.roads, Upload):
        return building.travel_from_extract(draft.stations, options.roads.data, options.roads.name, progress)
    if options.roads == "osrm":
        return building.travel_from_osrm(draft.stations, progress)
    if options.distances or options.durations:
        return travel_from_matrices(
            draft.stations,
            options.distances,
            options.durations,
            options.answers,
            speed_kmh=StraightLine.speed_kmh if options.speed_kmh is None else options.speed_kmh,
        )
    if options.speed_kmh is not None and isinstance(draft.travel, StraightLine):
        return StraightLine(options.speed_kmh, draft.travel.detour_factor)
    return draft.travel


def _crew_sentence(draft: Draft) -> str:
    shift = "no time limit" if draft.horizon is None else f"a shift of {span(draft.horizon)} (T = {draft.horizon:g})"
    crew = f"{counted(draft.drivers, 'driver')} (k), {draft.carrier}s of {draft.convoy_capacity} (L)"
    return f"Chose {crew} and {shift}. Change them to your own."
