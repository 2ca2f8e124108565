"""A place on the map for every station, whatever the scenario says about positions."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from relocation_core.model.limits import MAX_MAGNITUDE
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Ints, StraightLine, Travel
from relocation_core.model.values import is_number

PositionKind = Literal["geographic", "plane", "layout"]
MapPoint = tuple[float, float]

_PIVOTS = 200  # a layout is fitted to the distances from at most this many stations
_REFINEMENTS = 80


@dataclass(frozen=True)
class Positions:
    """`points` maps each station id to (lat, lon) if geographic, else to (y, x). A layout's units are lengths.

    The stations in `guessed` have no position of their own among others that do, and stand near their neighbours.
    """

    kind: PositionKind
    points: dict[str, MapPoint]
    guessed: frozenset[str] = frozenset()


def map_positions(draft: Draft) -> Positions:
    """Works on any draft, also one with problems."""
    stations = draft.stations
    on_earth = {s.id: point for s in stations if (point := _point(s.lat, s.lon, 90, 180))}
    in_plane = {s.id: point for s in stations if (point := _point(s.y, s.x, MAX_MAGNITUDE, MAX_MAGNITUDE))}
    if not on_earth and not in_plane and stations and not isinstance(draft.travel, StraightLine):
        ids = tuple(station.id for station in stations)
        return Positions("layout", dict(zip(ids, _layout(draft.travel, ids), strict=True)))
    kind: PositionKind = "plane" if len(in_plane) > len(on_earth) else "geographic"
    known = in_plane if kind == "plane" else on_earth
    guessed = _near_neighbours(draft, known)
    return Positions(kind, known | guessed, frozenset(guessed))


def _point(north: float | None, east: float | None, north_reach: float, east_reach: float) -> MapPoint | None:
    if north is None or east is None:
        return None
    if not is_number(north, -north_reach, north_reach) or not is_number(east, -east_reach, east_reach):
        return None
    return float(north), float(east)


def _near_neighbours(draft: Draft, known: dict[str, MapPoint]) -> dict[str, MapPoint]:
    """Put each station without a position between the three nearest that have one."""
    missing = [i for i, station in enumerate(draft.stations) if station.id not in known]
    if not missing:
        return {}
    if not known:
        return {draft.stations[i].id: (0.0, 0.0) for i in missing}
    placed = np.array([draft.index[name] for name in known])[:: len(known) // _PIVOTS + 1]
    anchors = np.array([known[draft.stations[i].id] for i in placed])
    ids = tuple(station.id for station in draft.stations)
    lengths = _lengths(draft.travel, ids, placed).T[missing]
    nearest = np.argsort(lengths, axis=1)[:, :3]
    weights = 1 / (np.take_along_axis(lengths, nearest, axis=1) + 1e-9)
    points = (anchors[nearest] * weights[..., None]).sum(axis=1) / weights.sum(axis=1, keepdims=True)
    points += _spiral(len(missing)) * 0.002 * np.ptp(anchors, axis=0).max()
    return {ids[i]: (north, east) for i, (north, east) in zip(missing, points.tolist(), strict=True)}


@lru_cache(maxsize=4)
def _layout(travel: Travel, ids: tuple[str, ...]) -> list[MapPoint]:
    """Pivot multidimensional scaling, then stress majorisation against the same pivots."""
    pivots = np.arange(0, len(ids), len(ids) // _PIVOTS + 1)
    wanted = _lengths(travel, ids, pivots).T
    squares = wanted**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, spread, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((len(ids), 2))
    points[:, : len(spread[:2])] = axes[:, :2] * np.sqrt(spread[:2])
    nudge = _spiral(len(ids)) * 0.01 * (wanted.max() or 1)  # keeps twins apart
    places = (points + nudge) @ np.array([1, 1j])
    weights = 1 / (wanted + 0.05 * (wanted.max() or 1))
    for _ in range(_REFINEMENTS if len(ids) <= _PIVOTS else _REFINEMENTS // 8):
        apart = places[:, None] - places[pivots]
        ideal = places[pivots] + wanted * apart / np.maximum(np.abs(apart), 1e-12)
        places = (ideal * weights).sum(axis=1) / weights.sum(axis=1)
    return list(zip((places.imag + nudge[:, 0]).tolist(), (places.real + nudge[:, 1]).tolist(), strict=True))


def _lengths(travel: Travel, ids: tuple[str, ...], origins: Ints) -> Floats:
    """From `origins` to all stations, the shorter way round. Unknown lengths count as a little over the longest."""
    stations = [Station(name) for name in ids]
    everyone = np.arange(len(ids))[None, :]
    lengths = np.where(origins[:, None] == everyone, 0.0, np.inf)
    if not isinstance(travel, StraightLine) and not any(travel.problems(stations)):
        lengths = travel.legs(stations, origins[:, None], everyone)[0]
        lengths[:, origins] = np.minimum(lengths[:, origins], lengths[:, origins].T)
        for via, pivot in enumerate(origins if np.isinf(lengths).any() else ()):
            lengths = np.minimum(lengths, lengths[:, pivot, None] + lengths[via])
    finite = np.isfinite(lengths)
    return np.where(finite, lengths, 1.2 * lengths[finite].max() or 1)


def _spiral(count: int) -> Floats:
    """Evenly spread points in the unit disc."""
    steps = np.arange(count) + 0.5
    angles = steps * np.pi * (3 - np.sqrt(5))
    return np.sqrt(steps / count)[:, None] * np.column_stack((np.sin(angles), np.cos(angles)))
