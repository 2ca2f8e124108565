"""What a map needs to know about a scenario's roads."""

import contextlib
import time
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import Edges, Floats, Matrices, StraightLine
from relocation_core.model.wording import counted, span
from relocation_core.roads import osrm
from relocation_core.roads.building import traffic_factor
from relocation_core.roads.estimates import degrees
from relocation_core.roads.notes import notes_from_travel
from relocation_core.roads.streets import MICRO, RANK, SIZE, StreetNetwork, network_from_notes

if TYPE_CHECKING:
    from relocation_core.roads.routing import Router

Line = list[tuple[float, float]]  # (lat, lon)

BACKGROUND_POINTS = 25_000
_OSRM_SECONDS = 8  # for one map; legs not fetched by then are drawn straight, and fetched next time


def leg_paths(scenario: Draft, pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], Line]:
    """The way along the streets, from station to station, for each pair of ids for which it is known."""
    travel, notes = scenario.travel, notes_from_travel(scenario.travel)
    network = network_from_notes(notes)
    if not isinstance(travel, Matrices) or not (network or (notes.source == "osrm" and osrm.server())):
        return {}
    places = degrees(scenario.stations)
    usable = {s.id for s, place in zip(scenario.stations, places, strict=True) if np.isfinite(place[0])}
    usable -= set(notes.estimated)
    key, deadline, paths = places.tobytes(), time.monotonic() + _OSRM_SECONDS, {}
    with contextlib.suppress(InputError):  # without its server, a map is still worth drawing
        for pair in dict.fromkeys(pairs):
            if pair[0] == pair[1] or not usable.issuperset(pair):
                continue
            i, j = (scenario.index[each] for each in pair)
            if network:
                minutes = np.inf if travel.durations is None else float(travel.durations[i, j]) / notes.traffic
                line = _street_path(network, key, i, j, minutes)
            else:
                line = (
                    osrm.route(osrm.server(), tuple(places[i]), tuple(places[j]))
                    if time.monotonic() < deadline
                    else None
                )
            if line is not None:
                paths[pair] = _line(np.vstack([places[i], line.round(5), places[j]]))
    return paths


def background_streets(scenario: Draft) -> list[Line]:
    """The streets of a loaded extract, thinned for drawing, main roads first. Do not change the list."""
    network = network_from_notes(notes_from_travel(scenario.travel))
    return _thinned(network) if network else []


def lacks_streets(scenario: Draft) -> bool:
    """Whether the distances came from an extract whose streets are not on this machine."""
    notes = notes_from_travel(scenario.travel)
    return notes.source == "osm" and network_from_notes(notes) is None


def estimated_stations(scenario: Draft) -> tuple[str, ...]:
    """The ids of the stations whose distances are straight-line estimates among real ones."""
    marked = set(notes_from_travel(scenario.travel).estimated)
    return tuple(s.id for s in scenario.stations if isinstance(s.id, str) and s.id in marked)


def describe_travel(draft: Draft) -> str:
    """Which kind of distance is in use, as plain text."""
    travel, notes = draft.travel, notes_from_travel(draft.travel)
    if isinstance(travel, Edges):
        return f"Shortest paths on {counted(len(travel.edges), 'given link')}."
    if isinstance(travel, StraightLine):
        if any(travel.problems(())):
            return "Straight-line estimates."
        kind = (
            f"Straight-line estimates: × {travel.detour_factor:g} for detours, at {round(travel.speed_kmh, 1):g} km/h"
        )
    else:
        kind = {
            "osm": f"Road distances and times from OpenStreetMap ({notes.label})",
            "osrm": "Road distances and times from the OSRM server",
            "plane": "Straight lines between the x/y positions",
        }.get(notes.source, "Your own distance matrix" + (f" ({notes.label})" if notes.label else ""))
    if (factor := traffic_factor(travel)) != 1:
        kind += f", including traffic × {factor:g}"
    if estimated := estimated_stations(draft):
        kind += f"; straight-line estimates for {counted(len(estimated), 'station')}"
    return kind + "."


def typical_move(travel: Matrices) -> str:
    """A sentence that shows at once whether a matrix was read in the right units."""
    times = travel.distances if travel.durations is None else travel.durations
    known = np.isfinite(travel.distances + times) & (travel.distances > 0)
    if not known.any():
        return "No two stations have a way between them."
    length, minutes = np.median(travel.distances[known]), float(np.median(times[known]))
    return f"A typical move is {length:,.1f} {travel.unit} and takes {span(minutes)}."


def _line(points: Floats) -> Line:
    return list(map(tuple, points.tolist()))


@lru_cache(maxsize=4)
def _router(network: StreetNetwork, places: bytes) -> "Router":
    from relocation_core.roads.routing import Router  # SciPy is slow to import

    return Router(network, np.frombuffer(places).reshape(-1, 2))


@lru_cache(maxsize=20_000)
def _street_path(network: StreetNetwork, places: bytes, origin: int, destination: int, minutes: float) -> Floats | None:
    return _router(network, places).path(origin, destination, minutes)


@lru_cache(maxsize=4)
def _thinned(network: StreetNetwork) -> list[Line]:
    """Keep each way's ends and a point every 25 m or so; drop the smallest roads until the rest fits."""
    way = network.way_of_point
    stretch = np.floor((np.cumsum(network.steps_km) - network.steps_km) / 0.025)
    kept = (np.diff(stretch, prepend=-1) != 0) | (np.diff(way, prepend=-1) != 0) | (np.diff(way, append=-1) != 0)
    sizes = np.bincount(way[kept])
    order = np.lexsort((-network.ways[:, SIZE], network.ways[:, RANK]))
    points, ends = (network.points[kept] / MICRO).round(5), np.cumsum(sizes)
    return [_line(points[ends[w] - sizes[w] : ends[w]]) for w in order[np.cumsum(sizes[order]) <= BACKGROUND_POINTS]]
