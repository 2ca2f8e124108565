"""The rules of a plan, one function each. Every breach is a sentence."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from relocation_core.model.cost import Effort
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Plan, Tour
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import Station
from relocation_core.model.stops import Stop, stretches_of_work
from relocation_core.model.wording import clock, counted, span

Rule = Literal[
    "drivers", "chain", "load", "travel", "horizon", "break", "closed", "capacity", "shortage", "target", "claim"
]
Levels = Sequence[tuple[float, int]]


@dataclass(frozen=True)
class Violation:
    """`message` is plain text. A breach of stock lasts from `time` to `until`, which is None if it never ends."""

    rule: Rule
    message: str
    station: str | None = None
    driver: int | None = None
    time: float | None = None
    until: float | None = None


def drivers_are_available(scenario: Scenario, tours: Sequence[Tour]) -> Iterator[Violation]:
    for driver, count in Counter(tour.driver for tour in tours).items():
        if count > 1:
            yield Violation("drivers", f"Driver {driver} has {count} tours, not one.", driver=driver)
        if not 1 <= driver <= scenario.drivers:
            crew = counted(scenario.drivers, "driver")
            yield Violation("drivers", f"Driver {driver} has a tour, but the scenario has {crew}.", driver=driver)


def drivers_underway_get_home(scenario: Scenario, tours: Sequence[Tour]) -> Iterator[Violation]:
    out = {tour.driver for tour in tours if tour.moves}
    for driver in scenario.on_duty:
        if driver.must_drive and driver.number not in out:
            way = f"from {scenario.label(driver.start_at)} to {scenario.label(driver.end_at)}"
            yield Violation(
                "chain", f"{driver.name} is underway, but has no tour {way}.", driver.start_at, driver.number
            )


def tour_runs_from_start_to_end(scenario: Scenario, tour: Tour) -> Iterator[Violation]:
    driver = scenario.driver(tour.driver)
    at, time = driver.start_at, driver.begins
    for number, move in enumerate(tour.moves, 1):
        who = f"{driver.name}, move {number}"
        if move.origin != at:
            message = f"{who} leaves from {scenario.label(move.origin)}, but the driver is at {scenario.label(at)}."
            yield Violation("chain", message, move.origin, tour.driver, move.depart)
        if abs(move.depart - time) > INSTANT:
            message = f"{who} starts at minute {move.depart:.8g}, but the driver is ready at minute {time:.8g}."
            yield Violation("chain", message, move.origin, tour.driver, move.depart)
        at, time = move.destination, move.arrive
    if tour.moves and at != driver.end_at:
        end = "the depot" if driver.end_at == scenario.depot else scenario.label(driver.end_at)
        message = f"{driver.name} ends at {scenario.label(at)}, not at {end}."
        yield Violation("chain", message, at, tour.driver, time)


def convoy_is_short_enough(scenario: Scenario, tour: Tour) -> Iterator[Violation]:
    driver = scenario.driver(tour.driver)
    for move in tour.moves:
        if not 0 <= move.load <= driver.convoy_capacity:
            message = (
                f"{driver.name} leads {counted(move.load, scenario.vehicle)} from {scenario.label(move.origin)} at "
                f"{clock(scenario, move.depart)}, but a {scenario.carrier} has 0 to {driver.convoy_capacity}."
            )
            yield Violation("load", message, move.origin, tour.driver, move.depart)


def moves_take_their_time(scenario: Scenario, tour: Tour, durations: Mapping[int, float]) -> Iterator[Violation]:
    """`durations` is by the move's index, and lacks those to or from stations that the scenario does not have."""
    for i, move in enumerate(tour.moves):
        took = move.arrive - move.depart
        if i not in durations:
            unknown = move.destination if move.origin in scenario.index else move.origin
            cause = f"{unknown} is not a station of this scenario"
        elif math.isinf(durations[i]):
            cause = "there is no direct way"
        elif took < -INSTANT:
            cause = "it ends before it starts"
        elif not move.is_wait and abs(took - durations[i]) > INSTANT:
            cause = f"the plan allows {took:.8g} min, and it takes {durations[i]:.8g}"
        else:
            continue
        way = f"from {scenario.label(move.origin)} to {scenario.label(move.destination)}"
        yield Violation(
            "travel", f"{scenario.driver(tour.driver).name}, {way}: {cause}.", move.origin, tour.driver, move.depart
        )


def driver_is_back_in_time(scenario: Scenario, tour: Tour) -> Iterator[Violation]:
    driver = scenario.driver(tour.driver)
    if tour.moves and (late := tour.finish - driver.until) > INSTANT:
        end = "the horizon" if driver.until == scenario.horizon else "the end of their shift"
        message = f"{driver.name} is back at {clock(scenario, tour.finish)}, {span(late)} after {end}."
        yield Violation("horizon", message, None, tour.driver, driver.until, tour.finish)


def driver_takes_breaks(scenario: Scenario, tour: Tour, stops: Sequence[Stop]) -> Iterator[Violation]:
    driver, rule = scenario.driver(tour.driver), scenario.breaks
    for move in tour.moves:
        if move.has_break and (rule is None or move.is_wait):
            cause = "only a drive can have one" if rule else "the scenario has no rule for breaks"
            message = f"{driver.name} has a break at {clock(scenario, move.depart)}, but {cause}."
            yield Violation("break", message, move.origin, tour.driver, move.depart)
    for start, end in stretches_of_work(driver, stops) if rule else ():
        if rule and end - start > rule.after + INSTANT:
            when = f"from {clock(scenario, start)} to {clock(scenario, end)}"
            message = f"{driver.name} works {span(end - start)} with no break, {when}. The most is {span(rule.after)}."
            yield Violation("break", message, None, tour.driver, start + rule.after, end)


def stations_are_open(scenario: Scenario, stops: Iterable[Stop]) -> Iterator[Violation]:
    for stop in stops if scenario.closures else ():
        start, end = stop.work
        for since, until in scenario.closures.get(stop.station, ()) if stop.taken else ():
            if end > since + INSTANT and start < until - INSTANT:
                who, station = scenario.driver(stop.driver).name, scenario.station(stop.station)
                message = (
                    f"{who} has work at {station.label} at {clock(scenario, max(start, since))}, "
                    f"but it is closed ({scenario.hours_of(station)})."
                )
                yield Violation("closed", message, stop.station, stop.driver, max(start, since), min(end, until))


def stock_stays_in_bounds(scenario: Scenario, station: Station, levels: Levels) -> Iterator[Violation]:
    for i, (time, stock) in enumerate(levels):
        if 0 <= stock <= station.limit:
            continue
        until = levels[i + 1][0] if i + 1 < len(levels) else None
        when = f"from {clock(scenario, time)} " + ("on" if until is None else f"to {clock(scenario, until)}")
        if stock < 0:
            message = (
                f"{station.label} lacks {counted(-stock, scenario.vehicle)} {when}: more have left than were there."
            )
            yield Violation("shortage", message, station.id, None, time, until)
        else:
            held = counted(stock, scenario.vehicle)
            message = f"{station.label} holds {held} {when}, but has room for {station.limit:.0f}."
            yield Violation("capacity", message, station.id, None, time, until)


def left_out_stations_have_no_work(scenario: Scenario, stops: Iterable[Stop]) -> Iterator[Violation]:
    """Having no places is not enough: two drivers who meet there could still pass vehicles on."""
    left_out = {station.id for station in scenario.stations if station.is_left_out}
    for stop in stops if left_out else ():
        if stop.taken and stop.station in left_out:
            who, where = scenario.driver(stop.driver).name, scenario.label(stop.station)
            message = f"{who} has work at {where} at {clock(scenario, stop.arrive)}, but it is left out tonight."
            yield Violation("capacity", message, stop.station, stop.driver, stop.arrive, stop.depart)


def target_is_met(scenario: Draft, station: Station, levels: Levels, unserved: int) -> Iterator[Violation]:
    time, stock = levels[-1]
    if station.need(stock) != unserved:
        ends = (station.least, station.most) if not unserved else ((station.most if unserved > 0 else station.least),)
        wanted = " to ".join(dict.fromkeys(str(end + unserved) for end in ends))
        message = f"{station.label} ends with {counted(stock, scenario.vehicle)}, not {wanted}."
        yield Violation("target", message, station.id, None, time)


def claims_are_true(scenario: Scenario, plan: Plan, length: float, effort: Effort) -> Iterator[Violation]:
    figures = [("length", "lower bound", plan.total_length, plan.lower_bound, length)]
    if plan.objective in ("cost", "value") or (scenario.rates and plan.total_cost is not None):
        cost = scenario.rates.cost_of(effort).total if scenario.rates else 0.0
        figures.append(("cost", "cost bound", plan.total_cost or 0.0, plan.cost_bound, cost))
        if plan.objective == "value":
            net = scenario.net_cost(cost, plan.unserved)
            figures.append(("net cost", "net bound", plan.net_cost or 0.0, plan.net_bound, net))
    if plan.objective == "value" and scenario.per_customer is None:
        yield Violation("claim", "The plan aims for the best value, but the scenario gives a customer none.")
    for name, bound_name, stated, bound, true in figures:
        if not math.isclose(stated, true, rel_tol=1e-6, abs_tol=1e-6):
            yield Violation("claim", f"The plan states {name} {stated:.8g}; its moves add up to {true:.8g}.")
        if plan.is_complete and bound is not None and bound > true * (1 + 1e-6) + 1e-6:
            yield Violation("claim", f"The {bound_name} {bound:.8g} is above the plan's {name} {true:.8g}.")
    if plan.cars_left_bound > plan.cars_left:
        yield Violation("claim", f"The plan leaves fewer unmoved than its own bound of {plan.cars_left_bound:,}.")
    if (
        plan.status == "optimal"
        and plan.objective != "makespan"
        and (plan.gap is None or plan.gap > OPTIMAL_GAP + 1e-9)
    ):
        yield Violation("claim", "The plan is called optimal, but its lower bound does not prove that.")
