"""A quick bound on the cars that every plan leaves unmoved: the surplus left or the shortage left, whichever is more.

A plan may take a station further out of its range. That only shifts a surplus or a shortage, so leaving those cars
where they were leaves no more unmoved, on the same tours. Bounds therefore need look only at plans that don't.
"""

import math

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats
from relocation_core.solvers.bounds.quick import cheapest_moves, cheapest_ways
from relocation_core.solvers.bounds.reach import within_reach
from relocation_core.solvers.bounds.shifts import minutes_on_duty
from relocation_core.solvers.network import Network


def least_left(network: Network) -> int:
    """The quick bound: the drivers' time goes to the cars that are quickest to serve, of those within reach."""
    reached = within_reach(network, network.stock == network.start)
    cars = [(sign * network.surplus).clip(min=0) for sign in (1, -1)]
    totals = [int(side.sum()) for side in cars]
    left = np.arange(max(int(side[~reached].sum()) for side in cars), max(totals) + 1)
    if math.isinf(minutes_on_duty(network)):
        return int(left[0])

    def quickest(side: int, minutes: Floats) -> Floats:
        """For each number left, the least that the other cars of one side take at `minutes` each."""
        each = np.sort(minutes.repeat(cars[side] * reached))
        return np.append(0, each.cumsum())[(totals[side] - left).clip(min=0)]

    ways = cheapest_ways(network, network.durations)
    calls = _minutes_of_a_call(network, ways) / np.abs(network.surplus).clip(1, network.convoy)
    driving = quickest(0, calls) + quickest(1, calls)
    if ways is not None:
        is_mirrored = network.is_symmetric and all(team.start == team.end for team in network.teams)
        for side, (hauls, others) in enumerate(((ways, network.must_give < 0), (ways.T, network.may_give > 0))):
            nearest = hauls.min(axis=1, where=others, initial=np.inf)
            driving = np.maximum(driving, quickest(side, nearest * (1 + is_mirrored) / network.convoy))
    moved, aboard = max(totals) - left, int((network.stock - network.start).sum())
    work = driving + network.handling * 2 * (moved - aboard).clip(min=0)
    return int(left[work * (1 - 1e-7) <= minutes_on_duty(network) + network.drivers * INSTANT][0])


def _minutes_of_a_call(network: Network, ways: Floats | None) -> Floats:
    """Half of the way in and half of the way out. Where ways are symmetric, they lead to stations that matter."""
    minutes = sum(cheapest_moves(network.durations)) / 2
    if ways is not None and network.is_symmetric:
        matters = (network.must_give < 0) | (network.may_give > 0)
        matters[[base for team in network.teams for base in (team.start, team.end)]] = True
        minutes = ways.min(axis=1, where=matters & ~np.eye(network.size, dtype=bool), initial=np.inf)
    one_way = [base for team in network.teams if team.start != team.end for base in (team.start, team.end)]
    return np.where(np.isin(np.arange(network.size), one_way), 0.0, minutes)
