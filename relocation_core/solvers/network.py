"""A scenario as the arrays that solvers work on."""

import math
from collections.abc import Iterable
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from relocation_core.model.cost import Rates
from relocation_core.model.driver import Driver
from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Leg, Route
from relocation_core.model.travel import Edges, Floats, Ints, Matrices, blocks
from relocation_core.solvers.open_hours import OpenHours
from relocation_core.solvers.working_time import work_within

_DENSE_PATHS = 300  # up to this many stations, pass-throughs are sought among all direct ways
_NEAR_WAYS = 30  # beyond it, among each station's nearest
_DIRECT_ONLY = 1000  # beyond this, only if many direct ways are missing
BY_LENGTH = Rates(per_km=1)


class Team(NamedTuple):
    """The drivers, by their `numbers`, who have the same terms. `start` and `end` are station indices.

    The *work clock* stands still during breaks and waits. On it, the shift ends at `done_by`.
    """

    numbers: tuple[int, ...]
    start: int
    end: int
    convoy: int
    begins: float
    until: float
    load: int
    must_drive: bool
    worked: float
    done_by: float


class Network:
    """`lengths` and `durations` are those of direct moves, without handling. `horizon` may be infinite.

    A plan's *price* is its cost at `rates`. Those are the scenario's if cost is the objective, and else the price is
    the length. If the rates have a `per_customer`, the objective is value, and `worth` prices each car unserved.
    `stock` is `start` and what is aboard the drivers who set out from a station. On balance a station
    gives from `must_give` to `may_give` cars, negative if it gets some; `surplus` is the end of that range nearer 0.
    """

    def __init__(self, scenario: Scenario, rates: Rates = BY_LENGTH) -> None:
        self.scenario, self.rates = scenario, rates
        self.size = len(scenario.stations)
        self.depot = scenario.index[scenario.depot]
        self.lengths, self.durations = scenario.matrices
        self.handling = float(scenario.handling_time)
        self.is_metric = not isinstance(scenario.travel, Matrices)
        rows = [(s.start, scenario.evening_stock[s.id], s.least, s.most) for s in scenario.stations]
        self.start, self.stock, self.least, self.most = np.array(rows, dtype=np.int64).T.copy()
        self.must_give, self.may_give = self.stock - self.most, self.stock - self.least
        self.surplus = np.clip(0, self.must_give, self.may_give)
        self.priority = np.array([s.priority for s in scenario.stations], dtype=float)
        self.by_value, self.worth = rates.per_customer is not None, (rates.per_customer or 0.0) * self.priority
        fleet = int(self.stock.sum())
        self.limit = np.array([min(s.limit, fleet) for s in scenario.stations], dtype=np.int64)
        self._cheapest: dict[object, tuple[Floats, Floats]] = {}
        self.teams = self._teams()
        self.team_of = {number: team for team in self.teams for number in team.numbers}
        self.bases = np.unique(np.array([(team.start, team.end) for team in self.teams], dtype=np.int64))
        self.drivers = len(self.team_of)
        self.convoy = max((team.convoy for team in self.teams), default=1)  # the largest
        self.horizon = max((team.until for team in self.teams), default=0.0)  # the latest
        self.done_by = max((team.done_by for team in self.teams), default=0.0)
        self.visits = -(-np.abs(self.surplus) // self.convoy)  # the fewest calls that each station needs

    def _teams(self) -> list[Team]:
        """Drivers who cannot even get to their end in time, or are past a break, are left out unless they must."""
        alike: dict[object, list[Driver]] = {}
        rule = self.scenario.breaks
        for driver in self.scenario.on_duty:
            alike.setdefault(driver.terms, []).append(driver)
        teams = []
        for drivers in alike.values():
            one, numbers = drivers[0], tuple(driver.number for driver in drivers)
            start, end = self.scenario.index[one.start_at], self.scenario.index[one.end_at]
            way = 0.0 if start == end else self.cheapest_from(start, self.durations)[end]
            done_by = one.begins + work_within(rule, one.until - one.begins, one.worked) if rule else one.until
            is_able = math.isfinite(way) and one.begins + way <= done_by + INSTANT
            if one.must_drive or (is_able and not (rule and one.worked > rule.after + INSTANT)):
                terms = (one.convoy_capacity, one.begins, one.until, one.load, one.must_drive, one.worked, done_by)
                teams.append(Team(numbers, start, end, *terms))
        return teams

    @cached_property
    def prices(self) -> Floats:
        """Of direct moves: their length and duration at `rates`."""
        return self.priced(self.lengths, self.durations)

    def priced(self, lengths: Floats, durations: Floats) -> Floats:
        if self.rates == BY_LENGTH:
            return lengths
        lengths, durations = np.broadcast_arrays(lengths, durations)
        prices = np.empty(lengths.shape)
        with np.errstate(invalid="ignore"):
            for rows in blocks(len(lengths)) if lengths.ndim else [...]:
                price = self.rates.per_km * lengths[rows] + self.rates.per_minute * durations[rows]
                prices[rows] = np.where(np.isinf(lengths[rows]), np.inf, price)
        return prices

    @cached_property
    def quickest_out(self) -> Floats:
        """The earliest time at which a driver can be at each station, by any way."""
        times = {(team.start, team.begins) for team in self.teams}
        return self._least(begins + self.cheapest_from(start, self.durations) for start, begins in times)

    @cached_property
    def quickest_back(self) -> Floats:
        """How long before `done_by` a driver has to leave each station on the work clock, at the least."""
        times = {(team.end, self.done_by - team.done_by if math.isfinite(self.done_by) else 0.0) for team in self.teams}
        return self._least(early + self.cheapest_from(end, self.durations.T) for end, early in times)

    def _least(self, times: Iterable[Floats]) -> Floats:
        return reduce(np.minimum, times, np.full(self.size, np.inf))

    def cheapest_from(self, origin: int, costs: Floats) -> Floats:
        """The cheapest way from one station to each. `costs` must never change, since the answer is kept."""
        key = (origin, costs.ctypes.data, costs.strides)
        if key not in self._cheapest:
            self._cheapest[key] = self.cheapest_after(costs[origin].copy(), costs), costs  # it keeps its address
        return self._cheapest[key][0].copy()

    def cheapest_after(self, best: Floats, costs: Floats) -> Floats:
        """Lower `best`, the cost of getting to each station by one move, by going on through others."""
        changed = np.flatnonzero(np.isfinite(best)) if not self.is_metric else np.empty(0, dtype=np.int64)
        while len(changed):  # Bellman-Ford on the dense matrix, which spares a sparse copy of it
            before = best.copy()
            if costs.flags.f_contiguous and len(changed) > self.size / 8:  # a transpose is quicker read by columns
                for rows in blocks(self.size):
                    best[rows] = (best + costs.T[rows]).min(axis=1)
            else:
                for via in changed:
                    np.minimum(best, best[via] + costs[via], out=best)
            changed = np.flatnonzero(best < before)
        return best

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """The direct moves that some tour could make within the horizon, and between two breaks."""
        usable, rule = np.empty(self.durations.shape, dtype=bool), self.scenario.breaks
        for rows in blocks(self.size):
            round_trip = self.quickest_out[rows, None] + self.durations[rows] + self.quickest_back
            usable[rows] = np.isfinite(round_trip) & (round_trip <= self.done_by + INSTANT)
            usable[rows] &= self.durations[rows] <= rule.after + INSTANT if rule else True
        np.fill_diagonal(usable, False)
        return usable

    @cached_property
    def essential(self) -> NDArray[np.bool_]:
        """Usable moves of which every other is a chain of the same length and duration: the road graph, if any."""
        travel = self.scenario.travel
        if not isinstance(travel, Edges) or self.scenario.stop_time > 0:
            return self.usable
        tails, heads, weights = travel.links(self.scenario.stations)
        arcs = np.zeros_like(self.usable)
        arcs[tails, heads] = weights <= self.lengths[tails, heads] * (1 + 1e-12)
        return arcs & self.usable

    @cached_property
    def is_symmetric(self) -> bool:
        return self.is_metric or all(np.array_equal(matrix, matrix.T) for matrix in (self.lengths, self.durations))

    @cached_property
    def length_step(self) -> float:
        """A number of which every plan's length is a multiple, or 0."""
        return common_step(self.lengths)

    @cached_property
    def time_step(self) -> float:
        """A number of which every time is a multiple in a plan that waits no longer than it has to, or 0."""
        step, scenario = common_step(self.durations), self.scenario
        times = [time for driver in scenario.on_duty for time in (driver.begins, driver.worked)]
        times += [scenario.breaks.after, scenario.breaks.minutes] if scenario.breaks else []
        times += [end for closed in scenario.closures.values() for period in closed for end in period]
        return step and common_step(np.array([[step, self.handling, *times]]))

    @cached_property
    def hours(self) -> OpenHours | None:
        """None if no station closes."""
        return OpenHours(self.scenario) if self.scenario.closures else None

    @cached_property
    def ways(self) -> "Ways":
        """The ways that heuristics drive: the shortest, unless they leave a station out of reach."""
        ways = Ways(self, by_time=False)
        times = (t.begins + ways.durations[t.start] + ways.durations[:, t.end] for t in self.teams)
        finishes = zip(times, self.teams, strict=True)
        fits = self._least(np.where(finish <= team.done_by + INSTANT, 0.0, np.inf) for finish, team in finishes) == 0
        too_slow = not fits[[*np.flatnonzero(self.surplus), *(t.start for t in self.teams if t.must_drive)]].all()
        return Ways(self, by_time=True) if too_slow and not self.is_metric else ways


class Ways:
    """One way between each two stations: the direct move, or a better chain that passes through others."""

    def __init__(self, network: Network, *, by_time: bool) -> None:
        self.lengths, self.durations = network.lengths, network.durations
        self.indirect: NDArray[np.bool_] | None = None
        if network.is_metric or (network.size > _DIRECT_ONLY and _has_few_holes(network)):
            return
        if rule := network.scenario.breaks:  # a longer move has to be broken at a station on the way
            is_short = self.durations <= rule.after + INSTANT
            self.lengths, self.durations = (np.where(is_short, each, np.inf) for each in (self.lengths, self.durations))
        costs = self.durations if by_time else self.lengths
        cheapest, self.before = csgraph.dijkstra(_graph(costs), return_predecessors=True)
        lengths, durations = (_sum_along(self.before, matrix) for matrix in (self.lengths, self.durations))
        self.indirect = cheapest < costs * (1 - 1e-12)
        if not by_time and math.isfinite(network.horizon):
            self.indirect &= durations <= self.durations
        self.lengths = np.where(self.indirect, lengths, self.lengths)
        self.durations = np.where(self.indirect, durations, self.durations)

    def route(self, start: int, legs: Iterable[tuple[int, int]]) -> Route:
        """Turn (station, load on the way there) pairs into direct moves from `start`."""
        route: list[Leg] = []
        at = start
        for to, load in legs:
            if to == at:
                continue
            path = [to]
            if self.indirect is not None and self.indirect[at, to]:
                while (previous := int(self.before[at, path[-1]])) != at:
                    path.append(previous)
            route += (Leg(station, load) for station in reversed(path))
            at = to
        return route


def _has_few_holes(network: Network) -> bool:
    """Whether the direct moves will do: they join nearly all stations, and the bases with all that need a call."""
    is_open, called = np.isfinite(network.lengths), np.union1d(np.flatnonzero(network.surplus), network.bases)
    with_bases = np.ix_(network.bases, called)
    return bool(is_open.mean() > 0.95 and is_open[with_bases].all() and is_open.T[with_bases].all())


def without_idle_stops(network: Network, start: int, route: Route) -> Route:
    """Drive straight past the stations where nothing happens, where that is neither longer nor slower."""
    kept: list[Leg] = []
    for leg in route:
        if kept and kept[-1].load == leg.load:
            path = (kept[-2].to if len(kept) > 1 else start, kept[-1].to, leg.to)
            if all(
                matrix[path[0], path[2]] <= sum(matrix[step] for step in pairwise(path)) * (1 + 1e-12)
                for matrix in (network.lengths, network.durations)
            ):
                kept.pop()
                if path[0] == path[2]:
                    continue
        kept.append(Leg(leg.to, leg.load))
    return kept


def common_step(matrix: Floats) -> float:
    """The largest number with up to two decimals that divides every finite cell, or 0."""
    step = 0
    for rows in blocks(len(matrix)):
        hundredths = matrix[rows][np.isfinite(matrix[rows])] * 100
        if np.abs(hundredths - hundredths.round()).max() > 1e-7:
            return 0.0
        if step != 1:
            step = np.gcd.reduce(hundredths.round().astype(np.int64), initial=step)
    return float(step) / 100


def nearest(costs: Floats, count: int) -> Ints:
    """For each row, the columns of its `count` smallest cells, smallest first."""
    count = min(count, costs.shape[1])
    found = []
    for rows in blocks(len(costs)):
        block = costs[rows]
        columns = np.argpartition(block, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(block, columns, axis=1), axis=1, kind="stable")
        found.append(np.take_along_axis(columns, order, axis=1))
    return np.concatenate(found)


def near_pairs(costs: Floats, count: int) -> NDArray[np.bool_]:
    """Mark the `count` cheapest cells of each row and of each column."""
    marked = np.zeros(costs.shape, dtype=bool)
    np.put_along_axis(marked, nearest(costs, count), True, axis=1)
    np.put_along_axis(marked.T, nearest(costs.T, count), True, axis=1)
    return marked


def _graph(costs: Floats) -> csr_array:
    kept = np.isfinite(costs)
    if len(costs) > _DENSE_PATHS:
        kept &= near_pairs(costs, _NEAR_WAYS)
    tails, heads = np.nonzero(kept)
    return csr_array((costs[tails, heads], (tails, heads)), shape=costs.shape)


def _sum_along(before: Ints, costs: Floats) -> Floats:
    """Add up `costs` along every path of a predecessor matrix, by pointer doubling."""
    size = len(before)
    origins, columns = np.arange(size)[:, None], np.arange(size)[None, :]
    ancestor = np.where(before < 0, origins, before)
    total = costs[ancestor, columns]
    while (ancestor != origins).any():
        total = total + np.take_along_axis(total, ancestor, axis=1)
        ancestor = np.take_along_axis(ancestor, ancestor, axis=1)
    return total
