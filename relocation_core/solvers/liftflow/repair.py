"""Mend lifted routes that overrun the horizon, overfill a station or wait in a circle."""

from relocation_core.model.timing import Route, Routes
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.pretours import Walk, share_out
from relocation_core.solvers.network import Network

_STEPS, _MOST_STEPS = 20, 20_000


def split_late_tours(network: Network, routes: Routes) -> list[Route]:
    """Cut tours where the convoy is empty, so that idle drivers can take the parts. Handovers are kept."""
    trips = [trip for route in routes.values() for trip in _trips(network, route)]
    return routes_from_walks(network, share_out(network, trips)) if trips else []


def _trips(network: Network, route: Route) -> list[Walk]:
    """The shortest way to drive the route's loaded stretches, in order, in trips that overrun the horizon least."""
    stretches: list[Walk] = []
    at, load = network.depot, 0
    for leg in route:
        if leg.load and not load:
            stretches.append([at])
        if leg.load:
            stretches[-1].append(leg.to)
        at, load = leg.to, leg.load
    best: list[tuple[float, float, list[Walk]]] = [(0.0, 0.0, [])]
    for last in range(1, len(stretches) + 1):
        choices = []
        for first in range(max(0, last - 30), last):
            stations = [*(station for stretch in stretches[first:last] for station in stretch), network.depot]
            trip = [
                network.depot,
                *(leg.to for leg in network.ways.route(network.depot, ((station, 0) for station in stations))),
            ]
            length, time = (matrix[trip[:-1], trip[1:]].sum() for matrix in (network.lengths, network.durations))
            late, total, trips = best[first]
            choices.append((late + max(0.0, time - network.horizon), total + length, [*trips, trip]))
        best.append(min(choices))
    return best[-1][2]


def reinsert(board: Board, routes: Routes) -> list[Route]:
    """Trim the loads that cannot be carried, then move stops, as the search does, only until every rule holds."""
    from relocation_core.solvers.search.searcher import (
        Searcher,
        Shifts,
    )  # loading it takes a while, and `auto` has its own

    searcher = Searcher(board.network, board.options.seed)
    searcher.build(routes, Shifts.LENIENT)
    for _ in range(_MOST_STEPS // _STEPS):
        if searcher.has_complete_plan() or board.is_over():
            break
        searcher.anneal(_STEPS, heat=0.1)
    return list(searcher.best_routes().values())
