"""One search, as Python handles it: put routes in, let it run, take the best routes out."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.timing import Route
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network, nearest
from relocation_core.solvers.search import state
from relocation_core.solvers.search.annealing import ANNEAL, BUILD, LOAD, run
from relocation_core.solvers.search.state import FAR

_NEIGHBOURS = 40
_MAX_STOPS = 4_000_000  # over all tours
_BOLD_SHARE, _BOLD_CALLS = 0.5, (150, 350)  # timed handovers cost more than they gain as the calls grow


class Searcher:
    def __init__(self, network: Network, seed: int) -> None:
        self.network = network
        self.search = _new_search(network)
        self.now = self.search.now[0]
        self.now["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self.now["depot"], self.now["convoy"] = network.depot, network.convoy
        self.now["bold_share"] = np.interp(network.visits.sum(), _BOLD_CALLS, (_BOLD_SHARE, 0))
        self.random = np.random.default_rng(seed)
        self.set_horizon(network.horizon)
        self.forget_best()

    def set_horizon(self, horizon: float, *, squeeze: float = 0.0) -> None:
        """With `squeeze`, each complete solution pulls the horizon that far below its own finish."""
        self.now["horizon"], self.now["squeeze"] = min(horizon + INSTANT / 2, FAR / 2), squeeze

    def forget_best(self) -> None:
        self.now["best_unserved"], self.now["best_length"] = 2**62, FAR

    def build(self, routes: Sequence[Route], *, strict: bool = True) -> None:
        """Start from what fits of `routes`, and serve the rest greedily. If `strict`, within the horizon."""
        self.now["overtime_price"], self.now["car_price"], self.now["leg"] = FAR, 0, 0
        self._load(routes, as_given=True)
        if self.now["overtime"] >= (1e-300 if strict else FAR) or self.now["length"] >= FAR:
            self._load(routes, as_given=False, in_time=strict)
        if self.now["overtime"] >= (1e-300 if strict else FAR) or self.now["length"] >= FAR:
            self._load([], as_given=True)
        for _ in range(8):
            before = self.now["unserved"]
            self.random.shuffle(self.search.needy)
            run(self.search, BUILD, len(self.search.needy), 0.0)
            if self.now["unserved"] in (0, before):
                break
        self.set_prices(strict=strict)
        run(self.search, BUILD, 0, 0.0)

    def set_prices(self, *, strict: bool) -> None:
        """If `strict`, tours keep the horizon and cars are left over. If not, cars are served and tours may be late."""
        tours, now = self.search.tours, self.now
        legs = max(1, int((tours["size"][tours["size"] > 2] - 1).sum()))
        length, time = (float(tours[key][tours[key] < FAR / 2].sum()) or 1.0 for key in ("length", "time"))
        now["leg"] = length / legs
        now["car_price"] = now["leg"] * (2 if strict else 50)
        now["least_overtime_price"], now["most_overtime_price"] = 0.1 * length / time, 30 * length / time
        now["overtime_price"] = FAR if strict else length / time

    def anneal(self, steps: int, *, heat: float) -> None:
        """Take steps at a temperature of `heat` typical legs."""
        run(self.search, ANNEAL, steps, float(heat * self.now["leg"]))

    def has_complete_plan(self) -> bool:
        return bool(self.now["best_unserved"] == 0)

    def best_routes(self) -> list[Route]:
        """No routes, unless some solution has kept the horizon."""
        routes = []
        for stops, size in zip(self.search.best, self.search.tours["best_size"], strict=True):
            legs = zip(stops["station"][:size][1:].tolist(), stops["load"][:size][:-1].tolist(), strict=True)
            routes.append(self.network.ways.route(legs))
        return [route for route in routes if route]

    def _load(self, routes: Sequence[Route], *, as_given: bool, in_time: bool = False) -> None:
        """Unless `as_given`, the routes lose their handovers, and if `in_time` their stops beyond the horizon."""
        network, search = self.network, self.search
        left = network.surplus.copy()
        longest_first = sorted(routes, key=len, reverse=True)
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
        stations["cars"], stations["places"] = network.start, stations["limit"] - network.start
        self.now["unserved"], self.now["handovers"] = np.abs(network.surplus).sum(), 0
        run(self.search, LOAD, 0, 0.0)


def _new_search(network: Network) -> state.Search:
    calls = int(network.visits.sum())
    tours = min(network.drivers, 2 * calls + 2)
    shape = (tours, min(3 * calls + 20, _MAX_STOPS // tours))
    stations = np.zeros(network.size, state.STATION)
    stations["start"], stations["limit"] = network.start, np.minimum(network.limit, 2**29)
    stations["warmth"] = _warmth(network)
    return state.Search(
        *_geography(network),
        needy=np.flatnonzero(network.surplus).astype(np.int64),
        stops=np.zeros(shape, state.STOP),
        saved=np.zeros(shape, state.STOP),
        best=np.zeros(shape, state.STOP),
        gaps=np.zeros(shape, state.GAP),
        tours=np.zeros(tours, state.TOUR),
        stations=stations,
        hops=np.zeros(shape[1] + 2 * tours, state.HOP),
        active=np.zeros(tours, np.int64),
        open=np.zeros(network.size, np.int64),
        partners=np.zeros(network.size, np.int64),
        now=np.zeros(1, state.NOW),
    )


def _warmth(network: Network) -> Floats:
    lengths, _, _, near, _ = _geography(network)
    spacing = np.take_along_axis(lengths, near[:, :8], axis=1).mean(axis=1)[network.surplus != 0] + 1e-9
    spacing = np.minimum(spacing, 20 * np.median(spacing))
    warmth = np.ones(network.size)
    warmth[network.surplus != 0] = np.sqrt(spacing / spacing.mean()).clip(min=0.25)
    return warmth


@lru_cache(maxsize=1)
def _geography(network: Network) -> tuple[Floats, Floats, Floats, Ints, Ints]:
    """The arrays that never change, which the searches of one solve share."""
    lengths, durations = (
        np.ascontiguousarray(np.minimum(m, FAR)) for m in (network.ways.lengths, network.ways.durations)
    )
    into = lengths if np.array_equal(lengths, lengths.T) else np.ascontiguousarray(lengths.T)
    apart = lengths + into
    needy, roomy = np.flatnonzero(network.surplus), np.flatnonzero(network.limit)
    near = needy[nearest(apart[:, needy], _NEIGHBOURS)].astype(np.int64)
    hubs = roomy[nearest(apart[:, roomy], 12)].astype(np.int64)
    return lengths, into, durations, near, hubs
