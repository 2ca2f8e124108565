"""A solve as a background job. Its best plan is saved as it goes, so that even a killed server loses little."""

import copy
import dataclasses
import math
from collections.abc import Callable

from relocation_core.jobs.queue import Job
from relocation_core.model.plan import Plan
from relocation_core.processes.worker import Worker
from relocation_core.replanning.orders import Order
from relocation_core.solvers.options import Progress
from relocation_core.storage.store import Workspace

_SAVE_EVERY = 3.0  # seconds
_CUT_SHORT = "The solve was cut short. This is the best plan that it had found."


class SolveJob(Job):
    """`history` holds the progress without plans; `best` is the best plan so far. The run gets the job's id.

    A night that waits for the plan has given it its `key`. Any other solve `is_aside`, such as one to compare with.
    """

    def __init__(self, workspace: Workspace, night: str, order: Order, key: str | None = None) -> None:
        super().__init__(workspace, order.options.time_limit)
        self.id, self.night, self.is_aside = key or self.id, night, key is None
        self.scenario = copy.copy(order.scenario)  # without its cached matrices, since a job is remembered
        self.order, self.options = dataclasses.replace(order, scenario=self.scenario), order.options
        self.history: tuple[Progress, ...] = ()
        self.best: Plan | None = None
        self._saved: Plan | None = None
        self._saved_at = -math.inf

    def work(self, worker: Worker, cores: int) -> None:
        options = dataclasses.replace(self.options, workers=min(self.options.workers or cores, cores))
        task = f"{__package__}.tasks:solve_reporting_changes"
        self._save(self.call(worker, task, dataclasses.replace(self.order, options=options)))

    def run_here(
        self, on_progress: Callable[[Progress], None] | None = None, should_stop: Callable[[], bool] | None = None
    ) -> Plan:
        """In this process, for a caller who has no queue."""
        from relocation_core.replanning.solving import carry_out  # slow to import

        self._save(plan := carry_out(self.order, on_progress=on_progress, should_stop=should_stop))
        return plan

    def hear(self, news: Progress) -> None:
        self.best = news.plan or self.best
        last_two = {(step.stage, step.value, step.bound) for step in self.history[-2:]}
        unchanged = len(self.history) > 1 and last_two == {(news.stage, news.value, news.bound)}
        self.history = (*(self.history[:-1] if unchanged else self.history), dataclasses.replace(news, plan=None))
        if self.best is not None and self.best is not self._saved and self.elapsed > self._saved_at + _SAVE_EVERY:
            self._save(self._cut_short(self.best))
            self._saved, self._saved_at = self.best, self.elapsed

    def salvage(self) -> str:
        if self.best is None:
            return "It had found no plan yet. Solve again."
        self._save(self._cut_short(self.best))
        return "The best plan found until then is kept."

    def _cut_short(self, plan: Plan) -> Plan:
        return self.order.marked(plan).replace(
            notes=(*plan.notes, _CUT_SHORT),
            method=self.options.method,
            seconds=self.elapsed,
            fingerprint=self.scenario.fingerprint,
            format_version=self.scenario.format_version,
        )

    def _save(self, plan: Plan) -> None:
        self.workspace.save_run(self.night, self.scenario, plan, self.id)
