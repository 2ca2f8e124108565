"""Plan the rest of a night, changing as little as is worthwhile."""

from collections.abc import Callable
from dataclasses import replace

from relocation_core.model.plan import Plan
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Scenario
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.remainder import Remainder, rest_of_night
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.solvers.solving import solve

TIME_LIMIT = 3.0  # seconds: drivers are waiting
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
    remainder = rest_of_night(scenario.as_scenario(), plan, at, mishaps)
    return remainder.scenario, solve_remainder(remainder, options, on_progress=on_progress, should_stop=should_stop)


def solve_remainder(
    remainder: Remainder,
    options: SolveOptions | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """The second half of `replan`, for a caller who has made the remainder already."""
    scenario, start = remainder.scenario, remainder.start
    options = replace(options or SolveOptions(time_limit=TIME_LIMIT), objective=start.objective, start=start)
    options = replace(options, steady=True)
    plan = solve_or_go_home(scenario, options, remainder.homeward, on_progress=on_progress, should_stop=should_stop)
    if _saves_only_what_is_spent(scenario, start, plan):
        old = {key: getattr(start, key) for key in ("status", "tours", "total_length", "total_cost", "found_by")}
        plan = plan.replace(**old, kept_bound=None)
    return plan.replace(revision=remainder.revision)


def _saves_only_what_is_spent(scenario: Scenario, old: Plan, new: Plan) -> bool:
    """A driver who is out has been called in, so sending them home does not save the rate `per_driver`."""
    if not (scenario.rates and new.objective == "cost" and old.is_complete and new.is_complete):
        return False
    before, after = (sum(scenario.driver(tour.driver).underway for tour in plan.tours) for plan in (old, new))
    spent = scenario.rates.per_driver * (before - after)
    return spent > 0 and (new.value + spent) * (1 + _REAL_SAVING) >= old.value and replay(scenario, old).is_valid


def solve_or_go_home(
    scenario: Scenario,
    options: SolveOptions,
    homeward: Plan | None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """`solve`, and once more from a remainder's `homeward` plan if no plan was found that keeps the rules."""
    plan = solve(scenario, options, on_progress=on_progress, should_stop=should_stop)
    if homeward and not replay(scenario, plan).is_valid:
        options = replace(options, start=homeward, keep=(), steady=False)
        plan = solve(scenario, options, on_progress=on_progress, should_stop=should_stop)
    return plan
