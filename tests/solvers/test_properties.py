"""Every method against the replay, and against TEN's optimum, on seeded random scenarios."""

from functools import cache

import pytest

from relocation_core import SolveOptions, replay, solve
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds import obstacles
from relocation_core.solvers.ten.method import ten
from tests.scenarios import random_scenario

EXACT = [(seed, form) for form in ("edges", "matrix") for seed in range(12)]


@cache
def by_ten_alone(seed, form, objective="length"):
    """Without the quick tests and bounds that `solve` runs first, since those are on trial too."""
    board = Board(random_scenario(seed, form=form), SolveOptions(time_limit=60, objective=objective))
    board.offer((), "ten")
    ten(board, 60)
    assert board.result().status in ("optimal", "infeasible")
    return board.result()


@pytest.mark.parametrize("method", ["auto", "liftflow", "reopt"])
@pytest.mark.parametrize(("seed", "form"), EXACT)
def test_plans_are_valid_and_bounds_are_true(seed, form, method):
    scenario, best = random_scenario(seed, form=form), by_ten_alone(seed, form)
    plan = solve(scenario, SolveOptions(method=method, time_limit=60 if method == "auto" else 0.5))
    assert replay(scenario, plan).is_valid
    assert plan.notes == ()
    assert plan.cars_left >= best.cars_left
    if best.is_complete:
        assert plan.status != "infeasible"
        assert plan.lower_bound <= best.total_length + 1e-6
    if method == "auto":
        assert (plan.status, plan.cars_left, plan.total_length) == (best.status, best.cars_left, best.total_length)


@pytest.mark.parametrize(("seed", "form"), EXACT[::3])
def test_the_earliest_finish_agrees_with_ten(seed, form):
    scenario, best = random_scenario(seed, form=form), by_ten_alone(seed, form, "makespan")
    plan = solve(scenario, SolveOptions(objective="makespan", time_limit=60))
    assert replay(scenario, plan).is_valid
    assert plan.status == best.status
    if best.is_complete and best.tours:
        assert (plan.finish, plan.total_length) == (best.finish, best.total_length)
        assert obstacles.earliest_finish(scenario) <= best.finish + 1e-6
        assert solve(scenario.replace(horizon=best.finish - 1), SolveOptions(method="ten")).status == "infeasible"


@pytest.mark.parametrize(("seed", "form"), EXACT)
def test_no_quick_test_rejects_a_plan_that_just_fits(seed, form):
    roomy = random_scenario(seed, form=form).replace(horizon=None)
    plan = solve(roomy, SolveOptions(objective="makespan", steps=2000, time_limit=60))
    if not plan.is_complete:
        assert not by_ten_alone(seed, form).is_complete
        return
    tight = roomy.replace(horizon=plan.finish, drivers=max(1, plan.drivers_used))
    assert obstacles.find_obstacle(tight) is None
    assert obstacles.driver_bound(tight) <= plan.drivers_used


@pytest.mark.parametrize("seed", range(6))
def test_with_real_durations_no_bound_is_above_any_plan(seed):
    scenario = random_scenario(seed, form="straight")
    plans = [solve(scenario, SolveOptions(method=method, time_limit=0.7)) for method in ("auto", "ten", "liftflow")]
    assert all(replay(scenario, plan).is_valid for plan in plans)
    for complete in (plan for plan in plans if plan.is_complete):
        assert all(plan.status != "infeasible" and plan.lower_bound <= complete.total_length + 1e-6 for plan in plans)
