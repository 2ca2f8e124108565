"""Lift the relaxation's flow to whole plans, and improve the best by solving one region's flows after another."""

from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np

from relocation_core.model.plan import Lift, Origin, Plan
from relocation_core.model.timing import routes_from_tours
from relocation_core.model.travel import Ints
from relocation_core.solvers.board import Board
from relocation_core.solvers.improving import Improver
from relocation_core.solvers.liftflow.beam import Beam
from relocation_core.solvers.liftflow.lifting import named_flow
from relocation_core.solvers.liftflow.region import Stop, route_through, stops_of
from relocation_core.solvers.liftflow.regions import Regions
from relocation_core.solvers.support import PRICE_AIMS, SERVICE_RULES, Supports

_PATIENCE = 0.5  # turns with no better plan, for each pair of stations
_MOST_EFFORT = 3
_REGION_SECONDS = 0.5  # at most
_BEAM_CELLS, _NARROWEST, _WIDEST = 6000, 30, 100  # the width of a beam times its stations, and the width


@Supports(SERVICE_RULES, PRICE_AIMS)
def lift_relaxation(board: Board, seconds: float, core: int = 0) -> None:
    """Offer whole plans. With ranges, stations end as they do in the best plan so far."""
    network, stop_at, lifts = board.network, board.elapsed() + seconds, LiftsAndRegions(board, core)
    board.announce("Lifting the fractional flow")
    drivers = sorted(network.team_of, key=lambda driver: -network.team_of[driver].convoy)
    gives = lifts.given() if board.scenario.has_ranges else network.start - network.least
    flow = named_flow(*board.relaxation.flow()) if board.duals else ()

    def origin(plan: Plan) -> Origin:
        return Origin("fractional flow", lift=Lift(flow, plan.tours, plan.tours))

    for _ in range(network.size):
        lifts.offer(lifts.lifted(gives, drivers), origin)
        if board.is_over() or board.elapsed() > stop_at:
            break


@Supports(SERVICE_RULES, PRICE_AIMS, method="liftflow")
def solve_regions(board: Board, seconds: float, core: int = 0) -> None:
    board.announce("Solving the flows again, a region at a time")
    LiftsAndRegions(board, core).run(seconds, _PATIENCE * board.network.size**2)


class LiftsAndRegions(Improver):
    """If the board has no duals, it lifts nothing."""

    def __init__(self, board: Board, core: int = 0) -> None:
        super().__init__(board, core)
        self.regions = Regions(self.network, self.random)

    def take_the_best(self) -> None:
        super().take_the_best()
        self.stops = stops_of(self.network, routes_from_tours(self.board.scenario, self.plan.tours))

    def turn(self, seconds: float, used: float) -> None:
        effort = min(1 + self.stale / self.network.size, _MOST_EFFORT)
        self.offer(self.regions.better_tours(self.stops, effort, min(_REGION_SECONDS, seconds), self.windows()))
        self.stale += 1

    def given(self) -> Ints:
        gives = np.zeros(self.network.size, dtype=np.int64)
        for station, taken in chain(*self.stops.values()):
            gives[station] += taken
        return gives

    def lifted(self, gives: Ints, drivers: Sequence[int]) -> dict[int, list[Stop]]:
        if not self.board.duals or not gives.any():
            return {}
        width = min(max(_NARROWEST, _BEAM_CELLS // int(np.count_nonzero(gives))), _WIDEST)
        return Beam(self.network, self.board.duals, gives, drivers).stops(width, self.random, self.board.is_over)

    def offer(self, tours: dict[int, list[Stop]], origin: Callable[[Plan], Origin] | None = None) -> None:
        network = self.network
        changed = {driver: tour for driver, tour in tours.items() if tour != self.stops[driver]}
        routes = {driver: route_through(network, network.team_of[driver], tour) for driver, tour in changed.items()}
        if changed and self.change(routes, "liftflow", origin):
            self.stops |= changed
