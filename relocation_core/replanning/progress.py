"""How far each driver has got. A driver who is late by 15 minutes is where the plan had them 15 minutes ago."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from relocation_core.model.errors import InputError
from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import Stop
from relocation_core.replanning.mishaps import Mishaps

Stops = Mapping[int, Sequence[Stop]]  # by driver


def finished_at(stop: Stop) -> float:
    """When its work is done. A wait after a drop is not part of it."""
    return stop.leaves if stop.taken > 0 or not stop.number else stop.arrive


def last_stop_done(stops: Sequence[Stop], minute: float) -> int | None:
    """Its number, by the plan; None before the driver has set out."""
    return max((stop.number for stop in stops if finished_at(stop) < minute - INSTANT), default=None)


def plan_minutes(
    scenario: Scenario, stops: Stops, at: float, mishaps: Mishaps
) -> tuple[dict[int, float], dict[int, str]]:
    """For each driver, the minute of the plan that they have reached at minute `at`, and where some are held up.

    One who needs vehicles or room that a late driver has yet to provide is taken to wait, as their sheet tells them.
    """
    minutes = {driver.number: at - mishaps.late.get(driver.number, 0) for driver in scenario.on_duty}
    for number, done in mishaps.done.items():
        tour = stops.get(number, ())
        if done >= len(tour):
            cure = f"Give a number from 0 to {len(tour) - 1}." if tour else "They have no tour, so leave it out."
            raise InputError(f"{scenario.driver(number).name} has no stop {done} in this plan. {cure}")
        if last_stop_done(tour, minutes[number]) != done:
            minutes[number] = finished_at(tour[done]) + 2 * INSTANT
    held: dict[int, str] = {}
    while (mishaps.late or mishaps.done) and (stop := _first_blocked(scenario, stops, minutes, mishaps)):
        minutes[stop.driver], held[stop.driver] = stop.depart if stop.taken > 0 else stop.reaches, stop.station
    return minutes, held


def _first_blocked(scenario: Scenario, stops: Stops, minutes: Mapping[int, float], mishaps: Mishaps) -> Stop | None:
    """The earliest that cannot have been worked, of a driver whose stops the planner has not vouched for."""
    stock = {station.id: station.start for station in scenario.stations}
    events: list[tuple[float, str, int, Stop | None]] = []
    for driver in scenario.on_duty:
        tour, reached = stops.get(driver.number, ()), minutes[driver.number] - INSTANT
        events += [(driver.begins, driver.start_at, driver.load, None)] * (driver.begins < reached)
        events += [(s.arrive, s.station, s.load_in, s) for s in tour[1:] if s.arrive < reached]
        events += [(s.depart, s.station, -s.load_out, s) for s in tour[:-1] if s.depart < reached]
    for _, instant in groupby(sorted(events, key=lambda event: event[0]), key=lambda event: round(event[0] / INSTANT)):
        together = list(instant)
        for _, station, change, _ in together:
            stock[station] += change
        for _, station, change, stop in together:
            if stop is None or stop.driver in mishaps.done:
                continue
            is_short = change < 0 < stop.taken and stock[station] < 0
            if is_short or (stop.taken < 0 < change and stock[station] > scenario.station(station).limit):
                return stop
    return None
