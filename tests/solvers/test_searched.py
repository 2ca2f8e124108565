from benchmarks.cities import city
from relocation_core import SolveOptions, replay, solve
from relocation_core.solvers import searched
from relocation_core.solvers.board import Board


def test_a_search_on_renumbered_stations_takes_up_and_gives_back_true_routes(monkeypatch):
    monkeypatch.setattr(searched, "_SORTED", range(100))
    night = city(40)
    plan = solve(night, SolveOptions(steps=300))
    assert (plan.is_complete, plan.found_by, replay(night, plan).is_valid) == (True, "search", True)
    board, other = Board(night, SolveOptions()), Board(night, SolveOptions())
    board.offer(plan.tours, "search")
    board.hint = board.best_routes()
    view = searched.for_search(board)
    assert view.hint == view.best_routes() != board.best_routes()
    assert searched.for_search(other).offer_routes(view.best_routes(), "search")
    assert other.best.tours == plan.tours
