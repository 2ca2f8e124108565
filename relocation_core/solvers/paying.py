"""The best value by a method that moves everything: it plans the work that the linear relaxation finds to pay."""

import dataclasses

import numpy as np

from relocation_core.model.plan import Origin, Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import routes_from_tours
from relocation_core.solvers.board import Board
from relocation_core.solvers.keeping.held import derived


def _night_that_pays(board: Board) -> Scenario:
    """Each range is widened to take in the relaxation's final stock. The least worthy give way until totals fit."""
    network, stock = board.network, board.network.stock
    final = np.rint(stock - board.relaxation.given()).astype(np.int64).clip(0, network.limit)
    least, most = np.minimum(network.least, final), np.maximum(network.most, final)
    for s in np.argsort(network.worth, kind="stable"):
        least[s] -= np.clip(least.sum() - stock.sum(), 0, max(0, least[s] - stock[s]))
        most[s] += np.clip(stock.sum() - most.sum(), 0, max(0, stock[s] - most[s]))
    ranges = zip(board.scenario.stations, least.tolist(), most.tolist(), strict=True)
    return derived(board.scenario, stations=[dataclasses.replace(s, target_min=a, target_max=b) for s, a, b in ranges])


class PayingBoard(Board):
    """Its plans go to the `whole` board, also without their shortest tour. Its proofs stay here."""

    def __init__(self, whole: Board) -> None:
        super().__init__(_night_that_pays(whole), dataclasses.replace(whole.options, objective="cost", start=None))
        self.whole, self.clock, self.began = whole, whole.clock, whole.began
        self.offer_routes({}, self.options.method)

    def is_over(self) -> bool:
        return super().is_over() or self.whole.is_over()

    def announce(self, stage: str) -> None:
        self.whole.announce(stage)

    def note(self, text: str) -> None:
        self.whole.note(text)

    def keep_attempt(self, origin: Origin) -> None:
        self.whole.keep_attempt(origin)

    def consider(self, plan: Plan) -> None:
        super().consider(plan)
        if self.best is plan and (routes := routes_from_tours(self.scenario, plan.tours)):
            self.whole.offer_routes(routes, plan.found_by, plan.origin)
            shortest = min(routes, key=lambda driver: len(routes[driver]))
            del routes[shortest]
            self.whole.offer_routes(routes, plan.found_by, plan.origin)
