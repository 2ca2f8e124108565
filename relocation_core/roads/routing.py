"""Quickest routes on a street network, with SciPy's Dijkstra."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from relocation_core.model.travel import EARTH_RADIUS_KM, Floats, Ints
from relocation_core.roads.streets import CAN_STOP, MICRO, ONE_WAY, SPEED, StreetNetwork

MAX_SNAP_KM = 0.25  # a station farther than this from a connected road gets an estimate
OFF_ROAD_KMH = 15  # between a station and its point on the road
_MAX_STEP_KM = 0.04  # long straight stretches get points in between, for stations to join at

# An arc weighs hundredths of a second × _SHIFT + decimetres. Sums stay exact in a float,
# so one search gives both the quickest time and the length of that route, up to 3,355 km.
_SHIFT = 2.0**25
_TICKS_PER_MINUTE = 6000
_UNITS_PER_KM = 10_000


class Streets:
    """A network's points, with the largest part in which every point can be reached from every other."""

    def __init__(self, network: StreetNetwork) -> None:
        pieces = np.maximum(1, np.ceil(network.steps_km / _MAX_STEP_KM)).astype(np.int64)
        source = np.repeat(np.arange(len(pieces)), pieces)
        share = (np.arange(len(source)) - np.repeat(np.cumsum(pieces) - pieces, pieces)) / pieces[source]
        ahead = np.diff(network.points, axis=0, append=network.points[-1:])
        whole = np.rint(network.points[source] + ahead[source] * share[:, None]).astype(np.int64)
        self.points: Floats = whole / MICRO
        self.is_bend = share == 0
        self.node: Ints = np.unique(whole[:, 0] * 2**32 + whole[:, 1], return_inverse=True)[1]
        self.way: Ints = network.way_of_point[source]
        self.two_way = network.ways[self.way, ONE_WAY] == 0
        km = (network.steps_km / pieces)[source]
        ticks = np.ceil(km / network.ways[self.way, SPEED] * 60 * _TICKS_PER_MINUTE)
        self.step_weight: Floats = ticks * _SHIFT + np.rint(km * _UNITS_PER_KM)
        ends = (np.diff(self.way, prepend=-1) != 0) | (np.diff(self.way, append=-1) != 0)
        self.is_junction = ends | (np.bincount(self.node)[self.node] > 1)

        first, last, _ = self.arcs(np.arange(len(self.node)))
        links = csr_array((np.ones(len(first)), (self.node[first], self.node[last])), shape=(self.node.max() + 1,) * 2)
        part = csgraph.connected_components(links, connection="strong")[1]
        connected = part[self.node] == np.bincount(part).argmax()
        self._stops = np.flatnonzero(connected & (network.ways[self.way, CAN_STOP] == 1))
        self._tree = KDTree(_in_space(self.points[self._stops]), balanced_tree=False)

    def arcs(self, kept: Ints) -> tuple[Ints, Ints, Floats]:
        """First point, last point and weight of each drivable stretch between consecutive `kept` points."""
        inside = self.way[kept[:-1]] == self.way[kept[1:]]
        first, last = kept[:-1][inside], kept[1:][inside]
        weight = np.add.reduceat(self.step_weight, kept)[:-1][inside]
        back = self.two_way[first]
        return np.append(first, last[back]), np.append(last, first[back]), np.append(weight, weight[back])

    def snap(self, places: Floats) -> tuple[Ints, Floats]:
        """The nearest point of a connected road and the km to it; -1 and infinity where none is near."""
        points, km = np.full(len(places), -1), np.full(len(places), np.inf)
        placed = np.flatnonzero(np.isfinite(places).all(axis=1))
        km[placed], nearest = self._tree.query(_in_space(places[placed]), distance_upper_bound=MAX_SNAP_KM)
        points[placed] = np.append(self._stops, -1)[nearest]
        return points, km


class Router:
    """Routes between `places` (lat, lon), on a graph of only the junctions and the places' own points."""

    def __init__(self, network: StreetNetwork, places: Floats) -> None:
        self._streets = streets = _streets_from_network(network)
        points, self._off_road = streets.snap(places)
        self.on_road = points >= 0
        kept = np.union1d(np.flatnonzero(streets.is_junction), points[self.on_road])
        nodes = np.unique(streets.node[kept])
        self._vertex = np.searchsorted(nodes, streets.node[points]) * self.on_road
        first, last, weight = streets.arcs(kept)
        tails, heads = (np.searchsorted(nodes, streets.node[end]) for end in (first, last))
        quickest_first = np.argsort(weight, kind="stable")
        self._arc_keys, where = np.unique((tails * len(nodes) + heads)[quickest_first], return_index=True)
        chosen = quickest_first[where]
        self._first, self._last = first[chosen], last[chosen]
        self._graph = csr_array((weight[chosen], (tails[chosen], heads[chosen])), shape=(len(nodes),) * 2)

    def table(
        self, chosen: Ints, *, inbound: bool = False, report: Callable[[float], None] = lambda share: None
    ) -> tuple[Floats, Floats]:
        """Km and minutes from each chosen place to all places, or from all to it if `inbound`. Infinite off road."""
        graph = self._graph.T.tocsr() if inbound else self._graph
        weights = np.empty((len(chosen), len(self._vertex)))
        batch = int(np.clip(2_000_000 // graph.shape[0], 1, 32))
        for done in range(0, len(chosen), batch):
            report(done / len(chosen))
            sources = self._vertex[chosen[done : done + batch]]
            weights[done : done + batch] = csgraph.dijkstra(graph, indices=sources)[:, self._vertex]
        off_road = self._off_road[chosen, None] + self._off_road
        ticks, units = np.divmod(np.where(np.isfinite(weights), weights, 0), _SHIFT)
        return units / _UNITS_PER_KM + off_road, ticks / _TICKS_PER_MINUTE + off_road / OFF_ROAD_KMH * 60

    def path(self, origin: int, destination: int, expected_minutes: float) -> Floats | None:
        """The (lat, lon) points of the quickest route. The search looks first within the expected time."""
        if not (self.on_road[origin] and self.on_road[destination]):
            return None
        start, end = self._vertex[origin], self._vertex[destination]
        for limit in ((expected_minutes + 0.1) * _TICKS_PER_MINUTE * _SHIFT, np.inf):
            weights, before = csgraph.dijkstra(self._graph, indices=start, limit=limit, return_predecessors=True)
            if np.isfinite(weights[end]):
                break
        vertices = [int(end)]
        while before[vertices[-1]] >= 0:
            vertices.append(int(before[vertices[-1]]))
        keys = [tail * len(weights) + head for tail, head in pairwise(reversed(vertices))]
        arcs = np.searchsorted(self._arc_keys, keys)
        if not len(arcs):
            return np.empty((0, 2))
        stretches = zip(self._first[arcs].tolist(), self._last[arcs].tolist(), strict=True)
        points = np.array([p for a, b in stretches for p in range(a, b, 1 if b > a else -1)] + [self._last[arcs[-1]]])
        shown = self._streets.is_bend[points]
        shown[[0, -1]] = True
        return self._streets.points[points[shown]]


_streets_from_network = lru_cache(maxsize=2)(Streets)


def _in_space(places: Floats) -> Floats:
    lat, lon = np.radians(places).T
    return EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
