"""The long hauls of a large night, as routes to which the search adds the short ones.

Greedy insertion sends a convoy across the city for one station's cars, and in a large city the search has too few
steps to undo that. So needs that neighbours can meet are set aside, the rest is bundled into full convoys, pickups
are matched with drops, and the trips are chained into tours.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from relocation_core.model.timing import Leg, Route, Routes
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.state import Floats, Ints, Record, Search

_MOST_BUNDLES = 3000  # matching more would take longer than it saves
_Calls = list[tuple[int, int]]  # stations, and the cars taken at each; negative if dropped


class _Trips(NamedTuple):
    """Each trip sets out empty from its `first` station, and is empty again at its `last`."""

    calls: list[_Calls]
    first: Ints
    last: Ints
    minutes: Floats


def hauls(network: Network, search: Search) -> Routes:
    """No routes if the night is small, or the drivers have too little time for them."""
    drivers = [driver for driver in search.drivers if not driver["load"]]
    if not drivers or len(search.needy) < search.tuning["hauling_from"]:
        return {}
    left, local_minutes = _left_by_neighbours(network, search)
    convoy = int(np.median([driver["convoy"] for driver in drivers]))
    if left.min() >= 0 or left.max() <= 0 or np.abs(left).sum() > _MOST_BUNDLES * convoy:
        return {}
    trips, drivers = _trips(network, search, left, convoy), [each for each in drivers if each["convoy"] >= convoy]
    kept_free = local_minutes / (trips.minutes.sum() + local_minutes or 1)  # of each shift
    for share in (1 - kept_free, 1 - kept_free / 2):
        routes, waiting = {}, np.ones(len(trips.calls), dtype=bool)
        for driver in drivers:
            if chain := _chain(search, trips, waiting, driver, share):
                routes[int(driver["number"])] = _route([call for trip in chain for call in trips.calls[trip]], driver)
        if not waiting.any():
            return routes
    return {}


def _left_by_neighbours(network: Network, search: Search) -> tuple[Ints, float]:
    """Each station's surplus after near ones have traded, and the minutes that those trades take.

    Needs meet needs first, and then the leeway in their neighbours' ranges. The nearest pairs go first.
    """
    surplus, given, minutes = network.surplus, np.zeros(network.size, dtype=np.int64), 0.0
    needs = surplus.clip(min=0), surplus.clip(max=0)
    everyone = np.arange(network.size)[:, None]
    for givers, takers, most, least in (
        (everyone, search.near, *needs),
        (search.near, everyone, *needs),
        (everyone, search.lenders[1], needs[0], network.must_give),
        (search.lenders[0], everyone, network.may_give, needs[1]),
    ):
        givers, takers = np.broadcast_arrays(givers, takers)
        may = (np.minimum(givers, takers) >= 0) & (given < most)[givers] & (given > least)[takers] & (givers != takers)
        givers, takers = givers[may], takers[may]
        order = np.argsort(search.costs[givers, takers], kind="stable")
        for giver, taker in zip(givers[order].tolist(), takers[order].tolist(), strict=True):
            if (cars := min(most[giver] - given[giver], given[taker] - least[taker])) > 0:
                given[giver] += cars
                given[taker] -= cars
                minutes += search.durations[giver, taker] + 2 * cars * network.handling
    return np.clip(0, network.must_give - given, network.may_give - given), minutes


def _trips(network: Network, search: Search, left: Ints, convoy: int) -> _Trips:
    costs = search.costs
    pickups, drops = (_bundles(costs, (sign * left).clip(min=0), convoy, network.depot) for sign in (1, -1))
    between = costs[np.ix_([bundle[0][0] for bundle in pickups], [bundle[0][0] for bundle in drops])]
    calls = [
        _trip(costs, pickups[pickup], drops[drop]) for pickup, drop in zip(*linear_sum_assignment(between), strict=True)
    ]
    paths = [np.array([station for station, _ in trip]) for trip in calls]
    cars = np.array([sum(taken for _, taken in trip if taken > 0) for trip in calls])
    minutes = np.array([search.durations[path[:-1], path[1:]].sum() for path in paths]) + 2 * cars * network.handling
    return _Trips(calls, np.array([path[0] for path in paths]), np.array([path[-1] for path in paths]), minutes)


def _bundles(costs: Floats, cars: Ints, convoy: int, depot: int) -> list[_Calls]:
    """Fill a convoy around the farthest station that has cars left, and so on."""
    stations = np.flatnonzero(cars)
    stations = stations[np.argsort(-costs[depot, stations], kind="stable")]
    bundles = []
    while len(stations := stations[cars[stations] > 0]):
        near = stations[np.argsort(costs[stations[0], stations], kind="stable")[:convoy]]
        bundles.append(bundle := _up_to(convoy, list(zip(near.tolist(), cars[near].tolist(), strict=True))))
        for station, taken in bundle:
            cars[station] -= taken
    return bundles


def _up_to(cars: int, calls: _Calls) -> _Calls:
    kept = []
    for station, most in calls:
        if taken := min(cars, most):
            kept.append((station, taken))
            cars -= taken
    return kept


def _trip(costs: Floats, pickups: _Calls, drops: _Calls) -> _Calls:
    cars = min(sum(cars for _, cars in bundle) for bundle in (pickups, drops))
    pickups = _nearest_first(costs.T, drops[0][0], _up_to(cars, pickups))[::-1]
    drops = _nearest_first(costs, pickups[-1][0], _up_to(cars, drops))
    return pickups + [(station, -cars) for station, cars in drops]


def _nearest_first(costs: Floats, at: int, calls: _Calls) -> _Calls:
    path = []
    while calls:
        path.append(calls.pop(int(costs[at, [station for station, _ in calls]].argmin())))
        at = path[-1][0]
    return path


def _chain(search: Search, trips: _Trips, waiting: NDArray[np.bool_], driver: Record, share: float) -> list[int]:
    """Begin with the longest trip that fits. Within `share` of the shift, add at either end those that save most."""
    costs, times, start, end = search.costs, search.durations, driver["start"], driver["end"]
    out, back = times[start, trips.first], times[trips.last, end]
    alone, shift = out + trips.minutes + back, driver["until"] - driver["begins"]
    may = waiting & (alone <= shift)
    if not may.any():
        return []
    chain = [int(np.where(may, alone, -1).argmax())]
    spare = share * shift - alone[chain[0]]
    while True:
        head, tail = chain[0], chain[-1]
        may[[head, tail]] = waiting[[head, tail]] = False
        before, after = (trips.last, trips.first[head]), (trips.last[tail], trips.first)
        added = trips.minutes + np.array([out + times[before] - out[head], times[after] + back - back[tail]])
        saved = np.array([costs[a, end] + costs[start, b] - costs[a, b] for a, b in (before, after)])
        saved = np.where(may & (added <= spare), saved, -np.inf)
        side, trip = divmod(int(saved.argmax()), len(may))
        if np.isinf(saved[side, trip]):
            return chain
        chain.insert(side * len(chain), trip)
        spare -= added[side, trip]


def _route(calls: _Calls, driver: Record) -> Route:
    stations, taken = zip(*calls, strict=True)
    return list(map(Leg, [*stations, int(driver["end"])], [0, *np.cumsum(taken).tolist()]))
