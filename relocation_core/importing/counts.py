"""Counts of cars, matched by id to the stations of a scenario."""

import dataclasses
import random
from collections.abc import Collection, Iterator, Mapping, Sequence

from relocation_core.editing.from_trips import follows_trips, short_history_note
from relocation_core.editing.targets import Rule, trip_targets
from relocation_core.importing import review
from relocation_core.importing.belonging import why_foreign
from relocation_core.importing.findings import Choices, Finding, Imported, ImportReport, Question, Unclear
from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.importing.matching import matched_rows, rows_by_id, with_fitting_ids
from relocation_core.importing.reading.stations import Reading, joint_report
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.wording import overfull_sentence, vehicles
from relocation_core.nights.counting import with_counts
from relocation_core.nights.edits import on_system, with_targets, with_tonights_targets
from relocation_core.nights.events import Counted
from relocation_core.nights.night import Night
from relocation_core.nights.wording import rule_name

TOO_FEW_PLACES = (
    "There are more vehicles than places in all, so each over-full station's capacity was raised to its count."
)
ALL_ZERO = Question(
    "zeros",
    "Every count is 0, as in a feed that has closed for the night. Are the stations really empty?",
    {"skip": "No: keep the counts that I have", "use": "Yes: they are empty tonight"},
)


def import_counts(
    night: Night, readings: Sequence[Reading], answers: Choices | None = None, passed_over: Collection[str] = ()
) -> Imported:
    """Tonight's counts and working places, with the planner's own targets fitted to them.

    Stations that the system lacks are noted as new, unless their ids were `passed_over`.
    Raises Unclear if the counts look like a closed feed, unless `answers` has "zeros" (skip, use).
    """
    own = night.own
    readings = [with_fitting_ids(own.stations, reading) for reading in readings]
    report = joint_report(readings)
    counts = counts_by_id(own, readings, report)
    had_targets = any(station.most for station in own.stations)
    if had_targets and (sign := closed_feed_sign(own, readings, counts)):
        answer = (answers or {}).get(ALL_ZERO.key)
        if answer not in ALL_ZERO.options:
            text = f"{sign} Are the stations really empty?"
            raise Unclear(readings[0].source, dataclasses.replace(ALL_ZERO, text=text))
        if answer == "skip":
            return Imported(night, ImportReport([Finding("Check", f"{sign} So the old counts stay.")]))
        if any(counts.values()):  # zeros alone were told of by the reader
            report.add("Stop", sign)
    places, closed = _working_places(own, readings), _closed(night, readings, counts, report)
    report.lead_with(review.lost_counts(own, counts, closed, report))
    for station in (station for station in own.stations if station.id not in closed):
        capacity = places.get(station.id, station.capacity)
        if station.id not in counts and station.id != own.depot:
            report.add("Note", "No new count, so the old one stays", station.label)
        elif capacity is not None and counts.get(station.id, 0) > capacity:
            detail = f"{counts[station.id]} on {capacity}"
            report.add("Note", f"Over-full, so the extra {own.vehicles} must leave", station.label, detail)
        if capacity not in (None, station.capacity):
            report.add("Derived", "Fewer places work tonight", station.label, f"{capacity} of {station.capacity}")
        if night.draft.station(station.id).exception:
            report.add("Note", "Tonight's exception ends with these counts", station.label)
    new = tuple(s for s in _unknown(own, readings) if s.id not in passed_over)
    event = Counted(doubts=tuple(report.doubts(2)), new=new)
    updated = with_counts(night, event, counts, places, closed)
    report.lead_with(review.no_places(updated.draft))
    if any((s.capacity or 0) > (s.own.capacity or 0) for s in updated.draft.stations):
        report.note(TOO_FEW_PLACES)
    if not had_targets:
        return Imported(updated if rule_name(night) else with_tonights_targets(updated), report, has_targets=False)
    for sentence in filter(None, _about_targets(updated)):
        report.note(sentence)
    return Imported(updated, report)


def closed_feed_sign(draft: Draft, readings: Sequence[Reading], counts: Mapping[str, int]) -> str:
    """A sentence if the fleet has all but vanished. Half of it will do where the stations have stopped renting."""
    now, before = sum(counts.values()), sum(draft.station(key).start for key in counts)
    share = 0.1 if all(reading.is_renting for reading in readings) else 0.5
    if 2 * len(counts) <= draft.station_count or (now and (now > share * before or before < 10)):
        return ""
    sign = f"Only {now:,} of {vehicles(draft, before)} are left" if now else "Every count is 0"
    return f"{sign}, as in a feed that has closed for the night."


def _about_targets(night: Night) -> Iterator[str]:
    draft = night.draft
    if follows_trips(draft):
        yield "Targets, ranges and priorities were set from the trips again, except at pinned stations."
        yield short_history_note(draft)
    elif night.system.rule:
        yield f"Targets were set by the rule “{rule_name(night)}” again, except at pinned stations."
    else:
        served = [s for s in draft.stations if not s.is_left_out]
        if changed := sum(abs(s.target - s.own.target) for s in served):
            is_cut = any(s.capacity is not None and s.own.target > s.capacity for s in served)
            yield (
                f"The fleet is now {vehicles(draft, sum(s.start for s in served))}"
                f"{' and some places do not work' * is_cut}, so the targets were changed "
                f"by {changed:,} in all to match."
                + " The ranges did not hold it, and have moved with their targets."
                * (night.own.has_ranges and not is_cut)
            )
        if any(s.own is not s for s in draft.stations):
            yield "Your own targets and capacities are kept, and the next counts start from them."


def _closed(night: Night, readings: Sequence[Reading], counts: Mapping[str, int], report: ImportReport) -> set[str]:
    """Those out of service. On a dated night also those gone from the feed, whose counts are another day's."""
    own = night.own
    rows = {row for each in readings for key, row in rows_by_id(own.stations, each).items() if key in each.closed}
    has_feed, closed = night.date and any(reading.is_feed for reading in readings), set()
    for row, station in enumerate(own.stations):
        if station.id in counts or (station.capacity == 0 and not station.start):
            continue
        if row in rows or (has_feed and station.id not in own.bases):
            why = "out of service" if row in rows else "not in the feed"
            report.add("Note", "Left out tonight", station.label, why)
            closed.add(station.id)
    return closed


def _unknown(own: Draft, readings: Sequence[Reading]) -> list[Station]:
    known = {key for reading in readings for key in rows_by_id(own.stations, reading)} | own.index.keys()
    sites = {site.id: site for reading in readings for site in reading.sites}
    read = {s.id: s for reading in readings if reading.is_feed or reading.sites for s in reading.stations}
    return [sites.get(key, station) for key, station in read.items() if key not in known]


def counts_by_id(
    draft: Draft, readings: Sequence[Reading], report: ImportReport, *, targets: bool = False
) -> dict[str, int]:
    """The readings' counts under the draft's ids. With `targets`, a reading's target column if it has one.

    One that has only ranges or priorities then gives the draft's own targets.
    """
    _check_stations(draft)
    counts: dict[str, int] = {}
    for reading in (with_fitting_ids(draft.stations, each) for each in readings):
        use_targets = targets and reading.has_targets
        if targets and not (use_targets or reading.has_counts) and (reading.ranges or reading.priorities):
            matched_rows(draft.stations, reading, report)  # to tell of unknown ids
            counts = {station.id: station.target for station in draft.stations} | counts
            continue
        if not (reading.has_counts or use_targets):
            raise InputError(
                f"{reading.source} has no {'targets' if targets else 'counts'} that can be read. "
                f"Give a file with each station's id and its {draft.vehicles}, in whole numbers.",
                *reading.report.doubts(3),
            )
        if reading.omits_empty:
            counts = {station.id: 0 for station in draft.stations} | counts
        matched = matched_rows(draft.stations, reading, report)
        if foreign := why_foreign(draft, reading, matched):
            report.findings.insert(0, Finding("Stop", foreign))
        for row, station in matched.items():
            if use_targets and station.id in reading.untargeted:
                continue
            counts[draft.stations[row].id] = station.target if use_targets else station.start
            own = draft.stations[row].own
            has_limit = reading.places.get(station.id, 0) is not None
            if not targets and has_limit and overfull_sentence(draft, own, station.start):
                report.add("Check", "Far more than its places", own.label, f"{station.start:,} on {own.capacity}")
    return counts


def lacks_counts(draft: Draft) -> bool:
    return bool(draft.stations) and not any(station.start for station in draft.stations)


def with_invented_counts(night: Night) -> Night:
    """For trying a station list that has no counts. They are always the same, and the night's name says so."""
    _check_stations(night.own)
    return with_assumed_counts(night, invented_counts(night.own))


def invented_counts(draft: Draft) -> dict[str, int]:
    dice = random.Random(0)
    sizes = {s.id: 6 if s.capacity is None else min(s.capacity, 100) for s in draft.stations}
    return {s.id: s.start if s.id == draft.depot else dice.randint(0, sizes[s.id]) for s in draft.stations}


def with_assumed_counts(night: Night, counts: Mapping[str, int]) -> Night:
    """With a first crew, and with targets by the rule in use unless the planner has some."""
    night = with_counts(night, Counted(is_invented=True), counts, {})
    if follows_trips(night.draft) or not any(station.most for station in night.own.stations):
        night = with_targets(night, trip_targets if night.draft.demand else night.system.rule or Rule())
    return with_first_crew(night)


def with_first_crew(night: Night, horizon: float | None = None) -> Night:
    workable = with_workable_crew(night.draft, horizon=horizon)
    return on_system(night, Draft.replace, drivers=workable.drivers, horizon=workable.horizon)


def _working_places(own: Draft, readings: Sequence[Reading]) -> dict[str, int | None]:
    """By id, where the readings tell. Only a valet adds to the planner's own capacity, and none is made up."""
    places: dict[str, int | None] = {}
    for reading in readings:
        for key, row in rows_by_id(own.stations, reading).items():
            station = own.stations[row]
            if station.capacity is not None and key in reading.places:
                working = reading.places[key]
                places[station.id] = None if working is None else min(station.capacity, working)
    return places


def _check_stations(draft: Draft) -> None:
    """Targets are left aside, since they are about to be fitted."""
    for row, station in enumerate(draft.stations, 1):
        if problem := next(dataclasses.replace(station, target=0, target_min=None, target_max=None).problems(), None):
            raise InputError(f"Row {row} of the scenario: {problem}")
