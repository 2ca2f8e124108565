"""A planner's edits to a night. Each is made to the system, to tonight alone, or to both, and returns a new night."""

import dataclasses
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from relocation_core.editing import crew, stations
from relocation_core.editing.from_trips import follows_trips
from relocation_core.editing.stations import Cells
from relocation_core.editing.targets import Rule, given_targets, match_totals, trip_targets, unscaled_targets, with_pins
from relocation_core.model.demand import Demand
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.nights.events import STATION_VALUES, TERMS, Event
from relocation_core.nights.night import Night

Change = Callable[[Draft], Draft]
_WANTED = frozenset({"target", "target_min", "target_max"})


def on_system(night: Night, change: Callable[..., Draft], *args: Any, **kwargs: Any) -> Night:
    """For what no night has values of its own for: names, places, roads, rates."""
    before = night.system.draft
    changed = night.with_system(draft=(after := change(before, *args, **kwargs).as_draft()))
    if not night.events or not (gone := before.index.keys() - after.index.keys()):
        return changed
    if night.is_under_way:
        raise InputError(
            f"{before.label(min(gone))} cannot be deleted while the night is under way. Leave it out on Plan instead."
        )
    return on_tonight(changed, lambda draft: draft.replace(crew=stations.rebased(draft, dict.fromkeys(gone))))


def on_tonight(night: Night, change: Change) -> Night:
    return night.becoming(change(night.draft))


def on_both(night: Night, change: Change, own_change: Change | None = None) -> Night:
    """Change tonight's values, and the planner's own likewise or by `own_change`. The system's counts stay."""
    tonight = change(night.draft)
    try:
        own = (own_change or change)(night.own)
    except InputError:  # tonight's fleet does not fit the own capacities or pins
        rows = zip(night.own.stations, tonight.stations, strict=True)
        own = night.own.replace(
            stations=[s if s.pinned else _wanting(s, new) for s, new in rows], demand=tonight.demand
        )
    rows = zip(own.stations, night.system.draft.stations, strict=True)
    own = own.as_draft().replace(
        stations=[s if s.start == old.start else dataclasses.replace(s, start=old.start) for s, old in rows]
    )
    return night.with_system(draft=own).becoming(tonight)


def with_terms(night: Night, change: Change) -> Night:
    """A change of the crew, k, L or T. Once drivers are out it holds for the rest of tonight only."""
    changed = on_tonight(night, change) if night.is_under_way else on_both(night, change)
    stations.check_editable(changed.draft)
    if changed.draft.drivers < night.draft.drivers and (problem := changed.draft.off_duty_problem()):
        raise InputError(problem)
    return changed


def with_settings(night: Night, **settings: Any) -> Night:
    """Set fields of the scenario. A value that no screen could mend is refused."""
    terms = {key: settings.pop(key) for key in TERMS if key in settings}
    night = on_system(night, Draft.replace, **settings)
    return with_terms(night, lambda draft: draft.replace(**terms))


def with_targets(night: Night, change: Change, own_change: Change | None = None) -> Night:
    """Other targets. The rule in use ends, unless `change` is a rule itself."""
    return on_both(night, change, own_change).with_system(rule=change if isinstance(change, Rule) else None)


def with_given_targets(night: Night, wanted: Mapping[str, int]) -> Night:
    """Tonight's are scaled to the fleet. The planner's own are those given, by id."""
    own = {s.id: s.own.target for s in night.draft.stations if s.is_left_out} | dict(wanted)
    return with_targets(night, lambda draft: given_targets(draft, wanted), lambda draft: unscaled_targets(draft, own))


def with_demand(night: Night, demand: Demand | None) -> Night:
    """Another history, or other days and hours of it. Targets that follow the trips go on doing so."""
    changed = on_system(night, Draft.replace, demand=demand)
    return with_targets(changed, trip_targets) if demand and follows_trips(night.draft) else changed


def with_pinned(night: Night, pins: Mapping[str, int | None]) -> Night:
    """Pin stations by id, each to a target, or with None to the one that it reads tonight."""
    with_pins(night.draft, pins)  # refuses what cannot be pinned
    return with_cells(night, {key: {"pinned": True} | ({} if n is None else {"target": n}) for key, n in pins.items()})


def with_matching_totals(night: Night) -> Night:
    """For tonight only, unless the night is just the system."""
    return on_tonight(night, match_totals) if night.has_values else on_system(night, match_totals)


def with_tonights_targets(night: Night) -> Night:
    """Make tonight's targets and ranges the planner's own."""
    own = list(map(_wanting, night.own.stations, night.draft.stations))
    return with_targets(night, lambda tonight: tonight, lambda draft: draft.replace(stations=own))


def with_cells(
    night: Night, edited: Mapping[str, Cells], added: Sequence[Cells] = (), deleted: Collection[str] = ()
) -> Night:
    """What was typed into stations, by id. What is typed or pinned becomes the planner's own, as it reads tonight.

    No rule may then replace it: under "From trips" the station is pinned, and any other rule ends.
    """
    if not (edited or added or deleted):
        return night
    if missing := edited.keys() - night.draft.index.keys():
        raise InputError(f"The station {min(missing)} was deleted meanwhile, so nothing was changed. Look again.")
    is_wanted = [key for key, cells in edited.items() if cells.keys() & _WANTED and not cells.get("pinned")]
    if follows_trips(night.draft):
        typed = (key for key, cells in edited.items() if cells.keys() & {*_WANTED, "priority"})
        edited = {**edited, **{key: {**edited[key], "pinned": True} for key in typed}}
    elif is_wanted and night.system.rule:
        night = with_targets(night, lambda tonight: tonight, night.system.rule)
    numbers = {key: {name: cells[name] for name in cells.keys() & set(STATION_VALUES)} for key, cells in edited.items()}
    if not night.has_values:
        return on_system(night, stations.edit_stations, edited, added, deleted)
    tonight = stations.edit_stations(night.draft, numbers)
    pinned = {key for key, cells in edited.items() if cells.get("pinned")}

    def own_change(own: Draft) -> Draft:
        typed = stations.edit_stations(own, numbers).stations
        return own.replace(stations=[_wanting(s, tonight.station(s.id)) if s.id in pinned else s for s in typed])

    rest = {key: {name: cells[name] for name in cells.keys() - numbers[key].keys()} for key, cells in edited.items()}
    return on_system(on_both(night, lambda _: tonight, own_change), stations.edit_stations, rest, added, deleted)


def with_crew_cells(
    night: Night, edited: Mapping[int, Cells], added: Sequence[Cells] = (), deleted: Collection[int] = ()
) -> Night:
    """What was typed into the crew's rows, by the drivers' ids."""
    ids, numbers = night.system.driver_ids, range(1, len(crew.roster(night.draft)) + 1)
    rows = {ids.of(number): number - 1 for number in numbers}
    if edited.keys() - rows.keys():
        raise InputError("That driver was deleted meanwhile, so nothing was changed. Look at the crew again.")
    gone = {rows[each] for each in deleted if each in rows}
    if gone and night.is_under_way:
        raise InputError("Nobody can be deleted while the night is under way. Re-plan with that driver dropping out.")
    cells = {rows[each]: cells for each, cells in edited.items()}
    changed = with_terms(night, lambda draft: crew.edit_crew(draft, edited=cells, added=added, deleted=gone))
    if night.is_under_way or not (gone or added):
        return changed
    order: list[int | None] = [number for number in numbers if number - 1 not in gone]
    on_duty = changed.draft.drivers - len(added)
    order[on_duty:on_duty] = [None] * len(added)
    return changed.with_system(driver_ids=ids.rearranged(order, len(numbers)))


def with_other_crew(night: Night, change: Change) -> Night:
    """A whole new crew, as from a spreadsheet. Those who were in the old one are known by their names."""
    if night.is_under_way:
        raise InputError("The crew cannot be replaced while the night is under way. Re-plan, and let drivers join.")
    changed, old = on_both(night, change), len(crew.roster(night.draft))
    numbers = {night.draft.driver(number).name: number for number in range(1, old + 1)}
    names = (changed.draft.driver(row + 1).name for row in range(len(crew.roster(changed.draft))))
    return changed.with_system(driver_ids=night.system.driver_ids.rearranged(list(map(numbers.get, names)), old))


def with_kept(night: Night, drivers: Collection[int]) -> Night:
    """Let just the drivers with these numbers keep their tours."""
    ids = tuple(map(night.system.driver_ids.of, sorted(drivers)))
    return night if set(drivers) == set(night.kept) else night.after(Event(kept=ids))


def _wanting(own: Station, tonight: Station) -> Station:
    """The planner's own station with tonight's target, range and priority. One that is left out has none."""
    if tonight.is_left_out:
        return own
    return dataclasses.replace(own.wanting(tonight.least, tonight.target, tonight.most), priority=tonight.priority)
