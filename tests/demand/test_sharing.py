"""The handing out of a fleet, against trying every way."""

import itertools

import numpy as np
import pytest

from relocation_core.demand.curves import at
from relocation_core.demand.sharing import SLACK, best_stocks, shares


@pytest.mark.parametrize("seed", range(30))
def test_targets_are_the_best_and_ranges_cost_at_most_the_slack(seed):
    dice = np.random.default_rng(seed)
    curves = [9 + np.cumsum([0, *np.sort(dice.uniform(-1, 1, size) ** 3)]) for size in dice.integers(0, 7, 3)]
    curves.append(np.array([1.5, 0.6, 0.1, 0, 0]))
    room = [len(curve) - 1 for curve in curves[:3]] + [9 if seed % 2 else 4]
    fleet = int(dice.integers(0, sum(room) + 1))
    ways = [way for way in itertools.product(*(range(n + 1) for n in room)) if sum(way) == fleet]
    lost = {way: sum(map(at, curves, way)) for way in ways}
    given = shares(curves, room, fleet, ways[0])
    assert lost[tuple(share.target for share in given)] == pytest.approx(min(lost.values()), abs=1e-4)
    assert all(0 <= s.least <= s.target <= s.most <= n for s, n in zip(given, room, strict=True))
    within = [way for way in ways if all(s.least <= n <= s.most for s, n in zip(given, way, strict=True))]
    assert max(map(lost.get, within)) <= min(lost.values()) + 4 * SLACK


def test_vehicles_that_nobody_needs_are_spread_evenly():
    assert best_stocks([np.zeros(11), np.zeros(21)], [10, 20], 15)[0] == [5, 10]
    assert best_stocks([np.zeros(2), np.zeros(2)], [100, 100], 40)[0] == [20, 20]
