"""Cut a driver flow into pre-tours: walks from the depot to the depot, with neither loads nor times."""

import math
from itertools import pairwise

import networkx as nx
import numpy as np

from relocation_core.model.travel import Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.network import Network

Walk = list[int]


def pretours(arcs: Arcs, passes: Ints, random: np.random.Generator) -> list[Walk]:
    """One of the flow's many decompositions, at random, for at most k drivers. It may overrun the horizon."""
    network = arcs.network
    graph = nx.MultiGraph() if arcs.two_way else nx.MultiDiGraph()
    graph.add_node(network.depot)
    graph.add_edges_from((int(arcs.tails[a]), int(arcs.heads[a])) for a in random.permutation(_each_pass(passes)))
    parts = [set(part) for part in nx.connected_components(graph.to_undirected(as_view=True))]
    circuit = _circuit(graph, next(part for part in parts if network.depot in part), network.depot)
    for part in parts:
        if network.depot not in part and network.surplus[list(part)].any():
            circuit = _with_isolated_cycle(network, circuit, _circuit(graph, part, min(part)))
    if arcs.two_way and math.isfinite(network.horizon):
        circuit = _evened_out(network, circuit, random)
    ends = [i for i, station in enumerate(circuit) if station == network.depot]
    return share_out(network, [circuit[first : last + 1] for first, last in pairwise(ends)])


def duration_of(network: Network, walk: Walk) -> float:
    return float(network.durations[walk[:-1], walk[1:]].sum())


def share_out(network: Network, trips: list[Walk]) -> list[Walk]:
    """Chain trips while they fit in the horizon, and beyond it if there are too few drivers."""
    walks: list[Walk] = []
    times: list[float] = []
    in_order = sum(duration_of(network, trip) for trip in trips) <= network.horizon  # cars may ride through the depot
    for trip in trips if in_order else sorted(trips, key=lambda trip: -duration_of(network, trip)):
        time = duration_of(network, trip)
        driver = next((i for i, used in enumerate(times) if used + time <= network.horizon), len(walks))
        if driver == network.drivers:
            driver = int(np.argmin(times))
        if driver == len(walks):
            walks.append([network.depot])
            times.append(0.0)
        walks[driver] += trip[1:]
        times[driver] += time
    return walks


def _each_pass(passes: Ints) -> Ints:
    return np.repeat(np.arange(len(passes)), passes)


def _circuit(graph: nx.MultiGraph, part: set[int], start: int) -> Walk:
    return [start, *(head for _, head in nx.eulerian_circuit(graph.subgraph(part), start))]


def _with_isolated_cycle(network: Network, circuit: Walk, cycle: Walk) -> Walk:
    """Have a driver make the shortest side trip to a cycle that none reaches, and drive round it."""
    side_trips = network.lengths[np.ix_(circuit, cycle)] + network.lengths[np.ix_(cycle, circuit)].T
    i, j = np.unravel_index(side_trips.argmin(), side_trips.shape)
    return [*circuit[: i + 1], *cycle[j:-1], *cycle[: j + 1], *circuit[i:]]


def _evened_out(network: Network, circuit: Walk, random: np.random.Generator) -> Walk:
    """Reverse the stretches between two calls at one station, as long as the trips overrun the horizon no more."""
    stations = np.array(circuit)

    def overtime() -> float:
        trip = np.cumsum(stations[:-1] == network.depot)
        times = np.bincount(trip, network.durations[stations[:-1], stations[1:]])
        return float((times - network.horizon).clip(min=0).sum())

    shared, least = np.flatnonzero(np.bincount(stations) > 1), overtime()
    for station in random.choice(shared, 12 * len(shared)) if len(shared) else ():
        first, last = np.sort(random.permutation(np.flatnonzero(stations == station))[:2])
        stretch = stations[first : last + 1]
        stretch[:] = stretch[::-1].copy()
        if (now := overtime()) <= least:
            least = now
        else:
            stretch[:] = stretch[::-1].copy()
    return list(stations.tolist())
