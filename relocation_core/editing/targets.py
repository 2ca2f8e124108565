"""Rules that propose the targets (zT).

Under each, the totals match, capacities hold, pinned stations stay and ranges follow their targets.
"""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from relocation_core.demand.forecast import demand_of
from relocation_core.editing.from_trips import leaving_trips, stations_from_trips
from relocation_core.editing.ranges import cut_to, ranges_following
from relocation_core.editing.stations import totals
from relocation_core.model.demand import Days, Hours
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Ints
from relocation_core.model.values import is_count, is_number, shown
from relocation_core.model.wording import counted, vehicles

DEFAULT_BAND = (0.25, 0.75)


@dataclasses.dataclass(frozen=True)
class Rule:
    """A rule that can be applied to each night's counts: targets within a fill `band`, or else proportional ones."""

    band: tuple[float, float] | None = None

    def __call__(self, draft: Draft) -> Draft:
        return band_targets(draft, *self.band) if self.band else proportional_targets(draft)


class _Stock:
    """A draft's counts as arrays, with the lowest and highest target that each station may get."""

    def __init__(self, draft: Draft) -> None:
        _check_counts(draft)
        self.draft = draft
        self.start = np.array([draft.evening_stock[s.id] for s in draft.stations], dtype=np.int64)
        self.target = np.array([s.target for s in draft.stations], dtype=np.int64)
        self.unlimited = np.array([s.capacity is None for s in draft.stations], dtype=bool)
        self.total = totals(draft).now
        boundless = min(self.total, MAX_CARS_AT_STATION)
        places = np.array([boundless if s.capacity is None else s.capacity for s in draft.stations], dtype=np.int64)
        pinned = np.array([s.pinned is True for s in draft.stations], dtype=bool)
        self.high = np.where(pinned, np.where(self.unlimited, self.target, np.minimum(self.target, places)), places)
        self.low = self.high * pinned
        self.is_garage = self.unlimited & np.array([s.id in draft.bases for s in draft.stations], dtype=bool)
        sizes = places[~self.unlimited & (places > 0)]
        typical = np.median(sizes) if len(sizes) else 2 * self.total / max(1, (self.unlimited & ~self.is_garage).sum())
        self.size: Floats = np.where(self.unlimited, typical, places).astype(float)
        self._check(bool(pinned.any()))

    def _check(self, any_pinned: bool) -> None:
        cars = vehicles(self.draft, self.total)
        if self.low.sum() > self.total:
            raise InputError(f"The pinned stations want {self.low.sum():,} of the {cars}. Unpin some, or lower them.")
        if self.high.sum() < self.total:
            cure = "Unpin some stations, or raise" if any_pinned else "Raise"
            raise InputError(
                f"There is room for {self.high.sum():,} of the {cars}. {cure} a capacity, such as the depot's."
            )

    def within(self, targets: Ints) -> Ints:
        return np.clip(targets, self.low, self.high)

    def approach(self, targets: Ints, goal: Ints, weights: Floats | Ints | None = None) -> Ints:
        """Shift targets towards `goal`, never past it, in the direction and as far as the totals require."""
        missing = self.total - int(targets.sum())
        sign = 1 if missing > 0 else -1
        room = np.maximum(0, sign * (self.within(goal) - targets))
        return targets + sign * _apportion(abs(missing), room if weights is None else weights, room)

    def settle(self, targets: Ints) -> Draft:
        """The draft with these targets, and whatever the totals still lack spread over all stations."""
        for weights in (self.size * ~self.is_garage, np.ones(len(targets))):
            targets = self.approach(targets, self.high if targets.sum() < self.total else self.low, weights)
        stations = [
            s if s.target == target else dataclasses.replace(s, target=target)
            for s, target in zip(self.draft.stations, targets.tolist(), strict=True)
        ]
        return _with(self.draft, stations)


def match_totals(draft: Draft) -> Draft:
    """Change the targets by as few cars as possible so that they add up, first where that saves a move.

    Targets need not add up while their ranges hold the fleet, and then they stay.
    """
    _check_counts(draft)
    if all(s.capacity is None or s.target <= s.capacity for s in draft.stations):
        kept = _with(draft, draft.stations)
        if not totals(kept).excess:
            return kept
    stock = _Stock(draft)
    return stock.settle(stock.approach(stock.within(stock.target), stock.start))


def proportional_targets(draft: Draft) -> Draft:
    """Fill every station to the same share of its capacity.

    A station with no limit counts as one of typical size, except a base, which then keeps its cars.
    """
    return _proportional(leaving_trips(draft))


def _proportional(draft: Draft) -> Draft:
    stock = _Stock(draft)
    return stock.settle(stock.within(stock.start * stock.is_garage))


def trip_targets(draft: Draft, *, days: Days | None = None, hours: Hours | None = None) -> Draft:
    """The rule "From trips": the targets, ranges and priorities that turn away the fewest customers.

    `days` and `hours` are by default those saved with the draft's history. New counts apply the rule again, until
    another rule is chosen. Stations with too little history get proportional targets: see `short_history_note`.
    """
    demand = demand_of(draft)
    demand = demand.replace(days=days or demand.days, hours=hours or demand.hours, sets_targets=True)
    draft = draft.as_draft().replace(demand=demand)
    return draft.replace(stations=stations_from_trips(_proportional(draft)))


def band_targets(draft: Draft, low: float, high: float) -> Draft:
    """Bring every station between `low` and `high` of its capacity, moving the fewest cars.

    If the fleet is too small or too large for the band, stations come as close to it as they can: see `band_miss`.
    """
    stock = _Stock(leaving_trips(draft))
    least, most = _band(stock, low, high)
    if least.sum() > stock.total:
        return stock.settle(stock.approach(stock.low, least, stock.size))
    targets = np.clip(stock.start, least, most)
    return stock.settle(stock.approach(targets, least if targets.sum() > stock.total else most))


def band_miss(draft: Draft, low: float, high: float) -> str:
    """Why the band cannot hold everywhere; empty if it can."""
    stock = _Stock(draft)
    least, most = (int(edge.sum()) for edge in _band(stock, low, high))
    if least <= stock.total <= most:
        return ""
    needs = f"needs at least {least:,}" if stock.total < least else f"holds at most {most:,}"
    return f"The band {needs} {draft.vehicle}s and there are {stock.total:,}, so some stations stay outside it."


def given_targets(draft: Draft, wanted: Mapping[str, int]) -> Draft:
    """Targets by station id, from a column or another snapshot, scaled to tonight's fleet.

    A station that is not listed keeps its cars.
    """
    draft = leaving_trips(draft)
    stock = _Stock(draft)
    listed = np.array([s.id in wanted for s in draft.stations], dtype=bool)
    if not listed.any():
        raise InputError("None of these ids belongs to a station of the scenario. Give a file of the same system.")
    counts = np.array([wanted.get(s.id, draft.evening_stock[s.id]) for s in draft.stations], dtype=np.int64)
    targets = stock.within(counts)
    goal = stock.high if targets.sum() < stock.total else stock.low
    return stock.settle(stock.approach(targets, goal, counts * listed))


def unscaled_targets(draft: Draft, wanted: Mapping[str, int]) -> Draft:
    """As `given_targets`, but whatever the fleet: these are the ones to keep for other nights."""

    def given(station: Station) -> Station:
        target = cut_to(Station(station.id, target=wanted.get(station.id, station.start)), station.capacity).target
        return station if station.pinned else dataclasses.replace(station, target=target)

    draft = leaving_trips(draft)
    return _with(draft, list(map(given, draft.stations)))


def scaling_note(draft: Draft, wanted: Mapping[str, int]) -> str:
    """How the draft's targets differ from those that were wanted; empty if they do not."""
    if not (changed := [s for s in draft.stations if s.target != wanted.get(s.id, s.target)]):
        return ""
    changed.sort(key=lambda s: -abs(s.target - wanted[s.id]))
    named = [f"{s.label} gets {s.target:,} for {wanted[s.id]:,}" for s in changed[:3]] + ["…"] * (len(changed) > 3)
    listed, asked = sum(s.target for s in draft.stations if s.id in wanted), sum(wanted.values())
    in_all = f" That is {vehicles(draft, listed)} in all, where {asked:,} were asked for." * (listed != asked)
    how_many = counted(len(changed), "target")
    return f"To fit the fleet, the capacities and the pins, {how_many} had to change: {'; '.join(named)}.{in_all}"


def with_pins(draft: Draft, pins: Mapping[str, int | None]) -> Draft:
    """Pin stations by id, each to a target, or with None to the one that it has."""
    stations = list(draft.stations)
    for station_id, target in pins.items():
        if station_id not in draft.index:
            raise InputError(f"{shown(station_id)} is not a station id, so it cannot be pinned. Check the id.")
        station = draft.station(station_id)
        station = dataclasses.replace(station, pinned=True, target=station.target if target is None else target)
        exact = dataclasses.replace(station, target_min=None, target_max=None)
        if problems := [f"{station.label}: {problem}" for problem in exact.problems()]:
            raise InputError(*problems)
        stations[draft.index[station_id]] = station
    return _with(draft, stations)


def _check_counts(draft: Draft) -> None:
    for row, station in enumerate(draft.stations, 1):
        for count in (station.start, station.target, station.least, station.most, station.capacity or 0):
            if not is_count(count, 0, MAX_CARS_AT_STATION):
                raise InputError(
                    f"Row {row} ({station.label}): {shown(count)} is no count of {draft.vehicle}s. Mend it first."
                )


def _with(draft: Draft, stations: Sequence[Station]) -> Draft:
    return draft.as_draft().replace(stations=ranges_following(draft, stations))


def _band(stock: _Stock, low: float, high: float) -> tuple[Ints, Ints]:
    """In whole cars. A station too small for the band may round either way; one with no limit is never too full."""
    if not (is_number(low, 0, 1) and is_number(high, low, 1)):
        raise InputError(f"The fill band is {low:.0%} to {high:.0%}. Use shares from 0% to 100%, the lower one first.")
    edges = np.sort([np.ceil(stock.size * low - 1e-9), np.floor(stock.size * high + 1e-9)], axis=0).astype(np.int64)
    return stock.within(edges[0] * ~stock.is_garage), stock.within(np.where(stock.unlimited, stock.high, edges[1]))


def _apportion(amount: int, weights: Floats | Ints, room: Ints) -> Ints:
    """Share out as much of `amount` as fits, in proportion to `weights`, by largest remainder."""
    given = np.zeros(len(room), dtype=np.int64)
    is_open = (room > 0) & (weights > 0)
    while is_open.any():
        quota = np.where(is_open, weights, 0) * ((amount - given.sum()) / weights[is_open].sum())
        if not (full := is_open & (quota >= room)).any():
            given += np.floor(quota).astype(np.int64)
            by_remainder = np.argsort(np.where(is_open, -(quota % 1), 1), kind="stable")
            given[by_remainder[: amount - given.sum()]] += 1
            break
        given[full] = room[full]
        is_open &= ~full
    return given
