"""For a scenario with no complete plan: of each kind of change, the smallest for which a plan was really found."""

import bisect
import math
import time
from collections.abc import Callable

from relocation_core.diagnosis.fixes import Change, Fix, changed, changes_for, suggested_time_limit
from relocation_core.model import limits
from relocation_core.model.plan import INSTANT, Objective, Plan
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.solvers.bounds.obstacles import find_obstacle
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.solvers.runtime.warmup import load_kernels
from relocation_core.solvers.solving import solve
from relocation_core.sweeps.nights import held_to, last_underway, seated

_MOST_OVERTIME = 24 * 60  # minutes
_MOST_TOLERANCE = 50  # percent


def find_fixes(
    scenario: Scenario,
    start: Plan | None = None,
    time_limit: float | None = None,
    *,
    on_progress: Callable[[list[Fix]], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> list[Fix]:
    """At most one fix of each kind, the smallest in proportion first. `start` is a partial plan.

    If that is a revision, each fix's plan changes as few of its tours as is worthwhile.
    """
    load_kernels()  # or loading it would use up the first short solve
    changes = changes_for(scenario)
    seconds = (time_limit or suggested_time_limit(scenario)) / len(changes)
    search = _FixFinder(scenario, start, seconds, should_stop or (lambda: False))
    fixes: list[Fix] = []
    for change in changes:
        if not search.should_stop() and (fix := search.least(change)):
            if fix.change == "nothing":
                return [fix]
            fixes = sorted([*fixes, fix], key=lambda each: each.size(scenario))
            if on_progress:
                on_progress(fixes)
    return fixes


class _FixFinder:
    """Each search gets `seconds`."""

    def __init__(self, scenario: Scenario, start: Plan | None, seconds: float, should_stop: Callable[[], bool]) -> None:
        self.scenario, self.start, self.seconds, self.should_stop = scenario, start, seconds, should_stop
        self.is_revising = start is not None and start.revision is not None

    def least(self, change: Change) -> Fix | None:
        return self._least_horizon() if change == "horizon" else self._bisect(change, self._amounts(change))

    def _least_horizon(self) -> Fix | None:
        if find_obstacle(endless := self.scenario.replace(horizon=None)):
            return None
        soonest = self._solve(endless, self.seconds * 0.8, self.start, "makespan")
        if not soonest.is_complete:
            return None
        if self.scenario.horizon is None or soonest.finish <= self.scenario.horizon + INSTANT / 2:
            return self._fix("nothing", 0, soonest, is_least=False)
        horizon = math.ceil(soonest.finish - INSTANT / 2)
        return self._fix("horizon", horizon, soonest, is_least=(soonest.finish_bound or 0) > horizon - 1 + INSTANT)

    def _amounts(self, change: Change) -> range:
        """From the one that changes nothing. Each gives a valid scenario, and keeps every plan of the one before."""
        scenario, on_duty = self.scenario, self.scenario.drivers
        if change == "drivers":
            most = min(limits.MAX_DRIVERS, max(on_duty, len(scenario.crew)) + max(1, scenario.cars_to_move))
            underway = (n for n in range(on_duty + 1, len(scenario.crew) + 1) if last_underway(scenario, n) == n)
            return range(on_duty, next(underway, most + 1))
        if change == "convoy_capacity":
            sizes = [scenario.convoy_capacity, *(driver.convoy_capacity for driver in scenario.on_duty)]
            return range(min(limits.MAX_CONVOY - max(sizes), max(0, scenario.cars_to_move - min(sizes))) + 1)
        if change == "shifts":
            ends = [scenario.horizon or 0, *(member.until or 0 for member in scenario.crew)]
            return range(min(_MOST_OVERTIME, int(limits.MAX_MAGNITUDE - max(ends))) + 1)
        return range(_MOST_TOLERANCE + 1)

    def _bisect(self, change: Change, amounts: range) -> Fix | None:
        """Between what the quick tests reject and what a generous first plan uses."""

        def after(amount: int) -> Scenario:
            return changed(self.scenario, change, amount).as_scenario()

        def needs(plan: Plan) -> int:
            return max(amounts[0], _amount_needed(self.scenario, change, plan))

        deadline, values = time.monotonic() + self.seconds * 0.8, amounts[1:]
        rejected = bisect.bisect_left(values, True, key=lambda amount: not find_obstacle(after(amount)))
        if rejected == len(values):
            return None
        low = values[rejected]
        ruled_out = low - 1 if rejected or self._is_impossible() else -1
        best = self._solve(
            after(min(values[-1], 3 * low + 3) if change == "drivers" else values[-1]), self.seconds / 2, self.start
        )
        if not best.is_complete:
            return None
        while low < (high := needs(best)) and not self.should_stop():
            middle, probes = (low + high - 1) // 2, (high - low).bit_length()
            plan = self._solve(after(middle), max(deadline - time.monotonic(), self.seconds / 10) / probes, best)
            if plan.is_complete:
                best = plan
            else:
                low, ruled_out = middle + 1, middle if plan.status == "infeasible" else ruled_out
        if (amount := needs(best)) == amounts[0]:
            return self._fix("nothing", 0, best, is_least=False)
        return self._fix(change, amount, best, is_least=ruled_out == amount - 1)

    def _is_impossible(self) -> bool:
        return (self.start is not None and self.start.status == "infeasible") or bool(find_obstacle(self.scenario))

    def _fix(self, change: Change, amount: int, plan: Plan, *, is_least: bool) -> Fix | None:
        """Improve the plan under its own scenario, which also replays it there."""
        scenario = changed(self.scenario, change, amount).as_scenario()
        start = plan.replace(tours=seated(scenario, plan.tours, scenario.drivers))
        polished = self._solve(scenario, self.seconds * 0.2, start, until_complete=False)
        return Fix(change, amount, polished, is_least) if polished.is_complete else None

    def _solve(
        self,
        scenario: Scenario,
        seconds: float,
        start: Plan | None,
        objective: Objective | None = None,
        *,
        until_complete: bool = True,
    ) -> Plan:
        enough = False

        def watch(progress: Progress) -> None:
            nonlocal enough
            enough = until_complete and objective != "makespan" and progress.value is not None

        aim = objective or scenario.price_objective
        steady = self.is_revising and not until_complete
        options = SolveOptions(time_limit=max(seconds, 0.01), objective=aim, workers=1, start=start, steady=steady)
        return solve(scenario, options, on_progress=watch, should_stop=lambda: enough or self.should_stop())


def _amount_needed(scenario: Draft, change: Change, plan: Plan) -> int:
    """The least change under which a complete plan, found under a larger one, still holds."""
    if change == "drivers":
        tours = seated(scenario, plan.tours, max((tour.driver for tour in plan.tours), default=0))
        return max((tour.driver for tour in tours), default=0)
    driven = [(scenario.driver(tour.driver), tour) for tour in plan.tours]
    if change == "convoy_capacity":
        return max((move.load - driver.convoy_capacity for driver, tour in driven for move in tour.moves), default=0)
    if change == "shifts":
        return math.ceil(max([0, *(tour.finish - driver.until - INSTANT / 2 for driver, tour in driven)]))
    percents = range(_MOST_TOLERANCE + 1)
    return bisect.bisect_left(percents, True, key=lambda p: held_to(changed(scenario, change, p), plan).is_complete)
