"""Run a SCIP model in step with a Board."""

import math
from collections.abc import Callable
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE, Eventhdlr, Model

from relocation_core.solvers.board import Board

_EVENTS = ("BESTSOLFOUND", "DUALBOUNDIMPROVED", "LPSOLVED", "NODESOLVED", "PRESOLVEROUND")


def new_model(seed: int) -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", seed % 2**31)
    return model


def optimize(
    model: Model,
    board: Board,
    seconds: float,
    on_solution: Callable[[Any], None],
    on_bound: Callable[[float], None] | None = None,
) -> float:
    """Solve until done, `seconds` have passed or the board is over. Returns the bound, infinite if infeasible.

    With `on_bound`, the objective is the price: SCIP then looks only for what beats the board's best plan.
    """
    if seconds <= 0 or board.is_over():
        return 0.0
    watcher = _Watcher(board, on_solution, on_bound)
    model.includeEventhdlr(watcher, "board", "reports to the board")
    model.setParam("limits/time", seconds)
    watcher.tighten()
    model.optimizeNogil()
    watcher.is_listening = False
    if watcher.error:
        raise watcher.error
    bound = watcher.cutoff if model.getStatus() == "infeasible" else watcher.bound()
    if on_bound:
        on_bound(bound)
    return bound


class _Watcher(Eventhdlr):
    def __init__(
        self, board: Board, on_solution: Callable[[Any], None], on_bound: Callable[[float], None] | None
    ) -> None:
        self.board, self.on_solution, self.on_bound = board, on_solution, on_bound
        self.cutoff = math.inf
        self.is_listening = True
        self.error: Exception | None = None

    def eventinit(self) -> None:
        for name in _EVENTS:
            self.model.catchEvent(getattr(SCIP_EVENTTYPE, name), self)

    def bound(self) -> float:
        return float(min(max(self.model.getDualbound(), 0.0), self.cutoff))

    def tighten(self) -> None:
        plan = self.board.complete()
        if self.on_bound and plan and self.board.price(plan) < self.cutoff:
            self.cutoff = self.board.price(plan)
            self.model.setObjlimit(self.cutoff * (1 + 1e-7) + 1e-6)  # a start of just that price stays welcome

    def eventexec(self, event: Any) -> None:
        if not self.is_listening:
            return
        try:  # an exception cannot pass through SCIP
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.on_solution(self.model.getBestSol())
            elif event.getType() == SCIP_EVENTTYPE.NODEBRANCHED:
                self.tighten()
            elif event.getType() == SCIP_EVENTTYPE.DUALBOUNDIMPROVED and self.on_bound:
                bound = self.bound()
                if not self.model.isInfinity(bound):
                    self.on_bound(bound)
        except Exception as error:
            self.error = error
        can_stop = self.model.getStage() != SCIP_STAGE.INITSOLVE  # else the next event stops it
        if can_stop and (self.error or self.board.is_over()):
            self.model.interruptSolve()
