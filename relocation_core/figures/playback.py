"""The night played on a map, as one page that runs by itself in the browser."""

from collections.abc import Callable, Sequence
from typing import Any

from relocation_core.figures import palette, ways
from relocation_core.figures.escaping import script_json, shortened
from relocation_core.figures.maps import LEAFLET_FOLDER, Tiles
from relocation_core.figures.names import driver_in_sentence
from relocation_core.figures.phases import Activity, phases
from relocation_core.figures.templating import render
from relocation_core.model.plan import Tour
from relocation_core.model.positions import MapPoint, map_positions
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.roads.geometry import background_streets

_COLOURS = {"surplus": palette.SURPLUS, "shortage": palette.SHORTAGE, "neutral": palette.NEUTRAL}


def playback_html(scenario: Scenario, tours: Sequence[Tour], played: Replay, *, tiles: Tiles | None = None) -> str:
    """A page that fills its frame. It asks for nothing from outside but `tiles`."""
    night = night_data(scenario, tours, played)
    night["tiles"] = tiles._asdict() if tiles and night["kind"] == "geographic" else None
    return render(
        "relocation_core.figures",
        "playback.html",
        night=script_json(night),
        colours=_COLOURS,
        vehicle=scenario.vehicle,
        has_ranges=scenario.has_ranges,
        is_layout=night["kind"] == "layout",
        leaflet_js=(LEAFLET_FOLDER / "leaflet.js").read_text("utf-8"),
        leaflet_css=(LEAFLET_FOLDER / "leaflet.css").read_text("utf-8"),
    )


def night_data(scenario: Scenario, tours: Sequence[Tour], played: Replay) -> dict[str, Any]:
    """What the player's script reads. Moves are phases and name stations by index. Times are minutes into the night."""
    positions = map_positions(scenario)
    drives = {(move.origin, move.destination) for tour in tours for move in tour.moves if not move.is_wait}
    bends = {pair: path for pair, path in ways.paths(scenario, positions, drives).items() if len(path) > 2}
    awaited = {(w.driver, w.start): driver_in_sentence(scenario, w.cause.driver) for w in played.waits if w.cause}
    opening = {(w.driver, w.start): scenario.index[w.opening.station] for w in played.waits if w.opening}
    place = (
        _near_meridian(positions.points[scenario.depot][1]) if positions.kind == "geographic" else lambda point: point
    )

    def move(phase: Activity) -> dict[str, Any]:
        key = (phase.driver, phase.start)
        return (
            {"from": scenario.index[phase.origin], "to": scenario.index[phase.destination], "load": phase.load_out}
            | {"depart": _minute(phase.start), "arrive": _minute(phase.end)}
            | ({"awaits": awaited.get(key)} if phase.kind == "wait" else {})
            | ({"opening": opening[key]} if phase.kind == "wait" and key in opening else {})
            | ({"isBreak": True} if phase.kind == "break" else {})
            | ({"taken": phase.taken} if phase.kind == "handling" else {})
            | ({"path": list(map(place, path))} if (path := bends.get((phase.origin, phase.destination))) else {})
        )

    crew = scenario.working
    bases = {driver.end_at for driver in crew} | {driver.start_at for driver in crew if not driver.underway}
    return {
        "kind": positions.kind,
        "colours": _COLOURS,
        "vehicle": scenario.vehicle,
        "fleet": sum(scenario.evening_stock.values()),
        "shiftStart": scenario.shift_start_minutes,
        "clockChange": scenario.clock_change and scenario.clock_change[:2],
        "start": _minute(scenario.now),
        "finish": _minute(max([scenario.now + 1e-3, *(tour.finish for tour in tours)])),
        "stations": [
            _station(station, played, place(positions.points[station.id]), is_depot=station.id == scenario.depot)
            | {"base": station.id in bases or station.id == scenario.depot}
            | ({"closed": scenario.hours_of(station)} if station.closed else {})
            for station in scenario.stations
        ],
        "drivers": [
            _driver(scenario, number) | {"moves": list(map(move, phases(stops)))}
            for number, stops in sorted(played.stops.items())
            if stops
        ],
        "streets": ways.background(scenario, positions),
        "streetsCredit": "Streets © OpenStreetMap contributors" if background_streets(scenario) else "",
    }


def _driver(scenario: Scenario, number: int) -> dict[str, Any]:
    driver = scenario.driver(number)
    return {
        **{"number": number, "name": driver_in_sentence(scenario, number), "colour": palette.driver_colour(number)},
        **{"underway": driver.underway, "load": driver.load},
    }


def _station(station: Station, played: Replay, at: MapPoint, *, is_depot: bool) -> dict[str, Any]:
    levels = played.stock[station.id]
    return {
        **{"name": station.label, "label": shortened(station.label, 22), "at": at, "depot": is_depot},
        **{"capacity": station.capacity, "start": station.start, "least": station.least, "most": station.most},
        "room": station.capacity or max(1, station.most, *(cars for _, cars in levels)),
        "times": [_minute(time) for time, _ in levels[1:]],
        "stock": [cars for _, cars in levels[1:]],
    }


def _minute(time: float) -> float:
    return round(time, 4)


def _near_meridian(east: float) -> Callable[[MapPoint], MapPoint]:
    """Takes longitudes the short way round, for a city on the date line."""
    return lambda point: (point[0], point[1] + 360 * round((east - point[1]) / 360))
