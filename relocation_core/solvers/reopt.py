"""ReOpt, the baseline with no handovers: pair surplus with shortage, route the pairs, then re-pair and re-route."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.timing import Routes
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network, near_pairs, numbered

_FAR = 1e13  # stands for "no way", and keeps sums finite
_PATIENCE = 400  # rounds without gain before it stops


class Request(NamedTuple):
    origin: int
    destination: int
    cars: int


class _Stops(NamedTuple):
    """All tours end to end, with a depot stop (`request` −1) between them. A request has a pickup and a drop."""

    station: Ints
    taken: Ints
    request: Ints


def reopt(board: Board, *, share: float = 1.0) -> None:
    """Offer ReOpt's plans. It improves on the first for `share` of the time left at most."""
    board.announce("Pairing and routing")
    stop_at = board.elapsed() + share * board.remaining()
    random = np.random.default_rng(board.options.seed)
    tours = PairedTours(board.network)
    requests = pair(board.network, board.network.surplus)
    requests.sort(key=lambda r: -tours.lengths[tours.depot, r.origin] - tours.lengths[r.destination, tours.depot])
    for request in requests:
        if board.halted.is_set() or board.remaining() < -1:
            break
        tours.insert(request)
    board.offer_routes(tours.routes(), "reopt")
    stale, offered_at = 0, board.elapsed()
    while stale < min(_PATIENCE, 15 * len(requests)) and board.elapsed() < stop_at and not board.is_over():
        stale = 0 if tours.try_rework(random) else stale + 1
        if board.elapsed() > offered_at + 0.5:
            board.offer_routes(tours.routes(), "reopt")
            offered_at = board.elapsed()
    board.offer_routes(tours.routes(), "reopt")


def pair(network: Network, surplus: Ints) -> list[Request]:
    """Match spare cars with shortages by a min-cost flow over near pairs that one driver can serve in time."""
    spare, wanting = np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0)
    if not len(spare) or not len(wanting):
        return []
    costs = _pair_costs(network, spare, wanting)
    rows, columns = np.nonzero(near_pairs(costs, 12) & np.isfinite(costs))
    if not len(rows):
        return []
    ends = (np.concatenate([rows, len(spare) + columns]), np.tile(np.arange(len(rows)), 2))
    incidence = csr_array((np.ones(2 * len(rows)), ends), shape=(len(spare) + len(wanting), len(rows)))
    gains = costs[rows, columns] / (costs[rows, columns].max() or 1) - 100  # as many cars as possible, then cheaply
    flow = linprog(gains, A_ub=incidence, b_ub=np.abs(surplus[np.concatenate([spare, wanting])]), method="highs-ds")
    cars = flow.x.round().astype(int)
    requests = [Request(int(spare[rows[i]]), int(wanting[columns[i]]), int(cars[i])) for i in np.flatnonzero(cars)]
    left = surplus.copy()
    for request in requests:
        left[request.origin] -= request.cars
        left[request.destination] += request.cars
    return requests + pair(network, left)


def _pair_costs(network: Network, spare: Ints, wanting: Ints) -> Floats:
    ways, depot = network.ways, network.depot
    block = np.ix_(spare, wanting)
    alone = ways.durations[depot, spare][:, None] + ways.durations[block] + ways.durations[wanting, depot]
    return np.where(np.isfinite(alone) & (alone <= network.horizon + INSTANT), ways.lengths[block], np.inf)


class PairedTours:
    """Tours built by cheapest insertion of requests."""

    def __init__(self, network: Network) -> None:
        self.network, self.depot = network, network.depot
        self.lengths, self.durations = np.minimum(network.ways.lengths, _FAR), np.minimum(network.ways.durations, _FAR)
        self.horizon = min(network.horizon + INSTANT / 2, _FAR / 2)
        self.requests_made = 0
        count = network.drivers + 1
        self.stops = _Stops(np.full(count, self.depot), np.zeros(count, dtype=np.int64), np.full(count, -1))

    def unserved(self) -> Ints:
        served = np.bincount(self.stops.station, self.stops.taken, self.network.size)
        return self.network.surplus - served.astype(np.int64)

    def score(self) -> tuple[int, float]:
        station = self.stops.station
        if self._tour_times().max() > self.horizon:  # leaving a stop out can slow a tour down
            return self.network.scenario.cars_to_move + 1, _FAR
        return int(self.unserved().clip(min=0).sum()), float(self.lengths[station[:-1], station[1:]].sum())

    def routes(self) -> Routes:
        station, loads = self.stops.station.tolist(), self.stops.taken.cumsum().tolist()
        ends = np.flatnonzero(self.stops.request < 0)
        return numbered(
            self.network.ways.route(self.depot, zip(station[first + 1 : last + 1], loads[first:last], strict=True))
            for first, last in pairwise(ends)
        )

    def try_rework(self, random: np.random.Generator) -> bool:
        """Rework a neighbourhood, and undo that if it made things worse. Returns whether it gained."""
        before, (left, length) = self.stops, self.score()
        self._rework(random)
        score = self.score()
        if score > (left, length):
            self.stops = before
        return score < (left, length * (1 - 1e-9))

    def _rework(self, random: np.random.Generator) -> None:
        """Take out the requests near one station, pair their cars anew at random, and insert them again."""
        served = self.stops.request >= 0
        centre = random.choice(np.flatnonzero(self.network.surplus))
        near = np.argsort(self.lengths[centre, self.stops.station[served]], kind="stable")[: random.integers(2, 14)]
        kept = ~np.isin(self.stops.request, self.stops.request[served][near])
        self.stops = _Stops(*(column[kept] for column in self.stops))
        left = self.unserved()
        spare = np.flatnonzero(left > 0)
        by_distance = np.argsort(self.lengths[centre, spare], kind="stable")
        for origin in random.permutation(spare[by_distance[:16]]):
            wanting = np.flatnonzero(left < 0)
            noisy = self.lengths[origin, wanting] * random.uniform(1, 3, len(wanting))
            for destination in wanting[np.argsort(noisy)[:8]]:
                if left[origin] > 0:
                    cars = int(np.minimum(left[origin], -left[destination]))
                    moved = self.insert(Request(int(origin), destination, cars))
                    left[origin] -= moved
                    left[destination] += moved

    def insert(self, request: Request) -> int:
        """Route as many of the request's cars as fit, and return how many."""
        moved, parcel = 0, self.network.convoy
        while (parcel := min(parcel, request.cars - moved)) > 0:
            if self._insert_parcel(request._replace(cars=parcel)):
                moved += parcel
            else:
                parcel //= 2
        return moved

    def _tour_of_gap(self) -> Ints:
        return np.cumsum(self.stops.request[:-1] < 0) - 1

    def _tour_times(self) -> Floats:
        station = self.stops.station
        return np.bincount(self._tour_of_gap(), self.durations[station[:-1], station[1:]]).astype(float)

    def _insert_parcel(self, parcel: Request) -> bool:
        origin, destination, cars = parcel
        fits = self.stops.taken[:-1].cumsum() + cars <= self.network.convoy
        spare_time = self.horizon - self._tour_times()[self._tour_of_gap()]
        pickup, drop, both = self._detours(self.lengths, origin, destination)
        pickup_time, drop_time, both_time = self._detours(self.durations, origin, destination)

        # The cheapest pickup before each gap, within a run of gaps of one tour that all have room.
        run = np.cumsum((self.stops.request[:-1] < 0) | ~fits | ~np.roll(fits, 1))
        order = np.argsort(pickup, kind="stable")
        offset = run * len(run)
        earlier = np.roll(order[np.minimum.accumulate(np.argsort(order) - offset) + offset], 1)
        possible = fits & (run == np.roll(run, 1)) & (pickup_time[earlier] + drop_time <= spare_time)
        possible[0] = False
        apart = np.where(possible, pickup[earlier] + drop, np.inf)
        together = np.where(fits & (both_time <= spare_time), both, np.inf)

        gap = int(np.minimum(apart, together).argmin())
        if np.isinf(min(apart[gap], together[gap])):
            return False
        places = [1 + (earlier[gap] if apart[gap] < together[gap] else gap), 1 + gap]
        self.requests_made += 1
        added = ([origin, destination], [cars, -cars], [self.requests_made] * 2)
        self.stops = _Stops(*(np.insert(column, places, new) for column, new in zip(self.stops, added, strict=True)))
        return True

    def _detours(self, costs: Floats, origin: int, destination: int) -> tuple[Floats, Floats, Floats]:
        """For each gap, what it costs to call at the origin, at the destination, and at both."""
        before, after = self.stops.station[:-1], self.stops.station[1:]
        reach, leave = costs[before, origin] - costs[before, after], costs[destination, after]
        return (
            reach + costs[origin, after],
            costs[before, destination] - costs[before, after] + leave,
            reach + costs[origin, destination] + leave,
        )
