"""The moves that a model has variables for."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from relocation_core.model.timing import Leg, Routes
from relocation_core.model.travel import Ints
from relocation_core.solvers.network import Network


def is_road_graph(network: Network) -> bool:
    """Whether only the roads need arcs, since passing through a station is free."""
    return network.essential is not network.usable


class Arcs:
    """If `two_way`, an arc stands for the moves in both directions, and only has tail < head."""

    def __init__(self, network: Network, chosen: NDArray[np.bool_], *, two_way: bool = False) -> None:
        self.network, self.two_way = network, two_way
        self.tails, self.heads = np.nonzero(np.triu(chosen | chosen.T) if two_way else chosen)
        self.lengths = network.lengths[self.tails, self.heads]
        self.durations = network.durations[self.tails, self.heads]
        self.prices = network.priced(self.lengths, self.durations)

    def __len__(self) -> int:
        return len(self.tails)

    @cached_property
    def index(self) -> dict[tuple[int, int], int]:
        forward = {pair: a for a, pair in enumerate(zip(self.tails.tolist(), self.heads.tolist(), strict=True))}
        return forward | {(head, tail): a for (tail, head), a in forward.items()} if self.two_way else forward

    def leaving(self, station: int) -> Ints:
        return np.flatnonzero(self.tails == station)

    def entering(self, station: int) -> Ints:
        return np.flatnonzero(self.heads == station)

    def crossing(self, inside: NDArray[np.bool_]) -> Ints:
        return np.flatnonzero(inside[self.tails] != inside[self.heads])

    def follow(self, routes: Routes) -> Routes:
        """The routes with each move that is no arc replaced by the shortest chain of arcs, if there is one."""
        graph = csr_array((self.lengths, (self.tails, self.heads)), shape=self.network.lengths.shape)
        followed = {}
        for driver, route in routes.items():
            legs: list[Leg] = []
            at = self.network.team_of[driver].start
            for leg in route:
                path = [leg.to]
                if (at, leg.to) not in self.index:
                    before = csgraph.dijkstra(graph, not self.two_way, at, return_predecessors=True)[1]
                    while (previous := int(before[path[-1]])) not in (at, -9999):
                        path.append(previous)
                legs += (Leg(station, leg.load) for station in reversed(path))
                at = leg.to
            followed[driver] = legs
        return followed
