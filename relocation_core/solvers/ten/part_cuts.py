"""The cuts that let SCIP solve a restricted network in a fraction of a second."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.cuts import Cut, Separator
from relocation_core.solvers.network import Network
from relocation_core.solvers.runtime.scip import Row
from relocation_core.solvers.ten.expansion import TimedArc
from relocation_core.solvers.ten.restriction import Period

_FEW_NODES = 8  # if no more of a period's are called at, every set of them is tried
_SETS = (np.arange(2**_FEW_NODES)[:, None] >> np.arange(_FEW_NODES) & 1).astype(float)


class PartCuts:
    """The flow model's capacity cuts on each move's total, and cuts against circles within a period."""

    def __init__(
        self,
        required: Network,
        totals: Mapping[tuple[int, int], Any],
        drivers: Mapping[TimedArc, Any],
        periods: Sequence[Period],
    ) -> None:
        self.separator, self.variables = Separator(required), list(totals.values())
        self.tails, self.heads = np.array(list(totals), dtype=np.int64).reshape(-1, 2).T
        periods = [period for period in periods if len(period.nodes) > 1]
        place = {node: (p, n) for p, period in enumerate(periods) for n, node in enumerate(period.nodes)}
        into: list[list[tuple[int, int, int]]] = [[] for _ in periods]  # tail, −1 if outside; head; variable
        for (tail, head), variable in drivers.items():
            if head in place:
                (period, number), (tails_period, tails_number) = place[head], place.get(tail, (-1, -1))
                into[period].append((tails_number if tails_period == period else -1, number, len(self.variables)))
                self.variables.append(variable)
        self.into = [np.array(arcs).T for arcs in into]

    def crossing(self, cut: Cut) -> Ints:
        return np.flatnonzero(cut.inside[self.tails] != cut.inside[self.heads])

    def separate(self, values: Floats) -> Iterator[Row]:
        for cut in self.separator.violated(self.tails, self.heads, values[: len(self.tails)], most=20, trials=60):
            yield Row(self.crossing(cut), 2 * cut.drivers)
        yield from self._circles(values)

    def _circles(self, values: Floats) -> Iterator[Row]:
        """A driver enters a set of nodes at least as often as they call at one of them."""
        for tails, heads, numbers in self.into:
            size = 1 + max(tails.max(), heads.max())
            flow = np.zeros((size + 1, size))
            np.add.at(flow, (tails, heads), values[numbers])
            calls = flow.sum(axis=0)
            inner, busy = flow[:-1], np.flatnonzero(calls > 0.01)
            if len(busy) <= _FEW_NODES:
                sets = np.zeros((2 ** len(busy), size))
                sets[:, busy] = _SETS[: len(sets), : len(busy)]
            else:
                sets = _clusters(inner + inner.T)
            lack = (sets * calls).max(axis=1) - sets @ calls + ((sets @ inner) * sets).sum(axis=1)
            for inside in (sets[n] > 0 for n in np.argsort(-lack)[: 2 + size // 5] if lack[n] > 0.05):
                enters = inside[heads] & ((tails < 0) | ~inside[tails])
                factors = 1.0 * enters - (heads == np.argmax(calls * inside))
                yield Row(numbers[factors != 0], 0.0, factors[factors != 0])


def _clusters(ties: Floats) -> Floats:
    """The sets that form as the nodes are joined, the most strongly tied first."""
    sets = list(np.eye(len(ties)))
    for a, b in linkage(squareform(ties.max() - ties, checks=False), "single")[:, :2].astype(int):
        sets.append(sets[a] + sets[b])
    return np.array(sets)
