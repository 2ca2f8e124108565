"""Run a SCIP model in step with a Board."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT, SCIP_STAGE, Conshdlr, Eventhdlr, Model

from relocation_core.model.travel import Floats, Ints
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
            self.model.setObjlimit(self.cutoff * (1 + 1e-7) + 1e-6)  # a plan of just that price stays welcome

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


class Row(NamedTuple):
    """The variables with these `numbers`, each times its factor or else 1, add up to at `least` so much."""

    numbers: Ints
    least: float
    factors: Floats | None = None


class Cuts(Conshdlr):
    """Adds the rows that `separate` finds broken by the values of the `variables`, at the root.

    With `enforce`, the rows are part of the model. They are then sought at every node, and a whole-numbered solution
    is refused if `enforce` finds one.
    """

    def __init__(
        self,
        scip: Model,
        variables: Sequence[Any],
        separate: Callable[[Floats], Iterable[Row]],
        enforce: Callable[[Floats], Sequence[Row]] | None = None,
    ) -> None:
        self.variables, self.separate, self.enforce = variables, separate, enforce
        order: dict[str, Any] = {"sepapriority": 1000, "enfopriority": -10, "chckpriority": -(10**7)}
        scip.includeConshdlr(self, "cuts", "capacity cuts", **order, sepafreq=bool(enforce), needscons=bool(enforce))
        if enforce:
            scip.addPyCons(scip.createCons(self, "cuts", propagate=False))

    def consinitsol(self, constraints: Any) -> None:
        self.transformed = [self.model.getTransformedVar(variable) for variable in self.variables]

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        for variable in self.variables if self.enforce else ():
            locked = variable if constraint.isOriginal() else self.model.getTransformedVar(variable)
            self.model.addVarLocksType(locked, locktype, nlockspos, nlocksneg)

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        values = np.array([variable.getLPSol() for variable in self.transformed])
        return {"result": self._add(self.separate(values)) or SCIP_RESULT.DIDNOTFIND}

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE if self._broken(solution) else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP if self._broken(None) else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": self._add(self._broken(None)) or SCIP_RESULT.FEASIBLE}

    def _broken(self, solution: Any) -> Sequence[Row]:
        if not self.enforce:
            return ()
        return self.enforce(np.rint([self.model.getSolVal(solution, x) for x in self.variables]).clip(min=0))

    def _add(self, rows: Iterable[Row]) -> Any:
        """The outcome for SCIP, or None without rows."""
        scip, outcome = self.model, None
        for numbers, least, factors in rows:
            row = scip.createEmptyRowUnspec(lhs=least, rhs=None, local=False)
            scip.cacheRowExtensions(row)
            for number, factor in zip(numbers.tolist(), repeat(1) if factors is None else factors, strict=False):
                scip.addVarToRow(row, self.transformed[number], factor)
            scip.flushRowExtensions(row)
            cannot_hold, outcome = scip.addCut(row, forcecut=bool(self.enforce)), SCIP_RESULT.SEPARATED
            scip.addPoolCut(row)
            scip.releaseRow(row)
            if cannot_hold:
                return SCIP_RESULT.CUTOFF
        return outcome
