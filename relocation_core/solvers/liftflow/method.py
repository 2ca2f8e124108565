"""LiftFlow as a method of its own, and its flows as the source of `auto`'s bounds."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from relocation_core.model.timing import path_of
from relocation_core.model.travel import Floats
from relocation_core.solvers.arcs import Arcs, is_road_graph
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.cuts import Cut
from relocation_core.solvers.bounds.proving import bound_price
from relocation_core.solvers.bounds.relaxation import Relaxation
from relocation_core.solvers.bounds.stalling import Headway
from relocation_core.solvers.bounds.walks.proving import bound_by_walks, suits_walks
from relocation_core.solvers.liftflow.improver import Improver
from relocation_core.solvers.liftflow.lifting import lift
from relocation_core.solvers.liftflow.model import FlowModel
from relocation_core.solvers.liftflow.rounding import rounded
from relocation_core.solvers.runtime.scip import optimize

MAX_SCIP_STATIONS = 400
_ARCS_PER_STATION = 12  # counting both directions
_FEW_ARCS, _FEW_STATIONS = 1000, 15
_WIDE_GAP = 0.035
_LEAST_SHARE = 0.05  # of the time, for a prover to begin


def liftflow(board: Board, seconds: float, *, branching: float, core: int = 0) -> None:
    """The linear relaxation and its lifts, SCIP's tree for the share `branching` of the time, and then the regions."""
    stop_at, is_large = board.elapsed() + seconds, board.network.size > MAX_SCIP_STATIONS
    enough = (0.3 if is_large else 0.1) * seconds
    relaxation = None if board.impossible else bound_price(board, 0.5 * seconds, enough=enough, is_plain=True)
    improver = Improver(board, relaxation.duals if relaxation else None, core)
    improver.lift_all(0.04 * seconds)
    if relaxation and branching:
        bound_price(board, enough)
    if relaxation and branching and is_large:
        _round_and_lift(board, *relaxation.flow(), 0.05 * seconds)
    elif relaxation and branching:
        branch(board, branching * seconds, relaxation)
    improver.improve(stop_at - board.elapsed())


def branch(board: Board, seconds: float, relaxation: Relaxation | None = None) -> None:
    """The paper's flows first, which mind the horizon least, and then with the clock."""
    stop_at, flows = board.elapsed() + seconds, _Flows(board, lambda: relaxation)
    flows.solve(0.3 * seconds, with_clock=False, diving=True)
    flows.solve(stop_at - board.elapsed())


def _round_and_lift(board: Board, arcs: Arcs, passes: Floats, seconds: float) -> None:
    if passes.any() and (whole := rounded(arcs, passes, seconds)) is not None:
        lift(board, arcs, whole)


def close_gap(board: Board, seconds: float, *, with_walks: bool = True) -> None:
    """Raise the bound on the price by branching, and lift the flows met on the way.

    The flows' tree closes narrow gaps sooner, and any on a road graph. Wide ones come of short shifts, and need walks.
    """
    stop_at, network = board.elapsed() + seconds, board.network
    relax = cache(partial(bound_price, board, 0.6 * seconds))

    def flows() -> None:
        _Flows(board, relax).solve(stop_at - board.elapsed(), may_stall=True)

    def walks() -> None:
        if with_walks and suits_walks(board, stop_at - board.elapsed()):
            bound_by_walks(board, (stop_at - board.elapsed()) * (1 if board.complete() else 0.7), relax())

    provers = [flows, walks]
    if network.size > _FEW_STATIONS and relax() and not is_road_graph(network):
        plan = board.complete()
        if plan is None or board.price_bound < (1 - _WIDE_GAP) * board.price(plan):
            provers.reverse()
    for prove in provers:
        if not board.is_over() and not board.impossible and board.elapsed() < stop_at - _LEAST_SHARE * seconds:
            prove()


class _Flows:
    """The arcs that SCIP gets. Where there are too many, a plan that uses any other is priced `ceiling` or more."""

    def __init__(self, board: Board, relax: Callable[[], Relaxation | None]) -> None:
        self.board, network = board, board.network
        self.round_at = 0.0
        chosen, self.ceiling = network.essential, math.inf
        most = max(_FEW_ARCS, _ARCS_PER_STATION * network.size)
        relaxation = relax() if chosen.sum() > most or network.size > _FEW_STATIONS else None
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
        if began >= self.round_at:
            _round_and_lift(board, arcs, passes, min(2.0, board.remaining() / 2))
            share = 0.25 if board.options.method == "liftflow" else 0.06
            self.round_at = began + (board.elapsed() - began) / share

    def solve(self, seconds: float, *, with_clock: bool = True, diving: bool = False, may_stall: bool = False) -> None:
        board, arcs, scenario = self.board, self.arcs, self.board.scenario
        if board.is_over() or board.impossible:
            return
        board.announce(f"Solving the flows of drivers and {scenario.vehicles}")
        model = FlowModel(arcs, self.cuts, seed=board.options.seed, with_clock=with_clock, diving=diving)
        model.use_drivers(self.drivers)
        headway = Headway(board, seconds)

        def on_node(passes: Floats) -> None:
            self._lift_now_and_then(arcs, passes)
            if may_stall and headway.has_stalled():
                model.scip.interruptSolve()

        model.on_node = on_node
        if board.complete():
            model.start_from(board.best_routes())

        def on_solution(solution: Any) -> None:
            passes, plan = np.rint(model.values(solution)).astype(np.int64), board.complete()
            if plan is None or model.scip.getSolObjVal(solution) < board.price(plan) * (1 - 1e-9):
                lift(board, arcs, passes)

        def on_bound(bound: float) -> None:
            headway.note(min(bound, self.ceiling))
            board.raise_price_bound(min(bound, self.ceiling))

        bound = optimize(model.scip, board, seconds, on_solution, on_bound)
        if math.isinf(min(bound, self.ceiling)):
            board.prove_impossible(
                f"No tours can carry all {scenario.vehicles} within the horizon, even if handovers took no time. "
                f"Add drivers or time, or allow {'longer convoys' if scenario.vehicles == 'cars' else 'larger trucks'}."
            )
