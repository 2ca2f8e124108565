"""Read tours off the flows of a time-expanded network."""

import random

import networkx as nx

from relocation_core.model.timing import Leg, tours_from_routes
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network, numbered, without_idle_stops
from relocation_core.solvers.ten.model import Flows
from relocation_core.solvers.ten.size import Grid


def ghosts(network: Network, flows: Flows) -> list[set[int]]:
    """The stations of each cycle that takes no time and that no driver is at."""
    parts = nx.connected_components(nx.Graph(list(flows)))
    return [{station for station, _ in part} for part in parts if (network.depot, 0) not in part]


def offer_flows(board: Board, grid: Grid, flows: Flows) -> None:
    """Offer the flows with as few stops and waits as will do, and else with the grid's own times."""
    network = board.network
    for attempt in range(4):  # drivers who meet can go on in each other's place, which changes who waits
        timed = _timed_routes(network, grid, flows, random.Random(attempt))
        untimed = [[Leg(leg.to, leg.load) for leg in route] for route in timed]
        versions = ([without_idle_stops(network, network.depot, route) for route in untimed], untimed, timed)
        if not any(board.offer_routes(numbered(routes), "ten") for routes in versions):
            board.offer(tours_from_routes(board.scenario, numbered(timed), wait_for="nothing") or (), "ten")


def _timed_routes(network: Network, grid: Grid, flows: Flows, shuffler: random.Random) -> list[list[Leg]]:
    evening, morning = (network.depot, 0), (network.depot, grid.steps + 1)
    graph = nx.MultiDiGraph([(morning, evening)] * network.drivers)
    for arc, (drivers, cars) in shuffler.sample(list(flows.items()), len(flows)):
        for convoy in range(drivers):
            graph.add_edge(*arc, load=min(network.convoy, max(0, cars - convoy * network.convoy)))
    graph = graph.subgraph(nx.descendants(graph, morning) | {morning})
    routes: list[list[Leg]] = []
    for tail, head, key in nx.eulerian_circuit(graph, morning, keys=True):
        if tail == morning:
            routes.append([])
        elif tail[0] != head[0]:
            routes[-1].append(Leg(head[0], graph.edges[tail, head, key]["load"], tail[1] * grid.step))
    return [route for route in routes if route]
