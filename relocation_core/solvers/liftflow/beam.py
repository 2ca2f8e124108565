"""Lift a fractional flow: build tours stop by stop, and let the relaxation's duals say what the rest will cost."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.bounds.program import Duals
from relocation_core.solvers.liftflow.region import Stop
from relocation_core.solvers.network import Network
from relocation_core.solvers.open_hours import NEVER

_QUARTERS, _QUOTA = 4, 10  # each quarter of a shift keeps one in so many of the places
# Each beam draws these between their limits.
_DONE, _SPREAD = (-0.2, 0.6), (0.1, 0.8)  # of a move to a near station are a prize for being done with one
_UNUSED_SHIFT = (0.3, 1.5)  # its price, in ways from a base to a station
_FAR_FIRST = (0.0, 0.2)  # of the way to a station is a prize for being done with it
_CLOSING = (0.0, 3.0)  # moves to a near station are a prize for being done with one that closes


class _Beginnings(NamedTuple):
    """Plans under way, one a row. Drivers take their `turn` one after the other.

    `left` is what each station has yet to give, `surplus` its sum in each cut's set, and `unserved` the number of
    stations there that are not done.
    """

    turn: Ints
    at: Ints
    load: Ints
    time: Floats
    price: Floats
    left: Any
    surplus: Any
    unserved: Any


class Beam:
    """Tours for `drivers`, on which stations give `gives` cars: at each call as many as fit, so that nobody waits.

    It numbers the stations anew, and knows only those that give or get cars, and the bases.
    """

    def __init__(self, network: Network, duals: Duals, gives: Ints, drivers: Sequence[int]) -> None:
        self.network, team_of = network, network.team_of
        self.drivers = sorted(drivers, key=lambda driver: (-team_of[driver].load, not team_of[driver].must_drive))
        teams = [team_of[driver] for driver in self.drivers]
        bases = np.array([(team.start, team.end) for team in teams]).T
        self.stations = stations = np.union1d(np.flatnonzero(gives), bases)
        self.gives, (self.starts, self.ends) = gives[stations], np.searchsorted(stations, bases)
        self.convoys, self.loads = np.array([(team.convoy, team.load) for team in teams]).T
        self.begins, self.untils = np.array([(team.begins, team.done_by + INSTANT / 2) for team in teams]).T
        self.differs = np.array([team != after for team, after in zip(teams, [*teams[1:], None], strict=True)])
        lengths, durations = (m[np.ix_(stations, stations)] for m in (network.ways.lengths, network.ways.durations))
        self.prices, self.durations = (
            network.priced(lengths, durations).astype(np.float32),
            durations.astype(np.float32),
        )
        self.way_out = np.nan_to_num(self.prices[np.unique(self.starts)].min(axis=0), posinf=0)
        self.hop = float(np.median(np.nan_to_num(np.sort(self.prices)[:, :4][:, -1], posinf=0)))
        self.keys = np.random.default_rng(0).random(len(stations))
        self.timed = duals.minute
        self._take(duals)

    def _take(self, duals: Duals) -> None:
        """Cuts that have the same of these stations become one."""
        members = duals.members[:, self.stations].toarray() > 0
        members ^= members[:, [self.ends[0]]]
        _, first, same = np.unique(members @ self.keys, return_index=True, return_inverse=True)
        self.inside = np.ascontiguousarray(members[first].T, dtype=np.float32)  # by station and cut
        self.in_cuts = csr_array(self.inside)
        self.worth = np.bincount(same, duals.cuts / 2).astype(np.float32)  # of a pass across each border
        self.cars = (duals.cars[self.stations] / self.network.convoy).astype(np.float32)

    def stops(self, width: int, random: np.random.Generator, is_over: Callable[[], bool]) -> dict[int, list[Stop]]:
        """The cheapest complete tours, if any, that come out when the best `width` beginnings go on at each step.

        The duals underrate stations that are left behind, so each has a prize, which is partly random.
        """
        far_first, unused, low, spread = (random.uniform(*each) for each in (_FAR_FIRST, _UNUSED_SHIFT, _DONE, _SPREAD))
        self.minute = self.timed + unused * self.way_out.mean() / max(self.network.done_by, 1e-6)
        prizes = far_first * self.way_out + self.hop * (low + spread * random.random(len(self.stations)))
        if self.network.hours:
            closes = self.network.hours.closes[self.stations, 0] < self.network.done_by
            prizes += closes * self.hop * random.uniform(*_CLOSING)
        self.prizes = prizes.astype(np.float32)
        left = self.gives[None].astype(np.float32)
        first = (np.zeros(1, dtype=np.int64), self.starts[:1], self.loads[:1], self.begins[:1], np.zeros(1))
        now = _Beginnings(*first, left, left @ self.inside, (left != 0) @ self.inside)
        history: list[tuple[Ints, ...]] = []
        least, best = np.inf, None
        while len(now.at) and not is_over():
            parents, now, taken = self._step(now, width, least)
            history.append((parents, now.turn, now.at, taken))
            prices = np.where(now.left.any(axis=1), np.inf, now.price + self.prices[now.at, self.ends[now.turn]])
            if prices.min(initial=np.inf) < least:
                least, best = prices.min(), (len(history), int(prices.argmin()))
        if best is None:
            return {}
        stops: dict[int, list[Stop]] = {driver: [] for driver in self.drivers}
        row = best[1]
        for parents, turn, at, taken in reversed(history[: best[0]]):
            if taken[row]:
                stops[self.drivers[turn[row]]].insert(0, (int(self.stations[at[row]]), int(taken[row])))
            row = parents[row]
        return stops

    def _rest(self, now: _Beginnings) -> Floats:
        """By beginning and next station, the duals' price of all that comes after the move there."""
        convoy, load = np.float32(self.network.convoy), now.load[:, None].astype(np.float32)
        outside = 2 * np.maximum(np.ceil(np.abs(now.surplus) / convoy), now.unserved > 0)
        inside = 1 + 2 * np.ceil((np.abs(now.surplus + (load - convoy / 2)) - convoy / 2) / convoy)
        rest = (self.in_cuts @ ((inside - outside) * self.worth).T).T + self.cars * (load - convoy / 2)
        return np.asarray(rest + (outside @ self.worth + now.left @ self.cars)[:, None])

    def _step(self, now: _Beginnings, width: int, least: float) -> tuple[Ints, _Beginnings, Ints]:
        """Each goes on to a station or, in a last column, hands over to the next driver."""
        network, size, rows = self.network, len(self.stations), np.arange(len(now.at))
        load, ends = now.load[:, None].astype(np.float32), self.ends[now.turn]
        taken = np.minimum(np.maximum(now.left, -load), self.convoys[now.turn, None].astype(np.float32) - load)
        time = self.durations[now.at] + network.handling * np.abs(taken)
        price_of_move = self.prices[now.at]
        if hours := network.hours:
            reaches = now.time[:, None] + self.durations[now.at]
            waits = hours.begin(self.stations, reaches, network.handling * np.abs(taken)) - reaches.clip(max=NEVER)
            time = time + np.where(waits < NEVER / 2, waits, np.inf)
            price_of_move = price_of_move + (network.rates.per_minute + self.minute) * waits.clip(max=NEVER)
        spare = (self.untils[now.turn] - now.time).astype(np.float32)[:, None]
        fits = (taken != 0) & (time + network.handling * (load + taken) + self.durations.T[ends] <= spare)
        rest = self._rest(now)
        rest += ((now.left != 0) @ self.prizes)[:, None]
        scores = np.where(fits, price_of_move + rest - (taken == now.left) * self.prizes, np.inf)
        following = np.minimum(now.turn + 1, len(self.drivers) - 1)
        home = self.prices[now.at, ends] + network.rates.per_driver
        may_end = (now.load == 0) & (following > now.turn) & now.left.any(axis=1) & np.isfinite(home)
        may_end &= (now.time > self.begins[now.turn]) | self.differs[now.turn]
        ending = np.where(may_end, home + rest[rows, self.starts[following]], np.inf)
        scores += (self.minute * (now.time - self.begins[now.turn]))[:, None].astype(np.float32)
        scores = np.column_stack([scores, ending]) + now.price[:, None].astype(np.float32)
        chosen = self._promising(now, scores, width)
        parents, to = np.divmod(chosen, size + 1)
        has_ended = to == size
        turn = now.turn[parents] + has_ended
        at = np.where(has_ended, self.starts[turn], to)
        cars = np.where(has_ended, 0, taken[parents, at])
        price = now.price[parents] + np.where(has_ended, home[parents], price_of_move[parents, at])
        keys = ((now.left @ self.keys)[parents] - cars * self.keys[at]).round(8) + 1e3 * at + np.pi * turn
        by_score = np.argsort(scores.ravel()[chosen], kind="stable")
        kept = np.sort(by_score[np.unique(keys[by_score], return_index=True)[1]])
        kept = kept[price[kept] < least][:width]
        parents, has_ended, turn = parents[kept], has_ended[kept], turn[kept]
        at, cars, price = at[kept], cars[kept], price[kept]
        left, rows = now.left[parents], np.arange(len(kept))
        left[rows, at] -= cars
        is_done, inside = (left[rows, at] == 0) & ~has_ended, self.inside[at]
        after = _Beginnings(
            turn,
            at,
            np.where(has_ended, self.loads[turn], now.load[parents] + cars.astype(np.int64)),
            np.where(has_ended, self.begins[turn], now.time[parents] + time[parents, at]),
            price,
            left,
            now.surplus[parents] - cars[:, None] * inside,
            now.unserved[parents] - is_done[:, None] * inside,
        )
        return parents, after, cars

    def _promising(self, now: _Beginnings, scores: Floats, width: int) -> Ints:
        """Cells of `scores`. To end a tour never looks good in time, so some places go to tours that are less far."""
        columns, quota = scores.shape[1], width // _QUOTA + 1
        used = ((now.time - self.begins[now.turn]) / (self.untils - self.begins)[now.turn] * _QUARTERS).astype(np.int64)
        chosen = [self._best(scores[:, -1], quota) * columns + columns - 1]
        for quarter in range(_QUARTERS):
            rows = np.flatnonzero(used == quarter)
            row, column = np.divmod(self._best(scores[rows].ravel(), quota), columns)
            chosen.append(rows[row] * columns + column)
        return np.concatenate([*chosen, self._best(scores.ravel(), 2 * width)])

    @staticmethod
    def _best(scores: Floats, count: int) -> Ints:
        finite = np.flatnonzero(scores < np.inf)
        if len(finite) > count:
            finite = finite[np.argpartition(scores[finite], count)[:count]]
        return finite[np.argsort(scores[finite])]
