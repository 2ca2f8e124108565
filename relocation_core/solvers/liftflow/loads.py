"""Give pre-tours their loads."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, csr_array, eye_array

from relocation_core.model.timing import Leg, Routes
from relocation_core.solvers.liftflow.trips import Walk
from relocation_core.solvers.network import Network

_RIDE, _HANDLING, _HANDOVER, _LEFT_OVER = 0.001, 1.0, 5.0, 1000.0
_MOST_PRIORITY = 1e6  # times the least; the LP cannot tell more apart


def routes_from_walks(network: Network, walks: Mapping[int, Walk]) -> Routes:
    """A min-cost flow of cars along the drivers' walks, which handles as few as it can and avoids handovers.

    It chooses where in its range each station ends. If the walks cannot serve them all, priorities decide.
    """
    if not walks:
        return {}
    teams, sizes = [network.team_of[driver] for driver in walks], np.array([len(walk) for walk in walks.values()])
    station, ends = np.concatenate(list(walks.values())), sizes.cumsum()
    stops, size = len(station), network.size
    at = csr_array((np.ones(stops), (station, np.arange(stops))), shape=(size, stops))
    room, aboard = np.repeat([team.convoy for team in teams], sizes), np.zeros(stops)
    room[ends - 1], aboard[ends - sizes] = 0, [team.load for team in teams]
    parked = network.stock - at @ aboard
    handling = _HANDLING + np.where(network.limit[station] == 0, 10 * _HANDOVER, 0)
    off_range = _LEFT_OVER * np.minimum(network.priority / network.priority.min(), _MOST_PRIORITY)
    columns: list[tuple[Any, ...]] = [  # the number, cost, least and most of each
        (stops, _RIDE, 0, room),  # load after a stop
        (stops, handling, 0, np.inf),  # pickup
        (stops, handling, 0, np.inf),  # drop
        (size, 0, network.least, network.most),  # final stock, as far as it is in range
        (size, off_range, 0, (np.maximum(network.limit, network.stock) - network.most).clip(min=0)),  # too many
        (size, off_range, 0, network.least),  # too few
        (size, _HANDOVER, 0, np.inf),  # pickups beyond the parked cars
        (size, _HANDOVER, 0, np.inf),  # drops beyond the free places
    ]
    costs, lower, upper = (np.concatenate([np.broadcast_to(c[i], c[0]) for c in columns]) for i in (1, 2, 3))
    each_stop, each = eye_array(stops), eye_array(size)
    rows = block_array(
        [
            [each_stop - eye_array(stops, k=-1), -each_stop, each_stop, None, None, None, None, None],
            [None, at, -at, each, each, -each, None, None],
            [None, at, None, None, None, None, -each, None],
            [None, None, at, None, None, None, None, -each],
        ],
        format="csr",
    )
    flow = linprog(
        costs,
        A_eq=rows[: stops + size],
        b_eq=np.concatenate([aboard, parked]),
        A_ub=rows[stops + size :],
        b_ub=np.concatenate([parked, network.limit - parked]),
        bounds=np.column_stack([lower, upper]),
        method="highs-ds",
    )
    loads = np.split(np.rint(flow.x[:stops]).astype(int), ends[:-1])
    return {n: list(map(Leg, walk[1:], load.tolist())) for (n, walk), load in zip(walks.items(), loads, strict=True)}
