"""The conditions and the varying shares of the schedule's steps. They choose what pays, and no proof rests on them."""

import math

from relocation_core.solvers.arcs import is_road_graph
from relocation_core.solvers.board import Board
from relocation_core.solvers.options import ProofOptions
from relocation_core.solvers.runtime import warmup
from relocation_core.solvers.steps import cores_of
from relocation_core.solvers.ten import size as ten


def has_failed(board: Board) -> bool:
    return board.has_failed


def lacks_kernels(board: Board) -> bool:
    return not warmup.is_loaded(["bounds"] if board.options.method == "ten" else warmup.GROUPS)


def only_proves(board: Board) -> bool:
    return isinstance(board.options, ProofOptions)


def is_by_value(board: Board) -> bool:
    return board.network.by_value


def moves_everything(board: Board) -> bool:
    return not board.network.by_value


def counts_steps(board: Board) -> bool:
    return bool(board.options.steps)


def is_impossible(board: Board) -> bool:
    return bool(board.impossible)


def may_fit(board: Board) -> bool:
    return not board.impossible


def lacks_a_plan(board: Board) -> bool:
    return may_fit(board) and not board.complete()


def finish_is_open(board: Board) -> bool:
    return may_fit(board) and board.options.objective == "makespan"


def price_is_open(board: Board) -> bool:
    return may_fit(board) and board.options.objective != "makespan"


def lacks_a_plan_by_price(board: Board) -> bool:
    return price_is_open(board) and not board.complete()


def flows_may_help(board: Board) -> bool:
    return price_is_open(board) or lacks_a_plan(board)


def is_slow_to_start(board: Board) -> bool:
    """Whether ReOpt has a plan well before the search is loaded, or compiled."""
    most_stations = 200 if warmup.is_compiled() else 1000
    return not warmup.is_loaded() and board.network.size <= most_stations and not counts_steps(board)


def has_second_core(board: Board) -> bool:
    return cores_of(board) > 1


def process_pays(board: Board) -> bool:
    """With under 4 s of a core, starting a process for SCIP takes most of the time."""
    return board.remaining() * (board.clock.cores() if board.clock.is_starved() else 1) >= 4


def second_process_pays(board: Board) -> bool:
    return has_second_core(board) and process_pays(board)


def is_time_to_prove(board: Board, seconds: float) -> bool:
    """To beat the quick bound, the linear one takes a second for every 600 stations."""
    return 600 * seconds >= board.network.size


def share_for_brief_proofs(board: Board) -> float:
    """The bound on the net cost is weak until it has found its cuts."""
    return 0.6 if board.network.by_value else 0.2


def has_time_for_brief_proofs(board: Board) -> bool:
    return is_time_to_prove(board, share_for_brief_proofs(board) * board.remaining())


def share_for_linear_proofs(board: Board) -> float:
    """About 8 s, but 45 to 80% of the time. The search gets the rest of that core."""
    return 1.0 if only_proves(board) else max(0.45, min(0.8, 8 / max(board.remaining(), 1e-3)))


def has_wide_gap(board: Board) -> bool:
    plan = board.complete()
    return not is_road_graph(board.network) and (plan is None or board.price_bound < 0.965 * board.price(plan))


def suits_walks(board: Board) -> bool:
    """Their root's time grows with the square of stations × loads × a tour's calls. They are compiled last."""
    network, plan = board.network, board.complete()
    calls = network.visits.sum() / max(1, plan.drivers_used if plan else network.drivers)
    is_quick = network.size * (network.convoy + 1) * calls <= 1400 * math.sqrt(max(0.0, board.remaining()))
    return bool(is_quick and network.convoy <= 40 and warmup.is_compiled(["walks"]))


def share_for_walks(board: Board) -> float:
    return 1.0 if board.complete() else 0.7


def has_a_grid(board: Board) -> bool:
    return bool(ten.grids(board))


def suits_whole_ten(board: Board) -> bool:
    """On a rounded grid the whole network finds plans only for a few stations."""
    return any(grid.rounding == "exact" or board.network.size <= 10 for grid in ten.grids(board))


def is_too_large_for_ten(board: Board) -> bool:
    return bool(ten.refusal(board.scenario))


def share_for_start_of_ten(board: Board) -> float:
    """With few calls among many stations, TEN's parts need no more than ReOpt's first plan."""
    return 0.0 if board.network.size > 15 and board.network.visits.sum() < 30 else 0.05


def is_worth_splitting(board: Board) -> bool:
    """From 400 calls and 5 tours a core, one search that shares its tours out beats several of their own."""
    from relocation_core.solvers.search.garage.planner import is_garage_night

    network, plan = board.network, board.complete()
    if plan is None or finish_is_open(board) or network.by_value:
        return False
    if math.isinf(network.horizon) and is_garage_night(network):
        return False
    return bool(network.visits.sum() >= 400 and plan.drivers_used >= 5 * (2 + len(board.lent_cores)))
