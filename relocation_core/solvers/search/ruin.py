"""Ways to break a solution up around one station."""

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.state import Search, below, uniform
from relocation_core.solvers.search.tails import swap_cost, swap_tails
from relocation_core.solvers.search.tours import Place, find_stop, move_stops, remove_stops, reverse, way_between


@kernel
def remove_strings(search: Search, centre: int) -> None:
    """Take a few strings of stops out, each through a station near the centre."""
    strings = 1 + below(search.step, search.tuning.most_strings)
    for station in search.near[centre]:
        t = search.stations[station].tour
        at = -1 if search.stations[station].is_open else find_stop(search, t, station)
        if at < 0:
            continue
        inner = search.tours[t].size - 2
        count = 1 + below(search.step, min(inner, search.tuning.most_stops_removed))
        remove_stops(search, t, min(max(1, at - below(search.step, count)), inner + 1 - count), count)
        strings -= 1
        if strings == 0:
            break


@kernel
def remove_stations(search: Search, centre: int, count: int) -> None:
    """Take out the active tours' calls at the `count` stations nearest the centre."""
    for station in search.near[centre, :count]:
        for t in search.active[: search.step.active]:
            for i in range(search.tours[t].size - 2, 0, -1):
                if search.stops[t, i].station == station:
                    remove_stops(search, t, i, 1)


@kernel
def rewire(search: Search, centre: int, slack: float) -> bool:
    """Reorder stops so that the centre comes next to a neighbour, adding at most `slack`. Returns whether it did."""
    t = search.stations[centre].tour
    i = find_stop(search, t, centre)
    tries = search.tuning.rewiring_tries if i >= 0 else 0
    while tries and not _try_rewiring(search, t, i, slack):
        tries -= 1
    return tries > 0


@inlined
def _try_rewiring(search: Search, t: int, i: int, slack: float) -> bool:
    centre = search.stops[t, i].station
    if uniform(search.step) < 0.1:  # the neighbour is a tour's start or end
        u = search.active[below(search.step, search.step.active)]
        j = 0 if uniform(search.step) < 0.5 else search.tours[u].size - 1
    else:
        other = search.near[centre, below(search.step, min(search.near.shape[1], search.tuning.rewiring_neighbours))]
        u = search.stations[other].tour if other != centre else search.active[below(search.step, search.step.active)]
        j = find_stop(search, u, other)
    if j < 0 or (t == u and i == j):
        return False
    side = below(search.step, 2)
    last_gap = search.tours[u].size - 2
    gap, same_side, other_side = i - side, min(max(j - side, 0), last_gap), min(max(j - 1 + side, 0), last_gap)
    if uniform(search.step) < search.tuning.move_share:
        return _move_string(search, (t, i), (u, other_side), side == 1, slack)
    if t != u and uniform(search.step) < 0.5:
        return swap_cost(search, (t, gap), (u, other_side)) <= slack and swap_tails(search, (t, gap), (u, other_side))
    added = way_between(search, (t, gap), (u, same_side)) + way_between(search, (t, gap + 1), (u, same_side + 1))
    if added - search.stops[t, gap].cost - search.stops[u, same_side].cost > slack:
        return False
    if t == u and abs(gap - same_side) > 1:
        reverse(search, t, min(gap, same_side) + 1, max(gap, same_side))
    elif t != u:
        reverse(search, u, 1, last_gap)
        swap_tails(search, (t, gap), (u, last_gap - same_side))
    return bool(t != u or abs(gap - same_side) > 1)


@inlined
def _move_string(search: Search, source: Place, target: Place, starts_there: bool, slack: float) -> bool:
    """Move a string with an end at the `source` stop into the `target` gap. That end comes first if `starts_there`."""
    (t, i), (u, gap) = source, target
    way = 1 if uniform(search.step) < 0.5 else -1
    count = _string_size(search, t, i, way)
    first = i if way > 0 else i - count + 1
    if (t == u and first - 1 <= gap < first + count) or search.tours[u].size + count > search.stops.shape[1]:
        return False
    last, is_turned = first + count - 1, (way > 0) != starts_there
    added = way_between(search, (u, gap), (t, last if is_turned else first)) + way_between(
        search, (t, first - 1), (t, last + 1)
    )
    added += way_between(search, (t, first if is_turned else last), (u, gap + 1))
    if added - search.stops[t, first - 1].cost - search.stops[t, last].cost - search.stops[u, gap].cost > slack:
        return False
    if is_turned:
        reverse(search, t, first, last)
    move_stops(search, (t, first), count, target)
    return True


@inlined
def _string_size(search: Search, t: int, i: int, way: int) -> int:
    """How many stops to take from stop i on. Strings that drop about as many cars as they pick up move best."""
    most = min(i if way < 0 else search.tours[t].size - 1 - i, search.tuning.most_stops_moved)
    net, size, least = 0, 1, 1e9
    for count in range(1, most + 1):
        net += search.stops[t, i + way * (count - 1)].taken
        badness = (abs(net) + 0.2) * uniform(search.step)
        if badness < least:
            size, least = count, badness
    return size
