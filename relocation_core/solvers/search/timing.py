"""When tours end once drivers wait for each other: the compiled twin of `model.timing`, quicker and more cautious."""

from enum import IntEnum

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import FAR, Search
from relocation_core.solvers.search.timetable import start_shift, work, work_begins
from relocation_core.solvers.search.tours import relies_on_timing


class _Outcome(IntEnum):
    DONE, STUCK, POSTPONED = 0, 1, 2


@kernel
def time_with_waits(search: Search) -> bool:
    """Leave each tour's finish in its clock. False if the drivers would wait for ever."""
    for t in range(len(search.tours)):
        for i in range(search.tours[t].size):
            search.gaps[t, i].delay = 0.0
    for _ in range(4):
        outcome = _simulate(search)
        if outcome != _Outcome.POSTPONED:
            return outcome == _Outcome.DONE
    return False


@inlined
def _simulate(search: Search) -> _Outcome:
    for t in range(len(search.tours)):
        clock = search.clocks[t]
        clock.position, clock.time, clock.is_blocked, clock.blocked_since = 0, search.drivers[t].begins, False, FAR
        start_shift(search, t, clock.pace)
        for i in range(search.tours[t].size):
            station = search.stops[t, i].station
            search.stock[station] = search.sites[station].start
        _drive_on(search, t)
    while True:
        t = _next_tour(search)
        if t < 0:
            break
        clock = search.clocks[t]
        stop = search.stops[t, clock.position]
        site = search.sites[stop.station]
        if not 0 <= search.stock[stop.station] - stop.taken <= site.limit:
            clock.is_blocked, clock.blocked_since = True, min(clock.blocked_since, clock.time)
            continue
        cannot_stand = stop.taken < 0 or site.start + stop.load - stop.taken > site.limit
        if clock.time > clock.blocked_since + 1e-9 and cannot_stand and stop.load != stop.taken:
            return _Outcome.POSTPONED if _postpone(search, t) else _Outcome.STUCK
        search.stock[stop.station] -= stop.taken
        _wake(search, stop.station, clock.time)
        clock.blocked_since = FAR
        _leave(search, t)
        _drive_on(search, t)
    for t in range(len(search.tours)):
        if search.clocks[t].is_blocked:
            return _Outcome.STUCK
    return _Outcome.DONE


@inlined
def _leave(search: Search, t: int) -> None:
    """A clock shows when the stock changes at its stop: before loading, and after unloading."""
    clock, stop = search.clocks[t], search.stops[t, search.clocks[t].position]
    if search.night.has_timetables:
        work(search, t, clock.position, clock.pace, clock.time - _unloading(search, t, clock.position))
        clock.time = clock.pace.left
    elif stop.taken > 0 or clock.position == 0:
        clock.time += search.night.handling * abs(stop.taken)
    clock.position += 1
    if clock.position < search.tours[t].size:
        clock.time += stop.time + _unloading(search, t, clock.position)


@inlined
def _unloading(search: Search, t: int, i: int) -> float:
    return float(search.night.handling * max(0, -search.stops[t, i].taken) if i else 0.0)


@inlined
def _drive_on(search: Search, t: int) -> None:
    """Go to the next stop at which the order of calls matters."""
    clock = search.clocks[t]
    while clock.position < search.tours[t].size:
        i = clock.position
        stop = search.stops[t, i]
        clock.time += search.gaps[t, i].delay
        if stop.taken != 0 and relies_on_timing(search.stations[stop.station]):
            if search.night.has_timetables:
                unloading = _unloading(search, t, i)
                clock.time = work_begins(search, t, i, clock.pace, clock.time - unloading)[0] + unloading
            return
        _leave(search, t)


@inlined
def _next_tour(search: Search) -> int:
    first, when = -1, 2 * FAR
    for t in range(len(search.tours)):
        clock = search.clocks[t]
        if clock.position < search.tours[t].size and not clock.is_blocked and clock.time < when:
            first, when = t, clock.time
    return first


@inlined
def _wake(search: Search, station: int, time: float) -> None:
    for t in range(len(search.tours)):
        clock = search.clocks[t]
        if clock.is_blocked and search.stops[t, clock.position].station == station:
            clock.is_blocked, clock.time = False, time


@inlined
def _postpone(search: Search, t: int) -> bool:
    """Move the tour's wait back to the last stop that it reached with no cars. False if there is none."""
    clock = search.clocks[t]
    i = clock.position
    while i >= 0 and search.stops[t, i].load != search.stops[t, i].taken:
        i -= 1
    if i >= 0:
        search.gaps[t, i].delay += clock.time - clock.blocked_since
    return i >= 0
