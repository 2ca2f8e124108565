"""When tours end once drivers wait for each other. A quick, cautious likeness of `model.timing`, which has the say."""

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import FAR, Search
from relocation_core.solvers.search.tours import relies_on_timing

_DONE, _STUCK, _POSTPONED = 0, 1, 2


@kernel
def time_with_waits(search: Search) -> bool:
    """Leave each tour's finish in its `clock`. False if the drivers would wait for ever."""
    for t in range(len(search.tours)):
        for i in range(search.tours[t].size):
            search.gaps[t, i].delay = 0.0
    for _ in range(4):
        outcome = _simulate(search)
        if outcome != _POSTPONED:
            return outcome == _DONE
    return False


@inlined
def _simulate(search: Search) -> int:
    for t in range(len(search.tours)):
        tour = search.tours[t]
        tour.position, tour.clock, tour.is_blocked, tour.blocked_since = 0, 0.0, False, FAR
        for i in range(tour.size):
            station = search.stations[search.stops[t, i].station]
            station.stock = station.start
        _drive_on(search, t)
    while True:
        t = _next_tour(search)
        if t < 0:
            break
        tour = search.tours[t]
        stop = search.stops[t, tour.position]
        station = search.stations[stop.station]
        if not 0 <= station.stock - stop.taken <= station.limit:
            tour.is_blocked, tour.blocked_since = True, min(tour.blocked_since, tour.clock)
            continue
        cannot_stand = stop.taken < 0 or station.start + stop.load - stop.taken > station.limit
        if tour.clock > tour.blocked_since + 1e-9 and cannot_stand and stop.load != stop.taken:
            _postpone(search, t)
            return _POSTPONED
        station.stock -= stop.taken
        _wake(search, stop.station, tour.clock)
        tour.blocked_since = FAR
        _leave(search, t)
        _drive_on(search, t)
    for t in range(len(search.tours)):
        if search.tours[t].is_blocked:
            return _STUCK
    return _DONE


@inlined
def _leave(search: Search, t: int) -> None:
    tour = search.tours[t]
    if tour.position < tour.size - 1:
        tour.clock += search.stops[t, tour.position].time
    tour.position += 1


@inlined
def _drive_on(search: Search, t: int) -> None:
    """Go to the next stop at which the order of calls matters."""
    tour = search.tours[t]
    while tour.position < tour.size:
        stop = search.stops[t, tour.position]
        tour.clock += search.gaps[t, tour.position].delay
        if stop.taken != 0 and relies_on_timing(search.stations[stop.station]):
            return
        _leave(search, t)


@inlined
def _next_tour(search: Search) -> int:
    first, when = -1, 2 * FAR
    for t in range(len(search.tours)):
        tour = search.tours[t]
        if tour.position < tour.size and not tour.is_blocked and tour.clock < when:
            first, when = t, tour.clock
    return first


@inlined
def _wake(search: Search, station: int, time: float) -> None:
    for t in range(len(search.tours)):
        tour = search.tours[t]
        if tour.is_blocked and search.stops[t, tour.position].station == station:
            tour.is_blocked, tour.clock = False, time


@inlined
def _postpone(search: Search, t: int) -> None:
    """Move the tour's wait back to the last stop that it reached with no cars."""
    tour = search.tours[t]
    i = tour.position
    while search.stops[t, i].load != search.stops[t, i].taken:
        i -= 1
    search.gaps[t, i].delay += tour.clock - tour.blocked_since
