"""One tour's times under closed periods and breaks: the compiled twin of `model.timetable`, quicker and rougher.

A driver may wait for a station that opens within the shift. Work at a closed station is otherwise *late*, and those
minutes count as overtime. Breaks come as late as they can, or else fill a wait.
"""

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import FAR, Record, Search

_CLOSE = 5e-7
_LATEST = 1e4  # minutes, as at a station that is never open


@inlined
def opening(search: Search, t: int, station: int, time: float, minutes: float) -> tuple[float, float, float]:
    """When so many `minutes` of work can begin there from `time` on, how late that is, and how much later it may be."""
    site = search.sites[station]
    for k in range(site.first_closure, site.last_closure):
        since, until = search.closures[k, 0], search.closures[k, 1]
        if time + minutes <= since + _CLOSE:
            return time, 0.0, max(0.0, since - time - minutes)
        if time < until - _CLOSE:
            if until >= search.drivers[t].until:
                return time, min(time + minutes - since, _LATEST), 0.0
            time = until
    return time, 0.0, FAR


@inlined
def start_shift(search: Search, t: int, pace: Record) -> None:
    pace.left, pace.rested = search.drivers[t].begins, search.drivers[t].begins - search.drivers[t].worked
    pace.late, pace.leeway = 0.0, FAR


@inlined
def work_begins(search: Search, t: int, i: int, pace: Record, earliest: float) -> tuple[float, float, float, float]:
    """The `opening` of stop i for a driver at this `pace`, and the minutes of the break that they need on the way."""
    night, stop = search.night, search.stops[t, i]
    minutes, reached = night.handling * abs(stop.taken), pace.left + (search.stops[t, i - 1].time if i else 0.0)
    begins, late, slack, pause = max(reached, earliest), 0.0, FAR, 0.0
    if stop.taken and night.has_closures:
        begins, late, slack = opening(search, t, stop.station, begins, minutes)
    if i and (begins + minutes - pace.rested > night.break_after or begins - reached >= night.break_minutes):
        pause = night.break_minutes
        begins = max(begins, reached + pause)
        if stop.taken and night.has_closures:
            begins, late, slack = opening(search, t, stop.station, begins, minutes)
    return begins, late, slack, pause


@inlined
def work(search: Search, t: int, i: int, pace: Record, earliest: float) -> tuple[float, float]:
    """Drive to stop i and do its work. Returns the wait before it, and how much later the work could have been.

    A load can wait only where it has room. `leeway` is how long the driver could have waited at such a stop before
    this one, without being late at those in between.
    """
    night, stop = search.night, search.stops[t, i]
    begins, late, slack, pause = work_begins(search, t, i, pace, earliest)
    drive = search.stops[t, i - 1].time if i else 0.0
    wait, ends = begins - pace.left - drive - pause, begins + night.handling * abs(stop.taken)
    if pause:
        pace.rested = max(pace.left + pause, min(ends - night.break_after, begins - drive))
    late += max(0.0, ends - pace.rested - night.break_after - _CLOSE)
    if night.has_closures:
        site, brought = search.sites[stop.station], stop.load - stop.taken
        waiting = min(brought, stop.load)
        has_room = i == 0 or waiting == 0 or max(site.start + brought, site.fullest + waiting) <= site.limit
        leeway = FAR if has_room and (stop.taken >= 0 or i == 0) else pace.leeway
        held_up = min(wait, begins - earliest)
        late += max(0.0, held_up - leeway - _CLOSE)
        pace.leeway = FAR if has_room and stop.taken < 0 else min(max(0.0, leeway - held_up), slack)
    pace.left = ends
    pace.late += late
    return wait, slack


@kernel
def time_tour(search: Search, t: int) -> None:
    """Add waits and breaks to the tour's time and cost, and note what each gap can take."""
    tour, times, pace = search.tours[t], search.times[t], search.step.pace
    start_shift(search, t, pace)
    for i in range(tour.size):
        times[i].waits, times[i].slack = work(search, t, i, pace, -FAR)
        times[i].left, times[i].late = pace.left, pace.late
    tour.cost += (pace.left - tour.time) * search.night.minute_cost
    tour.time, tour.late, tour.rested = pace.left, pace.late, pace.rested
    waits, slack = 0.0, FAR
    for i in range(tour.size - 1 if search.night.has_closures else -1, -1, -1):
        wait, own = times[i].waits, times[i].slack
        times[i].waits, times[i].slack = waits, slack
        waits, slack = waits + wait, wait + min(own, slack)


@inlined
def held_up(search: Search, t: int, gap: int, time: float, station: int, cars: int) -> tuple[float, float]:
    """The wait and the lateness of a new stop that is reached `time` minutes after the gap's first stop is left now."""
    reached = search.times[t, gap].left + time
    begins, late, _ = opening(search, t, station, reached, search.night.handling * cars)
    return begins - reached, late
