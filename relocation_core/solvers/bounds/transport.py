"""How far the cars of a large night must travel in all, by the dual of their transport problem.

Give each station a potential, such that no move climbs more than it costs. Whatever they are, the cars' ways then
cost at least what they climb between them. Good ones come from the same problem on a few hundred districts.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, eye_array, hstack

from relocation_core.model.travel import Floats
from relocation_core.solvers.network import Network, near_pairs

_DISTRICTS, _NEIGHBOURS, _LINKED_TO_ALL = 300, 12, 2


def least_carried(network: Network, costs: Floats) -> float:
    """A lower bound on the sum, over all cars, of the `costs` of the moves that they are on."""
    centres = np.arange(0, network.size, -(-network.size // _DISTRICTS))
    rows = costs[centres]
    potentials = network.cheapest_after(
        (_potentials(network, rows[:, centres], rows)[:, None] + rows).min(axis=0), costs
    )
    if not np.isfinite(potentials).all():
        return 0.0
    return max(0.0, float(np.minimum(-potentials * network.must_give, -potentials * network.may_give).sum()))


def _potentials(network: Network, between: Floats, rows: Floats) -> Floats:
    """Of the districts' centres. Each station belongs to the nearest, and a few are linked to all others."""
    count, district = len(rows), rows.argmin(axis=0)
    linked = near_pairs(between, _NEIGHBOURS)
    linked[:_LINKED_TO_ALL] = linked[:, :_LINKED_TO_ALL] = True
    tails, heads = np.nonzero(linked & np.isfinite(between) & ~np.eye(count, dtype=bool))
    ends = (np.concatenate([heads, tails]), np.tile(np.arange(len(tails)), 2))
    inflow = csr_array((np.repeat([1.0, -1.0], len(tails)), ends), shape=(count, len(tails)))
    gives = np.column_stack([np.bincount(district, cars, count) for cars in (network.must_give, network.may_give)])
    flow = linprog(
        np.concatenate([between[tails, heads], np.zeros(count)]),
        A_eq=hstack([inflow, eye_array(count)]),
        b_eq=np.zeros(count),
        bounds=np.concatenate([np.tile([0, np.inf], (len(tails), 1)), gives]),
        method="highs-ds",
    )
    return flow.eqlin.marginals if flow.success else np.zeros(count)
