"""Every bound and quick test by itself, with no plan on the board that could cap it, against the brute force."""

import math
from functools import partial
from itertools import product

import numpy as np
import pytest

from relocation_core import SolveOptions
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds import obstacles, program, proving
from relocation_core.solvers.bounds.cars_left import least_left
from relocation_core.solvers.bounds.cuts import cut_around
from relocation_core.solvers.bounds.quick import quick_bound
from relocation_core.solvers.bounds.quick_proofs import bound_quickly
from relocation_core.solvers.bounds.relaxation import Relaxation
from relocation_core.solvers.bounds.walks.proving import bound_by_walks
from relocation_core.solvers.liftflow import method as flows
from relocation_core.solvers.network import BY_LENGTH, Network
from relocation_core.solvers.ten.method import ten
from tests.scenarios import on_edges
from tests.second_opinion.judging import CLOSE, best_of, fewest_left, optimum, scenario_of
from tests.second_opinion.tiny_nights import cases, night_of

# The prover, its objective (None is cost where there are rates, else length), and on how many nights.
PROVERS = {
    "relaxation of price": (proving.bound_price, None, 28),
    "plain relaxation": (partial(proving.bound_price, is_plain=True), None, 14),
    "relaxation of length": (proving.bound_price, "length", 14),
    "relaxation of work": (proving.bound_work, "length", 28),
    "relaxation of partial plans": (proving.bound_cars_left, "length", 28),
    "flow model": (partial(flows.close_gap, with_walks=False), None, 28),
    "flow model without the clock first": (flows.branch, None, 14),
    "walks": (bound_by_walks, None, 14),
    "TEN on price": (ten, None, 14),
    "TEN on finish": (ten, "makespan", 14),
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
    monkeypatch.setattr(program, "_FIRST_ARCS", 1)
    monkeypatch.setattr(flows, "_FEW_ARCS", 0)
    monkeypatch.setattr(flows, "_ARCS_PER_STATION", 2)


def assert_true(board, case):
    """Whatever the board says of a night, the brute force's plans keep to it."""
    night = night_of(case)
    assert board.cars_left_bound <= fewest_left(case)
    if not optimum(case).shortfall:
        assert not board.impossible
        assert board.bound <= optimum(case).length + CLOSE
        assert board.finish_bound <= optimum(case, "finish").finish + CLOSE
        assert board.cost_bound <= (optimum(case, "cost").cost if "rates" in night else 0) + CLOSE


@pytest.mark.parametrize("case", cases(28))
def test_the_quick_tests_and_bounds_allow_the_best_plans(case):
    night, shortest = night_of(case), optimum(case)
    assert_true(proofs(lambda board, _: bound_quickly(board), scenario_of(night)), case)
    obstacle = obstacles.find_obstacle(scenario_of(night))
    assert obstacle is None or (shortest.shortfall and obstacle.kind != "stranded")
    if shortest.shortfall or not best_of(case)["tours"]:
        return  # the rest speak of complete plans only
    assert quick_bound(scenario_of(night)) <= shortest.length + CLOSE
    assert obstacles.earliest_finish(scenario_of(night)) <= optimum(case, "finish").finish + CLOSE
    for plan in (best_of(case), best_of(case, "finish")):
        tight = just_fitting(night, plan)
        assert obstacles.find_obstacle(scenario_of(tight)) is None
        assert least_left(Network(scenario_of(tight))) == 0
        assert obstacles.driver_bound(scenario_of(tight | {"drivers": night["drivers"]})) <= tight["drivers"]


@pytest.mark.parametrize("case", cases(28))
def test_the_best_plans_keep_the_cut_around_every_set(case):
    if optimum(case).shortfall:
        return
    network = Network(scenario_of(night_of(case)))
    index = network.scenario.index
    for plan in (best_of(case), best_of(case, "finish")):
        moves = [(index[move["from"]], index[move["to"]]) for tour in plan["tours"] for move in tour["moves"]]
        for inside in product((False, True), repeat=network.size):
            passes = sum(inside[tail] != inside[head] for tail, head in moves)
            assert passes / 2 >= cut_around(network, np.array(inside)).drivers


@pytest.mark.parametrize(
    ("name", "case"), [(name, case) for name, (*_, nights) in PROVERS.items() for case in cases(nights)]
)
def test_no_bound_is_above_the_optimum(name, case):
    (prover, objective, *_), night = PROVERS[name], night_of(case)
    objective = objective or scenario_of(night).usual_objective
    assert_true(proofs(prover, scenario_of(night), objective), case)
    if optimum(case).shortfall or not all(best_of(case, *aim)["tours"] for aim in ((), ("finish",))):
        return
    earliest = optimum(case, "finish")
    board = proofs(prover, scenario_of(just_fitting(night, best_of(case, "finish"))), objective)
    assert not board.impossible
    assert board.bound <= earliest.length + CLOSE
    assert board.finish_bound <= earliest.finish + CLOSE
    assert board.cost_bound <= earliest.cost + CLOSE


@pytest.mark.usefixtures("few_arcs")
@pytest.mark.parametrize("case", cases(28))
def test_no_bound_from_priced_arcs_is_above_the_optimum(case):
    scenario = scenario_of(night_of(case))
    assert_true(proofs(proving.bound_cars_left, scenario), case)
    for blind in (False, True):
        assert_true(proofs(flows.close_gap, scenario, scenario.usual_objective, blind=blind), case)


def test_the_bounds_on_the_cars_left_are_sometimes_the_truth():
    """So that a bound of 0, which is always true, does not pass."""
    unfit = [case for case in cases(28) if night_of(case)["horizon"] and fewest_left(case)]
    quick = [least_left(Network(scenario_of(night_of(case)))) == fewest_left(case) for case in unfit]
    linear = [
        proofs(proving.bound_cars_left, scenario_of(night_of(case))).cars_left_bound == fewest_left(case)
        for case in unfit
    ]
    assert sum(quick) >= 2
    assert sum(linear) >= 2


@pytest.mark.usefixtures("few_arcs")
def test_without_the_ceiling_some_of_those_bounds_would_be_false():
    """So the test above does reach nights whose best plan needs an arc that SCIP was not given."""

    def without_ceiling(board, seconds):
        priced = flows._Flows(board, lambda: proving.bound_price(board, seconds))
        priced.ceiling = math.inf
        priced.solve(seconds)

    def is_false(case):
        board = proofs(without_ceiling, scenario_of(night_of(case)), blind=True)
        return not optimum(case).shortfall and (board.impossible or board.bound > optimum(case).length)

    assert any(is_false(str(seed)) for seed in range(40))


def test_the_relaxation_comes_to_an_end_though_no_arc_can_meet_a_cut():
    night = on_edges({"A": (1, 1, 0), "B": (1, 0, 1)}, [("depot", "A", 1), ("A", "B", 30)], horizon=9)
    rounds = []
    Relaxation(Network(night), BY_LENGTH).improve(lambda: len(rounds) > 30, rounds.append)
    assert len(rounds) < 30
