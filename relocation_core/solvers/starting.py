"""How a solve begins: with what fits of an earlier plan, and with one core's first round while the others wait."""

from relocation_core.model.plan import Plan
from relocation_core.model.timing import Routes
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network


def take_start(board: Board, plan: Plan) -> None:
    """Offer an earlier plan as it is or re-timed, and failing that pass what is left of it to the search."""
    routes, found_by = routes_left_of(board.network, plan), plan.found_by or "start"
    if not (board.offer(plan.tours, found_by) or board.offer_routes(routes, found_by)) or not board.complete():
        board.hint = routes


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


def end_first_round(board: Board, seconds: float) -> None:
    board.first_round_done.set()


def await_first_round(board: Board, seconds: float) -> None:
    while not board.first_round_done.wait(0.02) and not board.is_over():
        continue


def await_a_plan(board: Board, seconds: float) -> None:
    while not board.complete() and not board.first_round_done.wait(0.02) and not board.is_over():
        continue
