"""From a driver flow to a plan: pre-tours, loads, precedences, waits and repair."""

import numpy as np

from relocation_core.model.plan import Tour
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Routes, tours_from_routes
from relocation_core.model.travel import Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.precedences import calls_of, cyclic_calls
from relocation_core.solvers.liftflow.pretours import pretours
from relocation_core.solvers.liftflow.repair import reinsert, split_late_tours
from relocation_core.solvers.network import Network, numbered, without_idle_stops


def lift(board: Board, arcs: Arcs, passes: Ints) -> None:
    """Offer plans made from the flow. Where one decomposition breaks a rule another may not, so several are tried."""
    network, random = board.network, np.random.default_rng(board.options.seed)
    thorough = board.options.method == "liftflow"  # `auto` has a search that makes more of a hint than repair would
    tried = []
    for _ in range(6 if thorough else 3):
        lifted = routes_from_walks(network, pretours(arcs, passes, random))
        routes = numbered(without_idle_stops(network, network.depot, route) for route in lifted)
        faults, schedule = _faults(network, routes), _unrepaired(board, routes)
        if not faults[0] and board.offer_routes(routes, "liftflow", schedule):
            board.keep_unrepaired(schedule)
            board.hint(routes)
            return
        tried.append((faults, routes, schedule))
        if board.is_over():
            break
    tried.sort(key=lambda attempt: attempt[0])
    board.hint(tried[0][1])
    board.keep_unrepaired(tried[0][2])
    for _, routes, schedule in tried[: 2 if thorough else 0]:
        for repaired in (split_late_tours(network, routes), reinsert(board, routes)):
            board.offer_routes(
                numbered(without_idle_stops(network, network.depot, route) for route in repaired), "liftflow", schedule
            )


def _faults(network: Network, routes: Routes) -> tuple[int, int, float]:
    """Cars off target, stops in cyclic precedences, and overtime."""
    need, overtime = network.surplus.copy(), 0.0
    for calls in (calls_of(network, *each) for each in routes.items()):
        overtime += max(0.0, calls[-1].time - network.horizon)
        for call in calls:
            need[call.station] -= call.taken
    return int(np.abs(need).sum()), cyclic_calls(network, routes), overtime


def _unrepaired(board: Board, routes: Routes) -> tuple[Tour, ...]:
    """The schedule as the paper would give it, minding neither horizon nor room. Empty if it breaks no rule."""
    scenario = board.scenario
    # With cyclic precedences nobody waits, and the timeline shows the missing cars.
    tours = tours_from_routes(scenario, routes, wait_for="cars") or tours_from_routes(
        scenario, routes, wait_for="nothing"
    )
    return tours if tours and not replay_tours(scenario, tours).is_valid else ()
