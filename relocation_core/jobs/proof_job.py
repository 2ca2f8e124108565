"""More time for the proof of a saved plan. Its tours stay as they are."""

from relocation_core.jobs.queue import Job
from relocation_core.model.limits import MAX_TIME_LIMIT
from relocation_core.model.plan import OPTIMAL_GAP, Plan
from relocation_core.processes.worker import Worker
from relocation_core.replanning.orders import Order
from relocation_core.solvers.options import ProofOptions
from relocation_core.storage.store import Run, Workspace

_LEAST_SECONDS, _GROWTH = 30, 2
_BOUNDS = ("lower_bound", "finish_bound", "cost_bound", "net_bound")


def proof_seconds(plan: Plan) -> int:
    """Longer than all the time that the plan has had, or nothing new would be proved."""
    return min(max(_LEAST_SECONDS, 10 * round(_GROWTH * plan.seconds / 10)), MAX_TIME_LIMIT)


class ProofJob(Job):
    def __init__(self, workspace: Workspace, run: Run) -> None:
        super().__init__(workspace, proof_seconds(run.plan))
        self.run_id = run.id

    def work(self, worker: Worker, cores: int) -> None:
        run = self.workspace.run(self.run_id)
        options = ProofOptions(objective=run.plan.objective, time_limit=self.time_limit, workers=cores, start=run.plan)
        proved = self.call(worker, f"{__package__}.tasks:solve_reporting_changes", Order(run.scenario, options))
        with self.workspace.store.database.change():
            if self.workspace.has("runs", run.id):
                self.workspace.save_run(run.night, run.scenario, _with_bounds_of(run.plan, proved), run.id)


def _with_bounds_of(plan: Plan, proved: Plan) -> Plan:
    """Both are complete plans for one scenario, so the bounds of either hold for both."""
    known = {key: [b for each in (plan, proved) if (b := getattr(each, key)) is not None] for key in _BOUNDS}
    plan = plan.replace(**{key: max(bounds, default=None) for key, bounds in known.items()})
    is_best = plan.gap is not None and plan.gap <= OPTIMAL_GAP
    return plan.replace(status="optimal" if is_best else plan.status, seconds=round(plan.seconds + proved.seconds, 3))
