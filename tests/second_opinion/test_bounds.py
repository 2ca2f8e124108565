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
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.bounds.relaxation import Relaxation
from relocation_core.solvers.bounds.walks.proving import bound_by_walks
from relocation_core.solvers.bounds.walks.rows import Rows
from relocation_core.solvers.bounds.walks.tree import Tree
from relocation_core.solvers.liftflow import method as flows
from relocation_core.solvers.network import BY_LENGTH, Network
from relocation_core.solvers.ten.method import ten
from tests.scenarios import on_edges
from tests.second_opinion.judging import CLOSE, best_of, fewest_left, optimum, scenario_of
from tests.second_opinion.tiny_nights import all_cases, cases, night_of


def after_the_relaxation(*provers):
    def prove(board, seconds):
        for prover in (proving.bound_price, *provers):
            prover(board, seconds)

    return prove


# The prover, its objective (None is cost where there are rates, else length), and on how many nights.
PROVERS = {
    "relaxation of price": (proving.bound_price, None, 28),
    "plain relaxation": (partial(proving.bound_price, is_plain=True), None, 14),
    "relaxation of length": (proving.bound_price, "length", 14),
    "relaxation of work": (proving.bound_work, "length", 28),
    "relaxation of partial plans": (proving.bound_cars_left, "length", 28),
    "flow model": (flows.close_gap, None, 28),
    "flow model without the clock first": (after_the_relaxation(flows.find_flows, flows.branch), None, 14),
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
    assert board.proofs.cars_left <= fewest_left(case)
    if not optimum(case).shortfall:
        assert not board.impossible
        assert board.proofs.length <= optimum(case).length + CLOSE
        assert board.proofs.finish <= optimum(case, "finish").finish + CLOSE
        assert board.proofs.cost <= (optimum(case, "cost").cost if "rates" in night else 0) + CLOSE


@pytest.mark.parametrize("case", all_cases(28))
def test_the_quick_tests_and_bounds_allow_the_best_plans(case):
    night, shortest = night_of(case), optimum(case)
    assert_true(proofs(lambda board, _: prove_quickly(board), scenario_of(night)), case)
    obstacle = obstacles.find_obstacle(scenario_of(night))
    assert obstacle is None or (shortest.shortfall and obstacle.kind != "stranded")
    if shortest.shortfall or not best_of(case)["tours"]:
        return  # the rest speak of complete plans only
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
    ("name", "case"), [(name, case) for name, (*_, nights) in PROVERS.items() for case in all_cases(nights)]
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
    assert board.proofs.length <= earliest.length + CLOSE
    assert board.proofs.finish <= earliest.finish + CLOSE
    assert board.proofs.cost <= earliest.cost + CLOSE


@pytest.mark.parametrize("name", [name for name in PROVERS if "partial" not in name])
def test_each_bound_comes_near_the_optimum(name):
    """So that a bound of 0, which is always true, does not pass."""
    (prover, objective, nights), shares = PROVERS[name], []
    for case in cases(nights):
        scenario = scenario_of(night_of(case))
        aim = objective or scenario.usual_objective
        goal = "finish" if aim == "makespan" or "work" in name else aim
        if scenario.horizon and not optimum(case).shortfall and (best := getattr(optimum(case, goal), goal)):
            shares.append(getattr(proofs(prover, scenario, aim).proofs, goal) / best)
    assert np.mean(shares) > (0.5 if "work" in name else 0.85)


@pytest.mark.usefixtures("few_arcs")
@pytest.mark.parametrize("case", all_cases(28, 3))
def test_no_bound_from_priced_arcs_is_above_the_optimum(case):
    scenario = scenario_of(night_of(case))
    assert_true(proofs(proving.bound_cars_left, scenario), case)
    for blind in (False, True):
        assert_true(
            proofs(
                after_the_relaxation(flows.close_gap, bound_by_walks), scenario, scenario.usual_objective, blind=blind
            ),
            case,
        )


def test_the_walks_tree_stays_true_where_it_has_to_branch(monkeypatch):
    """With capacity cuts the root settles nearly every tiny night. Without them, it does not settle these."""
    hard = "19+underway 30+ranges 60+crew 74+crew 111+crew+cost 142+ranges 174+cost 207+ranges+crew+cost 269+priorities"
    hard += " 280 307+crew+cost 350 380+ranges 309+handling 163+handling+ranges+priorities+crew+underway+cost"
    monkeypatch.setattr(Rows, "_short_sets", lambda rows: np.zeros((0, rows.places.size), dtype=bool))
    monkeypatch.setattr(Relaxation, "found_cuts", lambda _: [])
    step, bounds, nodes, raised = Tree.step, [], 0, 0
    monkeypatch.setattr(Tree, "step", lambda tree, on_bound: (step(tree, on_bound), bounds.append(tree.bound)))
    for case in hard.split():
        bounds.clear()
        scenario = scenario_of(night_of(case))
        assert_true(proofs(bound_by_walks, scenario, scenario.usual_objective), case)
        nodes, raised = nodes + len(bounds), raised + (bounds[-1] > bounds[0] + CLOSE)
    assert (nodes >= 60, raised >= 10) == (True, True)


def test_the_bounds_on_the_cars_left_are_sometimes_the_truth():
    """So that a bound of 0, which is always true, does not pass."""
    unfit = [case for case in cases(28) if night_of(case)["horizon"] and fewest_left(case)]
    quick = [least_left(Network(scenario_of(night_of(case)))) == fewest_left(case) for case in unfit]
    linear = [
        proofs(proving.bound_cars_left, scenario_of(night_of(case))).proofs.cars_left == fewest_left(case)
        for case in unfit
    ]
    assert sum(quick) >= 2
    assert sum(linear) >= 2


@pytest.mark.usefixtures("few_arcs")
def test_without_the_ceiling_some_of_those_bounds_would_be_false():
    """So the test above does reach nights whose best plan needs an arc that SCIP was not given."""

    def without_ceiling(board, seconds):
        proving.bound_price(board, seconds)
        priced = flows._Flows(board)
        priced.ceiling = math.inf
        priced.solve(seconds)

    def is_false(case):
        board = proofs(without_ceiling, scenario_of(night_of(case)), blind=True)
        return not optimum(case).shortfall and (board.impossible or board.proofs.length > optimum(case).length)

    assert any(is_false(str(seed)) for seed in range(40))


def test_the_relaxation_comes_to_an_end_though_no_arc_can_meet_a_cut():
    night = on_edges({"A": (1, 1, 0), "B": (1, 0, 1)}, [("depot", "A", 1), ("A", "B", 30)], horizon=9)
    rounds = []
    Relaxation(Network(night), BY_LENGTH).improve(lambda: len(rounds) > 30, rounds.append)
    assert len(rounds) < 30
