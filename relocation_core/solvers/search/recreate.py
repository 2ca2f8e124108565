"""Serve the open stations: each gets the stop, or the pair of stops, that costs least per car."""

from typing import NamedTuple

from relocation_core.solvers.runtime.compiling import inlined, kernel
from relocation_core.solvers.search.loads import (
    allowed,
    cars_in_time,
    find_tradable,
    leeway,
    room_on_leg,
    shed,
    top_up,
    wanted,
)
from relocation_core.solvers.search.state import FAR, Record, Search, below, overtime_of, uniform
from relocation_core.solvers.search.timetable import held_up
from relocation_core.solvers.search.tours import insert_stop

_HOPELESS = FAR / 1e4


class _Call(NamedTuple):
    """A station that is looking for a stop."""

    station: int
    sign: int
    cars: int
    budget: float  # the cost that it may add before the step is given up


class _Choice(NamedTuple):
    """A stop in `gap`, and unless `partner` is −1, one there in `partner_gap`, ahead (`way` +1) or behind (−1)."""

    score: float
    tour: int
    gap: int
    partner: int
    partner_gap: int
    way: int


@kernel
def recreate(search: Search, allowance: float) -> bool:
    """Gives up, returning False, once the active tours would cost more than `allowance`."""
    _order_open(search)
    for i in range(search.step.open):
        if search.open[i] != search.step.garage and search.open[i] != search.step.transfer:
            top_up(search, search.open[i])
    for t in search.active[: search.step.active]:
        shed(search, t)
    i = 0
    while i < search.step.open:  # the list grows when cars are left at a transfer
        if (
            search.open[i] != search.step.garage
            and search.open[i] != search.step.transfer
            and not _serve(search, search.open[i], allowance)
        ):
            return False
        i += 1
    search.step.garage = search.step.transfer = -1
    return _settle_transfer_and_garage(search, allowance)


@inlined
def _settle_transfer_and_garage(search: Search, allowance: float) -> bool:
    for i in range(search.step.open):
        if search.stations[search.open[i]].need != 0 and not _serve(search, search.open[i], allowance):
            return False
    return True


@inlined
def active_cost(search: Search) -> float:
    cost = 0.0
    for t in search.active[: search.step.active]:
        cost += search.tours[t].cost
    return cost


@kernel
def _order_open(search: Search) -> None:
    """Shuffle the open stations, and sometimes put the largest needs or the farthest first."""
    stations = search.open
    rule = uniform(search.step)
    for i in range(1, search.step.open):
        j = below(search.step, i + 1)
        stations[i], stations[j] = stations[j], stations[i]
    if rule < search.tuning.shuffled_share:
        return
    for i in range(1, search.step.open):
        j = i
        while j > 0 and _urgency(search, stations[j], rule) > _urgency(search, stations[j - 1], rule):
            stations[j], stations[j - 1] = stations[j - 1], stations[j]
            j -= 1


@inlined
def _urgency(search: Search, station: int, rule: float) -> float:
    if rule < search.tuning.shuffled_share + search.tuning.largest_first_share:
        return float(search.sites[station].weight * abs(search.stations[station].need))
    return float(search.costs[search.night.depot, station])


@kernel
def _serve(search: Search, station: int, allowance: float) -> bool:
    record = search.stations[station]
    top_up(search, station)
    while record.need != 0:
        before, sign = record.need, 1 if record.need > 0 else -1
        cars = min(abs(before), search.night.convoy, leeway(search, station, 0, sign))
        call = _Call(int(station), sign, cars, allowance - active_cost(search))
        if call.cars == 0:
            break
        choice, nearest = _Choice(_score_to_beat(search, station), -1, -1, -1, -1, 0), _note_detours(search, station)
        if nearest.score <= call.budget:
            find_tradable(search, sign, call.budget)
            choice = _best_pair(search, call, nearest, _best_single(search, call, choice))
        if choice.tour < 0:
            return bool(search.prices.car * search.sites[station].weight <= call.budget)
        _place(search, call, choice)
        if record.need == before:
            break
    return True


@inlined
def _score_to_beat(search: Search, station: int) -> float:
    if not search.prices.by_value:
        return _HOPELESS
    return float(search.step.optimism * search.prices.car * search.sites[station].weight)


@inlined
def _place(search: Search, call: _Call, choice: _Choice) -> None:
    t = choice.tour
    if choice.partner >= 0 and choice.way > 0:  # the later stop first, so that the earlier gap keeps its number
        insert_stop(search, t, choice.partner_gap, choice.partner)
    insert_stop(search, t, choice.gap, call.station)
    if choice.partner >= 0 and choice.way < 0:
        insert_stop(search, t, choice.partner_gap, choice.partner)
    top_up(search, call.station)
    if choice.partner >= 0 and choice.partner != search.step.garage and choice.partner != search.step.transfer:
        top_up(search, choice.partner)
    shed(search, t)


@inlined
def _score(search: Search, cost: float, cars: int) -> float:
    return float((cost + search.tuning.stop_price * search.prices.leg) / cars)


@inlined
def _beats(search: Search, call: _Call, cost: float, cars: int, best: _Choice) -> bool:
    """Whether the call can afford it, and the score would be better. Asked for every gap, so it does not divide."""
    return bool(cost <= call.budget and cost + search.tuning.stop_price * search.prices.leg < best.score * cars)


@inlined
def _surcharge(search: Search, t: int, added: float, cars: int) -> float:
    """For calling an idle driver in, and for the overtime of `added` minutes and of handling `cars`."""
    tour, prices = search.tours[t], search.prices
    added += tour.opening_time + 2 * search.night.handling * max(0, cars - tour.spare)
    pause = search.night.break_minutes if tour.time + added > tour.rested + search.night.break_after else 0.0
    overtime = overtime_of(search, t, tour.time + added + pause) - overtime_of(search, t, tour.time)
    if overtime > 0 and prices.is_strict:
        return FAR
    return float(tour.opening_cost + pause * search.night.minute_cost + max(0.0, overtime) * prices.overtime)


@inlined
def _better(search: Search, call: _Call, place: _Choice, time: float, cars: int, best: _Choice) -> _Choice:
    """The better of `best` and `place`, which adds `time`. The score of `place` is still its bare detour."""
    cost, waits = place.score, search.times[place.tour, place.gap].waits if search.night.has_closures else 0.0
    cars = min(cars, cars_in_time(search, place.tour, time - waits) + search.tours[place.tour].spare)
    if search.night.has_closures:
        waiting, late = _around_closures(search, call, place, cars)
        cost += waiting * search.night.minute_cost + late * (FAR if search.prices.is_strict else search.prices.overtime)
        time += waiting
    cost += _surcharge(search, place.tour, time, cars)
    if cars > 0 and cost < _HOPELESS and _beats(search, call, cost, cars, best):
        return _Choice(_score(search, cost, cars), place.tour, place.gap, place.partner, place.partner_gap, place.way)
    return best


@kernel
def _around_closures(search: Search, call: _Call, place: _Choice, cars: int) -> tuple[float, float]:
    """The waiting that the new stops add to their tour, which may be less than none, and how late they make it."""
    t, durations, handling = place.tour, search.durations, search.night.handling * cars
    first, gap, second, second_gap = call.station, place.gap, place.partner, place.partner_gap
    if place.partner >= 0 and place.way < 0:
        first, gap, second, second_gap = second, second_gap, first, gap
    stops, times = search.stops[t], search.times[t]
    time = durations[stops[gap].station, first]
    waiting, late = held_up(search, t, gap, time, first, cars)
    time += waiting + handling
    if second >= 0:
        if second_gap == gap:
            time += durations[first, second]
        else:
            delay = time + durations[first, stops[gap + 1].station] - stops[gap].time
            if times[gap].slack - times[gap].waits + times[second_gap].waits < times[second_gap].slack:
                late += max(0.0, delay - times[gap].slack)
            saved = min(max(0.0, delay), times[gap].waits - times[second_gap].waits)
            waiting, time = waiting - saved, delay - saved + durations[stops[second_gap].station, second]
        wait, later = held_up(search, t, second_gap, time, second, cars)
        waiting, late, time, first, gap = waiting + wait, late + later, time + wait + handling, second, second_gap
    delay = time + durations[first, stops[gap + 1].station] - stops[gap].time
    return waiting - min(max(0.0, delay), times[gap].waits), late + max(0.0, delay - times[gap].slack)


@inlined
def _added_time(search: Search, t: int, gap: int, first: int, second: int) -> float:
    """For calling at two stations in a gap, or at one if they are the same."""
    stop, times = search.stops[t, gap], search.durations
    to = search.stops[t, gap + 1].station
    return float(times[stop.station, first] + times[first, second] + times[second, to] - stop.time)


@inlined
def _detour(search: Search, t: int, gap: int, station: int) -> float:
    stop, to = search.stops[t, gap], search.stops[t, gap + 1].station
    return float(search.costs_into[station, stop.station] + search.costs[station, to] - stop.cost)


@inlined
def least_detour(search: Search, t: int, station: int) -> float:
    """For the tour to call at the station, with the surcharge for overtime."""
    least, gap = FAR, 0
    for g in range(search.tours[t].size - 1):
        detour = _detour(search, t, g, station)
        if detour < least:
            least, gap = detour, g
    return least + _surcharge(search, t, _added_time(search, t, gap, station, station), 1)


@inlined
def _note_detours(search: Search, station: int) -> _Choice:
    """Note each gap's detour and each tour's least. Returns the least of all."""
    nearest = _Choice(2 * FAR, -1, -1, -1, -1, 0)
    for t in search.active[: search.step.active]:
        least, at = 2 * FAR, -1
        for g in range(search.tours[t].size - 1):
            gap, detour = search.gaps[t, g], _detour(search, t, g, station)
            gap.detour, gap.partner = detour, -1
            if detour < least:
                least, at = detour, g
        search.tours[t].least_detour = least
        if least < nearest.score:
            nearest = _Choice(least, int(t), at, -1, -1, 0)
    return nearest


@inlined
def _gaps_to_try(search: Search, call: _Call, t: int, best: _Choice) -> int:
    """All of the tour's, or none if even its least detour is too much."""
    return int(search.tours[t].size - 1 if _beats(search, call, search.tours[t].least_detour, call.cars, best) else 0)


@inlined
def _best_single(search: Search, call: _Call, best: _Choice) -> _Choice:
    """Beat `best` with a stop that trades with existing ones."""
    for t in search.active[: search.step.active]:
        for g in range(_gaps_to_try(search, call, t, best)):
            detour, cars = search.gaps[t, g].detour, min(call.cars, search.stops[t, g].tradable)
            if _beats(search, call, detour, cars, best) and cars and uniform(search.step) > search.tuning.blink_share:
                time = _added_time(search, t, g, call.station, call.station)
                best = _better(search, call, _Choice(detour, int(t), g, -1, -1, 0), time, cars, best)
    return best


@inlined
def _best_pair(search: Search, call: _Call, nearest: _Choice, best: _Choice) -> _Choice:
    """Beat `best` with a stop for the call and one for a partner of the opposite need."""
    _list_partners(search, call)
    if search.step.seeks_lenders or (best.tour < 0 and search.step.partners == 0):
        _list_lenders(search, call)
    if search.step.partners == 0 or nearest.tour < 0 or not _beats(search, call, nearest.score, call.cars, best):
        return best
    search.step.partner_reach = 0.0
    for partner in search.partners[: search.step.partners]:
        there_and_back = search.costs[call.station, partner] + search.costs_into[call.station, partner]
        search.step.partner_reach = max(search.step.partner_reach, there_and_back)
    best = _pair_from(search, call, nearest.tour, nearest.gap, best)  # a good start prunes the rest
    for t in search.active[: search.step.active]:
        for g in range(_gaps_to_try(search, call, t, best)):
            is_done = t == nearest.tour and g == nearest.gap
            if _beats(search, call, search.gaps[t, g].detour, call.cars, best) and not is_done:
                best = _pair_from(search, call, int(t), g, best)
    return best


@inlined
def _list_partners(search: Search, call: _Call) -> None:
    search.step.partners = 0
    for station in search.open[: search.step.open]:
        if station != call.station and _partner_cars(search, call, station) > 0:
            search.partners[search.step.partners] = station
            search.step.partners += 1


@inlined
def _list_lenders(search: Search, call: _Call) -> None:
    left = search.tuning.lenders_tried
    for station in search.lenders[1 if call.sign > 0 else 0, call.station]:
        if left == 0 or station < 0:
            break
        record = search.stations[station]
        if not record.is_open and allowed(record, -call.sign) > 0 and uniform(search.step) < 0.7:
            search.partners[search.step.partners] = station
            search.step.partners += 1
            left -= 1


@inlined
def _partner_cars(search: Search, call: _Call, partner: int) -> int:
    want = min(call.cars, wanted(search, partner, -call.sign))
    return min(want, leeway(search, partner, 0, -call.sign)) if want else 0


@kernel
def _pair_from(search: Search, call: _Call, t: int, g: int, best: _Choice) -> _Choice:
    """The best pair in which the call's stop is in gap g."""
    stops, detour = search.stops[t], search.gaps[t, g].detour
    time = _added_time(search, t, g, call.station, call.station)
    waits = search.times[t, 0].waits if search.night.has_closures else 0.0
    least = detour + _surcharge(search, t, max(time - waits, min(time, 0.0)), 0)
    if least >= _HOPELESS or (best.tour >= 0 and uniform(search.step) < search.tuning.blink_share):
        return best
    for way in (1, -1):
        room, other = room_on_leg(search, t, stops[g].load, call.sign * way), g
        while 0 <= other < search.tours[t].size - 1:
            room = min(room, room_on_leg(search, t, stops[other].load, call.sign * way))
            most = min(call.cars, stops[g].tradable + room)
            if room == 0 or not _beats(search, call, least, most, best):
                break
            if other == g:
                best = _pair_in_gap(search, call, _Choice(0.0, t, g, -1, g, way), room, best)
            elif _beats(search, call, least + _least_for_partner(search, t, other), most, best):
                gap = _with_partner(search, call, t, other)
                cars = min(call.cars, stops[g].tradable + min(room, _partner_cars(search, call, gap.partner)))
                cost = detour + gap.partner_detour
                if _beats(search, call, cost, cars, best):
                    both = time + _added_time(search, t, other, gap.partner, gap.partner)
                    best = _better(search, call, _Choice(cost, t, g, int(gap.partner), other, way), both, cars, best)
            other += way
    return best


@inlined
def _least_for_partner(search: Search, t: int, g: int) -> float:
    """Any partner's detour in the gap, by the triangle inequality."""
    return float(search.gaps[t, g].detour - search.step.partner_reach)


@inlined
def _pair_in_gap(search: Search, call: _Call, place: _Choice, room: int, best: _Choice) -> _Choice:
    t, g = place.tour, place.gap
    stop, to = search.stops[t, g], search.stops[t, g + 1].station
    for partner in search.partners[: search.step.partners]:
        first, second = (call.station, int(partner)) if place.way > 0 else (int(partner), call.station)
        both = search.costs_into[first, stop.station] + search.costs[first, second] + search.costs[second, to]
        cost = both - stop.cost
        cars = min(call.cars, stop.tradable + min(room, _partner_cars(search, call, partner)))
        is_swapped = stop.station == second or to == first  # the stops would not come in this order
        if _beats(search, call, cost, cars, best) and not is_swapped:
            time = _added_time(search, t, g, first, second)
            best = _better(search, call, _Choice(cost, t, g, int(partner), g, place.way), time, cars, best)
    return best


@inlined
def _with_partner(search: Search, call: _Call, t: int, g: int) -> Record:
    """The gap's record, with the partner that is cheapest there per car."""
    gap = search.gaps[t, g]
    if gap.partner < 0:
        least = 2 * FAR
        for partner in search.partners[: search.step.partners]:
            detour = _detour(search, t, g, partner)
            score = _score(search, detour, _partner_cars(search, call, partner))
            if score < least or gap.partner < 0:
                least, gap.partner, gap.partner_detour = score, partner, detour
    return gap
