"""Change tours, keep the stations' accounts in step, and undo it all."""

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import FAR, Record, Search, uniform
from relocation_core.solvers.search.timetable import time_tour

Place = tuple[int, int]  # a tour, and the number of a stop in it


@inlined
def way_between(search: Search, origin: Place, destination: Place) -> float:
    return float(search.costs[search.stops[origin].station, search.stops[destination].station])


@inlined
def relies_on_timing(station: Record) -> bool:
    return bool(station.cars < 0 or station.places < 0)


@inlined
def book(search: Search, index: int, before: int, after: int) -> None:
    """Record that a stop at the station takes `after` cars instead of `before`."""
    now, station = search.now, search.stations[index]
    now.handovers -= relies_on_timing(station)
    station.must -= after - before
    station.may -= after - before
    need = max(station.must, min(station.may, 0))
    now.shortfall += search.sites[index].weight * (abs(need) - abs(station.need))
    station.need = need
    station.cars -= max(after, 0) - max(before, 0)
    station.places -= max(-after, 0) - max(-before, 0)
    now.handovers += relies_on_timing(station)


@inlined
def open_station(search: Search, station: int) -> None:
    if not search.stations[station].is_open:
        search.stations[station].is_open = True
        search.open[search.step.open] = station
        search.step.open += 1


@inlined
def set_taken(search: Search, stop: Record, taken: int) -> None:
    book(search, stop.station, stop.taken, taken)
    stop.taken = taken
    open_station(search, stop.station)


@inlined
def activate(search: Search, t: int) -> None:
    if not search.tours[t].is_active:
        search.tours[t].is_active = True
        search.active[search.step.active] = t
        search.step.active += 1
        search.step.idle_cost -= search.tours[t].cost


@inlined
def touch(search: Search, t: int) -> None:
    """Call before changing a tour, so that the step can be undone."""
    tour = search.tours[t]
    if tour.saved_size == 0:
        activate(search, t)
        tour.saved_size = tour.size
        for i in range(tour.size):
            search.saved[t, i] = search.stops[t, i]


@inlined
def measure_leg(search: Search, t: int, i: int) -> None:
    """Measure the leg that leaves stop i."""
    stop, to = search.stops[t, i], search.stops[t, i + 1].station
    stop.cost, stop.time = search.costs[stop.station, to], search.durations[stop.station, to]


@kernel
def add_up(search: Search, t: int) -> None:
    night, driver, tour, stops = search.night, search.drivers[t], search.tours[t], search.stops[t]
    cost, time, handled = night.driver_cost, driver.begins, abs(stops[tour.size - 1].taken)
    for i in range(tour.size - 1):
        cost += stops[i].cost
        time += stops[i].time
        handled += abs(stops[i].taken)
    is_empty = stops[0].load == 0 or driver.start == driver.end
    tour.is_idle = tour.size == 2 and is_empty and not driver.must_drive
    if tour.is_idle:
        tour.cost, tour.time, tour.opening_cost, tour.opening_time = 0.0, 0.0, cost, time
    else:
        tour.cost, tour.time = cost + handled * night.handling * night.minute_cost, time + handled * night.handling
        tour.opening_cost = tour.opening_time = 0.0
    if night.has_timetables:
        tour.late, tour.rested = 0.0, driver.begins - driver.worked
        if tour.is_idle:
            search.times[t, 0].left, search.times[t, 0].waits, search.times[t, 0].slack = driver.begins, 0.0, FAR
        elif night.has_closures or tour.time > tour.rested + night.break_after:
            time_tour(search, t)


@kernel
def measure(search: Search, t: int) -> None:
    for i in range(search.tours[t].size - 1):
        measure_leg(search, t, i)
    add_up(search, t)


@kernel
def insert_stop(search: Search, t: int, gap: int, station: int) -> int:
    """Make the tour call at `station` in a gap, taking nothing. Returns how many stops that added."""
    stops, tour = search.stops[t], search.tours[t]
    if stops[gap].station == station or stops[gap + 1].station == station or tour.size == len(stops):
        return 0
    touch(search, t)
    for i in range(tour.size, gap, -1):
        stops[i] = stops[i - 1]
    tour.size += 1
    stops[gap + 1].station, stops[gap + 1].taken = station, 0
    search.stations[station].calls += 1
    measure_leg(search, t, gap)
    measure_leg(search, t, gap + 1)
    add_up(search, t)
    return 1


@kernel
def remove_stops(search: Search, t: int, first: int, count: int) -> None:
    """Take a string of stops out. The tour needs `trim` afterwards."""
    touch(search, t)
    stops, tour = search.stops[t], search.tours[t]
    for i in range(first, first + count):
        set_taken(search, stops[i], 0)
        search.stations[stops[i].station].calls -= 1
    tour.size -= count
    for i in range(first, tour.size):
        stops[i] = stops[i + count]
    measure_leg(search, t, first - 1)


@kernel
def reverse(search: Search, t: int, first: int, last: int) -> None:
    touch(search, t)
    stops = search.stops[t]
    for i in range((last - first + 1) // 2):
        a, b = stops[first + i], stops[last - i]
        a.station, a.taken, b.station, b.taken = b.station, b.taken, a.station, a.taken
    for i in range(first - 1, last + 1):
        measure_leg(search, t, i)


@kernel
def move_stops(search: Search, source: Place, count: int, target: Place) -> None:
    """Move `count` stops, from `source` on, into the gap after `target`. The tours need `trim` afterwards."""
    (t, first), (u, gap) = source, target
    touch(search, t)
    touch(search, u)
    for k in range(search.tours[u].size - 1, gap, -1):
        search.stops[u, k + count] = search.stops[u, k]
    search.tours[u].size += count
    if t == u and first > gap:
        first += count
    for k in range(count):
        search.stops[u, gap + 1 + k] = search.stops[t, first + k]
    measure_leg(search, u, gap)
    measure_leg(search, u, gap + count)
    search.tours[t].size -= count
    for k in range(first, search.tours[t].size):
        search.stops[t, k] = search.stops[t, k + count]
    measure_leg(search, t, first - 1)


@kernel
def trim(search: Search, t: int) -> None:
    """Lower quantities until the loads fit and the convoy ends empty, working from either end.

    Cars that were aboard from the start, and that no stop takes, are left at the last.
    """
    stops, size = search.stops[t], search.tours[t].size
    aboard = search.drivers[t].load
    way = 1 if uniform(search.step) < 0.5 or aboard else -1
    first, last = (0, size - 1) if way > 0 else (size - 1, 0)
    load = aboard
    for i in range(first, last + way, way):
        wanted = load + way * stops[i].taken
        fitting = min(max(wanted, 0), search.drivers[t].convoy)
        if fitting != wanted:
            set_taken(search, stops[i], way * (fitting - load))
        load = fitting
    for i in range(last, first - way, -way):
        excess = min(load, way * stops[i].taken)
        if excess > 0:
            set_taken(search, stops[i], stops[i].taken - way * excess)
            load -= excess
    if load:
        set_taken(search, stops[last], stops[last].taken - load)
    load = aboard
    for i in range(size):
        load += stops[i].taken
        stops[i].load = load
    add_up(search, t)


@kernel
def tidy(search: Search, t: int) -> None:
    """Drop the stops at which nothing happens, and join neighbours at one station."""
    stops, tour, kept = search.stops[t], search.tours[t], 0
    for i in range(1, tour.size):
        stop, is_last = stops[i], i == tour.size - 1
        while stop.station == stops[kept].station and not (is_last and kept == 0) and (is_last or stop.taken != 0):
            if kept == 0:
                _pour(search, stop, stops[0])
                stops[0].load = stop.load
                break
            _pour(search, stops[kept], stop)
            search.stations[stop.station].calls -= 1
            kept -= 1
        if stop.taken == 0 and not is_last:
            search.stations[stop.station].calls -= 1
            continue
        kept += 1
        if kept != i:
            stops[kept] = stop
            measure_leg(search, t, kept - 1)
    tour.size = kept + 1
    if tour.size == 2 and stops[0].station == stops[1].station:
        _pour(search, stops[1], stops[0])
        stops[0].load = 0
    add_up(search, t)


@inlined
def _pour(search: Search, source: Record, target: Record) -> None:
    taken = source.taken + target.taken
    set_taken(search, source, 0)
    set_taken(search, target, taken)


@kernel
def end_step(search: Search, keep: bool) -> None:
    """Keep or undo the step's changes, and clear its lists."""
    for t in search.active[: search.step.active]:
        tour = search.tours[t]
        if tour.saved_size and keep:
            tour.is_as_in_best = False
            for i in range(tour.size):
                station = search.stations[search.stops[t, i].station]
                station.tour, station.position = t, i
        elif tour.saved_size:
            _restore(search, t)
        tour.saved_size, tour.is_active = 0, False
    for index in search.open[: search.step.open]:
        search.stations[index].is_open = False
    search.step.active = search.step.open = 0


@inlined
def _restore(search: Search, t: int) -> None:
    tour = search.tours[t]
    for i in range(tour.size):
        stop = search.stops[t, i]
        book(search, stop.station, stop.taken, 0)
        search.stations[stop.station].calls -= 1
    tour.size = tour.saved_size
    for i in range(tour.size):
        stop = search.saved[t, i]
        search.stops[t, i] = stop
        book(search, stop.station, 0, stop.taken)
        search.stations[stop.station].calls += 1
    add_up(search, t)


@inlined
def is_placed(search: Search, station: int) -> bool:
    """Whether its `tour` and `position` still name a call, between that tour's ends."""
    t, i = search.stations[station].tour, search.stations[station].position
    return bool(0 < i < search.tours[t].size - 1 and search.stops[t, i].station == station)


@inlined
def find_stop(search: Search, t: int, station: int) -> int:
    """One of the tour's calls at `station` between its ends, at random, or −1."""
    if search.stations[station].calls == 1 and search.stations[station].tour == t and is_placed(search, station):
        return int(search.stations[station].position)
    found, count = -1, 0
    for i in range(1, search.tours[t].size - 1):
        if search.stops[t, i].station == station:
            count += 1
            if count == 1 or uniform(search.step) * count < 1:
                found = i
    return found
