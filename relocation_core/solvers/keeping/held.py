"""Old tours that are held as they are: whether they can be driven tonight, alone or with which others."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from relocation_core.model.plan import Move, Plan, Tour
from relocation_core.model.replay import replay_tours
from relocation_core.model.rules import Violation
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Leg, routes_from_tours, tours_from_routes

Sheet = tuple[tuple[str, str, int], ...]  # a tour's drives without their times: origin, destination, load


class _Derived(Scenario):
    """Made from a scenario that was checked. The limits on users' input do not apply to it."""

    def problems(self) -> list[str]:
        return []


def derived(scenario: Scenario, **changes: Any) -> Scenario:
    """A variant with the same stations in the same order, which shares the travel matrices."""
    variant = _Derived(**scenario.__getstate__() | changes)
    if "matrices" in vars(scenario):
        vars(variant)["matrices"] = scenario.matrices
    return variant


def drives_of(tour: Tour) -> list[Move]:
    return [move for move in tour.moves if not move.is_wait]


def sheet_of(tour: Tour | None) -> Sheet:
    return tuple((move.origin, move.destination, move.load) for move in drives_of(tour)) if tour else ()


def tours_by_driver(plan: Plan) -> dict[int, Tour]:
    return {tour.driver: tour for tour in plan.tours if drives_of(tour)}


def timings(
    scenario: Scenario, tours: Sequence[Tour], wait_for: Literal["nothing", "cars and room"] = "cars and room"
) -> Iterator[tuple[Tour, ...]]:
    """The tours as early as can be, then no earlier than they were, then as they were. Their stations must exist."""
    routes = routes_from_tours(scenario, tours)
    no_earlier = {t.driver: [Leg(scenario.index[m.destination], m.load, m.depart) for m in drives_of(t)] for t in tours}
    timed = (tours_from_routes(scenario, each, wait_for=wait_for) for each in (routes, no_earlier))
    yield from (each for each in timed if each is not None)
    yield tuple(tours)


def without_waits(scenario: Scenario, tours: Sequence[Tour]) -> tuple[Tour, ...]:
    return tours_from_routes(scenario, routes_from_tours(scenario, tours), wait_for="nothing") or ()


@dataclass(frozen=True)
class Held:
    """The `tours` of some `drivers`, timed for a `night` in which nobody else is out. Those with no tour stay put.

    `breaches` are the rules that they then break, targets aside. If there are any, the tours wait for no other.
    """

    drivers: frozenset[int]
    night: Scenario
    tours: tuple[Tour, ...]
    breaches: tuple[Violation, ...] = ()

    @property
    def troubled_stations(self) -> set[str]:
        return {each.station for each in self.breaches if each.station and each.rule in ("shortage", "capacity")}


def hold(scenario: Scenario, old: Mapping[int, Tour], drivers: Collection[int]) -> Held:
    """Each of these drivers' `old` tours must be free of faults of its own."""
    crew = [
        member if number in drivers else dataclasses.replace(member, underway=False, load=0)
        for number, member in enumerate(scenario.crew, 1)
    ]
    night, tours = derived(scenario, crew=crew), [old[number] for number in sorted(drivers) if number in old]
    for timed in timings(night, tours):
        if not _breaches(night, timed):
            return Held(frozenset(drivers), night, timed)
    hurried = without_waits(night, tours)
    return Held(frozenset(drivers), night, hurried, _breaches(night, hurried))


def _breaches(night: Scenario, tours: Sequence[Tour]) -> tuple[Violation, ...]:
    return tuple(each for each in replay_tours(night, tours).violations if each.rule != "target")


def callers(scenario: Scenario, old: Mapping[int, Tour], drivers: Collection[int], stations: set[str]) -> set[int]:
    """Those of `drivers` who take or leave vehicles at one of the stations."""

    def calls(number: int) -> bool:
        driver, drives = scenario.driver(number), drives_of(old[number]) if number in old else []
        places, loads = [driver.start_at, *(m.destination for m in drives)], [driver.load, *(m.load for m in drives), 0]
        return any(place in stations and loads[i] != loads[i + 1] for i, place in enumerate(places))

    return set(filter(calls, drivers))


def hold_those_that_stand(scenario: Scenario, old: Mapping[int, Tour], drivers: set[int], kept: set[int]) -> Held:
    """The `kept`, and as many of `drivers` as need nobody else."""
    while True:
        held = hold(scenario, old, drivers | kept)
        loaded = {
            n for n in drivers if scenario.driver(n).load and scenario.driver(n).start_at in held.troubled_stations
        }
        mistimed = drivers & {each.driver for each in held.breaches if each.rule in ("break", "closed")}
        at_fault = (callers(scenario, old, drivers, held.troubled_stations) or loaded or mistimed) - kept
        if not at_fault:
            return held
        drivers = drivers - at_fault


def hold_with_suppliers(scenario: Scenario, old: Mapping[int, Tour], drivers: set[int], sound: set[int]) -> Held:
    """`drivers`, and those of the `sound` who bring the vehicles or make the room that they need."""
    held = hold(scenario, old, drivers)
    while held.breaches and (others := sound - held.drivers):
        suppliers = callers(scenario, old, others, held.troubled_stations)
        trials = (hold(scenario, old, held.drivers | {number}) for number in sorted(suppliers))
        enough = next((trial for trial in trials if not trial.breaches), None)
        held = enough or hold(scenario, old, held.drivers | (suppliers or others))
    return held
