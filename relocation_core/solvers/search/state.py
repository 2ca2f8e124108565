"""The arrays and records that the kernels share, and the search's words.

- A *tour* is a row of stops. The leg that leaves a stop is a *gap*: a new stop can go there.
- A *sign* is +1 for picking up and −1 for dropping.
- A *step* ruins the solution around one station, its *centre*, recreates it, and is then kept or undone.
  It changes only the *active* tours, and serves the *open* stations.
- An *exchange* only reorders stops. Several are tried before each step.
- A step may have a *transfer* station, which takes or gives cars that it has no need to, so that another stop has to
  make up for them: a handover. The *garage* is the depot in a step in which it may lend cars in the same way.
- A *lender* is a station whose range lets it give or take cars for good.
- *Cost* is the network's price: money if that or the value is the objective, and else length.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.solvers.runtime.compiling import by_reference, inlined

FAR = 1e13  # stands for "no way" and "never"

Floats = NDArray[np.float64]  # not the model's, since a change in any module that kernels import compiles them anew
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any


class Task(IntEnum):
    LOAD = 0  # take in the stops that Python wrote
    BUILD = 1  # serve stations greedily, and ruin nothing
    ANNEAL = 2


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# Constants.
NIGHT = record(
    depot=np.int64,
    convoy=np.int64,  # the largest
    handling=np.float64,  # minutes for a car
    minute_cost=np.float64,
    driver_cost=np.float64,
    has_ranges=np.bool_,
    has_teams=np.bool_,  # not all drivers have the same terms
    has_closures=np.bool_,
    break_after=np.float64,  # these two are FAR if there are no breaks
    break_minutes=np.float64,
    has_timetables=np.bool_,  # closures or breaks
)
SITE = record(
    start=np.int64,
    limit=np.int64,
    fullest=np.int64,  # its start, or more if it needs more
    weight=np.int64,  # its priority, as a whole number
    heat_factor=np.float64,  # on the temperature: where stations lie far apart, so do good and bad tours
    first_closure=np.int32,  # its rows of `closures`
    last_closure=np.int32,
)
DRIVER = record(
    number=np.int64,
    team=np.int64,
    start=np.int64,
    end=np.int64,
    convoy=np.int64,
    load=np.int64,
    begins=np.float64,
    until=np.float64,
    must_drive=np.bool_,
    worked=np.float64,
)
# What Python sets between runs. Prices are in units of cost.
PRICES = record(
    leg=np.float64,  # a typical leg's cost
    temperature=np.float64,
    car=np.float64,  # left unserved, at a weight of 1
    by_value=np.bool_,  # then that price is true, and a car is served only if that pays
    is_strict=np.bool_,  # no step may add overtime
    overtime=np.float64,  # a minute of it, unless strict; it adapts between the next two
    least_overtime=np.float64,
    most_overtime=np.float64,
    deadline=np.float64,  # for all drivers, beside their own
    hurry=np.float64,  # if positive, each complete solution pulls the deadline this far below its finish
    budget=np.float64,  # if positive, the best solution is the one of at most this cost whose longest tour is shortest
    share=np.float64,  # minutes of a tour; any more are overtime
    exchanges=np.int64,  # tried before each step
    waiting_share=np.float64,  # of the steps may make a driver wait
)
# The solution.
STOP = record(
    station=np.int64,
    taken=np.int64,  # cars picked up; negative if dropped
    load=np.int64,  # on the leg that follows
    tradable=np.int64,  # cars that a new stop on that leg could trade with existing stops
    cost=np.float64,  # of driving that leg
    time=np.float64,
)
TOUR = record(
    size=np.int64,
    cost=np.float64,  # of the driver, the drives and the handling
    time=np.float64,  # at which it ends if nobody waits for another driver
    is_idle=np.bool_,  # then those two are 0, and these two are what they would be with no stop
    opening_cost=np.float64,
    opening_time=np.float64,
    late=np.float64,  # as in its pace
    rested=np.float64,
    spare=np.int64,  # cars that a new stop could take over from others, at no more handling
    least_detour=np.float64,  # for the station that is being served
    best_size=np.int64,
    is_as_in_best=np.bool_,
    saved_size=np.int64,  # 0 unless the tour has changed in this step
    is_active=np.bool_,
)
TIMES = record(
    left=np.float64,  # when the stop's work is done
    late=np.float64,  # the tour's, up to here
    waits=np.float64,  # at the stops after it
    slack=np.float64,  # minutes that the leg which follows may take longer, with no stop the later for a closing
)
STATION = record(
    must=np.int64,  # on balance, `must` to `may` more cars are to be picked up; negative for dropped
    may=np.int64,
    need=np.int64,  # the number in that range nearest 0
    cars=np.int64,  # pickups left that need no drop to come first; negative once a handover is relied on
    places=np.int64,  # likewise for drops
    calls=np.int64,
    tour=np.int64,  # one that called here lately
    position=np.int64,  # and at which of its stops
    is_open=np.bool_,
    seen=np.int64,  # the step's `stamp` when a search for loads last came by
    relay=np.int64,  # cars that one call here can then pass on for another
    relay_stop=np.int64,
)
NOW = record(
    shortfall=np.int64,  # the sum of weight × |need|
    handovers=np.int64,  # stations at which the order of calls matters
    cost=np.float64,
    tours_cost=np.float64,  # without that of waiting
    overtime=np.float64,
    finish=np.float64,
    longest=np.float64,  # the minutes of a tour
    is_timed=np.bool_,  # false if the drivers would wait for ever, or under a budget if one is really late
    best_shortfall=np.int64,
    best_cost=np.float64,
    best_longest=np.float64,
    best_count=np.int64,
)
# Scratch.
PACE = record(
    left=np.float64,  # when the last stop's work was done
    rested=np.float64,  # and the last break
    late=np.float64,  # minutes of work at closed stations, or past a break
    leeway=np.float64,
)
STEP = record(
    pace=PACE,
    random=np.uint64,
    stamp=np.int64,
    active=np.int64,  # these three count the lists of their names
    open=np.int64,
    partners=np.int64,
    idle_cost=np.float64,  # of the tours that are not active
    partner_reach=np.float64,  # the cost of going to the farthest partner and back
    optimism=np.float64,  # by value, a stop may cost this many times what its cars seem to be worth
    transfer=np.int64,  # a station, or −1
    garage=np.int64,
    seeks_lenders=np.bool_,
    may_wait=np.bool_,  # handovers that depend on timing may be made
)
GAP = record(detour=np.float64, partner_detour=np.float64, partner=np.int64, delay=np.float64)
HOP = record(tour=np.int64, first=np.int64, parent=np.int64, parent_last=np.int64, cars=np.int64)
CLOCK = record(position=np.int64, time=np.float64, is_blocked=np.bool_, blocked_since=np.float64, pace=PACE)


@by_reference
class Search(NamedTuple):
    # Constants. The arrays are read-only.
    tuning: Record
    night: Record
    costs: Floats
    costs_into: Floats  # the transpose, so that both ways of a detour are read along one row
    durations: Floats
    near: Ints  # for each station, the nearest that have a surplus or a shortage
    transfers: Ints  # and the nearest at which cars can stand
    lenders: Ints  # and the nearest that can give, and that can take, more than they must; −1 for none
    sites: Records
    closures: Floats  # from and until
    drivers: Records  # one for each tour
    # The solution, and the best so far.
    prices: Record
    now: Record
    stops: Records
    tours: Records
    times: Records  # of the stops, under closures or breaks
    stations: Records
    best: Records
    # Scratch.
    step: Record
    needy: Ints  # the stations that a step may have for its centre
    saved: Records  # the changed tours as they were before this step
    gaps: Records
    hops: Records  # the queue of `loads.top_up`
    clocks: Records
    stock: Ints
    active: Ints
    open: Ints
    partners: Ints


def blank(kind: np.dtype[Any]) -> Record:
    """A record that Python and the kernels can both change."""
    return np.zeros(1, kind)[0]


@inlined
def shift_end(search: Search, t: int) -> float:
    driver = search.drivers[t]
    return float(min(driver.until, search.prices.deadline, driver.begins + search.prices.share))


@inlined
def overtime_of(search: Search, t: int, finish: float) -> float:
    return float(max(0.0, finish - shift_end(search, t)))


@inlined
def uniform(step: Record) -> float:
    """A random number in [0, 1), from SplitMix64. Each search has its own stream."""
    step.random += np.uint64(0x9E3779B97F4A7C15)
    z = step.random
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inlined
def below(step: Record, count: int) -> int:
    return int(uniform(step) * count)
