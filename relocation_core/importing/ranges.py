"""Ranges and priorities from a file's columns, and targets that fit both the ranges and the fleet."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from relocation_core.importing.findings import ImportReport
from relocation_core.importing.matching import rows_by_id, with_fitting_ids
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Ints
from relocation_core.model.wording import counted, vehicles
from relocation_core.nights.edits import with_targets
from relocation_core.nights.night import Night


def with_ranges(night: Night, readings: Sequence[Reading], report: ImportReport, *, fit: bool = True) -> Night:
    """Give the stations the readings' ranges and priorities, by id. With `fit`, the fleet is then made to fit.

    A range with one end is open at the other. A target outside its range moves into it.
    The planner's own ranges are those given, whatever the fleet.
    """
    if not any(reading.ranges or reading.priorities for reading in readings):
        return night
    return with_targets(
        night,
        lambda tonight: _with_read_ranges(tonight, readings, report, fit=fit),
        lambda own: _with_read_ranges(own, readings, ImportReport(), fit=False),
    )


def _with_read_ranges(draft: Draft, readings: Sequence[Reading], report: ImportReport, *, fit: bool) -> Draft:
    stations = list(draft.stations)
    fleet = sum(draft.evening_stock.values())
    ranged, ranked = set(), set()
    for reading in (with_fitting_ids(stations, each) for each in readings):
        rows = rows_by_id(stations, reading)
        for key in dict.fromkeys([*reading.ranges, *reading.priorities]):
            if (row := rows.get(key)) is None:
                continue
            if key in reading.priorities:
                stations[row] = dataclasses.replace(stations[row], priority=reading.priorities[key])
                ranked.add(row)
            if key in reading.ranges:
                stations[row] = _with_given_range(stations[row], *reading.ranges[key], fleet, report)
                ranged.add(row)
    if not ranged | ranked:
        return draft
    read = (
        f"the {what} of {counted(len(rows), 'station')}"
        for what, rows in (("ranges", ranged), ("priorities", ranked))
        if rows
    )
    report.note(f"Read {' and '.join(read)}.")
    draft = draft.as_draft().replace(stations=stations)
    return _fitted_to_fleet(draft, report) if fit and ranged else draft


def _fitted_to_fleet(draft: Draft, report: ImportReport) -> Draft:
    """Stations with no range make up what the fleet lacks or has too many. Only then do ranges give way."""
    least, most, target, stock, places, is_free = np.array(
        [(s.least, s.most, s.target, draft.evening_stock[s.id], _places(s), not s.pinned) for s in draft.stations],
        dtype=np.int64,
    ).T
    fleet, is_exact = int(stock.sum()), least == most
    most = np.minimum(most, places)
    least = np.minimum(least, most)
    if not least.sum() <= fleet <= most.sum():
        is_short = fleet < least.sum()
        old = ends = least if is_short else most
        limit = 0 * places if is_short else places
        for goal, may_give in ((limit, is_exact), (np.minimum(stock, places), True), (limit, True)):
            ends = _towards(ends, np.where(is_free * may_give, goal, ends), fleet)
        if ends.sum() != fleet:
            raise InputError(
                f"The {vehicles(draft, fleet)} do not fit the capacities and the pinned stations. "
                "Unpin some stations, or raise a capacity."
            )
        least, most = (np.where(is_exact, ends, end) for end in (np.minimum(least, ends), np.maximum(most, ends)))
        report.note(
            f"The fleet is {vehicles(draft, fleet)}, but the targets and ranges "
            f"{'need at least' if is_short else 'hold at most'} "
            f"{old.sum():,}. So {counted(int((ends != old).sum()), 'station')} will end "
            f"{'lower' if is_short else 'higher'}."
        )
    target = np.clip(target, least, most)
    stations = map(_with_range, draft.stations, least.tolist(), target.tolist(), most.tolist())
    return draft.as_draft().replace(stations=tuple(stations))


def _towards(values: Ints, goal: Ints, total: int) -> Ints:
    """Shift values towards `goal`, each in proportion to its way there, as far as their `total` requires."""
    missing = total - int(values.sum())
    sign = 1 if missing > 0 else -1
    room = np.cumsum(np.maximum(0, sign * (goal - values))).tolist()
    amount = min(abs(missing), room[-1])
    return values + sign * np.diff([0, *(each * amount // max(1, room[-1]) for each in room)])


def _places(station: Station) -> int:
    return MAX_CARS_AT_STATION if station.capacity is None else station.capacity


def _with_given_range(
    station: Station, least: int | None, most: int | None, fleet: int, report: ImportReport
) -> Station:
    places, least = _places(station), least or 0
    if (highest := max(least, most or 0)) > places:
        report.add("Derived", "Range cut to the capacity", station.label, f"{highest} on {places}")
    if most is None:
        most = max(least, fleet or places) if station.capacity is None else places
    least, most = min(least, places), min(most, places)
    return _with_range(station, least, min(max(station.target, least), most), most)


def _with_range(station: Station, least: int, target: int, most: int) -> Station:
    if (least, target, most) == (station.least, station.target, station.most):
        return station
    low, high = (None if end == target else end for end in (least, most))
    return dataclasses.replace(station, target=target, target_min=low, target_max=high)
