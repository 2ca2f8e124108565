"""Where each driver and each vehicle is at some moment, by the plan and by what the planner knows better."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from relocation_core.model.driver import Driver
from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT, Move, Plan, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import Stop, stops_from_tour
from relocation_core.model.wording import vehicles
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.progress import plan_minutes


@dataclass
class Position:
    """A driver can go on from `station` at minute `free`, with `load` aboard, and is on the way there if `inbound`.

    They are `delay` minutes behind the plan, by which they would have `planned_load` aboard.
    The drive under way was to end with `unloading` vehicles put down. That is not in `free`, and they are in `load`,
    because the first drive of a tour pays for what it leaves behind. `ahead` are the moves not yet begun.
    One who cannot leave their load where they were to makes a `detour` to `station`.
    They have worked since minute `rested`. One who `must_rest` takes a break at once, which `free` allows for.
    """

    driver: Driver
    station: str
    free: float
    load: int = 0
    inbound: bool = False
    unloading: int = 0
    delay: float = 0
    planned_load: int | None = None
    done: list[Move] = field(default_factory=list)
    ahead: list[Move] = field(default_factory=list)
    detour: list[Move] = field(default_factory=list)
    rested: float = 0
    must_rest: bool = False

    @property
    def is_out(self) -> bool:
        return self.driver.underway or bool(self.done) or bool(self.load)

    @property
    def drives_ahead(self) -> list[Move]:
        return [move for move in self.ahead if not move.is_wait]

    def unload(self, count: int, handling_time: float) -> None:
        self.load -= count
        self.unloading -= count
        self.free += count * handling_time


class Whereabouts(NamedTuple):
    """The drivers on duty, and each station's `stock` without what they have aboard.

    `fleet_note` says if that makes another fleet than the plan's, and `notes` who is taken to be waiting.
    """

    positions: list[Position]
    stock: dict[str, int]
    fleet_note: str
    notes: list[str]


def whereabouts(scenario: Scenario, plan: Plan, at: float, mishaps: Mishaps) -> Whereabouts:
    """What happens at `at` is ahead."""
    tours = {tour.driver: tour for tour in plan.tours}
    stops = {number: stops_from_tour(scenario, tour) for number, tour in tours.items()}
    minutes, held = plan_minutes(scenario, stops, at, mishaps)
    positions = [
        _position(scenario, d, tours.get(d.number), stops.get(d.number, ()), at, minutes[d.number], mishaps)
        for d in scenario.on_duty
    ]
    earlier = {tour.driver: tour for tour in plan.revision.done} if plan.revision else {}
    for position in positions if scenario.breaks else ():
        number = position.driver.number
        _count_work(scenario, position, stops.get(number, ()), earlier.get(number), at, mishaps)
    stock = dict(scenario.evening_stock)
    for move in (move for position in positions for move in position.done):
        stock[move.origin] -= move.load
        stock[move.destination] += move.load
    for position in sorted(positions, key=lambda each: not each.inbound):
        number = position.driver.number
        if not position.inbound and number not in mishaps.aboard:  # others may have taken from a standing convoy
            position.load = max(0, min(position.load, stock[position.station]))
        stock[position.station] -= position.load
        if mishaps.aboard.get(number, position.load) != position.load:
            position.planned_load, position.load = position.load, mishaps.aboard[number]
    for key in (key for key in mishaps.more if not scenario.station(key).is_left_out):
        stock[key] = max(0, stock[key] + mishaps.more[key])
    _take_counts(scenario, earlier, stock, [p for p in positions if p.driver.number not in mishaps.aboard], at, mishaps)
    if short := next((key for key, count in stock.items() if count < 0), None):
        raise InputError(
            f"{scenario.label(short)} had too few {scenario.vehicles} for the stops that are said to be done. "
            "Give its count, or the last stop done of the driver who was to bring them."
        )
    notes = [
        f"{scenario.driver(number).name} is taken to be waiting at {scenario.label(station)} for a late driver."
        for number, station in held.items()
    ]
    before, after = sum(scenario.evening_stock.values()), sum(stock.values()) + sum(each.load for each in positions)
    change = f"{abs(after - before):,} {'more' if after > before else 'fewer'}"
    fleet_note = f"The fleet is now {vehicles(scenario, after)}, {change} than the plan has." if after != before else ""
    return Whereabouts(positions, stock, fleet_note, notes)


def _position(
    scenario: Scenario,
    driver: Driver,
    tour: Tour | None,
    stops: Sequence[Stop],
    at: float,
    minute: float,
    mishaps: Mishaps,
) -> Position:
    """That of the plan's `minute`, on the clock of `at`. A load that is given ends any handling that is under way."""
    moves, aboard = tour.moves if tour else (), mishaps.aboard.get(driver.number)
    drives = [i for i, move in enumerate(moves, 1) if not move.is_wait and move.depart < minute - INSTANT]
    is_loading = aboard is not None and drives and minute < stops[len(drives) - 1].leaves - INSTANT
    stop = stops[len(drives) - bool(is_loading)] if stops else None
    begun = drives[stop.number - 1] if stop and stop.number else 0
    here = Position(driver, driver.start_at, driver.begins, driver.load, done=[*moves[:begun]], ahead=[*moves[begun:]])
    if stop and begun:
        here.station, here.free, here.load = stop.station, stop.arrive, stop.load_in
    here.inbound, here.delay = here.is_out and here.free >= minute - INSTANT, round(at - minute, 4)
    onward = next((move.load for move in here.drives_ahead), None)
    if aboard is not None and stop and stop.reaches < minute - INSTANT:
        handled = stop.load_out if minute > (stop.arrive if stop.taken < 0 and begun else math.inf) else stop.load_in
        least, most = sorted((handled, stop.load_out if is_loading or stop.taken < 0 else handled))
        here.inbound, here.free, here.load = False, minute, min(max(aboard, least), most)
    elif not here.inbound:
        here.free = max(here.free, minute)
        here.load = 0 if onward is None else min(here.load, onward) if begun else here.load
    elif begun and onward is not None and (scenario.handling_time or here.station in scenario.closures):
        here.unloading = max(0, min(here.load, here.load if aboard is None else aboard) - onward)
        here.free -= max(0, here.load - onward) * scenario.handling_time
    here.free = at if here.free == minute else here.free + here.delay
    return here


def _count_work(
    scenario: Scenario, here: Position, stops: Sequence[Stop], earlier: Tour | None, at: float, mishaps: Mishaps
) -> None:
    """Find when the driver's last break ended, or will end. Having nothing to do for as long as one lasts is one too.

    Nobody says when time was lost or gained, so a break that is over is taken to have ended as early as it can have.
    """
    driver, minute = here.driver, at - here.delay
    pause, drives = scenario.break_minutes, [m for m in here.done if not m.is_wait]
    here.rested = driver.begins - driver.worked
    if here.rested >= max(minute, scenario.now) - INSTANT:
        here.rested += here.delay
    for stop, drive in ((stop, drive) for stop, drive in zip(stops, drives, strict=False) if drive.has_break):
        delay = here.delay if stop.sets_off >= minute - INSTANT else min(0, here.delay)
        if (ended := mishaps.breaks.get((driver.number, stop.number), -math.inf)) is None:
            here.done[here.done.index(drive)] = replace(drive, has_break=False)
        else:
            here.rested = max(ended, stop.sets_off + delay)
    if not here.inbound and not here.drives_ahead:
        idle_since = stops[-1].arrive if stops else earlier.finish if earlier else driver.begins
        if minute - idle_since >= pause - INSTANT or not (stops or driver.worked):
            here.rested = here.free


def _take_counts(
    scenario: Scenario,
    earlier: Mapping[int, Tour],
    stock: dict[str, int],
    positions: Sequence[Position],
    at: float,
    mishaps: Mishaps,
) -> None:
    """A count made while somebody loads or unloads there tells how far they have got. Only the rest of it is news."""
    more, fewer = Counter[str](), Counter[str]()
    for position in positions if scenario.handling_time else ():
        for station, count in _in_hand(scenario, position, earlier.get(position.driver.number), at):
            (more if count > 0 else fewer)[station] += abs(count)
    for key, count in mishaps.counts.items():
        if not scenario.station(key).is_left_out:
            handled = min(max(count - stock[key], -fewer[key]), more[key])
            stock[key] = count - handled


def _in_hand(scenario: Scenario, position: Position, earlier: Tour | None, at: float) -> Iterator[tuple[str, int]]:
    """Stations at which a driver is at work, each with how many may stand there although they count as aboard."""
    if not position.inbound:
        return
    drives = [move for move in (*(earlier.moves if earlier else ()), *position.done) if not move.is_wait]
    handling, ends_tour = scenario.handling_time, not position.drives_ahead
    reaches = position.free - handling * position.load * ends_tour
    if reaches < at:
        yield position.station, position.load if ends_tour else position.unloading or position.load
    if drives and (last := drives[-1]).destination == position.station:
        begun = sum(not move.is_wait for move in position.done)  # only a plan's first drive drops at its start
        taken = last.load - (position.driver.load if begun == 1 else drives[-2].load if drives[1:] else 0)
        ends = (np.array([scenario.index[place]]) for place in (last.origin, last.destination))
        pause = scenario.break_minutes * last.has_break
        if (taken > 0 or begun <= 1) and reaches - float(scenario.legs(*ends)[1][0]) - pause > at - INSTANT:
            yield last.origin, taken


def unloaded_by(position: Position, at: float, handling_time: float) -> int:
    """The vehicles that the driver has put down, or has in hand, of those that the drive under way ends with."""
    if not (position.unloading and handling_time):
        return 0
    return min(position.unloading, max(0, math.ceil((at - position.free - INSTANT) / handling_time)))


def done_so_far(before: Sequence[Tour], positions: Sequence[Position], since: float, at: float) -> tuple[Tour, ...]:
    """What was done `before` the last re-plan, at minute `since`, and after. A drive ends when its driver is free.

    A break that is due at once goes with the drive under way, or else is a wait.
    """
    earlier, tours = {tour.driver: tour.moves for tour in before}, []
    for position in positions:
        moves, new = list(earlier.get(position.driver.number, ())), position.done
        if position.delay < 0:  # ahead of the plan, so it all took less time
            share = (at - since) / (at - position.delay - since)
            new = [
                replace(m, depart=since + (m.depart - since) * share, arrive=since + (m.arrive - since) * share)
                for m in new
            ]
        if moves and new and new[0].depart > moves[-1].arrive + INSTANT:
            moves.append(Move(new[0].origin, new[0].origin, moves[-1].arrive, new[0].depart, 0))
        elif moves and new:
            moves[-1] = replace(moves[-1], arrive=max(moves[-1].depart, min(moves[-1].arrive, new[0].depart)))
        moves += new
        if moves and position.inbound and (new or moves[-1].arrive >= position.driver.begins - INSTANT):
            moves[-1] = replace(moves[-1], arrive=position.detour[0].depart if position.detour else position.free)
        elif moves and not position.inbound:
            moves[-1] = replace(moves[-1], arrive=max(moves[-1].depart, min(moves[-1].arrive, at)))
        if position.must_rest and moves and position.inbound:
            moves[-1] = replace(moves[-1], has_break=True)
        elif position.must_rest:
            moves.append(Move(position.station, position.station, at, position.rested, position.load, has_break=True))
        tours.append(Tour(position.driver.number, (*moves, *position.detour)))
    return tuple(tour for tour in tours if tour.moves)
