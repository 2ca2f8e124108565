"""Branch on the number of a team's walks and on the passes across a border, the node of the least bound first."""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from relocation_core.solvers.bounds.walks.generation import Generation, Guess
from relocation_core.solvers.bounds.walks.master import AT_LEAST, AT_MOST

_WHOLE = 0.01
_CANDIDATES, _TRIED = 30, 8
_SINGLE_FIRST = 1.5  # a single place counts as so much farther from whole

_Subject = int | tuple[int, ...]  # a team's index, or the places of a set
_Limits = dict[tuple[_Subject, int], float]  # by subject, and `AT_LEAST` or `AT_MOST`


class _Node(NamedTuple):
    bound: float
    number: int
    limits: _Limits
    guess: Guess


class _Split(NamedTuple):
    """The subject is at `value`, and in every plan at most `down` or at least `up`."""

    subject: _Subject
    value: float
    down: float
    up: float

    def sides(self) -> list[_Limits]:
        return [{(self.subject, AT_MOST): self.down}, {(self.subject, AT_LEAST): self.up}]


class Tree:
    """No plan is priced under `bound`. A node is done with when its own reaches the `goal`. Both are in `scale`s."""

    def __init__(self, generation: Generation, goal: Callable[[], float]) -> None:
        self.generation, self.master, self.goal = generation, generation.master, goal
        self.numbers, self.open = count(1), [_Node(0.0, 0, {}, generation.guess)]
        self.closed = math.inf  # the least bound of the nodes that are done with
        self.usual: dict[int, tuple[float, float]] = {}  # the limits of the rows that a node has changed
        self.gains: dict[_Subject, tuple[float, float]] = {}  # for each unit down and up

    @property
    def bound(self) -> float:
        return min(self.closed, self.open[0].bound if self.open else math.inf)

    def can_rise(self) -> bool:
        return bool(self.open) and self.open[0].bound < min(self.closed, self.goal())

    def step(self, on_bound: Callable[[float], None]) -> None:
        """Solve the open node of the least bound, and split it unless it is done with."""
        node = heapq.heappop(self.open)
        bound, splits = self._solve(node, on_bound)
        if not splits:
            self.closed = min(self.closed, bound)
            return
        branching_rows = list(self.usual)
        self._enter({})
        self.generation.rows.drop_idle(branching_rows)
        for side in self._best_of(splits, node.limits).sides():
            heapq.heappush(self.open, _Node(bound, next(self.numbers), node.limits | side, self.generation.guess))

    def _solve(self, node: _Node, on_bound: Callable[[float], None]) -> tuple[float, list[_Split]]:
        """The node's bound, and the ways to split it. Where there is none, more rows may still raise the bound."""
        generation, bound = self.generation, node.bound

        def raise_to(proved: float) -> None:
            nonlocal bound
            bound = max(bound, proved)
            on_bound(min(bound, self.bound))

        generation.guess = node.guess
        self._enter(node.limits)
        while True:
            before = bound
            generation.solve(self.goal, raise_to, is_root=not node.limits)
            if bound >= self.goal() or generation.is_over():
                return bound, []
            if splits := self._team_splits() + self._border_splits():
                return bound, splits
            if not generation.rows.separate() and bound <= before * (1 + 1e-6):
                return bound, []

    def _enter(self, limits: _Limits) -> None:
        """Take the last node's limits off the master, and put these on."""
        master = self.master
        while self.usual:
            row, (least, most) = self.usual.popitem()
            master.limit(row, least, most)
        for (subject, side), limit in limits.items():
            row = subject if isinstance(subject, int) else self.generation.rows.row_of(subject, side)
            least, most = master.least[row], master.most[row]
            self.usual.setdefault(row, (least, most))
            if side == AT_MOST:
                master.limit(row, least, min(most, limit))
            else:
                master.limit(row, max(least, limit), most)

    def _team_splits(self) -> list[_Split]:
        """2.4 walks of a team are at most 2 or at least 3."""
        walks = enumerate(self.master.drivers().tolist())
        return [_Split(team, n, math.floor(n), math.ceil(n)) for team, n in walks if abs(n - round(n)) > _WHOLE]

    def _border_splits(self) -> list[_Split]:
        """Around single places, neighbouring pairs and the sets of the cuts, those farthest from whole first.

        Passes come in twos unless a tour ends on the other side: 3 passes are then at most 2 or at least 4.
        """
        master, places = self.master, self.master.places
        both_ways = (flow := master.flow()) + flow.T
        tails, heads = np.nonzero(np.triu(both_ways) > 1e-6)
        single = np.eye(places.size, dtype=bool)
        paying_cuts = master.sets[master.duals[master.sets_at :] != 0]
        sets = np.vstack([single, single[tails] | single[heads], paying_cuts])
        passes = (sets[:, tails] != sets[:, heads]) @ both_ways[tails, heads]

        starts, ends = places.of[np.array([(team.start, team.end) for team in places.network.teams]).T]
        unit = np.where((sets[:, starts] != sets[:, ends]).any(axis=1), 1, 2)
        down = passes // unit * unit
        off_whole = np.minimum(passes - down, down + unit - passes) / unit
        preference = np.where(np.arange(len(sets)) < places.size, _SINGLE_FIRST, 1)
        order = np.argsort(-off_whole * preference, kind="stable")
        return [
            _Split(tuple(np.flatnonzero(sets[i]).tolist()), passes[i], down[i], down[i] + unit[i])
            for i in order[off_whole[order] > _WHOLE][:_CANDIDATES]
        ]

    def _best_of(self, splits: list[_Split], limits: _Limits) -> _Split:
        """Strong branching: the split whose two sides raise the master's value most, with the walks at hand.

        Half of those that are tried did best before, and the others are new.
        """

        def value_within(side: _Limits) -> float:
            self._enter(limits | side)
            return self.master.run()

        def score(split: _Split) -> float:
            down, up = self.gains[split.subject]
            return max(1e-6, down * (split.value - split.down)) * max(1e-6, up * (split.up - split.value))

        tried = sorted((split for split in splits if split.subject in self.gains), key=score)[-_TRIED // 2 :]
        tried += [split for split in splits if split.subject not in self.gains][: _TRIED - len(tried)]
        value = value_within({})
        for split in tried:
            down, up = (value_within(side) - value for side in split.sides())
            self.gains[split.subject] = down / (split.value - split.down), up / (split.up - split.value)
        return max(tried, key=score)
