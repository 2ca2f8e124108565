"""All that a sweep has learnt, shared between its settings so that more never looks worse.

A plan serves every setting that it fits. A bound or a proof of impossibility holds for every smaller setting.
Neither passes between crews that differ by a driver underway.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from relocation_core.model.dates import DAY
from relocation_core.model.plan import INSTANT, Plan, Tour
from relocation_core.model.replay import replay, replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import as_bound
from relocation_core.sweeps.answer import describe_setting
from relocation_core.sweeps.nights import Nights, found_from_plan, held_to, homeward, net_changes, seated, weighted_work
from relocation_core.sweeps.request import Setting, SweepRequest
from relocation_core.sweeps.results import Found, Point, Sweep, Verdict

_REASONS = {
    "works": "",
    "not_found": "No plan that moves every {vehicle} was found in time. One may still exist.",
    "untried": "The sweep ended before this setting was tried. A plan may exist.",
}


class Ledger:
    def __init__(self, scenario: Scenario, request: SweepRequest) -> None:
        self.scenario, self.request = scenario, request
        self._nights = Nights(scenario, request.settings)
        self._settings = [setting for setting in request.settings if not self._nights.problem(setting)]
        self._timeless = list(dict.fromkeys(setting.timeless for setting in self._settings))
        self._by_night: defaultdict[Setting, list[Setting]] = defaultdict(list)
        self._keys = itertools.count()
        self._plans: dict[int, Plan] = {}
        self._best: dict[Setting, Found] = {}
        self._earliest: dict[Setting, Found] = {}
        self._paying: dict[Setting, Found] = {}
        self._net_bounds: dict[Setting, float] = {}
        self._length_bounds: dict[Setting, float] = {}
        self._cost_bounds: dict[Setting, float] = {}
        self._left_bounds: dict[Setting, float] = {}
        self._finish_bounds: dict[Setting, float] = {}
        self._proofs: dict[Setting, str] = {}
        self._tried: set[Setting] = set()
        for setting in request.settings:
            night = self._nights.draft(setting)
            self._best[setting] = found_from_plan(night, Plan("unknown", unserved=night.needs), None)
        for setting in self._settings:
            self._by_night[self._nights.name(setting)].append(setting)
        for *_, largest in self._by_night.values():
            self._offer_tours(largest, homeward(largest.applied_to(scenario)), "")

    def add(self, setting: Setting, plan: Plan) -> bool:
        """Take in a solver's answer for `setting`. True if its plan is the best so far for any setting."""
        is_valid = replay(setting.applied_to(self.scenario), plan).is_valid
        if not is_valid and (plan.tours or plan.is_complete):  # an answer with no plan at all still has its proofs
            return False
        if plan.objective not in ("makespan", "value"):
            self._tried.add(setting)
        if plan.status == "infeasible":
            self.add_proof(setting, plan.reason)
        self._raise(self._length_bounds, setting, plan.lower_bound)
        self._raise(self._cost_bounds, setting, plan.cost_bound)
        self._raise(self._net_bounds, setting, plan.net_bound)
        self._raise(self._left_bounds, setting, plan.cars_left_bound)
        if plan.finish_bound is not None:
            self._bound_finish(setting, plan.finish_bound)
        tours = seated(self.scenario, plan.tours, setting.drivers)
        bare = plan.replace(tours=tours, unrepaired=(), origin=None, notes=(), reason="")
        improved = is_valid and self._offer(setting, bare)
        if improved and plan.is_complete:
            self._offer_parts(setting, plan)
        return improved

    def add_proof(self, setting: Setting, reason: str) -> None:
        """Note that no complete plan exists for `setting`."""
        self._proofs[setting] = reason
        wider = f"It is impossible even with {describe_setting(self.scenario, setting)}. {reason}"
        for smaller in self._within(setting, (*self._settings, *self._timeless)):
            self._proofs.setdefault(smaller, wider)
        if setting.horizon is not None:
            self._bound_finish(setting, setting.horizon)

    def sweep(self, elapsed: float = 0.0, notes: tuple[str, ...] = ()) -> Sweep:
        return Sweep(self.request, tuple(map(self._point, self.request.settings)), dict(self._plans), elapsed, notes)

    def _within(self, setting: Setting, among: Iterable[Setting]) -> Iterator[Setting]:
        return (each for each in among if self._nights.within(each, setting))

    def _raise(self, bounds: dict[Setting, float], setting: Setting, bound: float | None) -> None:
        if bound is not None:
            for smaller in self._within(setting, self._settings):
                bounds[smaller] = max(bound, bounds.get(smaller, 0))

    def _bound_finish(self, setting: Setting, bound: float) -> None:
        # A plan either ends by T, and then no earlier than the bound, or after T.
        for crew in self._within(setting.timeless, self._timeless):
            self._finish_bounds[crew] = max(min(bound, setting.time), self._finish_bounds.get(crew, 0))

    def _offer_parts(self, setting: Setting, plan: Plan) -> None:
        """The busiest tours of a complete plan are a partial plan for a smaller crew, unless they need the others."""
        busiest = sorted(plan.tours, key=lambda tour: -sum(map(abs, net_changes([tour]).values())))
        for smaller in (setting._replace(drivers=count) for count in self.request.drivers if count < setting.drivers):
            part, night = seated(self.scenario, busiest, smaller.drivers), self._nights.draft(smaller)
            if len(part) == len(busiest) or self._nights.problem(smaller):
                continue
            found = found_from_plan(night, held_to(night, Plan("unknown", part)), 0)
            served = filter(found.fits, self._by_night.get(self._nights.name(smaller), ()))
            if any(found.shortfall <= self._best[each].shortfall for each in served):
                self._offer_tours(smaller, part, plan.found_by)

    def _offer_tours(self, setting: Setting, tours: tuple[Tour, ...], found_by: str) -> None:
        timeless = setting.timeless.applied_to(self.scenario)
        plan = held_to(timeless, Plan("unknown", tours, method="auto", found_by=found_by))
        if (played := replay_tours(timeless, tours, unserved=plan.unserved)).is_valid:
            cost = timeless.rates.cost_of(played.effort).total if timeless.rates else None
            self._offer(setting, plan.replace(total_length=played.length, total_cost=cost))

    def _offer(self, source: Setting, plan: Plan) -> bool:
        """Tours that keep the rules do so under every tolerance: only what they leave unserved differs."""
        keys, keeps_hours = set(), self._keeps_hours(source, plan)
        for alike in (source._replace(tolerance=tolerance) for tolerance in self.request.tolerances):
            night, key = self._nights.draft(alike), next(self._keys)
            self._plans[key] = held_to(night, plan)
            found = found_from_plan(night, self._plans[key], key)
            keys.add(key)
            for setting in self._by_night.get(self._nights.name(alike), ()):
                if found.fits(setting) and (keeps_hours or setting.horizon is None):
                    self._best[setting] = min(self._best[setting], found, key=_by_price)
                    if self.scenario.per_customer is not None:
                        self._paying[setting] = min(self._paying.get(setting, found), found, key=self._by_net_cost)
                if found.is_complete and keeps_hours and found.fits(crew := setting.timeless):
                    self._earliest[crew] = min(self._earliest.get(crew, found), found, key=_by_finish)
        used = {each.key for each in (*self._best.values(), *self._earliest.values(), *self._paying.values())}
        self._plans = {key: kept for key, kept in self._plans.items() if key in used}
        return bool(keys & used)

    def _keeps_hours(self, source: Setting, plan: Plan) -> bool:
        """With no horizon, stations close on the first day only. A longer plan may meet the next day's closed hours."""
        if plan.finish <= DAY or not self.scenario.closures:
            return True
        night = source._replace(horizon=math.ceil(plan.finish)).applied_to(self.scenario)
        return all(breach.rule != "closed" for breach in replay_tours(night, plan.tours).violations)

    def _by_net_cost(self, found: Found) -> tuple[float, int]:
        return round(found.net_cost(self.scenario.per_customer or 0), 6), found.drivers_needed

    def _point(self, setting: Setting) -> Point:
        best, earliest = self._best[setting], self._earliest.get(setting.timeless)
        finish_bound, problem = self._finish_bounds.get(setting.timeless), self._nights.problem(setting)
        proof = problem or self._proofs.get(setting)
        if proof is None and finish_bound is not None and finish_bound > setting.time * (1 + 1e-6) + INSTANT:
            least = as_bound(self.scenario, finish_bound, "makespan")
            proof = f"This crew needs at least {least}, which is more than the horizon allows."
        lower_bound, cost_bound = self._length_bounds.get(setting), self._cost_bounds.get(setting)
        verdict: Verdict = "not_found" if setting in self._tried else "untried"
        if best.is_complete:
            verdict, lower_bound, cost_bound = "works", _cut(lower_bound, best.length), _cut(cost_bound, best.cost)
        elif proof is not None:
            verdict, lower_bound, cost_bound = "impossible", None, None
        return Point(
            setting=setting,
            verdict=verdict,
            cars=self._nights.draft(setting).cars_to_move,
            best=best,
            earliest=earliest,
            lower_bound=lower_bound,
            finish_bound=_cut(finish_bound, earliest.finish if earliest else None),
            cost_bound=cost_bound,
            cars_left_bound=min(int(self._left_bounds.get(setting, 0)), best.cars_left),
            reason=_REASONS[verdict].format(vehicle=self.scenario.vehicle) if verdict in _REASONS else proof or "",
            last_underway=self._nights.underway[setting.drivers],
            is_hopeless=bool(problem) or (earliest is None and setting.timeless in self._proofs),
            is_refused=bool(problem),
            work=weighted_work(self._nights.draft(setting)),
            per_customer=self.scenario.per_customer or 0.0,
            paying=self._paying.get(setting),
            net_bound=self._net_bounds.get(setting),
        )


def _cut(bound: float | None, value: float | None) -> float | None:
    """A bound is at most a plan's value, and a value of 0 is its own bound."""
    if value is None:
        return bound
    return None if bound is None and value else min(bound or 0.0, value)


def _by_price(found: Found) -> tuple[float, ...]:
    figures = (round(figure, 9) for figure in (found.price, found.length, found.drivers_needed, found.finish))
    return found.key is None, found.shortfall, *figures


def _by_finish(found: Found) -> tuple[float, ...]:
    return round(found.finish, 9), round(found.price, 9), found.drivers_needed
