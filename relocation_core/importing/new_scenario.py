"""The stations, depot and first travel of a new scenario."""

import dataclasses
import statistics
from collections.abc import Collection, Sequence
from pathlib import PurePath
from typing import Any

from relocation_core.importing import review
from relocation_core.importing.belonging import why_foreign
from relocation_core.importing.counts import TOO_FEW_PLACES
from relocation_core.importing.details import DETAILS
from relocation_core.importing.findings import Imported, ImportReport
from relocation_core.importing.first_crew import new_draft
from relocation_core.importing.fleet import ALL_AT_ZERO
from relocation_core.importing.matching import matched_rows, with_fitting_ids
from relocation_core.importing.reading.cells import folded
from relocation_core.importing.reading.stations import Reading, joint_report
from relocation_core.importing.vehicles import USUAL_TERMS, vehicles_by_size
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_STATIONS, MAX_TEXT
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import StraightLine
from relocation_core.model.values import shown
from relocation_core.model.wording import counted
from relocation_core.nights.counting import with_room
from relocation_core.nights.night import night_from_scenario
from relocation_core.roads.building import travel_from_plane

_METRES_FROM = 10_000  # plane coordinates this large are a map projection


def draft_from_readings(readings: Sequence[Reading], *, districts: Collection[str] = (), depot: str = "") -> Imported:
    """A draft with a depot and travel. The reading with positions gives the stations; others add counts and targets."""
    readings = with_common_ids(readings)
    base = readings[main_reading(readings)]
    report = joint_report(readings)
    stations, has_counts, has_targets = list(base.stations), base.has_counts, base.has_targets
    if depot and depot not in {station.id for station in stations}:
        raise InputError(f"The depot {shown(depot)} is not the id of a usable station. Name one that is.")
    depot = depot or base.depot
    for other in (reading for reading in readings if reading is not base):
        stations = _joined(stations, other, report, keep=depot if not has_counts else None)
        has_counts, has_targets = has_counts or other.has_counts, has_targets or other.has_targets
    report.lead_with(review.lost_rows(report, len(stations), [each.source for each in readings if each is not base]))
    stations = _in_districts(stations, districts, depot, report)
    if len(stations) + (not depot) > MAX_STATIONS:
        raise InputError(
            f"{base.source}: {len(stations):,} stations and the depot are past the limit of {MAX_STATIONS:,}. "
            "Choose a district."
        )
    if not depot:
        stations, depot = _with_depot(stations, report)
    if all(station.capacity is None for station in stations if station.id != depot):
        report.note("No capacities were found, so no station has a limit.")
    if not has_counts:
        report.doubt(
            f"The {'feed' if ' + ' in base.source else 'file'} has no counts of the vehicles at each station. "
            + ALL_AT_ZERO
        )
    name = (base.title or PurePath(base.source.split(" + ")[0]).stem)[:MAX_TEXT]
    if (roomy := with_room(stations)) is not stations:
        report.note(TOO_FEW_PLACES)
    draft = new_draft(name).replace(stations=roomy, depot=depot)
    draft = _with_first_travel(draft, report)
    report.lead_with([*review.far_apart(draft), *review.no_places(draft)])
    convoy = USUAL_TERMS[vehicles_by_size(draft.stations)]["convoy_capacity"]
    return Imported(night_from_scenario(draft.replace(convoy_capacity=convoy)), report, has_counts, has_targets)


def with_common_ids(readings: Sequence[Reading]) -> list[Reading]:
    """Each as read by the column that fits the station list. Failing that, the list by the one that fits them."""
    main = main_reading(readings)
    result = [each if i == main else with_fitting_ids(readings[main].stations, each) for i, each in enumerate(readings)]
    for other in result[:main] + result[main + 1 :]:
        result[main] = with_fitting_ids(other.stations, result[main])
    return result


def main_reading(readings: Sequence[Reading]) -> int:
    """The index of the reading that gives the stations: the first with positions."""
    return max(range(len(readings)), key=lambda number: readings[number].is_placed)


def districts_of(stations: Sequence[Station]) -> dict[str, int]:
    """District → number of stations, in alphabetical order. Spellings that differ only in case or accents are one."""
    spelling: dict[str, str] = {}
    sizes: dict[str, int] = {}
    for station in stations:
        if station.district:
            name = spelling.setdefault(folded(station.district), station.district)
            sizes[name] = sizes.get(name, 0) + 1
    return {name: sizes[name] for _, name in sorted(spelling.items())}


def _joined(stations: list[Station], other: Reading, report: ImportReport, keep: str | None) -> list[Station]:
    """Add another table's counts by id. If they are the only counts (`keep` is the depot), the rest are dropped."""
    found, result = matched_rows(stations, other, report), []
    if foreign := why_foreign(Draft(tuple(stations)), other, found):
        report.add("Stop", foreign)
    for row, station in enumerate(stations):
        if (match := found.get(row)) is not None:
            sized = match if station.capacity is None else station
            start = match.start if other.has_counts else station.start
            target = match.target if other.has_targets else station.target
            places: dict[str, Any] = {"capacity": sized.capacity, "own_capacity": sized.own_capacity}
            details: dict[str, Any] = {key: getattr(station, key) or getattr(match, key) for key in DETAILS}
            result.append(dataclasses.replace(station, start=start, target=target, **places, **details))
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
