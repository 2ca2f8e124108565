"""The best value and its bounds against the brute force, with each rule alone and mixed."""

import random
from functools import cache

import pytest

from relocation_core import SolveOptions, replay, solve
from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.proving import bound_net_cost
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.runtime.warmup import load_kernels
from relocation_core.sweeps.request import SweepRequest
from relocation_core.sweeps.running import run_sweep
from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.brute_force_kept import best_value
from tests.second_opinion.judging import CLOSE, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.test_keeping import drives, stops
from tests.second_opinion.test_methods import solved
from tests.second_opinion.tiny_nights import all_cases, cases, night_of


@pytest.fixture(scope="module", autouse=True)
def loaded_kernels():
    load_kernels()


def valued(case):
    night, rng = night_of(case), random.Random(case)
    rates = night.get("rates", {"per_km": 1}) | {"per_customer": rng.choice([0.5, 1.5, 3, 6, 12])}
    return night | {"format": "relocation-scenario/3", "rates": rates, "horizon": night["horizon"] or 14}


@cache
def least_net_cost(case):
    return play(valued(case), best_plan(valued(case), "net")).net


@pytest.mark.parametrize("case", all_cases(56))
def test_no_bound_is_above_the_least_net_cost(case):
    for prove in (prove_quickly, lambda board: board.network.teams and bound_net_cost(board, 60)):
        board = Board(scenario_of(valued(case)), SolveOptions(objective="value", time_limit=600))
        prove(board)
        assert board.proofs.net <= least_net_cost(case) + CLOSE


def test_the_cases_are_of_all_kinds_and_the_linear_bound_is_near():
    kinds, ratios = set(), []
    for case in cases(28)[:28]:
        board = Board(scenario_of(valued(case)), SolveOptions(objective="value", time_limit=600))
        best = best_plan(valued(case), "net")
        kinds.add((bool(best["tours"]), bool(best["unserved"])))
        if best["tours"] and least_net_cost(case):
            bound_net_cost(board, 60)
            ratios.append(board.proofs.net / least_net_cost(case))
    assert kinds >= {(False, True), (True, True), (True, False)}
    assert sum(ratios) / len(ratios) > 0.8


@pytest.mark.parametrize("method", ["auto", "ten", "liftflow", "reopt"])
@pytest.mark.parametrize("case", all_cases(14, 3))
def test_a_method_keeps_the_rules_and_the_exact_ones_prove_the_best_value(case, method):
    night, is_exact = valued(case), method in ("auto", "ten") and "breaks" not in case
    plan = solved(scenario_of(night), SolveOptions(method=method, objective="value", time_limit=600), is_exact)
    found = play(night, dict_from_plan(plan))
    assert not found.broken and plan.is_complete
    assert plan.net_cost == pytest.approx(found.net)
    assert plan.net_bound - CLOSE <= least_net_cost(case) <= found.net + CLOSE
    assert (plan.lower_bound, plan.cost_bound, plan.finish_bound) == (None, None, None)
    assert plan.status == "optimal" or not is_exact
    assert plan.status != "optimal" or found.net == pytest.approx(least_net_cost(case), rel=1e-4)


@pytest.mark.parametrize("case", cases(14))
def test_the_search_alone_is_near_the_best_value(case):
    plan = solve(scenario_of(valued(case)), SolveOptions(objective="value", steps=4000, time_limit=600))
    assert least_net_cost(case) - CLOSE <= plan.net_cost <= 1.35 * least_net_cost(case) + CLOSE


@pytest.mark.parametrize("case", all_cases(14, 1))
def test_kept_tours_stay_under_the_best_value(case):
    night = valued(case)
    old, keep = best_plan(night | {"convoy_capacity": 1}) or best_plan(night), [1]
    options = SolveOptions(objective="value", start=plan_from_dict(old), keep=keep, time_limit=0.3)
    plan = solve(scenario_of(night), options)
    assert not play(night, dict_from_plan(plan)).broken
    assert stops(dict_from_plan(plan), 1) == stops(old, 1)
    assert plan.net_cost <= play(night, old).net + CLOSE
    assert plan.net_bound <= least_net_cost(case) + CLOSE
    assert plan.kept_bound <= best_value(night, {1: drives(old, 1)}, "net") + CLOSE


class Here:
    size = 1

    def __init__(self, scenario):
        self.scenario = scenario

    def solve(self, setting, options, should_stop):
        return solve(setting.applied_to(self.scenario), options, should_stop=should_stop)


@pytest.mark.parametrize("case", cases(3, [("cost",), ("ranges", "priorities"), ("crew", "cost")]))
def test_a_sweep_s_best_values_and_bounds_hold_for_each_crew(case):
    scenario = scenario_of(night := valued(case))
    sweep = run_sweep(scenario, SweepRequest((1, 2), (1, 2), (night["horizon"],), 4), Here(scenario))
    for point in sweep.points:
        own = night | {"drivers": point.setting.drivers, "convoy_capacity": point.setting.convoy_capacity}
        opened, plan = sweep.open(scenario, point, "value")
        assert replay(opened, plan).is_valid and not play(own, dict_from_plan(plan)).broken
        assert plan.net_bound - CLOSE <= play(own, best_plan(own, "net")).net <= plan.net_cost + CLOSE
