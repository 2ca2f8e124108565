"""The arrays that the kernels share.

A tour is a row of stops from the depot to the depot. The leg that leaves a stop, a "gap", is where a new stop can go.
A `sign` is +1 for picking up and −1 for dropping.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.solvers.runtime.compiling import inlined

FAR = 1e13  # stands for "no way" and "never"

Records = NDArray[Any]
Record = Any


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


STOP = _record(
    station=np.int64,
    taken=np.int64,  # cars picked up; negative if dropped
    load=np.int64,  # on the leg that follows
    outlet=np.int64,  # cars that a new stop on that leg could trade with existing stops
    length=np.float64,  # of that leg
    time=np.float64,
)
GAP = _record(detour=np.float64, partner_detour=np.float64, partner=np.int64, delay=np.float64)
TOUR = _record(
    size=np.int64,
    saved_size=np.int64,  # 0 unless the tour has changed in this step
    best_size=np.int64,
    is_active=np.bool_,
    is_blocked=np.bool_,
    position=np.int64,
    length=np.float64,
    time=np.float64,  # without waits
    clock=np.float64,
    blocked_since=np.float64,
)
STATION = _record(
    need=np.int64,  # cars still to pick up; negative if still to drop
    cars=np.int64,  # pickups left that need no drop to come first; negative once a handover is relied on
    places=np.int64,  # likewise for drops
    calls=np.int64,
    start=np.int64,
    limit=np.int64,
    tour=np.int64,  # one that called here lately
    is_open=np.bool_,  # on the list of stations to serve in this step
    relay=np.int64,
    relay_stop=np.int64,
    seen=np.int64,
    stock=np.int64,
    warmth=np.float64,  # a factor on the temperature: where stations lie far apart, so do good and bad tours
)
HOP = _record(tour=np.int64, first=np.int64, parent=np.int64, parent_last=np.int64, cars=np.int64)
NOW = _record(
    random=np.uint64,
    stamp=np.int64,
    depot=np.int64,
    convoy=np.int64,
    horizon=np.float64,
    # The current solution.
    unserved=np.int64,  # the sum of |need|
    handovers=np.int64,  # stations at which the order of calls matters
    length=np.float64,
    overtime=np.float64,
    finish=np.float64,
    # The best one.
    best_unserved=np.int64,
    best_length=np.float64,
    best_count=np.int64,
    # Prices, in units of length.
    car_price=np.float64,
    overtime_price=np.float64,
    least_overtime_price=np.float64,
    most_overtime_price=np.float64,
    squeeze=np.float64,  # if positive, each complete solution pulls the horizon this far below its finish
    leg=np.float64,  # a typical leg's length
    # This step.
    active=np.int64,
    open=np.int64,
    partners=np.int64,
    hub=np.int64,  # a station that may take or give cars it has no need to, or −1
    garage=np.int64,  # the depot if it may lend, or −1
    is_bold=np.bool_,  # handovers that depend on timing may be made
    bold_share=np.float64,
)


class Search(NamedTuple):
    lengths: NDArray[np.float64]
    lengths_into: NDArray[np.float64]  # the transpose, so that both ways of a detour are read along one row
    durations: NDArray[np.float64]
    near: NDArray[np.int64]  # for each station, the nearest that have a surplus or a shortage
    hubs: NDArray[np.int64]  # and the nearest at which cars can stand
    needy: NDArray[np.int64]
    stops: Records
    saved: Records  # the changed tours as they were before this step
    best: Records
    gaps: Records
    tours: Records
    stations: Records
    hops: Records
    active: NDArray[np.int64]  # the tours that this step may change
    open: NDArray[np.int64]
    partners: NDArray[np.int64]
    now: Records


@inlined
def uniform(now: Record) -> float:
    """A random number in [0, 1), from SplitMix64. Each search has its own stream."""
    now.random += np.uint64(0x9E3779B97F4A7C15)
    z = now.random
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inlined
def below(now: Record, count: int) -> int:
    return int(uniform(now) * count)
