"""Capacity and connectivity cuts.

On balance, a set S of stations must send out Σ must_give cars, or get −Σ may_give, at most L with each pass of the
largest convoy. If one of its stations is out of range and no driver starts inside, somebody has to come. As many
drivers leave a set as enter it, but for those who start on one side and end on the other. So direction plays no
part here: a cut bounds *half of all passes across the border*, which with closed tours is the drivers who enter.
Such cuts rule isolated cycles out, and raise the bound far above that of the plain flows.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.tabu_search import SITE, TRIAL, Scratch, Sets, Support, keep_distinct, search_sets
from relocation_core.solvers.network import Network

_STEPS, _CONVOYS = (40, 200), 6  # most trials take enough steps to pass the need of so many convoys
_BROKEN, _NEXT_TO_NONE = 0.02, 0.004  # of a driver


class Cut(NamedTuple):
    """Half of the passes across the border of `inside` are at least `drivers`: a multiple of ½."""

    inside: NDArray[np.bool_]
    drivers: float


def members_of(sets: Sequence[Ints], size: int) -> csr_array:
    """Sets × stations."""
    stations, starts = np.concatenate([np.empty(0, np.int64), *sets]), np.cumsum([0, *map(len, sets)])
    return csr_array((np.ones(len(stations)), stations, starts), shape=(len(sets), size))


def drivers_across(network: Network, members: csr_array | NDArray[np.bool_]) -> Floats:
    """Half of the passes that every complete plan has at the border of each set, with or without bases in it."""
    by_station = np.column_stack([network.must_give, network.may_give, network.surplus != 0]).astype(float)
    bases = np.zeros((network.size, len(network.bases)))
    bases[network.bases, np.arange(len(network.bases))] = 1
    within, has_base = members @ by_station, members @ bases > 0
    without, teams = by_station.sum(axis=0) - within, network.teams
    starts, ends = (has_base[:, np.searchsorted(network.bases, [t[i] for t in teams])] for i in (1, 2))
    counts = np.array([len(team.numbers) for team in teams])
    sure = counts * np.array([team.must_drive for team in teams])
    passes = (starts != ends) @ sure
    for side, other, begin, end in ((within, without, starts, ends), (without, within, ~starts, ~ends)):
        cars = np.maximum(side[:, 0], -other[:, 1]).clip(min=0)  # that leave this side
        leaving = np.maximum(np.ceil(cars / network.convoy), (other[:, 2] > 0) & begin.all(axis=1))
        stay_out, come_in = (begin & ~end) @ counts, (end & ~begin) @ sure
        passes = np.maximum(passes, (leaving + (leaving - stay_out).clip(min=0) + come_in) * (leaving > 0))
    return np.asarray(passes / 2)


def cut_around(network: Network, inside: NDArray[np.bool_]) -> Cut:
    return Cut(inside, float(drivers_across(network, inside[None])[0]))


class Separator:
    """Finds cuts that a flow breaks. A flow is the `drivers` on real moves from `tails` to `heads`, either way.

    Sets are sought for stations that give from `must_give` to `may_give` cars, at first the network's.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.must_give, self.may_give = network.must_give, network.may_give
        self.random = np.random.default_rng(0)
        self.noise = self.random.random(1024)
        self.recent: list[Ints] = []
        needs = np.abs(network.surplus[network.surplus != 0]).clip(max=network.convoy)
        self.steps = int(np.clip(_CONVOYS * network.convoy * len(needs) / (needs.sum() or 1), *_STEPS))
        starts = np.array([team.start for team in network.team_of.values()], dtype=np.int64)
        self.bases = np.bincount(starts, minlength=network.size)
        self.depot = int(self.bases.argmax())
        one_way = [(team.end, team.start, len(team.numbers)) for team in network.teams if team.start != team.end]
        self.returns = np.array(one_way, dtype=np.int64).reshape(-1, 3).T

    def cut_around(self, inside: NDArray[np.bool_]) -> Cut:
        return cut_around(self.network, inside)

    def isolated(self, tails: Ints, heads: Ints, drivers: Floats) -> list[Ints]:
        """The parts of the flow that have work to do, and that no driver reaches from a base."""
        _, part = csgraph.connected_components(self._graph(tails, heads, drivers), directed=False)
        cut_off = np.setdiff1d(part[self.network.surplus != 0], part[self.bases > 0])
        return [np.flatnonzero(part == label) for label in cut_off]

    def overloaded(self, tails: Ints, heads: Ints, drivers: Floats) -> list[Cut]:
        """Cuts that a whole-numbered flow breaks. If there are none and tours are closed, it can carry all cars."""
        if parts := self.isolated(tails, heads, drivers):
            return [self.cut_around(inside) for inside in members_of(parts, self.network.size).toarray() > 0]
        links, is_exact = self.closed_graph(tails, heads, drivers), np.array_equal(self.must_give, self.may_give)
        for supply in (self.must_give,) if is_exact else (self.must_give, -self.may_give):
            if (stranded := self._stranded(links, supply)).any():
                return [self.cut_around(stranded != stranded[self.depot])]
        return []

    def _stranded(self, graph: csr_array, supply: Ints) -> NDArray[np.bool_]:
        """The stations that cannot get rid of their supply, by a maximum flow in half cars."""
        network, links = self.network, graph.tocoo()
        stations, source, sink = np.arange(network.size), network.size, network.size + 1
        rows = np.concatenate([links.row, np.where(supply > 0, source, stations)])
        columns = np.concatenate([links.col, np.where(supply > 0, stations, sink)])
        halves = np.concatenate([np.rint(2 * links.data) * network.convoy, 2 * np.abs(supply)])
        room = csr_array((np.minimum(halves, 2**30).astype(np.int32), (rows, columns)), shape=(sink + 1, sink + 1))
        return source_side(room, source, sink)[:source]

    def violated(self, tails: Ints, heads: Ints, drivers: Floats, *, most: int, trials: int) -> list[Cut]:
        """Up to `most` cuts that the flow breaks, the worst first. The search sets out from those of the last call."""
        self.recent = self.lacking(tails, heads, drivers, most=most, trials=trials, known=self.recent)
        inside = members_of(self.recent, self.network.size).toarray() > 0
        return list(map(Cut, inside, drivers_across(self.network, inside).tolist()))

    def lacking(
        self, tails: Ints, heads: Ints, drivers: Floats, *, most: int, trials: int, known: Sequence[Ints]
    ) -> list[Ints]:
        """Up to `most` sets that too few drivers enter. Trials set out from single stations, and from `known` sets."""
        size, random = self.network.size, self.random
        graph = self.closed_graph(tails, heads, np.where(drivers > _NEXT_TO_NONE, drivers, 0))
        sites = np.zeros(size, SITE)
        sites["degree"], sites["must"], sites["may"] = graph.sum(axis=1), self.must_give, self.may_give
        sites["needy"] = ((self.must_give > 0) | (self.may_give < 0)) - (size + 1) * (self.bases > 0)
        stations = np.setdiff1d(np.flatnonzero(sites["degree"]), self.depot)
        if not len(stations):
            return []
        seeds = [known[i] for i in random.integers(len(known), size=trials // 2)] if known else []
        seeds = members_of([*seeds, *random.choice(stations, (trials - len(seeds), 1))], size)
        sets = Sets(seeds.indptr.astype(np.int64), seeds.indices.astype(np.int64))
        plans = self._trials(seeds)
        found = Sets(np.zeros(trials + 1, np.int64), np.empty(seeds.nnz + (plans["steps"] + 1).sum(), np.int64))
        scratch = Scratch(np.empty(size, np.int64), np.empty(size + plans["steps"].max() + 1, np.int64), self.noise)
        links = (graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data)
        totals = (-int(self.must_give.sum()), int(self.may_give.sum()))
        search_sets(Support(*links, sites, *totals, self.depot, int(self.network.convoy)), plans, sets, found, scratch)
        hits = np.flatnonzero(np.diff(found.starts))
        order = hits[np.argsort(-plans["lacking"][hits] / np.diff(found.starts)[hits] ** 0.25)][: 6 * most].copy()
        count = keep_distinct(
            found, order, np.zeros((size, most), np.uint8), np.zeros(most, np.int64), np.zeros(most, np.int32)
        )
        return [np.sort(found.stations[found.starts[i] : found.starts[i + 1]]) for i in order[:count]]

    def _trials(self, seeds: csr_array) -> NDArray[np.void]:
        """Each has a random temper. One from a single station grows first, and may seek the other sign."""
        count, random, is_single = seeds.shape[0], self.random, np.diff(seeds.indptr) == 1
        trials = np.zeros(count, TRIAL)
        trials["steps"] = (np.where(random.random(count) < 0.05, 4, 1) * self.steps).clip(max=4 * self.network.size)
        trials["growing"], trials["tenure"] = (
            random.integers(trials["steps"]) * is_single,
            random.integers(3, 11, count),
        )
        has_surplus = seeds @ (self.must_give + self.may_give) + random.uniform(-0.5, 0.5, count) > 0
        trials["sign"] = np.where(has_surplus != (is_single & (random.random(count) < 0.3)), 1, -1)
        trials["rounding"] = random.uniform(0, 0.8, count)
        trials["lean"] = (1 - trials["rounding"]) * random.uniform(0, 2.5, count).clip(max=1)
        trials["noise"], trials["lacking"] = random.uniform(0, 0.15, count), _BROKEN
        return trials

    def closed_graph(self, tails: Ints, heads: Ints, drivers: Floats) -> csr_array:
        """The flow, with a way back from the end to the start for every driver who may end elsewhere."""
        ends, starts, counts = self.returns
        return self._graph(np.append(tails, ends), np.append(heads, starts), np.append(drivers, counts))

    def _graph(self, tails: Ints, heads: Ints, drivers: Floats) -> csr_array:
        used = drivers > 1e-6
        ends = (np.concatenate([tails[used], heads[used]]), np.concatenate([heads[used], tails[used]]))
        return csr_array((np.tile(drivers[used] / 2, 2), ends), shape=(self.network.size,) * 2)


def source_side(room: csr_array, source: int, sink: int) -> NDArray[np.bool_]:
    """The smallest side of a minimum cut that holds the source."""
    left = csr_array((room - csgraph.maximum_flow(room, source, sink).flow) > 0)
    return np.isin(np.arange(room.shape[0]), csgraph.breadth_first_order(left, source, return_predecessors=False))
