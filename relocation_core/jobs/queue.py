"""The queue of background jobs. As many run at once as there are cores, each in a process of its own."""

import logging
import threading
import time
from contextlib import suppress
from typing import Any, Literal

import psutil

from relocation_core.model.errors import InputError
from relocation_core.processes.worker import STOP_GRACE, Worker, WorkerLost
from relocation_core.storage.database import new_id
from relocation_core.storage.store import Workspace

MAX_JOBS_PER_WORKSPACE = 8
SOLVER_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5)
_OVERTIME = 180  # seconds past its limit before a job is taken for hung; a first run also compiles the search
_REMEMBERED = 200  # finished jobs

State = Literal["queued", "running", "done", "failed"]


class Job:
    """Work for one workspace. A subclass says what to do, and saves what comes of it.

    `state` ends as "done", also after a stop, or as "failed" with a sentence in `error`.
    """

    stop_grace = STOP_GRACE

    def __init__(self, workspace: Workspace, time_limit: float) -> None:
        self.id = new_id()
        self.workspace = workspace
        self.time_limit = time_limit
        self.state: State = "queued"
        self.place = 0  # in the queue, from 1; 0 once started
        self.error = ""
        self.pid: int | None = None
        self._stop, self._over = threading.Event(), threading.Event()
        self._started: float | None = None
        self._ended: float | None = None

    @property
    def is_active(self) -> bool:
        return not self._over.is_set()

    @property
    def stopped(self) -> bool:
        """Whether a stop was asked for."""
        return self._stop.is_set()

    @property
    def elapsed(self) -> float:
        """Seconds since it left the queue."""
        return 0.0 if self._started is None else (self._ended or time.monotonic()) - self._started

    def stop(self) -> None:
        """Keep what was found so far, and end. A queued job leaves the queue."""
        self._stop.set()

    def wait(self, timeout: float | None = None) -> bool:
        """True once the job is over and its processes are gone."""
        return self._over.wait(timeout)

    def work(self, worker: Worker, cores: int) -> None:
        raise NotImplementedError

    def call(self, worker: Worker, function: str, *arguments: Any) -> Any:
        return worker.call(
            function, *arguments, on_progress=self.hear, should_stop=self._should_stop, grace=self.stop_grace
        )

    def hear(self, news: Any) -> None:
        """Take in the progress that the call reports."""

    def salvage(self) -> str:
        """Keep what a lost process had found, and say so in a sentence."""
        return "Try again."

    def _should_stop(self) -> bool:
        return self.stopped or self.elapsed > self.time_limit * 1.1 + _OVERTIME

    def run(self, cores: int) -> None:
        self._started, self.state = time.monotonic(), "running"
        try:
            self._work_or_salvage(cores)
        except InputError as error:
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A background job failed")
            self.error = "The work failed unexpectedly (see the server's log). Try again."

    def _work_or_salvage(self, cores: int) -> None:
        try:
            with Worker() as worker:
                self.pid = worker.pid
                with suppress(psutil.Error):  # screens come before solves
                    psutil.Process(worker.pid).nice(SOLVER_PRIORITY)
                self.work(worker, cores)
        except WorkerLost as loss:
            kept = self.salvage()
            self.error = "" if self.stopped else f"The solver's process {loss}. {kept}"

    def finish(self) -> None:
        self._ended, self.place, self.state = time.monotonic(), 0, "failed" if self.error else "done"
        self._over.set()


class JobQueue:
    """First come, first served. A job that starts while others run gets its share of the cores."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._jobs: list[Job] = []
        self._waiting: list[Job] = []
        self._running = 0
        self._turn = threading.Condition()

    def submit(self, *jobs: Job) -> None:
        with self._turn:
            self.check_room(jobs[0].workspace, len(jobs))
            forgotten = [job for job in self._jobs if not job.is_active][:-_REMEMBERED]
            self._jobs = [job for job in self._jobs if job not in forgotten] + list(jobs)
            self._waiting += jobs
            self._renumber()
        for job in jobs:
            threading.Thread(target=self._see_through, args=(job,), daemon=True).start()

    def check_room(self, workspace: Workspace, more: int = 1) -> None:
        """Keep one workspace from filling the queue."""
        if sum(job.is_active and not job.stopped for job in self.jobs(workspace)) + more > MAX_JOBS_PER_WORKSPACE:
            raise InputError(f"A workspace can have {MAX_JOBS_PER_WORKSPACE} jobs at once. Wait for one, or stop one.")

    def jobs(self, workspace: Workspace) -> list[Job]:
        """The workspace's jobs, oldest first."""
        return [job for job in self._jobs if job.workspace.id == workspace.id]

    def _see_through(self, job: Job) -> None:
        with self._turn:
            while not job.stopped and (self._waiting[0] is not job or self._running >= self.cores):
                self._turn.wait(0.1)
            share = max(1, self.cores // (self._running + len(self._waiting)))
            starts = not job.stopped
            self._waiting.remove(job)
            self._running += starts
            job.place = 0
            self._renumber()
        if starts:
            job.run(share)
        with self._turn:
            self._running -= starts
            job.finish()
            self._renumber()

    def _renumber(self) -> None:
        free = self.cores - self._running
        for place, job in enumerate(self._waiting, 1 - free):
            job.place = max(0, place)
        self._turn.notify_all()
