"""Play a season. Each chain's nights come one after another, and the chains take turns on the pool."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing

import numpy as np

from relocation_core.model.plan import Plan
from relocation_core.seasons.days import Outcome, Town
from relocation_core.seasons.preparing import Setup
from relocation_core.seasons.request import Evening, evening_before
from relocation_core.seasons.results import Chain, Played, Record, Roster, Season
from relocation_core.seasons.roster import proposed_roster
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import await_compiler
from relocation_core.sweeps.nights import net_changes
from relocation_core.sweeps.running import Pool
from relocation_core.sweeps.sweeping import local_cores, open_pool

_REPORT_EVERY = 1.0  # seconds, or more if reporting would take over a tenth of the time
_SHORTEST, _LONGEST = 0.02, 5  # a solve's seconds, and its multiple of the usual ones
_TRIES = 2  # of a night whose process is lost

Listener = Callable[[Season, float], None]  # with the share that is done


def play_season(
    setup: Setup,
    workers: int | None = None,
    scheduler: str | None = None,
    *,
    on_progress: Listener | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Season:
    """On `workers` local processes, by default one per core, or on the Dask cluster at `scheduler`."""
    if not scheduler:
        await_compiler(should_stop)
    began, size = time.monotonic(), max(1, min(local_cores(workers), len(setup.request.crews) - 1))
    with closing(open_pool(setup.system, size, scheduler, should_stop)) as pool:
        return _Player(setup, pool, began, on_progress, should_stop).play()


class _Run:
    """A chain as it grows. Its records have the keys from `first_key` on."""

    def __init__(self, setup: Setup, roster: Roster, first_key: int) -> None:
        self.setup, self.roster, self.first_key = setup, roster, first_key
        self.nights: list[Played] = []
        self.outcomes: list[Outcome] = []
        self.losses = 0

    def evening(self) -> Evening | None:
        """The next, if there is one."""
        if len(self.nights) == len(self.setup.days):
            return None
        day = self.setup.days[len(self.nights)].date
        stock = self.outcomes[-1].stock if self.outcomes else tuple(s.start for s in self.setup.system.stations)
        return Evening(day, stock, self.roster[evening_before(day).weekday()])

    def play(self, town: Town, evening: Evening, plan: Plan | None) -> tuple[int, Record]:
        """The night as planned, and the day after it."""
        changes, key = net_changes(plan.tours if plan else ()), self.first_key + len(self.nights)
        morning = tuple(cars + changes[s.id] for s, cars in zip(town.system.stations, evening.stock, strict=True))
        self.outcomes.append(outcome := town.play(self.setup.days[len(self.nights)], morning))
        moved, lost = (+changes).total(), int(outcome.no_vehicle.sum() + outcome.no_place.sum())
        used, cost = (plan.drivers_used, plan.total_cost or 0.0) if plan else (0, 0.0)
        self.nights.append(Played(key, used, cost, moved, lost))
        return key, Record(evening, plan, morning)

    def chain(self, nights: int) -> Chain:
        none = np.zeros((2, len(self.setup.system.stations)), dtype=np.int64)
        no_vehicle, no_place = sum((np.array(outcome[1:]) for outcome in self.outcomes[:nights]), none).tolist()
        return Chain(self.roster, tuple(self.nights[:nights]), tuple(no_vehicle), tuple(no_place))


class _Player:
    def __init__(
        self, setup: Setup, pool: Pool, began: float, on_progress: Listener | None, should_stop: Callable[[], bool]
    ) -> None:
        self.setup, self.pool, self.on_progress, self.should_stop = setup, pool, on_progress, should_stop
        self.town, self.records, self.trouble = Town(setup.system), dict[int, Record](), ""
        self.runs = [_Run(setup, (crew,) * 7, n * len(setup.days)) for n, crew in enumerate(setup.request.crews)]
        self.rostered: _Run | None = None
        self.may_roster = setup.system.per_customer is not None
        self.due, self.report_at = began + setup.time_limit - min(0.06 * setup.time_limit, 2.0), 0.0
        self.overhead = 0.05  # seconds that a solve takes beyond its limit

    def play(self) -> Season:
        self._play(self.runs)
        if self.may_roster and not self._is_over():
            roster = proposed_roster(self.season(), self.setup.system.per_customer or 0.0)
            fresh = _Run(self.setup, roster, len(self.runs) * len(self.setup.days))
            self.rostered = next((run for run in self.runs if run.roster == roster), fresh)
            self._play([self.rostered])
        if time.monotonic() > self.due and any(run.evening() for run in (*self.runs, self.rostered or self.runs[0])):
            self.trouble = "The time limit ran out before all was played. Allow more time, or give none."
        return self.season()

    def season(self) -> Season:
        setup, count = self.setup, min(len(run.nights) for run in self.runs)
        rostered = self.rostered.chain(count) if self.rostered and not self.rostered.evening() else None
        dates, rentals = (tuple(day.date for day in setup.days), tuple(len(day.trips) // 2 for day in setup.days))
        chains, notes = tuple(run.chain(count) for run in self.runs), (*setup.notes, *filter(None, [self.trouble]))
        return Season(setup.request, dates[:count], len(dates), rentals[:count], chains, rostered, notes, self.records)

    def _is_over(self) -> bool:
        return bool(self.trouble) or self.should_stop() or time.monotonic() > self.due

    def _play(self, runs: list[_Run]) -> None:
        running: dict[Future[Plan | None], tuple[_Run, Evening]] = {}
        with ThreadPoolExecutor(self.pool.size) as threads:

            def go_on(run: _Run) -> None:
                while (evening := run.evening()) and not self._is_over():
                    if evening.drivers:
                        running[threads.submit(self._solve, evening)] = run, evening
                        return
                    self.records.update([run.play(self.town, evening, None)])

            try:
                for run in reversed(runs):
                    go_on(run)
                while running:
                    for future in wait(running, _REPORT_EVERY, FIRST_COMPLETED).done:
                        run, evening = running.pop(future)
                        self._take(run, evening, future.result())
                        go_on(run)
                    self._report()
            except BaseException:
                self.due = 0.0  # which ends the solves that the threads wait for
                raise

    def _take(self, run: _Run, evening: Evening, plan: Plan | None) -> None:
        """A plan that Stop has cut short would flatter nobody."""
        if plan and not self.should_stop():
            self.records.update([run.play(self.town, evening, plan)])
        elif not self._is_over():
            run.losses += 1
            if run.losses >= _TRIES:
                self.trouble = "The solver's process was lost, so the season ends early. Play it again."

    def _solve(self, evening: Evening) -> Plan | None:
        if self._is_over():
            return None
        began, usual, seconds = time.monotonic(), self.setup.usual_seconds, self._seconds_each()
        seconds = max(_SHORTEST, min(seconds, usual * (_LONGEST if self.setup.request.time_limit else 1)))
        aim, seed = self.setup.system.usual_objective, self.setup.request.seed
        options = SolveOptions(objective=aim, time_limit=seconds, seed=seed, workers=1)
        plan = self.pool.solve(evening, options, self._is_over)
        self.overhead += 0.2 * (max(0.0, time.monotonic() - began - seconds) - self.overhead)
        return plan

    def _turns_left(self) -> float:
        """Solves that must come one after another."""
        days, left = len(self.setup.days), [len(self.setup.days) - len(run.nights) for run in self.runs[1:]]
        rostered = days - len(self.rostered.nights) if self.rostered else days * self.may_roster
        return max([sum(left) / self.pool.size, *left]) + rostered

    def _seconds_each(self) -> float:
        return (self.due - time.monotonic()) / (self._turns_left() + 1) - self.overhead

    def _report(self) -> None:
        if self.on_progress and (began := time.monotonic()) >= self.report_at:
            turns = len(self.setup.days) * (max(1, (len(self.runs) - 1) / self.pool.size) + self.may_roster)
            self.on_progress(self.season(), 1 - self._turns_left() / turns)
            self.report_at = began + max(_REPORT_EVERY, 10 * (time.monotonic() - began))
