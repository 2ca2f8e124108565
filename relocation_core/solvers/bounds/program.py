"""A linear program over the passes of all arcs, with cuts. Only a few arcs are in the LP; the others are priced."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyscipopt import LP, SCIP_LPPARAM
from scipy.sparse import csr_array, diags_array, vstack

from relocation_core.model.cost import Rates
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.bounds.cuts import Cut
from relocation_core.solvers.bounds.shifts import shift_of
from relocation_core.solvers.network import Network, near_pairs

Entries = list[tuple[int, float]]

_PIVOTS = 500  # between looks at the clock
_CARRIED = (0.0, 1.0, -1.0)  # an arc's three columns: no cars, and full convoys along it or against it


class CutRow(NamedTuple):
    """A cut in the LP. Its left side also has the `entries` of columns that are no arcs."""

    cut: Cut
    entries: Sequence[tuple[int, float]] = ()


class Duals(NamedTuple):
    """The price of a convoy of `cars` at each station, of a `minute`, and of the `cuts` with these `members`."""

    cars: Floats
    minute: float
    cuts: Floats
    members: csr_array


class _Column(NamedTuple):
    """One that is no arc: each unit is so many `drivers` and `minutes`, and it has `least` units."""

    number: int
    drivers: float
    minutes: float
    least: float


class ArcProgram:
    """Minimises the cost at some rates. A subclass adds the other columns and finds the cuts.

    Rows, in order: car conservation, in convoys; driver conservation, unless arcs are two-way; time, in units of
    `span`, if the program `is_timed`; the subclass's own; and the cuts. A dear slack column in each row keeps the LP
    feasible. `bound` holds for every solution. One that uses an arc costs at least `bound + reduced_costs` of it.
    """

    def __init__(self, network: Network, *, is_timed: bool, own_rows: int) -> None:
        self.network, self.two_way, self.is_timed = network, network.is_symmetric, is_timed
        self.allowed = network.essential | network.essential.T if self.two_way else network.essential
        self.span = max([1.0, *map(shift_of, network.teams)])
        self.bound = 0.0
        self.tails = self.heads = self.first_columns = np.empty(0, dtype=np.int64)
        self.passes = self.solution = np.empty(0)
        self.in_lp = np.zeros_like(self.allowed)
        self.cuts: list[Cut] = []
        self.fixed_cuts = 0
        self.members = csr_array((0, network.size))
        self.duals: Duals | None = None  # of the last solution
        self.columns: list[_Column] = []
        self.slacks: list[int] = []
        self.slack_cost = 0.0
        self.lp = LP()
        self.time_row = network.size * (1 if self.two_way else 2)
        self.first_cut = self.time_row + 1 + own_rows
        upper = [0.0] * self.time_row + [self.lp.infinity()] * (1 + own_rows)
        self.lp.addRows([[] for _ in upper], [0.0] * len(upper), upper)
        self._add_slacks([[(row, sign)] for row in range(self.first_cut) for sign in (1.0, -1.0)])

    def add_column(
        self, entries: Entries, least: float, most: float, *, drivers: float = 0, minutes: float = 0, works: bool = True
    ) -> int:
        """Its `minutes` count against the drivers' time if it `works`. Columns come before the first `aim_at`."""
        if self.is_timed and minutes and works:
            entries = [*entries, (self.time_row, -minutes / self.span)]
        self.columns.append(_Column(self.lp.ncols(), drivers, minutes, least))
        self.lp.addCol(entries, 0.0, float(least), float(min(most, self.lp.infinity())))
        return self.columns[-1].number

    def aim_at(self, rates: Rates) -> None:
        """Minimise the cost at `rates` from now on. The arcs and cuts found so far stay, and `bound` starts anew."""
        network = self.network
        costs = np.where(self.allowed, rates.per_km * network.lengths.clip(max=1e300), np.inf)
        self.costs = costs + rates.per_minute * network.durations.clip(max=1e300)
        self.scale = float(np.median(self.costs.min(axis=1), overwrite_input=True))
        self.scale = self.scale if 0 < self.scale < math.inf else 1.0
        others = np.array([rates.cost(column.drivers, column.minutes, 0).total for column in self.columns])
        self.floor = float(others @ [column.least for column in self.columns])
        dearest = max(self.costs.max(where=self.allowed, initial=1), others.max(initial=0))
        self.slack_cost = 40 * dearest / self.scale
        self.bound, self.reduced_costs = 0.0, np.zeros_like(self.costs)
        objective = dict.fromkeys(self.slacks, self.slack_cost)
        objective |= zip((column.number for column in self.columns), others / self.scale, strict=True)
        for offset in range(len(_CARRIED)):
            objective |= zip(self.first_columns + offset, self.costs[self.tails, self.heads] / self.scale, strict=True)
        for number, cost in objective.items():
            self.lp.chgObj(int(number), float(cost))
        if not len(self.tails):
            self._add_arcs(near_pairs(self.costs, 5) & self.allowed)

    def separate(self) -> list[CutRow]:
        """Cuts that the last solution breaks."""
        raise NotImplementedError

    def improve(self, is_over: Callable[[], bool], on_bound: Callable[[float], None]) -> None:
        """Price arcs and add cuts until neither helps."""
        history: list[float] = []
        while self._solve(is_over):
            value, duals = self.lp.getObjVal() * self.scale, np.array(self.lp.getDual()) * self.scale
            self.solution, activity = np.array(self.lp.getPrimal()), np.array(self.lp.getActivity())
            self.passes = self.solution[self.first_columns[:, None] + np.arange(len(_CARRIED))].sum(axis=1)
            wanted = self._price(value, duals)
            on_bound(self.bound)
            history.append(value)
            if wanted.any():
                self._add_arcs(wanted)
                continue
            if self.has_stalled(history) or not (rows := self._new_cuts()):
                return
            self._drop_slack_cuts(activity[self.first_cut :])
            self.add_cuts(rows)

    def _new_cuts(self) -> list[CutRow]:
        """A cut that no arcs can meet stays broken, at the price of its slack. Adding it again would never end."""
        known = {(cut.inside.tobytes(), cut.drivers) for cut in self.cuts}
        return [
            row for row in self.separate() if row.entries or (row.cut.inside.tobytes(), row.cut.drivers) not in known
        ]

    def has_stalled(self, values: Sequence[float]) -> bool:
        return len(values) > 12 and abs(values[-1] - values[-10]) <= 2e-4 * (values[-1] - self.floor)

    def flow(self) -> tuple[Arcs, Floats]:
        """The last solution."""
        passes, count = np.zeros(self.allowed.shape), len(self.passes)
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

    def _price(self, value: float, duals: Floats) -> NDArray[np.bool_]:
        """Update the bound from the duals, and return the left-out arcs that would lower the LP most."""
        network, size = self.network, self.network.size
        prices = duals[self.first_cut :].clip(min=0)
        border = self.members.T @ prices / 2
        worth = np.abs(np.subtract.outer(duals[:size], duals[:size])) / 2
        worth += border[:, None] + border[None, :]
        paying = self.members[np.flatnonzero(prices)]
        self.duals = Duals(duals[:size], duals[self.time_row] / self.span, prices[prices > 0], paying)
        worth -= (paying.T @ diags_array(prices[prices > 0]) @ paying).toarray()
        if not self.two_way:
            worth += np.subtract.outer(duals[size : 2 * size], duals[size : 2 * size])
        if self.is_timed and duals[self.time_row] > 0:
            worth -= duals[self.time_row] * np.minimum(network.durations / self.span, 1)
        reduced = self.costs - worth
        too_cheap = reduced < -2e-6 * self.scale
        # Scaled down until no arc is too cheap, the duals are feasible for the whole LP. With no duals at all,
        # the bound is the `floor`, and on the way there it is concave.
        share = float((self.costs[too_cheap] / worth[too_cheap]).min(initial=1))
        if (bound := (self.floor + share * (value - self.floor)) * (1 - 1e-6)) > self.bound:
            self.bound, self.reduced_costs = bound, self.costs - share * worth
        wanted = too_cheap & ~self.in_lp
        return wanted & near_pairs(np.where(wanted, reduced, 0), 2) if wanted.sum() > size else wanted

    def _add_arcs(self, chosen: NDArray[np.bool_]) -> None:
        network = self.network
        self.in_lp |= chosen | chosen.T if self.two_way else chosen
        tails, heads = np.nonzero(np.triu(chosen | chosen.T) if self.two_way else chosen)
        crossed = _crossings(self.members, tails, heads).tocsc()
        columns = []
        for a, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
            rows = crossed.indices[crossed.indptr[a] : crossed.indptr[a + 1]] + self.first_cut
            entries = [(row, 0.5) for row in rows.tolist()]
            if not self.two_way:
                entries += [(network.size + tail, 1.0), (network.size + head, -1.0)]
            if self.is_timed and network.durations[tail, head]:
                entries.append((self.time_row, -min(network.durations[tail, head] / self.span, 1)))
            columns += [entries + ([(tail, cars / 2), (head, -cars / 2)] if cars else []) for cars in _CARRIED]
        first_columns = self.lp.ncols() + len(_CARRIED) * np.arange(len(tails))
        self.lp.addCols(columns, (self.costs[tails, heads] / self.scale).repeat(len(_CARRIED)).tolist())
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.first_columns = np.append(self.first_columns, first_columns)

    def add_cuts(self, rows: Sequence[CutRow]) -> None:
        cuts = [row.cut for row in rows]
        members = csr_array(np.array([cut.inside for cut in cuts]).reshape(-1, self.network.size), dtype=float)
        crossed, first_row = _crossings(members, self.tails, self.heads), self.lp.nrows()
        entries = []
        for row, arcs in zip(rows, np.split(crossed.indices, crossed.indptr[1:-1]), strict=False):
            columns = self.first_columns[arcs][:, None] + np.arange(len(_CARRIED))
            entries.append([*((column, 0.5) for column in columns.ravel().tolist()), *row.entries])
        self.lp.addRows(entries, [float(cut.drivers) for cut in cuts], [self.lp.infinity()] * len(cuts))
        self._add_slacks([[(first_row + i, 1.0)] for i in range(len(cuts))])
        self.cuts += cuts
        self.members = csr_array(vstack([self.members, members]))

    def _add_slacks(self, columns: list[Entries]) -> None:
        self.slacks += range(self.lp.ncols(), self.lp.ncols() + len(columns))
        self.lp.addCols(columns, [self.slack_cost] * len(columns))

    def _drop_slack_cuts(self, activity: Floats) -> None:
        is_slack = activity > np.array([cut.drivers for cut in self.cuts]) + 0.01
        is_slack[: self.fixed_cuts] = False
        for i in np.flatnonzero(is_slack)[::-1].tolist():
            self.lp.delRows(self.first_cut + i, self.first_cut + i)
        self.cuts = [cut for cut, drop in zip(self.cuts, is_slack, strict=True) if not drop]
        self.members = self.members[np.flatnonzero(~is_slack)]


def _crossings(members: csr_array, tails: Ints, heads: Ints) -> csr_array:
    """Sets × arcs: 1 where the arc has one end in the set."""
    by_station = members.tocsc()
    crossed = csr_array(abs(by_station[:, tails] - by_station[:, heads]))
    crossed.eliminate_zeros()
    return crossed
