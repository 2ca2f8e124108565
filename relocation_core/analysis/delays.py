"""What a late driver or slow traffic does to a plan, if the drivers keep to their times and if they wait."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT, Plan, Tour
from relocation_core.model.replay import Replay, Wait, replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.stops import Stop
from relocation_core.model.timing import Leg, tours_from_routes
from relocation_core.model.travel import Edges, Floats, Ints, StraightLine, Travel
from relocation_core.model.values import is_number, shown
from relocation_core.model.wording import clock, counted, money, span


@dataclass(frozen=True, kw_only=True)
class Delay:
    """`driver` leaves stop number `stop` (0 is the start) `minutes` late. Driving times grow by `slowdown`."""

    driver: int | None = None
    minutes: float = 0.0
    stop: int = 0
    slowdown: float = 1.0

    def __post_init__(self) -> None:
        if not is_number(self.minutes):
            raise InputError(f"The delay is {shown(self.minutes)}. Use a number of minutes, 0 or more.")
        if not is_number(self.slowdown, 1, 10):
            raise InputError(f"The slowdown is {shown(self.slowdown)}. Use a factor from 1 to 10.")


@dataclass(frozen=True)
class Outcome:
    """One way the night may go. It is a forecast to look at, and may break the rules.

    `extra_cost` is what it costs more than the plan, or None without rates.
    """

    tours: tuple[Tour, ...]
    replay: Replay
    extra_cost: float | None

    @property
    def finish(self) -> float:
        return max((tour.finish for tour in self.tours), default=0.0)


@dataclass(frozen=True)
class KnockOn:
    """A wait that lasts `extra` minutes longer than planned."""

    wait: Wait
    extra: float


@dataclass(frozen=True)
class DelayEffects:
    """`scenario` has the slowed traffic. `waiting` is None if no waits were found that keep stock in bounds."""

    scenario: Scenario
    keeping_times: Outcome
    waiting: Outcome | None
    knock_ons: tuple[KnockOn, ...]


def delay_effects(scenario: Scenario, plan: Plan, delay: Delay) -> DelayEffects:
    """Routes, loads and breaks stay as planned. Nobody leaves a stop early, and planned waits absorb lateness."""
    as_planned = replay_tours(scenario, plan.tours, unserved=plan.unserved)
    planned, rates = as_planned.stops, scenario.rates
    if delay.driver is not None and not 0 <= delay.stop < len(planned.get(delay.driver, ())) - 1:
        name = scenario.driver(delay.driver).name
        raise InputError(f"{name} leaves no stop {delay.stop} in this plan. Choose one who has a tour.")
    slowed = scenario if delay.slowdown == 1 else scenario.replace(travel=_slowed(scenario.travel, delay.slowdown))
    routes = {driver: _route(scenario, stops, delay) for driver, stops in planned.items()}

    def outcome(tours: tuple[Tour, ...]) -> Outcome:
        played = replay_tours(slowed, tours, unserved=plan.unserved)
        extra = rates.cost_of(played.effort).total - rates.cost_of(as_planned.effort).total if rates else None
        return Outcome(tours, played, extra)

    unheeding = outcome(tours_from_routes(slowed, routes, wait_for="nothing") or ())
    if not stock_faults(unheeding):
        return DelayEffects(slowed, unheeding, unheeding, ())
    retimed = tours_from_routes(slowed, routes)
    if retimed is None or stock_faults(waiting := outcome(retimed)):
        return DelayEffects(slowed, unheeding, None, ())
    return DelayEffects(slowed, unheeding, waiting, _knock_ons(planned, waiting.replay, delay))


def stock_faults(outcome: Outcome) -> list[str]:
    """Each time that a station lacks cars or room, as a sentence."""
    return [each.message for each in outcome.replay.violations if each.rule in ("shortage", "capacity")]


def holding_stops(scenario: Scenario, played: Replay, driver: int) -> list[Stop]:
    """The stops at which a driver can be held up: the cars of a waiting convoy need room in the station."""
    return [
        stop
        for stop in played.stops[driver][:-1]
        if not (held := min(stop.load_in, stop.load_out))
        or held + max(cars for time, cars in played.stock[stop.station]) <= scenario.station(stop.station).limit
    ]


def critical_driver(scenario: Scenario, played: Replay) -> int:
    """Whose lateness is likeliest to matter: one whom another waits for, else the one with least time to spare."""
    awaited = [wait.cause.driver for wait in played.waits if wait.cause]
    stops = [stop for tour in played.stops.values() for stop in tour]
    handing_over = [stop.driver for stop in stops if stop.station in played.handovers and stop.taken < 0]
    tightest = max(stops, key=lambda stop: (stop.arrive - scenario.driver(stop.driver).until, stop.arrive))
    return [*awaited, *handing_over, tightest.driver][0]


def keeping_times_sentence(plan: Plan, effects: DelayEffects) -> str:
    stations = {v.station for v in effects.keeping_times.replay.violations if v.rule in ("shortage", "capacity")}
    verb = "runs" if len(stations) == 1 else "run"
    who = f"{counted(len(stations), 'station')} {verb}" if stations else "No station runs"
    return f"{who} out of {effects.scenario.vehicles} or room. {_consequences(plan, effects, effects.keeping_times)}"


def waiting_sentence(plan: Plan, effects: DelayEffects) -> str:
    if effects.waiting is None:
        enough = f"enough {effects.scenario.vehicles} and room"
        return f"No way of waiting was found that leaves every station {enough}. Plan the night again."
    waits = "Nobody has to wait longer than planned."
    if effects.knock_ons:
        drivers = len({each.wait.driver for each in effects.knock_ons})
        extra = span(sum(each.extra for each in effects.knock_ons))
        waits = f"{counted(drivers, 'driver')} wait{'s' if drivers == 1 else ''} {extra} longer in all."
    return f"{waits} {_consequences(plan, effects, effects.waiting)}"


def _consequences(plan: Plan, effects: DelayEffects, outcome: Outcome) -> str:
    sentences = [_closings(effects.scenario, outcome), _long_stretches(effects.scenario, outcome)]
    sentences += [_finish(plan, effects, outcome), _overtime(effects.scenario, outcome)]
    if (extra := outcome.extra_cost) is not None:
        more, none = (money(effects.scenario, amount) for amount in (max(0, extra), 0))
        sentences.append(
            f"That costs {more} more."
            if more != none
            else f"That costs {'hardly any' if extra >= 0.005 else 'no'} more."
        )
    return " ".join(filter(None, sentences))


def _closings(scenario: Scenario, outcome: Outcome) -> str:
    missed = [each for each in outcome.replay.violations if each.rule == "closed"]
    if not missed:
        return ""
    first = min(missed, key=lambda each: each.time or 0)
    others = f", nor is the work of {counted(len(missed) - 1, 'other stop')}" if missed[1:] else ""
    who, where = scenario.driver(first.driver or 0).name, scenario.label(first.station or "")
    return f"The work of {who} at {where} is not done before it closes{others}."


def _long_stretches(scenario: Scenario, outcome: Outcome) -> str:
    over = [
        (v.until - v.time, v.driver)
        for v in outcome.replay.violations
        if v.rule == "break" and v.until and v.time is not None
    ]
    if not (over and scenario.breaks):
        return ""
    (minutes, driver), count = max(over), len({driver for _, driver in over})
    others = f", and {counted(count - 1, 'other driver')} by no more" if count > 1 else ""
    limit = f"the {span(scenario.breaks.after)} of work that are allowed with no break"
    return f"{scenario.driver(driver or 0).name} overruns {limit} by {span(minutes)}{others}."


def _overtime(scenario: Scenario, outcome: Outcome) -> str:
    """Of the drivers whose shift ends before the horizon."""
    ends = [(tour.finish, scenario.driver(tour.driver)) for tour in outcome.tours]
    late = [(end - d.until, d.name) for end, d in ends if d.until != scenario.horizon and end - d.until > INSTANT]
    if not late:
        return ""
    minutes, name = max(late)
    others = f", and {counted(len(late) - 1, 'other driver')} by no more" if len(late) > 1 else ""
    return f"{name} overruns their shift by {span(minutes)}{others}."


def _finish(plan: Plan, effects: DelayEffects, outcome: Outcome) -> str:
    scenario, later = effects.scenario, outcome.finish - plan.finish
    change = f"{span(later)} later than planned" if later > INSTANT else "as planned"
    ending = f"The night ends at {clock(scenario, outcome.finish)}, {change}"
    if scenario.horizon is None:
        return f"{ending}."
    over = outcome.finish - scenario.horizon
    return f"{ending}, {span(over)} past the horizon." if over > INSTANT else f"{ending}, within the horizon."


@dataclass(frozen=True)
class _SlowEdges(Edges):
    """Edges on which a move takes longer than it is long."""

    slowdown: float = 1.0

    def legs(self, stations: Sequence[Station], origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        lengths, times = super().legs(stations, origins, destinations)
        return lengths, times * self.slowdown


def _slowed(travel: Travel, slowdown: float) -> Travel:
    if isinstance(travel, StraightLine):
        return dataclasses.replace(travel, speed_kmh=travel.speed_kmh / slowdown)
    if isinstance(travel, Edges):
        return _SlowEdges(travel.edges, slowdown)
    times = travel.distances if travel.durations is None else travel.durations
    return dataclasses.replace(travel, durations=times * slowdown)


def _imposed(stop: Stop, delay: Delay) -> float:
    return delay.minutes if (stop.driver, stop.number) == (delay.driver, delay.stop) else 0.0


def _route(scenario: Scenario, stops: Sequence[Stop], delay: Delay) -> list[Leg]:
    return [
        Leg(scenario.index[b.station], a.load_out, a.depart + _imposed(a, delay), bool(a.break_minutes))
        for a, b in pairwise(stops)
    ]


def _knock_ons(planned: Mapping[int, tuple[Stop, ...]], played: Replay, delay: Delay) -> tuple[KnockOn, ...]:
    waits = {(wait.driver, wait.start): wait for wait in played.waits}
    found = []
    for driver, stops in played.stops.items():
        for before, after in zip(planned[driver], stops, strict=True):
            extra = after.depart - max(after.arrive, before.depart + _imposed(before, delay))
            if extra > INSTANT:
                found.append(KnockOn(waits[driver, after.arrive], extra))
    return tuple(sorted(found, key=lambda each: each.wait.start))
