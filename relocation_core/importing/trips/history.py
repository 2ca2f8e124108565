"""The one way from trip files to a scenario's demand."""

from collections.abc import Sequence

from relocation_core.demand.learning import Trips, learn
from relocation_core.importing.findings import Choices, Imported, ImportReport
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.trips.files import TripFile, file_from_bytes
from relocation_core.importing.trips.reading import read_trips
from relocation_core.importing.trips.sample import SAMPLE_FILE
from relocation_core.model.demand import WHOLE_DAY, Days, Hours, checked_hours
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.nights.night import night_from_scenario
from relocation_core.roads.extract import Report


def import_trips(
    draft: Draft,
    files: Sequence[Upload | TripFile],
    answers: Choices | None = None,
    progress: Report = lambda share, text: None,
    *,
    days: Days | None = None,
    hours: Hours | None = None,
) -> Imported:
    """The draft with the demand that these trips show, in place of any that it had. Its targets stay as they are.

    `days` and `hours` are by default the draft's earlier ones. Raises Unclear for a question left open.
    """
    if not draft.stations:
        raise InputError("Trips belong to stations, and there are none yet. Load the stations first.")
    old, report = draft.demand, ImportReport()
    hours = checked_hours(hours or (old.hours if old else WHOLE_DAY))
    trips = trips_in(files, draft, answers or {}, report, progress)
    if are_invented(files):
        report.note("These trips are invented, and say nothing about any real town.")
    progress(0.9, "Working out the rates")
    demand = learn(trips, draft.stations, days=days or (old.days if old else "weekdays"), hours=hours)
    first, last = (f"{day.day} {day:%B %Y}" for day in (demand.first_day, demand.last_day))
    report.note(f"The history runs from {first} to {last}. Only totals for each station and hour are kept, no trip.")
    demand = demand.replace(sets_targets=bool(old and old.sets_targets))
    return Imported(night_from_scenario(draft.as_draft().replace(demand=demand)), report)


def trips_in(
    files: Sequence[Upload | TripFile],
    draft: Draft,
    answers: Choices,
    report: ImportReport,
    progress: Report = lambda share, text: None,
) -> Trips:
    return read_trips(opened(files), draft, answers, report, progress)


def opened(files: Sequence[Upload | TripFile]) -> list[TripFile]:
    return [file_from_bytes(file.name, file.data) if isinstance(file, Upload) else file for file in files]


def are_invented(files: Sequence[Upload | TripFile]) -> bool:
    return any(file.name == SAMPLE_FILE for file in files)
