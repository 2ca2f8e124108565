"""Let two drivers swap the rest of their tours. Between legs of equal load that changes no pickup and no drop."""

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import FAR, Search, below, overtime_of, shift_end
from relocation_core.solvers.search.tours import Place, find_stop, measure, touch, trim, way_between


@inlined
def swap_cost(search: Search, one: Place, other: Place) -> float:
    """The cost that swapping the tails after two stops adds."""
    (t, i), (u, j) = one, other
    back = search.costs_into[search.stops[t, i + 1].station, search.stops[other].station]  # along one row as j grows
    added = way_between(search, one, (u, j + 1)) + back
    return float(added - search.stops[one].cost - search.stops[other].cost)


@kernel
def swap_tails(search: Search, one: Place, other: Place) -> bool:
    """False if a tour would outgrow its row. Each keeps its own end, and needs `trim` afterwards."""
    (t, i), (u, j) = one, other
    tail, other_tail = search.tours[t].size - i - 1, search.tours[u].size - j - 1
    if max(i, j) + 1 + max(tail, other_tail) > search.stops.shape[1]:
        return False
    touch(search, t)
    touch(search, u)
    for step in range(1, max(tail, other_tail) + 1):
        a, b = search.stops[t, i + step], search.stops[u, j + step]
        a.station, a.taken, b.station, b.taken = b.station, b.taken, a.station, a.taken
    search.tours[t].size, search.tours[u].size = i + 1 + other_tail, j + 1 + tail
    a, b = search.stops[t, i + other_tail], search.stops[u, j + tail]
    if a.station != b.station:
        a.station, a.taken, b.station, b.taken = b.station, b.taken, a.station, a.taken
    measure(search, t)
    measure(search, u)
    return True


@kernel
def swap_drivers(search: Search, centre: int) -> bool:
    """Give the tour that calls at the centre to a driver of another team, in exchange for theirs."""
    t, u = search.stations[centre].tour, below(search.step, len(search.tours))
    return bool(search.drivers[t].team != search.drivers[u].team and swap_tails(search, (t, 0), (u, 0)))


@kernel
def swap_at_equal_load(search: Search, centre: int, slack: float) -> bool:
    """Swap with a tour that passes near the centre with the same load, adding at most `slack`."""
    t = search.stations[centre].tour
    side, count = below(search.step, 2), search.near.shape[1]
    i, first = find_stop(search, t, centre) - side, below(search.step, count)
    for k in range(count if i >= 0 else 0):
        other = search.near[centre, (first + k) % count]
        u = search.stations[other].tour
        j = -1 if u == t else find_stop(search, u, other) - side
        if j >= 0 and search.stops[t, i].load == search.stops[u, j].load and swap_cost(search, (t, i), (u, j)) <= slack:
            return swap_tails(search, (t, i), (u, j))
    return False


@kernel
def even_out(search: Search) -> bool:
    """If an active tour is late, make the swap at equal load that pays best. Returns whether any did."""
    t = search.active[0]
    for u in search.active[: search.step.active]:
        t = u if overtime_of(search, u, search.tours[u].time) > overtime_of(search, t, search.tours[t].time) else t
    if overtime_of(search, t, search.tours[t].time) == 0:
        return False
    best = (-1e-9, 0, -1, 0)
    for u in search.active[: search.step.active]:
        if u != t:
            best = _best_swap(search, t, u, best)
    _, i, u, j = best
    if u < 0 or not swap_tails(search, (t, i), (u, j)):
        return False
    trim(search, t)
    trim(search, u)
    return True


@inlined
def _best_swap(search: Search, t: int, u: int, best: tuple[float, int, int, int]) -> tuple[float, int, int, int]:
    """`best` is (change in cost, stop in t, other tour, stop in that)."""
    time, other_time = search.tours[t].time, search.tours[u].time + search.tours[u].opening_time
    overtime = overtime_of(search, t, time) + overtime_of(search, u, search.tours[u].time)
    price, handling = FAR if search.prices.is_strict else search.prices.overtime, search.night.handling
    head, longer_shift = search.drivers[t].begins, shift_end(search, u) - shift_end(search, t)
    for i in range(search.tours[t].size - 1):
        stop, other_head = search.stops[t, i], search.drivers[u].begins
        head += handling * abs(stop.taken)
        for j in range(search.tours[u].size - 1):
            other = search.stops[u, j]
            other_head += handling * abs(other.taken)
            first, second = head + other_time - other_head - other.time, other_head + time - head - stop.time
            may_help = stop.load == other.load and max(first, second - longer_shift) < time
            added = swap_cost(search, (t, i), (u, j)) + search.tours[u].opening_cost if may_help else FAR
            if may_help and added - overtime * price < best[0]:
                first += search.durations[stop.station, search.stops[u, j + 1].station]
                second += search.durations[other.station, search.stops[t, i + 1].station]
                saved = overtime - overtime_of(search, t, first) - overtime_of(search, u, second)
                change = added - saved * price
                if change < best[0] and not _undoes(search, t, i, u, j):
                    best = (change, i, u, j)
            other_head += other.time
        head += stop.time
    return best


@inlined
def _undoes(search: Search, t: int, i: int, u: int, j: int) -> bool:
    """Whether the swap would give tour t back a leg that it had in that place before this step."""
    was_there = i + 1 < search.tours[t].saved_size and search.saved[t, i].station == search.stops[t, i].station
    return bool(was_there and search.saved[t, i + 1].station == search.stops[u, j + 1].station)
