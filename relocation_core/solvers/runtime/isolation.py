"""Run a part of a solve in a process of its own, where a crash or an endless LP costs neither the plan nor the time.

The child has a Board of its own. Whatever it learns goes to the parent's, and the parent's best plan comes back.
"""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from relocation_core.processes.child import inbox
from relocation_core.processes.worker import Worker, WorkerLost
from relocation_core.solvers.board import Board

SolvePart = Callable[[Board], None]

_SHARED = (
    *("consider", "hint", "keep_unrepaired"),
    *("raise_bound", "raise_finish_bound", "raise_cost_bound", "raise_cars_left_bound", "prove_impossible"),
    *("announce", "note", "halt"),
)


def run_isolated(
    part: SolvePart, board: Board, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> None:
    """`part` must be picklable. It is ended after `seconds`, when the board is over, or when `should_stop` says so."""
    stop_at, told = board.elapsed() + seconds, board.best
    state = {key: getattr(board, key) for key in ("bound", "finish_bound", "cost_bound", "impossible")} | {"best": told}
    arguments = (part, board.scenario, board.options, time.time() - board.elapsed(), state)

    def is_over() -> bool:
        nonlocal told
        if board.best is not told:
            worker.tell(told := board.best)
        return board.is_over() or board.elapsed() >= stop_at or should_stop()

    def hear(news: tuple[str, tuple[Any, ...]]) -> None:
        getattr(board, news[0])(*news[1])

    with Worker(quiet=True) as worker:  # SCIP prints its errors
        try:
            failure = worker.call(f"{__name__}:_run", *arguments, on_progress=hear, should_stop=is_over, grace=0)
        except WorkerLost as loss:
            failure = "" if is_over() else f"its process {loss}"
    if failure:
        raise RuntimeError(failure)


def _run(
    part: SolvePart, scenario: Any, options: Any, started: float, state: Any, *, on_progress: Any, **_: Any
) -> str:
    """The child's side. Returns what went wrong, if anything."""
    board = Board(scenario, options)
    board.set_elapsed(time.time() - started)
    vars(board).update(state)

    def follow_parent() -> None:
        while True:
            Board.consider(board, inbox.get())

    def call_on_both(name: str, *arguments: Any) -> None:
        getattr(Board, name)(board, *arguments)
        on_progress((name, arguments))

    threading.Thread(target=follow_parent, daemon=True).start()
    vars(board).update({name: partial(call_on_both, name) for name in _SHARED})
    try:
        part(board)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""
