"""The rows that every linear program over passes has, what a pass adds to them, and what their duals pay for it.

- **Cars**, at each station, in convoys. A pass has one of some loads, evenly spread from empty to full. At its tail it
  counts with that load, and at its head with the room that is left, so that it is the same whichever way it is driven.
- **Drivers**, at each station, unless arcs are two-way.
- **The clock**, at each station but the bases. A pass shows T − 2t, with t the time half-way on the work clock. That
  falls by twice the time from pass to pass, and no pass is earlier or later than a tour allows. So a far district needs
  as many drivers as its work takes once the way there and back is paid for.
- **Time**: all drives together fit into the shifts of those who drive.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.pricing import Worth
from relocation_core.solvers.bounds.shifts import work_of
from relocation_core.solvers.bounds.tabu_search import Sets
from relocation_core.solvers.network import Network

Part = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and entries of a matrix; a row of −1 is none


class Balances:
    """The rows before `time_row` are equations. Time is in units of `span`, and the clock in those of `clock_unit`.

    A row in `load_rows`, by station and load, counts the passes that have that load there.
    """

    def __init__(self, network: Network, *, loads: int, is_timed: bool, has_clock: bool) -> None:
        self.network, self.two_way, self.is_timed = network, network.is_symmetric, is_timed
        self.has_clock, size = is_timed and has_clock, network.size
        self.fullness, self.load_rows = np.linspace(-0.5, 0.5, loads), np.full((size, loads), -1)
        self.span = max([1.0, *map(work_of, network.teams)]) / 5
        self.time_row = size * (1 if self.two_way else 2)
        self.clock_rows, self.clock_unit, self.earliest, self.latest = np.full(size, -1), 1.0, *np.zeros((2, size))
        if self.has_clock:
            self.clock_rows, self.time_row = self.time_row + np.arange(size), self.time_row + size
            self.clock_rows[network.bases] = -1
            out, back, horizon = network.quickest_out, network.quickest_back, network.done_by + INSTANT
            out, back = [np.minimum(out, back)] * 2 if self.two_way else (out, back)
            self.clock_unit, self.earliest, self.latest = 2 * horizon, horizon - 2 * out, 2 * back - horizon

    def of_passes(self, tails: Ints, heads: Ints, columns: Ints) -> Iterator[Part]:
        if not self.two_way:
            yield from ((self.network.size + tails, columns, 1.0), (self.network.size + heads, columns, -1.0))
        if self.is_timed:
            yield self.time_row, columns, -self.network.durations[tails, heads] / self.span

    def of_loads(self, tails: Ints, heads: Ints, loads: Ints, columns: Ints) -> Iterator[Part]:
        for ends, seen in ((tails, loads), (heads, len(self.fullness) - 1 - loads)):
            yield from ((ends, columns, self.fullness[seen]), (self.load_rows[ends, seen], columns, 1.0))

    def of_clocks(self, tails: Ints, heads: Ints, columns: Ints) -> Iterator[Part]:
        """`columns` are two for each arc: for passes that are as early as can be, and as late."""
        for ends, entries in zip((tails, heads), self._clock_entries(tails, heads), strict=True):
            yield self.clock_rows[ends, None], columns, entries / self.clock_unit

    def _clock_entries(self, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        time = self.network.durations[tails, heads, None]
        shown = np.column_stack([self.earliest[tails], self.latest[heads]]) + time * [-1, 1]
        return time + shown, time - shown

    def worth(self, prices: Floats, cuts: Floats, members: csr_array) -> Worth:
        """From the `prices` of these rows and of the `load_rows`, and those of the `cuts` with these `members`."""
        size, paying = self.network.size, np.flatnonzero(cuts)
        earned = prices[:size, None] * self.fullness + np.where(self.load_rows >= 0, prices[self.load_rows], 0)
        leaving = 0.0 if self.two_way else prices[size : 2 * size, None]
        tails, heads, cuts, members = earned + leaving, earned[:, ::-1] - leaving, cuts[paying], members[paying]
        minute = prices[self.time_row] / self.span if self.is_timed else 0.0
        clocks = np.where(self.clock_rows >= 0, prices[self.clock_rows], 0) / self.clock_unit
        sets = (Sets(m.indptr.astype(np.int64), m.indices.astype(np.int64)) for m in (members, members.tocsc()))
        return Worth(tails, heads, heads.max(axis=1), minute, clocks, cuts, next(sets), next(sets), members.T @ cuts)

    def earnings(self, worth: Worth, tails: Ints, heads: Ints) -> tuple[Floats, Floats]:
        """What passes earn by load, and at best by the clock. Cuts and time are left out."""
        at_tail, at_head = self._clock_entries(tails, heads)
        by_clock = at_tail * worth.clocks[tails, None] + at_head * worth.clocks[heads, None]
        return worth.tails[tails] + worth.heads[heads], by_clock.max(axis=1)
