"""Every method, through `solve`, against the brute force and the plain replay."""

import pytest

from relocation_core import SolveOptions, solve
from relocation_core.formats.plan_json import dict_from_plan
from relocation_core.solvers.runtime.warmup import load_kernels
from tests.second_opinion.judging import CLOSE, fewest_left, optimum, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import all_cases, cases, night_of

EXACT = ("auto", "ten")
SLOW_IS_SHORT = ["158", "182"]  # the shortest plan takes far longer than the first one found


@pytest.fixture(scope="module", autouse=True)
def loaded_kernels():
    """Or the first solves would spend their time on it."""
    load_kernels()


def runs():
    for case in dict.fromkeys(cases(6, [()]) + all_cases(28, 5) + SLOW_IS_SHORT):
        usual = "cost" if "cost" in case else "length"
        yield from ((case, method, usual) for method in (*EXACT, "liftflow", "reopt"))
        yield from ((case, method, "makespan") for method in EXACT)


def solved(scenario, options, must_prove):
    """To its end, or else until the method's own parts have been seen twice. The time limit plays no part."""
    looks = []
    return solve(
        scenario,
        options,
        on_progress=lambda news: looks.append(not news.stage.startswith(("Starting", "Pairing", "Loading"))),
        should_stop=lambda: not must_prove and sum(looks) >= 2,
    )


@pytest.mark.parametrize(("case", "method", "objective"), list(runs()))
def test_a_method_keeps_the_rules_and_claims_nothing_false(case, method, objective):
    night, goal = night_of(case), "finish" if objective == "makespan" else objective
    must_prove = method in EXACT and night["horizon"] is not None and "breaks" not in case
    plan = solved(scenario_of(night), SolveOptions(method=method, objective=objective, time_limit=600), must_prove)
    found, best = play(night, dict_from_plan(plan)), optimum(case, goal)
    assert not found.broken
    assert (plan.cars_left_bound or 0) <= fewest_left(case)

    if not best.shortfall:
        assert plan.status != "infeasible"
        assert plan.lower_bound <= optimum(case).length + CLOSE
        assert plan.finish_bound <= optimum(case, "finish").finish + CLOSE
        assert "rates" not in night or plan.cost_bound <= optimum(case, "cost").cost + CLOSE
        assert plan.status != "optimal" or getattr(found, goal) <= getattr(best, goal) + CLOSE
    if night["horizon"] is not None:
        assert found.shortfall >= best.shortfall, "The brute force has missed a plan."
    if must_prove and best.shortfall:
        price = "cost" if objective == "cost" else "length"
        assert (plan.status, found.shortfall) == ("infeasible", best.shortfall)
        assert getattr(found, price) == pytest.approx(getattr(optimum(case, price), price))
    elif must_prove:
        assert (plan.status, getattr(found, goal)) == ("optimal", pytest.approx(getattr(best, goal)))
        assert objective != "makespan" or found.length == best.length
