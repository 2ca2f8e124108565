"""Keeping a draft's travel in step with its stations."""

import contextlib
import dataclasses
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_STATIONS
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges, Floats, Ints, Matrices, Travel
from relocation_core.roads import osrm
from relocation_core.roads.building import cut_off
from relocation_core.roads.estimates import crow_flies, degrees, fill_estimates, typical_ratio
from relocation_core.roads.notes import RoadNotes, notes_from_travel
from relocation_core.roads.streets import network_from_notes

_NEW_LINKS = 3  # edges from a new station to its nearest neighbours


def with_stations(draft: Draft, stations: Sequence[Station]) -> Draft:
    """The draft with other stations, and its travel brought in step."""
    return draft.as_draft().replace(stations=tuple(stations), travel=travel_after_edit(draft, stations))


def travel_after_edit(draft: Draft, stations: Sequence[Station]) -> Travel:
    """The draft's travel for `stations`, which may be added, moved, removed, reordered or given new ids.

    Distances between untouched stations stay. The others come from the roads where those are at hand,
    and are otherwise estimated from the positions.
    """
    travel = draft.travel
    if not isinstance(travel, Edges | Matrices) or len(stations) > MAX_STATIONS:
        return travel
    if [(s.id, _position(s)) for s in stations] == [(s.id, _position(s)) for s in draft.stations]:
        return travel
    if any(travel.problems(draft.stations)):
        return travel  # not understood, so left for the planner to mend
    before = _rows_before(draft, stations)
    if isinstance(travel, Edges):
        return _edges_after_edit(travel, draft.stations, stations, before)
    return _matrices_after_edit(travel, draft.stations, stations, before)


def _position(station: Station) -> tuple[float | None, ...]:
    return station.lat, station.lon, station.x, station.y


def _has_moved(old: Station, new: Station) -> bool:
    """Gaining or losing a position is no move."""
    return _position(old) != _position(new) and all(_position(s) != (None,) * 4 for s in (old, new))


def _rows_before(draft: Draft, stations: Sequence[Station]) -> Ints:
    """Each station's row in the draft, or -1. A new id in the row and place of a vanished one is a renaming."""
    old, ids = draft.stations, [station.id for station in stations]
    rows = {station.id: row for row, station in reversed(list(enumerate(old))) if isinstance(station.id, str)}
    before = [rows.pop(each, -1) if isinstance(each, str) else -1 for each in ids]
    vanished = set(range(len(old))) - set(before)
    for row, station in enumerate(stations):
        if before[row] < 0 and row in vanished and _position(old[row]) == _position(station):
            before[row] = row
    return np.array(before, dtype=np.int64)


def _matrices_after_edit(travel: Matrices, old: Sequence[Station], new: Sequence[Station], before: Ints) -> Matrices:
    notes = notes_from_travel(travel)
    is_fresh = np.array([row < 0 or _has_moved(old[row], s) for row, s in zip(before, new, strict=True)], dtype=bool)
    fresh, kept = np.flatnonzero(is_fresh), np.flatnonzero(~is_fresh)

    def carried_over(matrix: Floats) -> Floats:
        result = np.full((len(new), len(new)), np.inf)
        result[np.ix_(kept, kept)] = matrix[np.ix_(before[kept], before[kept])]
        return result

    distances = carried_over(travel.distances)
    durations = None if travel.durations is None else carried_over(travel.durations)
    marked = set(notes.estimated)
    unknown = np.array([i for i in kept if old[before[i]].id in marked], dtype=np.int64)
    if len(fresh):
        routed = durations is not None and _route(notes, degrees(new), fresh, distances, durations)
        unknown = np.union1d(unknown, cut_off(distances, fresh) if routed else fresh)
        earlier = distances.copy(), None if durations is None else durations.copy()
        fill_estimates(new, distances, durations, unknown)
        for matrix, original in zip((distances, durations), earlier, strict=True):
            if matrix is not None and original is not None:
                matrix[np.ix_(kept, kept)] = original[np.ix_(kept, kept)]
    estimated = () if notes.source == "plane" else tuple(new[i].id for i in unknown)
    return Matrices(distances, durations, travel.unit, dataclasses.replace(notes, estimated=estimated).as_dict())


def _route(notes: RoadNotes, places: Floats, fresh: Ints, distances: Floats, durations: Floats) -> bool:
    """Fill in the rows and columns of the fresh stations from the roads. False if those are not at hand."""
    tables = None
    if network := network_from_notes(notes):
        from relocation_core.roads.routing import Router  # SciPy is slow to import

        router = Router(network, places)
        tables = router.table(fresh), router.table(fresh, inbound=True)
    elif notes.source == "osrm" and np.isfinite(places).all():
        with contextlib.suppress(InputError):
            km, minutes = osrm.table(places, places[fresh])
            tables = osrm.table(places[fresh], places), (km.T, minutes.T)
    if tables is None:
        return False
    for matrix, outward, inward, factor in zip((distances, durations), *tables, (1, notes.traffic), strict=True):
        matrix[fresh], matrix[:, fresh] = (outward * factor).round(3), (inward.T * factor).round(3)
    return True


def _edges_after_edit(travel: Edges, old: Sequence[Station], new: Sequence[Station], before: Ints) -> Edges:
    links: dict[int, dict[int, float]] = {row: {} for row in range(len(old))}
    tails, heads, lengths = travel.links(old)
    for tail, head, length in zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True):
        links[tail][head] = length
    removed = sorted(set(links) - set(before.tolist()))
    while removed:  # the least connected first, which adds the fewest links
        removed.sort(key=lambda row: -len(links[row]))
        _bridge(links, removed.pop())

    now = {int(row): i for i, row in enumerate(before) if row >= 0}
    edges = {(now[a], now[b]): length for a in links for b, length in links[a].items() if now[a] < now[b]}
    sample = np.arange(min(len(lengths), 200))
    detour = typical_ratio(lengths[sample], crow_flies(old, tails[sample])[sample, heads[sample]], 1)
    for i, row in enumerate(before.tolist()):
        if row < 0 or _has_moved(old[row], new[i]):
            straight = crow_flies(new, np.array([i]))[0]
            straight[i] = np.nan
            neighbours = [now[b] for b in links[row]] if row >= 0 else np.argsort(straight)[:_NEW_LINKS].tolist()
            for j in neighbours:
                if np.isfinite(straight[j]):
                    edges[min(i, j), max(i, j)] = round(float(straight[j]) * detour, 3)
    return Edges(tuple((new[i].id, new[j].id, length) for (i, j), length in edges.items()))


def _bridge(links: dict[int, dict[int, float]], removed: int) -> None:
    """Take a station out but leave its roads: its neighbours stay as far apart as they were."""
    neighbours = links.pop(removed)
    for neighbour in neighbours:
        del links[neighbour][removed]
    for (a, to_a), (b, to_b) in combinations(neighbours.items(), 2):
        links[a][b] = links[b][a] = min(to_a + to_b, links[a].get(b, np.inf))
