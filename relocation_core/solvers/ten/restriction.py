"""The restricted time-expanded network of a part: a node for each call that may be made, at the plan's own times."""

import copy
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network, near_pairs
from relocation_core.solvers.ten.expansion import Node, Prices, TimedArc, off_duty
from relocation_core.solvers.ten.model import Change
from relocation_core.solvers.ten.parts import Call, Calls, Part

_OPEN_PERIODS, _OTHER_PERIODS = 3, 2  # in which a free station gets a node; in open ones the plan calls at a free one
_NEIGHBOURS = 4


class Period(NamedTuple):
    """On the way from `first` to `last`, a driver may call at any of the `nodes`."""

    first: Node
    last: Node
    nodes: list[Node]


def restrict(whole: Network, calls: Calls, part: Part, random: np.random.Generator) -> "Restriction":
    restriction = (_Joining if part.joins else _Inserting)(whole, calls, part, random)
    restriction.build(calls, whole.ways.lengths)
    return restriction


class Restriction:
    """`network` is the night that the other drivers leave to the part's, and `given` is what they do to the stocks.

    Times are in instants. The plan itself drives the arcs in `used`, and `taken` holds its cars for every node.
    """

    def __init__(self, whole: Network, calls: Calls, part: Part, random: np.random.Generator) -> None:
        self.part, self.random, self.ways, scenario = part, random, whole.ways, whole.scenario
        self.given: list[Change] = [
            (scenario.index[driver.start_at], _instant(driver.begins), driver.load) for driver in scenario.on_duty
        ]
        moved = np.zeros(whole.size, dtype=np.int64)
        for driver in calls.keys() - set(part.drivers):
            for number, call in enumerate(calls[driver]):
                change = -call.taken - (0 if number else whole.team_of[driver].load)
                self.given.append((call.station, _instant(call.minute), change))
                moved[call.station] += change
        alike: dict[object, list[int]] = {}
        for driver in part.drivers:
            team = whole.team_of[driver]
            alike.setdefault(team if part.joins and not team.load else driver, []).append(driver)
        self.network = with_needs(whole, whole.must_give + moved, whole.may_give + moved)
        self.network.teams = [whole.team_of[each[0]]._replace(numbers=tuple(each)) for each in alike.values()]
        self.network.team_of = {driver: team for team in self.network.teams for driver in team.numbers}
        self.network.convoy = max(team.convoy for team in self.network.teams)
        self.taken: dict[Node, int] = {}
        self.prices: Prices = {}
        self.periods: list[Period] = []
        self.used: list[TimedArc] = []

    def build(self, calls: Calls, apart: Floats) -> None:
        raise NotImplementedError

    @property
    def stations(self) -> list[int]:
        return sorted({node.station for node in self.taken})

    def minutes(self, tail: Node, head: Node) -> float:
        return float(self.ways.durations[tail.station, head.station]) if tail.station != head.station else 0.0

    def _node(self, team: int, call: Call) -> Node:
        time = _instant(call.minute)
        while (node := Node(team, call.station, time)) in self.taken:
            time += 1
        self.taken[node] = call.taken
        return node

    def _add_shift(self, first: Node, last: Node) -> None:
        self.prices[TimedArc(off_duty(first.team), first)] = self.network.rates.per_driver
        self.prices[TimedArc(last, off_duty(last.team))] = 0.0

    def _add(self, tail: Node, head: Node) -> None:
        rates = self.network.rates
        if math.isfinite(length := self.ways.lengths[tail.station, head.station]):
            self.prices[TimedArc(tail, head)] = rates.per_km * length + rates.per_minute * self.minutes(tail, head)


class _Inserting(Restriction):
    """Each driver is a team. Their calls at stations that are not free keep their order, and bound the periods."""

    def build(self, calls: Calls, apart: Floats) -> None:
        callers = Counter(call.station for driver in self.part.drivers for call in calls.get(driver, ()))
        for team, driver in enumerate(self.part.drivers):
            shift = list(self._periods(team, calls.get(driver) or self._round_trip(team)))
            self.periods += shift
            self._add_shift(shift[0].first, shift[-1].last)
            for first, last, nodes in shift:
                path = [TimedArc(*ends) for ends in pairwise((first, *nodes, last))]
                self.used += path if driver in calls else []
                for tail, head in (*path, *pairwise(nodes[::-1]), (first, last)):
                    self._add(tail, head)
            for before, after in pairwise(shift):  # a call may be passed by, if the station can do without it
                if callers[station := after.first.station] > 1 or not self.network.surplus[station]:
                    for tail in (before.first, *before.nodes[-1:]):
                        for head in (*after.nodes[:1], after.last):
                            self._add(tail, head)
        self._place_free_stations(calls)
        for first, last, nodes in self.periods:
            for node in nodes:
                self._add(first, node)
                self._add(node, last)
            stations = [node.station for node in nodes]
            for a, b in np.argwhere(near_pairs(apart[np.ix_(stations, stations)], _NEIGHBOURS + 1)) if nodes else ():
                if a != b:
                    self._add(nodes[a], nodes[b])

    def _round_trip(self, index: int) -> list[Call]:
        """For an idle driver: a shift long enough to call at any free station."""
        team, durations = self.network.teams[index], self.ways.durations
        trips = durations[team.start, self.part.free] + durations[self.part.free, team.end]
        ends = team.begins + trips.max(where=np.isfinite(trips), initial=0)
        return [Call(team.start, team.begins, 0), Call(team.end, ends, 0)]

    def _periods(self, team: int, calls: Sequence[Call]) -> Iterator[Period]:
        first, *rest = (self._node(team, call) for call in calls)
        nodes: list[Node] = []
        for node in rest:
            if node != rest[-1] and node.station in self.part.free and all(node.station != n.station for n in nodes):
                nodes.append(node)
            else:
                yield Period(first, node, nodes)
                first, nodes = node, []

    def _place_free_stations(self, calls: Calls) -> None:
        """Each gets a node in the periods in which it is the smallest detour."""
        lengths, durations = self.ways.lengths, self.ways.durations
        firsts, lasts = np.array([(period.first.station, period.last.station) for period in self.periods]).T
        is_open = np.array([bool(p.nodes) or self.part.drivers[p.first.team] not in calls for p in self.periods])
        for station in self.part.free:
            detours = lengths[firsts, station] + lengths[station, lasts] - lengths[firsts, lasts].clip(max=1e300)
            ranked = np.argsort((detours + 1e-9) * self.random.uniform(1, 1.5, len(detours)))
            ranked = ranked[np.isfinite(detours[ranked])]
            for number in (*ranked[is_open[ranked]][:_OPEN_PERIODS], *ranked[~is_open[ranked]][:_OTHER_PERIODS]):
                first, last, nodes = self.periods[number]
                if all(node.station != station for node in (first, last, *nodes)):
                    out, on = durations[first.station, station], durations[station, last.station]
                    time = first.time + (last.time - first.time) * out / (out + on or 1)
                    nodes.append(self._node(first.team, Call(station, time * INSTANT, 0)))


class _Joining(Restriction):
    """A team's night is one period, with a node for every call of the part's drivers."""

    def build(self, calls: Calls, apart: Floats) -> None:
        inner = [(driver, call) for driver in self.part.drivers for call in calls[driver][1:-1]]
        owners, stations = np.array([(driver, call.station) for driver, call in inner]).T
        links, may_end = self._links(owners, stations, apart)
        for index, team in enumerate(self.network.teams):
            first = self._node(index, calls[team.numbers[0]][0])
            last = self._node(index, max((calls[driver][-1] for driver in team.numbers), key=lambda end: end.minute))
            nodes = [self._node(index, call) for _, call in inner]
            self.periods.append(Period(first, last, nodes))
            self._add_shift(first, last)
            self._add(first, last)
            for driver in team.numbers:
                called = (nodes[number] for number in np.flatnonzero(owners == driver))
                self.used += (TimedArc(*ends) for ends in pairwise((first, *called, last)))
            for number in may_end:
                self._add(first, nodes[number])
                self._add(nodes[number], last)
            for a, b in links:
                self._add(nodes[a], nodes[b])

    def _links(self, owners: Ints, stations: Ints, apart: Floats) -> tuple[Ints, Ints]:
        """The plan's moves both ways, and near ones among the calls at and beside the cuts. And where tours may end."""
        follows = np.eye(len(owners), k=1, dtype=bool) & (owners[:, None] == owners)
        linked, is_cut = follows | follows.T, np.isin(stations, self.part.free)
        is_loose = is_cut | linked[is_cut].any(axis=0)
        may_end, among = is_loose | (linked.sum(axis=1) < 2), np.ix_(is_loose, is_loose)
        differ = stations[:, None] != stations
        noisy = apart[np.ix_(stations, stations)] * self.random.uniform(1, 1.5, linked.shape)
        linked[among] |= near_pairs(np.where(differ & ~linked, noisy, np.inf)[among], int(self.random.integers(2, 5)))
        return np.argwhere(linked & differ | follows), np.flatnonzero(may_end)


def with_needs(network: Network, must_give: Ints, may_give: Ints) -> Network:
    """A copy for the cuts and the model, in which the stations have to give other numbers of cars."""
    changed = copy.copy(network)
    changed.must_give, changed.may_give, changed.surplus = must_give, may_give, np.clip(0, must_give, may_give)
    return changed


def _instant(minute: float) -> int:
    return round(minute / INSTANT)
