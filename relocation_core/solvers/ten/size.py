"""Choose the time step of TEN's whole network, if that is small enough, and decline a night that is hopeless."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Scenario
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network, Team
from relocation_core.solvers.support import COMPLETE_AIMS, OPERATOR_RULES, VALUE_AIM, Supports

# A break holds cars off the stations, so a network without breaks would miss some plans.
WHOLE_NETWORK = Supports((*OPERATOR_RULES, "closed hours"), COMPLETE_AIMS + VALUE_AIM)

MAX_STATIONS = 300  # with the depot. Beyond it, the parts that a minute allows leave the plan far from good.
MAX_MOVES = 12_000  # timed moves, each with a variable or two
_MAX_STEPS = 500
_FEW_MOVES = 1000  # a night of so few timed moves is modelled whole, however short the best plan's tours are

Rounding = Literal["exact", "both", "up"]


@dataclass(frozen=True)
class Grid:
    """Times are multiples of `step`, up to `steps` of them.

    Rounded `up`, the grid's plans fit the real night. Rounded `both` ways, every real plan fits the grid, so its
    bounds are true. An `exact` grid does both. None proves anything unless it `covers` a best plan's whole night.
    """

    step: float
    steps: int
    rounding: Rounding
    covers: bool

    @property
    def proves(self) -> bool:
        return self.covers and self.rounding != "up"

    def floor(self, minutes: float) -> int:
        return math.floor(minutes / self.step + 1e-9)

    def steps_of(self, minutes: float) -> set[int]:
        """How many steps something may take."""
        down, up = self.floor(minutes), -self.floor(-minutes)
        return {"exact": {round(minutes / self.step)}, "up": {up}, "both": {down, up}}[self.rounding]

    def step_at(self, begins: float) -> int:
        """The step in which a shift begins."""
        return min(self.steps_of(begins))

    def last_step(self, until: float) -> int:
        """The step by which a shift ends."""
        return self.steps if math.isinf(until) else min(self.steps, math.floor((until + INSTANT) / self.step))


def refusal(scenario: Scenario) -> str | None:
    """Why TEN would decline the scenario, and what to use instead. None if it would try."""
    if not scenario.cars_to_move or len(scenario.stations) <= MAX_STATIONS:
        return None
    return (
        f"This scenario is too large for TEN, which takes up to {MAX_STATIONS:,} stations, the depot included. "
        "Use Auto, which takes any size and also proves a gap."
    )


def decline(board: Board, seconds: float) -> None:
    board.decline(reason := refusal(board.scenario) or "")
    board.note(f"{reason} This plan is only its start, from ReOpt.")


def grids(board: Board) -> list[Grid]:
    """The grids worth trying, coarsest first."""
    network = board.network
    if WHOLE_NETWORK.unknown_rules(board.scenario):
        return []

    def fits(grid: Grid) -> bool:
        return grid.steps <= _MAX_STEPS and moves_on(network, grid) <= MAX_MOVES

    if network.time_step and fits(exact := _grid(board, network.time_step, "exact")):
        return [exact]
    return [grid for halvings in range(5) if fits(grid := _grid(board, _coarsest_step(network) / 2**halvings, "both"))]


def has_loads(network: Network) -> bool:
    """Whether it matters where cars are handled, so that a node holds the load."""
    return bool(network.handling or network.scenario.closures)


def most_aboard(network: Network, team: Team) -> int:
    return min(team.convoy, int(network.stock.sum()))


def moves_on(network: Network, grid: Grid) -> int:
    """About how many timed moves there are. Each team has its own, and with handling time so has each load."""
    tails, heads = np.nonzero(network.essential)
    ways_back = [network.cheapest_from(end, network.durations.T) for end in {team.end for team in network.teams}]
    back = np.min(ways_back, axis=0) if ways_back else network.quickest_back
    needed = network.quickest_out[tails] + network.durations[tails, heads] + back[heads]
    departures = int((grid.steps + 1 - np.floor(needed / grid.step)).clip(min=0).sum())
    layers = [1 + most_aboard(network, team) if has_loads(network) else 1 for team in network.teams]
    handlings = sum(network.size * grid.steps * loads * (loads - 1) // 2 for loads in layers)  # about half are in time
    return (departures * sum(layers) + handlings) * (2 if grid.rounding == "both" else 1)


def _coarsest_step(network: Network) -> float:
    """A typical move to a neighbour takes one step."""
    nearest = network.durations.min(axis=1, where=network.essential & (network.durations > 0), initial=math.inf)
    return float(np.median(nearest[np.isfinite(nearest)])) if np.isfinite(nearest).any() else 1.0


def _grid(board: Board, step: float, rounding: Rounding) -> Grid:
    night, covers = _night(board)
    return Grid(step, math.floor((night + INSTANT) / step), rounding, covers)


def _night(board: Board) -> tuple[float, bool]:
    """How long a night to model, and whether some best plan is sure to fit in it.

    Once every shift has begun and the last station has opened, waits can be cut until somebody is always driving.
    So a plan no dearer than the best known needs no more time from then than that price lasts at the slowest pace.
    """
    network, plan = board.network, board.complete()
    all_begun = max(driver.begins for driver in board.scenario.on_duty) if network.teams else 0.0
    openings = (until for closed in board.scenario.closures.values() for _, until in closed)
    all_begun = max([all_begun, *(until for until in openings if math.isfinite(until) and until <= network.horizon)])
    calls = [*np.flatnonzero(network.surplus), *(team.start for team in network.teams if team.must_drive)]
    round_trips = (network.quickest_out + network.quickest_back)[calls]
    work = float(round_trips[np.isfinite(round_trips)].sum()) + 2 * network.handling * board.scenario.cars_to_move
    if plan is None:
        return (network.horizon, True) if math.isfinite(network.horizon) else (all_begun + 2 * work, False)
    if board.options.objective == "makespan":
        return plan.finish, True
    durations = network.durations[network.essential] + 2 * network.handling * network.convoy
    prices = network.priced(network.lengths[network.essential], durations)
    with np.errstate(divide="ignore"):
        pace = float((durations[durations > 0] / prices[durations > 0]).max(initial=0))
    sure = min(network.horizon, all_begun + pace * board.price(plan) if math.isfinite(pace) else math.inf)
    likely = all_begun + 2 * work if network.by_value else 2.5 * sum(tour.finish for tour in plan.tours)
    is_cheap = network.time_step > 0 and network.essential.sum() * sure <= _FEW_MOVES * network.time_step
    return (sure, True) if sure <= likely or is_cheap else (likely, False)
