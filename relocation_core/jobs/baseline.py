"""A run's baseline: the same cars moved one at a time (L = 1), which shows what convoys save."""

from contextlib import suppress

from relocation_core.analysis import impact
from relocation_core.jobs.queue import JobQueue
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Scenario
from relocation_core.replanning.orders import Order
from relocation_core.storage.store import Run, Workspace

_REMEMBERED = 30


class Baseline:
    """As it stands now: `job` is its latest solve since the server started, and `solved` the run that was saved.

    `misfit` says why it was solved without the horizon, if it was.
    """

    def __init__(self, queue: JobQueue, workspace: Workspace, run: Run) -> None:
        self._queue, self._workspace, self._run = queue, workspace, run
        record = workspace.preferences().get("baselines", {}).get(run.id, {"run": "", "misfit": ""})
        matching = (job for job in queue.jobs(workspace) if isinstance(job, SolveJob) and job.id == record["run"])
        self.job, self.misfit = next(matching, None), record["misfit"]
        self.is_running = self.job is not None and self.job.is_active  # read first, since a job saves before it ends
        self.solved: Run | None = None
        with suppress(InputError):  # not saved yet, or deleted since
            self.solved = workspace.run(record["run"])

    @property
    def saving(self) -> float | None:
        """The share of the distance saved. None without a complete plan to compare with."""
        if self.solved is None or not self.solved.plan.is_complete:
            return None
        return max(0, impact.saving(self._run.plan, self.solved.plan))

    @property
    def remarks(self) -> list[str]:
        """The saving in plain sentences, once it has been worked out."""
        if self.solved is None or self.saving is None:
            return []
        limits = "the horizon and the closed hours" if self._run.scenario.closures else "the horizon"
        lifted = [f"{self.misfit} The comparison therefore lifts {limits}."] if self.misfit else []
        return [impact.saving_sentence(self._run.scenario, self._run.plan, self.solved.plan), *lifted]

    @property
    def failure(self) -> str:
        """Why a solve gave no saving; empty if none was tried."""
        if self.job and self.job.error:
            return self.job.error
        none = f"There is no complete plan for single {self._run.scenario.vehicles} to compare with."
        return f"{none} {self.solved.plan.reason}" if self.solved else ""

    def start(self) -> None:
        single = impact.one_at_a_time(self._run.scenario, self._run.plan)
        self._solve(single, impact.cannot_fit(single))

    def retry_without_horizon(self) -> bool:
        """Solve again if a solve ran its course and found nothing within the horizon. Returns whether it does."""
        job, solved = self.job, self.solved
        if job is None or self.is_running or job.stopped or job.error:
            return False
        if solved is None or solved.plan.is_complete or not impact.has_deadline(solved.scenario):
            return False
        self._solve(solved.scenario, impact.not_fitted(solved.scenario, solved.plan))
        return True

    def _solve(self, single: Scenario, misfit: str) -> None:
        if self.is_running:
            return
        scenario = impact.without_deadline(single) if misfit else single
        self.job = SolveJob(self._workspace, self._run.night, Order(scenario, impact.baseline_options(self._run.plan)))
        self._queue.submit(self.job)
        records = self._workspace.preferences().get("baselines", {})
        others = [item for item in records.items() if item[0] != self._run.id][-_REMEMBERED:]
        self._workspace.prefer(baselines=dict(others) | {self._run.id: {"run": self.job.id, "misfit": misfit}})
