"""The cuts that let SCIP solve a restricted network in a fraction of a second."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Sepa
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from relocation_core.model.travel import Floats
from relocation_core.solvers.bounds.cuts import Cut, Separator
from relocation_core.solvers.network import Network
from relocation_core.solvers.ten.expansion import TimedArc
from relocation_core.solvers.ten.restriction import Period

_FEW_NODES = 8  # if no more of a period's are called at, every set of them is tried
_SETS = (np.arange(2**_FEW_NODES)[:, None] >> np.arange(_FEW_NODES) & 1).astype(float)

_Row = tuple[list[tuple[Any, float]], float]  # terms, and the least that they sum to


class PartCuts(Sepa):
    """The flow model's capacity cuts on each move's total, and cuts against circles within a period."""

    def __init__(
        self,
        required: Network,
        totals: Mapping[tuple[int, int], Any],
        drivers: Mapping[TimedArc, Any],
        periods: Sequence[Period],
    ) -> None:
        self.separator, self.totals = Separator(required), list(totals.values())
        self.tails, self.heads = np.array(list(totals), dtype=np.int64).reshape(-1, 2).T
        periods = [period for period in periods if len(period.nodes) > 1]
        place = {node: (p, n) for p, period in enumerate(periods) for n, node in enumerate(period.nodes)}
        self.into: list[list[tuple[int, int, Any]]] = [[] for _ in periods]  # tail, −1 if outside; head; drivers
        for (tail, head), variable in drivers.items():
            if head in place:
                period, number = place[head]
                own, other = place.get(tail, (-1, -1))
                self.into[period].append((other if own == period else -1, number, variable))

    def crossing(self, cut: Cut) -> list[Any]:
        return [self.totals[a] for a in np.flatnonzero(cut.inside[self.tails] != cut.inside[self.heads])]

    def sepaexeclp(self) -> dict[str, Any]:
        scip, result = self.model, SCIP_RESULT.DIDNOTFIND
        for terms, least in [*self._capacity(), *self._circles()]:
            row = scip.createEmptyRowSepa(self, "cut", lhs=least, local=False)
            scip.cacheRowExtensions(row)
            for variable, factor in terms:
                scip.addVarToRow(row, scip.getTransformedVar(variable), factor)
            scip.flushRowExtensions(row)
            is_infeasible = scip.addCut(row)
            scip.releaseRow(row)
            if is_infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def _capacity(self) -> Iterator[_Row]:
        passes = np.array([self.model.getSolVal(None, total) for total in self.totals])
        for cut in self.separator.violated(self.tails, self.heads, passes, most=20, trials=60):
            yield [(total, 1.0) for total in self.crossing(cut)], 2 * cut.drivers

    def _circles(self) -> Iterator[_Row]:
        """A driver enters a set of nodes at least as often as they call at one of them."""
        for arcs in self.into:
            size = 1 + max(max(tail, head) for tail, head, _ in arcs)
            flow = np.zeros((size + 1, size))
            for tail, head, variable in arcs:
                flow[tail, head] += self.model.getSolVal(None, variable)
            calls = flow.sum(axis=0)
            inner, busy = flow[:-1], np.flatnonzero(calls > 0.01)
            if len(busy) <= _FEW_NODES:
                sets = np.zeros((2 ** len(busy), size))
                sets[:, busy] = _SETS[: len(sets), : len(busy)]
            else:
                sets = _clusters(inner + inner.T)
            lack = (sets * calls).max(axis=1) - sets @ calls + ((sets @ inner) * sets).sum(axis=1)
            for inside in (sets[n] > 0 for n in np.argsort(-lack)[: 2 + size // 5] if lack[n] > 0.05):
                busiest = np.argmax(calls * inside)
                factors = [(x, int(inside[b] and (a < 0 or not inside[a])) - int(b == busiest)) for a, b, x in arcs]
                yield [(variable, factor) for variable, factor in factors if factor], 0.0


def _clusters(ties: Floats) -> Floats:
    """The sets that form as the nodes are joined, the most strongly tied first."""
    sets = list(np.eye(len(ties)))
    for a, b in linkage(squareform(ties.max() - ties, checks=False), "single")[:, :2].astype(int):
        sets.append(sets[a] + sets[b])
    return np.array(sets)
