"""Durations that are no whole minutes, which the brute force cannot judge: the methods judge each other."""

import pytest

from relocation_core import SolveOptions, replay, solve
from tests.scenarios import random_scenario


@pytest.mark.parametrize("seed", range(6))
def test_with_real_durations_no_bound_is_above_any_plan(seed):
    scenario = random_scenario(seed, form="straight")
    plans = [solve(scenario, SolveOptions(method=method, time_limit=0.7)) for method in ("auto", "ten", "liftflow")]
    assert all(replay(scenario, plan).is_valid for plan in plans)
    for complete in (plan for plan in plans if plan.is_complete):
        assert all(plan.status != "infeasible" and plan.lower_bound <= complete.total_length + 1e-6 for plan in plans)
