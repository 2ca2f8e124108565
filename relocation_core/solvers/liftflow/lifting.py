"""From a driver flow to a plan: pre-tours, loads, precedences, waits and repair."""

import numpy as np

from relocation_core.model.plan import Tour
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Route, Routes, tours_from_routes
from relocation_core.model.travel import Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.precedences import calls_by_driver, cyclic_calls
from relocation_core.solvers.liftflow.pretours import pretours
from relocation_core.solvers.liftflow.repair import reinsert, split_late_tours
from relocation_core.solvers.network import Network, without_idle_stops


def lift(board: Board, arcs: Arcs, passes: Ints) -> None:
    """Offer plans made from the flow. Where one decomposition breaks a rule another may not, so several are tried."""
    network, random = board.network, np.random.default_rng(board.options.seed)
    thorough = board.options.method == "liftflow"  # the search of `auto` does better than repair would
    tried = []
    for _ in range(6 if thorough else 3):
        routes = _tidied(network, routes_from_walks(network, pretours(arcs, passes, random)))
        faults, schedule = _faults(network, routes), _unrepaired(board, routes)
        if not faults[0] and board.offer_routes(routes, "liftflow", schedule):
            board.keep_unrepaired(schedule)
            return
        tried.append((faults, routes, schedule))
        if board.is_over():
            break
    tried.sort(key=lambda attempt: attempt[0])
    board.keep_unrepaired(tried[0][2])
    for _, routes, schedule in tried[: 2 if thorough else 0]:
        split = split_late_tours(network, routes)
        for repaired in (split, reinsert(board, routes), reinsert(board, split)):
            board.offer_routes(_tidied(network, repaired), "liftflow", schedule)


def _tidied(network: Network, routes: Routes) -> Routes:
    """Without idle stops, and with a team's routes given to the first of its drivers."""
    tidied: dict[int, Route] = {}
    for team in network.teams:
        kept = (without_idle_stops(network, team.start, routes.get(number, ())) for number in team.numbers)
        tidied.update(zip(team.numbers, filter(None, kept), strict=False))
    return tidied


def _faults(network: Network, routes: Routes) -> tuple[float, int, float]:
    """The shortfall, stops in cyclic precedences, and overtime."""
    stock, overtime = network.start.copy(), 0.0
    for driver, calls in calls_by_driver(network, routes).items():
        overtime += max(0.0, calls[-1].time - network.scenario.driver(driver).until)
        for call in calls:
            stock[call.station] -= call.taken
    off_range = np.abs(stock - stock.clip(network.least, network.most))
    return float(network.priority @ off_range), cyclic_calls(network, routes), overtime


def _unrepaired(board: Board, routes: Routes) -> tuple[Tour, ...]:
    """The schedule as the paper would give it, minding neither horizon nor room. Empty if it breaks no rule."""
    scenario = board.scenario
    # With cyclic precedences nobody waits, and the timeline shows the missing cars.
    tours = tours_from_routes(scenario, routes, wait_for="cars") or tours_from_routes(
        scenario, routes, wait_for="nothing"
    )
    return tours if tours and not replay_tours(scenario, tours).is_valid else ()
