"""The screens' side of background jobs. They belong to the workspace, so a reload finds them again."""

from typing import TypeVar

from pages.widgets.common import state
from relocation_core.jobs.baseline import Baseline
from relocation_core.jobs.queue import Job
from relocation_core.storage.store import Run

J = TypeVar("J", bound=Job)


def jobs_of(kind: type[J]) -> list[J]:
    """This workspace's recent jobs of one kind, oldest first."""
    return [job for job in state.queue().jobs(state.workspace()) if isinstance(job, kind)]


def baseline(run: Run) -> Baseline:
    return Baseline(state.queue(), state.workspace(), run)


def waiting_message(job: Job) -> str:
    """What to show while a job has not started."""
    return f"All cores are busy. You are number {job.place} in the queue." if job.place else "Starting…"
