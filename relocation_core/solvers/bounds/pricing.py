"""Hold every arc of the network against a set of duals, without an array of that size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.solvers.bounds.tabu_search import Floats, Ints, Sets
from relocation_core.solvers.runtime.compiling import entry_point, inlined

_ROUNDING = 1e-7  # of a usual arc's cost. An arc that is too cheap by no more is taken to be at its price.


class ArcCosts(NamedTuple):
    """An `allowed` arc costs `per_km` × its length + `per_minute` × its duration."""

    allowed: NDArray[np.bool_]
    lengths: Floats
    durations: Floats
    per_km: float
    per_minute: float
    earliest: Floats  # the most and the least that the clock can show at each station
    latest: Floats


class Worth(NamedTuple):
    """What the duals pay for a pass.

    At its tail and its head it earns by station and load; the head's loads count down. It earns `prices` of each of
    the `sets` whose border it crosses, and pays for each `minute`. `sets_of` lists each station's sets.
    """

    tails: Floats
    heads: Floats
    most_at_head: Floats
    minute: float
    clocks: Floats
    prices: Floats
    sets: Sets
    sets_of: Sets
    borders: Floats  # the prices of each station's sets together


@inlined
def clock_worth(arc_costs: ArcCosts, worth: Worth, tail: int, head: int) -> float:
    """What the duals pay for the clock of a pass that is as early as can be, or as late."""
    time, fall = arc_costs.durations[tail, head], worth.clocks[tail] - worth.clocks[head]
    ends = max(fall * (arc_costs.earliest[tail] - time), fall * (arc_costs.latest[head] + time))
    return float(ends + time * (worth.clocks[tail] + worth.clocks[head]))


@entry_point
def cheapest_arcs(arc_costs: ArcCosts, worth: Worth, heads: Ints, reduced: Floats, shared: Floats) -> float:
    """Each station's row of `heads` gets the arcs whose reduced cost is below those that its row of `reduced` had.
    A negative one counts in proportion to the arc's cost.

    Returns the largest share of the duals, up to 1, at which no arc at all is too cheap.
    """
    share, last = 1.0, heads.shape[1] - 1
    for i in range(len(heads)):
        most_at_tail = -np.inf
        for earned in worth.tails[i]:
            most_at_tail = max(most_at_tail, earned)
        for j in range(len(heads)):
            shared[j] = 0.0
        for s in worth.sets_of.stations[worth.sets_of.starts[i] : worth.sets_of.starts[i + 1]]:
            for j in worth.sets.stations[worth.sets.starts[s] : worth.sets.starts[s + 1]]:
                shared[np.uint64(j)] += worth.prices[s]
        for j in range(len(heads)):
            if not arc_costs.allowed[i, j]:
                continue
            cost = arc_costs.per_km * arc_costs.lengths[i, j] + arc_costs.per_minute * arc_costs.durations[i, j]
            left = cost + worth.minute * arc_costs.durations[i, j] - worth.borders[i] - worth.borders[j] + 2 * shared[j]
            left -= clock_worth(arc_costs, worth, i, j)
            if left - most_at_tail - worth.most_at_head[j] >= max(0.0, reduced[i, last]):
                continue
            most = -np.inf
            for load in range(worth.tails.shape[1]):
                most = max(most, worth.tails[i, load] + worth.heads[j, load])
            left -= most
            if left < -_ROUNDING:
                share = min(share, (cost + _ROUNDING) / (cost - left))
                left /= 1 + cost  # or the longest arcs would always win
            k = last
            if left < reduced[i, k]:
                while k > 0 and reduced[i, k - 1] > left:
                    reduced[i, k], heads[i, k] = reduced[i, k - 1], heads[i, k - 1]
                    k -= 1
                reduced[i, k], heads[i, k] = left, j
    return share
