"""Give untimed routes their times, with no more waiting than cars and room demand."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT, Move, Tour
from relocation_core.model.scenario import Scenario

_MAX_POSTPONEMENTS = 60


class Leg(NamedTuple):
    """A drive to the station with index `to`, leading `load` cars, setting out no earlier than `not_before`."""

    to: int
    load: int
    not_before: float = 0.0


Route = Sequence[Leg]  # sets out from the depot; no leg goes to where the driver already is


def route_from_tour(scenario: Scenario, tour: Tour) -> list[Leg]:
    return [Leg(scenario.index[move.destination], move.load) for move in tour.moves if not move.is_wait]


def tours_from_routes(
    scenario: Scenario, routes: Sequence[Route], *, mind_room: bool = True
) -> tuple[Tour, ...] | None:
    """Time the routes; route i goes to driver i + 1, and an empty one gives no tour. The horizon is not minded.

    A pickup waits until enough cars are there. A drop waits for room, at the last stop where its cars can stand.
    Returns None if the drivers wait for each other in a circle, or no waiting makes room.
    """
    night = _Night(scenario, routes)
    for _ in range(_MAX_POSTPONEMENTS + len(routes)):
        if not night.simulate():
            return None
        if not mind_room or not night.overflows:
            return night.tours()
        if not night.postpone():
            return None
    return None


@dataclass
class _Overflow:
    """Too many cars at a station since `driver` ended leg `leg`, until `end` when `relief` took some away."""

    driver: int
    leg: int
    end: float | None = None
    relief: set[tuple[int, int]] = field(default_factory=set)


class _Night:
    """An event simulation in which only missing cars hold a driver up; a lack of room is noted for `postpone`."""

    def __init__(self, scenario: Scenario, routes: Sequence[Route]) -> None:
        self.scenario, self.routes = scenario, routes
        depot = scenario.index[scenario.depot]
        self.places = [[depot, *(leg.to for leg in route)] for route in routes]
        self.release = [[leg.not_before for leg in route] for route in routes]
        origins = np.array([place for places in self.places for place in places[:-1]], dtype=np.int64)
        destinations = np.array([leg.to for route in routes for leg in route], dtype=np.int64)
        durations = iter(scenario.legs(origins, destinations)[1].tolist() if len(origins) else ())
        self.durations = [[next(durations) for _ in route] for route in routes]

    def simulate(self) -> bool:
        """Run the night once. False if some driver never gets their cars."""
        self.stock = [station.start for station in self.scenario.stations]
        self.departures: list[list[float]] = [[] for _ in self.routes]
        self.present: defaultdict[int, list[int]] = defaultdict(list)
        self.overflows: list[_Overflow] = []
        self.open: dict[int, _Overflow] = {}
        self.last_bringer: dict[int, tuple[int, int]] = {}
        # An event is (time, driver, arrives): an arrival, or else the end of an imposed wait.
        self.events = [(0.0, driver, True) for driver, route in enumerate(self.routes) if route]
        while self.events:
            self._play_instant(self.events[0][0])
        return all(len(done) == len(route) for done, route in zip(self.departures, self.routes, strict=True))

    def _play_instant(self, now: float) -> None:
        takers: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
        arrivals: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        while self.events and self.events[0][0] <= now + INSTANT / 4:
            time, driver, arrives = heapq.heappop(self.events)
            leg = len(self.departures[driver])
            place = self.places[driver][leg]
            if arrives:
                self._arrive(driver, leg, time)
                arrivals[place].append((driver, leg))
            takers[place] |= self._let_go(place, time)
        for place, left in takers.items():
            for driver, leg in arrivals[place]:
                kept = self.routes[driver][leg].load if (driver, leg) in left else 0
                if self._load_in(driver, leg) > kept:
                    self.last_bringer[place] = (driver, leg - 1)
            self._note_overflow(place, now, left)

    def _load_in(self, driver: int, leg: int) -> int:
        return self.routes[driver][leg - 1].load if leg else 0

    def _arrive(self, driver: int, leg: int, time: float) -> None:
        place = self.places[driver][leg]
        self.stock[place] += self._load_in(driver, leg)
        if leg < len(self.routes[driver]):
            self.present[place].append(driver)
            if self.release[driver][leg] > time:
                heapq.heappush(self.events, (self.release[driver][leg], driver, False))

    def _let_go(self, place: int, time: float) -> set[tuple[int, int]]:
        """Send off every driver here who has their cars, without touching those that others still lead."""
        held = {}
        for driver in self.present[place]:
            leg = len(self.departures[driver])
            held[driver] = min(self._load_in(driver, leg), self.routes[driver][leg].load)
        free = self.stock[place] - sum(held.values())
        left = set()
        for driver, own in held.items():
            leg = len(self.departures[driver])
            load = self.routes[driver][leg].load
            if load - own <= free and self.release[driver][leg] <= time:
                free -= load - own
                self.stock[place] -= load
                self.present[place].remove(driver)
                self.departures[driver].append(time)
                heapq.heappush(self.events, (time + self.durations[driver][leg], driver, True))
                left.add((driver, leg))
        return left

    def _note_overflow(self, place: int, now: float, left: set[tuple[int, int]]) -> None:
        too_full = self.stock[place] > self.scenario.stations[place].limit
        if too_full and place not in self.open:
            self.open[place] = _Overflow(*self.last_bringer[place])
            self.overflows.append(self.open[place])
        elif not too_full and place in self.open:
            overflow = self.open.pop(place)
            overflow.end, overflow.relief = now, left

    def postpone(self) -> bool:
        """Make the driver behind the first overflow arrive when there is room. False if that cannot help."""
        first = self.overflows[0]
        only_by_coming_back = all(driver == first.driver and leg > first.leg + 1 for driver, leg in first.relief)
        if first.end is None or only_by_coming_back:
            return False
        self.release[first.driver][first.leg] = first.end - self.durations[first.driver][first.leg]
        return True

    def tours(self) -> tuple[Tour, ...]:
        ids = [station.id for station in self.scenario.stations]
        tours = []
        for driver, route in enumerate(self.routes):
            moves, time = [], 0.0
            for i, leg in enumerate(route):
                here, depart = ids[self.places[driver][i]], self.departures[driver][i]
                if depart > time + INSTANT / 100:
                    moves.append(Move(here, here, time, depart, min(self._load_in(driver, i), leg.load)))
                    time = depart
                moves.append(Move(here, ids[leg.to], time, time + self.durations[driver][i], leg.load))
                time = moves[-1].arrive
            if moves:
                tours.append(Tour(driver + 1, tuple(moves)))
        return tuple(tours)
