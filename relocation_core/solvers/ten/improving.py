"""TEN on a night too large for its whole network: solve one restricted network after another, with the rest fixed."""

import math

import numpy as np
from pyscipopt import quicksum
from scipy.sparse import csgraph

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.timing import Routes, routes_from_tours
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.proving import bound_cars_left, bound_price, bound_work
from relocation_core.solvers.bounds.relaxation import Relaxation
from relocation_core.solvers.ten.method import ten
from relocation_core.solvers.ten.part_model import PartModel
from relocation_core.solvers.ten.parts import KINDS, Calls, Chooser, Kind, calls_of
from relocation_core.solvers.ten.restriction import restrict
from relocation_core.solvers.ten.size import grids

_BOUND_SHARE = 0.1
_PATIENCE = 40  # parts without gain, after which the whole network gets its turn if it is small enough
_LONGEST = 1.5  # seconds for a part
_FEWEST_FREE, _MOST_FREE = 2, 60
_REDUCED_WEIGHT = 3  # how much a move's reduced cost in the relaxation counts, beside its price, in choosing neighbours
_STUCK = 4  # parts that changed nothing, after which one has to
# These are in the price of an average move of the part.
_SETBACK = 0.25  # how much dearer such a change may make the plan, on average and at first
_FUSS = 1e-3  # for handling a car, so that none is handled for nothing
_URGENT = 1000  # for a car that is left at the least priority, or for the night's whole duration


def ten_in_parts(board: Board, seconds: float) -> None:
    """The bounds come from the flow relaxation, or from the whole network. A restricted one gives only plans."""
    stop_at, improver = board.elapsed() + seconds, Improver(board)
    if relaxation := _bound(board, _BOUND_SHARE * seconds):
        improver.learn_from(relaxation)
    if grids(board):
        improver.run((stop_at - board.elapsed()) / 2, _PATIENCE)
        ten(board, stop_at - board.elapsed())
    improver.run(stop_at - board.elapsed())


def _bound(board: Board, seconds: float) -> Relaxation | None:
    stop_at, by_price = board.elapsed() + seconds, board.options.objective != "makespan"
    if not board.impossible and not (by_price and board.complete()):
        bound_work(board, seconds / 3 if by_price else seconds)
    bound_cars_left(board, (stop_at - board.elapsed()) * (1 if board.impossible else 0.3))
    return bound_price(board, stop_at - board.elapsed()) if by_price and not board.impossible else None


class Improver:
    """Keeps a plan in hand, which may be a little dearer than the board's best, and offers each new one."""

    def __init__(self, board: Board, core: int = 0) -> None:
        self.board, self.network = board, board.network
        self.random = np.random.default_rng([board.options.seed, core])
        self.judge = Board(board.scenario, board.options)
        self.sizes = {kind: float(kind.size) for kind in KINDS}
        self.turns = dict.fromkeys(KINDS, 0.0)  # the time that each kind has had, in its own `seconds`
        self.apart = self.network.ways.lengths

    def learn_from(self, relaxation: Relaxation) -> None:
        """Count as neighbours the stations that a good plan is likely to drive between."""
        apart = self.network.prices + _REDUCED_WEIGHT * relaxation.reduced_costs().clip(min=0)
        apart = np.where(relaxation.allowed, apart + 1e-9, np.inf)
        self.apart = apart if self.network.is_metric else csgraph.dijkstra(apart)

    def run(self, seconds: float, patience: float = math.inf) -> None:
        board, random, stop_at = self.board, self.random, self.board.elapsed() + seconds
        plan, stale, stuck = board.best or board.result(), 0, 0
        board.announce("Solving the time-expanded network, a part at a time")
        while stale < patience and not board.is_over() and (left := stop_at - board.elapsed()) > 0:
            best, kind, began = board.best, min(KINDS, key=self.turns.__getitem__), board.elapsed()
            setback = _SETBACK * left / seconds * random.exponential() if stuck >= _STUCK else 0.0
            found = self.solve_part(plan, kind, min(left, _LONGEST), setback)
            turns = (board.elapsed() - began) / kind.seconds
            self.turns[kind] += turns
            size = self.sizes[kind] * (1.1 if turns < 1 else 0.87)
            self.sizes[kind] = min(max(size, _FEWEST_FREE), _MOST_FREE)
            plan, stuck = (found, 0) if found else (plan, stuck + 1)
            stale = stale + 1 if board.best is best else 0
            if board.best and not stale:  # which may be another core's
                plan, stuck = board.best, 0

    def solve_part(self, plan: Plan, kind: Kind, seconds: float, setback: float = 0.0) -> Plan | None:
        """The plan with one part solved anew, if that gains. With a `setback` it may lose, and a move has to go."""
        board, network, random = self.board, self.network, self.random
        best = board.best
        calls, by_finish = calls_of(network, plan), board.options.objective == "makespan" and plan.is_complete
        part = Chooser(network, plan, calls, random).choose(kind, round(self.sizes[kind]), by_finish=by_finish)
        restriction = restrict(network, calls, part, self.apart, random)
        leeway = {board.scenario.index[name]: cars for name, cars in plan.unserved.items()}
        if leeway and np.ptp(network.priority) and random.random() < 0.5:  # a station may lose to a more urgent one
            leeway |= {s: need for s in part.free if abs(need := int(network.surplus[s])) > abs(leeway.get(s, 0))}
        deadline = plan.finish + INSTANT if by_finish else math.inf
        model = PartModel(restriction, leeway, deadline, seed=int(random.integers(2**31)))
        moves = [(arc.tail.station, arc.head.station) for arc in restriction.used if arc.head.station in part.free]
        if setback and (moves := [move for move in moves if move in model.totals]):
            move = moves[random.integers(len(moves))]
            model.scip.chgVarUb(model.totals[move], moves.count(move) - 1)
        self._aim(model, plan, calls, setback, by_finish=by_finish)
        model.scip.setParam("limits/time", seconds)
        model.scip.optimizeNogil()
        for solution in model.scip.getSols()[:3]:
            if model.scip.getSolObjVal(solution) <= model.scip.getObjlimit():
                routes = model.routes(solution)
                if board.best is not best:  # another core has gained meanwhile, and both changes may fit together
                    self._offer({**board.best_routes(), **routes})
                found = self._offer({**routes_from_tours(board.scenario, plan.tours), **routes})
                if found and board.shortfall(found) <= board.shortfall(plan):
                    return found
        return None

    def _aim(self, model: PartModel, plan: Plan, calls: Calls, setback: float, *, by_finish: bool) -> None:
        """Rank solutions as the board does, and look only for those that beat the plan's own value."""
        network, scip, restriction = self.network, model.scip, model.restriction
        own = [driver for driver in restriction.part.drivers if driver in calls]
        unit = float(np.mean([model.prices[arc] for arc in model.cars] or [0])) or 1.0
        per_car = network.rates.per_minute * network.handling + _FUSS * unit
        objective = scip.getObjective() + per_car * quicksum(model.handled.values())
        value = sum(model.prices.get(arc, 0) for arc in restriction.used) + network.rates.per_driver * len(own)
        value += per_car * sum(abs(call.taken) for driver in own for call in calls[driver])
        if plan.unserved:
            weight, ids = _URGENT * unit / network.priority.min(), [each.id for each in network.scenario.stations]
            objective += weight * model.shortfall
            value += weight * sum(network.priority[s] * abs(plan.unserved.get(ids[s], 0)) for s in model.stations)
        elif by_finish:
            others = max((tour.finish for tour in plan.tours if tour.driver not in own), default=0)
            finish, weight = scip.addVar(lb=others), _URGENT * unit / (plan.finish or 1)
            for each in model.finishes:
                scip.addCons(each <= finish)
            objective += weight * finish
            value += weight * plan.finish
        scip.setObjective(objective)
        scip.setObjlimit(value + unit * (setback - _FUSS / 2))
        scip.setParam("limits/absgap", 10 * _FUSS * unit)

    def _offer(self, routes: Routes) -> Plan | None:
        """The routes with their true times, if they then keep the rules."""
        self.judge.best = None
        self.judge.offer_routes(routes, "ten")
        if plan := self.judge.best:
            self.board.consider(plan)
        return plan
