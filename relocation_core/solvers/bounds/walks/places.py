"""The graph that walks are made on."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats
from relocation_core.solvers.arcs import is_road_graph
from relocation_core.solvers.bounds.shifts import shift_of
from relocation_core.solvers.network import Network

_PERIODS = 12
_NO_TIME = 1 / 2000  # of the longest shift


class Places:
    """A place is a station, or several that are next to no time apart, between which a walk could go round for ever.

    Moves within a place are free and are no part of a walk. An arc has the least price and the least duration of the
    moves that it stands for. `detours` rank the moves, and an infinite one rules its move out.
    A place that is no base needs at least `calls` calls. The night is cut into periods, which begin at `moments`.
    """

    def __init__(self, network: Network, detours: Floats) -> None:
        allowed = np.isfinite(detours) & network.essential
        self.network, self.longest = network, max(map(shift_of, network.teams))
        is_close = allowed & (network.durations <= max(_NO_TIME * self.longest, 10 * INSTANT))
        self.size, labels = csgraph.connected_components(csr_array(is_close), directed=False)
        self.of = labels.astype(np.int64)
        self.stations = np.unique(self.of, return_index=True)[1]  # one of each place
        tails, heads = np.nonzero(allowed & (self.of[:, None] != self.of))
        self.prices, self.durations, self.detours = merged = np.full((3, self.size, self.size), np.inf)
        for least, matrix in zip(merged, (network.prices, network.durations, detours), strict=True):
            np.minimum.at(least, (self.of[tails], self.of[heads]), matrix[tails, heads])
        cheap = np.sort(self.prices, axis=1)[:, :4]
        cheap = cheap[np.isfinite(cheap) & (cheap > 0)]
        self.scale = float(cheap.mean()) if len(cheap) else 1.0  # a usual arc's price
        self.tails, self.heads = (ends.copy() for ends in np.nonzero(np.isfinite(self.prices)))
        self.quickest = csgraph.shortest_path(csgraph.csgraph_from_dense(self.durations, null_value=np.inf))
        by_station = (network.must_give, network.may_give, network.stock, network.surplus != 0)
        sums = (np.bincount(self.of, cars).astype(np.int64) for cars in by_station)
        self.must_give, self.may_give, self.stock, needy = sums
        self.calls = np.maximum(needy > 0, -(-np.maximum(self.must_give, -self.may_give) // network.convoy))
        self.calls[self.of[network.bases]] = 0
        # On a road graph passing through is a call like any other, and loads tell little that the cuts do not.
        self.loads = 1 if is_road_graph(network) and not network.handling else network.convoy + 1
        first = min(team.begins for team in network.teams)
        shares = (np.arange(_PERIODS) - 1 / np.pi) / _PERIODS  # odd times, at which hardly anything happens
        self.moments = first + shares * (network.horizon - first)
