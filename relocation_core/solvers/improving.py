"""Large neighbourhood search, as LiftFlow's regions and TEN's parts both do it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relocation_core.model.plan import Origin, Plan
from relocation_core.model.timing import Routes, routes_from_tours
from relocation_core.solvers.board import Board, origin_of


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

    def change(self, routes: Routes, found_by: str, origin: Callable[[Plan], Origin] | None = None) -> bool:
        """Go on with these routes in place of their drivers' old ones, if they keep the rules and serve no less.

        Routes that owe nothing to the old ones have an `origin` of their own.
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
        if serves := board.shortfall(plan) <= board.shortfall(self.plan):
            self.plan = plan
        return serves
