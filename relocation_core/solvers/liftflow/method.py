"""The flows' tree in SCIP, which raises the bound on the price, and lifts the flows that it meets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from relocation_core.model.timing import path_of
from relocation_core.model.travel import Floats
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.bounds.cuts import Cut
from relocation_core.solvers.bounds.stalling import Headway
from relocation_core.solvers.liftflow.lifting import lift
from relocation_core.solvers.liftflow.model import FlowModel
from relocation_core.solvers.liftflow.rounding import rounded
from relocation_core.solvers.runtime.scip import optimize
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, Supports

_ARCS_PER_STATION = 12  # counting both directions
_FEW_ARCS = 1000
_ROUNDING_SHARE = 0.25


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def find_flows(board: Board, seconds: float) -> None:
    """The paper's flows, which mind the horizon least, depth first."""
    _Flows(board).solve(seconds, with_clock=False, diving=True)


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def branch(board: Board, seconds: float) -> None:
    _Flows(board).solve(seconds)


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def close_gap(board: Board, seconds: float) -> None:
    """Like `branch`, but it gives up once the bound has stalled."""
    _Flows(board).solve(seconds, may_stall=True)


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def round_relaxation(board: Board, seconds: float) -> None:
    if board.relaxation:
        _round_and_lift(board, *board.relaxation.flow(), seconds=seconds)


def _round_and_lift(board: Board, arcs: Arcs, passes: Floats, *, seconds: float) -> None:
    if passes.any() and (whole := rounded(arcs, passes, seconds)) is not None:
        lift(board, arcs, whole)


class _Flows:
    """The arcs that SCIP gets. Where there are too many, a plan that uses any other is priced `ceiling` or more."""

    def __init__(self, board: Board) -> None:
        self.board, network = board, board.network
        self.began = self.round_at = board.elapsed()
        chosen, self.ceiling = network.essential, math.inf
        most = max(_FEW_ARCS, _ARCS_PER_STATION * network.size)
        relaxation = board.relaxation
        self.cuts: Sequence[Cut] = relaxation.found_cuts() if relaxation else ()
        self.drivers = relaxation.wanted[relaxation.crew_row] if relaxation else 0
        if chosen.sum() > most and relaxation:
            costs = np.where(chosen, relaxation.reduced_costs(), np.inf)
            chosen = self._promising(costs, relaxation.bound, most)
            self.ceiling = relaxation.bound + float(costs.min(where=~chosen, initial=math.inf))
            self._lift_now_and_then(*relaxation.flow())
        all_return = all(team.start == team.end for team in network.teams)
        self.arcs = Arcs(network, chosen, two_way=network.is_symmetric and all_return)

    def _promising(self, reduced_costs: Any, bound: float, most: int) -> Any:
        """The arcs of least reduced cost that could be in a better plan, and those of the best."""
        network, plan = self.board.network, self.board.complete()
        limit = np.partition(reduced_costs.ravel(), most)[most]
        chosen = reduced_costs < min(limit, self.board.price(plan) - bound if plan else math.inf)
        for driver, route in self.board.best_routes().items():
            stations = path_of(network.scenario, driver, route)
            chosen[stations[:-1], stations[1:]] = True
        return chosen & network.usable

    def _lift_now_and_then(self, arcs: Arcs, passes: Floats) -> None:
        """Whole-numbered flows are rare in the tree, so a share of the time goes to rounding the others."""
        board, began = self.board, self.board.elapsed()
        if began >= self.round_at and board.options.method == "liftflow":
            _round_and_lift(board, arcs, passes, seconds=min(2.0, board.remaining() / 2))
            self.round_at = began + (board.elapsed() - began) / _ROUNDING_SHARE

    def solve(self, seconds: float, *, with_clock: bool = True, diving: bool = False, may_stall: bool = False) -> None:
        board, arcs, scenario = self.board, self.arcs, self.board.scenario
        if board.is_over() or board.impossible or not board.network.teams:
            return
        board.announce(f"Solving the flows of drivers and {scenario.vehicles}")
        model = FlowModel(arcs, self.cuts, seed=board.options.seed, with_clock=with_clock, diving=diving)
        model.scip.addCons(sum(model.drivers.values()) >= self.drivers)
        headway = Headway(board, seconds)

        def on_node(passes: Floats) -> None:
            self._lift_now_and_then(arcs, passes)
            if may_stall and headway.has_stalled():
                model.scip.interruptSolve()

        model.on_node = on_node

        def on_solution(solution: Any) -> None:
            passes, plan = np.rint(model.values(solution)).astype(np.int64), board.complete()
            if plan is None or model.scip.getSolObjVal(solution) < board.price(plan) * (1 - 1e-9):
                lift(board, arcs, passes)

        def on_bound(bound: float) -> None:
            headway.note(min(bound, self.ceiling))
            board.raise_price_bound(min(bound, self.ceiling))

        bound = optimize(model.scip, board, self.began + seconds - board.elapsed(), on_solution, on_bound)
        if math.isinf(min(bound, self.ceiling)):
            cause = f"No tours can carry all {scenario.vehicles} within the horizon, even if handovers took no time."
            more_room = "longer convoys" if scenario.vehicles == "cars" else "larger trucks"
            board.prove(Proofs(impossible=f"{cause} Add drivers or time, or allow {more_room}."))
