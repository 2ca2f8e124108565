"""Ways to break a solution up around one station."""

from relocation_core.solvers.compiling import inlined, kernel
from relocation_core.solvers.search.state import Search, below, uniform
from relocation_core.solvers.search.tours import find_stop, link, measure, remove_stops, touch


@kernel
def remove_strings(search: Search, centre: int) -> None:
    """Take a few strings of stops out, each through a station near the centre."""
    now = search.now[0]
    strings = 1 + below(now, int(search.tune[3]))
    for station in search.near[centre]:
        t = search.stations[station].tour
        at = -1 if search.stations[station].is_open else find_stop(search, t, station)
        if at < 0 or (search.tours[t].saved_size and uniform(now) < search.tune[5]):
            continue
        inner = search.tours[t].size - 2
        count = 1 + below(now, min(inner, int(search.tune[4])))
        remove_stops(search, t, min(max(1, at - below(now, count)), inner + 1 - count), count)
        strings -= 1
        if strings == 0:
            break


@kernel
def remove_stations(search: Search, centre: int, count: int) -> None:
    """Take out the active tours' calls at the `count` stations nearest the centre."""
    now = search.now[0]
    for station in search.near[centre, :count]:
        for t in search.active[: now.active]:
            for i in range(search.tours[t].size - 2, 0, -1):
                if search.stops[t, i].station == station:
                    remove_stops(search, t, i, 1)


@kernel
def rewire(search: Search, centre: int) -> bool:
    """Reorder stops so that the centre comes next to a neighbour. Returns whether anything changed."""
    now = search.now[0]
    t = search.stations[centre].tour
    i = find_stop(search, t, centre)
    if uniform(now) < 0.1:  # the neighbour is the depot
        u = search.active[below(now, now.active)]
        j = 0 if uniform(now) < 0.5 else search.tours[u].size - 1
    else:
        other = search.near[centre, below(now, min(search.near.shape[1], int(search.tune[6])))]
        u = search.stations[other].tour if other != centre else search.active[below(now, now.active)]
        j = find_stop(search, u, other)
    if i < 0 or j < 0 or (t == u and i == j):
        return False
    side = below(now, 2)
    gap, other_gap = i - side, min(max(j - side, 0), search.tours[u].size - 2)
    touch(search, t)
    touch(search, u)
    kind = uniform(now)
    if kind < search.tune[7]:
        return _move_string(search, (t, i), (u, min(max(j - 1 + side, 0), search.tours[u].size - 2)), side == 1)
    if t == u:
        _reverse(search, t, min(gap, other_gap) + 1, max(gap, other_gap))
        return bool(abs(gap - other_gap) > 1)
    if uniform(now) < 0.5:
        _reverse(search, u, 1, search.tours[u].size - 2)
        j = search.tours[u].size - 1 - j
    return _swap_tails(search, (t, gap), (u, min(max(j - 1 + side, 0), search.tours[u].size - 2)))


@kernel
def _reverse(search: Search, t: int, first: int, last: int) -> None:
    stops = search.stops[t]
    for i in range((last - first + 1) // 2):
        a, b = stops[first + i], stops[last - i]
        a.station, a.taken, b.station, b.taken = b.station, b.taken, a.station, a.taken
    for i in range(first - 1, last + 1):
        link(search, t, i)


@inlined
def _swap_tails(search: Search, one: tuple[int, int], other: tuple[int, int]) -> bool:
    (t, i), (u, j) = one, other
    tail, other_tail = search.tours[t].size - i - 1, search.tours[u].size - j - 1
    if max(i, j) + 1 + max(tail, other_tail) > search.stops.shape[1]:
        return False
    for step in range(1, max(tail, other_tail) + 1):
        a, b = search.stops[t, i + step], search.stops[u, j + step]
        a.station, a.taken, b.station, b.taken = b.station, b.taken, a.station, a.taken
    search.tours[t].size, search.tours[u].size = i + 1 + other_tail, j + 1 + tail
    measure(search, t)
    measure(search, u)
    return True


@inlined
def _move_string(search: Search, source: tuple[int, int], target: tuple[int, int], starts_there: bool) -> bool:
    """Move a string with an end at the `source` stop into the `target` gap. That end comes first if `starts_there`."""
    (t, i), (u, gap) = source, target
    way = 1 if uniform(search.now[0]) < 0.5 else -1
    count = _string_size(search, t, i, way)
    first = i if way > 0 else i - count + 1
    size = search.tours[u].size
    if (t == u and first - 1 <= gap < first + count) or size + count > search.stops.shape[1]:
        return False
    if (way > 0) != starts_there:
        _reverse(search, t, first, first + count - 1)
    for k in range(size - 1, gap, -1):
        search.stops[u, k + count] = search.stops[u, k]
    search.tours[u].size += count
    if t == u and first > gap:
        first += count
    for k in range(count):
        search.stops[u, gap + 1 + k] = search.stops[t, first + k]
    link(search, u, gap)
    link(search, u, gap + count)
    search.tours[t].size -= count
    for k in range(first, search.tours[t].size):
        search.stops[t, k] = search.stops[t, k + count]
    link(search, t, first - 1)
    return True


@inlined
def _string_size(search: Search, t: int, i: int, way: int) -> int:
    """How many stops to take from stop i on. Strings that drop about as many cars as they pick up move best."""
    now = search.now[0]
    most = min(i if way < 0 else search.tours[t].size - 1 - i, int(search.tune[8]))
    net, size, least = 0, 1, 1e9
    for count in range(1, most + 1):
        net += search.stops[t, i + way * (count - 1)].taken
        badness = (abs(net) + search.tune[9]) * uniform(now)
        if badness < least:
            size, least = count, badness
    return size
