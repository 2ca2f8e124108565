"""The screens' side of background jobs. They belong to the workspace, so a reload finds them again."""

from typing import TypeVar

import streamlit as st

from pages.widgets.common import state
from relocation_core.diagnosis.job import DiagnosisJob
from relocation_core.jobs import settings
from relocation_core.jobs.baseline import Baseline
from relocation_core.jobs.queue import Job, JobQueue
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.plan import Plan, Revision
from relocation_core.model.scenario import Scenario
from relocation_core.replanning.mending import revision_on_solving_again
from relocation_core.solvers.options import SolveOptions
from relocation_core.storage.store import Run
from relocation_core.sweeps.job import SweepJob
from relocation_core.sweeps.request import SweepRequest

J = TypeVar("J", bound=Job)


@st.cache_resource(show_spinner=False)
def queue() -> JobQueue:
    """The one queue of this server."""
    return JobQueue(settings.cores())


def jobs_of(kind: type[J]) -> list[J]:
    """This workspace's recent jobs of one kind, oldest first."""
    return [job for job in queue().jobs(state.workspace()) if isinstance(job, kind)]


def start_solve(
    scenario: Scenario, options: SolveOptions, *, revision: Revision | None = None, homeward: Plan | None = None
) -> SolveJob:
    """Queue a solve, whose result becomes the current run. While one is under way, that one is returned instead."""
    if (job := active_solve()) is None:
        for unasked in jobs_of(DiagnosisJob):
            if unasked.is_active:
                unasked.stop()
        if revision is None and (run := state.current_run()):
            revision = revision_on_solving_again(run.plan, options)
        job = SolveJob(state.workspace(), scenario, options, revision=revision, homeward=homeward)
        queue().submit(job)
    return job


def last_solve() -> SolveJob | None:
    """The current scenario's latest solve since the server started, over or not."""
    scenario_id = state.scenario_id()
    own = [job for job in jobs_of(SolveJob) if not job.purpose and job.scenario_id == scenario_id]
    return own[-1] if own else None


def active_solve() -> SolveJob | None:
    """The current scenario's solve that is queued or running."""
    job = last_solve()
    return job if job is not None and job.is_active else None


def baseline(run: Run) -> Baseline:
    return Baseline(queue(), state.workspace(), run)


def start_sweep(scenario: Scenario, request: SweepRequest) -> None:
    """Queue a sweep, which the What-if screen then shows."""
    queue().check_room(state.workspace())  # before the sweep is saved
    queue().submit(SweepJob(state.workspace(), scenario, request))


def waiting_message(job: Job) -> str:
    """What to show while a job has not started."""
    return f"All cores are busy. You are number {job.place} in the queue." if job.place else "Starting…"
