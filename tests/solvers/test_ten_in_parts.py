"""TEN on restricted networks: it finds plans of its own, and proves nothing."""

import pytest

from relocation_core import SolveOptions, load_sample, replay, solve
from relocation_core.formats.plan_json import dict_from_plan
from relocation_core.solvers.board import Board
from relocation_core.solvers.reopt.method import reopt
from relocation_core.solvers.ten import size
from relocation_core.solvers.ten.improving import Parts
from relocation_core.solvers.ten.parts import KINDS
from tests.second_opinion.judging import scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import EVERY_MIX, cases, night_of


def started(scenario, objective=None):
    board = Board(scenario, SolveOptions(objective=objective or scenario.usual_objective, time_limit=600))
    board.offer_routes({}, "start")
    return board


def solve_parts(board, kinds=KINDS):
    improver = Parts(board)
    improver.sizes = dict.fromkeys(KINDS, 4)
    for kind in kinds:
        improver.take_the_best()
        improver.solve_part(kind, 60)
    return board.result()


def has_no_proof(board):
    return not any(board.proofs) and not board.halted.is_set()


@pytest.mark.parametrize(
    ("name", "objective", "measure"),
    [
        ("clermont-ferrand", "length", "total_length"),
        ("bike-town", "cost", "total_cost"),
        ("clermont-ferrand", "makespan", "finish"),
    ],
)
def test_ten_gives_its_own_plan_on_a_night_too_large_for_the_whole_network(name, objective, measure):
    board = started(load_sample(name), objective)
    reopt(board, 0)
    start = board.best
    assert not size.grids(board)
    plan = solve_parts(board, KINDS[1:4])
    assert (plan.found_by, plan.status) == ("ten", "feasible")
    assert getattr(plan, measure) < getattr(start, measure)
    assert replay(board.scenario, plan).is_valid
    assert has_no_proof(board)


def test_ten_moves_more_cars_than_a_partial_start():
    board = started(load_sample("clermont-ferrand"))
    plan = solve_parts(board, KINDS[:2])
    assert plan.found_by == "ten"
    assert 0 < plan.cars_left < board.scenario.cars_to_move
    assert plan.status == "unknown"


@pytest.mark.parametrize("case", cases(10, EVERY_MIX))
def test_restricted_networks_keep_every_rule_and_prove_nothing(case):
    board = started(scenario_of(night_of(case)))
    plan = solve_parts(board) if board.network.teams else board.result()
    assert not play(night_of(case), dict_from_plan(plan)).broken
    assert has_no_proof(board)


def test_ten_declines_too_many_stations_and_says_what_to_use(monkeypatch):
    metropolis = load_sample("metropolis")
    assert size.refusal(metropolis) is None
    monkeypatch.setattr(size, "MAX_STATIONS", 150)
    plan = solve(metropolis, SolveOptions(method="ten", time_limit=5))
    assert "too large for TEN, which takes up to 150 stations" in plan.notes[0]
    assert "Use Auto" in plan.notes[0]
    assert plan.found_by == "reopt"
