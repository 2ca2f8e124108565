"""Even shares: the last stage of a solve, which spends a little of the price on shortening the longest tour."""

from relocation_core.model.plan import INSTANT, Plan, Uneven
from relocation_core.model.timing import Routes, routes_from_tours
from relocation_core.solvers.board import Board
from relocation_core.solvers.keeping.held import hold, tours_by_driver
from relocation_core.solvers.keeping.residual import residual_of
from relocation_core.solvers.network import Network

ALLOWANCE = 0.01  # of the cost, or of the length


class EvenBoard(Board):
    """Takes over from a `first` board that has a complete plan. Its bounds stay, and its kept tours.

    The search works on `free`, the night of just the drivers who have a tour that may change.
    """

    def __init__(self, first: Board, plan: Plan) -> None:
        super().__init__(first.scenario, first.options)
        self.clock, self.network = first.clock, first.network
        self.first, self.attempt = plan, first.attempt
        self.best = plan.replace(status="feasible")
        self.proofs, self.notes = first.proofs, list(plan.notes)
        self.uneven = _cheapest_known(plan, self.options.start)
        self.budget = self.uneven.value + ALLOWANCE * (
            plan.total_cost or 0 if self.network.by_value else self.uneven.value
        )
        tours = tours_by_driver(plan)
        self.held = hold(self.scenario, tours, {*plan.kept, *(set(range(1, self.scenario.drivers + 1)) - set(tours))})
        self.residual = residual_of(self.scenario, self.held)
        self.free = Network(self.residual.scenario, self.network.rates)
        if (start := self.options.start) and start.uneven and start.fingerprint == plan.fingerprint:
            self.offer(start.tours, start.found_by, start.origin)

    def is_over(self) -> bool:
        return self.halted.is_set() or self.remaining() <= 0

    def free_routes(self) -> tuple[Routes, float]:
        """The best plan's, and what it leaves of the budget."""
        best = self.best or self.first
        routes, drivers = routes_from_tours(self.scenario, best.tours), enumerate(self.residual.drivers, 1)
        return {number: routes.get(real, ()) for number, real in drivers}, self.budget - self.price(best)

    def offer_free_routes(self, routes: Routes) -> bool:
        real = {self.residual.drivers[number - 1]: route for number, route in routes.items()}
        return self.offer_routes(routes_from_tours(self.scenario, self.held.tours) | real, "search", self.first.origin)

    def _is_better(self, plan: Plan, other: Plan) -> bool:
        if not plan.is_complete or self.price(plan) > self.budget:
            return False
        if abs(plan.longest - other.longest) > INSTANT:
            return plan.longest < other.longest
        return super()._is_better(plan, other)

    def result(self) -> Plan:
        first, plan = self.first, super().result()
        kept_bound = first.kept_bound and min(first.kept_bound, plan.value)
        return plan.replace(kept=first.kept, kept_bound=kept_bound, uneven=self.uneven)


def _cheapest_known(plan: Plan, start: Plan | None) -> Uneven:
    """A solve that began from an even plan may not have found its way back, and must not spend the allowance twice."""
    own = Uneven(plan.value, plan.longest)
    if start and start.uneven and (start.fingerprint, start.objective) == (plan.fingerprint, plan.objective):
        return min(own, start.uneven, key=lambda each: each.value)
    return own
