"""Large neighbourhood search, as LiftFlow's regions and TEN's parts both do it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relocation_core.model.plan import INSTANT, Origin, Plan
from relocation_core.model.stops import stops_from_tour
from relocation_core.model.timing import Routes, routes_from_tours
from relocation_core.solvers.board import Board, origin_of
from relocation_core.solvers.open_hours import Windows
from relocation_core.solvers.working_time import work_within


class Improver:
    """Has a `plan` in hand, which may be a little dearer than the board's best, and solves a part of it each turn."""

    def __init__(self, board: Board, core: int = 0) -> None:
        self.board, self.network = board, board.network
        self.random = np.random.default_rng([board.options.seed, core])
        self.take_the_best()

    def take_the_best(self) -> None:
        self.best, self.stale = self.board.best, 0  # `stale` counts the turns since that one was found
        self.plan = self.best or self.board.result()

    def run(self, seconds: float, patience: float = math.inf) -> None:
        """Until the time is up, or so many turns have found no better plan."""
        board, stop_at = self.board, self.board.elapsed() + seconds
        while self.stale < patience and not board.is_over() and (left := stop_at - board.elapsed()) > 0:
            self.turn(left, used=1 - left / seconds)
            if board.best is not self.best:  # which may be another core's
                self.take_the_best()

    def turn(self, seconds: float, used: float) -> None:
        """`seconds` are left, and the share `used` of the time is gone."""
        raise NotImplementedError

    def windows(self) -> Windows | None:
        """The period in which the plan calls at each station, or else the first that a driver can reach."""
        network, scenario = self.network, self.board.scenario
        if not network.hours:
            return None
        times = network.quickest_out.copy()
        for stop in (stop for tour in self.plan.tours for stop in stops_from_tour(scenario, tour) if stop.taken):
            times[scenario.index[stop.station]] = work_within(scenario.breaks, stop.work[0]) - network.handling
        return network.hours.window(np.arange(network.size), times, network.handling)

    def change(self, routes: Routes, found_by: str, origin: Callable[[Plan], Origin] | None = None) -> bool:
        """Go on with these routes in place of their drivers' old ones, if they keep the rules and serve no less.

        Routes that owe nothing to the old ones have an `origin` of their own.
        The models price neither breaks nor waits for an opening, so a change that those make worse is turned down.
        """
        board = self.board

        def offer_on(old: Plan) -> Plan | None:
            if plan := board.replayed({**routes_from_tours(board.scenario, old.tours), **routes}, found_by):
                before = origin_of(old)
                plan = plan.replace(origin=origin(plan) if origin else replace(before, reworked=before.reworked + 1))
                board.consider(plan)
            return plan

        if board.best and board.best is not self.best:  # another core has gained, and both changes may fit together
            offer_on(board.best)
        if (plan := offer_on(self.plan)) is None:
            return False
        is_idler = (board.scenario.breaks or self.network.hours) and self._idle(plan) > self._idle(self.plan) + INSTANT
        new, old = ((board.shortfall(each), each.value if is_idler else 0) for each in (plan, self.plan))
        if new <= old:
            self.plan = plan
        return new <= old

    def _idle(self, plan: Plan) -> float:
        rule, moves = self.board.scenario.breaks, [move for tour in plan.tours for move in tour.moves]
        resting = rule.minutes * sum(move.has_break for move in moves) if rule else 0.0
        return resting + sum(move.arrive - move.depart for move in moves if move.is_wait)
