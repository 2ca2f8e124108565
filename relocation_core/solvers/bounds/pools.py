"""The arcs and the cuts that a linear program works with for now, and their part of its last solution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.cuts import members_of

_PATIENCE = 3  # rounds for which an arc or a cut stays without being of use
_NEAR_ARC, _NEAR_LOAD = 0.1, 0.02  # reduced costs, in usual arcs, up to which an arc and one of its loads are of use


class CutRow(NamedTuple):
    """Half of the passes across the border of the `stations`, and the `entries` of columns, are at least `drivers`."""

    stations: Ints
    drivers: float
    entries: Sequence[tuple[int, float]] = ()


class ArcPool:
    """Each arc has its `passes`, which are the sum of those `by_load` and of those `by_clock`. Links are the duals.

    Only the loads that are `in_use` have columns.
    """

    def __init__(self, size: int, loads: int) -> None:
        self.size = size
        self.tails = self.heads = self.idle = np.empty(0, dtype=np.int64)
        self.passes = self.load_links = np.empty(0)
        self.by_clock, self.clock_links = np.empty((0, 2)), np.empty(0)
        self.by_load, self.in_use = np.empty((0, loads)), np.empty((0, loads), dtype=bool)

    def __len__(self) -> int:
        return len(self.tails)

    def missing(self, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
        return np.divmod(np.setdiff1d(tails * self.size + heads, self.tails * self.size + self.heads), self.size)

    def add(self, tails: Ints, heads: Ints, earned: Floats, clocked: Floats) -> None:
        """`earned` is what the duals pay at the arcs' ends by load, and `clocked` by the clock."""
        most = earned.max(axis=1)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.passes, self.idle = np.append(self.passes, 0.0 * tails), np.append(self.idle, 0 * tails)
        self.load_links, self.by_load = (
            np.append(self.load_links, -most),
            np.vstack([self.by_load, np.zeros_like(earned)]),
        )
        self.clock_links = np.append(self.clock_links, -clocked)
        self.by_clock = np.vstack([self.by_clock, np.zeros((len(tails), 2))])
        self.in_use = np.vstack([self.in_use, earned >= most[:, None] - _NEAR_LOAD])

    def review(self, reduced: Floats) -> bool:
        """Keep what is of use at these reduced costs, by arc and load. Returns whether a load was wrongly left out."""
        least, was_lacking = reduced.min(axis=1), bool((reduced[~self.in_use] < -1e-5).any())
        self.in_use = (self.by_load > 1e-5) | (reduced < _NEAR_LOAD) | (reduced == least[:, None])
        self.idle = np.where((self.passes > 1e-4) | (least < _NEAR_ARC), 0, self.idle + 1)
        kept = self.idle < _PATIENCE
        for name in ("tails", "heads", "passes", "load_links", "by_load", "in_use", "idle", "by_clock", "clock_links"):
            setattr(self, name, getattr(self, name)[kept])
        return was_lacking

    def crossing(self, members: csr_array) -> csr_array:
        """Sets × arcs: 1 where the arc has one end in the set."""
        count = len(self)
        ends = (np.append(self.tails, self.heads), np.tile(np.arange(count), 2))
        return abs(members @ csr_array((np.repeat([1.0, -1.0], count), ends), shape=(self.size, count)))


class CutPool:
    """The first `fixed` rows stay for good."""

    def __init__(self, size: int) -> None:
        self.size, self.fixed = size, 0
        self.rows: list[CutRow] = []
        self.duals, self.idle = np.empty(0), np.empty(0, dtype=np.int64)
        self.members = members_of([], size)

    def add(self, rows: Sequence[CutRow]) -> int:
        """Returns how many were new."""
        known = set(map(_key, self.rows))
        new = [row for key, row in {_key(row): row for row in rows}.items() if key not in known]
        self.rows += new
        self.duals, self.idle = np.pad(self.duals, (0, len(new))), np.pad(self.idle, (0, len(new)))
        self.members = members_of([row.stations for row in self.rows], self.size)
        return len(new)

    def review(self) -> None:
        self.idle = np.where(self.duals > 1e-5, 0, self.idle + 1)
        self.idle[: self.fixed] = 0
        self.keep(self.idle < _PATIENCE)

    def keep(self, kept: NDArray[np.bool_]) -> None:
        self.rows = [row for row, stays in zip(self.rows, kept, strict=True) if stays]
        self.duals, self.idle, self.members = self.duals[kept], self.idle[kept], self.members[np.flatnonzero(kept)]


def _key(row: CutRow) -> tuple[object, ...]:
    return row.stations.tobytes(), row.drivers, *row.entries
