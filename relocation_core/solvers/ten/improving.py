"""TEN on a night too large for its whole network: solve one restricted network after another, with the rest fixed."""

import math

import numpy as np
from pyscipopt import quicksum

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.solvers.board import Board
from relocation_core.solvers.improving import Improver
from relocation_core.solvers.support import COMPLETE_AIMS, SERVICE_RULES, Supports
from relocation_core.solvers.ten.part_model import PartModel
from relocation_core.solvers.ten.parts import KINDS, Calls, Chooser, Kind, calls_of
from relocation_core.solvers.ten.restriction import restrict
from relocation_core.solvers.working_time import work_within

_PATIENCE = 40  # parts without gain, after which the whole network gets its turn if it is small enough
_LONGEST = 1.5  # seconds for a part
_FEWEST_FREE, _MOST_FREE = 2, 60
_STUCK = 4  # parts that changed nothing, after which one has to
# These are in the price of an average move of the part.
_SETBACK = 0.25  # how much dearer such a change may make the plan, on average and at first
_HANDLING_PRICE = 1e-3  # for handling a car, so that none is handled for nothing
_URGENT = 1000  # for a car that is left at the least priority, or for the night's whole duration


@Supports(SERVICE_RULES, COMPLETE_AIMS, method="ten")
def solve_parts(board: Board, seconds: float, core: int = 0, patience: float = math.inf) -> None:
    """A restricted network gives only plans."""
    board.announce("Solving the time-expanded network, a part at a time")
    Parts(board, core).run(seconds, patience)


@Supports(SERVICE_RULES, COMPLETE_AIMS)
def solve_parts_while_they_gain(board: Board, seconds: float) -> None:
    solve_parts(board, seconds, patience=_PATIENCE)


class Parts(Improver):
    """The kinds of part take turns, and each grows or shrinks to fit its time."""

    def __init__(self, board: Board, core: int = 0) -> None:
        super().__init__(board, core)
        self.sizes = {kind: float(kind.size) for kind in KINDS}
        self.turns = dict.fromkeys(KINDS, 0.0)  # the time that each kind has had, in its own `seconds`
        self.stuck = 0  # turns since the plan in hand changed

    def turn(self, seconds: float, used: float) -> None:
        kind, began = min(KINDS, key=self.turns.__getitem__), self.board.elapsed()
        is_stuck = min(self.stuck, self.stale) >= _STUCK
        setback = _SETBACK * (1 - used) * self.random.exponential() if is_stuck else 0.0
        self.stuck = 0 if self.solve_part(kind, min(seconds, _LONGEST), setback) else self.stuck + 1
        self.stale += 1
        turns = (self.board.elapsed() - began) / kind.seconds
        self.turns[kind] += turns
        self.sizes[kind] = min(max(self.sizes[kind] * (1.1 if turns < 1 else 0.87), _FEWEST_FREE), _MOST_FREE)

    def solve_part(self, kind: Kind, seconds: float, setback: float = 0.0) -> bool:
        """Returns whether that changed the plan. With a `setback` it may get dearer, and one of its moves has to go."""
        board, network, random, plan = self.board, self.network, self.random, self.plan
        calls, by_finish = calls_of(network, plan), board.options.objective == "makespan" and plan.is_complete
        part = Chooser(network, plan, calls, random).choose(kind, round(self.sizes[kind]), by_finish=by_finish)
        restriction = restrict(network, calls, part, random)
        leeway = {board.scenario.index[name]: cars for name, cars in plan.unserved.items()}
        if leeway and np.ptp(network.priority) and random.random() < 0.5:  # a station may lose to a more urgent one
            leeway |= {s: need for s in part.free if abs(need := int(network.surplus[s])) > abs(leeway.get(s, 0))}
        deadline = plan.finish + INSTANT if by_finish else math.inf
        model = PartModel(restriction, leeway, deadline, seed=int(random.integers(2**31)), windows=self.windows())
        moves = [(arc.tail.station, arc.head.station) for arc in restriction.used if arc.head.station in part.free]
        if setback and (moves := [move for move in moves if move in model.totals]):
            move = moves[random.integers(len(moves))]
            model.scip.chgVarUb(model.totals[move], moves.count(move) - 1)
        self._aim(model, plan, calls, setback, by_finish=by_finish)
        model.scip.setParam("limits/time", seconds)
        model.scip.optimizeNogil()
        better = [s for s in model.scip.getSols()[:3] if model.scip.getSolObjVal(s) <= model.scip.getObjlimit()]
        return any(self.change(model.routes(solution), "ten") for solution in better)

    def _aim(self, model: PartModel, plan: Plan, calls: Calls, setback: float, *, by_finish: bool) -> None:
        """Rank solutions as the board does, and look only for those that beat the plan's own value."""
        network, scip, restriction = self.network, model.scip, model.restriction
        driving = [driver for driver in restriction.part.drivers if driver in calls]
        unit = float(np.mean([model.prices[arc] for arc in model.cars] or [0])) or 1.0
        per_car = network.rates.per_minute * network.handling + _HANDLING_PRICE * unit
        objective = scip.getObjective() + per_car * quicksum(model.handled.values())
        value = sum(model.prices.get(arc, 0) for arc in restriction.used) + network.rates.per_driver * len(driving)
        value += per_car * sum(abs(call.taken) for driver in driving for call in calls[driver])
        if plan.unserved:
            weight, ids = _URGENT * unit / network.priority.min(), [each.id for each in network.scenario.stations]
            objective += weight * model.shortfall
            value += weight * sum(network.priority[s] * abs(plan.unserved.get(ids[s], 0)) for s in model.stations)
        elif by_finish:
            others = max((tour.finish for tour in plan.tours if tour.driver not in driving), default=0)
            rule = network.scenario.breaks
            finish, weight = scip.addVar(lb=work_within(rule, others)), _URGENT * unit / (plan.finish or 1)
            for each in model.finishes:
                scip.addCons(each <= finish)
            objective += weight * finish
            value += weight * work_within(rule, plan.finish)
        scip.setObjective(objective)
        scip.setObjlimit(value + unit * (setback - _HANDLING_PRICE / 2))
        scip.setParam("limits/absgap", 10 * _HANDLING_PRICE * unit)
