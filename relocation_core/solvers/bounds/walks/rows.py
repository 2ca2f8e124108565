"""The master's rows that come and go: capacity cuts, and stocks that must not run out."""

from collections.abc import Collection

import numpy as np

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.cuts import Separator, drivers_across, members_of
from relocation_core.solvers.bounds.walks.master import AT_LEAST, AT_MOST, Flags, Master

_BROKEN = 0.02  # passes, or convoys
_MOST_IDLE = 3


class Rows:
    """The stocks where drivers start have their rows from the outset, since a loaded start saves a whole call."""

    def __init__(self, master: Master) -> None:
        self.master, self.places, network = master, master.places, master.places.network
        self.separator, self.idle = Separator(network), np.empty(0, np.int64)
        starts, periods = self.places.of[[team.start for team in network.teams]], range(len(self.places.moments) - 1)
        spared = {
            (start, cars) for start in starts for cars in (0, self.places.stock[start]) if cars < self.places.loads - 1
        }
        self._add_stocks({(start, period, cars) for start, cars in spared for period in periods})
        self.fixed = len(self.idle)

    def add_cuts(self, sets: Flags) -> None:
        self._add(sets, np.full((len(sets), 3), AT_LEAST), self._passes_across(sets))

    def row_of(self, places: Collection[int], side: int) -> int:
        """The row for `AT_LEAST` or `AT_MOST` so many passes across the border of the places."""
        master, inside = self.master, np.zeros((1, self.places.size), dtype=bool)
        inside[0, list(places)] = True
        if (is_same := (master.sets == inside).all(axis=1) & (master.stocks[:, 0] == side)).any():
            return master.sets_at + int(is_same.argmax())
        self._add(
            inside, np.full((1, 3), side), np.array([-np.inf]) if side == AT_MOST else self._passes_across(inside)
        )
        return len(master.least) - 1

    def drop_idle(self, kept: Collection[int] = ()) -> None:
        """Those that have been worth nothing at the last few calls, unless they are among the `kept` rows."""
        master = self.master
        self.idle = np.where(master.duals[master.sets_at :] != 0, 0, self.idle + 1)
        self.idle[: self.fixed] = self.idle[[row - master.sets_at for row in kept if row >= master.sets_at]] = 0
        if (dropped := self.idle > _MOST_IDLE).any():
            self.idle = self.idle[~dropped]
            master.drop_rows(dropped)

    def separate(self) -> bool:
        """Add the rows that the last solution breaks. Returns whether there are any."""
        count = len(self.idle)
        self.add_cuts(self._short_sets())
        self._add_stocks(self._short_stocks())
        return len(self.idle) > count

    def _short_sets(self) -> Flags:
        places, flow = self.places, self.master.flow()
        tails, heads = np.nonzero(flow > 1e-6)
        chief = places.stations[places.of]
        others = np.flatnonzero(chief != np.arange(len(chief)))  # these are tied to their place by many drivers
        ends = (np.append(places.stations[tails], others), np.append(places.stations[heads], chief[others]))
        drivers = np.append(flow[tails, heads], np.full(len(others), 100.0))
        cuts = self.separator.violated(*ends, drivers, most=10 + places.size // 2, trials=50 + 4 * places.size)
        apart = members_of(self.separator.isolated(*ends, drivers), len(chief)).toarray() > 0
        sets = np.vstack([apart, *(cut.inside for cut in cuts)])[:, places.stations]
        return sets[(sets[:, tails] != sets[:, heads]) @ flow[tails, heads] < self._passes_across(sets) - _BROKEN]

    def _short_stocks(self) -> set[tuple[int, int, int]]:
        """For each place that runs out, three of the periods in which it lacks about the most."""
        places, found = self.places, set()
        for spared in (0 * places.stock, places.stock):
            stock = self.master.stock(spared)[:, :-1] / places.network.convoy
            for place in np.flatnonzero(stock.min(axis=1) < -_BROKEN).tolist():
                periods = np.flatnonzero(stock[place] <= 0.7 * stock[place].min())
                found |= {
                    (place, period, int(spared[place])) for period in periods[[0, len(periods) // 2, -1]].tolist()
                }
        return found

    def _passes_across(self, sets: Flags) -> Floats:
        return 2 * drivers_across(self.places.network, sets[:, self.places.of])

    def _add_stocks(self, found: set[tuple[int, int, int]]) -> None:
        places, stocks = self.places, np.array(sorted(found), dtype=np.int64).reshape(-1, 3)
        least = (stocks[:, 2] - places.stock[stocks[:, 0]]) / places.network.convoy
        self._add(np.zeros((len(found), places.size), dtype=bool), stocks, least)

    def _add(self, sets: Flags, stocks: Ints, least: Floats) -> None:
        if len(sets):
            self.master.add_rows(sets, stocks, least)
            self.idle = np.append(self.idle, np.zeros(len(sets), np.int64))
