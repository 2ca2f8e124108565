"""Run a part of a solve in a process of its own, where a crash or an endless LP costs neither the plan nor the time."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from relocation_core.model.plan import Origin, Plan
from relocation_core.model.scenario import Scenario
from relocation_core.processes.child import inbox
from relocation_core.processes.worker import Worker, WorkerLost
from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.options import SolveOptions

SolvePart = Callable[[Board], None]


def run_isolated(
    part: SolvePart, board: Board, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> None:
    """`part` must be picklable. It is ended after `seconds`, when the board is over, or when `should_stop` says so."""
    stop_at, told = board.elapsed() + seconds, board.best
    arguments = (part, board.scenario, board.options, time.time() - board.elapsed(), board.proofs, told)

    def is_over() -> bool:
        nonlocal told
        if board.best is not told:
            worker.tell(told := board.best)
        with suppress(psutil.Error):
            board.clock.children[worker.pid] = sum(psutil.Process(worker.pid).cpu_times()[:2])
        return board.is_over() or board.elapsed() >= stop_at or should_stop()

    def hear(news: tuple[str, tuple[Any, ...]]) -> None:
        getattr(board, news[0])(*news[1])

    with Worker(quiet=True) as worker:  # SCIP prints its errors
        try:
            worker.call(f"{__name__}:_run", *arguments, on_progress=hear, should_stop=is_over, grace=0)
        except WorkerLost as loss:
            if not is_over():
                raise RuntimeError(f"its process {loss}") from None


class _ChildBoard(Board):
    """Tells the parent's board all that it learns, and follows the parent's best plan."""

    def __init__(self, scenario: Scenario, options: SolveOptions, send: Callable[[Any], None]) -> None:
        super().__init__(scenario, options)
        self.tell = lambda method, *arguments: send((method, arguments))

    def follow_parent(self) -> None:
        while True:
            super().consider(inbox.get())

    def consider(self, plan: Plan) -> None:
        super().consider(plan)
        self.tell("consider", plan)

    def prove(self, proofs: Proofs) -> None:
        super().prove(proofs)
        self.tell("prove", proofs)

    def halt(self) -> None:
        super().halt()
        self.tell("halt")

    def keep_attempt(self, origin: Origin) -> None:
        self.tell("keep_attempt", origin)

    def announce(self, stage: str) -> None:
        self.tell("announce", stage)

    def decline(self, reason: str) -> None:
        self.tell("decline", reason)

    def fail(self, sentence: str, details: str) -> None:
        self.tell("fail", sentence, details)


def _run(
    part: SolvePart,
    scenario: Scenario,
    options: SolveOptions,
    started: float,
    proofs: Proofs,
    best: Plan | None,
    *,
    on_progress: Callable[[Any], None],
    **_: Any,
) -> None:
    board = _ChildBoard(scenario, options, on_progress)
    board.clock.advance(time.time() - started - board.elapsed())
    board.proofs, board.best = proofs, best
    threading.Thread(target=board.follow_parent, daemon=True).start()
    part(board)
