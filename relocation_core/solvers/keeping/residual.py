"""The job that held tours leave to the other drivers, as a scenario of its own.

At a station, the others' *gain* is what they have left there so far, less what they have taken. A residual station
allows the gains in a window around 0, and wants the night to end with a gain that puts the real one in its range.
"""

import dataclasses
import math
from collections import Counter
from dataclasses import dataclass

from relocation_core.model.driver import CrewMember
from relocation_core.model.replay import replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.solvers.keeping.held import Held, derived, drives_of

_Window = tuple[int, float]


@dataclass(frozen=True)
class Residual:
    """Driver n of `scenario` is the real `drivers[n - 1]`.

    A plan for it fits with the held tours as it is, unless it calls at a station in `shared`: there the order of the
    calls matters, and waiting may or may not put them in order.
    """

    scenario: Scenario
    drivers: tuple[int, ...]
    shared: frozenset[str] = frozenset()


def residual_of(scenario: Scenario, held: Held) -> Residual:
    """The vehicles and the room that the held tours need at any time are reserved for them all night."""
    stock = replay_tours(held.night, held.tours).stock
    levels = [[cars for _, cars in stock[station.id]] for station in scenario.stations]
    safe = [
        (-min(counts), station.limit - max(counts)) for station, counts in zip(scenario.stations, levels, strict=True)
    ]
    for whole_range in (False, True):  # the second, if what is left of the ranges cannot hold the fleet
        rows = list(zip(scenario.stations, levels, safe, strict=True))
        windows = [_widened(window, station, counts[-1], whole_range=whole_range) for station, counts, window in rows]
        stations = [
            _shifted(station, counts[-1], wide) for (station, counts, _), wide in zip(rows, windows, strict=True)
        ]
        shared = frozenset(s.id for s, window, wide in zip(stations, safe, windows, strict=True) if window != wide)
        residual = _for_the_others(scenario, held, stations, shared)
        fleet = sum(residual.scenario.evening_stock.values())
        if sum(s.least for s in stations) <= fleet <= sum(s.most for s in stations):
            break
    return residual


def relaxation_of(scenario: Scenario, held: Held) -> Residual:
    """Allows whatever the others could do with the held tours at any timing, so that its bounds hold for them.

    They may take every vehicle that a held tour ever brings to a station, and fill the place of each that leaves.
    """
    brought, taken = Counter[str](), Counter[str]()
    for driver in held.night.on_duty:
        brought[driver.start_at] += driver.load
    for move in (move for tour in held.tours for move in drives_of(tour)):
        brought[move.destination] += move.load
        taken[move.origin] += move.load
    stations = [
        _shifted(s, s.start + brought[s.id] - taken[s.id], (-s.start - brought[s.id], s.limit - s.start + taken[s.id]))
        for s in scenario.stations
    ]
    return _for_the_others(scenario, held, stations, frozenset(+brought + taken))


def _widened(window: _Window, station: Station, ends_with: int, *, whole_range: bool) -> _Window:
    """So that it takes in 0, and some or all of the gains that bring the station into its range."""
    least, most = station.least - ends_with, station.most - ends_with
    return min(0, window[0], least if whole_range else most), max(0, window[1], most if whole_range else least)


def _shifted(station: Station, ends_with: int, window: _Window) -> Station:
    """The station as the others see it, if the held tours alone leave it with `ends_with`."""
    if ends_with == station.start and window == (-station.start, station.limit - station.start):
        return station
    start, room = -window[0], window[1] - window[0]
    least, target, most = (
        int(min(max(0, start + cars - ends_with), room)) for cars in (station.least, station.target, station.most)
    )
    capacity = None if math.isinf(room) else int(room)
    return dataclasses.replace(
        station, start=start, capacity=capacity, target=target, target_min=least, target_max=most
    )


def _for_the_others(scenario: Scenario, held: Held, stations: list[Station], shared: frozenset[str]) -> Residual:
    others = tuple(number for number in range(1, scenario.drivers + 1) if number not in held.drivers)
    crew = [scenario.crew[n - 1] if n <= len(scenario.crew) else CrewMember() for n in others] if scenario.crew else []
    return Residual(derived(scenario, stations=stations, drivers=len(others), crew=crew, demand=None), others, shared)
