"""Which calls a walk remembers where. It starts with none, and learns from the rounds that the master's walks make."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from relocation_core.model.travel import Floats
from relocation_core.solvers.bounds.walks.arrays import NO_BIT, Array

MOST_REMEMBERED = 4

_Round = tuple[int, frozenset[int]]  # a place, and the places of a round from it back to it


class Memory:
    """A walk remembers a call while it only passes places that have that one `near`, at one of their `bits`."""

    def __init__(self, is_needy: Array) -> None:
        size, self.is_needy = len(is_needy), is_needy
        self.near = np.repeat(np.arange(size)[:, None], MOST_REMEMBERED, axis=1)
        self.bits = np.full((size, size), NO_BIT)
        self.counts = np.zeros(size, np.int64)

    def learn(self, moves: Array, shares: Floats) -> list[int]:
        """Remember along the rounds that have the most weight. Returns the walks that now count a call too many."""
        rounds, weights = list(self._forgetful(moves)), Counter[_Round]()
        for walk, one in rounds:
            weights[one] += shares[walk] / len(one[1]) ** 2
        for (place, passed), weight in weights.most_common(3 * len(self.counts)):
            new = [other for other in passed if self.bits[other, place] == NO_BIT]
            if weight > 1e-3 and (self.counts[new] < MOST_REMEMBERED).all():
                self.near[new, self.counts[new]], self.bits[new, place] = place, self.counts[new]
                self.counts[new] += 1
        bits = self.bits.tolist()
        return [walk for walk, (place, passed) in rounds if all(bits[other][place] != NO_BIT for other in passed)]

    def _forgetful(self, moves: Array) -> Iterator[tuple[int, _Round]]:
        """The rounds at whose end a walk counts its call as the first. Moves run from the last to the first."""
        heads, later, current = moves["head"].tolist(), dict[int, int](), -1
        counted = (moves["is_fresh"] & self.is_needy[moves["head"]]).tolist()
        for i, (walk, place) in enumerate(zip(moves["walk"].tolist(), heads, strict=True)):
            if walk != current:
                current, later = walk, {}
            if place in later and counted[later[place]]:
                yield walk, (place, frozenset(heads[later[place] : i]))
            later[place] = i
