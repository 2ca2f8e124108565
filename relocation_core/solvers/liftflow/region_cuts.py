"""Capacity and connectivity cuts for the flow in a region.

A pass carries from 0 to L cars, which is L/2 and at most L/2 more or less. So whatever their directions, the passes
across the border of a set move at most L/2 cars each beyond those halves. An *end* of a fixed stretch has one pass, and
gives its load less L/2. A set has an odd number of passes across its border exactly if it has an odd number of ends.
"""

from collections.abc import Iterator

import numpy as np

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.liftflow.region import Region

_LEANS = np.array([0.0, 1.0, -1.0])


class RegionCuts:
    """The sets are made of nodes: free stations, and stretches, whose two ends are nodes of their own if `split`."""

    def __init__(self, region: Region, tails: Ints, heads: Ints, *, split: bool) -> None:
        self.half = max(piece.team.convoy for piece in region.pieces) / 2
        gives: dict[tuple[int, int], tuple[float, float]] = {
            (group, 0): (need.must - need.off, need.may + need.off) for group, need in enumerate(region.needs)
        }
        is_needed = {node: not low <= 0 <= high for node, (low, high) in gives.items()}
        ends, ways_in, ways_out, seen = set(), [], [], set()
        for piece in region.pieces:
            group, is_reverse = piece.group, piece.group in seen
            seen.add(group)
            way_in = way_out = (group, 0)
            if piece.driver or piece.closes or (split and len(piece.stops) > 1):
                way_in, way_out = (group, int(is_reverse)), (group, int(not is_reverse))
                entered = way_in, self.half - piece.entry[1], self.half - piece.entry[0]
                left = way_out, piece.exit[0] - self.half, piece.exit[1] - self.half
                for node, low, high in [left] if piece.driver else [entered] if piece.closes else [entered, left]:
                    known = gives.get(node, (low, high))
                    gives[node] = min(low, known[0]), max(high, known[1])
                    ends.add(node)
            elif not piece.is_call:
                gives[way_in], is_needed[way_in] = piece.takes, True
            ways_in.append(way_in)
            ways_out.append(way_out)
        index = {node: i for i, node in enumerate(gives)}
        self.tails = np.array([index.get(node, 0) for node in ways_out])[tails]
        self.heads = np.array([index.get(node, 0) for node in ways_in])[heads]
        self.facts = np.array([(*gives[node], node in ends, is_needed.get(node, False)) for node in gives], dtype=float)

    def broken(self, passes: Floats, most: int) -> Iterator[tuple[Ints, int]]:
        """The arcs across a border and the passes that they need, for sets grown greedily from every node."""
        size = len(self.facts)
        links = np.bincount(self.tails * size + self.heads, passes, size * size).reshape(size, size)
        links += links.T
        np.fill_diagonal(links, 0)
        added = np.tile(links.sum(axis=1), (len(_LEANS) * size, 1))  # to the border, by set and by the node taken in
        appeal = np.outer(_LEANS.repeat(size), self.facts[:, :2].mean(axis=1) / self.half)
        sets, steps = np.arange(len(added)), max(1, 2 * size // 3)
        order, border = np.zeros((steps, len(sets)), dtype=np.int64), np.zeros((steps, len(sets)))
        is_near, node = np.zeros(added.shape, dtype=bool), sets % size
        for step in range(steps):
            order[step], border[step], appeal[sets, node] = node, added[sets, node], -np.inf
            ties = links[node]
            added -= 2 * ties
            is_near |= ties > 1e-6
            node = (appeal - added + 100 * is_near).argmax(axis=1)
        needed = self._passes_needed(self.facts[order].cumsum(axis=0))
        lack = needed - border.cumsum(axis=0)
        last = (lack - 0.01 * np.arange(steps)[:, None]).argmax(axis=0)
        found: set[bytes] = set()
        for each in np.argsort(-lack[last, sets]):
            if lack[last[each], each] < 0.1 or len(found) == most:
                return
            inside = np.zeros(size, dtype=bool)
            inside[order[: last[each] + 1, each]] = True
            if (key := (inside ^ inside[0]).tobytes()) not in found:
                found.add(key)
                yield np.flatnonzero(inside[self.tails] != inside[self.heads]), int(needed[last[each], each])

    def _passes_needed(self, sums: Floats) -> Floats:
        must, may, ends, needed = np.moveaxis(sums, -1, 0)
        all_must, all_may = self.facts[:, :2].sum(axis=0)
        cars = np.maximum.reduce([must, -may, may - all_may, all_must - must]).clip(min=0)
        passes = np.maximum(np.ceil(cars / self.half - 1e-9), (needed > 0) & (ends == 0))
        return np.asarray(passes + (passes + ends) % 2)
