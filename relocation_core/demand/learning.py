"""From trips to each station's totals by hour, and a replay of the last days for the back-test."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relocation_core.demand.closures import Closure, closures_from_events
from relocation_core.demand.curves import can_fill
from relocation_core.demand.limits import MAX_PLACES, check_rates
from relocation_core.model.demand import KINDS, WHOLE_DAY, Days, Demand, HeldOut, Hours, Usage, checked_hours
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.travel import Ints

DAYS_FOR_BACK_TEST = 14
_HELD_OUT_DAYS = (7, 28)  # a quarter of the days, within these
_STRAY_SHARE = 0.05  # a day with less than this share of a usual day's trips is the edge of a file, or a wrong date
_OPENED_LATE = 7  # a station with no trip in this many first days was not there yet
_HOUR, _DAY = 3_600, 86_400


class Trips(NamedTuple):
    """One item for each trip. Stations are positions in the list of stations, or -1 if unknown.

    Times are local, as datetime64 of any unit, or NaT. Each end counts if it has both a station and a time.
    """

    origin: NDArray[Any]
    began: NDArray[np.datetime64]
    destination: NDArray[Any]
    ended: NDArray[np.datetime64]


class _Events(NamedTuple):
    """A station's rentals and returns in order: the day's position in the calendar, the hour, and 1 for a return."""

    day: Ints
    hour: Ints
    is_return: Ints

    def where(self, chosen: NDArray[np.bool_]) -> "_Events":
        return _Events(*(column[chosen] for column in self))


def learn(trips: Trips, stations: Sequence[Station], *, days: Days = "weekdays", hours: Hours = WHOLE_DAY) -> Demand:
    """Both kinds of day and all hours are learnt, so `days` and `hours` can be changed later without the trips.

    Only the back-test keeps to these `hours`, and to the stations' present capacities.
    A station's rates leave out the days on which it was shut, or not there yet.
    Raises InputError if no trip touches a station.
    """
    hours = checked_hours(hours)
    calendar = calendar_of(trips)
    kind = (~np.is_busday(calendar)).astype(int)
    count = len(calendar)
    first_held = count - (int(np.clip(count // 4, *_HELD_OUT_DAYS)) if count >= DAYS_FOR_BACK_TEST else 0)
    whole: dict[str, dict[str, Usage]] = {}
    held: dict[str, dict[str, Usage]] = {}
    shut = closures(trips, calendar)
    for row, events in _by_station(trips, calendar, len(stations)):
        station, is_open = stations[row], np.arange(count) >= (events.day[0] if events.day[0] >= _OPENED_LATE else 0)
        is_open[[day for closure in shut if closure.station == row for day in closure.days]] = False
        for number, name in enumerate(KINDS):
            of_kind, open_days = events.where(kind[events.day] == number), np.flatnonzero(is_open & (kind == number))
            if len(open_days):
                whole.setdefault(station.id, {})[name] = _usage(of_kind, len(open_days))
            if last_days := int((open_days >= first_held).sum()):
                last = of_kind.where(of_kind.day >= first_held)
                lost = _replayed(last.where((last.hour >= hours[0]) & (last.hour < hours[1])), station.own.capacity)
                held.setdefault(station.id, {})[name] = _usage(last, last_days, lost)
    if not whole:
        raise _nothing_to_learn()
    check_rates(whole)
    held_out = HeldOut(calendar[first_held].item(), hours, held) if held else None
    return Demand(calendar[0].item(), calendar[-1].item(), whole, held_out, days, hours)


def _nothing_to_learn() -> InputError:
    return InputError("No trip has a time and a station of this scenario. Give trips of the same system.")


def calendar_of(trips: Trips) -> NDArray[np.datetime64]:
    """The days that the trips cover. Those between two files are not among them."""
    times = np.where(np.isnat(trips.began), trips.ended, trips.began)
    days, counts = np.unique(times[~np.isnat(times)].astype("datetime64[D]"), return_counts=True)
    if not len(days):
        raise _nothing_to_learn()
    by_size = np.sort(counts)
    usual = by_size[np.searchsorted(by_size.cumsum(), counts.sum() / 2)]  # the day of the median trip
    return days[counts >= _STRAY_SHARE * usual]


def closures(trips: Trips, calendar: NDArray[np.datetime64]) -> list[Closure]:
    """The stretches of the `calendar` in which a station had no trip, where that cannot be chance."""
    ends = [(rows.astype(np.int32), day.astype(np.int32)) for rows, day, _ in _ends(trips, calendar)]
    rows, days = map(np.concatenate, zip(*ends, strict=True))
    return closures_from_events(rows, days, len(calendar))


def _ends(trips: Trips, calendar: NDArray[np.datetime64]) -> Iterator[tuple[Ints, Ints, Ints]]:
    """The rentals, then the returns: each one's station, its day's position in the calendar, and its second."""
    days = calendar.astype(np.int64)
    for rows, times in ((trips.origin, trips.began), (trips.destination, trips.ended)):
        known = (rows >= 0) & ~np.isnat(times)
        date, second = np.divmod(times[known].astype("datetime64[s]").astype(np.int64), _DAY)
        day = np.searchsorted(days, date).clip(max=len(days) - 1)
        is_covered = days[day] == date
        yield rows[known][is_covered].astype(np.int64), day[is_covered], second[is_covered]


def _by_station(trips: Trips, calendar: NDArray[np.datetime64], count: int) -> Iterator[tuple[int, _Events]]:
    """Sorted as one number for each event, to spare memory. At the same instant, a rental comes before a return."""
    keys = [
        ((rows * len(calendar) + day) * _DAY + second) * 2 + is_return
        for is_return, (rows, day, second) in enumerate(_ends(trips, calendar))
    ]
    events, span = np.sort(np.concatenate(keys)), len(calendar) * _DAY * 2
    for row, at_station in enumerate(np.split(events, np.searchsorted(events, np.arange(1, count) * span))):
        if len(at_station):
            day, second = np.divmod(at_station % span // 2, _DAY)
            yield row, _Events(day, second // _HOUR, at_station % 2)


def _usage(events: _Events, days: int, turned_away: tuple[int, ...] = ()) -> Usage:
    rentals, returns = np.bincount(events.is_return * 24 + events.hour, minlength=48).reshape(2, 24).tolist()
    return Usage(days, tuple(rentals), tuple(returns), turned_away)


def _replayed(events: _Events, capacity: int | None) -> tuple[int, ...]:
    """The customers turned away on all these days, for each stock with which every one of them might begin."""
    if not len(events.day):
        return (0,)
    _, first, day = np.unique(events.day, return_index=True, return_inverse=True)
    turn = np.arange(len(day)) - first[day]
    steps = np.zeros((turn.max() + 1, len(first), 1), dtype=np.int64)
    steps[turn, day, 0] = 2 * events.is_return - 1
    places = capacity if can_fill(capacity) else None
    largest = int(np.clip(-steps.cumsum(axis=0).min(), 0, MAX_PLACES)) if places is None else places
    stock = np.tile(np.arange(largest + 1), (len(first), 1))
    lost = np.zeros_like(stock)
    for step in steps:
        wanted = stock + step
        stock = np.maximum(wanted, 0) if places is None else np.minimum(np.maximum(wanted, 0), places)
        lost += stock != wanted
    return tuple(lost.sum(axis=0).tolist())
