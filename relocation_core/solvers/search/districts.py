"""Anneal one large solution on several cores: each takes a district's tours for a moment, then they are joined."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from relocation_core.model.travel import Ints
from relocation_core.solvers.search.annealing import run
from relocation_core.solvers.search.searcher import Searcher
from relocation_core.solvers.search.state import Search, Task

_TOURS_PER_DISTRICT = 4  # at least
_SECONDS, _STEPS = 0.15, 100


class Districts:
    def __init__(self, whole: Searcher) -> None:
        self.whole = whole
        self.spares: list[Searcher] = []

    def anneal(self, cores: int, *, heat: float) -> int:
        """Returns the steps taken: none if the solution cannot be split, since its tours depend on each other."""
        whole, prices = self.whole, self.whole.prices
        count = min(cores, int((whole.search.tours["size"] > 2).sum()) // _TOURS_PER_DISTRICT)
        if count < 2 or whole.now["unserved"] or whole.now["handovers"] or prices["waiting_share"] or prices["hurry"]:
            return 0
        while len(self.spares) < count:
            self.spares.append(Searcher(whole.network, int(whole.random.integers(2**62)), whole.tuning))
        prices["temperature"] = heat * prices["leg"]
        districts = self._divide(count)
        parts = [self._part(spare.search, tours, count) for spare, tours in zip(self.spares, districts, strict=False)]
        until = time.monotonic() + _SECONDS
        with ThreadPoolExecutor(count) as pool:
            steps = sum(pool.map(lambda part: _anneal_until(part, until), parts))
        for part, tours in zip(parts, districts, strict=True):
            _copy_tours(part, np.arange(len(tours)), whole.search, tours)
        prices["overtime"] = max(part.prices["overtime"] for part in parts)
        whole.reload()
        return steps

    def _divide(self, count: int) -> list[Ints]:
        """Line the tours up between two random stations, cut the line into equal shares, and deal out idle drivers."""
        search, random = self.whole.search, self.whole.random
        sizes = search.tours["size"]
        used, idle = np.flatnonzero(sizes > 2), np.flatnonzero(sizes == 2)
        one, other = search.lengths[random.choice(search.needy, 2)]
        used = used[np.argsort([(one - other)[search.stops["station"][t, : sizes[t]]].mean() for t in used])]
        shares = zip(np.array_split(used, count), np.array_split(idle, count), strict=True)
        return [np.concatenate(tours) for tours in shares]

    def _part(self, spare: Search, tours: Ints, count: int) -> Search:
        """A search whose job is what `tours` do now, with a share of the cars and places that no tour uses."""
        whole, size = self.whole.search, len(tours)
        _copy_tours(whole, tours, spare, np.arange(size))
        stops = np.concatenate([whole.stops[t, : whole.tours["size"][t]] for t in tours])
        picked, dropped = (
            np.bincount(stops["station"], (sign * stops["taken"]).clip(min=0), len(whole.stations)) for sign in (1, -1)
        )
        stations, now = spare.stations, spare.now
        stations["need"], stations["calls"], stations["tour"] = picked - dropped, 0, 0
        stations["cars"] = picked + whole.stations["cars"] // count
        stations["places"] = dropped + whole.stations["places"] // count
        now["unserved"], now["handovers"], now["best_unserved"] = np.abs(stations["need"]).sum(), 0, -1
        drivers = whole.drivers[tours]
        drivers.flags.writeable = False
        needy = np.unique(stops["station"][stops["taken"] != 0]) if stops["taken"].any() else whole.needy
        part = spare._replace(tours=spare.tours[:size], drivers=drivers, needy=needy, prices=whole.prices.copy())
        run(part, Task.LOAD, 0)
        return part


def _anneal_until(part: Search, until: float) -> int:
    steps = 0
    while not steps or time.monotonic() < until:
        run(part, Task.ANNEAL, _STEPS)
        steps += _STEPS
    return steps


def _copy_tours(source: Search, rows: Ints, target: Search, target_rows: Ints) -> None:
    for row, target_row in zip(rows, target_rows, strict=True):
        size = target.tours["size"][target_row] = source.tours["size"][row]
        target.stops[target_row, :size] = source.stops[row, :size]
