"""The linear relaxations that choose which cars to serve: for the fewest left, and for the best value."""

import math

import numpy as np
from scipy.sparse import csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.balances import Balances
from relocation_core.solvers.bounds.cuts import source_side
from relocation_core.solvers.bounds.pools import CutRow
from relocation_core.solvers.bounds.program import Entries
from relocation_core.solvers.bounds.quick import net_cost_at_rest
from relocation_core.solvers.bounds.relaxation import BY_WORK, FlowProgram
from relocation_core.solvers.bounds.shifts import minutes_on_duty
from relocation_core.solvers.network import Network

_BROKEN = 0.02  # of a driver
_GRAIN = 1000  # parts of a driver in a maximum flow


class _Choosing(FlowProgram):
    """Its cuts ask for a driver only as far as a station is served."""

    def __init__(self, network: Network) -> None:
        super().__init__(Balances(network, loads=2, is_timed=math.isfinite(network.horizon), has_clock=True))
        self.worse: dict[tuple[int, int], int] = {}  # columns, by station and the sign of what it gives

    def add_all(self, of_teams: Entries) -> None:
        rows = self.add_teams(of_teams, may_hire=False) + self.add_stations(in_full=False)
        for station in self.served:
            alone = np.array([station])
            rows.append(self._capacity(alone, alone, int(np.sign(self.network.surplus[station]))))
        self.fix_cuts(rows)

    def separate(self) -> list[CutRow]:
        network = self.network
        cars = np.zeros(network.size)
        cars[list(self.served)] = self.solution[list(self.served.values())]
        shares = cars / np.abs(network.surplus).clip(min=1)
        rows = self._unconnected(shares)
        unserved = network.surplus - np.sign(network.surplus) * np.rint(cars).astype(np.int64)
        self.separator.must_give = network.must_give - unserved.clip(min=0)
        self.separator.may_give = network.may_give - unserved.clip(max=0)
        for stations in self.lacking():
            for sign in (1, -1):
                counted = stations[(sign * network.surplus[stations] > 0) & (shares[stations] > 0.5)]
                rows.append(self._capacity(stations, counted, sign))
        return [row for row in rows if self._is_broken(row)]

    def _is_broken(self, row: CutRow) -> bool:
        arcs, inside = self.arcs, np.bincount(row.stations, minlength=self.network.size)
        crossing = arcs.passes[inside[arcs.tails] != inside[arcs.heads]].sum()
        others = sum(self.solution[column] * weight for column, weight in row.entries)
        return bool(crossing / 2 + others < row.drivers - _BROKEN)

    def _one_way(self, inside: Ints) -> float:
        """Half of the passes that tours which are not closed may save at the border."""
        teams = [team for team in self.network.teams if team.start != team.end]
        return sum(len(team.numbers) for team in teams if (team.start in inside) != (team.end in inside)) / 2

    def _capacity(self, inside: Ints, counted: Ints, sign: int) -> CutRow:
        """The cut for the need of the `counted` stations. Leaving the last convoy's load of it saves one convoy."""
        network = self.network
        room = (-network.must_give if sign > 0 else network.may_give)[inside].clip(min=0).sum()
        need = int(np.abs(network.surplus[counted]).sum())
        if need <= room:
            return CutRow(inside, 0)
        convoys, last = divmod(need - int(room) - 1, network.convoy)
        entries = [(self.served[station], -1 / (last + 1)) for station in counted.tolist()]
        others = set(inside.tolist()) - set(counted.tolist() if len(inside) == 1 else ())
        entries += [(self.worse[s, -sign], 1 / (last + 1)) for s in others if (s, -sign) in self.worse]
        return CutRow(inside, convoys + 1 - need / (last + 1) - self._one_way(inside), entries)

    def _unconnected(self, shares: Floats) -> list[CutRow]:
        """A driver comes to a set without a base for at least the share that is served of any station in it."""
        size, arcs = self.network.size, self.arcs
        links = self.separator.closed_graph(arcs.tails, arcs.heads, arcs.passes).tocoo()
        bases = np.flatnonzero(self.separator.bases)
        ends = (np.append(links.row, bases), np.append(links.col, np.full(len(bases), size)))
        grains = np.append(np.rint(links.data * _GRAIN).clip(max=_GRAIN), np.full(len(bases), 2 * _GRAIN))
        room = csr_array((grains.astype(np.int32), ends), shape=(size + 1, size + 1))
        rows, is_done = [], (shares < 2 * _BROKEN) | (self.separator.bases > 0)
        for station in np.argsort(-shares, kind="stable").tolist():
            if not is_done[station]:
                inside = source_side(room, station, size)[:size]
                entry = (self.served[station], -1 / abs(int(self.network.surplus[station])))
                row = CutRow(stations := np.flatnonzero(inside), -self._one_way(stations), [entry])
                if not inside[bases].any() and self._is_broken(row):
                    rows.append(row)
                    is_done |= inside
        return rows


class PartialRelaxation(_Choosing):
    """Minimises the work and a `penalty` for each car left, within the drivers' time, which must be limited.

    No plan works longer than that time. So what the `bound` has beyond it is penalty, and counts cars left.
    Like the quick bound on the cars left, it lets no station get worse.
    """

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.minutes = minutes_on_duty(network) + network.drivers * (INSTANT + 1e-6 * self.balances.span)
        longest = network.durations.max(where=self.allowed, initial=0)
        self.penalty = 1 + 2 * (longest + network.handling)
        needs = [float((sign * network.surplus).clip(min=0).sum()) for sign in (1, -1)]
        self.sides = [self.add_row(need) for need in needs]  # the cars served on a side and those left are all of them
        self.add_column(self.serving(1) + self.serving(-1), 0, max(needs), price=self.penalty)
        self.add_all([])
        self.aim_at(BY_WORK)

    def cars_left(self) -> int:
        return max(0, math.ceil((self.bound - self.minutes) / self.penalty - 1e-4))

    def next_to_nothing(self, rounds: int) -> float:
        """Once the drivers' time is used up, progress counts in cars."""
        return 0.05 * self.penalty * max(1, rounds / 50) if self.cars_left() else super().next_to_nothing(rounds)

    def serving(self, need: int) -> Entries:
        return [(self.sides[need < 0], 1.0)]


class ValueRelaxation(_Choosing):
    """Its `bound` holds for the net cost of every plan in which somebody drives."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.most_worth = network.worth.max(where=network.surplus != 0, initial=0)
        self.add_column([], 1, 1, price=net_cost_at_rest(network))
        self.add_all([(self.add_row(1), 1.0)])
        self.aim_at(network.rates)

    def add_worse(self, station: int, gives: dict[int, Entries], minutes: float) -> list[CutRow]:
        """A car that takes a station further out of its range can pay only if another's is worth more."""
        network, calls = self.network, []
        stock, worth = network.stock[station], network.worth[station]
        room = {1: min(stock, network.least[station]), -1: network.limit[station] - max(stock, network.most[station])}
        for sign, cars in room.items():
            if cars > 0 and worth < self.most_worth:
                self.worse[station, sign] = self.add_column(gives[sign], 0, cars, minutes=minutes, price=worth)
                calls.append((self.worse[station, sign], -1 / min(cars, network.convoy)))
        return [CutRow(np.array([station]), -self.open_ends[station], calls)] if calls else []

    def given(self) -> Floats:
        """The cars that each station gives in the last solution."""
        (columns, rows, entries), size = self.entries, self.network.size
        is_cars = (rows < size) & (rows >= 0) & (self.least[columns] >= 0)
        convoys = np.bincount(rows[is_cars], (entries * self.solution[columns])[is_cars], size)
        return np.asarray(-convoys * self.network.convoy, dtype=float)
