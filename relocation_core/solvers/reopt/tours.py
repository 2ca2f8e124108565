"""Tours built by cheapest insertion of requests."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.plan import INSTANT
from relocation_core.model.timing import Route, Routes, finish_alone, handled
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network
from relocation_core.solvers.open_hours import OpenHours
from relocation_core.solvers.reopt.pairing import Request, balance
from relocation_core.solvers.reopt.timeline import Timeline, Times, times_of

_FAR = 1e13  # stands for "no way", and keeps sums finite
_START, _END = -1, -2
_TRIES = 3  # places in a tour that get a timetable, before a parcel is given up there


class Stops(NamedTuple):
    """All tours end to end, each from a `request` of _START to one of _END. A gap leads from one stop to the next.

    A request has a pickup and a drop. Cars that are aboard at the start are dropped at the end, or by a lone drop.
    """

    station: Ints
    taken: Ints
    request: Ints
    tour: Ints


class Score(NamedTuple):
    """Less is better. `breaches` counts the tours and stations that break a rule."""

    breaches: int
    shortfall: float
    price: float


class PairedTours:
    """Under breaks or closed hours, places are ranked by estimates. One is taken only if its tour can be timed."""

    def __init__(self, network: Network) -> None:
        self.network, ways = network, network.ways
        self.lengths, self.durations = np.minimum(ways.lengths, _FAR), np.minimum(ways.durations, _FAR)
        prices = network.priced(ways.lengths, ways.durations)
        self.prices = self.lengths if prices is ways.lengths else np.minimum(prices, _FAR)
        self.drivers = sorted(network.team_of)
        teams = [network.team_of[driver] for driver in self.drivers]
        rows = [(team.start, team.end, team.convoy, team.load, team.must_drive) for team in teams]
        self.starts, self.ends, self.convoys, self.aboard, self.must_drive = np.array(rows, dtype=np.int64).T
        self.shifts = np.array([min(team.done_by - team.begins + INSTANT / 2, _FAR / 2) for team in teams])
        self.call_in = network.rates.per_driver + self.prices[self.starts, self.ends]
        self.requests_made = 0
        self.needs_timetables = bool(network.scenario.breaks or network.hours)
        self._minutes_of = lru_cache(8 * len(teams))(self._time)
        self._times_of = lru_cache(8 * len(teams))(self._estimate)
        self.stops = Stops(
            np.column_stack([self.starts, self.ends]).ravel(),
            np.column_stack([np.zeros_like(self.aboard), -self.aboard]).ravel(),
            np.tile([_START, _END], len(teams)),
            np.arange(len(teams)).repeat(2),
        )

    def traffic(self) -> tuple[Ints, Ints]:
        """The cars that each station gives, and those that it receives."""
        station, taken, size = self.stops.station, self.stops.taken, self.network.size
        given = np.bincount(station, np.maximum(taken, 0), size).astype(np.int64)
        return given, given - np.bincount(station, taken, size).astype(np.int64)

    def score(self) -> Score:
        network, stops, (given, received) = self.network, self.stops, self.traffic()
        drives, times = self._drives(), self._times()
        is_late = times > self.shifts
        if self.needs_timetables:
            times = np.array([self._minutes_of(*self._key(tour)) for tour in range(len(times))])
            is_late = times == _FAR
        breaches = (
            (drives & is_late).sum()  # leaving a stop out can slow a tour down
            + (self._loads() > self.convoys[stops.tour]).sum()
            + (received > network.limit - network.start).sum()
        )
        shortfall = network.priority @ np.abs(balance(network, given, received).needs)
        cost = network.rates.cost(drives.sum(), times[drives].sum(), self._totals(self.lengths)[drives].sum())
        return Score(int(breaches), round(float(shortfall), 6), float(cost.total))

    def routes(self) -> Routes:
        return {self.drivers[tour]: self._route(*self._key(tour)) for tour in np.flatnonzero(self._drives()).tolist()}

    def _key(self, tour: int) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
        """The tour, its stations, and the cars taken at each."""
        own = slice(*np.searchsorted(self.stops.tour, [tour, tour + 1]))
        return tour, tuple(self.stops.station[own].tolist()), tuple(self.stops.taken[own].tolist())

    def _route(self, tour: int, station: tuple[int, ...], taken: tuple[int, ...]) -> Route:
        loads = self.aboard[tour] + np.cumsum(taken[:-1])
        return self.network.ways.route(station[0], zip(station[1:], loads.tolist(), strict=True))

    def _time(self, tour: int, station: tuple[int, ...], taken: tuple[int, ...]) -> float:
        """Its minutes with waits and breaks, or _FAR if it cannot keep the rules."""
        team, route = self.network.team_of[self.drivers[tour]], self._route(tour, station, taken)
        finish = finish_alone(self.network.scenario, self.drivers[tour], route) if route else team.begins
        return min(finish - team.begins, _FAR) if finish <= team.until + INSTANT / 2 else _FAR

    def _estimate(self, hours: OpenHours, tour: int, station: tuple[int, ...], taken: tuple[int, ...]) -> Times:
        return times_of(self.network, hours, self.drivers[tour], np.array(station), np.array(taken))

    def _timeline(self) -> Timeline | None:
        if not (hours := self.network.hours):
            return None
        times = np.hstack([self._times_of(hours, *self._key(tour)) for tour in range(len(self.drivers))])
        return Timeline(hours, self.durations, self.stops.station, Times(*times))

    def remove_near(self, centre: int, count: int) -> None:
        """Take out the requests of the `count` stops nearest to a station."""
        stops, served = self.stops, self.stops.request >= 0
        near = np.argsort(self.lengths[centre, stops.station[served]], kind="stable")[:count]
        kept = ~np.isin(stops.request, stops.request[served][near])
        self.stops = Stops(*(column[kept] for column in stops))
        self._drop_the_rest_at_the_ends()

    def _drop_the_rest_at_the_ends(self) -> None:
        stops = self.stops
        rest = self.aboard + np.bincount(stops.tour, stops.taken).astype(np.int64)
        stops.taken[stops.request == _END] -= rest

    def unload(self, noise: Floats) -> None:
        """Drop the cars aboard where they do most good, and among such stations where price × `noise` is least."""
        for tour in np.flatnonzero(self.aboard).tolist():
            while self._unload_some(tour, noise):
                continue

    def _unload_some(self, tour: int, noise: Floats) -> bool:
        network, stops = self.network, self.stops
        places = np.flatnonzero(stops.tour == tour)
        if not (rest := -stops.taken[places[-1]]):
            return False
        given, received = self.traffic()
        received[self.ends[tour]] -= rest
        needs, _, slack = balance(network, given, received)
        room = balance(network, given, received, in_range=False).room
        fitting = np.where(slack > 0, np.where(needs < 0, np.minimum(slack, -needs), slack), room)
        harm = network.priority * np.where(slack > 0, -1.0 * (needs < 0), 1.0)
        before, after = stops.station[places[:-1]], stops.station[places[1:]]
        price, time = (
            costs[before] + costs[:, after].T - costs[before, after][:, None] for costs in (self.prices, self.durations)
        )
        spare_time = max(self.shifts[tour] - self._times()[tour], 0.0)
        gaps, stations = np.nonzero((time <= spare_time) & (fitting > 0))
        ranked = np.lexsort((price[gaps, stations] * noise[stations], harm[stations] * noise[stations]))[: 10 * _TRIES]
        return any(
            self._add([places[gap] + 1], [station], [-min(rest, fitting[station])], tour)
            for gap, station in zip(gaps[ranked], stations[ranked], strict=True)
        )

    def insert(self, request: Request) -> int:
        """Route as many of the request's cars as fit, and return how many."""
        moved, parcel = 0, self.network.convoy
        while (parcel := min(parcel, request.cars - moved)) > 0:
            if self._insert_parcel(request._replace(cars=parcel)):
                moved += parcel
            else:
                parcel //= 2
        return moved

    def _insert_parcel(self, parcel: Request) -> bool:
        origin, destination, cars = parcel
        tour = self.stops.tour[:-1]
        fits = (self.stops.request[:-1] != _END) & (self._loads()[:-1] + cars <= self.convoys[tour])
        spare_time = (self.shifts - self._times() - 2 * cars * self.network.handling)[tour]
        call_in = np.where(self._drives(), 0.0, self.call_in)[tour] if self.call_in.any() else 0.0
        pickup, drop, both = self._detours(self.prices, origin, destination)
        pickup_time, drop_time, both_time = self._detours(self.durations, origin, destination)
        handling, wage = cars * self.network.handling, self.network.rates.per_minute
        if timeline := self._timeline():
            delay = timeline.delay([origin], handling)
            pickup = np.where(np.isfinite(delay), pickup, np.inf)

        # The cheapest pickup before each gap, within a run of gaps of one tour that all have room.
        follows = fits & np.concatenate([[False], fits[:-1]])
        order = np.argsort(pickup, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        offset = np.cumsum(~follows) * len(order)
        earlier = np.concatenate([[0], order[np.minimum.accumulate(rank - offset) + offset][:-1]])
        apart = np.where(follows & (pickup_time[earlier] + drop_time <= spare_time), pickup[earlier] + drop, np.inf)
        together = np.where(fits & (both_time <= spare_time), both, np.inf)
        if timeline:
            delay = timeline.delay([destination], handling, timeline.carried_on(delay, earlier))
            apart += timeline.wages(delay, pickup_time[earlier] + drop_time + 2 * handling, wage)
            together += timeline.wages(timeline.delay([origin, destination], handling), both_time + 2 * handling, wage)

        for gap in _cheapest(np.minimum(apart, together) + call_in, tour):
            places = [1 + (earlier[gap] if apart[gap] < together[gap] else gap), 1 + gap]
            if self._add(places, [origin, destination], [cars, -cars], int(tour[gap])):
                return True
        return False

    def _add(self, places: list[int], stations: list[int], taken: list[int], tour: int) -> bool:
        """Unless the tour then has no timetable."""
        self.requests_made += 1
        before, table = self.stops, np.array(self.stops)
        for place, station, cars in reversed(list(zip(places, stations, taken, strict=True))):
            table = np.hstack([table[:, :place], [[station], [cars], [self.requests_made], [tour]], table[:, place:]])
        self.stops = Stops(*table)
        if sum(taken):
            self._drop_the_rest_at_the_ends()
        if self.needs_timetables and self._minutes_of(*self._key(tour)) == _FAR:
            self.stops = before
        return self.stops is not before

    def _loads(self) -> Ints:
        """On leaving each stop."""
        return self.stops.taken.cumsum() + self.aboard.cumsum()[self.stops.tour]

    def _drives(self) -> NDArray[np.bool_]:
        """Whether each tour is driven: it must be, or has work away from its start."""
        stops = self.stops
        works = (stops.request >= 0) & (stops.station != self.starts[stops.tour])
        return self.must_drive + np.bincount(stops.tour, works) > 0

    def _totals(self, costs: Floats) -> Floats:
        station = self.stops.station
        driven = np.where(self.stops.request[:-1] == _END, 0.0, costs[station[:-1], station[1:]])
        return np.bincount(self.stops.tour[:-1], driven).astype(float)

    def _times(self) -> Floats:
        times = self._totals(self.durations)
        if self.network.handling:
            times += self.network.handling * np.bincount(self.stops.tour[:-1], handled(self.stops.taken))
        return times

    def _detours(self, costs: Floats, origin: int, destination: int) -> tuple[Floats, Floats, Floats]:
        """For each gap, what it costs to call at the origin, at the destination, and at both."""
        before, after = self.stops.station[:-1], self.stops.station[1:]
        direct = costs[before, after]
        reach, leave = costs[before, origin] - direct, costs[destination, after]
        return (
            reach + costs[origin, after],
            costs[before, destination] - direct + leave,
            reach + costs[origin, destination] + leave,
        )


def _cheapest(prices: Floats, tour: Ints) -> Iterator[int]:
    """The gaps that have a price, from the lowest, and only a few of each tour."""
    tries = Counter[int]()
    while np.isfinite(prices[gap := int(prices.argmin())]):
        yield gap
        tries[tour[gap]] += 1
        prices[gap if tries[tour[gap]] < _TRIES else tour == tour[gap]] = np.inf
