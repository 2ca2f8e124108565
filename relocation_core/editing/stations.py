"""A planner's edits to the stations. Each returns a new draft, with travel and depot kept in step."""

import dataclasses
import itertools
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from relocation_core.formats.documents import whole
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_MAGNITUDE, MAX_STATIONS
from relocation_core.model.positions import Point, map_positions
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.values import is_count, is_number
from relocation_core.roads.editing import with_stations

Cells = Mapping[str, Any]

_USUAL_CAPACITY = 10
_WHEN_CLEARED: dict[str, Any] = {"name": "", "district": "", "start": 0, "target": 0, "pinned": False}


def check_editable(draft: Draft) -> None:
    """Raise InputError, with all of a draft's problems, if any is beyond these edits, such as text for a count.

    Totals that differ, targets over capacity, a missing depot and missing positions can be mended here.
    """

    def mended(s: Station) -> Station:
        counts = all(is_count(count, 0, MAX_CARS_AT_STATION) for count in (s.start, s.target))
        numbers = all(part is None or is_number(part, -MAX_MAGNITUDE) for part in (s.lat, s.lon, s.x, s.y))
        return dataclasses.replace(s, start=0, target=0, lat=0, lon=0, x=None, y=None) if counts and numbers else s

    if not draft.stations:
        return
    best = draft.as_draft().replace(stations=tuple(map(mended, draft.stations)), depot=draft.stations[0].id)
    if not isinstance(draft.depot, str) or best.problems():
        raise InputError(*draft.problems())


def add_station(draft: Draft, point: Point) -> Draft:
    """Append an empty station at a point on the draft's map. The first one is the depot, a base with no places."""
    position = _position(draft, point)
    if not draft.stations:
        return _with(draft, [Station("depot", capacity=0, name="Depot", **position)])
    return _with(draft, [*draft.stations, dataclasses.replace(next(_new_stations(draft)), **position)])


def move_station(draft: Draft, station_id: str, point: Point) -> Draft:
    return change_station(draft, station_id, **_position(draft, point))


def change_station(draft: Draft, station_id: str, **cells: Any) -> Draft:
    """Set fields of one station. None clears a field."""
    return _with(draft, [_changed(s, cells) if s.id == station_id else s for s in draft.stations])


def remove_station(draft: Draft, station_id: str) -> Draft:
    return _with(draft, [station for station in draft.stations if station.id != station_id])


def keep_stations(draft: Draft, station_ids: Collection[str]) -> Draft:
    """Remove all other stations but the depot."""
    kept = {*station_ids, draft.depot}
    return _with(draft, [station for station in draft.stations if station.id in kept])


def edit_table(
    draft: Draft, shown: Draft, *, edited: Mapping[int, Cells], added: Sequence[Cells], deleted: Collection[int]
) -> Draft:
    """Give `draft` the stations of a table that began as those of `shown`. Rows count from 0."""
    rows = [_changed(s, edited.get(row, {})) for row, s in enumerate(shown.stations) if row not in deleted]
    return _with(draft, [*rows, *map(_changed, _new_stations(shown), added)])


def totals(draft: Draft) -> tuple[int, int]:
    """Cars now and cars wanted."""
    return sum(station.start for station in draft.stations), sum(station.target for station in draft.stations)


def _with(draft: Draft, stations: Sequence[Station]) -> Draft:
    if len(stations) > MAX_STATIONS:
        raise InputError(f"A scenario has at most {MAX_STATIONS:,} stations. Delete some, or plan one district.")
    ids = [station.id for station in stations]
    depot = draft.depot if draft.depot in ids else ids[0] if ids and not draft.stations else ""
    return with_stations(draft, stations).replace(depot=depot)


def _changed(station: Station, cells: Cells) -> Station:
    if not cells:
        return station
    values: dict[str, Any] = {key: _WHEN_CLEARED.get(key) if value is None else value for key, value in cells.items()}
    counts = {key: whole(values[key]) for key in values.keys() & {"capacity", "start", "target"}}
    return dataclasses.replace(station, **values | counts)


def _new_stations(draft: Draft) -> Iterator[Station]:
    """Empty stations of the draft's usual size, with ids and names that are not in use."""
    capacity = statistics.median_low([s.capacity for s in draft.stations if s.capacity] or [_USUAL_CAPACITY])
    names = {station.name for station in draft.stations}
    for number in itertools.count(max(1, len(draft.stations))):
        if f"s{number}" not in draft.index and f"Station {number}" not in names:
            yield Station(f"s{number}", capacity=capacity, name=f"Station {number}")


def _position(draft: Draft, point: Point) -> dict[str, Any]:
    kind, (north, east) = map_positions(draft).kind, point
    if kind == "layout":
        raise InputError(
            "These stations have no positions, so a point on the map tells no distances. "
            "Add or move stations in the scenario's file."
        )
    if kind == "plane":
        return {"x": float(f"{east:.6g}"), "y": float(f"{north:.6g}")}
    return {"lat": round(max(-90, min(90, north)), 6), "lon": round(east, 6)}
