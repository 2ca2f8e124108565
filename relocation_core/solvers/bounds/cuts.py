"""Capacity and connectivity cuts.

A set S of stations without the depot, one of them unbalanced, is entered by at least max(1, ⌈|surplus of S| / L⌉)
drivers. Such cuts rule isolated cycles out, and raise the bound far above that of the plain flows.
As many drivers leave a set as enter it, so direction plays no part here: half of the passes across its border enter.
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
    inside: NDArray[np.bool_]
    drivers: int


class Separator:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.random = np.random.default_rng(0)

    def cut_around(self, inside: NDArray[np.bool_]) -> Cut:
        surplus = self.network.surplus[inside]
        return Cut(inside, max(int(surplus.any()), -(-abs(int(surplus.sum())) // self.network.convoy)))

    def isolated(self, tails: Ints, heads: Ints, drivers: Floats) -> list[Cut]:
        """A cut for each part of the flow that has work to do, and that no driver reaches from the depot."""
        _, part = csgraph.connected_components(self._graph(tails, heads, drivers), directed=False)
        cut_off = np.setdiff1d(part[self.network.surplus != 0], part[self.network.depot])
        return [self.cut_around(part == label) for label in cut_off]

    def overloaded(self, tails: Ints, heads: Ints, drivers: Floats) -> list[Cut]:
        """Cuts that a whole-numbered flow breaks. If there are none, it can carry all cars."""
        if cuts := self.isolated(tails, heads, drivers):
            return cuts
        room, flow = self._car_flow(tails, heads, drivers)
        size = self.network.size
        reached = csgraph.breadth_first_order(csr_array((room - flow) > 0), size, return_predecessors=False)
        stranded = np.isin(np.arange(size), reached)
        return [self.cut_around(stranded != stranded[self.network.depot])] if stranded.any() else []

    def _car_flow(self, tails: Ints, heads: Ints, drivers: Floats) -> tuple[csr_array, csr_array]:
        """Room and maximum flow in half cars, with a source and a sink after the stations."""
        network, links = self.network, self._graph(tails, heads, drivers).tocoo()
        stations, has_spare = np.arange(network.size), network.surplus > 0
        source, sink = network.size, network.size + 1
        rows = np.concatenate([links.row, np.where(has_spare, source, stations)])
        columns = np.concatenate([links.col, np.where(has_spare, stations, sink)])
        halves = np.concatenate([np.rint(2 * links.data) * network.convoy, 2 * np.abs(network.surplus)])
        room = csr_array((np.minimum(halves, 2**30).astype(np.int32), (rows, columns)), shape=(sink + 1, sink + 1))
        return room, csr_array(csgraph.maximum_flow(room, source, sink).flow)

    def violated(self, tails: Ints, heads: Ints, drivers: Floats, *, most: int, attempts: int, reach: int) -> list[Cut]:
        """Up to `most` cuts that the flow breaks, the worst first, among sets of up to `reach` stations."""
        network, graph = self.network, self._graph(tails, heads, drivers)
        degrees = graph.sum(axis=1)
        seeds = np.setdiff1d(np.flatnonzero(degrees), network.depot)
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
        grow_sets(Support(*links, degrees, network.surplus, network.depot, int(network.convoy)), growth)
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

    def _graph(self, tails: Ints, heads: Ints, drivers: Floats) -> csr_array:
        used = drivers > 1e-6
        ends = (np.concatenate([tails[used], heads[used]]), np.concatenate([heads[used], tails[used]]))
        return csr_array((np.tile(drivers[used] / 2, 2), ends), shape=(self.network.size,) * 2)
