"""After a mishap, a way to end the night that keeps the rules: room for what is aboard, and time to get home."""

import math
from collections.abc import Mapping

import numpy as np

from relocation_core.model.plan import Move
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Leg, Route
from relocation_core.replanning.whereabouts import Position
from relocation_core.solvers.network import Network, Ways


class WaysOut:
    """Hands out the free places of the stations, each once, so that the ways hold whatever their order in time."""

    def __init__(self, scenario: Scenario, stock: Mapping[str, int]) -> None:
        self.scenario = scenario
        self.ways = Ways(Network(scenario), by_time=True)
        self.room = np.array([s.limit - stock[s.id] for s in scenario.stations], dtype=float).clip(min=0)

    def park(self, position: Position) -> bool:
        """Take a driver who stops work on to the nearest station with room for their load. False if there is none."""
        here = self.scenario.index[position.station]
        there = self._book(position.load, self.ways.durations[here])
        for leg in [] if there is None else self.ways.route(here, [(there, position.load)]):
            station, depart = self.scenario.stations[leg.to].id, position.free
            position.free += float(self.scenario.matrices[1][self.scenario.index[position.station], leg.to])
            position.done.append(Move(position.station, station, depart, position.free, position.load))
            position.station = station
        return there is not None

    def home(self, position: Position) -> tuple[Route, float]:
        """The quickest way to the driver's end past room for their load, and when it ends."""
        here, end = self.scenario.index[position.station], self.scenario.index[position.driver.end_at]
        durations, load, stops = self.ways.durations, position.load, list[tuple[int, int]]()
        while load and self.room.any():
            detours = durations[here] + durations[:, end]
            for part in (load, 1):
                if (there := self._book(part, detours)) is not None:
                    break
            if there is None:
                break
            stops.append((there, load))
            more = int(min(load - part, self.room[there]))
            self.room[there] -= more
            here, load = there, load - part - more
        here = self.scenario.index[position.station]
        route: list[Leg] = list(self.ways.route(here, [*stops, (end, load)]))
        path = [here, *(leg.to for leg in route)]
        minutes = float(self.scenario.matrices[1][path[:-1], path[1:]].sum()) if route else 0.0
        return route, position.free + minutes + (self.scenario.handling_time * position.load if route else 0)

    def _book(self, count: int, minutes: np.ndarray) -> int | None:
        possible = np.where(self.room >= count, minutes, math.inf)
        if math.isinf(possible[best := int(possible.argmin())]):
            return None
        self.room[best] -= count
        return best
