"""The nightly routine: open a system's night, take in its counts, and plan it."""

import dataclasses
import datetime as dt
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from relocation_core.importing.counts import ALL_ZERO
from relocation_core.importing.findings import Imported, ImportReport
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import count_readings, import_readings
from relocation_core.importing.reading.sources import Upload, uploads_from_url
from relocation_core.importing.reading.stations import Reading
from relocation_core.jobs.queue import JobQueue
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model import dates
from relocation_core.model.errors import InputError
from relocation_core.nights.counting import next_night
from relocation_core.nights.edits import with_kept
from relocation_core.nights.newcomers import newcomers, with_newcomers
from relocation_core.nights.night import Night
from relocation_core.replanning.orders import KeptInTheWay
from relocation_core.service.desk import Desk
from relocation_core.storage.store import Workspace

_FOR_ONE_NIGHT = (ALL_ZERO.key,)  # answers that are never remembered


class CountsInDoubt(InputError):
    """The counts seem not to be tonight's. Nothing was saved."""


@dataclasses.dataclass(frozen=True)
class Routine:
    """For one system, by its id."""

    workspace: Workspace
    system: str
    queue: JobQueue | None = None

    def tonight(self) -> str:
        """The date of the night that is under way, or else of the next."""
        draft = self.workspace.store.nights.load(self.workspace.latest_night(self.system)[0]).system.draft
        return dates.tonight(draft.shift_start_minutes, draft.horizon, draft.time_zone)

    def desk_on(self, date: str) -> Desk | None:
        key, found = self.workspace.latest_night(self.system, date)
        return Desk(self.workspace, key, self.queue) if found == date else None

    def night_on(self, date: str) -> Night:
        """As it is saved, or else as it would begin: with the system of the night before."""
        key, found = self.workspace.latest_night(self.system, date)
        night = self.workspace.store.nights.load(key)
        return night if date == found else next_night(night, date)

    def record(self, date: str, change: Callable[[Night], Night]) -> Desk:
        """Make a change to the night of that date, which is opened if there is none."""
        if desk := self.desk_on(date):
            desk.change(change)
        else:
            night = change(self.night_on(date))
            with self.workspace.store.database.change():
                if self.desk_on(date):  # somebody was quicker
                    return self.record(date, change)
                key = self.workspace.store.nights.add(self.workspace.id, self.system, night, "opening")
            desk = Desk(self.workspace, key, self.queue)
        self.workspace.mark_opened(desk.id)
        return desk

    def remember(self, answers: Mapping[str, str], address: str = "", time_zone: str = "") -> None:
        """How counts are read and, if given, where they come from. The time zone is taken if there is none yet."""
        feed = self.workspace.feed(self.system)
        kept = {key: answer for key, answer in {**feed.answers, **answers}.items() if key not in _FOR_ONE_NIGHT}
        self.workspace.change_feed(self.system, answers=kept, address=address or feed.address)
        if time_zone and not self.workspace.columns("systems", self.system, "time_zone")[0]:
            self.workspace.set_time_zone(self.system, time_zone)

    def pass_over(self, ids: Collection[str]) -> None:
        """These stations are not offered as new again."""
        with self.workspace.store.database.change():
            known = self.workspace.feed(self.system).passed_over
            self.workspace.change_feed(self.system, passed_over=tuple(sorted({*known, *ids})))

    def read(self, uploads: Sequence[Upload] = (), answers: Mapping[str, str] | None = None) -> list[Reading]:
        """The counts in these files, or else in the system's feed, read with its answers and any further ones."""
        feed = self.workspace.feed(self.system)
        if not uploads and not feed.address:
            raise InputError("This system has no feed. Give it one, or give a file with tonight's counts.")
        return count_readings(uploads or uploads_from_url(feed.address), answers or {}, feed.answers)

    def counted(self, night: Night, readings: Sequence[Reading], options: ImportOptions) -> Imported:
        options = dataclasses.replace(options, passed_over=self.workspace.feed(self.system).passed_over)
        return import_readings(readings, options, into=night)

    def plan(
        self,
        readings: Sequence[Reading],
        date: dt.date | str | None = None,
        *,
        trust_counts: bool = False,
        add_new: bool = False,
        **choices: Any,
    ) -> tuple[Desk, Imported, SolveJob]:
        """File the counts under the date, by default tonight's, and order the plan. Raises CountsInDoubt."""
        options, results = ImportOptions(answers={ALL_ZERO.key: "use"}), list[Imported]()

        def counting(night: Night) -> Night:
            if night.is_under_way and night.date:
                raise InputError(
                    f"The night of {dates.date_in_words(night.date)} has been re-planned, so its drivers are out. "
                    "Give counts from mid-shift to a re-plan, or plan another date."
                )
            imported = self.counted(night, readings, options)
            if (stops := imported.report.stops()) and not trust_counts:
                raise CountsInDoubt(*stops)
            if add_new and (new := [s for s in newcomers(imported.night) if s.lat is not None or s.x is not None]):
                imported = self.counted(with_newcomers(night, new), readings, options)
            imported.draft.as_scenario()
            results.append(imported)
            return imported.night

        date = self.tonight() if date is None else dates.checked_date(date)
        if (desk := self.desk_on(date)) and (job := desk.active_solve):
            return desk, Imported(desk.night, ImportReport()), job
        desk = self.record(date, counting)
        self.remember({}, time_zone=readings[0].time_zone)
        choices |= {"handed_out": True, "steady": desk.night.plan is not None and bool(desk.night.plan.tours)}
        try:
            return desk, results[-1], desk.plan(**choices)
        except KeptInTheWay as error:
            results[-1].report.doubt(f"The kept tours were released, since they do not fit the new counts. {error}")
            desk.change(with_kept, ())
            return desk, results[-1], desk.plan(**choices)
