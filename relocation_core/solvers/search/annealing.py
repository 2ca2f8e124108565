"""One step of ruin and recreate, and the loop that accepts or undoes it."""

import math

from relocation_core.solvers.runtime.compiling import entry_point, inlined, kernel
from relocation_core.solvers.search.recreate import active_length, recreate
from relocation_core.solvers.search.ruin import remove_stations, remove_strings, rewire
from relocation_core.solvers.search.state import FAR, Search, Task, below, overtime_of, uniform
from relocation_core.solvers.search.tails import even_out, swap_at_equal_load
from relocation_core.solvers.search.timing import time_with_waits
from relocation_core.solvers.search.tours import activate, book, end_step, measure, open_station, tidy, touch, trim


@entry_point
def run(search: Search, task: Task, steps: int) -> None:
    """A step of BUILD serves the next of `needy`. One of ANNEAL has its centre there at random."""
    if task == Task.LOAD:
        _load(search)
    _evaluate(search)
    _keep_if_best(search)
    for i in range(steps):
        is_building = task == Task.BUILD
        centre = search.needy[i if is_building else below(search.step, len(search.needy))]
        if not is_building or search.stations[centre].need != 0:
            _step(search, centre, is_building)
            _adapt_overtime_price(search)


@kernel
def _load(search: Search) -> None:
    now = search.now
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
def _cost(search: Search) -> float:
    now, prices = search.now, search.prices
    return float(now.length + (0.0 if prices.is_strict else now.overtime * prices.overtime) + now.unserved * prices.car)


@kernel
def _step(search: Search, centre: int, is_building: bool) -> None:
    """While building nothing is ruined, and any step that serves more cars is kept."""
    now, prices, tuning = search.now, search.prices, search.tuning
    before, unserved = (now.length, now.overtime, now.finish, now.is_timed), now.unserved
    temperature = prices.temperature * search.sites[centre].heat_factor
    threshold = FAR if is_building else _cost(search) - temperature * math.log(1.0 - uniform(search.step))
    _choose_tours(search, centre, is_building)
    keep = is_building or _ruin(search, centre, threshold - now.length + tuning.rewiring_slack * prices.leg)
    idle_length = _idle_length(search)
    if keep:
        _choose_freedoms(search, centre, is_building)
        if unserved:
            _open_unserved(search, centre)
        keep = recreate(search, threshold - idle_length + tuning.recreate_slack * prices.leg)
    if keep:
        _tidy_changed(search)
        keep = idle_length + active_length(search) + now.unserved * prices.car < threshold and _evaluate(search)
        if keep and now.overtime > before[1] + 1e-9 and even_out(search):
            _tidy_changed(search)
            keep = _evaluate(search)
        keep = keep and (now.unserved < unserved if is_building else _cost(search) < threshold)
        keep = keep and (now.overtime <= before[1] or not prices.is_strict)
    end_step(search, keep)
    if not keep:
        now.length, now.overtime, now.finish, now.is_timed = before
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
    count = len(search.tours)
    stops = 0
    for station in search.near[centre]:
        t = search.stations[station].tour
        if not search.tours[t].is_active and search.stations[station].calls:
            activate(search, t)
            stops += search.tours[t].size
            if stops > search.tuning.active_stops and search.step.active > 1:
                break
    idle, other = -1, below(search.step, count)
    for t in range(count):
        if search.tours[t].size == 2:
            idle = t
        elif take_all or (t == other and uniform(search.step) < search.tuning.far_tour_share):
            activate(search, t)
    if idle >= 0:
        activate(search, idle)


@inlined
def _ruin(search: Search, centre: int, slack: float) -> bool:
    """False if the step is not worth going on with."""
    kind = uniform(search.step)
    if kind < search.tuning.string_share:
        remove_strings(search, centre)
    elif kind < search.tuning.string_share + search.tuning.station_share:
        remove_stations(search, centre, 1 + below(search.step, search.tuning.most_stations_removed))
    elif kind < search.tuning.string_share + search.tuning.station_share + search.tuning.swap_share:
        if not swap_at_equal_load(search, centre, slack):
            return False
    elif not rewire(search, centre, slack):
        return False
    elif uniform(search.step) < 0.1:
        remove_stations(search, centre, 1 + below(search.step, 4))
    keeps_empty_stops = uniform(search.step) < 0.5
    for t in search.active[: search.step.active]:
        if search.tours[t].saved_size:
            trim(search, t)
            if not keeps_empty_stops:
                tidy(search, t)
    return bool(search.step.open <= search.tuning.most_open)


@inlined
def _choose_freedoms(search: Search, centre: int, is_building: bool) -> None:
    depot = search.stations[search.depot]
    search.step.may_wait = not is_building and uniform(search.step) < search.prices.waiting_share
    search.step.garage = search.step.transfer = -1
    can_lend = min(depot.cars, depot.places)
    if can_lend > 0 and uniform(search.step) < (0.95 if can_lend >= search.drivers[0].convoy else 0.3):
        search.step.garage = search.depot
        open_station(search, search.depot)
    if not is_building and uniform(search.step) < (
        search.tuning.waiting_transfer_share if search.step.may_wait else search.tuning.transfer_share
    ):
        search.step.transfer = search.transfers[centre, below(search.step, search.transfers.shape[1])]
        open_station(search, search.step.transfer)


@inlined
def _open_unserved(search: Search, centre: int) -> None:
    """Open the centre, and for each kind of need a few stations near it, or else anywhere."""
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
                distance = search.lengths[centre, station] * (1 + uniform(search.step))
                if distance < least:
                    nearest, least = station, distance
        if nearest >= 0:
            open_station(search, nearest)


@inlined
def _tidy_changed(search: Search) -> None:
    for t in search.active[: search.step.active]:
        if search.tours[t].saved_size:
            tidy(search, t)


@kernel
def _evaluate(search: Search) -> bool:
    """Total the solution up. False if its handovers cannot be timed."""
    now = search.now
    now.is_timed = now.handovers == 0 or time_with_waits(search)
    now.length = now.overtime = now.finish = 0.0
    for t in range(len(search.tours)):
        finish = search.clocks[t].time if now.handovers else search.tours[t].time
        now.length += search.tours[t].length
        now.overtime += overtime_of(search, t, finish)
        now.finish = max(now.finish, finish)
    return bool(now.is_timed)


@kernel
def _keep_if_best(search: Search) -> None:
    now = search.now
    hurries = search.prices.hurry > 0 and now.unserved == 0
    is_shorter = hurries or now.length < now.best_length * (1 - 1e-12)
    is_better = now.unserved < now.best_unserved or (now.unserved == now.best_unserved and is_shorter)
    if now.overtime > 0 or not now.is_timed or not is_better:
        return
    now.best_unserved, now.best_length = now.unserved, now.length
    now.best_count += 1
    for t in range(len(search.tours)):
        search.tours[t].best_size = search.tours[t].size
        for i in range(search.tours[t].size):
            search.best[t, i] = search.stops[t, i]
    if hurries:
        search.prices.deadline = now.finish - search.prices.hurry
        _evaluate(search)


@inlined
def _adapt_overtime_price(search: Search) -> None:
    """Keep the search near the horizon, now within it and now beyond."""
    prices, change = search.prices, search.tuning.overtime_price_step
    price = prices.overtime * (1 + change if search.now.overtime > 0 else 1 - change)
    prices.overtime = min(max(price, prices.least_overtime), prices.most_overtime)
