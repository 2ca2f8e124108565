"""A night in its drivers' hands: their links, what they report, and the morning after."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from time import time
from typing import Any

from relocation_core.exports.checked import UnfitPlanError, checked_plan
from relocation_core.importing.belonging import FOREIGN
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.pipeline import fresh_counts
from relocation_core.importing.reading.stations import Reading
from relocation_core.model import dates
from relocation_core.model.errors import InputError
from relocation_core.nights.events import Issued, Replanned
from relocation_core.nights.night import Night
from relocation_core.nights.system import DriverIds
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.reporting.handouts import Call, Handout
from relocation_core.reporting.logbook import Logbook, Report
from relocation_core.reporting.morning import Morning
from relocation_core.reporting.outlook import Outlook
from relocation_core.reporting.phone import report_from_phone, tour_for_phone
from relocation_core.reporting.simulated import is_sample, simulated_reports
from relocation_core.service.desk import Desk
from relocation_core.storage.database import new_id
from relocation_core.storage.outings import Outing, Outings
from relocation_core.storage.versions import Recent

_EARLY, _OVERTIME = 60, 6 * 60  # minutes before and after the night at which the clock is still the night's
_TREND_NIGHTS = 30
_handouts: Recent[Handout | None] = Recent(64)
_mornings: Recent[Morning] = Recent(_TREND_NIGHTS + 10)
_chains: Recent[tuple[Night, list[Handout]]] = Recent(16)


def public_address() -> str:
    """Where phones reach the dashboard, if the operator has said so."""
    return os.environ.get("CONVOY_PLANNER_PUBLIC_URL", "").strip().rstrip("/")


@dataclass(frozen=True)
class Dispatch:
    """It reads the night once, so take a new one for each screen or request. Drivers are known by their ids."""

    desk: Desk

    @property
    def _outings(self) -> Outings:
        return self.desk.workspace.store.outings

    @cached_property
    def outing(self) -> Outing | None:
        return self._outings.find(self.desk.id)

    @cached_property
    def handouts(self) -> list[Handout]:
        """The night's plans that drivers could follow, in order. One that is still being solved is not among them."""
        job = self.desk.active_solve  # first, since a job saves before it ends
        night, solving = self.desk.night, job.id if job else ""
        return _chains.get((id(night), solving), lambda: (night, list(self._chain(night, solving))))[1]

    def _chain(self, night: Night, solving: str) -> Iterator[Handout]:
        """Plans that were only tried, before any was handed out or revised, are left out."""
        issued, heard = list[tuple[Issued, int | None]](), None
        for event in night.history:
            if isinstance(event, Replanned):
                heard = event.heard
            elif isinstance(event, Issued) and event.run != solving and not (issued and issued[-1][0].run == event.run):
                is_trial = heard is None and len(issued) == 1 and not event.revision
                issued, heard = [*([] if is_trial else issued), (event, heard)], None
        return filter(None, (self._handout(night, event.run, event.driver_ids, heard) for event, heard in issued))

    def _handout(self, night: Night, key: str, ids: DriverIds, heard: int | None) -> Handout | None:
        run = self.desk.workspace.run(key).named_as(night.scenario)

        def make() -> Handout | None:
            try:
                return Handout(key, checked_plan(run.scenario, run.plan), ids, heard)
            except UnfitPlanError:
                return None

        return _handouts.get((key, id(run.scenario), id(run.plan), ids, heard), make)

    def logbook(self) -> Logbook:
        if not self.handouts:
            raise InputError("This night has no plan that drivers could follow. Plan it first.")
        return Logbook(self.handouts, self._outings.reports(self.desk.id))

    @property
    def heard(self) -> int:
        """The number of the last report, or 0."""
        return self._outings.last_number(self.desk.id)

    def minute(self) -> float:
        """The real time, in minutes from the shift's start."""
        draft = self.handouts[-1].checked.scenario if self.handouts else self.desk.night.draft
        date, zone = self.outing or self._new_outing("")
        return (time() - dates.shift_begins(date, draft.shift_start_minutes, draft.time_zone or zone)) / 60

    @property
    def _last_minute(self) -> float:
        last = self.handouts[-1].checked if self.handouts else None
        return max(last.scenario.horizon or 0, last.plan.finish) if last else 0

    def in_night(self, minute: float | None) -> float | None:
        return minute if minute is not None and -_EARLY <= minute <= self._last_minute + _OVERTIME else None

    def now(self, logbook: Logbook) -> float | None:
        """The minute of the night, by the clock or by a simulated crew's. None if the clock is far from the night."""
        if logbook.is_simulated:
            return max(report.minute or 0 for report in logbook.reports)
        return self.in_night(self.minute())

    @property
    def has_ended(self) -> bool:
        """Links end a day after the night."""
        return self.minute() > self._last_minute + dates.DAY

    def _new_outing(self, zone: str) -> Outing:
        draft = self.desk.night.draft
        return Outing(
            draft.date or dates.tonight(draft.shift_start_minutes, draft.horizon, draft.time_zone or zone), zone
        )

    def hand_out(self, zone: str = "") -> "Dispatch":
        """From now on the drivers have links, and any later plan is a revision. `zone` is for a system with none."""

        def handed_out(night: Night) -> Night:
            last = night.issued[-1]
            return night if last.handed_out or last.revision else night.after(replace(last, handed_out=True, kept=None))

        night, last = self.desk.night, self.logbook().last
        is_current = night.scenario and night.scenario.fingerprint == last.checked.scenario.fingerprint
        if last.run != night.run or not (is_current or night.issued[-1].handed_out):
            raise InputError("The night has changed since this plan. Solve it again, and then give out the links.")
        with self.desk.workspace.store.database.change():
            self.desk.change(handed_out)
            self._outings.open(self.desk.id, self._new_outing(zone))
        return Dispatch(self.desk)

    def paths(self) -> dict[int, str | None]:
        """By driver, the path of their page, or None if it was withdrawn. One who is new to the night gets theirs."""
        drivers = {driver for handout in self.handouts for driver in handout.sheets} if self.outing else set()
        if drivers - self._outings.tokens(self.desk.id).keys():
            with self.desk.workspace.store.database.change():
                for driver in drivers - self._outings.tokens(self.desk.id).keys():
                    self._outings.set_link(self.desk.id, driver)
        return {driver: token and f"/drive/{token}" for driver, token in self._outings.tokens(self.desk.id).items()}

    def links(self, address: str) -> dict[int, str]:
        """The last plan's drivers by their numbers, each with the link to their page on the dashboard at `address`."""
        paths, sheets = self.paths(), self.handouts[-1].sheets if self.handouts else {}
        return {sheet.driver: f"{address}{paths[driver]}" for driver, sheet in sheets.items() if paths.get(driver)}

    def set_link(self, driver: int, *, is_withdrawn: bool) -> None:
        """End the driver's link. Unless it `is_withdrawn` they get a new one. Their reports stay."""
        if self.outing:
            self._outings.set_link(self.desk.id, driver, is_withdrawn=is_withdrawn)

    def forget(self) -> None:
        """End all links, and delete the night's reports and morning counts."""
        self._outings.delete(self.desk.id)

    def tour(self, driver: int) -> dict[str, Any]:
        return tour_for_phone(driver, self.handouts, self._outings.reports(self.desk.id, driver))

    def read_report(self, driver: int, data: Any) -> Report:
        """One from the driver's page. It may be for any plan that the night has had."""
        report = report_from_phone(data, lambda stop: self._find(driver, stop), self.minute())
        return replace(report, minute=self.in_night(report.minute))

    def _find(self, driver: int, stop: str) -> tuple[Call, int] | None:
        for handout in filter(None, self._all_handouts()):
            for call in (call for call in handout.calls.get(driver, ()) if call.id == stop):
                return call, handout.checked.scenario.driver(handout.driver_ids.number(driver) or 0).convoy_capacity
        return None

    def _all_handouts(self) -> Iterator[Handout | None]:
        """With those that the planner has gone back on, which a phone with no signal may still show."""
        yield from reversed(self.handouts)
        night, known = self.desk.night, {handout.run for handout in self.handouts}
        ids = {event.run: event.driver_ids for event in night.ever_issued}
        query = "SELECT id FROM runs WHERE night = ? ORDER BY changed DESC LIMIT 20"
        for (run,) in self.desk.workspace.store.database.rows(query, self.desk.id):
            yield None if run in known else self._handout(night, run, ids.get(run, night.system.driver_ids), None)

    def enter(self, call: Call, took: int | None, *, minute: float | None, standing: int | None = None) -> None:
        """What a driver has phoned in. None takes the call's answer back."""
        report = Report(new_id(), call, took, standing, minute=minute, source="phoned")
        with self.desk.workspace.store.database.change(is_synced=True):
            self._outings.open(self.desk.id, self._new_outing(""))
            self._outings.add(self.desk.id, report)

    def for_replan(self) -> tuple[int, Mishaps, int]:
        """The minute to re-plan from, what the reports say has happened by then, and the number of the last."""
        logbook = self.logbook()
        scenario, told = logbook.scenario, [entry.report for entry in logbook.entries if entry.report]
        last = max([scenario.now, *(report.call.ends if report.minute is None else report.minute for report in told)])
        at = math.ceil(max(scenario.now, now if (now := self.now(logbook)) is not None else last))
        at = at if scenario.horizon is None else min(at, math.floor(scenario.horizon))
        return at, Outlook(logbook).mishaps(at), logbook.heard

    @property
    def can_simulate(self) -> bool:
        """Only a sample, on which no driver's page has reported."""
        reports = self._outings.reports(self.desk.id)
        return is_sample(self.desk.night.draft) and all(report.source != "page" for report in reports)

    def simulate(self, minutes: float) -> None:
        """Let an invented crew drive on for that long, and at least until its next report."""
        if not self.can_simulate:
            raise InputError("Only a sample on which nobody has reported can be driven by a simulated crew.")
        with self.desk.workspace.store.database.change():
            logbook = (self if self.outing else self.hand_out()).logbook()
            until, end = max([logbook.scenario.now, *(r.minute or 0 for r in logbook.reports)]), 2 * self._last_minute
            while not (reports := simulated_reports(logbook, until := until + minutes)) and until < end:
                continue
            for report in reports:
                self._outings.add(self.desk.id, replace(report, id=new_id()))

    def morning(self) -> Morning:
        [stamp], counts = (
            self.desk.workspace.columns("nights", self.desk.id, "stamp"),
            self._outings.counts(self.desk.id),
        )
        key = (self.desk.id, stamp, self.heard, bool(self.desk.active_solve), tuple(counts.items()))
        return _mornings.get(key, lambda: Morning(self.logbook(), counts))

    def count_morning(self, readings: Sequence[Reading]) -> ImportReport:
        """Save the morning's counts with the night. With no readings, forget them."""
        report = ImportReport()
        counts = fresh_counts(self.logbook().scenario, readings, report) if readings else {}
        if foreign := [sentence for sentence in report.stops() if FOREIGN in sentence]:
            raise InputError(*foreign, "Give this system's counts.")
        with self.desk.workspace.store.database.change():
            self._outings.open(self.desk.id, self._new_outing(""))
            self._outings.set_counts(self.desk.id, counts)
        return report

    def mornings(self) -> dict[str, Morning]:
        """The system's last nights with reports or counts, by their ids, the earliest first."""
        found = {}
        for key in self.reported_nights:
            with suppress(InputError):  # its plans were deleted
                found[key] = Dispatch(replace(self.desk, id=key)).morning()
        return found

    @property
    def reported_nights(self) -> list[str]:
        return self._outings.of_system(self.desk.system_id, _TREND_NIGHTS)
