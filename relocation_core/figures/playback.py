"""The night played on a map, as one page that runs by itself in the browser."""

from collections.abc import Callable, Sequence
from typing import Any

from relocation_core.figures import palette, ways
from relocation_core.figures.escaping import script_json, shortened
from relocation_core.figures.maps import LEAFLET_FOLDER, Tiles
from relocation_core.figures.templating import render
from relocation_core.model.plan import Tour
from relocation_core.model.positions import Point, map_positions
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.wording import shift_start_minutes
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
        is_layout=night["kind"] == "layout",
        leaflet_js=(LEAFLET_FOLDER / "leaflet.js").read_text("utf-8"),
        leaflet_css=(LEAFLET_FOLDER / "leaflet.css").read_text("utf-8"),
    )


def night_data(scenario: Scenario, tours: Sequence[Tour], played: Replay) -> dict[str, Any]:
    """What the player's script reads. Moves name stations by index, and times are minutes into the shift."""
    positions = map_positions(scenario)
    drives = {(move.origin, move.destination) for tour in tours for move in tour.moves if not move.is_wait}
    bends = {pair: path for pair, path in ways.paths(scenario, positions, drives).items() if len(path) > 2}
    awaited = {(wait.driver, wait.start): wait.cause.driver for wait in played.waits if wait.cause}
    place = (
        _near_meridian(positions.points[scenario.depot][1]) if positions.kind == "geographic" else lambda point: point
    )

    def moves(tour: Tour) -> list[dict[str, Any]]:
        return [
            {"from": scenario.index[move.origin], "to": scenario.index[move.destination], "load": move.load}
            | {"depart": _minute(move.depart), "arrive": _minute(move.arrive)}
            | ({"awaits": awaited.get((tour.driver, move.depart))} if move.is_wait else {})
            | ({"path": list(map(place, path))} if (path := bends.get((move.origin, move.destination))) else {})
            for move in tour.moves
        ]

    return {
        "kind": positions.kind,
        "colours": _COLOURS,
        "shiftStart": shift_start_minutes(scenario),
        "finish": _minute(max([1e-3, *(tour.finish for tour in tours)])),
        "stations": [
            _station(station, played, place(positions.points[station.id]), is_depot=station.id == scenario.depot)
            for station in scenario.stations
        ],
        "drivers": [
            {"number": tour.driver, "colour": palette.driver_colour(tour.driver), "moves": moves(tour)}
            for tour in sorted(tours, key=lambda tour: tour.driver)
        ],
        "streets": ways.background(scenario, positions),
        "streetsCredit": "Streets © OpenStreetMap contributors" if background_streets(scenario) else "",
    }


def _station(station: Station, played: Replay, at: Point, *, is_depot: bool) -> dict[str, Any]:
    levels = played.stock[station.id]
    return {
        **{"name": station.label, "label": shortened(station.label, 22), "at": at, "depot": is_depot},
        **{"capacity": station.capacity, "start": station.start, "target": station.target},
        "room": station.capacity or max(1, station.target, *(cars for _, cars in levels)),
        "times": [_minute(time) for time, _ in levels[1:]],
        "stock": [cars for _, cars in levels[1:]],
    }


def _minute(time: float) -> float:
    return round(time, 4)


def _near_meridian(east: float) -> Callable[[Point], Point]:
    """Takes longitudes the short way round, for a city on the date line."""
    return lambda point: (point[0], point[1] + 360 * round((east - point[1]) / 360))
