"""A sweep as a background job. Its process saves results as they arrive, and screens read them from the store."""

import copy
from collections.abc import Callable
from pathlib import Path

from relocation_core.jobs import settings
from relocation_core.jobs.queue import Job
from relocation_core.model.scenario import Scenario
from relocation_core.processes.worker import STOP_GRACE, Worker
from relocation_core.storage.store import Store, Workspace
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import SweepRequest
from relocation_core.sweeps.results import Sweep
from relocation_core.sweeps.saved import add_sweep, update_sweep
from relocation_core.sweeps.sweeping import sweep


class SweepJob(Job):
    """The saved sweep has the job's id. `progress` is the share of the time limit that is used up."""

    stop_grace = 2 * STOP_GRACE  # its own workers get theirs first

    def __init__(self, workspace: Workspace, night: str, scenario: Scenario, request: SweepRequest) -> None:
        super().__init__(workspace, request.time_limit)
        self.night, self.scenario, self.request, self.progress = night, copy.copy(scenario), request, 0.0
        add_sweep(workspace, night, self.id, scenario, Ledger(scenario, request).sweep())

    def work(self, worker: Worker, cores: int) -> None:
        place = (self.workspace.store.folder, self.id)
        self.call(worker, f"{__name__}:_sweep_and_save", *place, self.scenario, self.request, cores)

    def hear(self, news: float) -> None:
        self.progress = min(1.0, news / self.time_limit)

    def salvage(self) -> str:
        return "The results until then are kept."


def _sweep_and_save(
    folder: Path,
    key: str,
    scenario: Scenario,
    request: SweepRequest,
    cores: int,
    *,
    on_progress: Callable[[float], None],
    should_stop: Callable[[], bool],
) -> None:
    database, saved = Store(folder).database, None

    def save(results: Sweep) -> None:
        nonlocal saved
        if results.points != saved:
            update_sweep(database, key, scenario, results, finished=False)
            saved = results.points
        on_progress(results.elapsed)

    results = sweep(scenario, request, cores, settings.scheduler(), on_progress=save, should_stop=should_stop)
    update_sweep(database, key, scenario, results, finished=not should_stop())
