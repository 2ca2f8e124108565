"""A planner's edits to the stations. Each returns a new draft, with travel, depot, ranges and crew kept in step."""

import dataclasses
import itertools
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from relocation_core.editing.ranges import ranges_following, with_range
from relocation_core.formats.documents import whole
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.hours import hours_from_text
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_MAGNITUDE, MAX_STATIONS
from relocation_core.model.positions import MapPoint, map_positions
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.values import is_count, is_number
from relocation_core.roads.editing import with_stations

Cells = Mapping[str, Any]

_USUAL_CAPACITY = 10
_WHEN_CLEARED: dict[str, Any] = {"start": 0, "target": 0, "pinned": False, "priority": 1}
_WHEN_CLEARED |= dict.fromkeys(("name", "district", "note", "closed_hours"), "")
_RANGE = ("target_min", "target_max")


class Totals(NamedTuple):
    """The vehicles `now`, those aboard included, and the `least` and `most` that the stations want in all."""

    now: int
    least: int
    most: int

    @property
    def excess(self) -> int:
        """How many too many there are; negative if too few."""
        return self.now - min(max(self.now, self.least), self.most)


def check_editable(draft: Draft) -> None:
    """Raise InputError, with all of a draft's problems, if any is beyond these edits, such as text for a count.

    Totals that differ, targets and ranges that do not fit, a missing depot and missing positions can be mended here.
    """

    def mended(s: Station) -> Station:
        counts = all(
            is_count(count, 0, MAX_CARS_AT_STATION) for count in (s.start, s.target, s.least, s.most, s.capacity or 0)
        )
        numbers = all(part is None or is_number(part, -MAX_MAGNITUDE) for part in (s.lat, s.lon, s.x, s.y))
        if not (counts and numbers):
            return s
        roomy = dataclasses.replace(s, capacity=None, start=0, target=0, target_min=0, target_max=MAX_CARS_AT_STATION)
        return dataclasses.replace(roomy, lat=0, lon=0, x=None, y=None)

    if not draft.stations:
        return
    best = draft.as_draft().replace(stations=tuple(map(mended, draft.stations)), depot=draft.stations[0].id)
    if not isinstance(draft.depot, str) or best.problems():
        raise InputError(*draft.problems())


def add_station(draft: Draft, point: MapPoint) -> Draft:
    """Append an empty station at a point on the draft's map. The first one is the depot, a base with no places."""
    position = _position(draft, point)
    if not draft.stations:
        return _with(draft, [Station("depot", capacity=0, name="Depot", **position)])
    return edit_stations(draft, {}, added=[position])


def add_base(draft: Draft, point: MapPoint) -> Draft:
    """Append a place with no room for vehicles, where drivers can start and end."""
    number = next(n for n in itertools.count(2) if f"base{n}" not in draft.index)
    base = Station(f"base{number}", capacity=0, name=f"Base {number}", **_position(draft, point))
    return _with(draft, [*draft.stations, base])


def move_station(draft: Draft, station_id: str, point: MapPoint) -> Draft:
    return change_station(draft, station_id, **_position(draft, point))


def change_station(draft: Draft, station_id: str, **cells: Any) -> Draft:
    """Set fields of one station. None clears a field."""
    changed = edit_stations(draft, {station_id: cells})
    if (new_id := cells.get("id", station_id)) == station_id:
        return changed
    depot = new_id if draft.depot == station_id else draft.depot
    demand = draft.demand and draft.demand.renamed(station_id, new_id)
    return changed.replace(depot=depot, crew=rebased(draft, {station_id: new_id}), demand=demand)


def remove_station(draft: Draft, station_id: str) -> Draft:
    """Drivers who were based there get the depot instead."""
    return _with(draft, [station for station in draft.stations if station.id != station_id])


def keep_stations(draft: Draft, station_ids: Collection[str]) -> Draft:
    """Remove all other stations but the depot and the crew's bases."""
    kept = {*station_ids, *draft.bases, *(member.start_at for member in draft.crew)}
    return _with(draft, [station for station in draft.stations if station.id in kept])


def edit_stations(
    draft: Draft, edited: Mapping[str, Cells], added: Sequence[Cells] = (), deleted: Collection[str] = ()
) -> Draft:
    """Set fields of stations by id, append stations with the fields that are `added`, and delete some by id."""
    rows = [(s, edited.get(s.id, {})) for s in draft.stations if s.id not in deleted]
    rows += zip(_new_stations(draft), added, strict=False)
    stations = ranges_following(draft, [_changed(*row) for row in rows])
    return _with(draft, [_ranged(station, cells) for station, (_, cells) in zip(stations, rows, strict=True)])


def lost_bases(before: Draft, after: Draft) -> list[str]:
    """The names of the crew's bases, besides the depot, that an edit has removed."""
    return sorted(map(before.label, before.bases - {before.depot} - after.index.keys()))


def totals(draft: Draft) -> Totals:
    aboard = sum(member.load for member in draft.crew[: draft.drivers])
    stations = draft.stations
    return Totals(
        aboard + sum(s.start for s in stations), sum(s.least for s in stations), sum(s.most for s in stations)
    )


def _with(draft: Draft, stations: Sequence[Station]) -> Draft:
    if len(stations) > MAX_STATIONS:
        raise InputError(f"A scenario has at most {MAX_STATIONS:,} stations. Delete some, or plan one district.")
    ids = [station.id for station in stations]
    depot = draft.depot if draft.depot in ids else ids[0] if ids and not draft.stations else ""
    crew = rebased(draft, dict.fromkeys(draft.index.keys() - set(ids)))
    return with_stations(draft, stations).replace(depot=depot, crew=crew)


def rebased(draft: Draft, places: Mapping[str, str | None]) -> tuple[CrewMember, ...]:
    """The crew, with each base that is in `places` replaced. None is the depot."""

    def now(place: str | None) -> str | None:
        return place and places.get(place, place)

    return tuple(dataclasses.replace(m, start_at=now(m.start_at), end_at=now(m.end_at)) for m in draft.crew)


def _changed(station: Station, cells: Cells) -> Station:
    if not cells:
        return station
    if "start" in cells or (station.is_left_out and cells.keys() & {"capacity", "target", *_RANGE}):
        station = station.without_exception
    values: dict[str, Any] = {
        key: _WHEN_CLEARED.get(key) if value is None else value for key, value in cells.items() if key not in _RANGE
    }
    counts = {key: whole(values[key]) for key in values.keys() & {"capacity", "start", "target"}}
    if "closed_hours" in values:
        try:
            values |= {"closed_hours": hours_from_text(str(values["closed_hours"])), "closed": ()}
        except InputError as error:
            raise InputError(f"Closed hours of {station.label}: {error}") from None
    return dataclasses.replace(station, **values | counts)


def _ranged(station: Station, cells: Cells) -> Station:
    """An end of the range that is cleared goes back to the target."""
    ends = {key: station.target if cells[key] is None else whole(cells[key]) for key in _RANGE if key in cells}
    return with_range(station, *map(ends.get, _RANGE)) if ends else station


def _new_stations(draft: Draft) -> Iterator[Station]:
    """Empty stations of the draft's usual size, with ids and names that are not in use."""
    capacity = statistics.median_low([s.capacity for s in draft.stations if s.capacity] or [_USUAL_CAPACITY])
    names = {station.name for station in draft.stations}
    ids = {*draft.index, *(draft.demand.stations if draft.demand else ())}  # a deleted station's history stays
    for number in itertools.count(max(1, len(draft.stations))):
        if f"s{number}" not in ids and f"Station {number}" not in names:
            yield Station(f"s{number}", capacity=capacity, name=f"Station {number}")


def _position(draft: Draft, point: MapPoint) -> dict[str, Any]:
    kind, (north, east) = map_positions(draft).kind, point
    if kind == "layout":
        raise InputError(
            "These stations have no positions, so a point on the map tells no distances. "
            "Add or move stations in the scenario's file."
        )
    if kind == "plane":
        return {"x": float(f"{east:.6g}"), "y": float(f"{north:.6g}")}
    return {"lat": round(max(-90, min(90, north)), 6), "lon": round(east, 6)}
