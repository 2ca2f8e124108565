"""Linear programs by the primal-dual hybrid gradient method, with Halpern's averaging and reflection (Lu and Yang).

It needs only products with the matrix, goes on from any point when rows and columns change, and gives solutions amid
the optimal face, which make good cuts. Its duals are only nearly feasible, so they prove nothing by themselves.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from relocation_core.solvers.runtime.compiling import entry_point, kernel

Floats = NDArray[np.float64]
_Numbers = NDArray[np.uint32]
_Flags = NDArray[np.bool_]

_ITERATIONS = 150  # between restarts
_RESTARTS = (2, 12)  # in one approach: the fewest, and the most
_SWEEPS, _FULL_EVERY = 400, 20  # the others take only the columns that have been too cheap
_FAR = 10  # below its upper limit, a column that is too cheap costs the bound dearly


class Side(NamedTuple):
    """The columns or the rows: a `value` for each, from `least` to `most`, and its cost or its right-hand side.

    A row's value is its dual: with a `least` of 0 it is a ≥ row, and with −∞ an equation.
    """

    value: Floats
    least: Floats
    most: Floats
    cost: Floats


class _Entries(NamedTuple):
    """The matrix as a plain list, which is three times quicker to go through than its many short rows."""

    rows: _Numbers
    columns: _Numbers
    values: NDArray[np.float32]


class _Work(NamedTuple):
    """A side in single precision. `products` are those of the matrix and the other side."""

    value: NDArray[np.float32]
    least: NDArray[np.float32]
    most: NDArray[np.float32]
    cost: NDArray[np.float32]
    step: NDArray[np.float32]
    anchor: NDArray[np.float32]
    point: NDArray[np.float32]
    reflection: NDArray[np.float32]
    products: NDArray[np.float32]


class LinearProgram:
    """min cost·x. The values of `columns` and `rows` are changed in place. `units` are the columns' usual sizes."""

    def __init__(self, matrix: coo_array, columns: Side, rows: Side, units: Floats) -> None:
        self.matrix, self.columns, self.rows = matrix, columns, rows
        sizes = np.abs(matrix.data)
        by_column = np.bincount(matrix.col, sizes, matrix.shape[1])
        by_row = np.bincount(matrix.row, sizes * units[matrix.col], matrix.shape[0])
        self._steps = units / by_column.clip(min=1e-3), 1 / by_row.clip(min=1e-3)  # Pock and Chambolle's
        self._entries = _Entries(
            matrix.row.astype(np.uint32), matrix.col.astype(np.uint32), matrix.data.astype(np.float32)
        )

    def approach(self, weight: float, damping: float, is_over: Callable[[], bool]) -> float:
        """Go some way towards the optimum, a small program further. Returns the `weight` for next time.

        A larger one favours the duals. It is multiplied by `damping`: if that is small, they become feasible sooner.
        """
        for restart in range(np.clip(50_000 // (self.matrix.nnz + 1), *_RESTARTS)):
            primal, dual = self._iterate(weight * damping)
            if max(primal, dual) < 1e-6 or (restart and is_over()):
                break
            if damping == 1 and min(primal, dual) > 1e-4:
                weight = float(np.clip(weight**0.7 * (dual / primal) ** 0.3, 0.1, 100))
        return weight

    def _iterate(self, weight: float) -> tuple[float, float]:
        """Returns how far the columns' and the rows' values have moved."""
        sides, moved = (self.columns, self.rows), []
        works = [
            _Work(*np.array([*side, step * factor, *[side.value] * 3, 0 * step], np.float32))
            for side, step, factor in zip(sides, self._steps, (1 / weight, weight), strict=True)
        ]
        _iterate(self._entries, works[0], works[1], _ITERATIONS)
        for side, step, work in zip(sides, self._steps, works, strict=True):
            moved.append(float(np.sqrt(((work.value - work.anchor) ** 2 / step.clip(min=1e-12)).sum())))
            side.value[:] = work.value
        return moved[0], moved[1]

    def feasible_duals(self) -> Floats:
        """The duals, moved a little so that fewer of the columns far from their upper limit are too cheap."""
        duals, matrix = self.rows.value.copy(), self.matrix.tocsc()
        by_column = (matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)
        _project(
            self.columns, self.rows._replace(value=duals), *by_column, self._steps[1], np.zeros(matrix.shape[1], bool)
        )
        return duals


@entry_point
def _iterate(matrix: _Entries, x: _Work, y: _Work, iterations: int) -> None:
    for k in range(iterations):
        share = np.float32((k + 1) / (k + 2))
        for p in range(len(matrix.values)):
            x.products[matrix.columns[p]] += matrix.values[p] * y.point[matrix.rows[p]]
        _step(x, np.float32(-1), share)
        for p in range(len(matrix.values)):
            y.products[matrix.rows[p]] += matrix.values[p] * x.reflection[matrix.columns[p]]
        _step(y, np.float32(1), share)


@kernel
def _step(side: _Work, way: np.float32, share: np.float32) -> None:
    """Two loops, since each has few enough arrays to be vectorised."""
    for i in range(len(side.value)):
        value = side.point[i] + way * side.step[i] * (side.cost[i] - side.products[i])
        side.value[i], side.products[i] = min(max(value, side.least[i]), side.most[i]), 0
    for i in range(len(side.value)):
        side.reflection[i] = side.value[i] + side.value[i] - side.point[i]
        side.point[i] = side.anchor[i] + share * (side.reflection[i] - side.anchor[i])


@entry_point
def _project(
    columns: Side, rows: Side, starts: _Numbers, lines: _Numbers, entries: Floats, steps: Floats, was_broken: _Flags
) -> None:
    """Agmon and Motzkin's relaxation: step a little past each broken constraint in turn."""
    for sweep in range(_SWEEPS):
        is_feasible = is_full = sweep % _FULL_EVERY == 0 or sweep < 5
        for j in range(len(columns.cost)):
            if not (is_full or was_broken[j]):
                continue
            reduced, norm = columns.cost[j], 0.0
            if reduced < 0 or columns.most[j] <= columns.value[j] + _FAR:  # one that earns money needs its limit
                continue
            for p in range(starts[j], starts[j + 1]):
                reduced -= entries[p] * rows.value[lines[p]]
            if reduced >= -1e-9:
                was_broken[j] &= not is_full or reduced < 1e-4
                continue
            for p in range(starts[j], starts[j + 1]):
                can_move = entries[p] < 0 or rows.value[lines[p]] > rows.least[lines[p]]
                norm += entries[p] ** 2 * steps[lines[p]] * can_move
            is_feasible, was_broken[j] = False, True
            for p in range(starts[j], starts[j + 1] if norm else starts[j]):
                i = lines[p]
                rows.value[i] = max(rows.value[i] + 1.1 * reduced / norm * entries[p] * steps[i], rows.least[i])
        if is_feasible:
            return
