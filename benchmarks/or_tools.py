"""OR-Tools routing on a scenario, as a yardstick.

One node for each car to pick up or drop, a signed load that starts and ends at 0, a time dimension, optional nodes
at a high price, and guided local search. With larger parcels at a node it usually leaves cars behind.
"""

import numpy as np

from relocation_core import Plan, Scenario, SolveOptions
from relocation_core.solvers.board import Board

_MAX_NODES = 3000


def solve_with_or_tools(scenario: Scenario, seconds: float) -> Plan:
    """The plan passes the same replay as those of the other methods. It takes the paper's night only."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    board = Board(scenario, SolveOptions(time_limit=seconds))
    board.offer((), "or-tools")
    network = board.network
    station = np.array([network.depot, *np.repeat(np.arange(network.size), np.abs(network.surplus))])
    if scenario.format_version > 1 or not 1 < len(station) <= _MAX_NODES:
        return board.result()
    taken = np.sign(network.surplus[station]) * (np.arange(len(station)) > 0)
    scale = 1 if network.length_step >= 1 and network.time_step >= 1 else 1000
    lengths, times = (
        np.ceil(np.minimum(matrix[np.ix_(station, station)] * scale, 1e12)).astype(np.int64).tolist()
        for matrix in (network.ways.lengths, network.ways.durations)
    )
    manager = pywrapcp.RoutingIndexManager(len(station), network.drivers, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(lengths))
    routing.AddDimension(routing.RegisterUnaryTransitVector(taken.tolist()), 0, network.convoy, True, "load")
    for driver in range(network.drivers):
        routing.GetDimensionOrDie("load").CumulVar(routing.End(driver)).SetValue(0)
    if scenario.horizon is not None:
        routing.AddDimension(routing.RegisterTransitMatrix(times), 0, int(scenario.horizon * scale), True, "time")
    price = 100 * min(max(map(max, lengths)), 10**10)
    for node in range(1, len(station)):
        routing.AddDisjunction([manager.NodeToIndex(node)], price)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(int(seconds * 1000))
    solution = routing.SolveWithParameters(parameters)
    routes = []
    for driver in range(network.drivers if solution else 0):
        index, load, legs = routing.Start(driver), 0, []
        while not routing.IsEnd(index):
            load += int(taken[manager.IndexToNode(index)])
            index = solution.Value(routing.NextVar(index))
            legs.append((int(station[manager.IndexToNode(index)]), load))
        routes.append(network.ways.route(network.depot, legs))
    board.offer_routes(dict(enumerate(filter(None, routes), 1)), "or-tools")
    return board.result()
