"""Move more cars with the stops that there are: a maximum flow along the tours and through shared stations.

One stop can take a car more if another takes one fewer and the legs between them allow it. A station with several
calls passes the change on to another call, perhaps of another tour.
"""

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import Record, Search, shift_end
from relocation_core.solvers.search.tours import add_up, book, set_taken, touch


@inlined
def leeway(search: Search, station: int, taken: int, sign: int) -> int:
    """How far a stop at `station` that takes `taken` cars may go in the direction of `sign`."""
    left = search.stations[station].cars if sign > 0 else search.stations[station].places
    return int(max(0, -sign * taken) + max(0, left + (search.sites[station].limit if search.step.may_wait else 0)))


@inlined
def allowed(station: Record, sign: int) -> int:
    """How many more cars its range lets the station give (`sign` +1) or take."""
    return int(max(0, station.may if sign > 0 else -station.must))


@inlined
def wanted(search: Search, station: int, sign: int) -> int:
    """How many cars the station would welcome in the direction of `sign`."""
    is_free = station in (search.step.transfer, search.step.garage)
    return int(search.night.convoy if is_free else allowed(search.stations[station], sign))


@inlined
def cars_in_time(search: Search, t: int, added: float) -> int:
    """How many more cars the tour has the time to pick up and drop, after `added` minutes. Unless strict, any."""
    if search.night.handling == 0 or not search.prices.is_strict:
        return int(search.night.convoy)
    tour = search.tours[t]
    left = shift_end(search, t) - tour.time - tour.opening_time - added
    return int(min(max(0.0, left / (2 * search.night.handling)), search.night.convoy))


@inlined
def room_on_leg(search: Search, t: int, load: int, change: int) -> int:
    return int(search.drivers[t].convoy - load if change > 0 else load)


@kernel
def top_up(search: Search, station: int) -> None:
    """Serve as much of the station's need as the existing stops allow."""
    record = search.stations[station]
    while record.need != 0 and record.calls > 0 and _augment(search, station, 1 if record.need > 0 else -1):
        pass


@inlined
def _augment(search: Search, origin: int, sign: int) -> bool:
    """Find one path, breadth first, and send cars along it. A hop is the part of a path that lies on one tour."""
    search.step.stamp += 1
    count = _enqueue_calls(search, origin, sign, 0, (-1, -1, abs(search.stations[origin].need)))
    head = 0
    while head < count:
        hop = search.hops[head]
        stops, size = search.stops[hop.tour], search.tours[hop.tour].size
        in_time = cars_in_time(search, hop.tour, 0.0)
        for way in (1, -1):
            cars, i = hop.cars, hop.first + way
            while 0 <= i < size:
                cars = min(cars, room_on_leg(search, hop.tour, stops[i - 1 if way > 0 else i].load, sign * way))
                if cars == 0:
                    break
                station = search.stations[stops[i].station]
                want = wanted(search, stops[i].station, -sign)
                if station.seen != search.step.stamp and (want > 0 or station.calls > 1):
                    through = min(cars, leeway(search, stops[i].station, stops[i].taken, -sign))
                    undone = max(0, -sign * stops[hop.first].taken, sign * stops[i].taken)  # these add no handling
                    through = min(through, in_time + undone)
                    want = _paying(search, origin, stops[i].station, sign, want, undone)
                    if through > 0 and want > 0:
                        _send(search, head, i, sign * min(through, want))
                        return True
                    if through > 0:
                        count = _enqueue_calls(search, stops[i].station, sign, count, (head, i, through))
                i += way
        head += 1
    return False


@inlined
def _paying(search: Search, origin: int, partner: int, sign: int, cars: int, free: int) -> int:
    """By value, how many of the `cars` are worth their handling. So many are `free` of it."""
    handling, car = 2 * search.night.handling * search.night.minute_cost, search.prices.car
    if not search.prices.by_value or car * search.sites[origin].weight > handling:
        return cars
    both_pay = car * (search.sites[origin].weight + search.sites[partner].weight) > handling
    return int(min(cars, max(free, -sign * search.stations[partner].need * both_pay)))


@inlined
def _enqueue_calls(search: Search, station: int, sign: int, count: int, via: tuple[int, int, int]) -> int:
    """Queue the station's calls. `via` is the hop that reached it, the stop where, and the cars that get through."""
    record = search.stations[station]
    record.seen = search.step.stamp
    left = record.calls
    for t in search.active[: search.step.active]:
        stops = search.stops[t]
        for i in range(search.tours[t].size):
            if stops[i].station == station:
                cars = min(via[2], leeway(search, station, stops[i].taken, sign))
                is_entry = via[0] >= 0 and search.hops[via[0]].tour == t and via[1] == i
                if cars > 0 and not is_entry and count < len(search.hops):
                    hop = search.hops[count]
                    hop.tour, hop.first, hop.parent, hop.parent_last, hop.cars = t, i, via[0], via[1], cars
                    count += 1
                left -= 1
                if left == 0:
                    return count
    return count


@kernel
def _send(search: Search, index: int, last: int, change: int) -> None:
    if search.stops[search.hops[index].tour, last].station == search.step.transfer:
        search.step.transfer = -1  # from here on it has a need like any other station
    while index >= 0:
        hop = search.hops[index]
        touch(search, hop.tour)
        stops = search.stops[hop.tour]
        set_taken(search, stops[hop.first], stops[hop.first].taken + change)
        set_taken(search, stops[last], stops[last].taken - change)
        _carry(search, hop.tour, min(hop.first, last), max(hop.first, last), change if last > hop.first else -change)
        index, last = hop.parent, hop.parent_last


@inlined
def _carry(search: Search, t: int, first: int, last: int, more: int) -> None:
    for i in range(first, last):
        search.stops[t, i].load += more
    if search.night.handling > 0 or search.night.has_closures or search.tours[t].size == 2:
        add_up(search, t)


@inlined
def _needless(search: Search, stop: Record) -> int:
    """How many cars fewer the stop could handle within its station's range."""
    return int(min(abs(stop.taken), allowed(search.stations[stop.station], -stop.taken)))


@kernel
def shed(search: Search, t: int) -> None:
    """In a tour that has changed, stop moving the cars that neither their origin nor their destination needs moved."""
    stops, size = search.stops[t], search.tours[t].size
    for i in range(size - 1 if search.night.has_ranges and search.tours[t].saved_size else 0):
        sign, cars, j = 1 if stops[i].taken > 0 else -1, _needless(search, stops[i]), i + 1
        while cars > 0 and j < size:
            cars = min(cars, room_on_leg(search, t, stops[j - 1].load, -sign))
            fewer = sign * min(cars, _needless(search, stops[j])) if sign * stops[j].taken < 0 else 0
            if fewer:
                book(search, stops[i].station, stops[i].taken, stops[i].taken - fewer)
                book(search, stops[j].station, stops[j].taken, stops[j].taken + fewer)
                stops[i].taken -= fewer
                stops[j].taken += fewer
                _carry(search, t, i, j, -fewer)
                cars -= abs(fewer)
            j += 1


@kernel
def find_tradable(search: Search, sign: int, budget: float) -> None:
    """Estimate for each gap how many cars a new stop could take there, in the direction of `sign`, with no other.

    A tour that has not changed is left out if its least detour is beyond the budget.
    """
    search.step.stamp += 1
    has_relays = False
    for t in search.active[: search.step.active]:
        if search.tours[t].saved_size or search.tours[t].least_detour <= budget:
            has_relays |= _sweep(search, t, sign)
    if has_relays:
        for t in search.active[: search.step.active]:
            if search.tours[t].least_detour <= budget:
                _sweep(search, t, sign)


@inlined
def _sweep(search: Search, t: int, sign: int) -> bool:
    """Set the tour's `tradable`. Returns whether a station with several calls can now pass more cars on."""
    stops, size = search.stops[t], search.tours[t].size
    ahead = 0
    stops[size - 1].tradable = 0
    for i in range(size - 2, -1, -1):
        ahead = min(ahead + _absorbs(search, t, i + 1, sign), room_on_leg(search, t, stops[i].load, sign))
        stops[i].tradable = ahead
    search.tours[t].spare = 0
    for stop in stops[: size if search.night.has_ranges else 0]:
        search.tours[t].spare += _needless(search, stop) if sign * stop.taken > 0 else 0
    behind, has_relays = 0, False
    for i in range(size):
        stop = stops[i]
        station = search.stations[stop.station]
        absorbs = _absorbs(search, t, i, sign)
        if station.calls > 1 and behind + stop.tradable > 0:
            onward = min(behind + stop.tradable, leeway(search, stop.station, stop.taken, sign))
            if onward > (station.relay if station.seen == search.step.stamp else 0):
                station.seen, station.relay, station.relay_stop = search.step.stamp, onward, t * len(stops) + i
                has_relays = True
        behind = min(behind + absorbs, room_on_leg(search, t, stop.load, -sign))
        stop.tradable += behind
    return has_relays


@inlined
def _absorbs(search: Search, t: int, i: int, sign: int) -> int:
    stop = search.stops[t, i]
    station = search.stations[stop.station]
    cars = wanted(search, stop.station, -sign)
    if station.seen == search.step.stamp and station.relay_stop != t * search.stops.shape[1] + i:
        cars += station.relay
    return min(cars, leeway(search, stop.station, stop.taken, -sign)) if cars else 0
