"""Counts of cars, matched by id to the stations of a scenario."""

import dataclasses
import random
from collections.abc import Mapping, Sequence

from relocation_core.editing.from_trips import follows_trips, short_history_note
from relocation_core.editing.own import adopt_targets, own_draft
from relocation_core.editing.targets import for_tonight, proportional_targets
from relocation_core.importing.findings import Choices, Finding, Imported, ImportReport, Question, Unclear
from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.stations import Reading, joint_report
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.values import shown
from relocation_core.model.wording import vehicles

_ALL_ZERO = Question(
    "zeros",
    "Every count is 0, as in a feed that has closed for the night. Are the stations really empty?",
    {"skip": "No: keep the counts that I have", "use": "Yes: they are empty tonight"},
)


def import_counts(draft: Draft, readings: Sequence[Reading], answers: Choices | None = None) -> Imported:
    """Tonight's counts and working places in an existing scenario, with the planner's own targets fitted to them.

    Raises Unclear if they look like a closed feed, unless `answers` has "zeros" (skip, use).
    """
    if draft.now:
        raise InputError(
            "This scenario is only the rest of a night, with drivers underway. Load a new night's counts into the "
            "whole night's scenario, or give counts from mid-shift to a re-plan."
        )
    report = joint_report(readings)
    counts = counts_by_id(draft, readings, report)
    own = own_draft(draft)
    had_targets = any(station.most for station in own.stations)
    if had_targets and not any(counts.values()) and 2 * len(counts) > draft.station_count:
        answer = (answers or {}).get(_ALL_ZERO.key)
        if answer not in _ALL_ZERO.options:
            raise Unclear(readings[0].source, _ALL_ZERO)
        if answer == "skip":
            return Imported(draft, ImportReport([Finding("Check", "Every count was 0, so the old counts stay.")]))
    places = _working_places(own, readings)
    for station in own.stations:
        capacity = places.get(station.id, station.capacity)
        if station.id not in counts and station.id != draft.depot:
            report.add("Note", "No new count, so the old one stays", station.label)
        elif capacity is not None and counts.get(station.id, 0) > capacity:
            detail = f"{counts[station.id]} on {capacity}"
            report.add("Note", f"Over-full, so the extra {draft.vehicles} must leave", station.label, detail)
        if capacity != station.capacity:
            report.add("Derived", "Fewer places work tonight", station.label, f"{capacity} of {station.capacity}")
        if draft.station(station.id).exception:
            report.add("Note", "Tonight's exception ends with these counts", station.label)
    updated = _with_counts(own, counts, places, report)
    changed = sum(abs(new.target - old.target) for new, old in zip(updated.stations, own.stations, strict=True))
    if not had_targets:
        return Imported(adopt_targets(updated), report, has_targets=False)
    if follows_trips(updated):
        report.note("Targets, ranges and priorities were set from the trips again, except at pinned stations.")
        if short := short_history_note(updated):
            report.note(short)
    elif changed:
        fleet = vehicles(draft, sum(station.start for station in updated.stations))
        is_cut = any(s.target > places.get(s.id, s.target) for s in own.stations)
        report.note(
            f"The fleet is now {fleet}{' and some places do not work' if is_cut else ''}, "
            f"so the targets were changed by {changed:,} in all to match."
            + (
                " The ranges did not hold it, and have moved with their targets."
                if own.has_ranges and not is_cut
                else ""
            )
        )
    if updated.stations != own_draft(updated).stations and not follows_trips(updated):
        report.note("Your own targets and capacities are kept, and the next counts start from them.")
    return Imported(updated, report)


def counts_by_id(
    draft: Draft, readings: Sequence[Reading], report: ImportReport, *, targets: bool = False
) -> dict[str, int]:
    """The readings' counts under the draft's ids. With `targets`, a reading's target column if it has one.

    One that has only ranges or priorities then gives the draft's own targets.
    """
    _check_stations(draft)
    counts: dict[str, int] = {}
    for reading in readings:
        use_targets = targets and reading.has_targets
        if targets and not (use_targets or reading.has_counts) and (reading.ranges or reading.priorities):
            matched_rows(draft.stations, reading, report)  # to tell of unknown ids
            counts = {station.id: station.target for station in draft.stations} | counts
            continue
        if not (reading.has_counts or use_targets):
            raise InputError(
                f"{reading.source} has no counts. Give a file with each station's id and its {draft.vehicles}."
            )
        if reading.omits_empty:
            counts = {station.id: 0 for station in draft.stations} | counts
        for row, station in matched_rows(draft.stations, reading, report).items():
            counts[draft.stations[row].id] = station.target if use_targets else station.start
    return counts


def lacks_counts(draft: Draft) -> bool:
    return bool(draft.stations) and not any(station.start for station in draft.stations)


def with_invented_counts(draft: Draft) -> Draft:
    """For trying a station list that has no counts. They are always the same, and the name says what they are."""
    _check_stations(draft)
    dice = random.Random(0)
    sizes = {s.id: 6 if s.capacity is None else min(s.capacity, 100) for s in draft.stations if s.id != draft.depot}
    has_targets = any(station.own.most for station in draft.stations)
    draft = _with_counts(draft, {key: dice.randint(0, size) for key, size in sizes.items()}, {}, ImportReport())
    name = f"{str(draft.name)[: MAX_TEXT - 20]} (invented counts)"
    return with_workable_crew(draft if has_targets else proportional_targets(draft)).replace(name=name)


def matched_rows(stations: Sequence[Station], reading: Reading, report: ImportReport) -> dict[int, Station]:
    matcher, found = IdMatcher(stations), dict[int, Station]()
    for station in reading.stations:
        row = matcher.find(station.id)
        if row is None or (row in found and stations[row].id != station.id):
            report.add("Skipped", f"id only in {reading.source}", station.label)
        else:
            found[row] = station
    if not found:
        raise InputError(
            f"{reading.source}: none of its ids, such as {shown(reading.stations[0].id)}, belongs to a known station. "
            "Check the id column, and that the file is of the same system."
        )
    return found


def with_room(stations: Sequence[Station], report: ImportReport) -> tuple[Station, ...]:
    """If the fleet does not fit into the stations at all, the capacities of the over-full ones must be too low."""
    if any(s.capacity is None for s in stations) or sum((s.capacity or 0) - s.start for s in stations) >= 0:
        return tuple(stations)
    report.note(
        "There are more vehicles than places in all, so each over-full station's capacity was raised to its count."
    )
    return tuple(dataclasses.replace(s, capacity=max(s.capacity or 0, s.start)).with_own(s.own) for s in stations)


def _working_places(own: Draft, readings: Sequence[Reading]) -> dict[str, int]:
    """By id, where the readings tell. A night never adds to the planner's own capacity, nor limits one with none."""
    places = {}
    for reading in readings:
        for row, read in matched_rows(own.stations, reading, ImportReport()).items():
            station = own.stations[row]
            if station.capacity is not None and read.id in reading.places:
                places[station.id] = min(station.capacity, reading.places[read.id])
    return places


def _with_counts(draft: Draft, counts: Mapping[str, int], places: Mapping[str, int], report: ImportReport) -> Draft:
    """The draft with new counts and working places by id, and its own targets fitted to them."""
    stations = [dataclasses.replace(s.own, start=counts.get(s.id, s.start)) for s in draft.stations]
    working = with_room([dataclasses.replace(s, capacity=places.get(s.id, s.capacity)) for s in stations], report)
    return for_tonight(draft.as_draft().replace(stations=stations), [s.capacity for s in working])


def _check_stations(draft: Draft) -> None:
    """Targets are left aside, since they are about to be fitted."""
    for row, station in enumerate(draft.stations, 1):
        if problem := next(dataclasses.replace(station, target=0, target_min=None, target_max=None).problems(), None):
            raise InputError(f"Row {row} of the scenario: {problem}")
