"""For a scenario with no complete plan: the smallest change of k, T or L for which a plan was really found."""

import bisect
import math
import time
from collections.abc import Callable
from typing import Literal

from relocation_core.diagnosis.fixes import Change, Fix, suggested_time_limit
from relocation_core.model import limits
from relocation_core.model.plan import INSTANT, Objective, Plan
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.bounds.obstacles import find_obstacle
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.solvers.runtime.warmup import load_kernels
from relocation_core.solvers.solving import solve
from relocation_core.sweeps.request import Found, Setting


def find_fixes(
    scenario: Scenario,
    start: Plan | None = None,
    time_limit: float | None = None,
    *,
    on_progress: Callable[[list[Fix]], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> list[Fix]:
    """At most one fix for each of k, T and L, the smallest in proportion first. `start` is a partial plan."""
    load_kernels()  # or loading it would use up the first short solve
    seconds = (time_limit or suggested_time_limit(scenario)) / 3
    search = _FixFinder(scenario, start, seconds, should_stop or (lambda: False))
    fixes: list[Fix] = []
    for attempt in (search.more_time, search.more_drivers, search.longer_convoys):
        if not search.should_stop() and (fix := attempt()):
            if fix.change == "nothing":
                return [fix]
            fixes = sorted([*fixes, fix], key=lambda each: each.size(scenario))
            if on_progress:
                on_progress(fixes)
    return fixes


class _FixFinder:
    """Each of the three searches gets `seconds`."""

    def __init__(self, scenario: Scenario, start: Plan | None, seconds: float, should_stop: Callable[[], bool]) -> None:
        self.scenario, self.start, self.seconds, self.should_stop = scenario, start, seconds, should_stop
        self.own = Setting.of(scenario)

    def more_time(self) -> Fix | None:
        soonest = self._solve(self.own._replace(horizon=None), self.seconds * 0.8, self.start, "makespan")
        if not soonest.is_complete:
            return None
        horizon = math.ceil(soonest.finish - INSTANT / 2)
        setting = self.own if Found.of(soonest).fits(self.own) else self.own._replace(horizon=horizon)
        return self._fix("horizon", setting, soonest, is_least=(soonest.finish_bound or 0) > horizon - 1 + INSTANT)

    def more_drivers(self) -> Fix | None:
        return self._least("drivers", min(limits.MAX_DRIVERS, self.own.drivers + self.scenario.cars_to_move))

    def longer_convoys(self) -> Fix | None:
        return self._least("convoy_capacity", min(limits.MAX_CONVOY, self.scenario.cars_to_move))

    def _least(self, change: Literal["drivers", "convoy_capacity"], most: int) -> Fix | None:
        """Bisect between what the quick tests reject and what a generous first plan uses."""

        def setting(value: int) -> Setting:
            return self.own._replace(**{change: value})

        def needs(plan: Plan) -> int:
            found = Found.of(plan)
            return max(now, found.drivers_used if change == "drivers" else found.largest_convoy)

        deadline, now = time.monotonic() + self.seconds * 0.8, getattr(self.own, change)
        values = range(now + 1, most + 1)
        rejected = bisect.bisect_left(
            values, True, key=lambda v: not find_obstacle(setting(v).applied_to(self.scenario))
        )
        if rejected == len(values):
            return None
        low = values[rejected]
        ruled_out = low - 1 if rejected or self._is_impossible() else 0
        best = self._solve(
            setting(min(most, 3 * low + 3) if change == "drivers" else most), self.seconds / 2, self.start
        )
        if not best.is_complete:
            return None
        while low < needs(best) and not self.should_stop():
            middle, probes = (low + needs(best) - 1) // 2, (needs(best) - low).bit_length()
            plan = self._solve(setting(middle), max(deadline - time.monotonic(), self.seconds / 10) / probes, best)
            if plan.is_complete:
                best = plan
            else:
                low, ruled_out = middle + 1, middle if plan.status == "infeasible" else ruled_out
        return self._fix(change, setting(needs(best)), best, is_least=ruled_out == needs(best) - 1)

    def _is_impossible(self) -> bool:
        return (self.start is not None and self.start.status == "infeasible") or bool(find_obstacle(self.scenario))

    def _fix(self, change: Change, setting: Setting, plan: Plan, *, is_least: bool) -> Fix | None:
        """Shorten the plan under its own setting, which also replays it there."""
        polished = self._solve(setting, self.seconds * 0.2, plan, until_complete=False)
        if not polished.is_complete:
            return None
        return Fix("nothing", setting, polished) if setting == self.own else Fix(change, setting, polished, is_least)

    def _solve(
        self,
        setting: Setting,
        seconds: float,
        start: Plan | None,
        objective: Objective = "length",
        *,
        until_complete: bool = True,
    ) -> Plan:
        enough = False

        def watch(progress: Progress) -> None:
            nonlocal enough
            enough = until_complete and objective == "length" and progress.value is not None

        options = SolveOptions(time_limit=max(seconds, 0.01), objective=objective, workers=1, start=start)
        scenario = setting.applied_to(self.scenario)
        return solve(scenario, options, on_progress=watch, should_stop=lambda: enough or self.should_stop())
