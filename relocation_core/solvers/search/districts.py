"""Anneal one large solution on several cores: each takes a district's tours for a moment, then they are joined."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.travel import Ints
from relocation_core.solvers.search.annealing import run
from relocation_core.solvers.search.searcher import Searcher, load_stops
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
        count = min(cores, int((~whole.search.tours["is_idle"]).sum()) // _TOURS_PER_DISTRICT)
        if count < 2 or whole.now["shortfall"] or whole.now["handovers"] or prices["waiting_share"] or prices["hurry"]:
            return 0
        while len(self.spares) < count:
            self.spares.append(Searcher(whole.network, int(whole.random.integers(2**62)), whole.tuning))
        prices["temperature"] = heat * prices["leg"]
        districts = self._divide(count)
        owner, stations = np.zeros(len(whole.search.tours), dtype=np.int64), whole.search.stations
        for number, tours in enumerate(districts):
            owner[tours] = number
        owners = np.where(stations["calls"], owner[stations["tour"]], whole.random.integers(count, size=len(stations)))
        parts = [self._part(self.spares[n].search, tours, count, owners == n) for n, tours in enumerate(districts)]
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
        used, idle = np.flatnonzero(~search.tours["is_idle"]), np.flatnonzero(search.tours["is_idle"])
        one, other = search.costs[random.choice(search.needy, 2)]
        used = used[np.argsort([(one - other)[search.stops["station"][t, : sizes[t]]].mean() for t in used])]
        shares = zip(np.array_split(used, count), np.array_split(idle, count), strict=True)
        return [np.concatenate(tours) for tours in shares]

    def _part(self, spare: Search, tours: Ints, count: int, owned: NDArray[np.bool_]) -> Search:
        """A search whose job is what `tours` do now, with a share of the cars and places that no tour uses.

        It may use the leeway in the ranges of the stations that it has `owned`.
        """
        whole, size = self.whole.search, len(tours)
        _copy_tours(whole, tours, spare, np.arange(size))
        stops = np.concatenate([whole.stops[t, : whole.tours["size"][t]] for t in tours])
        picked, dropped = (
            np.bincount(stops["station"], (sign * stops["taken"]).clip(min=0), len(whole.stations)).astype(np.int64)
            for sign in (1, -1)
        )
        spare.now["best_shortfall"] = -1
        drivers = whole.drivers[tours]
        drivers.flags.writeable = False
        needy = np.unique(stops["station"][stops["taken"] != 0]) if stops["taken"].any() else whole.needy
        part = spare._replace(tours=spare.tours[:size], drivers=drivers, needy=needy, prices=whole.prices.copy())
        must, may = (picked - dropped + whole.stations[end] * owned for end in ("must", "may"))
        load_stops(
            part, must, may, picked + whole.stations["cars"] // count, dropped + whole.stations["places"] // count
        )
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
