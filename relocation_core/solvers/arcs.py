"""The moves that a model has variables for."""

import numpy as np
from numpy.typing import NDArray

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

    def leaving(self, station: int) -> Ints:
        return np.flatnonzero(self.tails == station)

    def entering(self, station: int) -> Ints:
        return np.flatnonzero(self.heads == station)

    def crossing(self, inside: NDArray[np.bool_]) -> Ints:
        return np.flatnonzero(inside[self.tails] != inside[self.heads])
