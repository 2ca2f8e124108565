"""Every bound and quick test by itself, with no plan on the board that could cap it, against the brute force."""

import math

import pytest

from relocation_core import SolveOptions
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds import obstacles, proving, relaxation
from relocation_core.solvers.bounds.quick import quick_bound
from relocation_core.solvers.liftflow import method as flows
from relocation_core.solvers.network import near_pairs
from relocation_core.solvers.ten.method import ten
from tests.second_opinion.judging import CLOSE, best_of, optimum, scenario_of
from tests.second_opinion.tiny_nights import cases, night_of

PROVERS = {
    "relaxation of length": (proving.bound_price, "length"),
    "relaxation of work": (proving.bound_work, "length"),
    "flow model": (flows.close_gap, "length"),
    "flow model without the clock first": (flows.liftflow, "length"),
    "TEN on length": (ten, "length"),
    "TEN on finish": (ten, "makespan"),
}


def proofs(prover, scenario, objective="length", *, blind=False):
    """The board that the prover leaves. A `blind` one keeps no plan, so that no bound is cut off at a plan's length."""
    board = Board(scenario, SolveOptions(objective=objective, time_limit=30))
    if blind:
        board.consider = lambda plan: None
    prover(board, 30 if scenario.horizon else 0.5)
    return board


def just_fitting(night, plan):
    """The night with no more time and drivers than the plan takes."""
    finish = max(tour["moves"][-1]["arrive"] for tour in plan["tours"])
    return night | {"horizon": max(1, finish), "drivers": last_driver(night, plan)}


def last_driver(night, plan):
    underway = [number for number, own in enumerate(night.get("crew", []), 1) if own.get("underway")]
    return max([tour["driver"] for tour in plan["tours"]] + underway)


@pytest.fixture
def few_arcs(monkeypatch):
    """Price arcs as in a city: the LP starts with one for each station, and SCIP gets about two."""
    monkeypatch.setattr(relaxation, "near_pairs", lambda costs, _: near_pairs(costs, 1))
    monkeypatch.setattr(flows, "_FEW_ARCS", 0)
    monkeypatch.setattr(flows, "_ARCS_PER_STATION", 2)


@pytest.mark.parametrize("case", cases(40))
def test_the_quick_tests_and_bounds_allow_the_best_plans(case):
    night, shortest = night_of(case), optimum(case)
    if shortest.shortfall or not best_of(case)["tours"]:
        return  # they speak of complete plans only
    assert quick_bound(scenario_of(night)) <= shortest.length + CLOSE
    assert obstacles.earliest_finish(scenario_of(night)) <= optimum(case, "finish").finish + CLOSE
    assert obstacles.find_obstacle(scenario_of(night)) is None
    for plan in (best_of(case), best_of(case, "finish")):
        tight = just_fitting(night, plan)
        assert obstacles.find_obstacle(scenario_of(tight)) is None
        assert obstacles.driver_bound(scenario_of(tight)) <= tight["drivers"]


@pytest.mark.parametrize("name", PROVERS)
@pytest.mark.parametrize("case", cases(20))
def test_no_bound_is_above_the_optimum(case, name):
    (prover, objective), night, shortest = PROVERS[name], night_of(case), optimum(case)
    if shortest.shortfall or not best_of(case)["tours"]:
        return
    earliest = optimum(case, "finish")
    for judged, length in ((night, shortest.length), (just_fitting(night, best_of(case, "finish")), earliest.length)):
        board = proofs(prover, scenario_of(judged), objective)
        assert not board.impossible
        assert board.bound <= length + CLOSE
        assert board.finish_bound <= earliest.finish + CLOSE


@pytest.mark.usefixtures("few_arcs")
@pytest.mark.parametrize("case", cases(40))
def test_no_bound_from_priced_arcs_is_above_the_optimum(case):
    scenario, shortest = scenario_of(night_of(case)), optimum(case)
    if shortest.shortfall:
        return
    for blind in (False, True):
        board = proofs(flows.close_gap, scenario, blind=blind)
        assert not board.impossible
        assert board.bound <= shortest.length + CLOSE


@pytest.mark.usefixtures("few_arcs")
def test_without_the_ceiling_some_of_those_bounds_would_be_false():
    """So the test above does reach nights whose best plan needs an arc that SCIP was not given."""

    def without_ceiling(board, seconds):
        priced = flows._Flows(board, seconds)
        priced.ceiling = math.inf
        priced.solve(seconds)

    def is_false(case):
        board = proofs(without_ceiling, scenario_of(night_of(case)), blind=True)
        return not optimum(case).shortfall and (board.impossible or board.bound > optimum(case).length)

    assert any(is_false(str(seed)) for seed in range(40))
