"""Carry out an order. For the rest of a night that means changing as little as is worthwhile."""

import dataclasses
from collections.abc import Callable

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import routes_from_tours
from relocation_core.nights.night import night_from_scenario
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.orders import Order, order_for
from relocation_core.replanning.remainder import with_mishaps
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.solvers.solving import solve

_REAL_SAVING = 0.05  # of the cost


def replan(
    scenario: Scenario,
    plan: Plan,
    at: float,
    mishaps: Mishaps | None = None,
    options: SolveOptions | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> tuple[Scenario, Plan]:
    """The rest of the night from minute `at`, and its plan, which has a `revision`. Both can be re-planned again.

    The objective is that of `plan`, whatever the `options` say, and their `start` is the rest of its tours.
    """
    night = with_mishaps(night_from_scenario(scenario, plan), at, mishaps)
    choices = {
        key: getattr(options, key) for key in ("method", "time_limit", "seed", "workers", "steps", "keep") if options
    }
    order = order_for(night, **choices)
    return order.scenario, carry_out(order, on_progress=on_progress, should_stop=should_stop)


def carry_out(
    order: Order,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """`solve`. A re-plan begins again from the way home if no plan was found that keeps the rules."""
    scenario, options, cut = order.scenario, order.options, order.cut
    plan = solve(scenario, options, on_progress=on_progress, should_stop=should_stop)
    if cut and cut.homeward and not replay(scenario, plan).is_valid:
        options = dataclasses.replace(options, start=cut.homeward, steady=False)
        plan = solve(scenario, options, on_progress=on_progress, should_stop=should_stop)
    if cut and cut.start and _saves_only_what_is_spent(scenario, cut.start, plan):
        keys = ("status", "tours", "total_length", "total_cost", "net_cost", "unserved", "found_by", "origin")
        plan = plan.replace(**{key: getattr(cut.start, key) for key in keys}, kept_bound=None)
    if cut and cut.start and scenario.breaks:
        plan = _with_old_breaks(scenario, cut.start, plan)
    return order.marked(plan)


def _with_old_breaks(scenario: Scenario, old: Plan, new: Plan) -> Plan:
    """The solver places all breaks afresh. One that moves for no gain is not worth a new sheet."""
    before, after = (routes_from_tours(scenario, plan.tours) for plan in (old, new))
    for tour in (tour for tour in old.tours if before.get(tour.driver) == after.get(tour.driver, ())):
        tours = tuple(
            tour if t.driver == tour.driver and abs(t.finish - tour.finish) < INSTANT else t for t in new.tours
        )
        if tours != new.tours and replay(scenario, new.replace(tours=tours)).is_valid:
            new = new.replace(tours=tours)
    return new


def _saves_only_what_is_spent(scenario: Scenario, old: Plan, new: Plan) -> bool:
    """A driver who is out has been called in, so sending them home does not save the rate `per_driver`."""
    is_in_money = new.objective == old.objective and new.objective in ("cost", "value")
    if not (scenario.rates and is_in_money and old.is_complete and new.is_complete):
        return False
    before, after = (sum(scenario.driver(tour.driver).underway for tour in plan.tours) for plan in (old, new))
    spent = scenario.rates.per_driver * (before - after)
    return spent > 0 and (new.value + spent) * (1 + _REAL_SAVING) >= old.value and replay(scenario, old).is_valid
