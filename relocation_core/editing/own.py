"""The planner's own capacities, targets and ranges, beside tonight's.

An edit is made to both. What only fits tonight's fleet or docks is made to tonight's alone, and so leaves no trace.
"""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.wording import counted

_Draft = TypeVar("_Draft", bound=Draft)


def own_draft(draft: Draft) -> Draft:
    """The draft with the planner's own values and tonight's counts, which need not match."""
    return draft.as_draft().replace(stations=[station.own for station in draft.stations])


def keeping(draft: _Draft, own: Iterable[Station]) -> _Draft:
    """The draft's values as tonight's, and those of the stations `own`, in the same order, as the planner's."""
    stations = tuple(station.with_own(each) for station, each in zip(draft.stations, own, strict=True))
    return draft if stations == draft.stations else draft.replace(stations=stations)


def on_both(draft: _Draft, edit: Callable[[Draft], Draft]) -> _Draft:
    """Make the same edit of stations to tonight's values and to the planner's own."""
    tonight = edit(draft)
    if any(station.own is not station for station in draft.stations):
        try:
            tonight = keeping(tonight, edit(own_draft(draft)).stations)
        except InputError:  # tonight's fleet does not fit the own capacities or pins
            pairs = zip(draft.stations, tonight.stations, strict=True)
            tonight = keeping(tonight, [old.own if old.pinned else _on_own_places(new, old) for old, new in pairs])
    return draft.replace(stations=tonight.stations)


def adopt_targets(draft: Draft) -> Draft:
    """Make tonight's targets and ranges the planner's own."""
    return keeping(draft, [_on_own_places(station, station) for station in draft.stations])


def cut_to(station: Station, capacity: int | None) -> Station:
    """The station with this capacity, and with its target and range within it."""
    ends = (min(station.least, station.target), station.target, max(station.most, station.target))
    least, target, most = ends if capacity is None else (min(end, capacity) for end in ends)
    if (capacity, least, target, most) == (station.capacity, station.least, station.target, station.most):
        return station
    return dataclasses.replace(station.wanting(least, target, most), capacity=capacity)


def has_other_targets(stations: Sequence[Station]) -> bool:
    return any(_wanted(station) != _wanted(station.own) for station in stations)


def tonight_note(draft: Draft) -> str:
    """How tonight's values differ from the planner's own; empty if they do not."""
    targets = sum(_wanted(s) != _wanted(s.own) for s in draft.stations)
    places = sum(s.capacity != s.own.capacity for s in draft.stations)
    kinds = (("the target or range" if draft.has_ranges else "the target", targets), ("the capacity", places))
    if not (parts := [f"{what} of {counted(count, 'station')}" for what, count in kinds if count]):
        return ""
    return f"Changed for tonight only: {' and '.join(parts)}. Your own are kept, and the next counts start from them."


def own_note(station: Station) -> str:
    """Those of the planner's own values that are not tonight's, such as "capacity 20, target 12"."""
    own = station.own
    parts = (
        ("left out tonight", station.is_left_out),
        (f"capacity {'unlimited' if own.capacity is None else own.capacity}", own.capacity != station.capacity),
        (f"target {own.target}", own.target != station.target),
        (f"range {own.least} to {own.most}", own.least != own.most and _wanted(own)[::2] != _wanted(station)[::2]),
    )
    return ", ".join(words for words, differs in parts if differs)


def _wanted(station: Station) -> tuple[int, int, int]:
    return station.least, station.target, station.most


def _on_own_places(station: Station, former: Station) -> Station:
    return former.own if former.is_left_out else dataclasses.replace(station, capacity=former.own.capacity)
