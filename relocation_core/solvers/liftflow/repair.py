"""Mend lifted routes that overrun the horizon, overfill a station or wait in a circle."""

from collections.abc import Sequence

from relocation_core.model.timing import Route
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.precedences import Call, calls_of
from relocation_core.solvers.liftflow.pretours import Walk, share_out
from relocation_core.solvers.network import Network
from relocation_core.solvers.reopt import Router, pair


def split_late_tours(network: Network, routes: Sequence[Route]) -> list[Route]:
    """Cut tours where the convoy is empty, so that idle drivers can take the parts. Handovers are kept."""
    trips = [trip for route in routes for trip in _trips(network, route)]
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
            trip = [network.depot, *(leg.to for leg in network.ways.route((station, 0) for station in stations))]
            length, time = (matrix[trip[:-1], trip[1:]].sum() for matrix in (network.lengths, network.durations))
            late, total, trips = best[first]
            choices.append((late + max(0.0, time - network.horizon), total + length, [*trips, trip]))
        best.append(min(choices))
    return best[-1][2]


def reroute(network: Network, routes: Sequence[Route]) -> list[Route]:
    """Keep the cars that one driver takes from a surplus to a shortage in time, and insert the rest as ReOpt does."""
    router, left = Router(network), network.surplus.copy()
    for driver, route in enumerate(routes):
        aboard: list[Call] = []
        parcels = []
        for call in calls_of(network, route):
            if call.taken > 0 and left[call.station] > 0:
                aboard.append(call)
            to_drop = -call.taken
            while to_drop > 0 and aboard and left[call.station] < 0:
                pickup = aboard.pop()
                cars = int(min(to_drop, pickup.taken, left[pickup.station], -left[call.station]))
                left[pickup.station] -= cars
                left[call.station] += cars
                to_drop -= cars
                if cars:
                    parcels.append(((pickup.number, pickup.station), (call.number, call.station), cars))
                if cars < pickup.taken and left[pickup.station] > 0:
                    aboard.append(pickup._replace(taken=pickup.taken - cars))
        router.assign(driver, parcels)
    for request in pair(network, router.unserved()):
        router.insert(request)
    return router.routes()
