"""Play a plan against a scenario: stock over time, waits and their causes, and violations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from relocation_core.model import rules
from relocation_core.model.cost import Effort
from relocation_core.model.plan import INSTANT, Move, Objective, Plan, Tour
from relocation_core.model.rules import Levels, Violation
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import Stop, stops_from_tour
from relocation_core.model.timing import handled, measure_drives, taken_along


@dataclass(frozen=True)
class Cause:
    """What a driver waits for: another's drop, which brings cars, or pickup, which makes room."""

    driver: int
    action: Literal["drop", "pickup"]
    station: str
    time: float
    cars: int


@dataclass(frozen=True)
class Opening:
    """A station's closed period ends at this `time`."""

    station: str
    time: float


@dataclass(frozen=True)
class Wait:
    """`cause` is None for a wait that no other driver accounts for. It may be for an `opening`, here or further on."""

    driver: int
    station: str
    start: float
    end: float
    cause: Cause | None
    opening: Opening | None = None


@dataclass(frozen=True)
class Replay:
    """`stock` maps each station id to its steps `(time, cars)`; the first is the start, before any event at time 0.

    `stops`, `lengths` and `efforts` are by driver.
    At a station in `handovers`, one driver takes on cars that another left.
    """

    stock: Mapping[str, Levels]
    stops: Mapping[int, tuple[Stop, ...]]
    waits: tuple[Wait, ...]
    handovers: frozenset[str]
    violations: tuple[Violation, ...]
    lengths: Mapping[int, float]
    length: float
    empty_length: float
    efforts: Mapping[int, Effort] = field(default_factory=dict)

    @property
    def effort(self) -> Effort:
        """Of all drivers together."""
        return Effort(*map(sum, zip(*self.efforts.values(), strict=True)))

    @property
    def is_valid(self) -> bool:
        return not self.violations


def replay(scenario: Scenario, plan: Plan) -> Replay:
    """Judge `plan` by the rules. A partial plan is held to its own `unserved`. The plan may be for another scenario."""
    must_serve_all = plan.is_complete and plan.objective != "value"
    return replay_tours(scenario, plan.tours, unserved={} if must_serve_all else plan.unserved, claims=plan)


def measured_plan(scenario: Scenario, tours: tuple[Tour, ...], played: Replay, objective: Objective) -> Plan:
    """The tours with the figures of their replay. Nothing is proved about them."""
    unserved = {s.id: need for s in scenario.stations if (need := s.need(played.stock[s.id][-1][1]))}
    cost = scenario.rates.cost_of(played.effort).total if scenario.rates else None
    net_cost = scenario.net_cost(cost, unserved) if objective == "value" else None
    plan = Plan("unknown", tours, played.length, objective=objective, unserved=unserved, total_cost=cost)
    return plan.replace(status="feasible", net_cost=net_cost) if objective == "value" or not unserved else plan


def replay_tours(
    scenario: Scenario, tours: Sequence[Tour], *, unserved: Mapping[str, int] | None = None, claims: Plan | None = None
) -> Replay:
    """Replay bare tours, such as an unrepaired or a delayed schedule."""
    lengths, durations = _measure(scenario, tours)
    stock = _stock_over_time(scenario, tours)
    stops = {tour.driver: stops_from_tour(scenario, tour) for tour in tours}
    visits: defaultdict[str, list[Stop]] = defaultdict(list)
    for stop in (stop for of_driver in stops.values() for stop in of_driver):
        visits[stop.station].append(stop)
    by_driver = {tour.driver: sum(lengths.get(move, 0.0) for move in tour.moves) for tour in tours}
    played = Replay(
        stock=stock,
        stops=stops,
        waits=tuple(_wait(scenario, s, own, visits, stock) for own in stops.values() for s in own if s.waits),
        handovers=frozenset(name for name, here in visits.items() if _is_handover(scenario, name, here)),
        violations=(
            *_violations(scenario, tours, durations, stock, unserved or {}),
            *(breach for tour in tours for breach in rules.driver_takes_breaks(scenario, tour, stops[tour.driver])),
            *rules.stations_are_open(scenario, (stop for driven in stops.values() for stop in driven)),
            *rules.left_out_stations_have_no_work(scenario, (stop for driven in stops.values() for stop in driven)),
        ),
        lengths=by_driver,
        length=sum(lengths.get(move, 0.0) for tour in tours for move in tour.moves),
        empty_length=sum(lengths.get(move, 0.0) for tour in tours for move in tour.moves if move.load == 0),
        efforts={t.driver: _effort(scenario, t, stops[t.driver], by_driver[t.driver]) for t in tours},
    )
    false_claims = () if claims is None else rules.claims_are_true(scenario, claims, played.length, played.effort)
    return replace(played, violations=(*played.violations, *false_claims))


def _violations(
    scenario: Scenario,
    tours: Sequence[Tour],
    durations: Sequence[Mapping[int, float]],
    stock: Mapping[str, Levels],
    unserved: Mapping[str, int],
) -> Iterator[Violation]:
    yield from rules.drivers_are_available(scenario, tours)
    yield from rules.drivers_underway_get_home(scenario, tours)
    for tour, own_durations in zip(tours, durations, strict=True):
        yield from rules.tour_runs_from_start_to_end(scenario, tour)
        yield from rules.convoy_is_short_enough(scenario, tour)
        yield from rules.moves_take_their_time(scenario, tour, own_durations)
        yield from rules.driver_is_back_in_time(scenario, tour)
    for station in scenario.stations:
        yield from rules.stock_stays_in_bounds(scenario, station, stock[station.id])
        yield from rules.target_is_met(scenario, station, stock[station.id], unserved.get(station.id, 0))


def _measure(scenario: Scenario, tours: Sequence[Tour]) -> tuple[dict[Move, float], list[dict[int, float]]]:
    """The length of each move that can be driven, and for each tour the duration of move i if its stations exist."""
    index, rows = scenario.index, []
    for t, tour in enumerate(tours):
        drives = {i: move.load for i, move in enumerate(tour.moves) if not move.is_wait}
        counts = handled(taken_along(scenario.driver(tour.driver).load, list(drives.values())))
        count_of = dict(zip(drives, counts.tolist(), strict=True))
        rows += [
            (t, i, index[move.origin], index[move.destination], count_of.get(i, 0))
            for i, move in enumerate(tour.moves)
            if move.origin in index and move.destination in index
        ]
    lengths, durations = {}, [dict[int, float]() for _ in tours]
    measured = measure_drives(scenario, *np.array(rows).T[2:]) if rows else (np.empty(0), np.empty(0))
    for (t, i, *_), length, duration in zip(rows, *(each.tolist() for each in measured), strict=True):
        durations[t][i] = duration + scenario.break_minutes * tours[t].moves[i].has_break
        if math.isfinite(length):
            lengths[tours[t].moves[i]] = length
    return lengths, durations


def _effort(scenario: Scenario, tour: Tour, stops: Sequence[Stop], length: float) -> Effort:
    drives = [move.arrive - move.depart for move in tour.moves if not move.is_wait]
    if not drives:
        return Effort()
    stopping, handling = scenario.stop_time * len(drives), sum(s.handling_before + s.handling_after for s in stops)
    waiting = sum(move.arrive - move.depart for move in tour.moves if move.is_wait)
    resting = sum(stop.break_minutes for stop in stops)
    return Effort(1, length, sum(drives) - stopping - handling - resting, stopping, handling, waiting + resting)


def _stock_over_time(scenario: Scenario, tours: Sequence[Tour]) -> dict[str, Levels]:
    changes: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)
    for driver in (driver for driver in scenario.on_duty if driver.load):
        changes[driver.start_at].append((driver.begins, driver.load))
    for move in (move for tour in tours for move in tour.moves if not move.is_wait):
        changes[move.origin].append((move.depart, -move.load))
        changes[move.destination].append((move.arrive, move.load))
    return {station.id: _levels(station.start, sorted(changes[station.id])) for station in scenario.stations}


def _levels(stock: int, changes: Sequence[tuple[float, int]]) -> Levels:
    levels = [(0.0, stock)]
    for i, (time, change) in enumerate(changes):
        stock += change
        instant_is_over = i + 1 == len(changes) or changes[i + 1][0] - time > INSTANT
        if instant_is_over and stock != levels[-1][1]:
            levels.append((time, stock))
    return tuple(levels)


def _wait(
    scenario: Scenario, stop: Stop, tour: Sequence[Stop], visits: Mapping[str, list[Stop]], stock: Mapping[str, Levels]
) -> Wait:
    drop = _awaited_drop(stop, visits[stop.station])
    on_arrival = [cars for time, cars in stock.get(stop.station, ()) if time <= stop.arrive + INSTANT][-1:]
    lacked_cars = drop is not None and sum(on_arrival) < stop.load_out
    cause = drop if lacked_cars else _awaited_ahead(stop, tour, visits) or drop
    opening = _awaited_opening(scenario, stop, tour)
    if opening and not (cause and any(abs(cause.time - t) <= INSTANT for t in _first_chances(stop, cause, tour))):
        return Wait(stop.driver, stop.station, stop.arrive, stop.depart, None, opening)
    return Wait(stop.driver, stop.station, stop.arrive, stop.depart, cause)


def _first_chances(stop: Stop, cause: Cause, tour: Sequence[Stop]) -> list[float]:
    """The times at which the cause would have to come, to be all that the driver has waited for."""
    return [stop.depart, *(ahead.arrive for ahead in tour[stop.number + 1 :] if ahead.station == cause.station)]


def _awaited_opening(scenario: Scenario, stop: Stop, tour: Sequence[Stop]) -> Opening | None:
    """The first opening after the wait at which this driver sets to work at once."""
    for ahead in tour[stop.number :] if scenario.closures else ():
        for _, until in scenario.closures.get(ahead.station, ()) if ahead.taken else ():
            if abs(ahead.work[0] - until) <= INSTANT and until >= stop.depart - INSTANT:
                return Opening(ahead.station, until)
    return None


def _awaited_drop(stop: Stop, here: Sequence[Stop]) -> Cause | None:
    """The last cars that another driver brings while this one waits."""
    during = [o for o in here if o.driver != stop.driver and stop.arrive < o.arrive <= stop.depart + INSTANT]
    drops = [other for other in during if other.taken < 0 or (other.waits and other.load_in > 0)]
    if not drops:
        return None
    last = max(drops, key=lambda other: other.arrive)
    return Cause(last.driver, "drop", stop.station, last.arrive, -last.taken if last.taken < 0 else last.load_in)


def _awaited_ahead(stop: Stop, tour: Sequence[Stop], visits: Mapping[str, list[Stop]]) -> Cause | None:
    """The pickup or drop further along the tour that this driver would have been too early for, had they not waited.

    Too early for a drop is a driver who would have to stand there with cars, for which there may be no room.
    """
    causes: list[tuple[float, int, Cause]] = []
    for ahead in tour[stop.number + 1 :]:
        for other in (other for other in visits[ahead.station] if other.driver != stop.driver):
            if (ahead.taken < 0 or (ahead.waits and ahead.load_in)) and (
                other.taken > 0 or (other.waits and other.load_out)
            ):
                cause = Cause(
                    other.driver, "pickup", other.station, other.depart, max(other.taken, 0) or other.load_out
                )
            elif ahead.taken > 0 > other.taken and ahead.load_in:
                cause = Cause(other.driver, "drop", other.station, other.arrive, -other.taken)
            else:
                continue
            if ahead.arrive - (stop.depart - stop.arrive) < cause.time <= ahead.arrive + INSTANT:
                causes.append((ahead.arrive - cause.time, ahead.number, cause))
    return min(causes, key=lambda each: each[:2])[2] if causes else None


def _is_handover(scenario: Scenario, name: str, here: Sequence[Stop]) -> bool:
    """Whether one driver takes cars after another left some. A garage that only lends and takes back is none."""
    if (
        name == scenario.depot
        and name in scenario.index
        and scenario.station(name).start >= sum(stop.taken for stop in here if stop.taken > 0)
    ):
        return False
    return any(
        drop.taken < 0 < pickup.taken and drop.driver != pickup.driver and drop.arrive <= pickup.depart + INSTANT
        for drop in here
        for pickup in here
    )
