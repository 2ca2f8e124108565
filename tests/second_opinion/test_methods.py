"""Every method, through `solve`, against the brute force and the plain replay."""

import pytest

from relocation_core import SolveOptions, solve
from relocation_core.formats.plan_json import dict_from_plan
from tests.second_opinion.judging import CLOSE, optimum, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import cases, night_of

EXACT = [("auto", "length"), ("ten", "length"), ("auto", "makespan"), ("ten", "makespan")]
HEURISTIC = [("liftflow", "length"), ("reopt", "length")]
SLOW_IS_SHORT = ["158", "182"]  # the shortest plan takes far longer than the first one found


@pytest.mark.parametrize(("method", "objective"), EXACT + HEURISTIC)
@pytest.mark.parametrize("case", dict.fromkeys(cases(24) + SLOW_IS_SHORT))
def test_a_method_keeps_the_rules_and_claims_nothing_false(case, method, objective):
    night, goal = night_of(case), "finish" if objective == "makespan" else objective
    must_prove = (method, objective) in EXACT and night["horizon"] is not None
    plan = solve(
        scenario_of(night), SolveOptions(method=method, objective=objective, time_limit=30 if must_prove else 0.3)
    )
    found, best = play(night, dict_from_plan(plan)), optimum(case, goal)
    assert not found.broken
    assert plan.notes == () or not must_prove

    if not best.shortfall:
        assert plan.status != "infeasible"
        assert plan.lower_bound <= optimum(case).length + CLOSE
        assert plan.finish_bound <= optimum(case, "finish").finish + CLOSE
        assert plan.status != "optimal" or getattr(found, goal) <= getattr(best, goal) + CLOSE
    if night["horizon"] is not None:
        assert found.shortfall >= best.shortfall, "The brute force has missed a plan."
    if must_prove and best.shortfall:
        assert (plan.status, found.shortfall, found.length) == ("infeasible", best.shortfall, optimum(case).length)
    elif must_prove:
        assert (plan.status, getattr(found, goal), found.length) == ("optimal", getattr(best, goal), best.length)
