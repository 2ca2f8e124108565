"""The one way in to all methods."""

import threading
from collections.abc import Callable
from functools import partial

from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.obstacles import obstacle_in
from relocation_core.solvers.bounds.quick_proofs import bound_quickly
from relocation_core.solvers.methods import RUNNERS, survive
from relocation_core.solvers.options import Progress, SolveOptions

_REPORT_EVERY = 0.25  # seconds
_GRACE = 1.5  # for the parts to hand in what they have


def solve(
    scenario: Scenario,
    options: SolveOptions | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Plan the night. The plan has passed the replay; if not every car fits, it is the best partial one found.

    Returns at the time limit, once the plan is proved best, or when `should_stop` says so.
    Both callbacks are called a few times a second, in the caller's thread.
    """
    board = Board(scenario.as_scenario(), options or SolveOptions())
    board.offer((), board.options.method)
    if board.complete():
        return board.result()
    worker = threading.Thread(target=survive, args=(board, "solver", partial(_work, board)), daemon=True)
    worker.start()
    try:
        while worker.is_alive() and not board.is_over() and not (should_stop and should_stop()):
            if on_progress:
                on_progress(board.progress())
            worker.join(max(0.01, min(_REPORT_EVERY, board.remaining())))
        if should_stop and should_stop():
            board.halt()
        worker.join(_GRACE)
    finally:
        board.halt()
    if on_progress:
        on_progress(board.progress())
    return board.result()


def _work(board: Board) -> None:
    network = board.network
    board.offer_routes({}, board.options.method)  # drivers who are underway go home
    if obstacle := obstacle_in(network):
        board.prove_impossible(obstacle.message)
    if board.options.start:
        _take_start(board, board.options.start)
    bound_quickly(board)
    RUNNERS[board.options.method](board)


def _take_start(board: Board, plan: Plan) -> None:
    """Offer an earlier plan as it is or re-timed, and failing that pass what is left of it to the search."""
    index, network, drivers = board.scenario.index, board.network, {tour.driver for tour in plan.tours}
    routes = {}
    for tour in plan.tours:
        free = [number for number in network.team_of if number not in routes and number not in drivers]
        if number := tour.driver if tour.driver in network.team_of else next(iter(free), 0):
            team = network.team_of[number]
            legs = [(index[m.destination], m.load) for m in tour.moves if m.destination in index and not m.is_wait]
            routes[number] = network.ways.route(team.start, [*legs, (team.end, 0)])
    found_by = plan.found_by or "start"
    if not (board.offer(plan.tours, found_by) or board.offer_routes(routes, found_by)) or not board.complete():
        board.hint(routes)
