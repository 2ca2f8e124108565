"""Cut a driver flow into pre-tours: walks from a driver's start to their end, with neither loads nor times."""

from itertools import groupby, pairwise

import networkx as nx
import numpy as np

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.liftflow.trips import Trip, Walk, share_out
from relocation_core.solvers.network import Network

_OFF_DUTY = -1  # a node that stands for wherever drivers are before and after their tours


def pretours(arcs: Arcs, passes: Ints, random: np.random.Generator) -> dict[int, Walk]:
    """One of the flow's many decompositions, at random, by driver. It may overrun the shifts."""
    network = arcs.network
    circuit = _closed_circuit(arcs, passes, random)
    return share_out(network, _trips(network, circuit, _handling_per_call(network, circuit)))


def _closed_circuit(arcs: Arcs, passes: Ints, random: np.random.Generator) -> Ints:
    """An Euler circuit of the flow, which goes off duty at each base, and wherever else the flow ends."""
    network, bases = arcs.network, arcs.network.bases
    each = random.permutation(np.repeat(np.arange(len(passes)), passes))
    tails, heads = arcs.tails[each], arcs.heads[each]
    graph = nx.MultiGraph() if arcs.two_way else nx.MultiDiGraph()
    graph.add_node(_OFF_DUTY)
    graph.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
    net_out = np.bincount(tails, minlength=network.size) - np.bincount(heads, minlength=network.size)
    net_out = net_out % 2 if arcs.two_way else net_out
    stations, closed = np.arange(network.size), bases[net_out[bases] == 0].tolist()
    graph.add_edges_from((_OFF_DUTY, v) for v in [*stations.repeat(net_out.clip(min=0)).tolist(), *closed])
    graph.add_edges_from((v, _OFF_DUTY) for v in [*stations.repeat(-net_out.clip(max=0)).tolist(), *closed])
    parts = [set(part) for part in nx.connected_components(graph.to_undirected(as_view=True))]
    circuit = _circuit(graph, next(part for part in parts if _OFF_DUTY in part))
    for part in parts:
        if _OFF_DUTY not in part and network.surplus[list(part)].any():
            circuit = _with_isolated_cycle(network, circuit, _circuit(graph, part))
    return np.array(circuit)


def _circuit(graph: nx.MultiGraph, part: set[int]) -> Walk:
    return [min(part), *(head for _, head in nx.eulerian_circuit(graph.subgraph(part), min(part)))]


def _with_isolated_cycle(network: Network, circuit: Walk, cycle: Walk) -> Walk:
    """Have a driver make the shortest side trip to a cycle that none reaches, and drive round it."""
    side_trips = network.lengths[np.ix_(circuit, cycle)] + network.lengths[np.ix_(cycle, circuit)].T
    on_duty = np.flatnonzero(np.array(circuit) != _OFF_DUTY)
    row, j = np.unravel_index(side_trips[on_duty].argmin(), (len(on_duty), len(cycle)))
    i = on_duty[row]
    return [*circuit[: i + 1], *cycle[j:-1], *cycle[: j + 1], *circuit[i:]]


def _handling_per_call(network: Network, circuit: Ints) -> Floats:
    """A guess at the minutes by station, as the loads are not known yet."""
    calls = np.bincount(circuit[circuit != _OFF_DUTY], minlength=network.size)
    cars = np.abs(network.surplus)
    lent = abs(network.surplus.sum()) / max(1, cars.sum())  # stations that are in range make up the difference
    return np.asarray(network.handling * cars * (1 + lent) / calls.clip(min=1))


def _trips(network: Network, circuit: Ints, minutes: Floats) -> list[Trip]:
    """The circuit, cut at every base."""
    trips = []
    for _, stations in groupby(circuit.tolist(), key=lambda station: station != _OFF_DUTY):
        walk = list(stations)
        cuts = np.union1d(np.flatnonzero(np.isin(walk, network.bases)), [0, len(walk) - 1])
        for first, last in pairwise(cuts):
            trip = walk[first : last + 1]
            trips.append(Trip(trip, float((network.durations[trip[:-1], trip[1:]] + minutes[trip[1:]]).sum())))
    return trips
