"""Reorder stops without changing what any of them takes. Nothing needs recreating, so a try is very cheap."""

from typing import NamedTuple

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import Search, below, uniform
from relocation_core.solvers.search.tails import swap_cost, swap_tails
from relocation_core.solvers.search.tours import is_placed, move_stops, reverse, way_between


class _String(NamedTuple):
    """`size` stops of a tour from `head` on, counted forwards (`way` +1) or backwards (−1)."""

    tour: int
    head: int
    way: int
    size: int


@inlined
def exchange(search: Search, centre: int, slack: float) -> bool:
    """Bring a neighbour next to the centre, if the loads allow and it adds under `slack`. Returns whether it did."""
    rank = int(uniform(search.step) ** 2 * min(search.near.shape[1] - 1, search.tuning.exchange_neighbours))
    other, way = search.near[centre, min(1 + rank, search.near.shape[1] - 1)], 2 * below(search.step, 2) - 1
    if other == centre or not is_placed(search, centre):
        return False
    t, i = search.stations[centre].tour, search.stations[centre].position
    gain = slack + search.stops[t, i - (way < 0)].cost - search.costs[centre, other]
    if gain <= 0 or search.stops[t, i + way].station == other or not is_placed(search, other):
        return False
    u, j = search.stations[other].tour, search.stations[other].position
    gap, hole = i - (way < 0), _String(t, i + way, way, 0)
    if t == u and _turn(search, t, min(i, j) - (way < 0), max(i, j) - (way < 0), slack):
        return True
    one, another = (t, gap), (u, j - (way > 0))
    if t != u and search.stops[one].load == search.stops[another].load and swap_cost(search, one, another) < slack:
        return swap_tails(search, one, another)
    guest = _String(u, j, 2 * below(search.step, 2) - 1, 0)
    return _move_within(search, hole, guest, gain) if t == u else _swap_strings(search, hole, guest, gain)


@inlined
def _tail(string: _String) -> int:
    return string.head + string.way * (string.size - 1)


@inlined
def _leg_before(string: _String) -> int:
    return string.head - (string.way > 0)


@inlined
def _first(string: _String) -> int:
    """Where the string begins in driving order."""
    return string.head if string.way > 0 else string.head - string.size + 1


@inlined
def _most_stops(search: Search, string: _String, limit: int) -> int:
    return int(min(limit, search.tours[string.tour].size - 1 - string.head if string.way > 0 else string.head))


@inlined
def _fits(search: Search, string: _String, t: int, load: int, way: int) -> bool:
    """Whether tour t can make the string's stops from a leg with `load` on, forwards or backwards."""
    for k in range(string.size):
        if not 0 <= load <= search.drivers[t].convoy:
            return False
        load += way * search.stops[string.tour, string.head + string.way * k].taken
    return bool(0 <= load <= search.drivers[t].convoy)


@inlined
def _turn(search: Search, t: int, gap: int, last: int, slack: float) -> bool:
    """Reverse the stops between two gaps."""
    stops = search.stops[t]
    added = way_between(search, (t, gap), (t, last)) + way_between(search, (t, gap + 1), (t, last + 1))
    if added - stops[gap].cost - stops[last].cost >= slack:
        return False
    if not _fits(search, _String(t, last, -1, last - gap), t, stops[gap].load, 1):
        return False
    reverse(search, t, gap + 1, last)
    return True


@kernel
def _move_within(search: Search, hole: _String, guest: _String, gain: float) -> bool:
    """Move a string that begins like `guest` into the `hole` in its own tour."""
    t, gap, stops, before = hole.tour, _leg_before(hole), search.stops[hole.tour], _leg_before(guest)
    gain += stops[before].cost
    for size in range(1, _most_stops(search, guest, search.tuning.longest_move) + 1):
        string = _String(t, guest.head, guest.way, size)
        tail, after, first = _tail(string), before + guest.way * size, _first(string)
        if gap in (before, after) or search.tours[t].size + size > len(stops):
            break
        left = gain + stops[after].cost - way_between(search, (t, hole.head), (t, tail))
        if left <= 0 or way_between(search, (t, guest.head - guest.way), (t, tail + guest.way)) >= left:
            continue
        more = (stops[first + size - 1].load - stops[first - 1].load) * (1 if first > gap else -1)
        passed = _String(t, gap + 1, 1, first - gap - 1) if first > gap else _String(t, gap, -1, gap - first - size + 1)
        load = stops[gap].load + (more if (first > gap) != (hole.way > 0) else 0)
        if _fits(search, string, t, load, hole.way) and _fits(search, passed, t, stops[gap].load + more, passed.way):
            if hole.way != guest.way:
                reverse(search, t, first, first + size - 1)
            move_stops(search, (t, first), size, (t, gap))
            return True
    return False


@kernel
def _swap_strings(search: Search, hole: _String, guest: _String, gain: float) -> bool:
    """Swap a string that begins like `guest` for one that begins like `hole`, is perhaps empty, and takes as much."""
    t, u, gap, before = hole.tour, guest.tour, _leg_before(hole), _leg_before(guest)
    load, longest = search.stops[t, gap].load, search.tuning.longest_swap
    gain += search.stops[u, before].cost
    for size in range(1, _most_stops(search, guest, longest) + 1):
        string = _String(u, guest.head, guest.way, size)
        load += hole.way * search.stops[u, _tail(string)].taken
        if not 0 <= load <= search.drivers[t].convoy:
            break
        for count in range(_most_stops(search, hole, longest) + 1):
            leg = search.stops[t, gap + hole.way * count]
            if leg.load == load:
                left = gain + search.stops[u, before + guest.way * size].cost + (leg.cost if count else 0.0)
                left -= way_between(search, (u, _tail(string)), (t, hole.head + hole.way * count))
                if left > 0 and _swap(search, _String(t, hole.head, hole.way, count), string, left):
                    return True
    return False


@inlined
def _swap(search: Search, host: _String, guest: _String, budget: float) -> bool:
    """Swap them if the host's stops, either way round, fill the guest's place within the budget."""
    t, u = host.tour, guest.tour
    before, after = (u, guest.head - guest.way), (u, _tail(guest) + guest.way)
    cost, is_turned = way_between(search, before, after), False
    if host.size:
        cost = way_between(search, before, (t, host.head)) + way_between(search, after, (t, _tail(host)))
        turned = way_between(search, before, (t, _tail(host))) + way_between(search, after, (t, host.head))
        cost, is_turned = min(cost, turned), turned < cost
    placed = _String(t, _tail(host), -host.way, host.size) if is_turned else host
    if cost >= budget or not _fits(search, placed, u, search.stops[u, _leg_before(guest)].load, guest.way):
        return False
    if max(search.tours[t].size + guest.size, search.tours[u].size + host.size) > search.stops.shape[1]:
        return False
    if host.way != guest.way:
        reverse(search, u, _first(guest), _first(guest) + guest.size - 1)
    if host.size and placed.way != guest.way:
        reverse(search, t, _first(host), _first(host) + host.size - 1)
    move_stops(search, (u, _first(guest)), guest.size, (t, _first(host) - 1))
    if host.size:
        move_stops(search, (t, _first(host) + guest.size), host.size, (u, _first(guest) - 1))
    return True
