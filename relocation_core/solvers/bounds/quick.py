"""Lower bounds that take no solver, and hold for every plan."""

from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph

from relocation_core.model.scenario import Scenario
from relocation_core.model.travel import Floats
from relocation_core.solvers.network import Network

_MAX_MATCHED_CARS = 1000
_MAX_CLOSURE = 400


def quick_bound(scenario: Scenario) -> float:
    """A length that no complete plan can beat."""
    network = Network(scenario)
    return least_total(network, network.lengths)


def least_total(network: Network, costs: Floats) -> float:
    """A lower bound on the sum of `costs`, lengths or durations, over the moves of any complete plan."""
    needy = np.flatnonzero(network.surplus)
    if not len(needy):
        return 0.0
    farthest = (network.cheapest_from(network.depot, costs) + network.cheapest_from(network.depot, costs.T))[
        needy
    ].max()
    return float(max(farthest, _cost_of_calls(network, costs), _cost_of_hauls(network, costs)))


def cheapest_ways(network: Network, costs: Floats) -> Floats | None:
    """The cheapest way between each two stations, or None if working that out would take long."""
    if network.is_metric:
        return costs
    if network.size > _MAX_CLOSURE:
        return None
    return np.asarray(csgraph.floyd_warshall(csgraph.csgraph_from_dense(costs, null_value=np.inf)))


def _cost_of_calls(network: Network, costs: Floats) -> float:
    """Each call at a station has a move in and a move out, and each move serves two calls."""
    calls = network.visits.copy()
    calls[network.depot] = max(1, calls[network.depot])
    called = np.flatnonzero(calls)
    others = ~np.eye(network.size, dtype=bool)
    into, out_of = (costs.min(axis=axis, where=others, initial=np.inf)[called] @ calls[called] for axis in (0, 1))
    return float(max(into, out_of))


def _cost_of_hauls(network: Network, costs: Floats) -> float:
    """Cars travel at least as far as in the best matching, L at a time, and as many drivers cross back as went."""
    ways = cheapest_ways(network, costs)
    if ways is None:
        return 0.0
    spare, wanting = np.flatnonzero(network.surplus > 0), np.flatnonzero(network.surplus < 0)
    supply, demand = network.surplus[spare], -network.surplus[wanting]
    total = 0.0
    for block in (ways[np.ix_(spare, wanting)], ways[np.ix_(wanting, spare)].T):  # there, and back
        if not np.isfinite(block).all():
            return 0.0
        if supply.sum() <= _MAX_MATCHED_CARS:
            total += _best_matching(block.astype(float).tobytes(), tuple(supply), tuple(demand))
        else:
            to_nearest = block.min(axis=1)
            total += to_nearest @ supply + (block - to_nearest[:, None]).min(axis=0) @ demand
    return total / network.convoy


@lru_cache(maxsize=4)  # lengths and durations, there and back
def _best_matching(costs: bytes, supply: tuple[int, ...], demand: tuple[int, ...]) -> float:
    """It is the slow part of the quick tests and the same for every k, L and T, so a sweep works it out once."""
    by_car = np.frombuffer(costs).reshape(len(supply), len(demand)).repeat(supply, axis=0).repeat(demand, axis=1)
    return float(by_car[linear_sum_assignment(by_car)].sum())
