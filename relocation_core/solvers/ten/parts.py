"""Choose a part of a plan to solve anew: a few stations to set free, and the drivers who may call at them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.stops import stops_from_tour
from relocation_core.solvers.network import Network

_MOST_DRIVERS = 4


class Call(NamedTuple):
    """A driver takes cars at a station, or leaves some if `taken` is negative. Its stock changes at `minute`."""

    station: int
    minute: float
    taken: int


Calls = Mapping[int, Sequence[Call]]  # by driver, from their start to their end


class Part(NamedTuple):
    """The `drivers` share the calls at the `free` stations out anew. All other drivers do as before.

    If it `joins`, their tours are cut at those stations, and the pieces may be put together in any way.
    """

    drivers: list[int]
    free: list[int]
    joins: bool = False


def calls_of(network: Network, plan: Plan) -> Calls:
    """Of those who drive. Stops on the way at which nothing happens are left out."""
    calls, index = {}, network.scenario.index
    for tour in plan.tours:
        stops = stops_from_tour(network.scenario, tour)
        calls[tour.driver] = [
            Call(index[stop.station], stop.depart if stop.taken > 0 and stop.number else stop.arrive, stop.taken)
            for stop in stops
            if stop.taken or stop is stops[0] or stop is stops[-1]
        ]
    return calls


class Chooser:
    """Draws parts of one plan."""

    def __init__(self, network: Network, plan: Plan, calls: Calls, random: np.random.Generator) -> None:
        self.network, self.plan, self.random = network, plan, random
        self.paths = {driver: [call.station for call in tour[1:-1]] for driver, tour in calls.items()}
        self.unserved = [network.scenario.index[name] for name in plan.unserved]
        self.called = sorted({station for path in self.paths.values() for station in path})
        has_leeway = np.flatnonzero(network.must_give < network.may_give).tolist()
        self.stations = np.array(sorted({*self.called, *self.unserved, *has_leeway}), dtype=np.int64)

    def choose(self, kind: "Kind", size: int, *, by_finish: bool) -> Part:
        """A part with about `size` free stations."""
        random, centres = self.random, self.called
        if self.unserved and (not centres or (not kind.joined and random.random() < 0.7)):
            centres = self.unserved
        elif by_finish and random.random() < 0.7:
            last = (tour.driver for tour in self.plan.tours if tour.finish >= self.plan.finish - INSTANT)
            centres = [station for driver in last for station in self.paths[driver]] or centres
        centre = int(random.choice(centres or self.network.bases))
        free = list(dict.fromkeys([centre, *kind.stations(self, centre, size)]))
        if kind.joined and self.called:
            drivers = [driver for driver in self._drivers_near(free) if self.paths[driver]][: kind.joined]
            on_their_way = sorted({station for driver in drivers for station in self.paths[driver]})
            return Part(drivers, self._near(centre, on_their_way)[:size], joins=True)
        free += [station for station in self._near(centre, self.unserved)[:3] if station not in free]
        drivers = self._drivers_near(free)[:_MOST_DRIVERS]
        idle = [driver for driver in self.network.team_of if driver not in self.paths]
        if idle and (self.unserved or by_finish or not drivers or random.random() < 0.15):
            drivers.append(int(random.choice(idle)))
        return Part(drivers, free)

    def _near(self, centre: int, stations: Sequence[int]) -> list[int]:
        lengths, among = self.network.ways.lengths, np.array(stations, dtype=np.int64)
        apart = np.minimum(lengths[centre, among], lengths[among, centre]) * self.random.uniform(1, 1.6, len(among))
        return list(among[np.argsort(apart)].tolist())

    def _drivers_near(self, free: Sequence[int]) -> list[int]:
        """Those who call at most of the stations first, and then the nearest."""
        lengths = self.network.ways.lengths

        def distance(driver: int) -> tuple[float, float]:
            path = [self.network.team_of[driver].start, *self.paths[driver]]
            shared = len(set(free) & set(path[1:])) * self.random.uniform(1, 2)
            return -shared, lengths[np.ix_(path, free)].min(axis=0).mean() * self.random.uniform(1, 2)

        return sorted(self.paths, key=distance)

    def district(self, centre: int, size: int) -> list[int]:
        return self._near(centre, self.stations.tolist())[:size]

    def windows(self, centre: int, size: int) -> list[int]:
        """A window of time in each of up to three tours, or twice in one, where they pass the centre."""
        free: list[int] = []
        length = max(2, round(size / self.random.integers(1, 4)))
        for station in self._near(centre, self.called):
            if len(free) < size and station not in free:
                path = self._path_through(station)
                first = max(0, min(path.index(station) - int(self.random.integers(length)), len(path) - length))
                free += [each for each in path[first : first + length] if each not in free]
        return free[:size]

    def ends(self, centre: int, size: int) -> list[int]:
        """The first or the last calls of the tours that pass the centre, which they can then swap."""
        free: list[int] = []
        for station in self._near(centre, self.called):
            if len(free) < size and station not in free:
                path = self._path_through(station)
                path = path if path.index(station) < len(path) * self.random.uniform(0.3, 0.7) else path[::-1]
                free += [each for each in path[: min(path.index(station) + 1, size * 2 // 3)] if each not in free]
        return free[:size]

    def _path_through(self, station: int) -> list[int]:
        paths = [path for path in self.paths.values() if station in path]
        return paths[self.random.integers(len(paths))]


class Kind(NamedTuple):
    """A part of this kind should take about `seconds`, and at first has `size` free stations."""

    stations: Callable[[Chooser, int, int], list[int]]
    seconds: float
    size: int
    joined: int = 0  # tours that are cut and joined


KINDS = (
    Kind(Chooser.district, 0.15, 6),
    Kind(Chooser.windows, 0.15, 6),
    Kind(Chooser.ends, 0.15, 6),
    Kind(Chooser.district, 0.4, 8, joined=2),
    Kind(Chooser.district, 0.4, 8, joined=4),
)
