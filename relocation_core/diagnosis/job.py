"""The search for a change that makes a scenario possible, as a background job."""

import copy

from relocation_core.diagnosis.fixes import Fix, suggested_time_limit
from relocation_core.jobs.queue import Job
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.processes.worker import Worker
from relocation_core.storage.store import Workspace


class DiagnosisJob(Job):
    """`fixes` grows while it runs."""

    stop_grace = 0.0  # what it has found is reported already

    def __init__(self, workspace: Workspace, scenario: Scenario, start: Plan | None) -> None:
        super().__init__(workspace, suggested_time_limit(scenario))
        self.scenario, self.start = copy.copy(scenario), start
        self.fixes: list[Fix] = []

    def work(self, worker: Worker, cores: int) -> None:
        self.fixes = self.call(worker, "relocation_core.diagnosis.finding:find_fixes", self.scenario, self.start)

    def hear(self, news: list[Fix]) -> None:
        self.fixes = news
