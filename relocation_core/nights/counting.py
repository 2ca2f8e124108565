"""New counts begin a night: the planner's own targets are fitted to them, whatever earlier nights did."""

import contextlib
import dataclasses
from collections.abc import Collection, Mapping, Sequence

from relocation_core.editing.from_trips import follows_trips
from relocation_core.editing.ranges import cut_to
from relocation_core.editing.targets import match_totals, trip_targets
from relocation_core.editing.tonight import set_aside
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.nights.events import Counted
from relocation_core.nights.night import Night


def next_night(night: Night, date: str) -> Night:
    """The same system on another date. Until its counts come in it has those of this evening."""
    return Night(night.system, date).becoming(night.own)


def with_counts(
    night: Night,
    event: Counted,
    counts: Mapping[str, int],
    places: Mapping[str, int | None],
    closed: Collection[str] = (),
) -> Night:
    """`counts` and the `places` that work are by station id. The `closed` stations are left out. Exceptions end."""
    if night.is_under_way:
        raise InputError(
            "This scenario is only the rest of a night, with drivers underway. Give counts from mid-shift to a "
            "re-plan, and a new night's counts to the whole night's scenario."
        )
    counted = [dataclasses.replace(s, start=counts.get(s.id, s.start)) for s in night.own.stations]
    working = with_room([dataclasses.replace(s, capacity=places.get(s.id, s.capacity)) for s in counted])
    stations = [
        set_aside(dataclasses.replace(s, start=0)) if s.id in closed else cut_to(s, each.capacity)
        for s, each in zip(counted, working, strict=True)
    ]
    tonight = night.draft.replace(stations=stations)
    if rule := trip_targets if follows_trips(tonight) else night.system.rule:
        with contextlib.suppress(InputError):  # pins that the fleet cannot meet may have ranges that it can
            tonight = rule(tonight)
    if night.plan and not event.is_invented:
        event = dataclasses.replace(event, happened=("New counts came in.",))
    return night.becoming(match_totals(tonight), event)


def with_room(stations: Sequence[Station]) -> Sequence[Station]:
    """If the fleet does not fit into the stations at all, the capacities of the over-full ones must be too low."""
    if any(s.capacity is None for s in stations) or sum((s.capacity or 0) - s.start for s in stations) >= 0:
        return stations
    return [dataclasses.replace(s, capacity=max(s.capacity or 0, s.start)).with_own(s.own) for s in stations]
