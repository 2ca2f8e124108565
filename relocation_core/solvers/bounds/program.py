"""A linear program over the passes of all arcs, with cuts. Only a few arcs are in the LP; the others are priced."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from relocation_core.model.cost import Rates
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.bounds.balances import Balances, Part
from relocation_core.solvers.bounds.first_order import LinearProgram, Side
from relocation_core.solvers.bounds.pools import ArcPool, CutPool, CutRow
from relocation_core.solvers.bounds.pricing import ArcCosts, Worth, cheapest_arcs

Entries = list[tuple[int, float]]

_FIRST_ARCS, _NEW_ARCS = 6, 2  # for each station: at first, and in a round
_FLOOD = 0.5  # new arcs for each station. With more, the solution is too far off for cuts to be of use.
_SETTLING_ROUNDS = 8
_SOLVED, _NEAR_ENOUGH, _STALLED = 1e-5, 3e-4, 4e-4  # shares of the bound


class Duals(NamedTuple):
    """The price of a convoy of `cars` at each station, of a `minute`, and of the `cuts` with these `members`."""

    cars: Floats
    minute: float
    cuts: Floats
    members: csr_array


class _Column(NamedTuple):
    """One that is no arc: each unit is so many `drivers` and `minutes` and a `price`. It has `least` to `most`.

    Its minutes of `rest` are no work. They are paid only where the aim is the night's own price.
    """

    entries: Entries
    drivers: float
    minutes: float
    price: float
    least: float
    most: float
    rest: float
    choice: int  # the first of the columns that exclude each other, or its own number


class ArcProgram:
    """Minimises the cost at some rates. A subclass adds the other rows and columns, and finds the cuts.

    Rows, in order: the `balances`; the subclass's own; for each arc, that its passes by load and by clock add up; and
    the cuts. Columns: those that are no arcs, which all have limits; the arcs' passes; and these by load and by clock.
    `bound` holds for every solution. One that uses an arc costs at least `bound + reduced_costs()` of it.
    """

    def __init__(self, balances: Balances) -> None:
        self.balances, self.network = balances, balances.network
        essential = self.network.essential
        self.allowed = essential | essential.T if balances.two_way else essential
        self.wanted = [0.0] * (balances.time_row + 1)  # the right-hand sides
        self.columns: list[_Column] = []
        self.arcs, self.cuts = ArcPool(*balances.load_rows.shape), CutPool(self.network.size)
        self.bound = self.estimate = 0.0
        self.solution = self.prices = np.empty(0)  # of the columns that are no arcs, and of the rows before the arcs'
        self.weight = 1.0

    def add_row(self, least: float) -> int:
        self.wanted.append(least)
        return len(self.wanted) - 1

    def add_column(
        self,
        entries: Entries,
        least: float,
        most: float,
        *,
        drivers: float = 0,
        minutes: float = 0,
        price: float = 0,
        rest: float = 0,
    ) -> int:
        """Its `minutes` count against the drivers' time. Columns come before the first `aim_at`."""
        if self.balances.is_timed and minutes:
            entries = [*entries, (self.balances.time_row, -minutes / self.balances.span)]
        self.columns.append(_Column(entries, drivers, minutes, price, least, most, rest, len(self.columns)))
        return len(self.columns) - 1

    def add_choice(self, options: Sequence[Entries]) -> range:
        """Columns that cost nothing, and of which at most one is 1."""
        first = len(self.columns)
        self.columns += [_Column(entries, 0, 0, 0, 0, 1, 0, first) for entries in options]
        return range(first, len(self.columns))

    def aim_at(self, rates: Rates) -> None:
        """Minimise the cost at `rates` from now on. The arcs and cuts found so far stay, and `bound` starts anew."""
        network, balances, is_new = self.network, self.balances, not len(self.prices)
        drivers, minutes, price, self.least, self.most, rest = np.array([c[1:7] for c in self.columns], float).T.copy()
        minutes += rest * (rates is network.rates)
        if is_new:
            self.entries = _triplets([column.entries for column in self.columns])
            self.choices = np.unique([column.choice for column in self.columns])
            self.solution, self.prices = self.least.copy(), np.zeros(len(self.wanted))
        prices, limits = (float(rates.per_km), rates.per_minute), (balances.earliest, balances.latest)
        self.arc_costs = ArcCosts(self.allowed, network.lengths, network.durations, *prices, *limits)
        self._best = balances.worth(0 * self.prices, 0 * self.cuts.duals, self.cuts.members), 0.0
        tails, heads, costs, _ = self._cheapest(self._best[0], _FIRST_ARCS, below=np.inf)
        self.scale = float(np.median(costs[costs > 0])) if (costs > 0).any() else 1.0  # a usual arc's cost
        self.arc_costs = self.arc_costs._replace(
            per_km=rates.per_km / self.scale, per_minute=rates.per_minute / self.scale
        )
        self.costs = (rates.per_driver * drivers + rates.per_minute * minutes + price) / self.scale
        self.bound, self.floor = 0.0, float(self.costs @ np.where(self.costs < 0, self.most, self.least)) * self.scale
        if is_new:
            self._add_arcs(tails, heads, self._best[0])

    def separate(self) -> list[CutRow]:
        """Cuts that the last solution breaks."""
        raise NotImplementedError

    def improve(self, is_over: Callable[[], bool], on_bound: Callable[[float], None]) -> None:
        """Solve roughly, price arcs and add cuts, in rounds. Once cuts stop helping, let the duals settle."""
        estimates: list[float] = []
        settling, program = 0, self._assemble()
        while not is_over() and settling <= _SETTLING_ROUNDS:
            value = self._solve(program, is_over, damping=2.0 ** -min(settling, 3))
            came, is_stalled = self._price(), self.has_stalled(estimates)
            has_grown = came > 0
            if not is_stalled and (came if estimates else self.network.size) < max(_FLOOD * self.network.size, 100):
                self.cuts.review()
                has_grown |= self.cuts.add(self.separate()) > 0
            settling = 0 if has_grown and not is_stalled else settling + 1
            program = self._assemble()
            self._prove(program)
            on_bound(self.bound)
            estimates += [] if is_stalled else [self.estimate]
            left = abs((self.estimate if is_stalled else value) - self.bound)
            if settling and left <= (_NEAR_ENOUGH if is_stalled else _SOLVED) * self.bound:
                return

    def has_stalled(self, estimates: Sequence[float]) -> bool:
        """Whether the last quarter of the rounds has changed next to nothing."""
        recent = estimates[-max(8, len(estimates) // 4) :]
        return len(estimates) > 10 and abs(recent[-1] - recent[0]) <= self.next_to_nothing(len(estimates))

    def next_to_nothing(self, rounds: int) -> float:
        return _STALLED * max(1, rounds / 50) * (self.estimate - self.floor)

    @property
    def duals(self) -> Duals:
        """Those of the last solution."""
        paying, prices = np.flatnonzero(self.cuts.duals), self.prices * self.scale
        minute, cuts = prices[self.balances.time_row] / self.balances.span, 2 * self.scale * self.cuts.duals[paying]
        return Duals(prices[: self.network.size], minute, cuts, self.cuts.members[paying])

    def flow(self) -> tuple[Arcs, Floats]:
        """The last solution."""
        passes = np.zeros(self.allowed.shape)
        passes[self.arcs.tails, self.arcs.heads] = self.arcs.passes
        arcs = Arcs(self.network, passes > 1e-3, two_way=self.balances.two_way)
        return arcs, passes[arcs.tails, arcs.heads]

    def reduced_costs(self) -> Floats:
        """Of all arcs, at the duals that gave the `bound`. It takes several arrays of stations × stations."""
        (worth, share), (tails, heads), size = self._best, np.nonzero(self.allowed), self.network.size
        members = csr_array((np.ones(len(worth.sets.stations)), *worth.sets[::-1]), (len(worth.prices), size))
        shared = (members.T @ diags_array(worth.prices) @ members).toarray()[tails, heads]
        earned = (
            self._earned(worth, tails, heads).max(axis=1) + worth.borders[tails] + worth.borders[heads] - 2 * shared
        )
        reduced = np.full(self.allowed.shape, np.inf)
        reduced[tails, heads] = (self._costs_of(tails, heads) - share * earned) * self.scale
        return reduced

    def _costs_of(self, tails: Ints, heads: Ints) -> Floats:
        arc_costs = self.arc_costs
        return (
            arc_costs.per_km * arc_costs.lengths[tails, heads]
            + arc_costs.per_minute * arc_costs.durations[tails, heads]
        )

    def _earned(self, worth: Worth, tails: Ints, heads: Ints) -> Floats:
        """By arc and load, from all rows but the cuts."""
        by_load, by_clock = self.balances.earnings(worth, tails, heads)
        return by_load + (by_clock - worth.minute * self.network.durations[tails, heads])[:, None]

    def _assemble(self) -> LinearProgram:
        arcs, cuts, balances, (arc, load) = self.arcs, self.cuts, self.balances, np.nonzero(self.arcs.in_use)
        values = [self.solution, arcs.passes, arcs.by_load[arc, load], arcs.by_clock.ravel()]
        duals = [self.prices, arcs.load_links, arcs.clock_links, cuts.duals]
        (_, passes, by_load, by_clock), (_, load_links, clock_links, cut_rows) = map(_numbered, (values, duals))
        self.crossing = arcs.crossing(cuts.members).tocoo()
        cut, column, entry = _triplets([row.entries for row in cuts.rows])
        parts: list[Part] = [(self.entries[1], self.entries[0], self.entries[2]), (cut_rows[cut], column, 2 * entry)]
        parts += [(cut_rows[self.crossing.row], passes[self.crossing.col], 1.0)]
        parts += [*balances.of_passes(arcs.tails, arcs.heads, passes), (load_links, passes, -1.0)]
        parts += [*balances.of_loads(arcs.tails[arc], arcs.heads[arc], load, by_load), (load_links[arc], by_load, 1.0)]
        if balances.has_clock:
            parts += [*balances.of_clocks(arcs.tails, arcs.heads, by_clock.reshape(-1, 2))]
            parts += [(clock_links, passes, -1.0), (clock_links.repeat(2), by_clock, 1.0)]
        x, y, more = np.concatenate(values), np.concatenate(duals), (0, sum(map(len, values[1:])))
        costs = np.concatenate([self.costs, self._costs_of(arcs.tails, arcs.heads), np.zeros(more[1] - len(arcs))])
        wanted = np.concatenate([self.wanted, np.zeros(2 * len(arcs)), [2 * row.drivers for row in cuts.rows]])
        least = np.zeros(len(y))
        least[: balances.time_row] = least[load_links] = least[clock_links] = -np.inf
        return LinearProgram(
            _matrix(parts, (len(y), len(x))),
            Side(x, np.pad(self.least, more), np.pad(self.most, more, constant_values=np.inf), costs),
            Side(y, least, np.full(len(y), np.inf), wanted),
            units=np.pad((self.most - self.least).clip(max=np.maximum(1, self.solution)), more, constant_values=1),
        )

    def _solve(self, program: LinearProgram, is_over: Callable[[], bool], *, damping: float) -> float:
        """Returns the cost of the solution, which may still break some rows."""
        arcs = self.arcs
        self.weight = program.approach(self.weight, damping, is_over)
        sizes = np.cumsum([len(self.columns), len(arcs), arcs.in_use.sum()])
        self.solution, arcs.passes, by_load, by_clock = np.split(program.columns.value, sizes)
        self.prices, arcs.load_links, arcs.clock_links, self.cuts.duals = self._split(program.rows.value)
        arcs.by_load, arcs.by_clock = np.zeros(arcs.in_use.shape), by_clock.reshape(-1, 2)
        arcs.by_load[arcs.in_use] = by_load
        return float(program.columns.cost @ program.columns.value) * self.scale

    def _split(self, duals: Floats) -> list[Floats]:
        return np.split(duals, np.cumsum([len(self.wanted), len(self.arcs), len(self.arcs)]))

    def _cheapest(self, worth: Worth, count: int, *, below: float) -> tuple[Ints, Ints, Floats, float]:
        """Up to `count` arcs from each station with their reduced costs, and the feasible share of the duals."""
        size = self.network.size
        heads, reduced = np.full((size, count), -1), np.full((size, count), below)
        share = cheapest_arcs(self.arc_costs, worth, heads, reduced, np.empty(size))
        return np.nonzero(heads >= 0)[0], heads[heads >= 0], reduced[heads >= 0], share

    def _add_arcs(self, tails: Ints, heads: Ints, worth: Worth) -> int:
        ends = (np.minimum(tails, heads), np.maximum(tails, heads)) if self.balances.two_way else (tails, heads)
        tails, heads = self.arcs.missing(*ends)
        self.arcs.add(tails, heads, *self.balances.earnings(worth, tails, heads))
        return len(tails)

    def _price(self) -> int:
        """Bring in the arcs and loads that are too cheap, and drop those out of use. Returns how many arcs came."""
        arcs, worth = self.arcs, self.balances.worth(self.prices, self.cuts.duals, self.cuts.members)
        costs = self._costs_of(arcs.tails, arcs.heads) - self.crossing.T @ self.cuts.duals
        was_lacking = arcs.review(costs[:, None] - self._earned(worth, arcs.tails, arcs.heads))
        tails, heads, *_ = self._cheapest(worth, _NEW_ARCS, below=-1e-5)
        return self._add_arcs(tails, heads, worth) or int(was_lacking)

    def _prove(self, program: LinearProgram) -> None:
        """The only source of the `bound`: any duals give one, once they are scaled down until no arc is too cheap."""

        def bound_at(duals: Floats) -> float:
            reduced = self.costs - (duals @ program.matrix)[: len(self.columns)]
            lowest = np.minimum.reduceat(np.minimum(reduced * self.least, reduced * self.most), self.choices).sum()
            return float(program.rows.cost @ duals + lowest) * self.scale * (1 - 1e-6)

        self.estimate, duals = bound_at(program.rows.value), program.feasible_duals()
        if bound_at(duals) > self.bound:
            prices, _, _, cuts = self._split(duals)
            worth = self.balances.worth(prices, cuts, self.cuts.members)
            share = self._cheapest(worth, 1, below=0.0)[3]
            if (bound := bound_at(share * duals)) > self.bound:
                self.bound, self._best = bound, (worth, share)


def _numbered(blocks: Sequence[Floats]) -> list[Ints]:
    ends = np.cumsum([len(block) for block in blocks])
    return np.split(np.arange(ends[-1]), ends[:-1])


def _matrix(parts: Sequence[Part], shape: tuple[int, int]) -> coo_array:
    whole = [np.broadcast_arrays(*part) for part in parts]
    rows, columns, entries = (np.concatenate([part[i].ravel() for part in whole]) for i in range(3))
    kept = (rows >= 0) & (entries != 0)
    return coo_array((entries[kept], (rows[kept], columns[kept])), shape=shape)


def _triplets(lines: Sequence[Sequence[tuple[int, float]]]) -> tuple[Ints, Ints, Floats]:
    """The number of the line, the place in it and the value, of every entry."""
    table = np.array([entry for line in lines for entry in line]).reshape(-1, 2)
    return np.repeat(np.arange(len(lines)), [len(line) for line in lines]), table[:, 0].astype(np.int64), table[:, 1]
