"""Capacity and connectivity cuts.

On balance, a set S of stations must send out Σ must_give cars, or get −Σ may_give, at most L with each pass of the
largest convoy. If one of its stations is out of range and no driver starts inside, somebody has to come. As many
drivers leave a set as enter it, but for those who start on one side and end on the other. So direction plays no
part here: a cut bounds *half of all passes across the border*, which with closed tours is the drivers who enter.
Such cuts rule isolated cycles out, and raise the bound far above that of the plain flows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.growing import Growth, Support, grow_sets
from relocation_core.solvers.network import Network

_LEANS = (0.0, 1.0, -1.0, 0.5, -0.5)


class Cut(NamedTuple):
    """Half of the passes across the border of `inside` are at least `drivers`: a multiple of ½."""

    inside: NDArray[np.bool_]
    drivers: float


def cut_around(network: Network, inside: NDArray[np.bool_]) -> Cut:
    """What every complete plan does at the border of any set, with or without bases in it."""
    crossing = [team for team in network.teams if inside[team.start] != inside[team.end]]
    passes = sum(len(team.numbers) for team in crossing if team.must_drive)
    for side in (inside, ~inside):
        cars = max(network.must_give[side].sum(), -network.may_give[~side].sum(), 0)  # that leave this side
        is_called = network.surplus[~side].any() and all(side[team.start] for team in network.teams)
        if leaving := max(-(-int(cars) // network.convoy), int(is_called)):
            stay_out = sum(len(team.numbers) for team in crossing if side[team.start])
            come_in = sum(len(team.numbers) for team in crossing if side[team.end] and team.must_drive)
            passes = max(passes, leaving + max(0, leaving - stay_out) + come_in)
    return Cut(inside, passes / 2)


class Separator:
    """Finds cuts that a flow breaks. A flow is the `drivers` on real moves from `tails` to `heads`, either way.

    Sets are sought for stations that give from `must_give` to `may_give` cars, at first the network's.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.must_give, self.may_give = network.must_give, network.may_give
        self.random = np.random.default_rng(0)
        starts = np.array([team.start for team in network.team_of.values()], dtype=np.int64)
        self.bases = np.bincount(starts, minlength=network.size)
        self.depot = int(self.bases.argmax())
        one_way = [(team.end, team.start, len(team.numbers)) for team in network.teams if team.start != team.end]
        self.returns = np.array(one_way, dtype=np.int64).reshape(-1, 3).T

    def cut_around(self, inside: NDArray[np.bool_]) -> Cut:
        return cut_around(self.network, inside)

    def isolated(self, tails: Ints, heads: Ints, drivers: Floats) -> list[Cut]:
        """A cut for each part of the flow that has work to do, and that no driver reaches from a base."""
        _, part = csgraph.connected_components(self._graph(tails, heads, drivers), directed=False)
        cut_off = np.setdiff1d(part[self.network.surplus != 0], part[self.bases > 0])
        return [self.cut_around(part == label) for label in cut_off]

    def overloaded(self, tails: Ints, heads: Ints, drivers: Floats) -> list[Cut]:
        """Cuts that a whole-numbered flow breaks. If there are none and tours are closed, it can carry all cars."""
        if cuts := self.isolated(tails, heads, drivers):
            return cuts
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

    def violated(self, tails: Ints, heads: Ints, drivers: Floats, *, most: int, attempts: int, reach: int) -> list[Cut]:
        """Up to `most` cuts that the flow breaks, the worst first, among sets of up to `reach` stations."""
        network, graph = self.network, self.closed_graph(tails, heads, drivers)
        degrees = graph.sum(axis=1)
        seeds = np.setdiff1d(np.flatnonzero(degrees), self.depot)
        chosen = self.random.permutation(len(seeds) * len(_LEANS))[:attempts]
        growth = Growth(
            seeds=seeds[chosen // len(_LEANS)],
            leans=np.array(_LEANS)[chosen % len(_LEANS)],
            members=np.zeros((len(chosen), min(reach, network.size)), dtype=np.int32),
            sizes=np.zeros(len(chosen), dtype=np.int64),
            shortfalls=np.zeros(len(chosen)),
            ties=np.zeros(network.size),
            frontier=np.zeros(network.size, dtype=np.int64),
            noise=self.random.random(1009) * self.random.choice([0.01, 0.1, 0.3]),
        )
        links = (graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data)
        must, may = self.must_give, self.may_give
        totals = (-int(must.sum()), int(may.sum()))
        grow_sets(Support(*links, degrees, must, may, *totals, self.bases, self.depot, int(network.convoy)), growth)
        return self._distinct(growth, most)

    def _distinct(self, growth: Growth, most: int) -> list[Cut]:
        """The best sets, leaving out those that are nearly the same as a better one."""
        found = np.flatnonzero(growth.shortfalls > 0.02)
        merit = growth.shortfalls[found] / growth.sizes[found] ** 0.25
        kept = np.zeros((most, self.network.size), dtype=bool)
        sizes, count = np.zeros(most), 0
        for attempt in found[np.argsort(-merit)][: 8 * most]:
            members = growth.members[attempt, : growth.sizes[attempt]]
            shared = kept[:count, members].sum(axis=1)
            if (shared < 0.85 * (sizes[:count] + len(members) - shared)).all():
                kept[count, members], sizes[count] = True, len(members)
                count += 1
                if count == most:
                    break
        return [self.cut_around(inside) for inside in kept[:count]]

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
