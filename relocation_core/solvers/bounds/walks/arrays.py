"""The arrays that the search for walks works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

ARC = np.dtype([("head", "i8"), ("steps", "i8"), ("minutes", "f8"), ("cost", "f8")])  # a place's are by duration
# A call earns `car` for each car taken, and `tight` if it takes from `low` to `high` cars. `most_left` is in steps.
SITE = np.dtype(
    [(name, "f8") for name in ("car", "tight", "to_end")]
    + [(name, "i8") for name in ("low", "high", "most_left", "first_arc", "last_arc")]
)
# A walk as far as an arrival or a departure. It cannot end for less than its `bound`. The next in its step's queue
# is `after` it, and the next in its cell is its `rival`. An arrival has the `period` until which its move waited.
LABEL = np.dtype(
    [(name, "f8") for name in ("cost", "time", "bound")]
    + [(name, "i4") for name in ("parent", "after", "rival")]
    + [(name, "i2") for name in ("place", "load")]
    + [(name, "i1") for name in ("kind", "period", "is_tight", "is_beaten")]
)
# The periods in which a move `goes` and `comes`, and whether the call that follows it is tight.
MOVE = np.dtype([(name, "i8") for name in ("walk", "tail", "head", "load", "goes", "comes", "is_tight")])
ARRIVES, LEAVES = 0, 1
FIRST, LAST = 0, 1  # of a queue


class Graph(NamedTuple):
    """The night is cut into periods, which begin at `moments`. A car that is brought to a place earns the `credit` of
    that place and period, and each load that leaves has its `debit`. Both fall to 0 in the last period.
    """

    sites: Array
    arcs: Array
    credit: Array
    debit: Array
    moments: Array
    handling: float  # minutes for a car
    handling_cost: float
    step: float
    short_moves: int  # the most that fit into less than a step


class Shift(NamedTuple):
    """`opening` and `closing` are the costs of setting out and of ending with each load."""

    start: int
    end: int
    aboard: int
    begins: float
    until: float
    opening: Array
    closing: Array


class Scratch(NamedTuple):
    """A state is ARRIVES or LEAVES, a place and a load. `rest` and `cells` are by steps left and state."""

    rest: Array  # the cheapest completion
    cells: Array  # the newest label
    settled: Array  # by state: the cheapest label of the steps before
    queues: Array  # by steps left: the first label and the last
    labels: Array
    bounds: Array  # of one step
    used: Array  # of the labels
    finals: Array  # by the place before the end: the arrival of the cheapest whole walk, with its cost
