"""How long drives take, and the times of routes. `solvers/search/timing.py` is the compiled twin."""

import heapq
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT, Move, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.travel import Floats, Ints

_MAX_POSTPONEMENTS = 60


class Leg(NamedTuple):
    """A drive to the station with index `to`, leading `load` cars, setting out no earlier than `not_before`."""

    to: int
    load: int
    not_before: float = 0.0


Route = Sequence[Leg]  # sets out from its driver's start; no leg goes to where the driver already is
Routes = Mapping[int, Route]  # by the driver's number


def handled(taken: Ints) -> Ints:
    """For each drive between stops that take `taken` cars (negative: drop), the cars whose handling is part of it.

    A drive pays for loading at its origin and unloading at its destination; the first also for what it leaves behind.
    """
    counts: Ints = taken[:-1].clip(min=0) - taken[1:].clip(max=0)
    counts[:1] -= taken[:1].clip(max=0)
    return counts


def taken_along(aboard: int, loads: Sequence[int]) -> Ints:
    """What a driver takes at each stop, given the loads of the drives between them."""
    along = np.array([aboard, *loads, 0], dtype=np.int64)
    return along[1:] - along[:-1]


def measure_drives(scenario: Scenario, origins: Ints, destinations: Ints, counts: Ints) -> tuple[Floats, Floats]:
    """The length and the whole duration of drives between station indices, in which `counts` cars are handled."""
    lengths, durations = scenario.legs(origins, destinations)
    return lengths, durations + scenario.handling_time * counts


def path_of(scenario: Scenario, driver: int, route: Route) -> list[int]:
    return [scenario.index[scenario.driver(driver).start_at], *(leg.to for leg in route)]


def drive_times(scenario: Scenario, driver: int, route: Route) -> list[float]:
    path = np.array(path_of(scenario, driver, route))
    counts = handled(taken_along(scenario.driver(driver).load, [leg.load for leg in route]))
    return list(measure_drives(scenario, path[:-1], path[1:], counts)[1].tolist()) if route else []


def routes_from_tours(scenario: Scenario, tours: Sequence[Tour]) -> dict[int, Route]:
    return {t.driver: [Leg(scenario.index[m.destination], m.load) for m in t.moves if not m.is_wait] for t in tours}


def tours_from_routes(
    scenario: Scenario, routes: Routes, *, wait_for: Literal["nothing", "cars", "cars and room"] = "cars and room"
) -> tuple[Tour, ...] | None:
    """Time the routes, with no more waiting than `wait_for` demands. An empty one gives no tour. Shifts may overrun.

    A pickup waits until enough cars are there. A drop waits for room, at the last stop where its cars can stand.
    Returns None if the drivers wait for each other in a circle, or no waiting makes room.
    """
    loaded = {driver.number for driver in scenario.on_duty if driver.load}  # their cars arrive, route or no route
    driven = {n: routes.get(n, ()) for n in sorted({*routes, *loaded}) if routes.get(n) or n in loaded}
    night = _Night(scenario, driven, minds_cars=wait_for != "nothing")
    for _ in range(_MAX_POSTPONEMENTS + len(routes)):
        if not night.simulate():
            return None
        if wait_for != "cars and room" or not night.overflows:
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

    def __init__(self, scenario: Scenario, routes: Routes, *, minds_cars: bool) -> None:
        self.scenario, self.routes, self.minds_cars = scenario, routes, minds_cars
        self.places = {driver: path_of(scenario, driver, route) for driver, route in routes.items()}
        self.release = {driver: [leg.not_before for leg in route] for driver, route in routes.items()}
        self.durations = {driver: drive_times(scenario, driver, route) for driver, route in routes.items()}

    def simulate(self) -> bool:
        """Run the night once. False if some driver never gets their cars."""
        self.stock = [station.start for station in self.scenario.stations]
        self.departures: dict[int, list[float]] = {driver: [] for driver in self.routes}
        self.present: defaultdict[int, list[int]] = defaultdict(list)
        self.overflows: list[_Overflow] = []
        self.open: dict[int, _Overflow] = {}
        self.last_bringer: dict[int, tuple[int, int]] = {}
        # An event is (time, driver, arrives): an arrival, or else the end of an imposed wait.
        self.events = sorted((self.scenario.driver(driver).begins, driver, True) for driver in self.routes)
        while self.events:
            self._play_instant(self.events[0][0])
        return all(len(self.departures[driver]) == len(route) for driver, route in self.routes.items())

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
        return self.routes[driver][leg - 1].load if leg else self.scenario.driver(driver).load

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
        for driver, holds in held.items():
            leg = len(self.departures[driver])
            load = self.routes[driver][leg].load
            if (load - holds <= free or not self.minds_cars) and self.release[driver][leg] <= time:
                free -= load - holds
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
        if first.end is None or first.leg < 0 or only_by_coming_back:
            return False
        self.release[first.driver][first.leg] = first.end - self.durations[first.driver][first.leg]
        return True

    def tours(self) -> tuple[Tour, ...]:
        ids = [station.id for station in self.scenario.stations]
        tours = []
        for driver, route in self.routes.items():
            moves, time = [], self.scenario.driver(driver).begins
            for i, leg in enumerate(route):
                here, depart = ids[self.places[driver][i]], self.departures[driver][i]
                if depart > time + INSTANT / 100:
                    moves.append(Move(here, here, time, depart, min(self._load_in(driver, i), leg.load)))
                    time = depart
                moves.append(Move(here, ids[leg.to], time, time + self.durations[driver][i], leg.load))
                time = moves[-1].arrive
            tours.append(Tour(driver, tuple(moves)))
        return tuple(tour for tour in tours if tour.moves)
