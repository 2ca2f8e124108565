"""The linear program over the walks found so far, on HiGHS."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.walks.arrays import MOVE, Array
from relocation_core.solvers.bounds.walks.places import Places
from relocation_core.solvers.bounds.walks.pricer import Worth

Flags = NDArray[np.bool_]

AT_LEAST, AT_MOST = -1, -2  # in place of a stock's place, for a row that counts passes
_FIRST_PENALTY = 1.2


class Master:
    """Each row lies between `least` and `most`. The rows, in order:

    - the walks of each team;
    - the cars that each place gives;
    - each needy place's calls. A tight one counts for more: the fewest do if all are tight, and else it takes one more;
    - rows that come and go. Most count the passes across the border of one of the `sets`, as a cut or for the tree.
      The others have an empty set and one of the `stocks`, a place, a period and a number of cars. They say that no
      more cars have left the place by the end of the period than were there or have come. That number, none or all
      that were there, is taken off each load instead of their sum, which keeps half a walk from taking them twice.

    The first columns make up for what a row lacks, at a `penalty`, so that there is always a solution.
    """

    def __init__(self, places: Places) -> None:
        self.places, network = places, places.network
        self.needy, teams = np.flatnonzero(places.calls), network.teams
        self.cars_at, self.calls_at = len(teams), len(teams) + places.size
        self.sets_at = self.calls_at + len(self.needy)
        is_out = [team.must_drive and places.of[team.start] != places.of[team.end] for team in teams]
        counts = np.array([len(team.numbers) for team in teams], dtype=float)
        has_loads = places.loads > 1
        calls = places.calls[self.needy] + has_loads
        self.least: Floats = np.concatenate([counts * is_out, places.must_give * has_loads, calls])
        self.most: Floats = np.concatenate([counts, places.may_give * has_loads, np.full(len(self.needy), np.inf)])
        self.sets: Flags = np.zeros((0, places.size), dtype=bool)
        self.stocks = np.zeros((0, 3), np.int64)
        self.teams, self.moves = np.empty(0, np.int64), np.empty(0, MOVE)  # of the walks
        self.highs: Any = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("presolve", "off"),
            ("threads", 1),
            ("simplex_scale_strategy", 0),
        ):
            self.highs.setOptionValue(option, value)
        rows, none = self.sets_at, np.empty(0, np.int32)
        self.highs.addRows(rows, self.least, self.most, 0, np.zeros(rows, np.int32), none, np.empty(0))
        self.names, self.named = np.arange(rows), rows  # a row keeps its name when others go
        short = np.eye(rows)
        short[self.cars_at : self.calls_at] *= network.convoy
        # The last one mends all rows that come and go.
        helpers = np.vstack([short, -short[self.cars_at : self.calls_at], np.zeros(rows)])
        self.spare, self.penalty = len(helpers), _FIRST_PENALTY
        self._add_columns(np.zeros(self.spare), helpers)
        self.set_penalty(self.penalty)
        self.value, self.lacking, self.shares, self.duals = 0.0, 0.0, np.empty(0), np.zeros(rows)

    def set_penalty(self, penalty: float) -> None:
        self.penalty, costs = penalty, np.full(self.spare, penalty)
        costs[-1] *= self.places.size
        self.highs.changeColsCost(self.spare, np.arange(self.spare, dtype=np.int32), costs)

    def _add_columns(self, costs: Floats, columns: Floats) -> None:
        count = len(costs)
        self.highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *_sparse(columns))

    def add_walks(self, team: int, moves: Array) -> int:
        """Adds those that the last solution's duals make worth it, and returns how many."""
        places, network = self.places, self.places.network
        walk, tails, heads, load = (moves[name] for name in ("walk", "tail", "head", "load"))
        count = int(walk[-1]) + 1

        def by_place(at: Ints, values: Array) -> Array:
            return np.bincount(walk * places.size + at, values, count * places.size).reshape(count, -1)

        columns = np.zeros((count, len(self.least)))
        columns[:, team], columns[:, self.cars_at : self.calls_at] = 1, by_place(tails, load) - by_place(heads, load)
        weights = 1 + moves["is_tight"] / places.calls[heads].clip(min=1)
        columns[:, self.calls_at : self.sets_at] = by_place(heads, weights)[:, self.needy]
        columns[:, self.sets_at :] = self._entries(self.sets, self.stocks, moves)
        costs = np.bincount(walk, places.prices[tails, heads]) + network.rates.per_driver
        if network.handling:
            before = np.where(np.diff(walk, append=count), network.teams[team].load, np.roll(load, -1))
            handled = np.abs(load - before) + load * np.diff(walk, prepend=-1)
            costs += network.rates.per_minute * network.handling * np.bincount(walk, handled)
        kept = costs / places.scale - columns @ self.duals < -1e-6
        if kept.any():
            self._add_columns(costs[kept] / places.scale, columns[kept])
            self.moves = _joined(self.moves, _renumbered(moves, kept, len(self.teams)))
            self.teams = np.append(self.teams, np.full(kept.sum(), team))
        return int(kept.sum())

    def _entries(self, sets: Flags, stocks: Ints, moves: Array) -> Floats:
        """Walks × rows. Stocks are in convoys."""
        firsts, inside = np.flatnonzero(np.diff(moves["walk"], prepend=-1)), np.ascontiguousarray(sets.T)
        entries = np.add.reduceat(inside[moves["tail"]] != inside[moves["head"]], firsts, dtype=np.int16).astype(float)
        if len(timed := np.flatnonzero(stocks[:, 0] >= 0)):
            (place, period, spared), move = stocks[timed].T, moves[:, None]
            brings = (move["head"] == place) & (move["comes"] <= period)
            takes = (move["tail"] == place) & (move["goes"] <= period)
            cars = move["load"] * brings - (move["load"] - spared).clip(min=0) * takes
            entries[:, timed] = np.add.reduceat(cars, firsts) / self.places.network.convoy
        return entries

    def add_rows(self, sets: Flags, stocks: Ints, least: Floats) -> None:
        rows, most = np.zeros((len(sets), self.spare + len(self.teams))), np.full(len(sets), np.inf)
        rows[:, self.spare - 1] = np.where(stocks[:, 0] == AT_MOST, -2, 2)
        rows[:, self.spare :] = self._entries(sets, stocks, self.moves).T
        self.highs.addRows(len(sets), least, most, *_sparse(rows))
        self.sets, self.stocks = np.vstack([self.sets, sets]), np.vstack([self.stocks, stocks])
        self.least, self.most = np.append(self.least, least), np.append(self.most, most)
        self.duals = np.append(self.duals, np.zeros(len(sets)))
        self.names, self.named = np.append(self.names, self.named + np.arange(len(sets))), self.named + len(sets)

    def drop_rows(self, dropped: Flags) -> None:
        rows = np.flatnonzero(dropped) + self.sets_at
        self.highs.deleteRows(len(rows), rows.astype(np.int32))
        self.sets, self.stocks = self.sets[~dropped], self.stocks[~dropped]
        self.least, self.most, self.duals = (np.delete(row, rows) for row in (self.least, self.most, self.duals))
        self.names = np.delete(self.names, rows)

    def drop_dear_walks(self, keep: int) -> None:
        """Keeps those of least reduced cost in the last solution."""
        reduced = np.array(self.highs.getSolution().col_dual)[self.spare :]
        self.keep_walks(reduced <= max(1e-7, np.partition(reduced, keep)[keep]))

    def keep_walks(self, kept: Flags) -> None:
        self.highs.deleteCols(int((~kept).sum()), (np.flatnonzero(~kept) + self.spare).astype(np.int32))
        self.moves, self.teams, self.shares = _renumbered(self.moves, kept, 0), self.teams[kept], self.shares[kept]

    def limit(self, row: int, least: float, most: float) -> None:
        self.least[row], self.most[row] = least, most
        self.highs.changeRowBounds(row, least, most)

    def run(self, *, primal: bool = False) -> float:
        """The least cost with the walks at hand."""
        self.highs.setOptionValue("simplex_strategy", 4 if primal else 1)
        self.highs.run()
        return float(self.highs.getObjectiveValue())

    def solve(self, *, primal: bool) -> None:
        self.value, solution = self.run(primal=primal), self.highs.getSolution()
        values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.shares, self.lacking = values[self.spare :], float(values[: self.spare].sum())
        self.duals = self.signed(self.duals)

    def signed(self, duals: Floats) -> Floats:
        return duals.clip(np.where(np.isinf(self.most), 0, -np.inf), np.where(np.isinf(self.least), 0, np.inf))

    def recalled(self, names: Ints, duals: Floats) -> Floats:
        """Duals of an earlier time, for the rows of now."""
        by_name = np.zeros(self.named)
        by_name[names] = duals
        return self.signed(by_name[self.names])

    def worth(self, duals: Floats) -> Worth:
        places, paying = self.places, np.flatnonzero(duals[self.sets_at :])
        call = np.zeros(places.size)
        call[self.needy] = duals[self.calls_at : self.sets_at]
        inside = self.sets[paying].astype(float)
        leaving = (inside.T * duals[self.sets_at + paying]) @ (1 - inside)
        arcs = (leaving + leaving.T + call)[places.tails, places.heads]
        cars, loads = duals[self.cars_at : self.calls_at], np.arange(places.loads)
        timed = paying[self.stocks[paying, 0] >= 0]
        place, period, spared = self.stocks[timed].T[:, :, None]
        prices = (place == np.arange(places.size)).T * duals[self.sets_at + timed] / places.network.convoy
        credit = prices[:, None, :] * (np.arange(len(places.moments)) <= period).T  # places × periods × rows
        debit = credit @ np.maximum(loads - spared, 0.0)
        return Worth(cars, call / places.calls.clip(min=1) * (places.loads > 1), arcs, credit.sum(axis=2), debit)

    def bound(self, duals: Floats, floors: Floats) -> float:
        """Lagrange's, from any `signed` duals and the least that a walk of each team costs at them."""
        prices = np.concatenate([floors, duals[self.cars_at :]])
        limits = np.where(prices < 0, self.most, self.least)
        return float(prices[(prices != 0) & (limits != 0)] @ limits[(prices != 0) & (limits != 0)])

    def drivers(self) -> Floats:
        """The last solution's walks of each team."""
        return np.bincount(self.teams[: len(self.shares)], self.shares, self.cars_at).astype(float)

    def flow(self) -> Floats:
        """The last solution's passes from place to place."""
        size, (walk, tails, heads) = self.places.size, (self.moves[name] for name in ("walk", "tail", "head"))
        return np.bincount(tails * size + heads, self.shares[walk], size * size).reshape(size, size).astype(float)

    def stock(self, spared: Ints) -> Floats:
        """Of each place at the end of each period in the last solution, with so many cars taken off each load."""
        moves, changes = self.moves, np.zeros((self.places.size, len(self.places.moments)))
        shares, leaving = self.shares[moves["walk"]], (moves["load"] - spared[moves["tail"]]).clip(min=0)
        np.add.at(changes, (moves["head"], moves["comes"]), shares * moves["load"])
        np.add.at(changes, (moves["tail"], moves["goes"]), -shares * leaving)
        return (self.places.stock - spared)[:, None] + changes.cumsum(axis=1)


def _renumbered(moves: Array, kept: Flags, first: int) -> Array:
    moves = moves[kept[moves["walk"]]]
    moves["walk"] = (first + np.cumsum(kept) - 1)[moves["walk"]]
    return moves


def _joined(moves: Array, more: Array) -> Array:
    """As plain numbers, since NumPy joins records slowly."""
    return np.concatenate([moves.view(np.int64), more.view(np.int64)]).view(MOVE)


def _sparse(lines: Floats) -> tuple[int, Array, Array, Floats]:
    line, index = np.nonzero(lines)
    starts = np.searchsorted(line, np.arange(len(lines)))
    return len(line), starts.astype(np.int32), index.astype(np.int32), lines[line, index]
