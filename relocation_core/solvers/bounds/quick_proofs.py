"""Put the bounds that take no solver on a Board. Every method begins with them."""

from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.cars_left import least_left
from relocation_core.solvers.bounds.obstacles import earliest_finish_in
from relocation_core.solvers.bounds.quick import least_total, least_work
from relocation_core.solvers.bounds.shifts import drivers_for


def bound_quickly(board: Board) -> None:
    """The bounds that take no solver: on length, finish, cost and the cars left."""
    network, work = board.network, least_work(board.network)
    board.raise_bound(least_total(network, network.lengths))
    board.raise_finish_bound(earliest_finish_in(network, work))
    bound_cost(board, work)
    prove_cars_left(board, least_left(network))


def bound_cost(board: Board, work: float) -> None:
    """From a bound on the drivers' summed time, and the board's on the length."""
    if rates := board.scenario.rates:
        board.raise_cost_bound(rates.cost(drivers_for(board.network, work), work, board.bound).total)


def prove_cars_left(board: Board, left: int) -> None:
    if left:
        board.raise_cars_left_bound(left)
        board.prove_impossible(
            f"The drivers' time is not enough for every {board.scenario.vehicle}. Add drivers or time."
        )
