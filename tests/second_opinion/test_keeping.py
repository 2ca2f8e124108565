"""Solving around kept tours, against the brute force and the plain replay."""

import random

import pytest

from relocation_core import SolveOptions, replay, solve
from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.formats.scenario_json import dict_from_scenario
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.solvers.runtime.warmup import load_kernels
from tests.nights import random_night
from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.brute_force_kept import best_value
from tests.second_opinion.judging import CLOSE, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import all_cases, cases, night_of

RUNS = [("auto", "length"), ("reopt", "length"), ("auto", "makespan"), ("liftflow", "length"), ("ten", "length")]


@pytest.fixture(scope="module", autouse=True)
def loaded_kernels():
    load_kernels()


def drives(plan, driver):
    moves = (move for tour in plan["tours"] if tour["driver"] == driver for move in tour["moves"])
    return [move for move in moves if move["from"] != move["to"]]


def stops(plan, driver):
    return [(move["to"], move["load"]) for move in drives(plan, driver)]


def judge(night, old, seed):
    """Returns the new plan, what it aimed at, and the drives that were kept."""
    rng, scenario = random.Random(seed), scenario_of(night)
    method, objective = RUNS[seed % len(RUNS)]
    objective = "cost" if "rates" in night and objective == "length" else objective
    goal = "finish" if objective == "makespan" else objective
    keep = rng.sample(range(1, night["drivers"] + 1), rng.randint(1, max(1, night["drivers"] - 1)))
    start, before = plan_from_dict(old), play(night, old)
    assert why_not_kept(scenario, start, keep) == ""

    options = {"method": method, "objective": objective, "steady": rng.random() < 0.3}
    plan = solve(scenario, SolveOptions(start=start, keep=keep, time_limit=0.3, **options))
    new = dict_from_plan(plan)
    found = play(night, new)
    assert not found.broken
    assert replay(scenario, plan).is_valid
    assert all("kept their stops" in note for note in plan.notes)
    assert [stops(new, driver) for driver in keep] == [stops(old, driver) for driver in keep]
    assert found.shortfall <= before.shortfall
    assert before.shortfall or getattr(found, goal) <= getattr(before, goal) + CLOSE
    return plan, goal, {driver: drives(old, driver) for driver in keep}


@pytest.mark.parametrize("case", all_cases(14, 5))
def test_kept_tours_stay_and_no_bound_is_false(case):
    """The old plan is the best for a smaller convoy, so that there is something to gain."""
    night, seed = night_of(case), int(case.split("+")[0])
    night |= {"horizon": night["horizon"] or 14}
    old = best_plan(night | {"convoy_capacity": 1}) or best_plan(night)
    plan, goal, kept = judge(night, old, seed)
    free = best_value(night, {}, goal)
    assert plan.status != "infeasible" or free is None
    if plan.is_complete:
        assert plan.bound <= free + CLOSE
        assert plan.bound <= plan.kept_bound <= best_value(night, kept, goal) + CLOSE
        assert plan.status != "optimal" or plan.value <= free + CLOSE


@pytest.mark.parametrize("case", cases(4, [()]))
def test_tours_that_hand_cars_over_can_be_kept(case):
    """These nights are too long for the brute force, unless all drivers but one are kept."""
    scenario, old = random_night(int(case))
    night = dict_from_scenario(scenario) | {"horizon": round(old.finish) + 1}
    plan, goal, kept = judge(night, dict_from_plan(old), int(case))
    assert plan.is_complete
    assert len(kept) == 1 or plan.kept_bound <= best_value(night, kept, goal) + CLOSE
