"""Put the bounds that take no solver on a Board. Every method begins with them."""

from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.bounds.cars_left import least_left
from relocation_core.solvers.bounds.obstacles import earliest_finish_in, obstacle_in
from relocation_core.solvers.bounds.quick import least_net_cost, least_total, least_work
from relocation_core.solvers.bounds.shifts import drivers_for, least_rest
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, VALUE_AIM, Supports


@Supports(SERVICE_RULES, COMPLETE_AIMS + VALUE_AIM)
def prove_quickly(board: Board) -> None:
    """The quick tests, and the bounds that take no solver: on length, finish, cost and the cars left."""
    if board.network.by_value:
        board.raise_price_bound(float(least_net_cost(board.network)))
        return
    network, work = board.network, least_work(board.network)
    if obstacle := obstacle_in(network):
        board.prove(Proofs(impossible=obstacle.message))
    board.prove(Proofs(length=least_total(network, network.lengths), finish=earliest_finish_in(network, work)))
    bound_cost(board, work)
    prove_cars_left(board, least_left(network))


def bound_cost(board: Board, work: float) -> None:
    """From a bound on the drivers' summed time, and the board's on the length. More drivers may need fewer breaks."""
    if rates := board.scenario.rates:
        network, fewest = board.network, drivers_for(board.network, work)
        crews = range(fewest, 1 + max(fewest, network.drivers if least_rest(network, work, fewest) else 0))
        costs = (rates.cost(crew, work + least_rest(network, work, crew), board.proofs.length) for crew in crews)
        board.prove(Proofs(cost=min(cost.total for cost in costs)))


def prove_cars_left(board: Board, left: int) -> None:
    if left:
        reason = f"The drivers' time is not enough for every {board.scenario.vehicle}. Add drivers or time."
        board.prove(Proofs(cars_left=left, impossible=reason))
