"""After a mishap, a way to end the night that keeps the rules: room for what is aboard, and time to get home."""

import math

import numpy as np

from relocation_core.model.plan import Move
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Route
from relocation_core.model.travel import Floats
from relocation_core.replanning.whereabouts import Position
from relocation_core.solvers.network import Network, Ways


class WaysOut:
    """Hands out the free places of the stations, each once, so that the ways hold whatever their order in time."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.ways = Ways(Network(scenario), by_time=True)
        self.room = np.array([s.limit - s.start for s in scenario.stations], dtype=float)

    def park(self, position: Position) -> bool:
        """Take a driver who stops work on to the nearest station with room for their load. False if there is none."""
        here = self.scenario.index[position.station]
        if (there := self._nearest(position.load, self.ways.durations[here])) is None:
            return False
        self.room[there] -= position.load
        for leg in self.ways.route(here, [(there, position.load)]):
            station, depart = self.scenario.stations[leg.to].id, position.free
            position.free += float(self.scenario.matrices[1][self.scenario.index[position.station], leg.to])
            position.detour.append(Move(position.station, station, depart, position.free, position.load))
            position.station = station
        return True

    def home(self, position: Position) -> tuple[Route, float]:
        """The quickest way to the driver's end past room for their load, and when it ends."""
        start, end = self.scenario.index[position.station], self.scenario.index[position.driver.end_at]
        here, load, stops = start, position.load, list[tuple[int, int]]()
        while load:
            minutes = self.ways.durations[here] + self.ways.durations[:, end]
            if (there := self._nearest(load, minutes)) is None and (there := self._nearest(1, minutes)) is None:
                break
            stops.append((there, load))
            count = int(min(load, self.room[there]))
            self.room[there] -= count
            here, load = there, load - count
        if not (route := self.ways.route(start, [*stops, (end, load)])):
            return route, position.free
        path = [start, *(leg.to for leg in route)]
        driving = float(self.scenario.matrices[1][path[:-1], path[1:]].sum())
        return route, position.free + driving + self.scenario.handling_time * position.load

    def _nearest(self, room: int, minutes: Floats) -> int | None:
        possible = np.where(self.room >= room, minutes, math.inf)
        return int(possible.argmin()) if math.isfinite(possible.min()) else None
