"""Run a sweep: keep every core on the most useful solve until all is answered, time is up, or Stop is pressed."""

import bisect
import itertools
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol

from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import counted
from relocation_core.solvers.options import ProofOptions, SolveOptions
from relocation_core.sweeps.agenda import Agenda, Goal, starting_plan
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import Setting, SweepRequest, Variant
from relocation_core.sweeps.results import Sweep

_REPORT_EVERY = 0.5  # seconds
_TRIES = 2  # of a goal whose process is lost


class Pool(Protocol):
    """Solves one scenario under other settings, `size` at a time, from as many threads."""

    size: int

    def solve(self, setting: Variant, options: SolveOptions, should_stop: Callable[[], bool]) -> Plan | None:
        """None if the process was lost."""


def run_sweep(
    scenario: Scenario,
    request: SweepRequest,
    pool: Pool,
    *,
    started: float | None = None,
    on_progress: Callable[[Sweep], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Sweep:
    """The time limit counts from `started`, a reading of `time.monotonic`; by default from now."""
    run = _Sweeper(
        scenario, request, pool, time.monotonic() if started is None else started, should_stop or (lambda: False)
    )
    running: dict[Future[Plan | None], Goal] = {}
    with ThreadPoolExecutor(pool.size) as threads:

        def fill(sweep: Sweep) -> None:
            while len(running) < pool.size and (task := run.next_task(sweep, list(running.values()))):
                running[threads.submit(pool.solve, task[0].setting, task[1], run.is_over)] = task[0]

        try:
            fill(run.sweep())
            run.rule_out()
            reported = -_REPORT_EVERY
            while running:
                if on_progress and run.elapsed > reported + _REPORT_EVERY:
                    on_progress(run.sweep())
                    reported = run.elapsed
                if done := wait(running, _REPORT_EVERY, FIRST_COMPLETED).done:
                    for future in done:
                        run.take(running.pop(future), future.result())
                    fill(sweep := run.sweep())
                    if not run.agenda.weights(sweep):
                        run.over.set()
            return run.sweep()
        finally:
            run.over.set()


class _Sweeper:
    def __init__(
        self, scenario: Scenario, request: SweepRequest, pool: Pool, started: float, should_stop: Callable[[], bool]
    ) -> None:
        self.scenario, self.request, self.cores = scenario, request, pool.size
        self.started, self.should_stop, self.over = started, should_stop, threading.Event()
        self.ledger = Ledger(scenario, request)
        shortest = 0.1 + len(scenario.stations) / 500
        self.agenda = Agenda(shortest, longest=max(shortest, request.time_limit / 4))
        self.seeds = itertools.count(request.seed)
        self.losses: Counter[Goal] = Counter()
        self.ends: dict[Goal, float] = {}
        # Gathering and writing the last results must fit into the limit too.
        self.limit = request.time_limit - min(request.time_limit * 0.06, 2.0)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def is_over(self) -> bool:
        return self.over.is_set() or self.should_stop() or self.elapsed >= self.limit

    def sweep(self) -> Sweep:
        lost = self.losses.total()
        note = f"{counted(lost, 'solve')} ended with a lost solver process. All other results are kept."
        return self.ledger.sweep(self.elapsed, (note,) if lost else ())

    def rule_out(self) -> None:
        """Find, on each stretch, the largest crew that the quick tests reject. They get a fifth of the time."""
        deadline = self.elapsed + self.limit / 5
        for stretch in reversed(self.sweep().stretches()):
            if self.should_stop() or self.elapsed > deadline:
                return
            bisect.bisect_left([point.setting for point in stretch], True, key=self._passes)

    def _passes(self, setting: Setting) -> bool:
        from relocation_core.solvers.bounds.obstacles import (
            find_obstacle,  # brings in SciPy, which screens can do without
        )

        if obstacle := find_obstacle(setting.applied_to(self.scenario)):
            self.ledger.add_proof(setting, obstacle.message)
        return obstacle is None

    def next_task(self, sweep: Sweep, running: list[Goal]) -> tuple[Goal, SolveOptions] | None:
        left = self.limit - self.elapsed
        if self.is_over() or (self.ends and left < self.agenda.shortest / 2):
            return None
        promised = sum(max(0.0, self.ends[goal] - self.elapsed) for goal in running)
        if (chosen := self.agenda.next(sweep, running, left * self.cores - promised)) is None:
            return None
        goal, seconds = chosen[0], max(1e-3, min(chosen[1], left))
        self.ends[goal] = self.elapsed + seconds
        return goal, (ProofOptions if goal.aim == "proof" else SolveOptions)(
            objective=self.scenario.price_objective if goal.aim in ("best", "proof") else goal.aim,
            time_limit=seconds,
            seed=next(self.seeds),
            workers=1,
            start=starting_plan(sweep, goal),
        )

    def take(self, goal: Goal, plan: Plan | None) -> None:
        if plan is not None:
            self.agenda.note(goal, self.ledger.add(goal.setting, plan))
        elif not self.is_over():
            self.losses[goal] += 1
            if self.losses[goal] >= _TRIES:
                self.agenda.drop(goal)
