"""From flows in the time-expanded network to tours."""

import random

import networkx as nx

from relocation_core.model.plan import Origin
from relocation_core.model.timing import Leg, Routes, tours_from_routes
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network, without_idle_stops
from relocation_core.solvers.ten.expansion import TimedArc, off_duty
from relocation_core.solvers.ten.model import Flows
from relocation_core.solvers.ten.size import Grid, has_loads


def ghosts(flows: Flows) -> list[set[int]]:
    """The stations of each cycle that takes no time and that no driver is at."""
    parts = nx.connected_components(nx.Graph(list(flows)))
    return [{node.station for node in part} for part in parts if off_duty(next(iter(part)).team) not in part]


def offer_flows(board: Board, grid: Grid, flows: Flows) -> None:
    """Offer the flows with as few stops and waits as will do, and with the grid's own times."""
    network, origin, seen = board.network, Origin("whole network", step=grid.step), []
    for attempt in range(4):  # drivers who meet can go on in each other's place, which changes who waits
        timed = _timed_routes(network, grid, flows, random.Random(attempt))
        if timed in seen:
            continue
        seen.append(timed)
        untimed = {n: [Leg(leg.to, leg.load) for leg in route] for n, route in timed.items()}
        direct = {n: without_idle_stops(network, network.team_of[n].start, route) for n, route in untimed.items()}
        for routes in (untimed, timed) if direct == untimed else (direct, untimed, timed):
            board.offer_routes(routes, "ten", origin)
        board.offer(tours_from_routes(board.scenario, timed, wait_for="nothing") or (), "ten", origin)


def _timed_routes(network: Network, grid: Grid, flows: Flows, shuffler: random.Random) -> Routes:
    graphs = [nx.MultiDiGraph() for _ in network.teams]
    for arc, (drivers, cars) in shuffler.sample(list(flows.items()), len(flows)):
        size = arc.tail.load if has_loads(network) else network.teams[arc.tail.team].convoy
        for convoy in range(drivers):
            graphs[arc.tail.team].add_edge(*arc, load=min(size, max(0, cars - convoy * size)))
    routes: dict[int, list[Leg]] = {}
    for index, (team, graph) in enumerate(zip(network.teams, graphs, strict=True)):
        if (home := off_duty(index)) not in graph:
            continue
        graph.remove_nodes_from(set(graph) - nx.descendants(graph, home) - {home})
        tours: list[list[Leg]] = []
        for tail, head, key in nx.eulerian_circuit(graph, home, keys=True):
            if tail == home:
                tours.append([])
            if TimedArc(tail, head).departs:
                departure = tail.time * grid.step
            if TimedArc(tail, head).is_move:
                tours[-1].append(Leg(head.station, graph.edges[tail, head, key]["load"], departure))
        routes.update(zip(team.numbers, filter(None, tours), strict=False))
    return routes
