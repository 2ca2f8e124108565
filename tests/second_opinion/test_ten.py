"""TEN and ReOpt by themselves, with no other bound on the board, on every mix of rules."""

import pytest

from relocation_core import SolveOptions
from relocation_core.formats.plan_json import dict_from_plan
from relocation_core.solvers.board import Board
from relocation_core.solvers.reopt.method import reopt
from relocation_core.solvers.ten import method
from relocation_core.solvers.ten.size import Grid, grids
from tests.second_opinion.brute_force import best_plan
from tests.second_opinion.judging import CLOSE, optimum, scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import EVERY_MIX, SERVICE_MIX, cases, night_of

CLOSED = cases(0, [mix for mix in SERVICE_MIX if "breaks" not in mix and "crew" not in mix])
CASES = [case for case in cases(11, EVERY_MIX) + CLOSED if night_of(case)["horizon"] is not None]


def board_of(case):
    scenario = scenario_of(night_of(case))
    return Board(scenario, SolveOptions(objective=scenario.usual_objective, time_limit=60))


@pytest.mark.parametrize("case", CASES)
def test_ten_finds_and_proves_the_best_plan_with_no_start(case):
    night, board = night_of(case), board_of(case)
    method.ten(board, 60)
    plan, goal = board.result(), board.options.objective
    found, best = play(night, dict_from_plan(plan)), optimum(case, goal)
    assert not found.broken
    assert (found.shortfall, getattr(found, goal)) == pytest.approx((best.shortfall, getattr(best, goal)))
    assert plan.status == ("infeasible" if best.shortfall else "optimal")
    if best.shortfall:
        assert board.proofs.cars_left == play(night, best_plan(night, lack="unmoved")).unmoved


@pytest.mark.parametrize("case", CASES)
def test_a_coarse_grid_gives_no_false_bound(case, monkeypatch):
    board, step = board_of(case), 2.3
    monkeypatch.setattr(method, "grids", lambda _: [Grid(step, int(board.network.horizon / step), "both", covers=True)])
    board.consider = lambda plan: None  # so that no bound is cut off at a plan's price
    method.ten(board, 0.5)
    goal = board.options.objective
    if not (best := optimum(case, goal)).shortfall:
        assert not board.impossible
        assert max(board.proofs.length, board.proofs.cost) <= getattr(best, goal) + CLOSE


@pytest.mark.parametrize("case", cases(20, EVERY_MIX) + cases(30, SERVICE_MIX))
def test_all_that_reopt_offers_keeps_the_rules_and_nobody_waits_for_another(case):
    board, verdicts = board_of(case), []
    board.offer_routes = lambda routes, by: verdicts.append(Board.offer_routes(board, routes, by))
    reopt(board, 60)
    assert all(verdicts)
    if board.best:
        assert not play(night_of(case), dict_from_plan(board.result())).broken
        assert "closed" in case or not any(move.is_wait for tour in board.best.tours for move in tour.moves)


def test_loads_and_teams_count_towards_the_size_of_the_whole_network():
    stations = [{"id": f"s{i}", "capacity": 40, "start": 20, "target": 20 + (-1) ** i} for i in range(8)]
    night = {
        "format": "relocation-scenario/2",
        "depot": "s0",
        "drivers": 8,
        "convoy_capacity": 30,
        "horizon": 40,
        "stations": stations,
        "travel": {"distances": [[int(i != j) for j in range(8)] for i in range(8)]},
    }

    def roundings(**changes):
        return [grid.rounding for grid in grids(Board(scenario_of(night | changes), SolveOptions()))]

    assert roundings() == ["exact"]
    assert roundings(crew=[{"start_at": station["id"]} for station in stations]) == []
    assert roundings(handling_time=1) == []
