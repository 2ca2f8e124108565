"""All that a sweep has learnt, shared between its settings so that more never looks worse.

A plan serves every setting that it fits. A bound or a proof of impossibility holds for every smaller setting.
"""

import itertools
from collections import Counter
from collections.abc import Sequence

from relocation_core.model.plan import INSTANT, Plan, Tour
from relocation_core.model.replay import replay, replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import span
from relocation_core.sweeps.answer import describe_setting
from relocation_core.sweeps.request import Found, Point, Setting, Sweep, SweepRequest, Verdict

_REASONS = {
    "works": "",
    "not_found": "No plan that moves every car was found in time. One may still exist.",
    "untried": "The sweep ended before this setting was tried. A plan may exist.",
}


class Ledger:
    def __init__(self, scenario: Scenario, request: SweepRequest) -> None:
        self.scenario, self.request = scenario, request
        self._settings = request.settings
        self._crews = sorted({setting._replace(horizon=None) for setting in self._settings})
        self._keys = itertools.count()
        self._plans: dict[int, Plan] = {}
        self._shortest: dict[Setting, Found] = {}
        self._earliest: dict[Setting, Found] = {}
        self._length_bounds: dict[Setting, float] = {}
        self._finish_bounds: dict[Setting, float] = {}
        self._proofs: dict[Setting, str] = {}
        self._tried: set[Setting] = set()
        if not scenario.cars_to_move:
            self._length_bounds = dict.fromkeys(self._settings, 0.0)
            self._finish_bounds = dict.fromkeys(self._crews, 0.0)
        self._offer(self._partial((), ""))

    def add(self, setting: Setting, plan: Plan) -> bool:
        """Take in a solver's answer for `setting`. True if its plan is the best so far for any setting."""
        if replay(setting.applied_to(self.scenario), plan).violations:
            return False
        if plan.objective == "length":
            self._tried.add(setting)
        if plan.status == "infeasible":
            self.add_proof(setting, plan.reason)
        if plan.lower_bound is not None:
            for smaller in (each for each in self._settings if each.within(setting)):
                self._length_bounds[smaller] = max(plan.lower_bound, self._length_bounds.get(smaller, 0))
        if plan.finish_bound is not None:
            self._bound_finish(setting, plan.finish_bound)
        improved = bool(plan.tours) and self._offer(plan)
        if improved and plan.is_complete:
            self._offer_parts(setting, plan)
        return improved

    def add_proof(self, setting: Setting, reason: str) -> None:
        """Note that no complete plan exists for `setting`."""
        self._proofs[setting] = reason
        for smaller in (each for each in self._settings if each.within(setting)):
            self._proofs.setdefault(smaller, f"It is impossible even with {describe_setting(setting)}. {reason}")
        if setting.horizon is not None:
            self._bound_finish(setting, setting.horizon)

    def sweep(self, elapsed: float = 0.0, notes: tuple[str, ...] = ()) -> Sweep:
        points = tuple(map(self._point, self._settings))
        return Sweep(self.request, self.scenario.cars_to_move, points, dict(self._plans), elapsed, notes)

    def _bound_finish(self, setting: Setting, bound: float) -> None:
        # A plan either ends by T, and then no earlier than the bound, or after T.
        for crew in (each for each in self._crews if each.within(setting._replace(horizon=None))):
            self._finish_bounds[crew] = max(min(bound, setting.time), self._finish_bounds.get(crew, 0))

    def _offer_parts(self, setting: Setting, plan: Plan) -> None:
        """The busiest tours of a complete plan are a partial plan for a smaller crew, unless they need the others."""
        busiest = sorted(plan.tours, key=lambda tour: -sum(map(abs, _net_changes([tour]).values())))
        for drivers in (count for count in self.request.drivers if count < plan.drivers_used):
            part = self._partial(tuple(busiest[:drivers]), plan.found_by)
            found = Found.of(part)
            if any(found.cars_left < self._shortest[each].cars_left for each in filter(found.fits, self._settings)):
                played = replay_tours(setting.applied_to(self.scenario), part.tours, unserved=part.unserved)
                if played.is_valid:
                    self._offer(part.replace(total_length=played.length))

    def _partial(self, tours: tuple[Tour, ...], found_by: str) -> Plan:
        """Without its length."""
        changes = _net_changes(tours)
        unserved = {s.id: off for s in self.scenario.stations if (off := s.need(s.start + changes[s.id]))}
        return Plan("unknown" if unserved else "feasible", tours, method="auto", found_by=found_by, unserved=unserved)

    def _offer(self, plan: Plan) -> bool:
        found = Found.of(plan, next(self._keys))
        for setting in filter(found.fits, self._settings):
            self._shortest[setting] = min(self._shortest.get(setting, found), found, key=_by_length)
        for crew in filter(found.fits, self._crews if plan.is_complete else ()):
            self._earliest[crew] = min(self._earliest.get(crew, found), found, key=_by_finish)
        tours = tuple(Tour(driver, tour.moves) for driver, tour in enumerate(plan.tours, 1))
        self._plans[found.key] = plan.replace(tours=tours, unrepaired=(), notes=(), reason="")
        used = {each.key for each in (*self._shortest.values(), *self._earliest.values())}
        self._plans = {key: kept for key, kept in self._plans.items() if key in used}
        return found.key in used

    def _point(self, setting: Setting) -> Point:
        crew = setting._replace(horizon=None)
        shortest, earliest = self._shortest[setting], self._earliest.get(crew)
        lower_bound, finish_bound = self._length_bounds.get(setting), self._finish_bounds.get(crew)
        proof = self._proofs.get(setting)
        if proof is None and finish_bound is not None and finish_bound > setting.time * (1 + 1e-6) + INSTANT:
            proof = f"This crew needs at least {span(finish_bound)}, which is more than the horizon allows."
        verdict: Verdict = "not_found" if setting in self._tried else "untried"
        if not shortest.cars_left:
            verdict, lower_bound = "works", lower_bound and min(lower_bound, shortest.length)
        elif proof is not None:
            verdict, lower_bound = "impossible", None
        if earliest is not None and finish_bound is not None:
            finish_bound = min(finish_bound, earliest.finish)
        return Point(
            setting, verdict, shortest, earliest, lower_bound, finish_bound, _REASONS.get(verdict, proof or "")
        )


def _net_changes(tours: Sequence[Tour]) -> Counter[str]:
    """Station id → cars brought minus cars taken."""
    changes: Counter[str] = Counter()
    for move in (move for tour in tours for move in tour.moves):
        changes[move.origin] -= move.load
        changes[move.destination] += move.load
    return changes


def _by_length(found: Found) -> tuple[float, ...]:
    return found.cars_left, round(found.length, 9), found.drivers_used, round(found.finish, 9)


def _by_finish(found: Found) -> tuple[float, ...]:
    return round(found.finish, 9), round(found.length, 9), found.drivers_used
