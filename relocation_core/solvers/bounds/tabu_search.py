"""Find sets of stations that too few drivers enter: a tabu search that adds or drops one station at the border a step.

It lowers the passes across the border less the convoys that the set needs, and notes the best set a step off its way.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.solvers.runtime.compiling import entry_point, inlined

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

SITE = np.dtype(
    [
        ("degree", np.float64),  # half of the passes at the station
        ("must", np.int64),  # it gives from `must` to `may` cars
        ("may", np.int64),
        ("needy", np.int64),  # 1 if it is out of range; far below 0 if a driver starts here
        ("ties", np.float64),  # this and the rest are scratch: the part of `degree` that leads into the set
        ("tabu_until", np.int64),
        ("is_inside", np.bool_),
        ("is_listed", np.bool_),
    ],
    align=True,
)
TRIAL = np.dtype(
    [
        ("steps", np.int64),
        ("growing", np.int64),  # so many of the first steps only add
        ("tenure", np.int64),  # steps until a station may move again
        ("sign", np.int64),  # +1 to seek a surplus, −1 a shortage
        ("lean", np.float64),  # the weight of the convoys needed, as a fraction
        ("rounding", np.float64),  # and rounded up
        ("noise", np.float64),
        ("lacking", np.float64),  # the result: the drivers that its best set lacks
    ],
    align=True,
)


class Support(NamedTuple):
    """The flow as an undirected graph in compressed rows. `weights` is half of the drivers, both ways together.

    All stations together could take `room` more cars, or give `spare` more. No set takes in the `depot`.
    """

    starts: Ints
    neighbours: Ints
    weights: Floats
    sites: NDArray[np.void]
    room: int
    spare: int
    depot: int
    convoy: int


class Sets(NamedTuple):
    """Set i is `stations[starts[i]:starts[i + 1]]`."""

    starts: Ints
    stations: Ints


class Scratch(NamedTuple):
    border: Ints
    moved: Ints  # the stations in the order in which they came or went
    noise: Floats  # 1,024 numbers from 0 to 1


@entry_point
def search_sets(support: Support, trials: NDArray[np.void], seeds: Sets, found: Sets, scratch: Scratch) -> None:
    """Trial i sets out from seed i, and writes its best set, if it has one, as found set i."""
    sites, moved = support.sites, scratch.moved
    for i in range(len(trials)):
        count, best_count, best_last = _run_trial(
            support, trials[i], seeds.stations[seeds.starts[i] : seeds.starts[i + 1]], scratch, i
        )
        for station in moved[:count]:
            sites[station].is_inside, sites[station].ties, sites[station].tabu_until = False, 0.0, 0
            for link in range(support.starts[station], support.starts[station + 1]):
                sites[support.neighbours[link]].ties = 0.0
        end, moved[best_count] = found.starts[i], best_last
        best = moved[: best_count + 1 if best_last >= 0 else 0]
        for station in best:
            sites[station].is_inside = not sites[station].is_inside
        for station in best:
            if sites[station].is_inside:
                sites[station].is_inside, found.stations[end] = False, station
                end += 1
        found.starts[i + 1] = end


@inlined
def _run_trial(support: Support, trial: Any, seed: Ints, scratch: Scratch, salt: int) -> tuple[int, int, int]:
    """Returns how many moves it made, and its best set as so many of the moves and one more station, or −1."""
    sites, border, per_car = support.sites, scratch.border, 1.0 / support.convoy
    entering, must, may, needy, size, listed, count, best_count, best_last = 0.0, 0, 0, 0, 0, 0, 0, 0, -1
    while count < len(seed) + trial.steps:
        station, least, k = seed[count] if count < len(seed) else -1, 1e18, 0
        while count >= len(seed) and k < listed:
            j, site = border[k], sites[border[k]]
            if (site.degree - site.ties if site.is_inside else site.ties) < 1e-9:
                listed -= 1
                site.is_listed, border[k] = False, border[listed]
                continue
            k += 1
            way = -1 if site.is_inside else 1
            crossing = entering + way * (site.degree - 2 * site.ties)
            low, high = must + way * site.must, may + way * site.may
            out, into = max(low, high - support.spare), max(-high, -low - support.room)
            convoys = max(np.ceil(max(out, into) * per_car - 1e-9), 1.0 if needy + way * site.needy > 0 else 0.0)
            if convoys - crossing > trial.lacking + 1e-6:
                trial.lacking, best_count, best_last = convoys - crossing, count, j
            if site.tabu_until > count or (way < 0 and (size == 1 or count - len(seed) < trial.growing)):
                continue
            cars = out if trial.sign > 0 else into
            energy = crossing - trial.lean * cars * per_car - trial.rounding * (convoys if cars > 0 else 1.0)
            energy += trial.noise * scratch.noise[(j + 37 * count + 101 * salt) & 1023]
            if energy < least:
                station, least = j, energy
        if station < 0:
            break
        site = sites[station]
        way = -1 if site.is_inside else 1
        entering, size = entering + way * (site.degree - 2 * site.ties), size + way
        must, may, needy = must + way * site.must, may + way * site.may, needy + way * site.needy
        site.is_inside, site.tabu_until = way > 0, count + trial.tenure if count >= len(seed) else 0
        scratch.moved[count] = station
        count += 1
        listed = _list(support, border, listed, station)
        for link in range(support.starts[station], support.starts[station + 1]):
            sites[support.neighbours[link]].ties += way * support.weights[link]
            listed = _list(support, border, listed, support.neighbours[link])
    for j in border[:listed]:
        sites[j].is_listed = False
    return count, best_count, best_last


@inlined
def _list(support: Support, border: Ints, listed: int, station: int) -> int:
    if support.sites[station].is_listed or station == support.depot:
        return listed
    support.sites[station].is_listed, border[listed] = True, station
    return listed + 1


@entry_point
def keep_distinct(sets: Sets, order: Ints, is_member: NDArray[np.uint8], sizes: Ints, shared: NDArray[np.int32]) -> int:
    """Move to the front of `order` the sets that are not nearly the same as an earlier one. Returns their number.

    `is_member` is stations × sets, and has as many columns as sets are wanted.
    """
    count = 0
    for i in order:
        stations, is_new = sets.stations[sets.starts[i] : sets.starts[i + 1]], count < len(sizes)
        for k in range(count):
            shared[k] = 0
        for station in stations if is_new else stations[:0]:
            for k in range(count):
                shared[k] += is_member[station, k]
        for k in range(count):
            either = sizes[k] + len(stations) - shared[k]
            is_new = is_new and either - shared[k] > min(0.15 * either, 6)
        if is_new:
            for station in stations:
                is_member[station, count] = 1
            order[count], sizes[count] = i, len(stations)
            count += 1
    return count
