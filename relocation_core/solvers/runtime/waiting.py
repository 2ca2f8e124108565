"""A solve's wait for its kernels, which are compiled on the first use after installing."""

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from relocation_core.solvers.board import Board
from relocation_core.solvers.runtime import kernel_cache, warmup
from relocation_core.solvers.runtime.isolation import SolvePart, run_isolated

_KEPT_SHARE, _KEPT_SECONDS = 0.25, 2.5  # of the time limit are left after a wait that was put to use, at least
_FAIR_SECONDS = 8.0


def wait_for_kernels(board: Board, groups: Sequence[str], meanwhile: SolvePart | None = None) -> None:
    """Have the kernels compiled and load them, with the clock stopped.

    `meanwhile` needs only the bounds' kernels, and plans until the others are ready. That wait is counted, in part.
    If it has had all of a fair time limit by then, the solve ends with its plan.
    """
    warmup.start_compiling()
    if warmup.is_loaded(groups):
        return
    if not warmup.is_compiled(groups):
        _await_compiler(board, groups, meanwhile)
        board.clock.restart_meter()
    if not board.is_over():
        board.announce("Loading the solver" if warmup.is_compiled(groups) else "Preparing the solver")
        with board.clock.stopped():
            warmup.load_kernels(groups)
        if not warmup.is_compiled(groups) and (trouble := kernel_cache.write_trouble()):
            board.note(
                f"The solver was compiled in memory, which delays each solve, because its cache cannot be written "
                f"({trouble}). Free some space there, or set CONVOY_PLANNER_CACHE to another folder."
            )


def _await_compiler(board: Board, groups: Sequence[str], meanwhile: SolvePart | None) -> None:
    began = time.monotonic()
    with board.clock.stopped():
        if meanwhile:
            _wait(board, ["bounds"])
            _plan(board, groups, meanwhile)
            is_fair = board.remaining() >= _FAIR_SECONDS and not board.is_over()
            if is_fair and board.complete() and warmup.is_compiling(groups):
                board.note("The search was still being prepared, on first use only. Solving again may do better.")
                board.halt()
        _wait(board, groups)
    if meanwhile and board.complete():
        spare = board.remaining() - max(_KEPT_SHARE * board.options.time_limit, _KEPT_SECONDS)
        board.clock.advance(max(0.0, min(time.monotonic() - began, spare)))


def _wait(board: Board, groups: Sequence[str]) -> None:
    board.announce("Preparing the solver, on first use only")
    while warmup.is_compiling(groups) and not board.is_over():
        time.sleep(0.05)
    if warmup.has_stalled(groups) and not kernel_cache.write_trouble():
        raise RuntimeError("it stood still, and the next solve will start it again")


def _plan(board: Board, groups: Sequence[str], part: SolvePart) -> None:
    due = time.monotonic() + board.remaining()

    def is_done() -> bool:
        return not warmup.is_compiling(groups) or time.monotonic() > due

    if warmup.is_compiled(["bounds"]) and not is_done() and not board.is_over():
        with suppress(RuntimeError):  # the solve proper is still to come
            run_isolated(partial(_giving_way, part), board, board.remaining(), is_done)


def _giving_way(part: SolvePart, board: Board) -> None:
    """If cores are short, the compiler comes first."""
    if hasattr(os, "nice"):
        os.nice(10)
    part(board)
