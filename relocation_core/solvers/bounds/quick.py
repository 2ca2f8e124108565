"""Lower bounds that take no solver, for every complete plan or for the net cost."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph

from relocation_core.model.travel import Floats, Ints, blocks
from relocation_core.solvers.bounds.transport import least_carried
from relocation_core.solvers.network import Network, Team

_MAX_MATCHED_CARS = 1000
_MAX_CLOSURE = 400


def least_work(network: Network) -> float:
    """The fewest minutes that the drivers drive, stop and handle cars, all together."""
    return least_total(network, network.durations) + network.handling * least_handled(network)


def least_handled(network: Network) -> int:
    """The fewest times that a car is taken or dropped. What one station gives beyond its need, another has to get."""
    low, high, handled = handled_at(network)
    return int(handled.sum() + max(0, low.sum(), -high.sum()))


def handled_at(network: Network) -> tuple[Ints, Ints, Ints]:
    """For each station: from how many to how many cars it gives with the least handling, and that handling.

    Cars aboard count as the station's, but need no loading. If their driver stays put, they need no unloading either.
    """
    aboard, leaving = network.stock - network.start, np.zeros(network.size, dtype=np.int64)
    for team in network.teams:
        leaving[team.start] += team.must_drive * team.load * len(team.numbers)
    low, high = (np.clip(cars, network.must_give, network.may_give) for cars in (leaving, aboard))
    return low, high, np.maximum(leaving - low, low - aboard).clip(min=0)


def least_total(network: Network, costs: Floats) -> float:
    """A lower bound on the sum of `costs`, lengths or durations, over the moves of any complete plan."""
    homeward, detours = 0.0, np.full(network.size, np.inf)
    for team, via in tours_via(network, costs):
        direct = via[team.end] if team.must_drive else 0.0
        if np.isinf(direct):
            return np.inf
        homeward, detours = homeward + direct * len(team.numbers), np.minimum(detours, via - direct)
    if not network.surplus.any():
        return float(homeward)
    farthest = homeward + detours[network.surplus != 0].max()
    return float(max(farthest, _cost_of_calls(network, costs), _cost_of_hauls(network, costs)))


def net_cost_at_rest(network: Network) -> float:
    return float(network.worth @ np.abs(network.surplus))


def least_net_cost(network: Network) -> float:
    """If anybody drives, each station costs its customers or else a call, with half of the ways in and out."""
    if not network.teams:
        return net_cost_at_rest(network)
    cars, calls = np.abs(network.surplus), sum(cheapest_moves(network.prices)) / 2
    calls = np.where(np.isin(np.arange(network.size), network.bases), 0.0, calls)
    calls += network.rates.per_minute * network.handling * cars * (network.stock == network.start)
    return min(net_cost_at_rest(network), network.rates.per_driver + np.minimum(network.worth * cars, calls).sum())


def tours_via(network: Network, costs: Floats) -> Iterator[tuple[Team, Floats]]:
    """Each team, and its cheapest tour through each station."""
    out = {start: network.cheapest_from(start, costs) for start in {team.start for team in network.teams}}
    back = {end: network.cheapest_from(end, costs.T) for end in {team.end for team in network.teams}}
    return ((team, out[team.start] + back[team.end]) for team in network.teams)


def cheapest_ways(network: Network, costs: Floats) -> Floats | None:
    """The cheapest way between each two stations, or None if working that out would take long."""
    if network.is_metric:
        return costs
    if network.size > _MAX_CLOSURE:
        return None
    return np.asarray(csgraph.floyd_warshall(csgraph.csgraph_from_dense(costs, null_value=np.inf)))


def cheapest_moves(costs: Floats) -> tuple[Floats, Floats]:
    """Into each station, and out of it."""
    into, out = np.full((2, len(costs)), np.inf)
    for rows in blocks(len(costs)):
        block = costs[rows].copy()
        np.fill_diagonal(block[:, rows], np.inf)
        into, out[rows] = np.minimum(into, block.min(axis=0)), block.min(axis=1)
    return into, out


def _cost_of_calls(network: Network, costs: Floats) -> float:
    """Each call at a station has a move in and a move out, but for the first and last of a tour that is not closed."""
    entries, exits = network.visits.copy(), network.visits.copy()
    for team in (team for team in network.teams if team.start != team.end):
        entries[team.start] -= len(team.numbers)
        exits[team.end] -= len(team.numbers)
    for moves, bases in ((entries, {t.end for t in network.teams}), (exits, {t.start for t in network.teams})):
        if len(bases) == 1:
            moves[[*bases]] = moves[[*bases]].clip(min=1)
    both = zip(cheapest_moves(costs), (entries, exits), strict=True)
    return float(max(cheapest[moves > 0] @ moves[moves > 0] for cheapest, moves in both))


def _cost_of_hauls(network: Network, costs: Floats) -> float:
    """Cars travel at least as far as in the best matching, L at a time, and as many drivers cross back as went.

    A driver who ends elsewhere is spared the way from there to their start.
    """
    hauls = [_carried(network, way) for way in ((costs,) if network.is_symmetric else (costs, costs.T))]
    there, back = hauls[0] / network.convoy, hauls[-1] / network.convoy
    one_way = [team for team in network.teams if team.start != team.end]
    home = {end: network.cheapest_from(end, costs) for end in {team.end for team in one_way}}
    return float(there + max(0.0, back - sum(home[team.end][team.start] * len(team.numbers) for team in one_way)))


def _carried(network: Network, costs: Floats) -> float:
    """The least that all cars' ways cost together."""
    givers, takers = np.flatnonzero(network.may_give > 0), np.flatnonzero(network.must_give < 0)
    supply, demand = network.surplus[givers].clip(min=0), (-network.surplus[takers]).clip(min=0)
    is_matched = np.array_equal(network.must_give, network.may_give) and supply.sum() <= _MAX_MATCHED_CARS
    ways = cheapest_ways(network, costs)
    if ways is None or (network.size > _MAX_CLOSURE and not is_matched):
        return least_carried(network, costs)
    block = ways[np.ix_(givers, takers)]
    if not np.isfinite(block).all():
        return 0.0
    if is_matched:
        return _best_matching(block.astype(float).tobytes(), tuple(supply), tuple(demand))
    return max(_to_nearest(block, supply, demand), _to_nearest(block.T, demand, supply))


def _to_nearest(costs: Floats, supply: Ints, demand: Ints) -> float:
    """Each car goes to its nearest taker, and each taker pays the least extra that brings it one."""
    nearest = np.where(supply > 0, costs.min(axis=1), 0)
    return float(nearest @ supply + (costs - nearest[:, None]).min(axis=0) @ demand)


@lru_cache(maxsize=4)  # lengths and durations, there and back
def _best_matching(costs: bytes, supply: tuple[int, ...], demand: tuple[int, ...]) -> float:
    """It is the slow part of the quick tests and the same for every k, L and T, so a sweep works it out once."""
    by_car = np.frombuffer(costs).reshape(len(supply), len(demand)).repeat(supply, axis=0).repeat(demand, axis=1)
    return float(by_car[linear_sum_assignment(by_car)].sum())
