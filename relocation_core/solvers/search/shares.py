"""Anneal a plan towards tours of equal minutes. What a tour takes beyond its share is overtime, at a moving price."""

import math

import numpy as np

from relocation_core.solvers.search.searcher import Searcher, Shifts
from relocation_core.solvers.search.state import FAR
from relocation_core.solvers.search.tuning import ShareTuning
from relocation_core.solvers.shares import EvenBoard
from relocation_core.solvers.support import PRICE_AIMS, SERVICE_RULES, VALUE_AIM, Supports

_TUNING = ShareTuning()


@Supports(SERVICE_RULES, PRICE_AIMS + VALUE_AIM)
def even_shares(board: EvenBoard, seconds: float, core: int = 0) -> None:
    """Each round begins from the best plan so far. With `steps` there is one, which no clock steers."""
    if not board.free.surplus.any():
        return
    board.announce("Evening the tours out")
    searcher, took = Searcher(board.free, board.options.seed * 1024 + 768 + core), 0.0
    if board.options.steps:
        _cool(board, searcher, math.ceil(board.options.steps / 4), math.inf)
        return
    for _ in range(_TUNING.rounds):
        if (left := board.remaining()) < took / 3 or board.is_over():
            break
        _cool(board, searcher, _TUNING.steps * max(int((board.free.surplus != 0).sum()), 10), left)
        took = left - board.remaining()


def _cool(board: EvenBoard, searcher: Searcher, steps: int, seconds: float) -> None:
    """The price rises while the solution is within the budget, and falls while it is not."""
    tuning, now, prices, (routes, spare) = _TUNING, searcher.now, searcher.prices, board.free_routes()
    prices["budget"], prices["share"] = 0, FAR
    searcher.build(routes, Shifts.STRICT, np.empty(0, np.int64) if board.free.by_value else None)
    searcher.set_prices(Shifts.LENIENT)
    searcher.forget_best()
    prices["budget"] = searcher.price() + spare * (1 - 1e-6)
    usual, price, offered = float(prices["overtime"]), tuning.first_price, int(now["best_count"])
    began, chunk, done, progress, offer_at = board.elapsed(), max(20, min(steps // 200, 300)), 0, 0.0, 0.1
    while progress < 1 and not board.is_over():
        prices["share"] = _share(searcher, progress)
        prices["overtime"] = prices["least_overtime"] = prices["most_overtime"] = price * usual
        searcher.anneal(chunk, heat=tuning.hot * (tuning.cold / tuning.hot) ** progress)
        done, before = done + chunk, progress
        progress = max(done / steps, (board.elapsed() - began) / max(seconds, 1e-3))
        change = tuning.price_pace * min(progress - before, 1) * (1 if searcher.price() <= prices["budget"] else -1)
        price = min(max(price * math.exp(change), tuning.least_price), tuning.most_price)
        if now["best_count"] != offered and (progress >= min(offer_at, 1) or board.is_over()):
            offered, offer_at = int(now["best_count"]), progress + 0.15
            if not board.offer_free_routes(searcher.best_routes()):
                searcher.forget_best()


def _share(searcher: Searcher, progress: float) -> float:
    """At first the mean, which draws work to the short tours. Then ever nearer the longest, to press on that alone."""
    tours = searcher.search.tours
    minutes = (tours["time"] - searcher.search.drivers["begins"]).clip(min=0)
    mean, longest = minutes.sum() / max(1, (~tours["is_idle"]).sum()), min(searcher.now["best_longest"], minutes.max())
    return float(mean + np.interp(progress, (_TUNING.mean_until, 1), (0, 0.9)) * max(0.0, longest - mean))
