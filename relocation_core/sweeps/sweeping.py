"""The way in to sweeps, and the local processes that solve their points."""

import queue
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

from relocation_core.jobs import settings
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.values import is_count, shown
from relocation_core.processes.worker import Worker, WorkerLost
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import LONGEST_COMPILE, await_compiler, is_compiled
from relocation_core.sweeps.cluster import ClusterPool
from relocation_core.sweeps.request import SweepRequest, Variant
from relocation_core.sweeps.results import Sweep
from relocation_core.sweeps.running import run_sweep

_PATIENCE = 60  # seconds, for a process to start and load the compiled search
_MOST_FOR_START = 0.4  # of the time limit. What a start takes beyond it is not counted, nor is a first compiling.


def sweep(
    scenario: Scenario,
    request: SweepRequest,
    workers: int | None = None,
    scheduler: str | None = None,
    *,
    on_progress: Callable[[Sweep], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Sweep:
    """Sweep on `workers` local processes (by default one per core), or on the Dask cluster at `scheduler`."""
    began, stop = time.monotonic(), should_stop or (lambda: False)
    size = min(local_cores(workers), 3 * len(request.settings))
    charged = request.time_limit * _MOST_FOR_START if scheduler or is_compiled() else 0
    with closing(open_pool(scenario, size, scheduler, stop)) as pool:
        started = max(began, time.monotonic() - charged)
        return run_sweep(scenario, request, pool, started=started, on_progress=on_progress, should_stop=stop)


def local_cores(workers: int | None) -> int:
    if workers is not None and not is_count(workers, 1, 1024):
        raise InputError(f"The number of workers is {shown(workers)}. Use a whole number from 1 to 1,024.")
    return workers or settings.cores()


def open_pool(
    scenario: Scenario, size: int, scheduler: str | None, stop: Callable[[], bool]
) -> "ClusterPool | LocalPool":
    return ClusterPool(scenario, scheduler, stop) if scheduler else LocalPool(scenario, size, stop)


class LocalPool:
    """Processes that keep the scenario and the compiled search loaded. One that is lost is replaced."""

    def __init__(self, scenario: Scenario, size: int, should_stop: Callable[[], bool]) -> None:
        self.scenario, self.size = scenario, size
        self._all: list[Worker] = []
        self._idle: queue.SimpleQueue[Worker | None] = queue.SimpleQueue()
        await_compiler(should_stop)
        with ThreadPoolExecutor(size) as threads:
            for worker in threads.map(self._start, [should_stop] * size):
                self._idle.put(worker)

    def solve(self, setting: Variant, options: SolveOptions, should_stop: Callable[[], bool]) -> Plan | None:
        if worker := self._idle.get() or self._start(should_stop):
            try:
                plan = worker.call(f"{__package__}.tasks:solve_kept", setting, options, should_stop=should_stop)
            except WorkerLost:
                worker.close()
                worker = plan = None
            finally:
                self._idle.put(worker)
            return plan
        self._idle.put(None)
        return None

    def close(self) -> None:
        for worker in self._all:
            worker.close()

    def _start(self, should_stop: Callable[[], bool]) -> Worker | None:
        self._all.append(worker := Worker())
        deadline = time.monotonic() + (_PATIENCE if is_compiled() else LONGEST_COMPILE)
        with suppress(WorkerLost):
            keep = f"{__package__}.tasks:keep"
            worker.call(keep, self.scenario, should_stop=lambda: should_stop() or time.monotonic() > deadline)
            return worker
        worker.close()
        return None
