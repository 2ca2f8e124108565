"""From stations that were read to a scenario: the depot, travel, first targets and crew, and tonight's counts."""

import dataclasses
import random
import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from relocation_core.editing.stations import check_editable
from relocation_core.editing.targets import given_targets, match_totals, proportional_targets, scaling_note
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.first_crew import usual_convoy, with_workable_crew
from relocation_core.importing.reading.cells import folded
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.sources import Sources, Upload, read_sources
from relocation_core.importing.reading.stations import Reading, read_stations
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_STATIONS, MAX_TEXT
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import StraightLine
from relocation_core.model.values import shown
from relocation_core.model.wording import counted, span
from relocation_core.roads.building import travel_from_plane

STOP_TIME = 3  # minutes
_METRES_FROM = 10_000  # plane coordinates this large are a map projection


@dataclass(frozen=True)
class Imported:
    draft: Draft
    report: ImportReport
    has_counts: bool = True
    has_targets: bool = True


def open_files(uploads: Sequence[Upload], *, encoding: str = "", sheet: str = "") -> Sources:
    """`read_sources`, refusing a scenario file whose faults cannot be mended on screen."""
    sources = read_sources(uploads, encoding=encoding, sheet=sheet)
    if sources.scenario is not None:
        check_editable(sources.scenario)
    return sources


def import_file(data: bytes, name: str) -> Imported:
    """One file as a draft, with no questions asked: raises Unclear if it would take one.

    Targets in the file stay as they are, even if they do not add up. Without any, they are proportional.
    """
    sources = open_files([Upload(name, data)])
    if sources.scenario is not None:
        return Imported(sources.scenario, ImportReport())
    imported = import_readings([read_stations(table) for table in sources.tables])
    return ready_to_solve(imported, fit_targets=False)


def ready_to_solve(imported: Imported, *, fit_targets: bool = True) -> Imported:
    """Give a new scenario targets and a crew. Unless `fit_targets`, the file's own targets stay as they are."""
    draft, report = imported.draft, ImportReport(list(imported.report.findings))
    if not imported.has_counts:
        return imported
    if not imported.has_targets:
        draft = proportional_targets(draft)
        report.note("No targets were given, so they are proportional to capacity.")
    elif fit_targets:
        wanted = {station.id: station.target for station in draft.stations}
        draft = given_targets(draft, wanted)
        report.note(f"Targets come from the column. {scaling_note(draft, wanted)}".strip())
    draft = with_workable_crew(draft)
    report.note(crew_sentence(draft))
    return dataclasses.replace(imported, draft=draft, report=report)


def import_readings(readings: Sequence[Reading], *, districts: Collection[str] = (), depot: str = "") -> Imported:
    """A draft with a depot and travel. The reading with positions gives the stations; others add counts and targets."""
    base = max(readings, key=lambda reading: reading.is_placed)
    report = ImportReport([finding for reading in readings for finding in reading.report.findings])
    stations, has_counts, has_targets = list(base.stations), base.has_counts, base.has_targets
    if depot and depot not in {station.id for station in stations}:
        raise InputError(f"The depot {shown(depot)} is not the id of a usable station. Name one that is.")
    depot = depot or base.depot
    for other in (reading for reading in readings if reading is not base):
        stations = _joined(stations, other, report, keep=depot if not has_counts else None)
        has_counts, has_targets = has_counts or other.has_counts, has_targets or other.has_targets
    stations = _in_districts(stations, districts, depot, report)
    if len(stations) + (not depot) > MAX_STATIONS:
        raise InputError(
            f"{base.source}: {len(stations):,} stations and the depot are past the limit of {MAX_STATIONS:,}. "
            "Choose a district."
        )
    if not depot:
        stations, depot = _with_depot(stations, report)
    if not has_counts:
        report.note(
            f"The {'feed' if ' + ' in base.source else 'file'} has no counts of the cars at each station. "
            "All start at 0 until you add tonight's counts."
        )
    name = (base.title or PurePath(base.source.split(" + ")[0]).stem)[:MAX_TEXT]
    draft = Draft(_with_room(stations, report), depot, horizon=360, stop_time=STOP_TIME, name=name)
    draft = _with_first_travel(draft, report)
    return Imported(draft.replace(convoy_capacity=usual_convoy(draft)), report, has_counts, has_targets)


def import_counts(draft: Draft, readings: Sequence[Reading]) -> Imported:
    """Tonight's counts in an existing scenario. Targets change only as far as the new total requires."""
    report = ImportReport([finding for reading in readings for finding in reading.report.findings])
    counts = counts_by_id(draft, readings, report)
    for station in draft.stations:
        if station.id not in counts and station.id != draft.depot:
            report.add("Note", "No new count, so the old one stays", station.label)
        elif station.capacity is not None and counts.get(station.id, 0) > station.capacity:
            detail = f"{counts[station.id]} on {station.capacity}"
            report.add("Note", "Over-full, so the extra cars must leave", station.label, detail)
    had_targets = any(station.target for station in draft.stations)
    updated = _with_counts(draft, counts, report)
    changed = sum(abs(new.target - old.target) for new, old in zip(updated.stations, draft.stations, strict=True))
    if changed and had_targets:
        total = sum(station.start for station in updated.stations)
        report.note(
            f"The fleet is now {counted(total, 'car')}, so the targets were changed by {changed:,} in all to match."
        )
    return Imported(updated, report, has_targets=had_targets)


def _with_counts(draft: Draft, counts: Mapping[str, int], report: ImportReport) -> Draft:
    """The draft with new counts by id, and its targets matched to their total."""
    stations = [dataclasses.replace(s, start=counts.get(s.id, s.start)) for s in draft.stations]
    return match_totals(draft.as_draft().replace(stations=_with_room(stations, report)))


def counts_by_id(
    draft: Draft, readings: Sequence[Reading], report: ImportReport, *, targets: bool = False
) -> dict[str, int]:
    """The readings' counts under the draft's ids. With `targets`, a reading's target column if it has one."""
    _check_stations(draft)
    counts = {}
    for reading in readings:
        use_targets = targets and reading.has_targets
        if not (reading.has_counts or use_targets):
            raise InputError(f"{reading.source} has no counts. Give a file with each station's id and its cars.")
        for row, station in _matched(draft.stations, reading, report).items():
            counts[draft.stations[row].id] = station.target if use_targets else station.start
    return counts


def with_invented_counts(draft: Draft) -> Draft:
    """For trying a station list that has no counts. They are always the same, and the name says what they are."""
    _check_stations(draft)
    dice = random.Random(0)
    sizes = {s.id: 6 if s.capacity is None else min(s.capacity, 100) for s in draft.stations if s.id != draft.depot}
    draft = _with_counts(draft, {key: dice.randint(0, size) for key, size in sizes.items()}, ImportReport())
    name = f"{str(draft.name)[: MAX_TEXT - 20]} (invented counts)"
    return with_workable_crew(proportional_targets(draft)).replace(name=name)


def districts_of(stations: Sequence[Station]) -> dict[str, int]:
    """District → number of stations, in alphabetical order. Spellings that differ only in case or accents are one."""
    spelling: dict[str, str] = {}
    sizes: dict[str, int] = {}
    for station in stations:
        if station.district:
            name = spelling.setdefault(folded(station.district), station.district)
            sizes[name] = sizes.get(name, 0) + 1
    return {name: sizes[name] for _, name in sorted(spelling.items())}


def summary(draft: Draft, *, has_counts: bool = True) -> str:
    """What was imported, in a sentence."""
    stations = counted(draft.station_count, "station")
    if not has_counts:
        return f"{stations}, but no counts of cars."
    cars = counted(sum(s.start for s in draft.stations), "car")
    return f"{stations} with {cars}, of which {draft.cars_to_move:,} must move."


def crew_sentence(draft: Draft) -> str:
    shift = "no time limit" if draft.horizon is None else f"a shift of {span(draft.horizon)} (T = {draft.horizon:g})"
    crew = f"{counted(draft.drivers, 'driver')} (k), convoys of {draft.convoy_capacity} (L)"
    return f"Chose {crew} and {shift}. Change them to your own."


def _check_stations(draft: Draft) -> None:
    """Targets are left aside, since they are about to be fitted."""
    for row, station in enumerate(draft.stations, 1):
        if problem := next(dataclasses.replace(station, target=0).problems(), None):
            raise InputError(f"Row {row} of the scenario: {problem}")


def _matched(stations: Sequence[Station], reading: Reading, report: ImportReport) -> dict[int, Station]:
    matcher, found = IdMatcher(stations), dict[int, Station]()
    for station in reading.stations:
        row = matcher.find(station.id)
        if row is None or (row in found and stations[row].id != station.id):
            report.add("Skipped", f"id only in {reading.source}", station.label)
        else:
            found[row] = station
    if not found:
        raise InputError(
            f"{reading.source}: none of its ids, such as {shown(reading.stations[0].id)}, belongs to a known station. "
            "Check the id column, and that the file is of the same system."
        )
    return found


def _joined(stations: list[Station], other: Reading, report: ImportReport, keep: str | None) -> list[Station]:
    """Add another table's counts by id. If they are the only counts (`keep` is the depot), the rest are dropped."""
    found, result = _matched(stations, other, report), []
    for row, station in enumerate(stations):
        if (match := found.get(row)) is not None:
            capacity = match.capacity if station.capacity is None else station.capacity
            start = match.start if other.has_counts else station.start
            target = match.target if other.has_targets else station.target
            result.append(dataclasses.replace(station, capacity=capacity, start=start, target=target))
        elif other.has_counts and keep not in (None, station.id):
            report.add("Skipped", f"no count in {other.source}", station.label)
        else:
            result.append(station)
    return result


def _in_districts(
    stations: list[Station], districts: Collection[str], depot: str, report: ImportReport
) -> list[Station]:
    if not districts:
        return stations
    known, wanted = districts_of(stations), set(map(folded, districts))
    if unknown := [name for name in districts if folded(name) not in set(map(folded, known))]:
        cure = f"Choose from: {', '.join(list(known)[:40])}" if known else "Choose a district column first"
        raise InputError(f"No station is in the district {shown(unknown[0])}. {cure}.")
    kept = [s for s in stations if folded(s.district) in wanted or s.id == depot]
    report.note(f"Left out {counted(len(stations) - len(kept), 'station')} of other districts.")
    return kept


def _with_depot(stations: list[Station], report: ImportReport) -> tuple[list[Station], str]:
    axes = [axis for axis in ("lat", "lon", "x", "y") if getattr(stations[0], axis) is not None]
    if not axes:
        report.note(f"The file names no depot, so the first station, {stations[0].label}, is the depot.")
        return stations, stations[0].id
    middle = {axis: round(statistics.median(getattr(s, axis) for s in stations), 6) for axis in axes}
    report.note(
        'The file names no depot, so one was added amid the stations: id "depot", capacity 0. Move it to yours.'
    )
    return [Station("depot", capacity=0, name="Depot", **middle), *stations], "depot"


def _with_room(stations: Sequence[Station], report: ImportReport) -> tuple[Station, ...]:
    """If the fleet does not fit into the stations at all, the capacities of the over-full ones must be too low."""
    if any(s.capacity is None for s in stations) or sum((s.capacity or 0) - s.start for s in stations) >= 0:
        return tuple(stations)
    report.note("There are more cars than places in all, so each over-full station's capacity was raised to its count.")
    return tuple(dataclasses.replace(s, capacity=max(s.capacity or 0, s.start)) for s in stations)


def _with_first_travel(draft: Draft, report: ImportReport) -> Draft:
    first = draft.stations[0]
    if first.lat is not None:
        return draft
    if first.x is None:
        report.note("The file has no coordinates. Add them, or give a matrix of distances.")
        return draft
    if statistics.median(max(abs(s.x or 0), abs(s.y or 0)) for s in draft.stations) >= _METRES_FROM:
        report.note("The x and y positions were taken as metres.")
        return draft.replace(travel=travel_from_plane(draft.stations, StraightLine.speed_kmh))
    report.note("The x and y positions have no unit: driving one unit takes one minute.")
    return draft.replace(travel=travel_from_plane(draft.stations), stop_time=0)
