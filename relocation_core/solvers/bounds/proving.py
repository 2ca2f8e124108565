"""Put the bounds on a Board."""

import math
from collections.abc import Callable

from relocation_core.model.travel import Floats
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.obstacles import too_little_time
from relocation_core.solvers.bounds.relaxation import Relaxation

MAX_LP_STATIONS = 2500


def bound_price(board: Board, seconds: float, *, enough: float = math.inf) -> Relaxation | None:
    """Bound the length, or the cost if that is the objective. After `enough` seconds the first bound with cuts will do.

    The relaxation's `bound` and `reduced_costs` are prices too, with the drivers and the handling in them.
    """
    board.announce("Raising the bound")
    return _relax(board, seconds, board.network.prices, board.raise_price_bound, enough)


def bound_work(board: Board, seconds: float) -> None:
    """Bound the drivers' summed time. That bounds the finish, and may prove that they are too few."""

    def on_bound(work: float) -> None:
        board.raise_finish_bound(work / board.network.drivers)
        if obstacle := too_little_time(board.network, work):
            board.prove_impossible(obstacle.message)

    board.announce("Bounding the drivers' time")
    _relax(board, seconds, board.network.durations, on_bound)


def _relax(
    board: Board, seconds: float, costs: Floats, on_bound: Callable[[float], None], enough: float = math.inf
) -> Relaxation | None:
    if board.network.size > MAX_LP_STATIONS:
        return None
    began = board.elapsed()
    relaxation = Relaxation(board.network, costs)

    def is_over() -> bool:
        allowed = min(seconds, enough) if len(relaxation.cuts) > relaxation.fixed_cuts else seconds
        return board.is_over() or board.elapsed() > began + allowed or bool(board.impossible)

    relaxation.improve(is_over, on_bound)
    return relaxation
