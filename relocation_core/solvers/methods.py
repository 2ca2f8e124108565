"""What each method does, as parts that run side by side on one Board."""

import logging
import math
import threading
from collections.abc import Callable
from functools import partial

import psutil

from relocation_core.solvers.board import Board
from relocation_core.solvers.options import ProofOptions
from relocation_core.solvers.reopt.method import reopt
from relocation_core.solvers.runtime import warmup
from relocation_core.solvers.runtime.isolation import run_isolated
from relocation_core.solvers.runtime.waiting import wait_for_kernels
from relocation_core.solvers.searched import for_search
from relocation_core.solvers.ten.size import grids, is_best_whole, refusal

_TINY = 15  # stations. SCIP runs in a thread up to here, since a process takes longer to start than to solve.
_BRANCHING = 200  # stations. Larger nights get the linear bounds alone.
_LINEAR_SHARE, _LINEAR_SECONDS = 0.45, 8.0  # at most, of a long solve and of a short one
_PROCESS_PAYS = 4.0  # seconds left; with fewer, starting a process for SCIP takes most of them
_STATIONS_A_SECOND = 600  # for a linear bound that beats the quick one
_FEW_CALLS = 30  # with fewer, TEN's parts need no more than ReOpt's first plan
_MANY_CALLS, _TOURS_PER_CORE = 400, 5
_QUICK_REOPT = 1000  # stations
_SEARCHING = "Searching for better tours"

_Part = Callable[[Board, float], None]  # of a board and the seconds that it may take

_log = logging.getLogger(__name__)


def run_reopt(board: Board) -> None:
    reopt(board)


def run_ten(board: Board) -> None:
    """A small night's whole network, or else its parts. A second core takes parts too."""
    reopt(board, share=0 if board.network.size > _TINY and board.network.visits.sum() < _FEW_CALLS else 0.05)
    if reason := refusal(board.scenario):
        board.decline(reason)
        board.note(f"{reason} This plan is only its start, from ReOpt.")
    elif board.network.size <= _TINY and is_best_whole(board):
        _on_scip(board, _ten, board.remaining())
    elif board.network.teams and survive(board, "compiler", partial(wait_for_kernels, board, ["bounds"])):
        if _has_second_core(board):
            _side_by_side(board, _ten_in_parts, _more_parts, "second solver")
        else:
            _on_scip(board, _ten_in_parts, board.remaining())


def run_liftflow(board: Board) -> None:
    """The whole city's flows and then the regions'. A second core leaves the branching out."""
    reopt(board, share=0.01)
    if not board.network.teams or not survive(board, "compiler", partial(wait_for_kernels, board)):
        return
    if _has_second_core(board):
        regions = partial(_liftflow, branching=0, core=1)
        _side_by_side(board, partial(_liftflow, branching=0.4), regions, "solver of the regions")
    else:
        _on_scip(board, partial(_liftflow, branching=0.2), board.remaining())


def _has_second_core(board: Board) -> bool:
    """Whether a second process for SCIP would have a core, and pay."""
    is_large = board.network.size > _TINY and board.remaining() >= _PROCESS_PAYS
    return is_large and (board.options.workers or _cores()) > 1


def _side_by_side(board: Board, first: _Part, second: _Part, name_of_second: str) -> None:
    beside = partial(_on_scip, board, second, board.remaining())
    thread = threading.Thread(target=survive, args=(board, name_of_second, beside), daemon=True)
    thread.start()
    survive(board, "solver", partial(_on_scip, board, first, board.remaining()))
    thread.join()


def run_auto(board: Board) -> None:
    """The search on all cores but one, and on that one the proofs, then the search too."""
    if not board.network.teams:
        return
    warmup.start_compiling()
    size, workers = board.network.size, 1 if board.options.steps else board.options.workers or _cores()
    is_quick = warmup.is_loaded() or size > (_BRANCHING if warmup.is_compiled() else _QUICK_REOPT)
    if not is_quick and not board.options.steps:
        reopt(board, share=0)  # something to show meanwhile, and to keep on Stop
    lifting = partial(_liftflow, seconds=board.remaining(), branching=0) if workers > 1 and size <= _BRANCHING else None
    if not survive(board, "compiler", partial(wait_for_kernels, board, meanwhile=lifting)):
        reopt(board)
        return
    if isinstance(board.options, ProofOptions):
        _prove_at_length(board, 1)
        return
    opened = threading.Event()
    parts = [partial(_search, board, 0, opened, alone=workers == 1)]
    parts += [partial(_prove_then_search, board, core, opened) for core in range(1, workers)]
    threads = [threading.Thread(target=part, daemon=True) for part in parts]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def _search(board: Board, core: int, opened: threading.Event, *, alone: bool) -> None:
    def search() -> None:
        from relocation_core.solvers.search.rounds import Rounds

        board.announce(_SEARCHING)
        rounds = Rounds(for_search(board), core)
        if board.options.steps:
            rounds.run_steps(board.options.steps)
            return
        rounds.open()
        opened.set()
        if alone and is_time_to_prove(board, 0.2 * board.remaining()):
            survive(board, "proof of the gap", partial(_prove_briefly, board, 0.2))
        rounds.run()

    has_worked = board.is_over() or survive(board, "search", search)
    opened.set()
    if not has_worked and core == 0:
        survive(board, "fallback", partial(reopt, board))


def _prove_then_search(board: Board, core: int, opened: threading.Event) -> None:
    size = board.network.size
    while not opened.wait(0.02) and not (size > _BRANCHING and board.complete()):
        continue
    if core == 1 and not board.is_over():
        share = max(_LINEAR_SHARE, min(0.8, _LINEAR_SECONDS / max(board.remaining(), 1e-3)))
        survive(board, "proof of the gap", partial(_prove_at_length, board, share))
    opened.wait()
    if _is_worth_splitting(board, core + 1):
        board.announce(_SEARCHING)
        board.lent_cores.append(core)
    else:
        _search(board, core, opened, alone=False)


def _is_worth_splitting(board: Board, cores: int) -> bool:
    """In a large city one search that shares its tours out gets further than several of their own."""
    from relocation_core.solvers.search.garage.planner import is_garage_night

    if math.isinf(board.network.horizon) and is_garage_night(board.network):
        return False
    plan, is_large = board.complete(), board.network.visits.sum() >= _MANY_CALLS
    has_tours = plan is not None and plan.drivers_used >= _TOURS_PER_CORE * cores
    return bool(is_large and has_tours and board.options.objective != "makespan")


def is_time_to_prove(board: Board, seconds: float) -> bool:
    """Whether `run_proofs` is likely to get somewhere in so long."""
    return seconds * _STATIONS_A_SECOND >= board.network.size


def run_proofs(board: Board) -> None:
    """The proofs of `auto`, without its search."""
    _prove_briefly(board, 1)


def _prove_at_length(board: Board, linear_share: float) -> None:
    """With a core of their own. Where there are only the linear bounds, they get so much of the time at most."""
    size, seconds = board.network.size, board.remaining()
    if size > _BRANCHING or (size > _TINY and seconds < _PROCESS_PAYS):
        _prove_briefly(board, linear_share)
    else:
        _on_scip(board, _prove, seconds)


def _prove_briefly(board: Board, share: float) -> None:
    """With one core or little time, the proofs get only the part of it in which they are likely to get somewhere."""
    size = board.network.size
    if size <= _TINY:
        _prove(board, 0.7 * board.remaining())
    else:
        from relocation_core.solvers.bounds.proving import bound_cars_left, bound_price, bound_work

        by_price, stop_at = board.options.objective != "makespan", board.elapsed() + share * board.remaining()
        if not board.impossible and not (by_price and board.complete()):
            bound_work(board, (stop_at - board.elapsed()) * (0.6 if by_price else 1))
        bound_cars_left(board, stop_at - board.elapsed())
        if by_price and board.complete():
            bound_price(board, stop_at - board.elapsed())


def _prove(board: Board, seconds: float) -> None:
    from relocation_core.solvers.bounds.proving import bound_cars_left, bound_work
    from relocation_core.solvers.liftflow.method import close_gap

    stop_at = board.elapsed() + seconds
    by_length = board.options.objective != "makespan"
    if not board.impossible and not (by_length and board.complete()):
        bound_work(board, seconds * (0.3 if by_length else 0.5))
    bound_cars_left(board, (stop_at - board.elapsed()) * (0.4 if board.impossible else 0.2))
    is_small = board.network.size <= 2 * _TINY and bool(grids(board))
    if not board.impossible and not board.is_over() and (by_length or not board.complete()):
        is_for_ten = is_small and is_best_whole(board)
        close_gap(board, (stop_at - board.elapsed()) * (0.4 if is_for_ten else 1), with_walks=not is_for_ten)
    if is_small:
        _ten(board, stop_at - board.elapsed())


def _ten(board: Board, seconds: float) -> None:
    from relocation_core.solvers.ten.method import ten

    ten(board, seconds)


def _ten_in_parts(board: Board, seconds: float) -> None:
    from relocation_core.solvers.ten.improving import ten_in_parts

    ten_in_parts(board, seconds)


def _more_parts(board: Board, seconds: float) -> None:
    from relocation_core.solvers.ten.improving import Improver

    Improver(board, core=1).run(seconds)


def _liftflow(board: Board, seconds: float, *, branching: float, core: int = 0) -> None:
    from relocation_core.solvers.liftflow.method import liftflow

    liftflow(board, seconds, branching=branching, core=core)


def _on_scip(board: Board, part: _Part, seconds: float) -> None:
    if board.is_over():
        return
    if board.network.size <= _TINY:
        part(board, seconds)
    else:
        run_isolated(partial(part, seconds=seconds), board, seconds)  # type: ignore[call-arg]


def _cores() -> int:
    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1


def survive(board: Board, name: str, part: Callable[[], None]) -> bool:
    """Run a part, and turn its failure into a note. Returns whether it worked."""
    try:
        part()
    except Exception as error:
        _log.debug("The %s failed", name, exc_info=True)
        board.note(f"The {name} failed ({str(error) or type(error).__name__}). This is the best that the rest found.")
        return False
    return True


RUNNERS = {"auto": run_auto, "liftflow": run_liftflow, "ten": run_ten, "reopt": run_reopt}
