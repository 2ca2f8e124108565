"""The linear relaxation of partial plans. Like the quick bound on the cars left, it lets no station get worse."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.cuts import Cut, source_side
from relocation_core.solvers.bounds.program import CutRow, Entries
from relocation_core.solvers.bounds.relaxation import BY_WORK, FlowProgram
from relocation_core.solvers.bounds.shifts import minutes_on_duty
from relocation_core.solvers.network import Network

_BROKEN = 0.02  # of a driver
_GRAIN = 1000  # parts of a driver in a maximum flow


class PartialRelaxation(FlowProgram):
    """Minimises the work and a `penalty` for each car left, within the drivers' time, which must be limited.

    No plan works longer than that time. So what the `bound` has beyond it is penalty, and counts cars left.
    """

    def __init__(self, network: Network) -> None:
        super().__init__(network, is_timed=True, own_rows=2)
        self.minutes = minutes_on_duty(network) + network.drivers * (INSTANT + 1e-6 * self.span)
        longest = network.durations.max(where=self.allowed, initial=0)
        self.penalty = 1 + 2 * (longest + network.handling)
        for sign in (1, -1):
            self.lp.chgSide(self._row_of(sign), float((sign * network.surplus).clip(min=0).sum()), self.lp.infinity())
        self.add_column(self.serving(1) + self.serving(-1), 0, math.inf, minutes=self.penalty, works=False)
        rows = self.add_teams([], may_hire=False) + self.add_stations(in_full=False)
        for station in self.served:
            inside = self.single(station, 0).inside
            rows.append(self._capacity(inside, np.array([station]), int(np.sign(network.surplus[station]))))
        self.fix_cuts(rows)
        self.aim_at(BY_WORK)

    def cars_left(self) -> int:
        return max(0, math.ceil((self.bound - self.minutes) / self.penalty - 1e-4))

    def has_stalled(self, values: Sequence[float]) -> bool:
        """Once the drivers' time is used up, progress counts in cars."""
        if not self.cars_left():
            return super().has_stalled(values)
        return len(values) > 12 and abs(values[-1] - values[-10]) <= 0.05 * self.penalty

    def _row_of(self, need: int) -> int:
        """It says that the cars served on that side and the cars left are all of them."""
        return self.time_row + (1 if need > 0 else 2)

    def serving(self, need: int) -> Entries:
        return [(self._row_of(need), 1.0)]

    def separate(self) -> list[CutRow]:
        network, flow = self.network, (self.tails, self.heads, self.passes)
        cars = np.zeros(network.size)
        cars[list(self.served)] = self.solution[list(self.served.values())]
        shares = cars / np.abs(network.surplus).clip(min=1)
        rows = self._unconnected(shares)
        unserved = network.surplus - np.sign(network.surplus) * np.rint(cars).astype(np.int64)
        self.separator.must_give = network.must_give - unserved.clip(min=0)
        self.separator.may_give = network.may_give - unserved.clip(max=0)
        most, attempts = max(30, network.size // 2), 5 * network.size
        for cut in self.separator.violated(*flow, most=most, attempts=attempts, reach=100):
            for sign in (1, -1):
                counted = np.flatnonzero(cut.inside & (sign * network.surplus > 0) & (shares > 0.5))
                rows.append(self._capacity(cut.inside, counted, sign))
        return [row for row in rows if self._left_side(row) < row.cut.drivers - _BROKEN]

    def _left_side(self, row: CutRow) -> float:
        crossing = self.passes[row.cut.inside[self.tails] != row.cut.inside[self.heads]].sum()
        return float(crossing / 2 + sum(self.solution[column] * weight for column, weight in row.entries))

    def _one_way(self, inside: NDArray[np.bool_]) -> float:
        """Half of the passes that tours which are not closed may save at the border."""
        return sum(len(team.numbers) for team in self.network.teams if inside[team.start] != inside[team.end]) / 2

    def _capacity(self, inside: NDArray[np.bool_], counted: Ints, sign: int) -> CutRow:
        """The cut for the need of the `counted` stations. Leaving the last convoy's load of it saves one convoy."""
        network = self.network
        room = (-network.must_give if sign > 0 else network.may_give)[inside].clip(min=0).sum()
        need = int(np.abs(network.surplus[counted]).sum())
        if need <= room:
            return CutRow(Cut(inside, 0))
        convoys, last = divmod(need - int(room) - 1, network.convoy)
        entries = [(self.served[station], -1 / (last + 1)) for station in counted.tolist()]
        return CutRow(Cut(inside, convoys + 1 - need / (last + 1) - self._one_way(inside)), entries)

    def _unconnected(self, shares: Floats) -> list[CutRow]:
        """A driver comes to a set without a base for at least the share that is served of any station in it."""
        size, links = self.network.size, self.separator.closed_graph(self.tails, self.heads, self.passes).tocoo()
        bases = np.flatnonzero(self.separator.bases)
        ends = (np.append(links.row, bases), np.append(links.col, np.full(len(bases), size)))
        grains = np.append(np.rint(links.data * _GRAIN).clip(max=_GRAIN), np.full(len(bases), 2 * _GRAIN))
        room = csr_array((grains.astype(np.int32), ends), shape=(size + 1, size + 1))
        rows, is_done = [], (shares < 2 * _BROKEN) | (self.separator.bases > 0)
        for station in np.argsort(-shares, kind="stable").tolist():
            if not is_done[station]:
                inside = source_side(room, station, size)[:size]
                entry = (self.served[station], -1 / abs(int(self.network.surplus[station])))
                row = CutRow(Cut(inside, -self._one_way(inside)), [entry])
                if not inside[bases].any() and self._left_side(row) < row.cut.drivers - _BROKEN:
                    rows.append(row)
                    is_done |= inside
        return rows
