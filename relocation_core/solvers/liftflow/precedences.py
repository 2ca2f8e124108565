"""Which stops must come before which."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from relocation_core.model.timing import Route
from relocation_core.solvers.network import Network


class Call(NamedTuple):
    """A stop, with the time at which the driver would reach it if nobody waited."""

    time: float
    tour: int
    number: int
    station: int
    taken: int


def calls_of(network: Network, route: Route, tour: int = 0) -> list[Call]:
    calls, at, time, load = [], network.depot, 0.0, 0
    for number, leg in enumerate(route):
        calls.append(Call(time, tour, number, at, leg.load - load))
        at, time, load = leg.to, time + network.durations[at, leg.to], leg.load
    return [*calls, Call(time, tour, len(route), at, -load)]


def precedence_graph(network: Network, routes: Sequence[Route]) -> nx.DiGraph:
    """Each stop follows the one before it in its tour. A pickup also follows the earliest drops that bring it enough
    cars, and a drop the earliest pickups that make enough room."""
    graph = nx.DiGraph()
    by_station: defaultdict[int, list[Call]] = defaultdict(list)
    for tour, route in enumerate(routes):
        calls = calls_of(network, route, tour)
        nx.add_path(graph, calls)
        for call in calls:
            by_station[call.station].append(call)
    for station, calls in by_station.items():
        pickups, drops = ([call for call in sorted(calls) if sign * call.taken > 0] for sign in (1, -1))
        graph.add_edges_from(_enabling(pickups, drops, network.start[station]))
        graph.add_edges_from(_enabling(drops, pickups, network.limit[station] - network.start[station]))
    return graph


def cyclic_calls(network: Network, routes: Sequence[Route]) -> int:
    """How many stops wait for each other in circles."""
    circles = nx.strongly_connected_components(precedence_graph(network, routes))
    return sum(len(circle) for circle in circles if len(circle) > 1)


def _enabling(needing: Sequence[Call], giving: Sequence[Call], at_hand: int) -> Iterator[tuple[Call, Call]]:
    givers = iter(giving)
    for call in needing:
        at_hand -= abs(call.taken)
        while at_hand < 0 and (giver := next(givers, None)):
            at_hand += abs(giver.taken)
            yield giver, call
