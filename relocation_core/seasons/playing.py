"""Play a season. Each chain's nights come one after another, and the chains take turns on the pool."""

import itertools
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing

import numpy as np

from relocation_core.model.plan import Objective, Plan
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
_USUAL_CHECKS = 3  # chains that are played after the crews'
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
    began, size = time.monotonic(), min(local_cores(workers), len(setup.request.crews))
    with closing(open_pool(setup.system, size, scheduler, should_stop)) as pool:
        return _Player(setup, pool, began, on_progress, should_stop).play()


class _Run:
    """A chain as it grows. Its records have the keys from `first_key` on."""

    def __init__(self, setup: Setup, roster: Roster, first_key: int, aim: Objective) -> None:
        self.setup, self.roster, self.first_key, self.aim = setup, roster, first_key, aim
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
        self._keys = itertools.count(step=len(setup.days))
        self.runs = [self._run((crew,) * 7, setup.system.usual_objective) for crew in setup.request.crews]
        self.checks: list[_Run] | None = [] if setup.system.per_customer is None else None  # None until they are known
        self.due, self.report_at = began + setup.time_limit - min(0.06 * setup.time_limit, 2.0), 0.0
        self.overhead = 0.05  # seconds that a solve takes beyond its limit
        self.turns = self._turns_left()

    def _run(self, roster: Roster, aim: Objective) -> _Run:
        return _Run(self.setup, roster, next(self._keys), aim)

    def play(self) -> Season:
        self._play(self.runs)
        if self.checks is None and not self._is_over():
            self.checks = self._checks()
            self._play(self.checks)
        is_whole = self.checks is not None and not any(run.evening() for run in (*self.runs, *self.checks))
        if not is_whole and time.monotonic() > self.due:
            self.trouble = "The time limit ran out before all was played. Allow more time, or give none."
        return self.season()

    def _checks(self) -> list[_Run]:
        """The roster's chain, and then the `forced` ones if there is a call for them."""
        roster = proposed_roster(self.season(), self.setup.system.per_customer or 0.0)
        rostered, crew = next((run for run in self.runs if run.roster == roster), None), max(roster)
        is_shown = any(night.drivers_used > crew for run in self.runs for night in run.nights)
        sizes = () if is_shown or crew == self.setup.request.crews[-1] else (crew, crew + 1)
        return [rostered or self._run(roster, "value"), *(self._run((size,) * 7, "cost") for size in sizes)]

    def season(self) -> Season:
        setup, count, checks = self.setup, min(len(run.nights) for run in self.runs), self.checks or []
        rostered = checks[0].chain(count) if checks and not checks[0].evening() else None
        forced = () if any(run.evening() for run in checks) else tuple(run.chain(count) for run in checks[1:])
        dates, rentals = (tuple(day.date for day in setup.days), tuple(len(day.trips) // 2 for day in setup.days))
        chains, notes = tuple(run.chain(count) for run in self.runs), (*setup.notes, *filter(None, [self.trouble]))
        played = (dates[:count], len(dates), rentals[:count])
        return Season(setup.request, *played, chains, rostered, notes, forced, self.records)

    def _is_over(self) -> bool:
        return bool(self.trouble) or self.should_stop() or time.monotonic() > self.due

    def _play(self, runs: list[_Run]) -> None:
        running: dict[Future[Plan | None], tuple[_Run, Evening]] = {}
        with ThreadPoolExecutor(self.pool.size) as threads:

            def go_on(run: _Run) -> None:
                while (evening := run.evening()) and not self._is_over():
                    if evening.drivers:
                        running[threads.submit(self._solve, evening, run.aim)] = run, evening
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
        """A plan that Stop has cut short does not count."""
        if plan and not self.should_stop():
            self.records.update([run.play(self.town, evening, plan)])
        elif not self._is_over():
            run.losses += 1
            if run.losses >= _TRIES:
                self.trouble = "The solver's process was lost, so the season ends early. Play it again."

    def _solve(self, evening: Evening, aim: Objective) -> Plan | None:
        if self._is_over():
            return None
        began, usual, seconds = time.monotonic(), self.setup.usual_seconds, self._seconds_each()
        seconds = max(_SHORTEST, min(seconds, usual * (_LONGEST if self.setup.request.time_limit else 1)))
        options = SolveOptions(objective=aim, time_limit=seconds, seed=self.setup.request.seed, workers=1)
        plan = self.pool.solve(evening, options, self._is_over)
        self.overhead += 0.2 * (max(0.0, time.monotonic() - began - seconds) - self.overhead)
        return plan

    def _turns_left(self) -> float:
        """Solves that must come one after another."""
        days = len(self.setup.days)
        stages = [[days - len(run.nights) for run in of if any(run.roster)] for of in (self.runs, self.checks or [])]
        stages += [[days] * _USUAL_CHECKS] * (self.checks is None)
        return sum(max([sum(left) / self.pool.size, *left]) for left in stages)

    def _seconds_each(self) -> float:
        return (self.due - time.monotonic()) / (self._turns_left() + 1) - self.overhead

    def _report(self) -> None:
        if self.on_progress and (began := time.monotonic()) >= self.report_at:
            self.on_progress(self.season(), 1 - self._turns_left() / (self.turns or 1))
            self.report_at = began + max(_REPORT_EVERY, 10 * (time.monotonic() - began))
