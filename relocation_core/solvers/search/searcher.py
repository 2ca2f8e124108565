"""One search, as Python handles it: put routes in, let it run, take the best routes out."""

from enum import Enum
from functools import lru_cache

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.timing import Routes
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network, nearest, numbered
from relocation_core.solvers.search import state
from relocation_core.solvers.search.annealing import run
from relocation_core.solvers.search.state import FAR, Records, Task
from relocation_core.solvers.search.tuning import Tuning

_MAX_STOPS = 4_000_000  # over all tours
_USUAL = Tuning()


class Shifts(Enum):
    STRICT = "tours keep their shifts, and cars may be left over"
    LENIENT = "every car is served, and tours may run late at a price"


class Searcher:
    def __init__(self, network: Network, seed: int, tuning: Tuning = _USUAL) -> None:
        self.network, self.tuning = network, tuning
        self.search = _new_search(network, tuning)
        self.now, self.prices = self.search.now, self.search.prices
        self.search.step["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        fading = (tuning.waiting_fades_from, tuning.waiting_ends_at)
        self.prices["waiting_share"] = np.interp(network.visits.sum(), fading, (tuning.waiting_share, 0))
        self.random = np.random.default_rng(seed)
        self.set_deadline(FAR)
        self.forget_best()

    def set_deadline(self, deadline: float, *, hurry: float = 0.0) -> None:
        """With `hurry`, each complete solution pulls the deadline that far below its own finish."""
        self.prices["deadline"], self.prices["hurry"] = min(deadline + INSTANT / 2, FAR / 2), hurry

    def forget_best(self) -> None:
        self.now["best_unserved"], self.now["best_length"] = 2**62, FAR

    def build(self, routes: Routes, shifts: Shifts = Shifts.STRICT) -> None:
        """Start from what fits of `routes`, and serve the rest greedily."""
        now, strict = self.now, shifts is Shifts.STRICT
        self.prices["is_strict"], self.prices["car"], self.prices["leg"] = True, 0, 0
        for start, as_given in ((routes, True), (routes, False), ({}, True)):
            self._load(start, as_given=as_given, in_time=strict)
            if now["is_timed"] and now["length"] < FAR and not (strict and now["overtime"] > 0):
                break
        for _ in range(8):
            before = now["unserved"]
            self.random.shuffle(self.search.needy)
            run(self.search, Task.BUILD, len(self.search.needy))
            if now["unserved"] in (0, before):
                break
        self.set_prices(shifts)
        run(self.search, Task.BUILD, 0)

    def set_prices(self, shifts: Shifts) -> None:
        tours, prices, tuning = self.search.tours, self.prices, self.tuning
        legs = max(1, int((tours["size"][tours["size"] > 2] - 1).sum()))
        length, time = (float(tours[key][tours[key] < FAR / 2].sum()) or 1.0 for key in ("length", "time"))
        prices["leg"], prices["is_strict"], prices["overtime"] = length / legs, shifts is Shifts.STRICT, length / time
        prices["car"] = prices["leg"] * (tuning.strict_car_price if prices["is_strict"] else tuning.lenient_car_price)
        prices["least_overtime"] = tuning.least_overtime_price * length / time
        prices["most_overtime"] = tuning.most_overtime_price * length / time

    def anneal(self, steps: int, *, heat: float) -> None:
        """Take steps at a temperature of `heat` typical legs."""
        self.prices["temperature"] = heat * self.prices["leg"]
        run(self.search, Task.ANNEAL, steps)

    def has_complete_plan(self) -> bool:
        return bool(self.now["best_unserved"] == 0)

    def best_routes(self) -> Routes:
        """No routes, unless some solution has kept the horizon."""
        return self._routes(self.search.best, self.search.tours["best_size"])

    def routes(self) -> Routes:
        """The solution as it is now, which may be late."""
        return self._routes(self.search.stops, self.search.tours["size"])

    def _routes(self, rows: Records, sizes: Ints) -> Routes:
        routes = []
        for stops, size in zip(rows, sizes, strict=True):
            legs = zip(stops["station"][:size][1:].tolist(), stops["load"][:size][:-1].tolist(), strict=True)
            routes.append(self.network.ways.route(self.network.depot, legs))
        return numbered(routes)

    def _load(self, routes: Routes, *, as_given: bool, in_time: bool) -> None:
        """Unless `as_given`, the routes lose their handovers, and if `in_time` their stops beyond the horizon."""
        network, search = self.network, self.search
        left = network.surplus.copy()
        longest_first = sorted(routes.values(), key=len, reverse=True)
        for t, stops in enumerate(search.stops):
            legs = list(longest_first[t] if t < len(routes) else ())[: len(stops) - 2]
            path = np.array([network.depot, *(leg.to for leg in legs), network.depot])
            taken = np.diff([0, *(leg.load for leg in legs), 0, 0])
            back_at = np.cumsum([0, *search.durations[path[:-1], path[1:]]]) + search.durations[path, network.depot]
            for i, station in enumerate(() if as_given else path):
                is_late = in_time and back_at[: i + 1].max() > network.horizon
                taken[i] = 0 if is_late else np.clip(taken[i], min(left[station], 0), max(left[station], 0))
                left[station] -= taken[i]
            search.tours["size"][t] = len(path)
            stops["station"][: len(path)], stops["taken"][: len(path)] = path, taken
        self.reload()

    def reload(self) -> None:
        """Work everything else out from the tours' stations and quantities."""
        network, stations = self.network, self.search.stations
        stations["need"], stations["calls"], stations["tour"] = network.surplus, 0, 0
        stations["cars"], stations["places"] = network.start, self.search.sites["limit"] - network.start
        self.now["unserved"], self.now["handovers"] = np.abs(network.surplus).sum(), 0
        run(self.search, Task.LOAD, 0)


def _new_search(network: Network, tuning: Tuning) -> state.Search:
    calls = int(network.visits.sum())
    tours = min(network.drivers, 2 * calls + 2)
    shape = (tours, min(3 * calls + 20, _MAX_STOPS // tours))
    crew = [network.scenario.driver(number) for number in range(1, tours + 1)]
    drivers = np.array([(d.number, d.convoy_capacity, min(d.until + INSTANT / 2, FAR / 2)) for d in crew], state.DRIVER)
    drivers.flags.writeable = False
    return state.Search(
        tuning.as_record(),
        network.depot,
        *_geography(network, tuning),
        drivers=drivers,
        prices=state.blank(state.PRICES),
        now=state.blank(state.NOW),
        stops=np.zeros(shape, state.STOP),
        tours=np.zeros(tours, state.TOUR),
        stations=np.zeros(network.size, state.STATION),
        best=np.zeros(shape, state.STOP),
        step=state.blank(state.STEP),
        needy=np.flatnonzero(network.surplus).astype(np.int64),
        saved=np.zeros(shape, state.STOP),
        gaps=np.zeros(shape, state.GAP),
        hops=np.zeros(shape[1] + 2 * tours, state.HOP),
        clocks=np.zeros(tours, state.CLOCK),
        stock=np.zeros(network.size, np.int64),
        active=np.zeros(tours, np.int64),
        open=np.zeros(network.size, np.int64),
        partners=np.zeros(network.size, np.int64),
    )


@lru_cache(maxsize=1)
def _geography(network: Network, tuning: Tuning) -> tuple[Floats, Floats, Floats, Ints, Ints, Records]:
    """The arrays that never change, which the searches of one solve share."""
    lengths, durations = (
        np.ascontiguousarray(np.minimum(m, FAR)) for m in (network.ways.lengths, network.ways.durations)
    )
    into = lengths if np.array_equal(lengths, lengths.T) else np.ascontiguousarray(lengths.T)
    apart = lengths + into
    needy, roomy = np.flatnonzero(network.surplus), np.flatnonzero(network.limit)
    near = needy[nearest(apart[:, needy], tuning.neighbours)].astype(np.int64)
    transfers = roomy[nearest(apart[:, roomy], tuning.transfer_neighbours)].astype(np.int64)
    spacing = np.take_along_axis(lengths, near[:, :8], axis=1).mean(axis=1)[needy] + 1e-9
    spacing = np.minimum(spacing, 20 * np.median(spacing))
    sites = np.ones(network.size, state.SITE)
    sites["start"], sites["limit"] = network.start, np.minimum(network.limit, 2**29)
    sites["heat_factor"][needy] = np.sqrt(spacing / spacing.mean()).clip(min=0.25)
    for array in (arrays := (lengths, into, durations, near, transfers, sites)):
        array.flags.writeable = False
    return arrays
