"""All methods on one scenario, with the same time and one core each."""

from collections.abc import Iterable, Sequence

from relocation_core.jobs.queue import JobQueue
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.scenario import Scenario
from relocation_core.replanning.orders import Order
from relocation_core.solvers.options import METHODS, SolveOptions
from relocation_core.storage.store import Workspace

_LOOKED_THROUGH = 30  # runs, each of which has to be read


def start_race(queue: JobQueue, workspace: Workspace, night: str, scenario: Scenario, seconds: float) -> None:
    aim = scenario.usual_objective
    options = [SolveOptions(method=method, objective=aim, time_limit=seconds, workers=1) for method in METHODS]
    race = [SolveJob(workspace, night, Order(scenario, each)) for each in options]
    queue.submit(*race)
    workspace.prefer(race={"fingerprint": scenario.fingerprint, "runs": {job.options.method: job.id for job in race}})


def race_runs(workspace: Workspace, scenario: Scenario) -> dict[str, str]:
    """The ids of the last race's runs by method, if it was on this scenario."""
    last = workspace.preferences().get("race", {})
    return dict(last["runs"]) if last.get("fingerprint") == scenario.fingerprint else {}


def latest_runs(
    workspace: Workspace, night: str, scenario: Scenario, keys: Sequence[str], methods: Sequence[str]
) -> list[str]:
    """Of the `keys`, newest first, each method's latest run on the night as it is. None unless all have one."""
    found: dict[str, str] = {}
    for key in keys[:_LOOKED_THROUGH]:
        if workspace.columns("runs", key, "night")[0] == night and not found.keys() >= set(methods):
            plan = workspace.run(key).plan
            if plan.fingerprint == scenario.fingerprint:
                found.setdefault(plan.method, key)
    return [found[method] for method in methods] if found.keys() >= set(methods) else []


def stop_race(workspace: Workspace, jobs: Iterable[SolveJob]) -> None:
    workspace.prefer(race=workspace.preferences().get("race", {}) | {"stopped": True})
    for job in jobs:
        job.stop()


def was_stopped(workspace: Workspace) -> bool:
    return bool(workspace.preferences().get("race", {}).get("stopped"))
