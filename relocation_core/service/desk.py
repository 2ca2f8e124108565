"""All that can be done with one saved night. Each operation is a change to the night as it is at that moment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from relocation_core.diagnosis.fixes import Fix
from relocation_core.diagnosis.job import DiagnosisJob
from relocation_core.jobs.queue import Job, JobQueue
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.nights.edits import with_kept, with_terms
from relocation_core.nights.events import Event, Issued, Reverted
from relocation_core.nights.night import Night
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.orders import QUICKLY, Order, order_for, with_exception
from relocation_core.seasons.job import SeasonJob
from relocation_core.seasons.preparing import Setup
from relocation_core.service.adopting import with_settings_of
from relocation_core.storage.database import new_id
from relocation_core.storage.store import Feed, Run, Workspace
from relocation_core.sweeps.job import SweepJob
from relocation_core.sweeps.request import SweepRequest

J = TypeVar("J", bound=Job)


@dataclass(frozen=True)
class Desk:
    """Solves go to the `queue`. Without one they are returned, for the caller to run with `SolveJob.run_here`."""

    workspace: Workspace
    id: str
    queue: JobQueue | None = None

    def __post_init__(self) -> None:
        self.workspace.columns("nights", self.id, "id")

    @property
    def night(self) -> Night:
        return self.workspace.store.nights.load(self.id)

    @property
    def system_id(self) -> str:
        return str(self.workspace.columns("nights", self.id, "system")[0])

    @property
    def feed(self) -> Feed:
        return self.workspace.feed(self.system_id)

    @property
    def run(self) -> Run | None:
        """That of the night's plan."""
        return None if (key := self.night.run) is None else self.workspace.run(key)

    @property
    def last_solve(self) -> SolveJob | None:
        """The night's latest since the server started, over or not."""
        jobs = reversed(self.queue.jobs(self.workspace) if self.queue else [])
        return next((j for j in jobs if isinstance(j, SolveJob) and j.night == self.id and not j.is_aside), None)

    @property
    def active_solve(self) -> SolveJob | None:
        job = self.last_solve
        return job if job and job.is_active else None

    def change(self, change: Callable[..., Night], *args: Any, **kwargs: Any) -> Night:
        """Record `change(night, …)`, such as one of `nights.edits`."""
        return self.workspace.store.nights.change(self.id, lambda night: change(night, *args, **kwargs))

    @property
    def can_undo(self) -> bool:
        kind = self.workspace.store.nights.last_step(self.id)[1]
        return kind == "edit" or (kind == "opening" and not self._has_results())

    def undo(self) -> None:
        """Taking back the counts that opened a night deletes it. A re-plan is taken back with `go_back`."""
        if self.workspace.store.nights.last_step(self.id)[1] == "edit":
            self.workspace.store.nights.undo(self.id)
        elif self.can_undo:
            self.workspace.delete("nights", self.id)

    def _has_results(self) -> bool:
        query = " UNION ".join(f"SELECT 1 FROM {table} WHERE night = ?1" for table in ("runs", "sweeps"))
        return bool(self.active_solve or self.workspace.store.database.rows(query, self.id))

    def plan(self, *, handed_out: bool = False, **choices: Any) -> SolveJob:
        """`choices` are those of `order_for`. While a solve is under way, that one is returned instead."""
        return self.active_solve or self._solve(lambda night: night, handed_out=handed_out, **choices)

    def mend(
        self, edit: Callable[..., Scenario], station_id: str, *details: object, release: bool = False
    ) -> SolveJob | None:
        """Make one of tonight's exceptions, and mend the plan if there is one. Kept tours stay unless to `release`."""

        def excepted(night: Night) -> Night:
            return with_exception(with_kept(night, ()) if release else night, edit, station_id, *details)

        if (night := self.night).plan is None:
            self.change(excepted)
        elif excepted(night) is not night:
            return self._solve(excepted, time_limit=QUICKLY, steady=True)
        return None

    def replan(
        self, at: float, mishaps: Mishaps | None = None, *, after: str | None = None, heard: int = 0, **choices: Any
    ) -> SolveJob:
        """`after` is the run that the planner was looking at, which must still be the night's.

        The mishaps take in the drivers' reports up to the number `heard`.
        """
        from relocation_core.replanning.remainder import with_mishaps  # slow to import

        def cut(night: Night) -> Night:
            if after and night.run != after:
                raise InputError("The night has had another plan meanwhile. Close this, look at it, and re-plan that.")
            return with_mishaps(night, at, mishaps, is_edited=True, heard=heard)

        return self._solve(cut, **choices)

    def use_fix(self, scenario: Scenario, fix: Fix) -> SolveJob | None:
        """One that was found for `scenario`, without regard to kept tours. With any, the rest is solved anew."""

        def fixed(night: Night) -> Night:
            changed = with_terms(night, fix.edited)
            if fix.change == "nothing" or not (night.plan and night.plan.revision):
                return changed
            return changed.after(Event(happened=(f"To make it fit: {fix.describe(scenario)}.",)))

        if self.night.kept:
            return self._solve(fixed)
        self._take(fixed, fix.edited(scenario).as_scenario(), fix.plan)
        return None

    def adopt(self, run: Run) -> None:
        """Give the night the run's settings, and its plan too if that then fits. Kept tours are then released."""
        self._take(lambda night: with_settings_of(night, run.scenario), run.scenario, run.plan, run.id)

    def was_issued(self, run: Run) -> bool:
        return any(event.run == run.id for event in self.night.ever_issued)

    def go_back(self, run: Run) -> None:
        """To one of the night's own plans, with the counts, exceptions and crew of its time."""
        self._check_idle()
        self.change(Night.after, Reverted(run=run.id))

    def sweep(self, request: SweepRequest) -> SweepJob:
        return self._study(lambda: SweepJob(self.workspace, self.id, self.night.draft.as_scenario(), request))

    def season(self, setup: Setup) -> SeasonJob:
        return self._study(lambda: SeasonJob(self.workspace, self.id, setup))

    def _study(self, make: Callable[[], J]) -> J:
        if self.queue:
            self.queue.check_room(self.workspace)  # before the study is saved
        job = make()
        if self.queue:
            self.queue.submit(job)
        return job

    def _solve(self, prepare: Callable[[Night], Night], *, handed_out: bool = False, **choices: Any) -> SolveJob:
        """What `prepare` records is saved only if the solve can start."""
        self._check_idle()
        if self.queue:
            for job in self.queue.jobs(self.workspace):
                if isinstance(job, DiagnosisJob):  # nobody has asked for it
                    job.stop()
            self.queue.check_room(self.workspace)
        key, orders = new_id(), list[Order]()

        def ordered(night: Night) -> Night:
            orders.append(order := order_for(night := prepare(night), **choices))
            return _issuing(night, key, order, handed_out=handed_out)

        self.change(ordered)
        job = SolveJob(self.workspace, self.id, orders[-1], key)
        if self.queue:
            self.queue.submit(job)
        return job

    def _take(self, prepare: Callable[[Night], Night], solved: Scenario, plan: Plan, run: str | None = None) -> None:
        """Issue a plan that is at hand, if it is one for the night that `prepare` gives."""
        self._check_idle()
        with self.workspace.store.database.change():
            night = prepare(self.night)
            if night.scenario and night.scenario.fingerprint == solved.fingerprint:
                order = order_for(night := with_kept(night, ()))
                is_same = run and not order.revision and not plan.revision
                key = run if run and is_same else self.workspace.save_run(self.id, order.scenario, order.marked(plan))
                night = _issuing(night, key, order)
            self.change(lambda _: night)

    def _check_idle(self) -> None:
        if self.active_solve:
            raise InputError("The night is being solved, so nothing was changed. Wait for the plan, or stop the solve.")


def _issuing(night: Night, run: str, order: Order, *, handed_out: bool = False) -> Night:
    number = order.revision.number if order.revision else 0
    return night.after(Issued(run=run, driver_ids=night.system.driver_ids, revision=number, handed_out=handed_out))
