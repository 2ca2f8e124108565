"""After a mishap, a way to end the night that keeps the rules: open places for what is aboard, and time to get home."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT, Move, Tour
from relocation_core.model.rules import stations_are_open
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import stops_from_tour
from relocation_core.model.timing import Leg, Route, routes_from_tours, tours_from_routes
from relocation_core.model.travel import Floats
from relocation_core.replanning.whereabouts import Position
from relocation_core.solvers.network import Network, Ways, without_idle_stops


def without_closed_stops(scenario: Scenario, tours: Sequence[Tour]) -> dict[int, Route]:
    """The routes without their work at closed stations. Later stops take or drop that many fewer."""
    routes, network = routes_from_tours(scenario, tours), Network(scenario)
    for tour in tours:
        stops, load, legs = stops_from_tour(scenario, tour), scenario.driver(tour.driver).load, []
        missed = [stop for stop in stops if any(stations_are_open(scenario, [stop]))]
        for stop, leg in zip(stops, routes[tour.driver], strict=False):
            if stop.taken and stop not in missed:
                load = (max if stop.taken > 0 else min)(load, stop.load_out)
            legs.append(Leg(leg.to, load))
        if missed:
            routes[tour.driver] = without_idle_stops(network, scenario.index[stops[0].station], legs)
    return routes


class WaysOut:
    """Hands out the free places of the stations, each once, so that the ways hold whatever their order in time."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.ways = Ways(Network(scenario), by_time=True)
        self.room = np.array([s.limit - s.start for s in scenario.stations], dtype=float)

    def park(self, position: Position) -> bool:
        """Take a driver on to the nearest open station with room for their load. False if there is none."""
        here, unloading = self.scenario.index[position.station], position.load * self.scenario.handling_time
        is_open = self._are_open(position.free + self.ways.durations[here] - unloading, 2 * unloading)
        if (there := self._nearest(position.load, np.where(is_open, self.ways.durations[here], math.inf))) is None:
            return False
        self.room[there] -= position.load
        for leg in self.ways.route(here, [(there, position.load)]):
            station, depart = self.scenario.stations[leg.to].id, position.free
            position.free += float(self.scenario.matrices[1][self.scenario.index[position.station], leg.to])
            position.detour.append(Move(position.station, station, depart, position.free, position.load))
            position.station = station
        return True

    def home(self, position: Position) -> tuple[Route, float]:
        """The quickest way to the driver's end past room for their load, and when it ends.

        What no open station has room for is taken along to the end.
        """
        scenario, driver, rule = self.scenario, self.scenario.driver(position.driver.number), self.scenario.breaks
        start, end = scenario.index[position.station], scenario.index[position.driver.end_at]
        here, load, stops, time = start, position.load, list[tuple[int, int]](), position.free
        while load:
            arrivals, unloading = time + self.ways.durations[here], load * scenario.handling_time
            is_open = self._are_open(arrivals, unloading + (rule.minutes if rule else 0))
            is_open[here] &= not rule or driver.worked + unloading <= rule.after + INSTANT  # it comes before a break
            minutes = np.where(is_open, self.ways.durations[here] + self.ways.durations[:, end], math.inf)
            if (there := self._nearest(load, minutes)) is None and (there := self._nearest(1, minutes)) is None:
                break
            stops.append((there, load))
            count = int(min(load, self.room[there]))
            self.room[there] -= count
            here, load, time = there, load - count, arrivals[there] + count * scenario.handling_time
        self.room[end] -= load
        route = self.ways.route(start, [*stops, (end, load)])
        tours = tours_from_routes(scenario, {driver.number: route}, wait_for="nothing")
        return route, tours[0].finish if tours else position.free

    def _are_open(self, times: Floats, minutes: float) -> NDArray[np.bool_]:
        """For each station, whether it is open for so many `minutes` from its item of `times` on."""
        is_open = np.ones(len(times), dtype=bool)
        for key, closed in self.scenario.closures.items():
            time = times[self.scenario.index[key]]
            is_open[self.scenario.index[key]] = first_open(closed, time, minutes) == time
        return is_open

    def _nearest(self, room: int, minutes: Floats) -> int | None:
        possible = np.where(self.room >= room, minutes, math.inf)
        return int(possible.argmin()) if math.isfinite(possible.min()) else None
