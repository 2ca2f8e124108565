"""Round a fractional driver flow to one that can be cut into tours."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, eye_array

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.arcs import Arcs


def rounded(arcs: Arcs, passes: Floats, seconds: float) -> Ints | None:
    """The nearest whole passes with which every call has a way in and a way out. None if none is found in time.

    The ends of tours that do not return are exempt.
    It may have isolated cycles, and too little room for the cars: lifting mends both.
    """
    network, used = arcs.network, np.flatnonzero(passes > 1e-6)
    nearest = np.rint(passes[used])
    rest, columns = passes[used] - nearest, np.arange(len(used))
    tails, heads = (
        csr_array((np.ones(len(used)), (ends[used], columns)), shape=(network.size, len(used)))
        for ends in (arcs.tails, arcs.heads)
    )
    # Columns: passes added, passes taken away, and the calls at each station.
    ends = [(tails + heads, 2)] if arcs.two_way else [(tails, 1), (heads, 1)]
    matrix = block_array([[at, -at, -per_call * eye_array(network.size)] for at, per_call in ends])
    sides = np.concatenate([-at @ nearest for at, _ in ends])
    leeway = np.zeros(network.size)
    leeway[[v for team in network.teams if team.start != team.end for v in (team.start, team.end)]] = np.inf
    leeway = np.tile(leeway, len(ends))
    weights = arcs.prices[used] / (arcs.prices[used].mean() or 1) + 0.2
    least_calls = network.visits.copy()
    least_calls[network.bases] = np.maximum(least_calls, (tails + heads) @ passes[used] >= 1)[network.bases]
    result = milp(
        np.concatenate([weights * (1.01 - 2 * rest), weights * (1.01 + 2 * rest), np.zeros(network.size)]),
        integrality=1,
        bounds=Bounds(
            np.concatenate([np.zeros(2 * len(used)), least_calls]),
            np.concatenate([np.full(len(used), 2), nearest, np.full(network.size, np.inf)]),
        ),
        constraints=LinearConstraint(matrix, sides - leeway, sides + leeway),
        options={"time_limit": max(seconds, 0.01), "mip_rel_gap": 0.3},
    )
    if result.x is None:
        return None
    whole = np.zeros(len(arcs), dtype=np.int64)
    whole[used] = nearest + np.rint(result.x[: len(used)] - result.x[len(used) : 2 * len(used)])
    return whole
