"""Whether tours of an earlier plan can be kept, and why not."""

import math
from collections.abc import Collection, Mapping

from relocation_core.model import rules
from relocation_core.model.plan import INSTANT, Plan, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import stops_from_tour
from relocation_core.model.timing import drive_times, routes_from_tours
from relocation_core.model.wording import clock, counted, names_of, span, vehicles
from relocation_core.solvers.keeping.held import (
    Held,
    callers,
    drives_of,
    hold,
    hold_those_that_stand,
    hold_with_suppliers,
    timings,
    tours_by_driver,
)

_CURE = "Let it be planned anew, or do without the change."


def why_not_kept(scenario: Scenario, plan: Plan, drivers: Collection[int]) -> str:
    """Why these drivers cannot keep their stops and loads of `plan`, or "". A driver who has no tour stays put."""
    old, kept = tours_by_driver(plan), set(drivers)
    for number in sorted(kept):
        if not 1 <= number <= scenario.drivers and number not in old:
            return f"There is no driver {number} to keep. Use numbers from 1 to {scenario.drivers:,}."
        if sum(tour.driver == number for tour in plan.tours) > 1:
            return f"Driver {number} has more than one tour in the plan. Give a plan that passes the check."
        if fault := fault_of(scenario, number, old.get(number)):
            return f"The tour of {scenario.driver(number).name} cannot be kept: {fault}. {_CURE}"
    if not kept or not supported(scenario, old, kept).breaches:
        return ""
    return _unsupported(scenario, old, kept)


def fault_of(scenario: Scenario, number: int, tour: Tour | None) -> str:
    """What keeps a driver from driving `tour`, whatever the others do, or ""."""
    driver, label = scenario.driver(number), scenario.label
    if not 1 <= number <= scenario.drivers:
        return f"the night has only {counted(scenario.drivers, 'driver')}"
    if tour is None:
        return f"there is none, and the driver has to get to {label(driver.end_at)}" if driver.must_drive else ""
    drives = drives_of(tour)
    for place in (place for move in drives for place in (move.origin, move.destination)):
        if place not in scenario.index:
            return f"it calls at {place}, which is not among tonight's stations"
    if (drives[0].origin, drives[-1].destination) != (driver.start_at, driver.end_at):
        was = f"from {label(drives[0].origin)} to {label(drives[-1].destination)}"
        return f"it runs {was}, and the driver now goes from {label(driver.start_at)} to {label(driver.end_at)}"
    for move, before in zip(drives, [driver.start_at, *(move.destination for move in drives)], strict=False):
        if move.origin != before:
            return f"it breaks off at {label(before)}, and goes on from {label(move.origin)}"
        if not 0 <= move.load <= driver.convoy_capacity:
            room = f"the {scenario.carrier} takes 0 to {driver.convoy_capacity}"
            return f"it leaves {label(move.origin)} with {vehicles(scenario, move.load)}, and {room}"
    for stop in stops_from_tour(scenario, tour):
        if stop.taken and scenario.station(stop.station).is_left_out:
            return f"it has work at {label(stop.station)}, which is to be left out"
    minutes = drive_times(scenario, number, routes_from_tours(scenario, [tour])[number])
    for move in (move for move, time in zip(drives, minutes, strict=True) if math.isinf(time)):
        return f"there is no direct way from {label(move.origin)} to {label(move.destination)}"
    if (late := (finish := driver.begins + sum(minutes)) - driver.until) > INSTANT:
        return f"it ends at {clock(scenario, finish)}, {span(late)} after the shift"
    if not scenario.breaks and not scenario.closures:
        return ""
    alone = (own for tours in timings(scenario, [tour], wait_for="nothing") for own in tours)
    faults = [_fault_of_times(scenario, own) for own in alone]
    return faults[0] if all(faults) else ""


def _fault_of_times(scenario: Scenario, tour: Tour) -> str:
    stops = stops_from_tour(scenario, tour)
    if scenario.breaks and any(rules.driver_takes_breaks(scenario, tour, stops)):
        return f"no breaks were found that keep its work to {span(scenario.breaks.after)} on end"
    if closed := dict.fromkeys(
        scenario.station(each.station or "") for each in rules.stations_are_open(scenario, stops)
    ):
        return "it has work at " + " and at ".join(f"{s.label} (closed {scenario.hours_of(s)})" for s in [*closed][:3])
    if (late := tour.finish - scenario.driver(tour.driver).until) > INSTANT:
        delays = "its breaks" * any(stop.break_minutes for stop in stops), "its waits" * any(s.waits for s in stops)
        ends = f"it ends at {clock(scenario, tour.finish)}, {span(late)} after the shift"
        return f"with {' and '.join(filter(None, delays))} {ends}"
    return ""


def sound_drivers(scenario: Scenario, old: Mapping[int, Tour]) -> set[int]:
    return {n for n in range(1, scenario.drivers + 1) if not fault_of(scenario, n, old.get(n))}


def supported(scenario: Scenario, old: Mapping[int, Tour], kept: set[int]) -> Held:
    """The kept tours with the old tours that they depend on. It has breaches if those are not enough."""
    if not (held := hold(scenario, old, kept)).breaches:
        return held
    sound = sound_drivers(scenario, old)
    if not (held := hold_with_suppliers(scenario, old, kept, sound)).breaches:
        return held
    return hold_those_that_stand(scenario, old, sound - kept, kept)


def _unsupported(scenario: Scenario, old: Mapping[int, Tour], kept: set[int]) -> str:
    """Names a station that fails the kept tours even with all the other old tours, if there is one."""
    breaches = hold(scenario, old, kept).breaches
    anyway = hold(scenario, old, sound_drivers(scenario, old)).troubled_stations
    breach = next((each for each in breaches if each.station in anyway), breaches[0])
    if breach.rule not in ("shortage", "capacity"):
        return f"The tours of {names_of(scenario, sorted(kept))} cannot be kept. {breach.message} {_CURE}"
    who = sorted(callers(scenario, old, kept, {breach.station or ""}) or kept)
    lacks = f"has too few {scenario.vehicles}" if breach.rule == "shortage" else "has too little room"
    helps = "brings them" if breach.rule == "shortage" else "makes room"
    return (
        f"The tour{'s' if len(who) > 1 else ''} of {names_of(scenario, who)} cannot be kept: "
        f"{scenario.label(breach.station or '')} {lacks} at {clock(scenario, breach.time or 0)}, "
        f"and no other tour of the plan {helps} in time. {_CURE}"
    )
