"""One step of ruin and recreate, and the loop that accepts or undoes it."""

import math

from relocation_core.solvers.runtime.compiling import entry_point, inlined, kernel
from relocation_core.solvers.search.exchanges import exchange
from relocation_core.solvers.search.loads import allowed, shed
from relocation_core.solvers.search.recreate import active_cost, least_detour, recreate
from relocation_core.solvers.search.ruin import remove_stations, remove_strings, rewire
from relocation_core.solvers.search.state import FAR, Search, Task, below, overtime_of, uniform
from relocation_core.solvers.search.tails import even_out, swap_at_equal_load, swap_drivers
from relocation_core.solvers.search.timing import time_with_waits
from relocation_core.solvers.search.tours import activate, book, end_step, measure, open_station, tidy, touch, trim

_Totals = tuple[float, float, float, float, float, bool]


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
        if not is_building:
            _try_exchanges(search)
        if not is_building or search.stations[centre].need != 0:
            _step(search, centre, is_building)
            _adapt_overtime_price(search)


@kernel
def _load(search: Search) -> None:
    for t in range(len(search.tours)):
        for stop in search.stops[t, : search.tours[t].size]:
            book(search, stop.station, 0, stop.taken)
            search.stations[stop.station].calls += 1
    for t in range(len(search.tours)):
        touch(search, t)
        measure(search, t)
        trim(search, t)
        shed(search, t)
        tidy(search, t)
    end_step(search, True)


@inlined
def _penalised_cost(search: Search) -> float:
    now, prices = search.now, search.prices
    return float(now.cost + now.overtime * prices.overtime + now.shortfall * prices.car)


@inlined
def _price(search: Search) -> float:
    return float(search.now.cost + search.now.shortfall * search.prices.car * search.prices.by_value)


@inlined
def _totals(search: Search) -> _Totals:
    now = search.now
    return now.cost, now.tours_cost, now.overtime, now.finish, now.longest, now.is_timed


@inlined
def _slack(search: Search, centre: int) -> float:
    """By how much a change may be for the worse this time."""
    return float(-search.prices.temperature * search.sites[centre].heat_factor * math.log(1.0 - uniform(search.step)))


@kernel
def _try_exchanges(search: Search) -> None:
    for _ in range(search.prices.exchanges):
        centre = search.needy[below(search.step, len(search.needy))]
        slack = _slack(search, centre) * search.tuning.exchange_heat
        if exchange(search, centre, slack):
            before, threshold = _totals(search), _penalised_cost(search) + slack
            for t in search.active[: search.step.active]:
                trim(search, t)
            _tidy_changed(search)
            keep = _evaluate(search) and _penalised_cost(search) < threshold
            keep = keep and (search.now.overtime <= before[2] or not search.prices.is_strict)
            _conclude(search, keep, before)
            _keep_if_best(search)


@kernel
def _step(search: Search, centre: int, is_building: bool) -> None:
    """While building nothing is ruined, and any step that serves more cars is kept."""
    now, prices, tuning = search.now, search.prices, search.tuning
    before, shortfall = _totals(search), now.shortfall
    threshold = FAR if is_building else _penalised_cost(search) + _slack(search, centre)
    search.step.idle_cost = now.tours_cost
    if is_building:
        _choose_passing_tours(search, centre)
    else:
        _choose_tours(search, centre)
    penalty = shortfall * prices.car * prices.by_value
    keep = is_building or _ruin(search, centre, threshold - now.cost - penalty + tuning.rewiring_slack * prices.leg)
    idle_cost = search.step.idle_cost
    if keep:
        _choose_freedoms(search, centre, is_building)
        if shortfall:
            _open_unserved(search, centre)
        keep = recreate(search, threshold - idle_cost - _penalty_elsewhere(search) + tuning.recreate_slack * prices.leg)
    if keep:
        _tidy_changed(search)
        keep = idle_cost + active_cost(search) + now.shortfall * prices.car < threshold and _evaluate(search)
        if keep and now.overtime > before[2] + 1e-9 and even_out(search):
            _tidy_changed(search)
            keep = _evaluate(search)
        keep = keep and (now.shortfall < shortfall if is_building else _penalised_cost(search) < threshold)
        keep = keep and (now.overtime <= before[2] or not prices.is_strict)
    _conclude(search, keep, before)
    if keep and not is_building:
        _keep_if_best(search)


@inlined
def _penalty_elsewhere(search: Search) -> float:
    """By value, that of the stations which this step does not try to serve."""
    shortfall = search.now.shortfall
    for station in search.open[: search.step.open]:
        shortfall -= search.sites[station].weight * abs(search.stations[station].need)
    return float(shortfall * search.prices.car * search.prices.by_value)


@inlined
def _conclude(search: Search, keep: bool, before: _Totals) -> None:
    end_step(search, keep)
    if not keep:
        now = search.now
        now.cost, now.tours_cost, now.overtime, now.finish, now.longest, now.is_timed = before


@inlined
def _choose_tours(search: Search, centre: int) -> None:
    """Activate the tours that call near the centre, one more at random, and an idle driver."""
    count = len(search.tours)
    stops = 0
    for station in search.near[centre]:
        t = search.stations[station].tour
        if not search.tours[t].is_active and search.stations[station].calls:
            activate(search, t)
            stops += search.tours[t].size
            if stops > search.tuning.active_stops and search.step.active > 1:
                break
    other = below(search.step, count)
    if uniform(search.step) < search.tuning.far_tour_share and not search.tours[other].is_idle:
        activate(search, other)
    for k in range(count):
        if search.tours[(other + k) % count].is_idle:
            activate(search, (other + k) % count)
            break


@kernel
def _choose_passing_tours(search: Search, centre: int) -> None:
    """Activate an idle driver of each team, and the tours that can call at the centre with the least detour."""
    team, stops = -1, 0
    for t in range(len(search.tours)):
        if not search.tours[t].is_idle:
            search.gaps[t, 0].detour = least_detour(search, t, centre)
        elif search.drivers[t].team != team:
            activate(search, t)
            team = search.drivers[t].team
    while stops < search.tuning.building_stops:
        nearest = -1
        for t in range(len(search.tours)):
            is_nearer = nearest < 0 or search.gaps[t, 0].detour < search.gaps[nearest, 0].detour
            if is_nearer and not search.tours[t].is_active and not search.tours[t].is_idle:
                nearest = t
        if nearest < 0:
            break
        activate(search, nearest)
        stops += search.tours[nearest].size


@inlined
def _ruin(search: Search, centre: int, slack: float) -> bool:
    """False if the step is not worth going on with."""
    kind = uniform(search.step)
    if search.night.has_teams and uniform(search.step) < search.tuning.driver_swap_share:
        if not swap_drivers(search, centre):
            return False
    elif kind < search.tuning.string_share:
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
    depot = search.stations[search.night.depot]
    search.step.may_wait = not is_building and uniform(search.step) < search.prices.waiting_share
    search.step.seeks_lenders = search.night.has_ranges and uniform(search.step) < search.tuning.lender_share
    search.step.garage = search.step.transfer = -1
    if search.prices.by_value:
        search.step.optimism = 0.5 + search.tuning.most_optimism * uniform(search.step) ** 2
    can_lend = min(depot.cars, depot.places)
    if can_lend > 0 and uniform(search.step) < (0.95 if can_lend >= search.night.convoy else 0.3):
        search.step.garage = search.night.depot
        open_station(search, search.night.depot)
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
        for lenders_too in range((2 if search.night.has_ranges else 1) if left == 3 else 0):
            _open_nearest(search, centre, sign, lenders_too == 1)


@kernel
def _open_nearest(search: Search, centre: int, sign: int, lenders_too: bool) -> None:
    nearest, least = -1, 2 * FAR
    for station in range(len(search.stations)):
        record = search.stations[station]
        if (allowed(record, sign) if lenders_too else sign * record.need) > 0 and not record.is_open:
            distance = search.costs[centre, station] * (1 + uniform(search.step))
            if distance < least:
                nearest, least = station, distance
    if nearest >= 0:
        open_station(search, nearest)


@inlined
def _tidy_changed(search: Search) -> None:
    for t in search.active[: search.step.active]:
        if search.tours[t].saved_size:
            shed(search, t)
            tidy(search, t)


@kernel
def _evaluate(search: Search) -> bool:
    """Total the solution up. False if its handovers cannot be timed."""
    now = search.now
    now.is_timed = now.handovers == 0 or time_with_waits(search)
    now.cost = now.tours_cost = now.overtime = now.finish = now.longest = 0.0
    for t in range(len(search.tours)):
        tour, driver = search.tours[t], search.drivers[t]
        finish, late = tour.time, tour.late
        if now.handovers and not tour.is_idle:
            finish, late = search.clocks[t].time, search.clocks[t].pace.late
        now.cost += tour.cost + (finish - tour.time) * search.night.minute_cost
        now.tours_cost += tour.cost
        now.overtime += overtime_of(search, t, finish) + late
        now.finish, now.longest = max(now.finish, finish), max(now.longest, finish - driver.begins)
        if search.prices.budget > 0 and (late > 0 or finish > driver.until):
            now.is_timed = False
    return bool(now.is_timed)


@kernel
def _keep_if_best(search: Search) -> None:
    now = search.now
    hurries = search.prices.hurry > 0 and now.shortfall == 0
    shortfall, cost = 0 if search.prices.by_value else now.shortfall, _price(search)
    is_cheaper = hurries or cost < now.best_cost * (1 - 1e-12)
    is_better = shortfall < now.best_shortfall or (shortfall == now.best_shortfall and is_cheaper)
    is_better = is_better and now.overtime == 0
    if search.prices.budget > 0:
        is_shorter = now.longest < now.best_longest + (1e-6 if is_cheaper else -1e-6)
        is_better = shortfall == 0 and cost <= search.prices.budget and is_shorter
    if not now.is_timed or not is_better:
        return
    now.best_shortfall, now.best_cost, now.best_longest = shortfall, cost, now.longest
    now.best_count += 1
    for t in range(len(search.tours)):
        tour = search.tours[t]
        if not tour.is_as_in_best:
            tour.best_size, tour.is_as_in_best = tour.size, True
            for i in range(tour.size):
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
