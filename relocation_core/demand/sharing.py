"""Handing out a fleet so that the fewest customers are turned away, and how far each station may stray from that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relocation_core.demand.curves import at
from relocation_core.model.travel import Floats

SLACK = 0.05  # customers a day that a station may cost by ending anywhere in its range
_LEAST_PRIORITY = 0.01
_EVENLY = 1e-6  # where curves are flat, this tilt fills the stations equally


class Share(NamedTuple):
    """`priority` is the customers a day that each vehicle outside the range costs."""

    least: int
    target: int
    most: int
    priority: float


def best_stocks(curves: Sequence[Floats], room: Sequence[int], fleet: int) -> tuple[list[int], float]:
    """The stocks with the least sum of the curves, and the customers that the last vehicle handed out saves.

    The curves are convex, so each vehicle in turn goes where it helps most. Room past a curve's end costs nothing,
    and is filled evenly. The fleet must fit into the `room`.
    """
    steps = [np.diff(curve[: places + 1]) for curve, places in zip(curves, room, strict=True)]
    sizes = np.array([len(each) for each in steps])
    costs = np.concatenate([each + _EVENLY * (np.arange(len(each)) + 0.5) / max(1, len(each)) for each in steps])
    order = np.argsort(costs, kind="stable")
    spare = np.array(room) - sizes
    beyond = int(np.clip(fleet - (costs <= _EVENLY).sum(), 0, spare.sum()))
    given = fleet - beyond
    stocks = np.bincount(np.repeat(np.arange(len(steps)), sizes)[order[:given]], minlength=len(steps))
    left = beyond
    for waiting, row in zip(range(len(spare), 0, -1), np.argsort(spare, kind="stable"), strict=True):
        extra = min(spare[row], left // waiting)
        stocks[row], left = stocks[row] + extra, left - extra
    around = costs[order[max(0, given - 1) : given + 1]]
    worth = 0.0 if 0 < beyond < spare.sum() or not len(around) else -float(around.mean())
    return stocks.tolist(), worth


def shares(curves: Sequence[Floats], room: Sequence[int], fleet: int, evening: Sequence[int]) -> list[Share]:
    """A range is where the station costs at most SLACK more than at its target.

    That counts what its vehicles would be worth elsewhere. So any stocks within the ranges that add up to the fleet
    turn away at most SLACK for each station more than the targets do.
    """
    targets, worth = best_stocks(curves, room, fleet)
    return [_share(*row, worth) for row in zip(curves, room, targets, evening, strict=True)]


def _share(curve: Floats, room: int, target: int, evening: int, worth: float) -> Share:
    def cost(stock: int) -> float:
        return at(curve, stock) - at(curve, target) + worth * (stock - target)

    stocks = np.arange(min(len(curve), room + 1))
    costs = curve[stocks] - at(curve, target) + worth * (stocks - target)
    near = [target, *stocks[costs <= SLACK].tolist()]
    least, most = min(near), max(near)
    if most >= stocks[-1]:  # past the curve's end, only the vehicles' worth elsewhere counts
        most = room if cost(room) <= SLACK else most + int(max(0, SLACK - cost(most)) / max(worth, _EVENLY))
    outside = [evening] if not least <= evening <= most else [n for n in (least - 1, most + 1) if 0 <= n <= room]
    ends = [min(max(stock, least), most) for stock in outside]
    slopes = [(cost(stock) - cost(end)) / abs(stock - end) for stock, end in zip(outside, ends, strict=True)]
    return Share(least, target, min(most, room), round(max([_LEAST_PRIORITY, *slopes]), 2))
