"""A scenario's travel from each source of distances, and the traffic factor."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_STATIONS, MAX_TEXT, TRAFFIC_RANGE
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges, Floats, Ints, Matrices, StraightLine, Travel
from relocation_core.model.values import is_number, shown
from relocation_core.roads import osrm
from relocation_core.roads.estimates import crow_flies, degrees, fill_estimates
from relocation_core.roads.extract import Report, network_from_extract
from relocation_core.roads.notes import RoadNotes, notes_from_travel
from relocation_core.roads.streets import embedded_text


def travel_from_extract(
    stations: Sequence[Station], data: bytes, name: str, report: Report = lambda share, text: None
) -> Matrices:
    """Quickest routes on the streets of an OpenStreetMap extract, in km and minutes."""
    from relocation_core.roads.routing import MAX_SNAP_KM, Router  # SciPy is slow to import

    places = _places(stations)
    report(0, "Reading streets")
    network, key = network_from_extract(data, name, places, report)
    report(0.4, "Joining the stations to the streets")
    router = Router(network, places)
    if router.on_road.sum() < min(2, len(stations)):
        raise InputError(
            f"{name}: fewer than two stations lie within {MAX_SNAP_KM * 1000:.0f} m of its connected streets. "
            "Give an extract that covers the stations."
        )
    km, minutes = router.table(
        np.arange(len(stations)), report=lambda share: report(0.45 + 0.55 * share, "Finding the quickest routes")
    )
    notes = RoadNotes("osm", name[-MAX_TEXT:], network=key, streets=embedded_text(network))
    return matrices_with_estimates(stations, km.round(3), minutes.round(3), np.flatnonzero(~router.on_road), notes)


def travel_from_osrm(stations: Sequence[Station], report: Report = lambda share, text: None) -> Matrices:
    """The routes of the operator's OSRM server, in km and minutes."""
    places = _places(stations)
    km, minutes = osrm.table(places, places, lambda share: report(share, "Asking the OSRM server"))
    unknown = cut_off(km, np.arange(len(stations)))
    if len(unknown) == len(stations):
        raise InputError("The OSRM server has no roads near these stations. Ask the operator, or use a map extract.")
    return matrices_with_estimates(stations, km.round(3), minutes.round(3), unknown, RoadNotes("osrm"))


def travel_from_plane(stations: Sequence[Station], speed_kmh: float | None = None) -> Matrices:
    """Straight lines between x/y positions. With a speed these are metres; without, a unit takes a minute."""
    lengths = crow_flies(stations, np.arange(len(stations)))
    roads = RoadNotes("plane").as_dict()
    if speed_kmh is None:
        return Matrices(lengths.round(6), roads=roads)
    km = lengths / 1000 * StraightLine.detour_factor
    return Matrices(km.round(3), (km / speed_kmh * 60).round(3), "km", roads)


def straight_travel(stations: Sequence[Station], speed_kmh: float, detour_factor: float) -> StraightLine:
    """Raises InputError unless all stations have a latitude and a longitude."""
    _places(stations)
    return StraightLine(speed_kmh, detour_factor)


def cut_off(distances: Floats, candidates: Ints) -> Ints:
    """The `candidates` with no round trip to the best connected station."""
    both_ways = np.isfinite(distances) & np.isfinite(distances.T)
    return candidates[~both_ways[both_ways.sum(axis=1).argmax(), candidates]]


def matrices_with_estimates(
    stations: Sequence[Station], km: Floats, minutes: Floats, unknown: Ints, notes: RoadNotes
) -> Matrices:
    """Matrices in which the `unknown` stations get marked estimates."""
    fill_estimates(stations, km, minutes, unknown)
    notes = dataclasses.replace(notes, estimated=tuple(stations[i].id for i in unknown))
    return Matrices(km, minutes, "km", notes.as_dict())


def traffic_factor(travel: Travel) -> float:
    return travel.traffic if isinstance(travel, StraightLine) else notes_from_travel(travel).traffic


def with_travel(draft: Draft, travel: Travel, *, traffic: float | None = None) -> Draft:
    """The draft on other distances. Unless a traffic factor is given, the draft's carries over."""
    return draft.replace(travel=with_traffic(travel, traffic_factor(draft.travel) if traffic is None else traffic))


def with_traffic(travel: Travel, factor: float) -> Travel:
    """Driving takes `factor` times as long as on free roads. An earlier factor is replaced, not multiplied."""
    if not is_number(factor, *TRAFFIC_RANGE):
        raise InputError(
            f"The traffic factor is {factor:g}. Use a number from {TRAFFIC_RANGE[0]:g} to {TRAFFIC_RANGE[1]:g}."
        )
    change = factor / traffic_factor(travel)
    if change == 1:
        return travel
    if isinstance(travel, StraightLine) and (problems := list(travel.problems(()))):
        raise InputError(*problems)
    if isinstance(travel, Edges):
        raise InputError("On edges a move takes as long as it is long, so traffic cannot apply. Give a time matrix.")
    if isinstance(travel, StraightLine):
        return StraightLine(round(travel.speed_kmh / change, 9), travel.detour_factor, factor)
    times = travel.distances if travel.durations is None else travel.durations
    notes = dataclasses.replace(notes_from_travel(travel), traffic=factor)
    return Matrices(travel.distances, (times * change).round(6), travel.unit, notes.as_dict())


def _places(stations: Sequence[Station]) -> Floats:
    if not 0 < len(stations) <= MAX_STATIONS:
        raise InputError(f"Roads need from 1 to {MAX_STATIONS:,} stations, not {len(stations):,}. Load stations first.")
    places = degrees(stations)
    if len(missing := np.flatnonzero(np.isnan(places[:, 0]))):
        others = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise InputError(
            f"These distances need latitude and longitude, which {shown(stations[missing[0]].label)}{others} lack. "
            "Add them, or give your own matrices."
        )
    return places
