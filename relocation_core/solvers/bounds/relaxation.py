"""The flows' linear relaxation with cuts, over all arcs. Only a few are in the LP; the others are priced."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from pyscipopt import LP, SCIP_LPPARAM
from scipy.sparse import csr_array, diags_array, vstack

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.bounds.cuts import Cut, Separator
from relocation_core.solvers.network import Network, near_pairs

_PIVOTS = 500  # between looks at the clock
_CARRIED = (0.0, 1.0, -1.0)  # an arc's three columns: no cars, and full convoys along it or against it


class Relaxation:
    """Minimises `costs` over passes x of the arcs.

    Rows, in order: car conservation; driver conservation, unless arcs are two-way; total time at most the horizon
    per departure from the depot; and the cuts. A dear slack column in each row keeps the LP feasible.
    `bound` holds for every plan. A plan that uses an arc costs at least `bound + reduced_costs` of it.
    """

    def __init__(self, network: Network, costs: Floats) -> None:
        self.network, self.two_way = network, network.is_symmetric
        self.costs = np.where(network.essential, costs, np.inf)
        self.scale = float(np.median(self.costs.min(axis=1), overwrite_input=True))
        self.scale = self.scale if 0 < self.scale < math.inf else 1.0
        self.slack_cost = 4 * self.costs.max(where=np.isfinite(self.costs), initial=1) * 10 / self.scale
        self.separator = Separator(network)
        self.bound = 0.0
        self.reduced_costs = np.zeros_like(self.costs)
        self.tails = self.heads = self.first_columns = np.empty(0, dtype=np.int64)
        self.passes = np.empty(0)
        self.in_lp = np.zeros(self.costs.shape, dtype=bool)
        self.cuts: list[Cut] = []
        self.members = csr_array((0, network.size))
        self.lp = LP()
        self.time_row = network.size * (1 if self.two_way else 2)
        self._add_conservation()
        singles = np.flatnonzero(network.visits + (np.arange(network.size) == network.depot))
        self._add_cuts([Cut(np.arange(network.size) == v, max(1, int(network.visits[v]))) for v in singles])
        self.fixed_cuts = len(self.cuts)
        self._add_arcs(near_pairs(self.costs, 5) & np.isfinite(self.costs))

    def improve(self, is_over: Callable[[], bool], on_bound: Callable[[float], None]) -> None:
        """Price arcs and add cuts until neither helps."""
        history: list[float] = []
        while self._solve(is_over):
            value, duals = self.lp.getObjVal() * self.scale, np.array(self.lp.getDual()) * self.scale
            solution = np.array(self.lp.getPrimal())
            self.passes = solution[self.first_columns[:, None] + np.arange(len(_CARRIED))].sum(axis=1)
            wanted = self._price(value, duals)
            on_bound(self.bound)
            history.append(value)
            has_stalled = len(history) > 8 and abs(value - history[-6]) <= 2e-4 * value
            if wanted.any():
                self._add_arcs(wanted)
                continue
            if has_stalled:
                return
            cuts = self._separate(self.passes)
            if not cuts:
                return
            self._drop_slack_cuts(self.passes)
            self._add_cuts(cuts)

    def flow(self) -> tuple[Arcs, Floats]:
        """The last solution."""
        passes, count = np.zeros_like(self.costs), len(self.passes)
        passes[self.tails[:count], self.heads[:count]] = self.passes
        arcs = Arcs(self.network, passes > 1e-6, two_way=self.two_way)
        return arcs, passes[arcs.tails, arcs.heads]

    def _solve(self, is_over: Callable[[], bool]) -> bool:
        self.lp.setIntParam(SCIP_LPPARAM.LPITLIM, _PIVOTS)
        while not is_over():
            self.lp.solve()
            if self.lp.isOptimal():
                return True
            if self.lp.getNIterations() < _PIVOTS:
                break  # numerical trouble: the bound so far stands
        return False

    def _separate(self, passes: Floats) -> list[Cut]:
        size, flow = self.network.size, (self.tails, self.heads, passes)
        cuts = self.separator.isolated(*flow)
        for _ in range(3):
            cuts += self.separator.violated(*flow, most=max(30, size // 2), attempts=5 * size, reach=200)
            if cuts:
                break
        return cuts

    def _price(self, value: float, duals: Floats) -> NDArray[np.bool_]:
        """Update the bound from the duals, and return the left-out arcs that would lower the LP most."""
        network, size = self.network, self.network.size
        prices = duals[self.time_row + 1 :].clip(min=0)
        border = self.members.T @ prices / 2
        worth = np.abs(np.subtract.outer(duals[:size], duals[:size])) / 2
        worth += border[:, None] + border[None, :]
        paying = self.members[np.flatnonzero(prices)]
        worth -= (paying.T @ diags_array(prices[prices > 0]) @ paying).toarray()
        if not self.two_way:
            worth += np.subtract.outer(duals[size : 2 * size], duals[size : 2 * size])
        if math.isfinite(network.horizon) and duals[self.time_row] > 0:
            worth -= duals[self.time_row] * np.minimum(network.durations / network.horizon, 1)
            worth[network.depot] += duals[self.time_row] / 2
            worth[:, network.depot] += duals[self.time_row] / 2
        reduced = self.costs - worth
        too_cheap = reduced < -2e-6 * self.scale
        # Scaled down until no arc is too cheap, the duals are feasible for the whole LP.
        share = float((self.costs[too_cheap] / worth[too_cheap]).min(initial=1))
        if share * value * (1 - 1e-6) > self.bound:
            self.bound, self.reduced_costs = share * value * (1 - 1e-6), self.costs - share * worth
        wanted = too_cheap & ~self.in_lp
        return wanted & near_pairs(np.where(wanted, reduced, 0), 2) if wanted.sum() > size else wanted

    def _add_conservation(self) -> None:
        network = self.network
        sides = [*(network.surplus / network.convoy).tolist(), *[0.0] * (self.time_row - network.size)]
        self.lp.addRows([[] for _ in range(self.time_row + 1)], [*sides, 0.0], [*sides, self.lp.infinity()])
        slack = [[(row, sign)] for row in range(self.time_row + 1) for sign in (1.0, -1.0)]
        self.lp.addCols(slack, [self.slack_cost] * len(slack))

    def _add_arcs(self, chosen: NDArray[np.bool_]) -> None:
        network = self.network
        self.in_lp |= chosen | chosen.T if self.two_way else chosen
        tails, heads = np.nonzero(np.triu(chosen | chosen.T) if self.two_way else chosen)
        crossed = _crossings(self.members, tails, heads).tocsc()
        columns = []
        for a, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
            rows = crossed.indices[crossed.indptr[a] : crossed.indptr[a + 1]] + self.time_row + 1
            entries = [(row, 0.5) for row in rows.tolist()]
            if not self.two_way:
                entries += [(network.size + tail, 1.0), (network.size + head, -1.0)]
            if math.isfinite(network.horizon):
                spare = (network.depot in (tail, head)) / 2 - min(network.durations[tail, head] / network.horizon, 1)
                entries += [(self.time_row, spare)] if spare else []
            columns += [entries + ([(tail, cars / 2), (head, -cars / 2)] if cars else []) for cars in _CARRIED]
        first_columns = self.lp.ncols() + len(_CARRIED) * np.arange(len(tails))
        self.lp.addCols(columns, (self.costs[tails, heads] / self.scale).repeat(len(_CARRIED)).tolist())
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.first_columns = np.append(self.first_columns, first_columns)

    def _add_cuts(self, cuts: Sequence[Cut]) -> None:
        members = csr_array(np.array([cut.inside for cut in cuts]), dtype=float)
        crossed, first_row = _crossings(members, self.tails, self.heads), self.lp.nrows()
        rows = []
        for arcs in np.split(crossed.indices, crossed.indptr[1:-1]):
            columns = self.first_columns[arcs][:, None] + np.arange(len(_CARRIED))
            rows.append([(column, 0.5) for column in columns.ravel().tolist()])
        self.lp.addRows(rows, [float(cut.drivers) for cut in cuts], [self.lp.infinity()] * len(cuts))
        self.lp.addCols([[(first_row + i, 1.0)] for i in range(len(cuts))], [self.slack_cost] * len(cuts))
        self.cuts += cuts
        self.members = csr_array(vstack([self.members, members]))

    def _drop_slack_cuts(self, passes: Floats) -> None:
        entering = _crossings(self.members, self.tails, self.heads) @ passes / 2
        is_slack = entering > np.array([cut.drivers for cut in self.cuts]) + 0.01
        is_slack[: self.fixed_cuts] = False
        for i in np.flatnonzero(is_slack)[::-1].tolist():
            self.lp.delRows(self.time_row + 1 + i, self.time_row + 1 + i)
        self.cuts = [cut for cut, drop in zip(self.cuts, is_slack, strict=True) if not drop]
        self.members = self.members[np.flatnonzero(~is_slack)]


def _crossings(members: csr_array, tails: Ints, heads: Ints) -> csr_array:
    """Sets × arcs: 1 where the arc has one end in the set."""
    by_station = members.tocsc()
    crossed = csr_array(abs(by_station[:, tails] - by_station[:, heads]))
    crossed.eliminate_zeros()
    return crossed
