"""LiftFlow as a method of its own, and its flows as the source of `auto`'s bounds."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.cuts import Cut
from relocation_core.solvers.liftflow.lifting import lift
from relocation_core.solvers.liftflow.model import FlowModel
from relocation_core.solvers.liftflow.relaxation import Relaxation
from relocation_core.solvers.obstacles import too_little_time
from relocation_core.solvers.scip import optimize

MAX_LP_STATIONS = 2500
MAX_SCIP_STATIONS = 400
_ARCS_PER_STATION = 6
_FEW_ARCS = 500


def solve_flows(board: Board, seconds: float, *, for_plans: bool) -> None:
    """Raise the bound on the length, and lift the flows found. See FlowModel for `for_plans`."""
    network, stop_at = board.network, board.elapsed() + seconds
    if network.size > MAX_LP_STATIONS:
        return
    two_way = network.is_symmetric
    most_arcs = max(_FEW_ARCS, _ARCS_PER_STATION * network.size) * 2
    chosen, ceiling = network.essential, math.inf
    cuts: Sequence[Cut] = ()
    if chosen.sum() > most_arcs or network.size > MAX_SCIP_STATIONS:
        too_large = network.size > MAX_SCIP_STATIONS
        relaxation = bound_length(board, seconds * (1 if too_large else 0.3 if for_plans else 0.7))
        if too_large or board.is_over():
            return
        chosen, ceiling = _promising_arcs(board, relaxation, most_arcs)
        cuts = relaxation.cuts[relaxation.fixed_cuts :]
    board.announce("Solving the flows with SCIP")
    arcs = Arcs(network, chosen, two_way=two_way)
    flows = FlowModel(arcs, cuts, seed=board.options.seed, for_plans=for_plans)
    if for_plans and board.complete():
        flows.start_from(board.best_routes())

    def on_solution(solution: Any) -> None:
        passes, plan = np.rint(flows.values(solution)).astype(np.int64), board.complete()
        if plan is None or passes @ arcs.lengths < plan.total_length * (1 - 1e-9):
            lift(board, arcs, passes, attempts=12 if for_plans else 6)

    bound = optimize(
        flows.scip, board, stop_at - board.elapsed(), on_solution, lambda bound: board.raise_bound(min(bound, ceiling))
    )
    if math.isinf(min(bound, ceiling)):
        board.prove_impossible(
            "No tours can carry all cars within the horizon, even if handovers took no time. "
            "Add drivers or time, or allow longer convoys."
        )


def bound_length(board: Board, seconds: float) -> Relaxation:
    board.announce("Raising the bound")
    return _relax(board, seconds, Relaxation(board.network, board.network.lengths), board.raise_bound)


def bound_work(board: Board, seconds: float) -> None:
    """Bound the drivers' summed time. That bounds the finish, and may prove that they are too few."""
    network = board.network
    if network.size > MAX_LP_STATIONS:
        return

    def on_bound(work: float) -> None:
        board.raise_finish_bound(work / network.drivers)
        if obstacle := too_little_time(network, work):
            board.prove_impossible(obstacle.message)

    board.announce("Bounding the drivers' time")
    _relax(board, seconds, Relaxation(network, network.durations), on_bound)


def _relax(board: Board, seconds: float, relaxation: Relaxation, on_bound: Any) -> Relaxation:
    stop_at = board.elapsed() + seconds
    relaxation.improve(lambda: board.is_over() or board.elapsed() > stop_at or bool(board.impossible), on_bound)
    return relaxation


def _promising_arcs(board: Board, relaxation: Relaxation, most: int) -> tuple[Any, float]:
    """The arcs of least reduced cost and those of the best plan, and a bound on any plan that uses another."""
    network, plan = board.network, board.complete()
    costs = np.where(network.essential, relaxation.reduced_costs, np.inf)
    limit = np.partition(costs.ravel(), min(most, costs.size - 1))[min(most, costs.size - 1)]
    chosen = costs < min(limit, plan.total_length - relaxation.bound if plan else math.inf)
    for route in board.best_routes():
        stations = [network.depot, *(leg.to for leg in route)]
        chosen[stations[:-1], stations[1:]] = True
    return chosen & network.usable, relaxation.bound + float(costs.min(where=~chosen, initial=math.inf))
