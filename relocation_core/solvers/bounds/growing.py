"""Find sets of stations that too few drivers enter, by growing them along a fractional driver flow."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.runtime.compiling import entry_point, inlined


class Support(NamedTuple):
    """The flow as an undirected graph in compressed rows. `weights` is half of the drivers, both ways together.

    Stations give from `must_give` to `may_give` cars. All together could take `room` more, or give `spare` more.
    Drivers set out from the stations that are `bases`, and no set takes in the `depot`.
    """

    starts: Ints
    neighbours: Ints
    weights: Floats
    degrees: Floats
    must_give: Ints
    may_give: Ints
    room: int
    spare: int
    bases: Ints
    depot: int
    convoy: int


class Growth(NamedTuple):
    """One attempt a row. It grows a set from `seeds`, leaning by `leans` towards a surplus (+) or a shortage (−).

    The result is the first `sizes` stations of `members`, which lack `shortfalls` drivers.
    """

    seeds: Ints
    leans: Floats
    members: NDArray[np.int32]
    sizes: Ints
    shortfalls: Floats
    ties: Floats  # scratch, by station: flow to the set, or −1 for a member
    frontier: Ints
    noise: Floats


@entry_point
def grow_sets(support: Support, growth: Growth) -> None:
    for attempt in range(len(growth.seeds)):
        _grow(support, growth, attempt)


@inlined
def _shortfall(support: Support, entering: float, must: int, may: int, needs_visit: bool) -> float:
    cars = max(max(must, may - support.spare), max(-may, -must - support.room))
    return max(1 if needs_visit else 0, (cars + support.convoy - 1) // support.convoy) - entering


@inlined
def _is_needy(support: Support, station: int) -> bool:
    return bool(support.must_give[station] > 0 or support.may_give[station] < 0)


@inlined
def _grow(support: Support, growth: Growth, attempt: int) -> None:
    ties, frontier, members = growth.ties, growth.frontier, growth.members[attempt]
    lean = growth.leans[attempt] / support.convoy
    gives = support.must_give if lean > 0 else support.may_give
    entering, must, may, is_needy, bases, size, best_last = 0.0, 0, 0, False, 0, 0, -1
    frontier[0], count = growth.seeds[attempt], 1
    growth.sizes[attempt], growth.shortfalls[attempt] = 0, 0.0
    while count > 0 and size < len(members):
        pick, most = 0, -1e18
        for k in range(count):  # judge every set one larger, and go on with the most promising
            j = frontier[k]
            added = support.degrees[j] - 2 * ties[j]
            needs_visit = (is_needy or _is_needy(support, j)) and bases + support.bases[j] == 0
            shortfall = _shortfall(
                support, entering + added, must + support.must_give[j], may + support.may_give[j], needs_visit
            )
            if shortfall > growth.shortfalls[attempt] * 1.05 + 1e-6:
                growth.shortfalls[attempt], growth.sizes[attempt], best_last = shortfall, size + 1, j
            promise = lean * gives[j] - added + growth.noise[(j + 31 * attempt) % len(growth.noise)]
            if promise > most:
                pick, most = k, promise
        station = frontier[pick]
        count -= 1
        frontier[pick] = frontier[count]
        entering += support.degrees[station] - 2 * ties[station]
        must, may = must + support.must_give[station], may + support.may_give[station]
        is_needy, bases = is_needy or _is_needy(support, station), bases + support.bases[station]
        members[size], ties[station] = station, -1.0
        size += 1
        count = _widen(support, growth, station, count)
    for k in range(count):
        ties[frontier[k]] = 0.0
    for k in range(size):
        ties[members[k]] = 0.0
    if best_last >= 0:
        members[growth.sizes[attempt] - 1] = best_last


@inlined
def _widen(support: Support, growth: Growth, station: int, count: int) -> int:
    for link in range(support.starts[station], support.starts[station + 1]):
        j = support.neighbours[link]
        if j != support.depot and growth.ties[j] >= 0:
            if growth.ties[j] == 0:
                growth.frontier[count] = j
                count += 1
            growth.ties[j] += support.weights[link]
    return count
