"""A solve as a background job. Its best plan is saved as it goes, so that even a killed server loses little."""

import copy
import dataclasses
import math

from relocation_core.jobs.queue import Job
from relocation_core.model.plan import Plan, Revision
from relocation_core.model.scenario import Scenario
from relocation_core.processes.worker import Worker
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.storage.store import Workspace

_SAVE_EVERY = 3.0  # seconds
_CUT_SHORT = "The solve was cut short. This is the best plan that it had found."


class SolveJob(Job):
    """`history` holds the progress without plans; `best` is the best plan so far. The run gets the job's id.

    The result becomes its scenario's current run, unless it serves a side `purpose`, such as a comparison.
    Each plan that is saved gets the `revision`. Should no plan from the options' start keep the rules, the solve begins
    again from `homeward`, as in `replanning`.
    """

    def __init__(
        self,
        workspace: Workspace,
        scenario: Scenario,
        options: SolveOptions,
        *,
        purpose: str = "",
        revision: Revision | None = None,
        homeward: Plan | None = None,
    ) -> None:
        super().__init__(workspace, options.time_limit)
        self.scenario = copy.copy(scenario)  # without its cached matrices, since a job is remembered
        self.options, self.purpose = options, purpose
        self.revision, self.homeward = revision, homeward
        self.scenario_id = workspace.scenario_id()
        self.history: tuple[Progress, ...] = ()
        self.best: Plan | None = None
        self.run_id: str | None = None
        self._saved: Plan | None = None
        self._saved_at = -math.inf

    def work(self, worker: Worker, cores: int) -> None:
        options = dataclasses.replace(self.options, workers=min(self.options.workers or cores, cores))
        task = f"{__package__}.tasks:solve_reporting_changes"
        self.best = self.call(worker, task, self.scenario, options, self.homeward)
        self._save(self.best, final=True)

    def hear(self, news: Progress) -> None:
        self.best = news.plan or self.best
        last_two = {(step.stage, step.value, step.bound) for step in self.history[-2:]}
        unchanged = len(self.history) > 1 and last_two == {(news.stage, news.value, news.bound)}
        self.history = (*(self.history[:-1] if unchanged else self.history), dataclasses.replace(news, plan=None))
        if self.best is not None and self.best is not self._saved and self.elapsed > self._saved_at + _SAVE_EVERY:
            self._save(self._cut_short(self.best), final=False)
            self._saved, self._saved_at = self.best, self.elapsed

    def salvage(self) -> str:
        if self.best is None:
            return "It had found no plan yet. Solve again."
        self._save(self._cut_short(self.best), final=True)
        return "The best plan found until then is kept."

    def _cut_short(self, plan: Plan) -> Plan:
        return plan.replace(
            notes=(*plan.notes, _CUT_SHORT),
            method=self.options.method,
            seconds=self.elapsed,
            fingerprint=self.scenario.fingerprint,
            format_version=self.scenario.format_version,
        )

    def _save(self, plan: Plan, *, final: bool) -> None:
        plan = plan.replace(revision=self.revision)
        self.workspace.save_run(
            self.scenario, plan, key=self.id, of=self.scenario_id, current=final and not self.purpose
        )
        if final:
            self.run_id = self.id
