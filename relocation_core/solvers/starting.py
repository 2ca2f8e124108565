"""How a solve begins: with what is quickly proved, and what fits of an earlier plan."""

from relocation_core.model.plan import Plan
from relocation_core.model.timing import Routes
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.obstacles import obstacle_in
from relocation_core.solvers.bounds.quick_proofs import bound_quickly
from relocation_core.solvers.network import Network


def prove_quickly(board: Board) -> None:
    if obstacle := obstacle_in(board.network):
        board.prove_impossible(obstacle.message)
    bound_quickly(board)


def take_start(board: Board, plan: Plan) -> None:
    """Offer an earlier plan as it is or re-timed, and failing that pass what is left of it to the search."""
    routes, found_by = routes_left_of(board.network, plan), plan.found_by or "start"
    if not (board.offer(plan.tours, found_by) or board.offer_routes(routes, found_by)) or not board.complete():
        board.hint(routes)


def routes_left_of(network: Network, plan: Plan) -> Routes:
    """Its tours without the stations that are gone. The tour of a driver who is gone goes to one who has none."""
    index, drivers, routes = network.scenario.index, {tour.driver for tour in plan.tours}, {}
    for tour in plan.tours:
        free = [number for number in network.team_of if number not in routes and number not in drivers]
        if number := tour.driver if tour.driver in network.team_of else next(iter(free), 0):
            team = network.team_of[number]
            legs = [(index[m.destination], m.load) for m in tour.moves if m.destination in index and not m.is_wait]
            routes[number] = network.ways.route(team.start, [*legs, (team.end, 0)])
    return routes
