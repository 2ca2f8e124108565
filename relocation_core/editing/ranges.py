"""Target ranges: a tolerance for all stations, ranges of a station's own, and how both follow an edit.

A scenario holds only the ranges. The tolerance is read back from them, so it survives a file, a reload and an undo.
"""

import dataclasses
from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Ints
from relocation_core.model.values import is_count, is_number, shown

_Draft = TypeVar("_Draft", bound=Draft)
_ROUNDEST_FIRST = sorted(range(101), key=lambda percent: (percent > 0, percent % 5 > 0, percent))


class Tolerance(NamedTuple):
    """The `percent` that most stations' ranges follow, and the ids of those whose range is `set_apart`."""

    percent: int = 0
    set_apart: frozenset[str] = frozenset()


def with_tolerance(draft: _Draft, percent: float, *, keep: Collection[str] = ()) -> _Draft:
    """Give each station `percent` of its capacity to either side of its target, or of its target if it has no limit.

    The stations whose ids are in `keep` stay as they are.
    """
    if not is_number(percent, 0, 100):
        raise InputError(f"The tolerance is {shown(percent)}. Use a percentage from 0 to 100.")

    rows = zip(draft.stations, _ends(draft.stations, percent).tolist(), strict=True)
    changed = draft.replace(stations=[s if s.id in keep else _with_ends(s, *ends) for s, ends in rows])
    if draft.demand and changed.stations != draft.stations:  # or the next counts would draw the ranges anew
        return changed.replace(demand=draft.demand.replace(sets_targets=False))
    return changed


def tolerance_in_use(draft: Draft, likely: int = 0) -> Tolerance:
    """Small stations get the same ranges from several percentages. Then it is the `likely` one, or the roundest."""
    stations = [s for s in draft.stations if (s.capacity != 0 or s.least != s.most) and _has_counts(s)]
    ranges = np.array([(s.least, s.most) for s in stations], dtype=np.int64).reshape(-1, 2)
    if not likely and (ranges[:, 0] == ranges[:, 1]).all():
        return Tolerance()
    percents = [likely, *_ROUNDEST_FIRST]
    fits = (_ends(stations, np.array(percents)[:, None]) == ranges).all(axis=-1)
    best = int(fits.sum(axis=1).argmax())
    if 2 * fits[best].sum() <= len(stations):
        best = percents.index(0)
    return Tolerance(percents[best], frozenset(s.id for s, fit in zip(stations, fits[best], strict=True) if not fit))


def ranges_following(draft: Draft, stations: Sequence[Station]) -> tuple[Station, ...]:
    """The draft's edited `stations`, with ranges that suit their new targets and capacities.

    A range from the tolerance is drawn anew. One of a station's own stays, or moves just enough to hold the target.
    A range that was itself edited is left alone.
    """
    percent, set_apart = tolerance_in_use(draft)

    def followed(new: Station) -> Station:
        old = draft.station(new.id) if new.id in draft.index else Station(new.id)
        if (new.target_min, new.target_max) != (old.target_min, old.target_max) or not _has_counts(new):
            return new
        if new.id in set_apart:
            shift = old.need(new.target)
            return _with_ends(new, old.least + shift, old.most + shift)
        if (new.target, new.capacity) == (old.target, old.capacity) and new.id in draft.index:
            return new
        return _with_ends(new, *(_ends([new], percent)[0].tolist() if percent else (new.target, new.target)))

    return tuple(map(followed, stations))


def with_range(station: Station, least: int | None, most: int | None) -> Station:
    """Set one end of the range, or both; None leaves an end. The other end and the target give way if they must."""
    ends = [end for end in (least, most) if end is not None]
    if not _has_counts(station) or not all(is_count(end, 0, MAX_CARS_AT_STATION) for end in ends):
        return dataclasses.replace(station, target_min=least, target_max=most)  # for `problems` to explain
    low = min(station.least if least is None else least, *ends, _places(station))
    high = max(station.most if most is None else most, *ends)
    return _with_ends(dataclasses.replace(station, target=min(max(station.target, low), high)), low, high)


def cut_to(station: Station, capacity: int | None) -> Station:
    """The station with this capacity, and with its target and range within it."""
    ends = (min(station.least, station.target), station.target, max(station.most, station.target))
    least, target, most = ends if capacity is None else (min(end, capacity) for end in ends)
    if (capacity, least, target, most) == (station.capacity, station.least, station.target, station.most):
        return station
    return dataclasses.replace(station.wanting(least, target, most), capacity=capacity)


def _has_counts(station: Station) -> bool:
    counts = (station.target, station.least, station.most, _places(station))
    return all(is_count(count, 0, MAX_CARS_AT_STATION) for count in counts)


def _places(station: Station) -> int:
    return MAX_CARS_AT_STATION if station.capacity is None else station.capacity


def _ends(stations: Sequence[Station], percent: float | Ints) -> Ints:
    """Least and most, on the last axis. A column of percentages gives a table for each."""
    counts = [(s.target, s.target if s.capacity is None else s.capacity, _places(s)) for s in stations]
    target, size, places = np.array(counts, dtype=np.int64).reshape(-1, 3).T
    slack = np.floor(size * percent / 100 + 0.5).astype(np.int64)
    return np.stack([np.maximum(0, target - slack), np.clip(places, target, target + slack)], axis=-1)


def _with_ends(station: Station, least: int, most: int) -> Station:
    """The range is cut to the station's places. An end that is the target itself is left out."""
    least, most, target = max(0, least), min(most, _places(station)), station.target
    ends = (least if least < target else None, most if most > target else None)
    if ends == (station.target_min, station.target_max):
        return station
    return dataclasses.replace(station, target_min=ends[0], target_max=ends[1])
