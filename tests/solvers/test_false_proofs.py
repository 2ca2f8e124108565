"""A proof that a valid plan refutes never reaches the user as a proof, and never passes unnoticed."""

from operator import methodcaller

import pytest

from relocation_core import SolveOptions, replay, solve
from relocation_core.solvers.board import Board, FalseProofWarning, Proofs
from relocation_core.solvers.runtime.isolation import run_isolated
from tests.scenarios import line, tour

TOUR = tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0))


def board_with_a_plan():
    board = Board(line(), SolveOptions(time_limit=60))
    assert board.offer((TOUR,), "search")
    return board


@pytest.mark.parametrize(
    ("proof", "claim", "bounds"),
    [
        (methodcaller("prove", Proofs(length=11)), "no plan is shorter than 11", (None, 0)),
        (methodcaller("prove", Proofs(finish=12)), "no plan ends before minute 12", (0, None)),
        (methodcaller("prove", Proofs(impossible="Too far.")), "no complete plan exists", (0, 0)),
    ],
)
def test_a_refuted_proof_is_left_out_with_a_warning_and_a_note(proof, claim, bounds):
    board = board_with_a_plan()
    proof(board)
    with pytest.warns(FalseProofWarning, match=claim):
        plan = board.result()
    assert (plan.status, plan.lower_bound, plan.finish_bound) == ("feasible", *bounds)
    assert [claim in note for note in plan.notes] == [True]
    assert replay(line(), plan).is_valid


def test_a_false_bound_neither_ends_the_solve_nor_shows_as_progress():
    board = board_with_a_plan()
    board.prove(Proofs(length=11))
    assert not board.is_over()
    with pytest.warns(FalseProofWarning):
        assert board.progress().bound is None


def test_a_rounding_error_is_no_false_bound():
    board = board_with_a_plan()
    board.prove(Proofs(length=10 + 1e-7))
    assert (board.result().status, board.result().lower_bound, board.result().notes) == ("optimal", 10, ())


def test_a_false_bound_from_a_child_process_is_as_loud():
    board = board_with_a_plan()
    run_isolated(methodcaller("prove", Proofs(length=11)), board, 60)
    with pytest.warns(FalseProofWarning, match="shorter than 11"):
        assert board.result().lower_bound is None


def test_a_false_bound_fails_any_test_that_meets_one(monkeypatch):
    monkeypatch.setattr("relocation_core.solvers.bounds.quick_proofs.least_total", lambda *_: 11)
    with pytest.raises(FalseProofWarning):
        solve(line(), SolveOptions(method="reopt"))
