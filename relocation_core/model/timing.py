"""How long drives take, and the times of routes. `solvers/search/timing.py` is the compiled twin."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT, Move, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.timetable import Drive, Timetable
from relocation_core.model.travel import Floats, Ints

_MAX_POSTPONEMENTS = 60


class Leg(NamedTuple):
    """A drive to the station with index `to`, leading `load` cars, setting out no earlier than `not_before`.

    A route whose legs say whether each `has_break` is driven as on a sheet: with those breaks, whatever is closed.
    """

    to: int
    load: int
    not_before: float = 0.0
    has_break: bool | None = None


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
    Handling waits for a closed station to open, and breaks are placed. Unless the drivers wait for room, these two
    rules give way if a route cannot keep them, and the replay then says so.
    Returns None if the drivers wait for each other in a circle, no waiting makes room, or a station has closed.
    """
    loaded = {driver.number for driver in scenario.on_duty if driver.load}  # their cars arrive, route or no route
    driven = {n: routes.get(n, ()) for n in sorted({*routes, *loaded}) if routes.get(n) or n in loaded}
    night = _Night(scenario, driven, wait_for)
    found = [night.timed()]
    if scenario.breaks and night.has_held_up:  # a break in mid-tour may be what keeps another driver waiting
        found.append(_Night(scenario, driven, wait_for, late_breaks=True).timed())

    def delay(tours: tuple[Tour, ...]) -> tuple[bool, float]:
        is_late = any(tour.finish > scenario.driver(tour.driver).until + INSTANT for tour in tours)
        return is_late, round(sum(tour.finish for tour in tours), 6)

    if scenario.closures and night.has_held_up and all(tours is None or delay(tours)[0] for tours in found):
        found.append(_Night(scenario, driven, wait_for, waits_empty=True).timed())  # a load that waits takes room
    return min((tours for tours in found if tours is not None), key=delay, default=None)


def finish_alone(scenario: Scenario, driver: int, route: Route) -> float:
    """When a route is sure to end that needs no other driver's cars or room. Infinite if no times are found."""
    drives = _drives(scenario, driver, route, waits_empty=True)
    times = Timetable(scenario.driver(driver), scenario.breaks, drives, [0.0] * len(route)).times(late_breaks=False)
    return times.finish if times else math.inf


def _drives(scenario: Scenario, driver: int, route: Route, *, waits_empty: bool) -> list[Drive]:
    """Whether a load may wait is judged by this driver's own calls. The night's simulation sees to the others'."""
    stations = [scenario.stations[i] for i in path_of(scenario, driver, route)]
    aboard, drives, gone = scenario.driver(driver).load, [], Counter[str]()
    taken = taken_along(aboard, [leg.load for leg in route]).tolist()
    for i, minutes in enumerate(drive_times(scenario, driver, route)):
        here, there = stations[i : i + 2]
        loaded, unloaded = max(0, taken[i]) if i else abs(taken[i]), max(0, -taken[i + 1])
        closed = [scenario.closures.get(s.id, ()) if cars else () for s, cars in ((here, loaded), (there, unloaded))]
        has_room = not waits_empty and here.start - gone[here.id] + aboard <= here.limit
        may_wait = has_room or aboard <= max(0, -taken[i])
        handling = scenario.handling_time
        drives.append(Drive(minutes, loaded * handling, unloaded * handling, closed[0], closed[1], may_wait))
        gone[here.id], aboard = gone[here.id] + taken[i], route[i].load
    return drives


@dataclass
class _Overflow:
    """Too many cars at a station since `driver` ended leg `leg`, until `end` when `relief` took some away."""

    driver: int
    leg: int
    end: float | None = None
    relief: set[tuple[int, int]] = field(default_factory=set)


class _Night:
    """An event simulation in which only missing cars hold a driver up; a lack of room is noted for `postpone`."""

    def __init__(
        self, scenario: Scenario, routes: Routes, wait_for: str, *, late_breaks: bool = False, waits_empty: bool = False
    ) -> None:
        self.scenario, self.routes, self.late_breaks = scenario, routes, late_breaks
        self.minds_cars, self.minds_room = wait_for != "nothing", wait_for == "cars and room"
        self.places = {driver: path_of(scenario, driver, route) for driver, route in routes.items()}
        self.release = {driver: [leg.not_before for leg in route] for driver, route in routes.items()}
        self.durations = {driver: drive_times(scenario, driver, route) for driver, route in routes.items()}
        # Under closed periods or breaks, each driver's timetable says when they are `due` to leave.
        has_rules = scenario.breaks or scenario.closures
        self.drives = {
            n: _drives(scenario, n, r, waits_empty=waits_empty)
            for n, r in routes.items()
            if has_rules and r and r[0].has_break is None
        }
        self.breaks = {n: tuple(i for i, leg in enumerate(route) if leg.has_break) for n, route in routes.items()}
        for driver, leg in ((driver, leg) for driver, legs in self.breaks.items() for leg in legs):
            self.durations[driver][leg] += scenario.break_minutes
        self.due, self.has_held_up = dict(self.release), False

    def timed(self) -> tuple[Tour, ...] | None:
        changed = list(self.drives)
        for _ in range(_MAX_POSTPONEMENTS + len(self.routes)):
            if not all(map(self._set_timetable, changed)) or not self.simulate():
                return None
            changed = [driver for driver in self.drives if self._was_held_up(driver)]
            if not changed and not (self.minds_room and self.overflows):
                return self.tours()
            self.has_held_up = True
            if not changed:
                if not self.postpone():
                    return None
                changed = [self.overflows[0].driver] if self.overflows[0].driver in self.drives else []
        return None

    def _set_timetable(self, driver: int) -> bool:
        rule, drives = self.scenario.breaks, self.drives[driver]
        tries = [(rule, drives)]
        if not self.minds_room:
            unheeding = [drive._replace(origin_closed=(), destination_closed=()) for drive in drives]
            tries += [(rule, unheeding), (None, unheeding)]
        timetables = (Timetable(self.scenario.driver(driver), *each, self.release[driver]) for each in tries)
        if times := next(filter(None, (each.times(late_breaks=self.late_breaks) for each in timetables)), None):
            pause = self.scenario.break_minutes
            self.due[driver], self.breaks[driver] = times.departures, times.breaks
            self.durations[driver] = [drive.minutes + pause * (i in times.breaks) for i, drive in enumerate(drives)]
        return times is not None

    def _was_held_up(self, driver: int) -> bool:
        """Whether they left later than due, for lack of cars. Their timetable then has to allow for those waits."""
        ready, was_held_up = self.scenario.driver(driver).begins, False
        for leg, left in enumerate(self.departures[driver]):
            if left > max(ready, self.due[driver][leg]) + INSTANT / 4:
                self.release[driver][leg], was_held_up = left, True
            ready = left + self.durations[driver][leg]
        return was_held_up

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
            if self.due[driver][leg] > time:
                heapq.heappush(self.events, (self.due[driver][leg], driver, False))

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
            if (load - holds <= free or not self.minds_cars) and self.due[driver][leg] <= time:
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
                arrive = time + self.durations[driver][i]
                moves.append(Move(here, ids[leg.to], time, arrive, leg.load, i in self.breaks[driver]))
                time = moves[-1].arrive
            tours.append(Tour(driver, tuple(moves)))
        return tuple(tour for tour in tours if tour.moves)
