"""Plan a garage night as trips, and deal them out to the drivers."""

import heapq
import math

import numpy as np

from relocation_core.model.timing import Routes
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.garage.trips import CALL, OFFER, TALLY, TRIP, Trips, anneal
from relocation_core.solvers.search.state import FAR, Ints, Search, blank
from relocation_core.solvers.search.tuning import TripTuning
from relocation_core.solvers.support import OPERATOR_RULES, PRICE_AIMS, Supports

_MOST_TRIPS = 2000  # since a step looks at each
_STEPS, _OFFER_SECONDS = 500, 0.5
_USUAL = TripTuning()


def is_garage_night(network: Network) -> bool:
    """Whether like drivers, who cost nothing to call in, only bring cars from their depot, or only take them there."""
    depot, others = network.depot, np.arange(network.size) != network.depot
    if len(network.teams) != 1 or network.rates.per_driver:
        return False
    team, cars = network.teams[0], -int(network.surplus[others].sum())
    return bool(
        (team.start, team.end, team.load, team.must_drive) == (depot, depot, 0, False)
        and ((network.may_give[others] <= 0).all() or (network.must_give[others] >= 0).all())
        and network.must_give[depot] <= cars <= network.may_give[depot]
        and 0 < abs(cars) <= _MOST_TRIPS * team.convoy
        and np.isfinite(network.ways.lengths).all()
    )


@Supports(OPERATOR_RULES, PRICE_AIMS)
def plan_trips(board: Board, search: Search, seed: int, tuning: TripTuning = _USUAL) -> Routes:
    """Rounds of annealing, for as long as they help. Returns the routes if they overrun the shifts."""
    if board.impossible or not is_garage_night(board.network):
        return {}
    planner = TripPlanner(board.network, search, seed, tuning)
    share = tuning.time_share if math.isinf(board.network.horizon) else tuning.time_share_with_shifts
    until, size = board.elapsed() + share * board.remaining(), len(planner.night.needy)
    steps, stale = tuning.first_round * size, 0
    longest = int(tuning.longest_round * size * min(1.0, size / tuning.longest_from))
    while stale < 2 and board.elapsed() < until and not board.is_over():
        before = float(planner.tally["best_cost"])
        _cool(board, planner, steps, until)
        if not board.offer_routes(routes := planner.best_routes(), "search"):
            return routes
        steps, stale = longest, stale + 1 if planner.tally["best_cost"] == before else 0
    return {}


def _cool(board: Board, planner: "TripPlanner", steps: int, until: float) -> None:
    began, done, share, tuning = board.elapsed(), 0, 0.0, planner.tuning
    offered, offer_at = planner.tally["best_cost"], began + _OFFER_SECONDS
    while share < 1 and not board.is_over():
        planner.anneal(_STEPS, heat=tuning.hot * (tuning.cold / tuning.hot) ** share)
        done, now = done + _STEPS, board.elapsed()
        share = max(done / steps, (now - began) / max(until - began, 1e-3))
        if now > offer_at and planner.tally["best_cost"] < offered:
            board.offer_routes(planner.best_routes(), "search")
            offered, offer_at = planner.tally["best_cost"], now + _OFFER_SECONDS


class TripPlanner:
    """The trips as Python handles them. They share the constants of a `search`, and begin as a greedy plan."""

    def __init__(self, network: Network, search: Search, seed: int, tuning: TripTuning = _USUAL) -> None:
        self.network, self.tuning = network, tuning
        self.night = _new_trips(network, search, tuning)
        self.tally, needy = self.night.tally, self.night.needy
        self.tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self.spacing = float(search.costs[needy[:, None], search.near[needy, :6]].mean())
        self.anneal(1, heat=0)

    def anneal(self, steps: int, *, heat: float) -> None:
        anneal(self.night, steps, heat * self.spacing)

    def best_routes(self) -> Routes:
        """Each trip, the longest first, goes to the driver who has least to do. They may overrun their shifts."""
        network, depot = self.network, self.network.depot
        sizes = self.night.trips["best_size"]
        trips = [(row["station"][:size], row["cars"][:size]) for row, size in zip(self.night.best, sizes, strict=True)]
        routes: dict[int, list[tuple[int, int]]] = {}
        busy = [(0.0, number) for number in network.team_of]
        for path, cars in sorted((trip for trip in trips if trip[1].any()), key=lambda trip: -self._minutes(*trip)):
            minutes, number = busy[0]
            heapq.heapreplace(busy, (minutes + self._minutes(path, cars), number))
            served = cars.cumsum()[:-1]
            loads = served if network.surplus[path[1]] > 0 else served[-1] - served
            routes.setdefault(number, []).extend(zip(path[1:].tolist(), loads.tolist(), strict=True))
        return {number: network.ways.route(depot, legs) for number, legs in routes.items()}

    def _minutes(self, path: Ints, cars: Ints) -> float:
        return float(self.network.ways.durations[path[:-1], path[1:]].sum() + 2 * self.network.handling * cars.sum())


def _new_trips(network: Network, search: Search, tuning: TripTuning) -> Trips:
    need = np.abs(network.surplus)
    need[network.depot] = 0
    needy = np.flatnonzero(need).astype(np.int64)
    count = 2 * int(need.sum()) // network.convoy + 2  # any two trips that fit into one convoy may as well be one
    calls, trips = np.zeros((count, min(network.convoy, len(needy)) + 2), CALL), np.zeros(count, TRIP)
    calls["station"], trips["size"], trips["room"] = network.depot, 2, network.convoy
    tally = blank(TALLY)
    tally["depot"], tally["best_cost"], tally["open"] = network.depot, FAR, len(needy)
    return Trips(
        tuning.as_record(),
        tally,
        search.costs,
        search.costs_into,
        search.near,
        needy,
        calls,
        trips,
        best=calls.copy(),
        need=need,
        callers=np.full((network.size, network.visits[needy].max() + 3), -1, np.int64),
        saved=calls.copy(),
        changed=np.zeros(count, np.int64),
        open=needy.copy(),
        roomy=np.zeros(count + 1, np.int64),
        offers=np.zeros(count, OFFER),
    )
