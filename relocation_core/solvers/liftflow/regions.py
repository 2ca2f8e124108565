"""Improve the best plan by solving its flows again, a region at a time."""

import numpy as np

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.region import Region, route_through, stops_of
from relocation_core.solvers.liftflow.region_solver import RegionSolver

_SECONDS, _NODES = 0.018, 50  # for a region. Many small ones gain more than a few large ones.
_FEWEST_CALLS = 5
_PATIENCE = 0.5  # regions with no better plan, for each pair of stations
_MOST_EFFORT = 5  # times those seconds and nodes
_SPARE, _LENDING = 0.15, 0.3  # the shares of stations that get a call more, and of regions that lend
_ALONG_TOURS, _AT_A_LONG_MOVE = 0.25, 0.4  # shares of the regions; the others lie around a station


class Regions:
    """It keeps routes of its own, which may drift a little above the best plan."""

    def __init__(self, board: Board, core: int = 0) -> None:
        self.board, self.network = board, board.network
        self.random = np.random.default_rng([board.options.seed, core])
        self.solver = RegionSolver(self.random)
        self.calls = float(_FEWEST_CALLS + 1)  # in a region: as many as SCIP manages in its time
        self.tried = np.zeros(self.network.size)
        self._take_the_best()

    def _take_the_best(self) -> None:
        self.best, self.routes, self.stale = self.board.best, dict(self.board.best_routes()), 0
        self.stops = stops_of(self.network, self.routes)

    def improve(self, seconds: float) -> None:
        """Until the time is up, or regions have long stopped gaining. They grow while they gain nothing."""
        board, size, stop_at = self.board, self.network.size, self.board.elapsed() + seconds
        while not board.is_over() and (began := board.elapsed()) < stop_at and self.stale < _PATIENCE * size**2:
            if board.best is not self.best:
                self._take_the_best()
            if board.stage != (stage := "Solving the flows again, a region at a time"):
                board.announce(stage)
            effort = min(1 + self.stale / size, _MOST_EFFORT)
            if region := self._choose():
                self._solve(region, min(8 * effort * _SECONDS, 1.0, stop_at - began), round(effort * _NODES))
            is_quick = board.elapsed() - began < effort * _SECONDS + 2e-5 * size
            self.calls = min(max(_FEWEST_CALLS, self.calls * (1.05 if is_quick else 0.93)), 60)
            self.stale += 1

    def _solve(self, region: Region, seconds: float, nodes: int) -> None:
        board, network = self.board, self.network
        tours = self.solver.better_tours(region, seconds, nodes)
        changed = {driver: tour for driver, tour in tours.items() if tour != self.stops[driver]}
        routes = self.routes | {n: route_through(network, network.team_of[n], tour) for n, tour in changed.items()}
        if changed and board.offer_routes(routes, "liftflow"):
            self.routes, self.stops = routes, self.stops | changed

    def _choose(self) -> Region | None:
        network, random = self.network, self.random
        rows = [(driver, *stop) for driver, tour in self.stops.items() for stop in tour]
        drivers, stations, taken = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        calls = np.bincount(stations, minlength=network.size)
        stock = network.start - np.bincount(stations, taken, network.size)
        is_off = (stock < network.least) | (stock > network.most)
        active = np.flatnonzero((calls > 0) | is_off | (network.must_give < network.may_give))
        if not len(active):
            return None
        centre = active[(self.tried[active] + random.random(len(active)) - is_off[active]).argmin()]
        far = self._distances(centre, drivers, stations)[active]
        near = active[np.argsort(far * random.uniform(1, 1.5, len(active)))]
        is_spare = (random.random(len(near)) < _SPARE) | is_off[near] | (calls[near] == 0)
        near = near[: 1 + np.searchsorted((calls[near] + is_spare).cumsum(), self.calls)]
        self.tried[near] += 1 / (1 + np.arange(len(near)) / 3)
        teams = [network.team_of[driver] for driver in drivers[np.isin(stations, near)].tolist()]
        teams.append(network.teams[random.integers(len(network.teams))])
        spare = {station: teams[random.integers(len(teams))] for station in near[is_spare[: len(near)]].tolist()}
        return Region(network, self.stops, near.tolist(), spare, lends=random.random() < _LENDING)

    def _distances(self, centre: int, drivers: Ints, stations: Ints) -> Floats:
        """How far each station is from the next region's middle, by one of several measures."""
        lengths, random, kind = self.network.ways.lengths, self.random, self.random.random()
        around: Floats = lengths[centre] + lengths[:, centre]
        weights = np.where(drivers[:-1] == drivers[1:], lengths[stations[:-1], stations[1:]], 0) ** 1.5
        if kind < _AT_A_LONG_MOVE and 0 < weights.sum() < np.inf:
            a, b = stations[random.choice(len(weights), p=weights / weights.sum()) :][:2]
            detour = lengths[a] + lengths[:, b] - 0.95 * lengths[a, b]
            detour[[a, b]] = 0
            return np.asarray(detour if random.random() < 0.5 else np.minimum(lengths[a], lengths[b]))
        if kind > 1 - _ALONG_TOURS and len(stations):
            seeds = np.argsort(around[stations] * random.uniform(1, 4, len(stations)))[: random.integers(2, 6)]
            steps = np.full(len(around), np.inf)
            np.minimum.at(steps, stations, np.abs(np.arange(len(stations))[:, None] - seeds).min(axis=1) + 0.5)
            steps[centre] = 0
            return steps
        return around
