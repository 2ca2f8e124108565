"""Where a plan has put each driver and each vehicle at some moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from relocation_core.model.driver import Driver
from relocation_core.model.plan import INSTANT, Move, Plan, Tour
from relocation_core.model.scenario import Scenario


@dataclass
class Position:
    """A driver can go on from `station` at minute `free`, with `load` aboard, and is on the way there if `inbound`.

    The drive under way was to end with `unloading` vehicles put down. That is not in `free`, and they are in `load`,
    because the first drive of a tour pays for what it leaves behind. `ahead` are the moves not yet begun.
    One who stops work where there is no room makes a `detour` to `station`.
    """

    driver: Driver
    station: str
    free: float
    load: int = 0
    inbound: bool = False
    unloading: int = 0
    done: list[Move] = field(default_factory=list)
    ahead: list[Move] = field(default_factory=list)
    detour: list[Move] = field(default_factory=list)

    @property
    def is_out(self) -> bool:
        return self.driver.underway or bool(self.done)

    @property
    def drives_ahead(self) -> list[Move]:
        return [move for move in self.ahead if not move.is_wait]

    def unload(self, count: int, handling_time: float) -> None:
        self.load -= count
        self.unloading -= count
        self.free += count * handling_time


def whereabouts(scenario: Scenario, plan: Plan, at: float) -> tuple[list[Position], dict[str, int]]:
    """The drivers on duty, and each station's stock without what they have aboard. What happens at `at` is ahead."""
    moves = {tour.driver: tour.moves for tour in plan.tours}
    positions = [_position(scenario, driver, moves.get(driver.number, ()), at) for driver in scenario.on_duty]
    stock = dict(scenario.evening_stock)
    for move in (move for position in positions for move in position.done):
        stock[move.origin] -= move.load
        stock[move.destination] += move.load
    for position in sorted(positions, key=lambda each: not each.inbound):
        if not position.inbound:  # others may have taken from a convoy that stands in a station
            position.load = min(position.load, stock[position.station])
        stock[position.station] -= position.load
    return positions, stock


def _position(scenario: Scenario, driver: Driver, moves: Sequence[Move], at: float) -> Position:
    begun = max((i for i, move in enumerate(moves, 1) if not move.is_wait and move.depart < at - INSTANT), default=0)
    here = Position(driver, driver.start_at, driver.begins, driver.load, done=[*moves[:begun]], ahead=[*moves[begun:]])
    if begun:
        here.station, here.free, here.load = here.done[-1].destination, here.done[-1].arrive, here.done[-1].load
    here.inbound = here.is_out and here.free >= at - INSTANT
    onward = next((move.load for move in here.drives_ahead), None)
    if not here.inbound:
        here.free = max(here.free, at)
        here.load = 0 if onward is None else min(here.load, onward) if begun else here.load
    elif begun and onward is not None and scenario.handling_time:
        here.unloading = max(0, here.load - onward)
        here.free -= here.unloading * scenario.handling_time
    return here


def unloaded_by(position: Position, at: float, handling_time: float) -> int:
    """The vehicles that the driver has put down, or has in hand, of those that the drive under way ends with."""
    if not position.unloading:
        return 0
    return min(position.unloading, max(0, math.ceil((at - position.free - INSTANT) / handling_time)))


def done_so_far(before: Sequence[Tour], positions: Sequence[Position]) -> tuple[Tour, ...]:
    """What was done `before` the last re-plan and since. A drive under way ends when its driver is free."""
    earlier, tours = {tour.driver: tour.moves for tour in before}, []
    for position in positions:
        moves, since = list(earlier.get(position.driver.number, ())), position.done
        if moves and since and since[0].depart > moves[-1].arrive + INSTANT:
            moves.append(Move(since[0].origin, since[0].origin, moves[-1].arrive, since[0].depart, 0))
        moves += since
        if moves and position.inbound and (since or moves[-1].arrive >= position.driver.begins - INSTANT):
            moves[-1] = replace(moves[-1], arrive=position.detour[0].depart if position.detour else position.free)
        tours.append(Tour(position.driver.number, (*moves, *position.detour)))
    return tuple(tour for tour in tours if tour.moves)
