"""Closed hours and notes for the stations of a scenario that exists already."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from relocation_core.importing.findings import ImportReport
from relocation_core.importing.matching import matched_rows, with_fitting_ids
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted
from relocation_core.nights.edits import on_system
from relocation_core.nights.night import Night

DETAILS = {"closed_hours": "closed hours", "note": "notes"}  # by field of a station


def with_details(night: Night, readings: Sequence[Reading], report: ImportReport) -> Night:
    """A table of nothing else replaces the planner's own. One of counts only fills in what a station lacks."""
    stations = list(night.system.draft.stations)
    for given in (r for r in readings if r.has_only_details or any(s.closed_hours or s.note for s in r.stations)):
        reading = with_fitting_ids(stations, given)
        report.findings += reading.report.findings if reading.has_only_details else ()
        matched = matched_rows(stations, reading, report if reading.has_only_details else ImportReport())
        for key, words in DETAILS.items():
            read = {row: value for row, s in matched.items() if (value := getattr(s, key))}
            if key == "closed_hours" and reading.has_only_details:
                read |= {row: "" for row, s in matched.items() if s.id in reading.always_open}
            differing = [row for row in read if getattr(stations[row], key) != read[row]]
            taken = {row for row in differing if reading.has_only_details or not getattr(stations[row], key)}
            for row in differing:
                if row in taken:
                    change: dict[str, Any] = {key: read[row]}
                    stations[row] = dataclasses.replace(stations[row], **change)
                else:
                    reason = f"Your own {words} stay. To replace them, give the file without its counts"
                    report.add("Note" if key == "note" else "Check", reason, stations[row].label, read[row][:60])
            if taken:
                report.note(f"Read the {words} of {counted(len(taken), 'station')}.")
    is_same = tuple(stations) == night.system.draft.stations
    return night if is_same else on_system(night, Draft.replace, stations=stations)
