"""What the rule "From trips" makes of each station. `targets.trip_targets` applies it."""

import dataclasses
import statistics

from relocation_core.demand.curves import curves
from relocation_core.demand.forecast import demand_of, period
from relocation_core.demand.sharing import Share, shares
from relocation_core.editing.ranges import cut_to
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.wording import counted

FEWEST_TRIPS = 10  # rentals and returns in the chosen days and hours
FEWEST_DAYS = 2
_LEEWAY = 0.25  # of its capacity, to either side of the target of a station with too little history
_NAMED = 10


def follows_trips(draft: Draft) -> bool:
    """Whether "From trips" is the rule in use, which new counts apply again."""
    return draft.demand is not None and draft.demand.sets_targets


def short_history(draft: Draft) -> list[Station]:
    """The stations that get proportional targets for want of trips. Pinned ones and bare bases need none."""
    return [s for s in draft.stations if not (s.pinned or _is_bare(draft, s) or _has_history(draft, s))]


def short_history_note(draft: Draft) -> str:
    """Names them, in plain text; empty if there are none."""
    if not (names := [station.label for station in short_history(draft)]):
        return ""
    rest = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return (
        f"Too little history for {period(demand_of(draft))}, so the proportional rule holds at "
        f"{counted(len(names), 'station')}: {', '.join(names[:_NAMED])}{rest}."
    )


def stations_from_trips(proportional: Draft) -> list[Station]:
    """Of a draft with proportional targets, the stations with a history share out their vehicles anew."""
    stations, evening = proportional.stations, proportional.evening_stock
    known = [s for s in stations if not s.pinned and _has_history(proportional, s)]
    found: dict[str, Share] = {}
    if known:
        fleet, boundless = sum(s.target for s in known), min(sum(evening.values()), MAX_CARS_AT_STATION)
        room = [boundless if s.capacity is None else s.capacity for s in known]
        given = shares(curves(demand_of(proportional), known), room, fleet, [evening[s.id] for s in known])
        found = {s.id: share for s, share in zip(known, given, strict=True)}
    usual = statistics.median_low([share.priority for share in found.values()] or [1])

    def changed(station: Station) -> Station:
        if station.pinned or station.capacity == 0:
            return station
        target = station.target
        leeway = int(_LEEWAY * (target if station.capacity is None else station.capacity))
        least, target, most, priority = found.get(station.id, (max(0, target - leeway), target, target + leeway, usual))
        low, high = (None if end == target else min(end, MAX_CARS_AT_STATION) for end in (least, most))
        wide = dataclasses.replace(station, target=target, target_min=low, target_max=high, priority=priority)
        return cut_to(wide, station.capacity)

    return list(map(changed, stations))


def leaving_trips(draft: Draft) -> Draft:
    """Ready for another rule: the history stays, but the ranges and priorities that came from it go."""
    if not follows_trips(draft):
        return draft.as_draft()
    plain = [
        s if s.pinned else dataclasses.replace(s, target_min=None, target_max=None, priority=1) for s in draft.stations
    ]
    return draft.as_draft().replace(stations=plain, demand=demand_of(draft).replace(sets_targets=False))


def _is_bare(draft: Draft, station: Station) -> bool:
    return station.capacity == 0 or (station.capacity is None and station.id in draft.bases)


def _has_history(draft: Draft, station: Station) -> bool:
    demand = demand_of(draft)
    usages, hours = demand.usages(station.id), slice(*demand.hours)
    trips = sum(sum(usage.rentals[hours] + usage.returns[hours]) for usage in usages)
    return trips >= FEWEST_TRIPS and sum(usage.days for usage in usages) >= FEWEST_DAYS
