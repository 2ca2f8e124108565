"""Choose a small region of a plan, and have SCIP solve its flows again."""

import numpy as np

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.liftflow.region import Region, Stop, Stops
from relocation_core.solvers.liftflow.region_solver import RegionSolver
from relocation_core.solvers.network import Network
from relocation_core.solvers.open_hours import Windows

_EASY_NODES, _NODES = 20, 50  # for a region. Many small ones gain more than a few large ones.
_FEWEST_CALLS, _MOST_CALLS = 5, 18
_SPARE, _LENDING = 0.15, 0.3  # the shares of stations that get a call more, and of regions that lend
_ALONG_TOURS, _AT_A_LONG_MOVE = 0.25, 0.4  # shares of the regions; the others lie around a station


class Regions:
    def __init__(self, network: Network, random: np.random.Generator) -> None:
        self.network, self.random, self.solver = network, random, RegionSolver(random)
        self.calls = float(_FEWEST_CALLS + 2)  # in a region: as many as SCIP manages with its nodes
        self.tried = np.zeros(network.size)

    def better_tours(
        self, stops: Stops, effort: float, seconds: float, windows: Windows | None = None
    ) -> dict[int, list[Stop]]:
        """New stops for some drivers, or for none. With more `effort` than 1 the regions grow."""
        if not (region := self._choose(stops, windows)):
            return {}
        tours = self.solver.better_tours(region, seconds, round(effort * _NODES))
        is_easy = self.solver.scip.getNNodes() < effort * _EASY_NODES
        self.calls = min(max(_FEWEST_CALLS, self.calls * (1.03 if is_easy else 0.95)), _MOST_CALLS)
        return tours

    def _choose(self, stops: Stops, windows: Windows | None) -> Region | None:
        network, random = self.network, self.random
        rows = [(driver, *stop) for driver, tour in stops.items() for stop in tour]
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
        return Region(network, stops, near.tolist(), spare, lends=random.random() < _LENDING, windows=windows)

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
