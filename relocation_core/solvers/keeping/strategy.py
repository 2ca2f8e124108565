"""The order of the parts in a solve that keeps tours or is steady."""

import threading

from relocation_core.model.replay import replay
from relocation_core.model.timing import Routes
from relocation_core.solvers.board import Proofs
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.conditions import is_time_to_prove
from relocation_core.solvers.keeping import parts, steadiness
from relocation_core.solvers.keeping.boards import KeepingBoard
from relocation_core.solvers.keeping.checks import sound_drivers, supported
from relocation_core.solvers.keeping.held import Held, callers, hold, hold_those_that_stand, timings
from relocation_core.solvers.keeping.residual import residual_of
from relocation_core.solvers.schedule import BRIEF_PROOFS, SCHEDULES
from relocation_core.solvers.starting import routes_left_of
from relocation_core.solvers.steps import noting_failure

# Shares of the time that is left.
_RING_SHARE = 0.2
_RING_SHARE_AFTER_MAJOR_LOSS = 0.1
_PARTNERS_SHARE = 0.35
_SEARCH_SHARE = 0.7  # the rest is for the bounds, if tours are kept
_LEAST_FOR_BOUNDS = 2.0  # seconds; a solve that is shorter gives all its time to the search


def keep_and_solve(board: KeepingBoard) -> None:
    scenario, kept = board.scenario, set(board.options.keep)
    sound = sound_drivers(scenario, board.old)
    needs = steadiness.undone(board.network, board.old, board.start) if board.options.steady else {}
    is_major_loss = steadiness.is_major_loss(scenario, board.old, needs)
    if board.options.steady:
        before = steadiness.Steadiness(board.value(board.start))
        board.steadiness = steadiness.after_major_loss(len(board.old)) if is_major_loss else before
    standing = _offer_old_tours(board, sound)
    prove_quickly(board)
    _take_old_bounds(board)
    starts = _Starts(board)
    if kept:
        parts.run(parts.relaxed(board, hold(scenario, board.old, kept), 0), {})
    if board.options.steady:
        _mend_nearby(board, starts, set(standing.drivers) - kept, needs, is_major_loss=is_major_loss)
    if kept:
        _solve_around_kept(board, starts, sound)
    elif not board.is_done():
        parts.solve_around(board, hold(scenario, {}, ()), starts.routes(), board.remaining())
    if not kept and not board.options.steps:
        _bound_whole(board)


class _Starts:
    """Each part begins from the best plan, or until one has found something from what is left of the old."""

    def __init__(self, board: KeepingBoard) -> None:
        self.board, self.first = board, board.best

    def routes(self) -> Routes:
        board = self.board
        return routes_left_of(board.network, board.start) if board.best is self.first else board.best_routes()


def _offer_old_tours(board: KeepingBoard, sound: set[int]) -> Held:
    """The old plan as far as it fits. Returns the tours that stand without the rest."""
    scenario, kept, found_by = board.scenario, set(board.options.keep), board.start.found_by or "start"
    board.offer_routes({}, board.options.method)
    board.offer_routes(routes_left_of(board.network, board.start), found_by)
    for tours in timings(scenario, [tour for number, tour in board.old.items() if number in sound]):
        board.offer(tours, found_by)
    standing = hold_those_that_stand(scenario, board.old, sound - kept, kept)
    board.offer(standing.tours, found_by)
    if kept:
        board.offer(supported(scenario, board.old, kept).tours, found_by)
    return standing


def _take_old_bounds(board: KeepingBoard) -> None:
    """What was proved for this very scenario still holds."""
    start = board.start
    if start.fingerprint == board.scenario.fingerprint and start.is_complete and replay(board.scenario, start).is_valid:
        finish = min(start.finish_bound or 0.0, start.finish)
        board.prove(Proofs(start.lower_bound or 0.0, finish, start.cost_bound or 0.0, net=start.net_bound or 0.0))


def _mend_nearby(
    board: KeepingBoard, starts: _Starts, standing: set[int], needs: dict[str, int], *, is_major_loss: bool
) -> None:
    """Free ever more tours, until the night is hardly dearer than it was. A major loss gets one short try."""
    kept = set(board.options.keep)

    def is_mended() -> bool:
        plan = board.complete()
        return plan is not None and not board.is_worth_a_sheet(plan, board.value(board.start))

    rings = list(steadiness.rings(board.network, board.old, standing, kept, needs))
    if is_major_loss:
        busy = (ring & set(board.old) for ring in rings)
        rings = [ring for ring in busy if 2 * len(ring) >= len(board.old)][-1:]
    elif (plan := board.complete()) and not board.changed(plan):
        rings = []
    for ring in rings:
        held = hold_those_that_stand(board.scenario, board.old, ring, kept)
        if held.drivers and not board.is_done():
            share = _RING_SHARE_AFTER_MAJOR_LOSS if is_major_loss else _RING_SHARE
            parts.solve_around(board, held, starts.routes(), share * board.remaining())
        if is_mended():
            break
    board.is_mended = not is_major_loss and board.complete() is not None


def _solve_around_kept(board: KeepingBoard, starts: _Starts, sound: set[int]) -> None:
    """First with the partners' tours held too, which is sure to fit. Then with the kept alone, and last the bounds."""
    scenario, kept = board.scenario, set(board.options.keep)
    held, partnered = hold(scenario, board.old, kept), _with_partners(board, sound)
    has_ended_early = False
    if partnered.drivers != held.drivers and not board.is_done():
        board.also_held = tuple(sorted(partnered.drivers - kept))
        parts.solve_around(board, partnered, starts.routes(), _PARTNERS_SHARE * board.remaining())
    if not board.is_done():
        is_long = board.options.time_limit >= _LEAST_FOR_BOUNDS and not board.options.steps
        has_time = is_long and is_time_to_prove(board, (1 - _SEARCH_SHARE) * board.remaining())
        share = _SEARCH_SHARE if has_time else 1
        part = parts.solve_around(board, held, starts.routes(), share * board.remaining())
        if part.merged is not None and part.merged is part.best:
            board.also_held = ()
        has_ended_early = part.remaining() > 0.1 * part.options.time_limit
    if not board.options.steps:
        _bound(board, held, has_ended_early=has_ended_early)
    if board.best is None or not board.changed(board.best).isdisjoint(board.also_held):
        board.also_held = ()


def _with_partners(board: KeepingBoard, sound: set[int]) -> Held:
    """The kept tours, those that they depend on, and those that depend on them."""
    scenario = board.scenario
    held = supported(scenario, board.old, set(board.options.keep))
    while others := callers(scenario, board.old, sound - held.drivers, set(residual_of(scenario, held).shared)):
        if (more := hold(scenario, board.old, held.drivers | others)).breaches:
            break
        held = more
    return held


def _bound(board: KeepingBoard, held: Held, *, has_ended_early: bool) -> None:
    """A method that was done before its time also gets the relaxation, where it may find what reserving ruled out."""
    beside = threading.Thread(target=_bound_whole, args=(board,), daemon=True)
    beside.start()
    if board.options.workers == 1:
        beside.join(0.4 * board.remaining())
    if not board.is_done():
        part = parts.relaxed(board, held, board.remaining())
        work = SCHEDULES[board.options.method] if has_ended_early else BRIEF_PROOFS
        parts.run(part, board.best_routes(), work)
    beside.join()


def _bound_whole(board: KeepingBoard) -> None:
    if not board.is_over() and board.options.method == "auto":
        part = parts.whole(board, board.remaining())
        part.only_proves = True
        with noting_failure(board, "proof of the gap"):
            parts.run(part, board.best_routes(), BRIEF_PROOFS)
