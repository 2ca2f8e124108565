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
        """Solve a node, and split it."""
        node, generation = heapq.heappop(self.open), self.generation
        bound, generation.guess = node.bound, node.guess

        def raise_to(own: float) -> None:
            nonlocal bound
            bound = max(bound, own)
            on_bound(min(bound, self.bound))

        self._enter(node.limits)
        while True:
            before, splits = bound, []
            generation.solve(self.goal, raise_to, is_root=not node.limits)
            if bound >= self.goal() or generation.is_over() or (splits := self._splits()):
                break
            if not generation.tighten() and bound <= before + 1e-6 * before:
                break
        if not splits:
            self.closed = min(self.closed, bound)
            return
        rows = list(self.usual)
        self._enter({})
        generation.rows.drop_idle(rows)
        for side in self._best_of(splits, node.limits).sides():
            heapq.heappush(self.open, _Node(bound, next(self.numbers), node.limits | side, generation.guess))

    def _enter(self, limits: _Limits) -> None:
        master = self.master
        while self.usual:
            row, usual = self.usual.popitem()
            master.limit(row, *usual)
        for (subject, side), limit in limits.items():
            row = subject if isinstance(subject, int) else self.generation.rows.row_of(subject, side)
            least, most = master.least[row], master.most[row]
            self.usual.setdefault(row, (least, most))
            master.limit(row, *((least, min(most, limit)) if side == AT_MOST else (max(least, limit), most)))

    def _splits(self) -> list[_Split]:
        """Teams, places, pairs and the sets of cuts. Passes come in twos where no tour ends on the other side."""
        master, places, drivers = self.master, self.master.places, self.master.drivers().tolist()
        teams = [_Split(t, n, math.floor(n), math.ceil(n)) for t, n in enumerate(drivers) if abs(n - round(n)) > _WHOLE]
        flow, alone = master.flow(), np.eye(places.size, dtype=bool)
        tails, heads = np.nonzero(np.triu(flow + flow.T) > 1e-6)
        sets = np.vstack([alone, alone[tails] | alone[heads], master.sets[master.duals[master.sets_at :] != 0]])
        passes = (sets[:, tails] != sets[:, heads]) @ (flow + flow.T)[tails, heads]
        starts, ends = places.of[np.array([(team.start, team.end) for team in places.network.teams]).T]
        unit = 2 - (sets[:, starts] != sets[:, ends]).any(axis=1)
        down = passes // unit * unit
        off = np.minimum(passes - down, down + unit - passes) / unit
        order = np.argsort(-off * np.where(np.arange(len(sets)) < places.size, 1.5, 1), kind="stable")
        return teams + [
            _Split(tuple(np.flatnonzero(sets[i]).tolist()), passes[i], down[i], down[i] + unit[i])
            for i in order[off[order] > _WHOLE][:_CANDIDATES]
        ]

    def _best_of(self, splits: list[_Split], limits: _Limits) -> _Split:
        """By how much each side raises the master's value with the walks at hand, which is remembered."""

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
