"""A solve's wait for its kernels, which are compiled on the first use after installing."""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from relocation_core.solvers.board import Board
from relocation_core.solvers.runtime import warmup
from relocation_core.solvers.runtime.isolation import SolvePart, run_isolated
from relocation_core.solvers.runtime.kernel_cache import GROUPS

_LOADING_SECONDS = 1.0  # a process loads the compiled code once, and this much of that is not counted
_KEPT_SHARE, _KEPT_SECONDS = 0.25, 2.5  # of the time limit are left after a wait that was put to use, at least
_FAIR_SECONDS = 8.0


def wait_for_kernels(board: Board, groups: Sequence[str] = GROUPS, meanwhile: SolvePart | None = None) -> None:
    """Have the kernels compiled and load them, with the clock stopped.

    `meanwhile` needs only the bounds' kernels, and plans until the others are ready. That wait is counted, in part.
    If it has had all of a fair time limit by then, the solve ends with its plan.
    """
    warmup.start_compiling()
    if not warmup.is_compiled(groups):
        began = time.monotonic()
        with board.clock_stopped(at_most=warmup.LONGEST_COMPILE):
            if meanwhile:
                _wait(board, ["bounds"])
                due = time.monotonic() + board.remaining()
                _plan(board, meanwhile, until=lambda: not warmup.is_compiling(groups) or time.monotonic() > due)
                is_fair = board.remaining() >= _FAIR_SECONDS and not board.is_over()
                if is_fair and board.complete() and warmup.is_compiling(groups):
                    board.note("The search was still being prepared, on first use only. Solving again may do better.")
                    board.halt()
            _wait(board, groups)
        if meanwhile and board.complete():
            spare = board.remaining() - max(_KEPT_SHARE * board.options.time_limit, _KEPT_SECONDS)
            board.set_elapsed(board.elapsed() + max(0.0, min(time.monotonic() - began, spare)))
    if not board.is_over():
        with board.clock_stopped(at_most=_LOADING_SECONDS if warmup.is_compiled(groups) else warmup.LONGEST_COMPILE):
            warmup.load_kernels(groups)


def _wait(board: Board, groups: Sequence[str]) -> None:
    board.announce("Preparing the solver, on first use only")
    while warmup.is_compiling(groups) and not board.is_over():
        time.sleep(0.05)
    if warmup.has_stalled(groups):
        raise RuntimeError("it stood still, and the next solve will start it again")


def _plan(board: Board, part: SolvePart, until: Callable[[], bool]) -> None:
    if warmup.is_compiled(["bounds"]) and not until() and not board.is_over():
        with suppress(RuntimeError):  # the solve proper is still to come
            run_isolated(partial(_giving_way, part), board, board.remaining(), until)


def _giving_way(part: SolvePart, board: Board) -> None:
    """If cores are short, the compiler comes first."""
    if hasattr(os, "nice"):
        os.nice(10)
    part(board)
