"""The one way in to all methods."""

import threading
from collections.abc import Callable
from functools import partial

from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.keeping.boards import KeepingBoard
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.solvers.keeping.strategy import keep_and_solve
from relocation_core.solvers.options import Progress, SolveOptions
from relocation_core.solvers.schedule import EVEN_SHARES, SCHEDULES
from relocation_core.solvers.shares import EvenBoard
from relocation_core.solvers.starting import take_start
from relocation_core.solvers.steps import noting_failure, run

_REPORT_EVERY = 0.25  # seconds
_EVEN_SHARE = 0.2  # of the time
_GRACE = 1.5  # for the parts to hand in what they have


def solve(
    scenario: Scenario,
    options: SolveOptions | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Plan the night. The plan has passed the replay; if not every car fits, it is the best partial one found.

    Returns at the time limit, once the plan is proved best, or when `should_stop` says so.
    The limit leaves out the time that compiled code takes to load, once in each process.
    Both callbacks are called a few times a second, in the caller's thread.
    Raises InputError if a tour in `options.keep` cannot be kept.
    """
    options = options or SolveOptions()
    board = _board_for(scenario.as_scenario(), options)
    if options.even and options.objective != "makespan" and not options.steady:
        board.kept_back = _EVEN_SHARE * options.time_limit
    board.offer((), options.method)
    if board.is_proved():
        return board.result()
    _watch(board, _work, on_progress, should_stop)
    if board.kept_back and board.can_be_evened() and not (should_stop and should_stop()):
        board = EvenBoard(board, board.result())
        _watch(board, partial(run, EVEN_SHARES), on_progress, should_stop)
    if board.clock.is_starved() and not board.is_proved():
        board.note(
            f"The machine was busy, and the solver got only {board.clock.cores():.0%} of one core. "
            "Solving again when it is quiet, or for longer, may find a better plan and prove more."
        )
    if on_progress:
        on_progress(board.progress())
    return board.result()


def _watch(
    board: Board,
    work: Callable[[Board], None],
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
) -> None:
    worker = threading.Thread(target=work, args=(board,), daemon=True)
    worker.start()
    try:
        while worker.is_alive() and not board.is_over() and not (should_stop and should_stop()):
            if on_progress:
                on_progress(board.progress())
            worker.join(max(0.01, min(_REPORT_EVERY, board.remaining())))
        if should_stop and should_stop():
            board.halt()
        worker.join(_GRACE)
    finally:
        board.halt()


def _board_for(scenario: Scenario, options: SolveOptions) -> Board:
    if options.start is None or not (options.keep or options.steady):
        return Board(scenario, options)
    board = KeepingBoard(scenario, options, options.start)
    if reason := why_not_kept(scenario, options.start, options.keep):
        raise InputError(reason)
    return board


def _work(board: Board) -> None:
    with noting_failure(board, "solver"):
        if isinstance(board, KeepingBoard):
            keep_and_solve(board)
            return
        board.offer_routes({}, board.options.method)  # drivers who are underway go home
        if board.options.start:
            take_start(board, board.options.start)
        prove_quickly(board)
        run(SCHEDULES[board.options.method], board)
