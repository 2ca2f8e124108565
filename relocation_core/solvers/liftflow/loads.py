"""Give pre-tours their loads."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, csr_array, eye_array

from relocation_core.model.timing import Leg, Route
from relocation_core.solvers.liftflow.pretours import Walk
from relocation_core.solvers.network import Network

_RIDE, _HANDLING, _HANDOVER, _LEFT_OVER = 0.001, 1.0, 5.0, 1000.0


def routes_from_walks(network: Network, walks: Sequence[Walk]) -> list[Route]:
    """A min-cost flow of cars along the walks, which handles cars as seldom as it can and avoids handovers.

    It serves every station if the walks allow it.
    """
    station = np.concatenate(walks)
    stops, ends = len(station), np.cumsum([len(walk) for walk in walks])
    at = csr_array((np.ones(stops), (station, np.arange(stops))), shape=(network.size, stops))
    each_stop, each_station = eye_array(stops), eye_array(network.size)
    room = np.full(stops, network.convoy)
    room[ends - 1] = 0
    # Columns: load after a stop, pickup, drop; then by station: pickups beyond its stock, cars left, cars missing.
    equalities = block_array(
        [
            [each_stop - eye_array(stops, k=-1), -each_stop, each_stop, csr_array((stops, network.size)), None, None],
            [None, at, -at, None, each_station, -each_station],
        ]
    )
    nothing = csr_array((network.size, stops))
    beyond_start = block_array([[nothing, at, nothing, -each_station, csr_array((network.size, 2 * network.size))]])
    costs = np.repeat([_RIDE, _HANDLING, _HANDOVER, _LEFT_OVER], [stops, 2 * stops, network.size, 2 * network.size])
    costs[stops : 3 * stops] += np.tile(np.where(network.limit[station] == 0, 10 * _HANDOVER, 0), 2)
    upper = np.concatenate([room, np.full(len(costs) - stops, np.inf)])
    # Without a handover, a station gives no more than it starts with, and takes no more than it has room for.
    safe = np.minimum(network.start, network.limit - network.start + network.surplus)
    flow = linprog(
        costs,
        A_ub=beyond_start,
        b_ub=safe,
        A_eq=equalities,
        b_eq=np.concatenate([np.zeros(stops), network.surplus]),
        bounds=np.column_stack([np.zeros(len(costs)), upper]),
        method="highs-ds",
    )
    loads = np.split(np.rint(flow.x[:stops]).astype(int), ends[:-1])
    return [list(map(Leg, walk[1:], load.tolist())) for walk, load in zip(walks, loads, strict=True)]
