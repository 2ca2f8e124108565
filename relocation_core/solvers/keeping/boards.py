"""The board of a solve that keeps tours, and the boards of its parts."""

import dataclasses
import math

from relocation_core.model.plan import OPTIMAL_GAP, Origin, Plan, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import routes_from_tours
from relocation_core.model.wording import names_of, with_kept
from relocation_core.solvers.board import Board, at_most, disproving
from relocation_core.solvers.keeping.held import Held, sheet_of, tours_by_driver
from relocation_core.solvers.keeping.numbering import renumbered
from relocation_core.solvers.keeping.residual import Residual
from relocation_core.solvers.keeping.steadiness import Steadiness
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.support import SERVICE_RULES, Supports

_ADDS_UP = Supports(SERVICE_RULES)  # under these, the held tours' price and the others' bound add up to a bound


class KeepingBoard(Board):
    """Takes only plans with the kept tours. Its own bounds hold for every plan, whatever is kept.

    With `steadiness`, it weighs the sheets that differ from the start's against what they save.
    """

    def __init__(self, scenario: Scenario, options: SolveOptions, start: Plan) -> None:
        super().__init__(scenario, options)
        self.start, self.old = start, tours_by_driver(start)
        self.sheets = {number: sheet_of(tour) for number, tour in self.old.items()}
        self.steadiness: Steadiness | None = None
        self.is_mended = False  # the tours near a mishap have had their turn
        self.kept_bound: float | None = None
        self.also_held: tuple[int, ...] = ()  # beside the kept, for the sake of handovers
        self.part: PartBoard | None = None

    def changed(self, plan: Plan) -> set[int]:
        """The drivers on duty whose stops or loads are not those of the start."""
        new = {tour.driver: sheet_of(tour) for tour in plan.tours}
        drivers = (number for number in {*new, *self.sheets} if number <= self.scenario.drivers)
        return {number for number in drivers if new.get(number, ()) != self.sheets.get(number, ())}

    def consider(self, plan: Plan) -> None:
        if self.changed(plan).isdisjoint(self.options.keep):
            super().consider(plan.replace(tours=renumbered(self.network, plan.tours, self.sheets, self.options.keep)))

    def value(self, plan: Plan) -> float:
        return plan.finish if self.options.objective == "makespan" else self.price(plan)

    def _is_better(self, plan: Plan, other: Plan) -> bool:
        if self.steadiness and self.shortfall(plan) == self.shortfall(other):
            one, another = ((self.value(each), len(self.changed(each))) for each in (plan, other))
            if one[1] != another[1]:
                scales = self._scales(*min(one, another, key=lambda pair: pair[1]))
                return (scales.weigh(*one), one[1]) < (scales.weigh(*another), another[1])
        return super()._is_better(plan, other)

    def _scales(self, value: float, changes: int) -> Steadiness:
        """Against the old tours as they were, every saving is a windfall."""
        return self.steadiness if changes and self.steadiness else Steadiness(value)

    def is_done(self) -> bool:
        """Whether searching is over, though bounds may still be raised."""
        if self.part:
            self.part.report()
        return self.is_over() or self._is_settled()

    def _is_settled(self) -> bool:
        """Whether the bounds leave no room for a better plan: none with the kept tours, or none worth another sheet."""
        if (plan := self.complete()) is None:
            return False
        value, bound = self.value(plan), max(self._standing()[1], self.kept_bound or 0.0)
        if self.options.objective != "makespan" and bound >= value * (1 - OPTIMAL_GAP):
            return True
        return self.is_mended and not self.is_worth_a_sheet(plan, bound)

    def is_worth_a_sheet(self, plan: Plan, value: float) -> bool:
        """Whether a plan of this `value` with one more changed sheet would beat `plan`."""
        now = self.value(plan), len(self.changed(plan))
        scales = self._scales(*now)
        return scales.weigh(value, now[1] + 1) < scales.weigh(*now)

    def raise_kept_bound(self, value: float) -> None:
        if math.isfinite(value):
            self.kept_bound = max(self.kept_bound or 0.0, value)

    def halt(self) -> None:
        super().halt()
        if self.part:
            self.part.halt()

    def result(self) -> Plan:
        if self.part:
            self.part.report()
        plan, kept = super().result(), self.options.keep
        if not kept:
            return plan
        plan = plan.replace(kept=kept)
        if self.also_held:
            note = (
                f"{names_of(self.scenario, self.also_held)} kept their stops and loads too, "
                f"because {self.scenario.vehicles} or room pass between them and the kept tours."
            )
            plan = plan.replace(notes=(*plan.notes, note))
        if plan.status == "unknown" and not self.declined:
            reason = (
                f"{with_kept(self.scenario, kept)}, no plan that moves every {self.scenario.vehicle} was found. "
                "Keep fewer tours, allow more solving time, or add drivers or time."
            )
            return plan.replace(reason=reason)
        if not plan.is_complete:
            return plan
        bound = max(self.kept_bound or 0.0, plan.bound or 0.0)
        if (true := at_most(bound, plan.value)) is None:
            return disproving(plan, f"no plan with these tours gets below {bound:.8g}")
        return plan.replace(kept_bound=true)


class PartBoard(Board):
    """A method works on it as on any board, for a residual and for some `seconds` of the `whole` solve's clock.

    Each plan goes to the whole together with the held tours, and is replayed there. The proofs stay here, unless
    nothing is held, or the residual is a relaxation and `held_value` says what the held tours add to its bound.
    """

    def __init__(
        self, whole: KeepingBoard, held: Held, residual: Residual, seconds: float, held_value: float | None = None
    ) -> None:
        self.whole, self.held, self.residual, self.held_value = whole, held, residual, held_value
        options = dataclasses.replace(whole.options, start=None, keep=(), steady=False, time_limit=max(seconds, 1e-3))
        super().__init__(residual.scenario, options)
        self.clock, self.began = whole.clock, whole.clock.elapsed()
        if residual.scenario is whole.scenario:
            self.network = whole.network
        self.only_proves = False
        self.merged: Plan | None = None  # the best of its plans that fitted with the held tours

    def is_over(self) -> bool:
        return super().is_over() or (self.whole.is_over() if self.only_proves else self.whole.is_done())

    def announce(self, stage: str) -> None:
        self.whole.announce(stage)

    def note(self, text: str) -> None:
        self.whole.note(text)

    def decline(self, reason: str) -> None:
        self.whole.decline(reason)

    def keep_attempt(self, origin: Origin) -> None:
        if self.scenario is self.whole.scenario:
            self.whole.keep_attempt(origin)

    def consider(self, plan: Plan) -> None:
        if (self.merged is None or self._is_better(plan, self.merged)) and self._merge(plan):
            with self._lock:
                self.merged = plan if self.merged is None or self._is_better(plan, self.merged) else self.merged
        super().consider(plan)

    def _merge(self, plan: Plan) -> bool:
        whole = self.whole
        if self.scenario is whole.scenario:
            whole.consider(plan)
            return True
        tours = (*self.held.tours, *(Tour(self.residual.drivers[t.driver - 1], t.moves) for t in plan.tours))
        origin = Origin("around kept tours")
        fits = whole.offer(tours, plan.found_by, origin)
        if not fits or any(move.is_wait for tour in tours for move in tour.moves):
            fits |= whole.offer_routes(routes_from_tours(whole.scenario, tours), plan.found_by, origin)
        return fits

    def report(self) -> None:
        """Pass on the proofs that hold for the whole."""
        whole = self.whole
        if self.scenario is whole.scenario:
            whole.prove(self.proofs)
        elif self.held_value is not None and not _ADDS_UP.unknown_rules(whole.scenario):
            bound, is_finish = self._standing()[1], self.options.objective == "makespan"
            whole.raise_kept_bound(max(self.held_value, bound) if is_finish else self.held_value + bound)
