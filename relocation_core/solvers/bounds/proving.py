"""Put the linear relaxations' bounds on a Board."""

import math
from collections.abc import Callable

from relocation_core.solvers.board import Board, Proofs
from relocation_core.solvers.bounds.obstacles import too_little_time
from relocation_core.solvers.bounds.partial import PartialRelaxation, ValueRelaxation
from relocation_core.solvers.bounds.program import ArcProgram
from relocation_core.solvers.bounds.quick import least_work, net_cost_at_rest
from relocation_core.solvers.bounds.quick_proofs import bound_cost, prove_cars_left
from relocation_core.solvers.bounds.relaxation import BY_WORK, Relaxation
from relocation_core.solvers.bounds.shifts import drivers_for, finish_for
from relocation_core.solvers.network import BY_LENGTH
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, VALUE_AIM, Supports

_FEW_TOURS = 400  # stations
_WORK_SHARE = 0.6  # of the time for a bound on the price. Its cuts serve the price as well.


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def bound_price_roughly(board: Board, seconds: float) -> None:
    """The plain relaxation, which is quicker. It may run on for half of the time that is left, until it has cuts."""
    bound_price(board, max(seconds, board.remaining() / 2), enough=seconds, is_plain=True)
    board.duals = board.relaxation and board.relaxation.duals


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def bound_price(board: Board, seconds: float, *, enough: float = math.inf, is_plain: bool = False) -> None:
    """Bound the length, or the cost if that is the objective. After `enough` seconds the first with cuts will do.

    It leaves the board's `relaxation`, whose `bound` and `reduced_costs` are prices, with drivers and handling in them.
    Where drivers cost money or are few, the work is bounded first, since that says how many whole drivers it takes.
    """
    network, began = board.network, board.elapsed()
    if not network.teams:
        return
    board.announce("Raising the bound")
    does_one_matter = network.rates.per_driver > 0 or (network.size <= _FEW_TOURS and not is_plain)
    counts_drivers = does_one_matter and math.isfinite(network.horizon)
    relaxation = Relaxation(network, BY_WORK if counts_drivers else network.rates, is_plain=is_plain)
    work = least_work(network)
    if counts_drivers:
        is_over = _timer(board, relaxation, began, _WORK_SHARE * seconds, _WORK_SHARE * enough)
        work = _bound_work(board, relaxation, work, is_over)
        relaxation.aim_at(network.rates)

    def on_bound(price: float) -> None:
        board.raise_price_bound(price)
        if network.rates == BY_LENGTH:
            bound_cost(board, work)

    relaxation.use_drivers(drivers_for(network, work))
    relaxation.improve(_timer(board, relaxation, began, seconds, enough), on_bound)
    board.relaxation = relaxation


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def bound_work(board: Board, seconds: float) -> None:
    """Bound the drivers' summed time. That bounds the finish and the cost, and may prove that they are too few."""
    if board.network.teams:
        board.announce("Bounding the drivers' time")
        began, relaxation = board.elapsed(), Relaxation(board.network, BY_WORK)
        _bound_work(board, relaxation, least_work(board.network), _timer(board, relaxation, began, seconds))


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def bound_cars_left(board: Board, seconds: float) -> None:
    """Bound what partial plans leave unmoved, for as long as there is no complete plan."""
    network, stop_at = board.network, board.elapsed() + seconds
    if not board.network.teams or math.isinf(network.horizon) or board.complete() or seconds <= 0:
        return
    board.announce(f"Bounding the {board.scenario.vehicle}s that can be moved")
    relaxation = PartialRelaxation(network)

    def is_over() -> bool:
        is_tight = board.best is not None and board.proofs.cars_left >= board.best.cars_left
        return is_tight or board.is_over() or board.elapsed() > stop_at

    relaxation.improve(is_over, lambda _: prove_cars_left(board, relaxation.cars_left()))


@Supports(SERVICE_RULES, VALUE_AIM)
def bound_net_cost(board: Board, seconds: float) -> None:
    """It leaves the board's `relaxation`."""
    board.announce("Raising the bound")
    began, at_rest, relaxation = board.elapsed(), net_cost_at_rest(board.network), ValueRelaxation(board.network)
    relaxation.improve(
        _timer(board, relaxation, began, seconds), lambda net: board.raise_price_bound(min(net, at_rest))
    )
    board.relaxation = relaxation


def _bound_work(board: Board, relaxation: Relaxation, work: float, is_over: Callable[[], bool]) -> float:
    """Returns the better of the relaxation's bound and the `work` known before."""
    network = board.network

    def on_bound(bound: float) -> None:
        board.prove(Proofs(finish=finish_for(network, bound)))
        bound_cost(board, bound)
        if obstacle := too_little_time(network, bound):
            board.prove(Proofs(impossible=obstacle.message))

    relaxation.use_drivers(min(drivers_for(network, work), network.drivers))
    relaxation.improve(is_over, on_bound)
    return max(work, relaxation.bound)


def _timer(
    board: Board, program: ArcProgram, began: float, seconds: float, enough: float = math.inf
) -> Callable[[], bool]:
    def is_over() -> bool:
        allowed = min(seconds, enough) if len(program.cuts.rows) > program.cuts.fixed else seconds
        return board.is_over() or board.elapsed() > began + allowed or bool(board.impossible)

    return is_over
