"""One step of ruin and recreate, and the loop that accepts or undoes it."""

import math

from relocation_core.solvers.runtime.compiling import entry_point, inlined, kernel
from relocation_core.solvers.search.recreate import active_length, recreate
from relocation_core.solvers.search.ruin import remove_stations, remove_strings, rewire
from relocation_core.solvers.search.state import FAR, Record, Search, below, uniform
from relocation_core.solvers.search.tails import even_out, swap_at_equal_load
from relocation_core.solvers.search.tours import activate, book, end_step, measure, open_station, tidy, touch, trim
from relocation_core.solvers.search.waits import time_with_waits

LOAD, BUILD, ANNEAL = 0, 1, 2

# Shares of the steps. Those that neither remove strings or stations nor swap at equal load rewire.
_STRINGS, _STATIONS, _SWAPS = 0.2, 0.2, 0.15
_FAR_TOUR, _HUB, _BOLD_HUB = 0.3, 0.2, 0.6
# A step is given up early once it is too long by this many typical legs, or has left too many stations to serve.
_REWIRING_SLACK, _RECREATE_SLACK, _MOST_OPEN = 0.2, 0.4, 12
_ACTIVE_STOPS = 60


@entry_point
def run(search: Search, task: int, steps: int, temperature: float) -> None:
    """LOAD takes in the stops that Python wrote. BUILD serves `needy[:steps]` greedily. ANNEAL takes `steps` steps."""
    if task == LOAD:
        _load(search)
    _evaluate(search)
    _keep_if_best(search)
    for i in range(steps):
        now = search.now[0]
        if task == ANNEAL:
            centre = search.needy[below(now, len(search.needy))]
            _step(search, centre, temperature * search.stations[centre].warmth)
            _adapt_overtime_price(now)
        elif search.stations[search.needy[i]].need != 0:
            _step(search, search.needy[i], -1.0)


@kernel
def _load(search: Search) -> None:
    now = search.now[0]
    for t in range(len(search.tours)):
        for stop in search.stops[t, : search.tours[t].size]:
            book(now, search.stations[stop.station], 0, stop.taken)
            search.stations[stop.station].calls += 1
    for t in range(len(search.tours)):
        touch(search, t)
        measure(search, t)
        trim(search, t)
        tidy(search, t)
    end_step(search, True)


@inlined
def _cost(now: Record) -> float:
    return float(now.length + now.overtime * now.overtime_price + now.unserved * now.car_price)


@kernel
def _step(search: Search, centre: int, temperature: float) -> None:
    """With a negative temperature nothing is ruined, and any step that serves more cars is kept."""
    now = search.now[0]
    before, unserved = (now.length, now.overtime, now.finish), now.unserved
    is_building = temperature < 0
    threshold = FAR if is_building else _cost(now) - temperature * math.log(1.0 - uniform(now))
    _choose_tours(search, centre, is_building)
    keep = is_building or _ruin(search, centre, threshold - now.length + _REWIRING_SLACK * now.leg)
    idle_length = _idle_length(search)
    if keep:
        _choose_freedoms(search, centre, is_building)
        if unserved:
            _open_unserved(search, centre)
        keep = recreate(search, threshold - idle_length + _RECREATE_SLACK * now.leg)
    if keep:
        _tidy_changed(search)
        keep = idle_length + active_length(search) + now.unserved * now.car_price < threshold and _evaluate(search)
        if keep and now.overtime > before[1] + 1e-9 and even_out(search):
            _tidy_changed(search)
            keep = _evaluate(search)
        if is_building:
            keep = keep and now.unserved < unserved and now.overtime <= before[1]
        else:
            keep = keep and _cost(now) < threshold and (now.overtime_price < FAR or now.overtime <= before[1])
    end_step(search, keep)
    if not keep:
        now.length, now.overtime, now.finish = before
    elif not is_building:
        _keep_if_best(search)


@inlined
def _idle_length(search: Search) -> float:
    length = 0.0
    for tour in search.tours:
        length += 0.0 if tour.is_active else tour.length
    return length


@inlined
def _choose_tours(search: Search, centre: int, take_all: bool) -> None:
    """Activate the tours that call near the centre, an idle driver, and one more at random."""
    now, count = search.now[0], len(search.tours)
    stops = 0
    for station in search.near[centre]:
        t = search.stations[station].tour
        if not search.tours[t].is_active and search.stations[station].calls:
            activate(search, t)
            stops += search.tours[t].size
            if stops > _ACTIVE_STOPS and now.active > 1:
                break
    idle, other = -1, below(now, count)
    for t in range(count):
        if search.tours[t].size == 2:
            idle = t
        elif take_all or (t == other and uniform(now) < _FAR_TOUR):
            activate(search, t)
    if idle >= 0:
        activate(search, idle)


@inlined
def _ruin(search: Search, centre: int, slack: float) -> bool:
    """False if the step is not worth going on with."""
    now = search.now[0]
    kind = uniform(now)
    if kind < _STRINGS:
        remove_strings(search, centre)
    elif kind < _STRINGS + _STATIONS:
        remove_stations(search, centre, 1 + below(now, 6))
    elif kind < _STRINGS + _STATIONS + _SWAPS:
        if not swap_at_equal_load(search, centre, slack):
            return False
    elif not rewire(search, centre, slack):
        return False
    elif uniform(now) < 0.1:
        remove_stations(search, centre, 1 + below(now, 4))
    keeps_empty_stops = uniform(now) < 0.5
    for t in search.active[: now.active]:
        if search.tours[t].saved_size:
            trim(search, t)
            if not keeps_empty_stops:
                tidy(search, t)
    return bool(now.open <= _MOST_OPEN)


@inlined
def _choose_freedoms(search: Search, centre: int, is_building: bool) -> None:
    now, depot = search.now[0], search.stations[search.now[0].depot]
    now.is_bold = not is_building and uniform(now) < now.bold_share
    now.garage = now.hub = -1
    can_lend = min(depot.cars, depot.places)
    if can_lend > 0 and uniform(now) < (0.95 if can_lend >= now.convoy else 0.3):
        now.garage = now.depot
        open_station(search, now.depot)
    if not is_building and uniform(now) < (_BOLD_HUB if now.is_bold else _HUB):
        now.hub = search.hubs[centre, below(now, search.hubs.shape[1])]
        open_station(search, now.hub)


@inlined
def _open_unserved(search: Search, centre: int) -> None:
    """Open the centre, and for each kind of need a few stations near it, or else anywhere."""
    now = search.now[0]
    open_station(search, centre)
    for sign in (1, -1):
        left = 3
        for station in search.near[centre]:
            if left and sign * search.stations[station].need > 0 and not search.stations[station].is_open:
                open_station(search, station)
                left -= 1
        nearest, least = -1, 2 * FAR
        for station in range(len(search.stations) if left == 3 else 0):
            if sign * search.stations[station].need > 0 and not search.stations[station].is_open:
                distance = search.lengths[centre, station] * (1 + uniform(now))
                if distance < least:
                    nearest, least = station, distance
        if nearest >= 0:
            open_station(search, nearest)


@inlined
def _tidy_changed(search: Search) -> None:
    for t in search.active[: search.now[0].active]:
        if search.tours[t].saved_size:
            tidy(search, t)


@kernel
def _evaluate(search: Search) -> bool:
    """Total the solution up. False if its handovers cannot be timed."""
    now = search.now[0]
    can_be_timed = now.handovers == 0 or time_with_waits(search)
    now.length = now.overtime = now.finish = 0.0
    for tour in search.tours:
        finish = tour.clock if now.handovers else tour.time
        now.length += tour.length
        now.overtime += max(0.0, finish - now.horizon)
        now.finish = max(now.finish, finish)
    if not can_be_timed:
        now.overtime = now.finish = FAR
    return can_be_timed


@kernel
def _keep_if_best(search: Search) -> None:
    now = search.now[0]
    is_shorter = now.length < now.best_length * (1 - 1e-12) or (now.squeeze > 0 and now.unserved == 0)
    if now.overtime > 0 or now.unserved > now.best_unserved or (now.unserved == now.best_unserved and not is_shorter):
        return
    now.best_unserved, now.best_length = now.unserved, now.length
    now.best_count += 1
    for t in range(len(search.tours)):
        search.tours[t].best_size = search.tours[t].size
        for i in range(search.tours[t].size):
            search.best[t, i] = search.stops[t, i]
    if now.squeeze > 0 and now.unserved == 0:
        now.horizon = now.finish - now.squeeze
        _evaluate(search)


@inlined
def _adapt_overtime_price(now: Record) -> None:
    """Keep the search near the horizon, now within it and now beyond."""
    if now.overtime_price < FAR:
        price = now.overtime_price * (1.001 if now.overtime > 0 else 0.999)
        now.overtime_price = min(max(price, now.least_overtime_price), now.most_overtime_price)
