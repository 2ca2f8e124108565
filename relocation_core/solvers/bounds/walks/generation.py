"""Solve one node of the tree: add walks and cuts to the master until neither helps."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.walks.master import Master
from relocation_core.solvers.bounds.walks.places import Places
from relocation_core.solvers.bounds.walks.pricer import Effort, Pricer
from relocation_core.solvers.bounds.walks.rows import Rows

_SMOOTHING = 0.7
_TOLERANCE = 0.1  # of the gap that is left
_PAYS = 0.002  # of the master's value, for a round of cuts
_CUTS_EVERY = 12  # rounds, at the root
_WALKS_PER_ROW = 3.0
_MOST_PENALTY = 1e5
_CUTS_UNTIL, _EFFORTS_UNTIL = 0.4, (0.5, 0.8, math.inf)  # of the time. Only an exact search proves the root's bound.


class Guess(NamedTuple):
    """Duals by their rows' `names`, and the bound that they give if no walk was missed."""

    names: Ints
    duals: Floats
    value: float


class Generation:
    """Values are in units of `places.scale`. Bounds hold for every plan within the master's present limits."""

    def __init__(self, places: Places, is_over: Callable[[], bool], time_used: Callable[[], float]) -> None:
        self.time_used = time_used  # as a share
        self.is_over, self.master, self.pricer = is_over, Master(places), Pricer(places)
        self.rows, self.rounds = Rows(self.master), 0
        self.guess = Guess(self.master.names, self.master.duals, 0.0)

    def solve(self, goal: Callable[[], float], on_bound: Callable[[float], None], *, is_root: bool) -> None:
        """Until the bound is at the `goal`, or near the master's value. Cheap searches go first, and take the cuts."""
        self._generate(goal(), Effort.QUICK, is_root=is_root)
        before = -math.inf
        while (
            self.master.value - before > _PAYS * self.master.value and self.guess.value < goal() and not self.is_over()
        ):
            before = self.master.value
            if not (is_root and self.time_used() > _CUTS_UNTIL) and self.rows.separate():
                self._generate(goal(), Effort.QUICK, is_root=is_root)
        for effort in (Effort.WIDE, Effort.EXACT):
            self._generate(goal(), effort, is_root=is_root)
            on_bound(bound := self._prove())
            if bound >= goal() or self.is_over() or bound >= self.master.value - 2 * self._margin(goal()):
                return

    def _margin(self, goal: float) -> float:
        value = self.master.value
        return max(1e-5 * value, _TOLERANCE * min(goal - value, 0.05 * value))

    def _generate(self, goal: float, effort: Effort, *, is_root: bool) -> None:
        """The master's duals jump about, so walks are sought at a moving average of them."""
        master, misses, cuts_at = self.master, 0, self.rounds + _CUTS_EVERY
        master.solve(primal=False)
        names, centre, best = master.names, master.recalled(*self.guess[:2]), -math.inf
        while not self.is_over() and not (is_root and self.time_used() > _EFFORTS_UNTIL[effort]):
            with_cuts = is_root and effort != Effort.EXACT and self.time_used() < _CUTS_UNTIL
            weight = _SMOOTHING * (1, 0.5, 0)[misses]
            names, centre = master.names, weight * master.recalled(names, centre) + (1 - weight) * master.duals
            added, _, seen = self._price(centre, effort)
            if seen > best:
                best, self.guess = seen, Guess(names, centre, seen)
            if best >= goal:
                break
            if best >= master.value - self._margin(goal) or not (added or weight):
                if master.lacking < 1e-6 or master.penalty > _MOST_PENALTY:
                    break
                master.set_penalty(master.penalty * 2)
            elif not added:
                misses += 1
                continue
            misses = 0
            master.solve(primal=True)
            if len(master.teams) > (most := int(_WALKS_PER_ROW * len(master.least))):
                master.drop_dear_walks(most // 2)
                master.solve(primal=True)
            if with_cuts and self.rounds >= cuts_at and master.lacking < 1:
                cuts_at = self.rounds + _CUTS_EVERY
                self.rows.drop_idle()
                self.rows.separate()
                master.solve(primal=False)
        master.solve(primal=True)

    def _prove(self) -> float:
        """A bound near the value of the guess, if that was right.

        Lagrange's bound charges the cheapest walk to every driver, though few may drive. So the duals are shrunk
        until no walk that was seen pays.
        """
        master, duals = self.master, self.master.recalled(*self.guess[:2])
        value = master.bound(duals, duals[: master.cars_at])
        _, bound, _ = self._price(duals * (np.clip(self.guess.value / value, 0, 1) if value > 0 else 1), Effort.EXACT)
        master.solve(primal=True)
        return bound

    def _price(self, duals: Floats, effort: Effort) -> tuple[int, float, float]:
        """The number of walks added, the bound, and an estimate of it with no more drivers than the master uses."""
        master, worth, of_teams = self.master, self.master.worth(duals), duals[: self.master.cars_at]
        found = [self.pricer.cheapest(team, worth, below, effort) for team, below in enumerate(of_teams.tolist())]
        used = master.drivers().clip(min=1)
        added = sum(master.add_walks(team, one.moves) for team, one in enumerate(found) if len(one.moves))
        floors, least = np.array([(one.floor, one.least) for one in found]).T
        self.rounds += 1
        return added, master.bound(duals, floors), master.bound(duals, of_teams) + float((least - of_teams) @ used)
