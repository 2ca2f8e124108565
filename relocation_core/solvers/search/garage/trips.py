"""Anneal the trips from a garage and back, by string removal and split reinsertion.

A trip is within the rules if it serves no more cars than a convoy holds, whatever the order of its calls. With no
loads to follow and nobody to wait for, a step takes a fraction of the time of one in the general search.
"""

import math
from typing import NamedTuple

import numpy as np

from relocation_core.solvers.runtime.compiling import by_reference, entry_point, inlined, kernel
from relocation_core.solvers.search.state import FAR, Floats, Ints, Record, Records, below, record, uniform

CALL = record(station=np.int32, cars=np.int32, cost=np.float64)  # the cost is that of the leg that follows
TRIP = record(size=np.int64, room=np.int64, saved_size=np.int64, saved_room=np.int64, best_size=np.int64)
OFFER = record(trip=np.int64, gap=np.int64, room=np.int64, detour=np.float64)
TALLY = record(
    random=np.uint64,
    depot=np.int64,
    cost=np.float64,
    best_cost=np.float64,
    changed=np.int64,  # these three count the lists of their names
    open=np.int64,
    roomy=np.int64,
    idle=np.int64,  # a trip with no calls, or −1
)


@by_reference
class Trips(NamedTuple):
    tuning: Record
    tally: Record
    costs: Floats
    costs_into: Floats
    near: Ints
    needy: Ints
    calls: Records  # a row for each trip, with the garage at both ends
    trips: Records
    best: Records
    need: Ints  # cars that each station still waits for
    callers: Ints  # for each station, trips that call there, and then −1
    # Scratch.
    saved: Records
    changed: Ints
    open: Ints
    roomy: Ints  # the trips that can take more cars
    offers: Records


@entry_point
def anneal(night: Trips, steps: int, temperature: float) -> None:
    """The stations that are open already are served in the first step, at any cost."""
    tally = night.tally
    for _ in range(steps):
        before, threshold = tally.cost, FAR
        if tally.open == 0:
            threshold = before - temperature * math.log(1.0 - uniform(tally))
            _ruin(night, night.needy[below(tally, len(night.needy))])
        if _recreate(night, threshold):
            _keep(night)
        else:
            _undo(night)
            tally.cost = before
        tally.changed = tally.open = 0


@inlined
def _touch(night: Trips, t: int) -> None:
    trip = night.trips[t]
    if trip.saved_size == 0:
        trip.saved_size, trip.saved_room = trip.size, trip.room
        night.changed[night.tally.changed] = t
        night.tally.changed += 1
        for i in range(trip.size):
            night.saved[t, i] = night.calls[t, i]


@inlined
def _undo(night: Trips) -> None:
    for t in night.changed[: night.tally.changed]:
        trip = night.trips[t]
        trip.size, trip.room, trip.saved_size = trip.saved_size, trip.saved_room, 0
        for i in range(trip.size):
            night.calls[t, i] = night.saved[t, i]
    for station in night.open[: night.tally.open]:
        night.need[station] = 0


@kernel
def _keep(night: Trips) -> None:
    for t in night.changed[: night.tally.changed]:
        for i in range(1, night.trips[t].saved_size - 1):
            _replace(night.callers[night.saved[t, i].station], t, -1)
    for t in night.changed[: night.tally.changed]:
        night.trips[t].saved_size = 0
        for i in range(1, night.trips[t].size - 1):
            _replace(night.callers[night.calls[t, i].station], -1, t)
    if night.tally.cost < night.tally.best_cost * (1 - 1e-10):
        night.tally.best_cost = night.tally.cost
        for t in range(len(night.trips)):
            night.trips[t].best_size = night.trips[t].size
            for i in range(night.trips[t].size):
                night.best[t, i] = night.calls[t, i]


@inlined
def _replace(row: Ints, old: int, new: int) -> None:
    for i in range(len(row)):
        if row[i] == old:
            row[i] = new
            return


@inlined
def _ruin(night: Trips, centre: int) -> None:
    """Take a string out of each of a few trips that call near the centre, and often the same stations' other calls."""
    tally, tuning = night.tally, night.tuning
    strings, width = 1 + below(tally, tuning.most_strings), night.callers.shape[1]
    for station in night.near[centre]:
        first = below(tally, width)
        for k in range(width):
            t = night.callers[station, k + first - (width if k + first >= width else 0)]
            if t >= 0 and night.trips[t].saved_size == 0 and tally.changed < strings:
                _remove_string(night, t, _find(night, t, station))
        if tally.changed == strings:
            break
    if uniform(tally) < tuning.whole_station_share:
        for station in night.open[: tally.open]:
            for t in night.callers[station]:
                i = _find(night, t, station) if t >= 0 else 0
                if i:
                    _remove(night, t, i, 1)


@inlined
def _find(night: Trips, t: int, station: int) -> int:
    """The trip's call at the station, or 0."""
    i = night.trips[t].size - 2
    while i and night.calls[t, i].station != station:
        i -= 1
    return int(i)


@inlined
def _remove_string(night: Trips, t: int, at: int) -> None:
    """The string runs through call `at`. Sometimes a stretch in its middle is spared."""
    tally, inner = night.tally, night.trips[t].size - 2
    count, spared = 1 + below(tally, min(inner, night.tuning.longest_string)), 0
    if 1 < count < inner and uniform(tally) < night.tuning.sparing_share:
        spared = 1
        while count + spared < inner and uniform(tally) < night.tuning.sparing_more:
            spared += 1
    first = min(max(1, at - below(tally, count + spared)), inner + 1 - count - spared)
    head = 1 + below(tally, count - 1) if spared else count
    if spared:
        _remove(night, t, first + head + spared, count - head)
    _remove(night, t, first, head)


@inlined
def _remove(night: Trips, t: int, first: int, count: int) -> None:
    _touch(night, t)
    tally, trip, calls = night.tally, night.trips[t], night.calls[t]
    for i in range(first, first + count):
        if night.need[calls[i].station] == 0:
            night.open[tally.open] = calls[i].station
            tally.open += 1
        night.need[calls[i].station] += calls[i].cars
        trip.room += calls[i].cars
        tally.cost -= calls[i].cost
    trip.size -= count
    for i in range(first, trip.size):
        calls[i] = calls[i + count]
    _join(night, calls[first - 1], calls[first].station)


@inlined
def _join(night: Trips, call: Record, to: int) -> None:
    cost = night.costs[call.station, to] if call.station != to else 0.0
    night.tally.cost += cost - call.cost
    call.cost = cost


@inlined
def _recreate(night: Trips, threshold: float) -> bool:
    """False as soon as the cost has reached the threshold."""
    tally = night.tally
    _order_open(night)
    tally.roomy, tally.idle = 0, -1
    for t in range(len(night.trips)):
        night.roomy[tally.roomy] = t
        tally.roomy += (night.trips[t].room > 0) & (night.trips[t].size > 2)
    for station in night.open[: tally.open]:
        while night.need[station]:
            offer = _choose(night, _collect_offers(night, station), night.need[station])
            if tally.cost + offer.detour >= threshold:
                return False
            _insert(night, station, offer)
    return True


@inlined
def _order_open(night: Trips) -> None:
    tally, stations = night.tally, night.open
    for i in range(1, tally.open):
        j = below(tally, i + 1)
        stations[i], stations[j] = stations[j], stations[i]
    rule = uniform(tally)
    for i in range(1, tally.open if rule >= night.tuning.shuffled_share else 0):
        j = i
        while j and _urgency(night, stations[j], rule) > _urgency(night, stations[j - 1], rule):
            stations[j], stations[j - 1] = stations[j - 1], stations[j]
            j -= 1


@inlined
def _urgency(night: Trips, station: int, rule: float) -> float:
    if rule < night.tuning.shuffled_share + night.tuning.largest_first_share:
        return float(night.need[station])
    return float(night.costs[night.tally.depot, station] * (-1 if rule > 1 - night.tuning.nearest_first_share else 1))


@inlined
def _collect_offers(night: Trips, station: int) -> int:
    """List the cheapest gap of each trip with room, and of one idle trip. Returns how many."""
    tally, out, into = night.tally, night.costs[station], night.costs_into[station]
    if tally.idle < 0:
        for t in range(len(night.trips)):
            if night.trips[t].size == 2:
                tally.idle = night.roomy[tally.roomy] = t
                tally.roomy += 1
                break
    count = 0
    for t in night.roomy[: tally.roomy]:
        trip, calls, offer = night.trips[t], night.calls[t], night.offers[count]
        if trip.room:
            gap, least = 0, FAR
            for g in range(trip.size - 1):
                if calls[g].station == station:
                    gap, least = g, 0.0
                    break
                detour = into[calls[g].station] + out[calls[g + 1].station] - calls[g].cost
                if detour < least and (g == 0 or uniform(tally) > night.tuning.blink_share):
                    gap, least = g, detour
            offer.trip, offer.gap, offer.room, offer.detour = t, gap, trip.room, least
            count += 1
    return count


@inlined
def _choose(night: Trips, count: int, need: int) -> Record:
    """The cheapest offer that takes all the cars, unless it pays to split them: then the cheapest for a car."""
    offers, tuning = night.offers, night.tuning
    whole, part, least, least_a_car = -1, 0, FAR, FAR
    for i in range(count):
        offer = offers[i]
        if offer.room >= need:
            if offer.detour < least and (whole < 0 or uniform(night.tally) > tuning.blink_share):
                whole, least = i, offer.detour
        elif offer.detour < least_a_car * offer.room and uniform(night.tally) > tuning.split_blink_share:
            part, least_a_car = i, offer.detour / offer.room
    if whole < 0:
        return offers[part]
    if least_a_car * need < least:
        rest, left = FAR, need - offers[part].room
        for i in range(count):
            if i != part:
                rest = min(rest, offers[i].detour * max(1.0, left / offers[i].room))
        if offers[part].detour + rest < least + 1e-9:
            return offers[part]
    return offers[whole]


@inlined
def _insert(night: Trips, station: int, offer: Record) -> None:
    _touch(night, offer.trip)
    trip, calls, at = night.trips[offer.trip], night.calls[offer.trip], offer.gap
    if offer.trip == night.tally.idle:
        night.tally.idle = -1
    if calls[at].station != station:
        at += 1
        for i in range(trip.size, at, -1):
            calls[i] = calls[i - 1]
        trip.size += 1
        calls[at].station, calls[at].cars, calls[at].cost = station, 0, 0.0
        _join(night, calls[at - 1], station)
        _join(night, calls[at], calls[at + 1].station)
    cars = min(night.need[station], trip.room)
    calls[at].cars += cars
    trip.room -= cars
    night.need[station] -= cars
