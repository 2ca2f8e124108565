"""Which stops must come before which."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import networkx as nx

from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import Route, Routes, drive_times, path_of, taken_along


class Call(NamedTuple):
    """A stop, with the time at which the driver would reach it if nobody waited."""

    time: float
    tour: int
    number: int
    station: int
    taken: int


def _calls_of(scenario: Scenario, driver: int, route: Route) -> list[Call]:
    times = accumulate(drive_times(scenario, driver, route), initial=scenario.driver(driver).begins)
    taken = taken_along(scenario.driver(driver).load, [leg.load for leg in route]).tolist()
    stops = zip(times, path_of(scenario, driver, route), taken, strict=True)
    return [Call(time, driver, number, station, cars) for number, (time, station, cars) in enumerate(stops)]


def calls_by_driver(scenario: Scenario, routes: Routes) -> dict[int, list[Call]]:
    """A driver with no route has one call, which leaves what they have aboard."""
    loaded: Routes = {driver.number: () for driver in scenario.on_duty if driver.load}
    return {driver: _calls_of(scenario, driver, route) for driver, route in {**loaded, **routes}.items()}


def precedence_graph(scenario: Scenario, routes: Routes) -> nx.DiGraph:
    """Each stop follows the one before it in its tour. A pickup also follows the earliest drops that bring it enough
    cars, and a drop the earliest pickups that make enough room."""
    graph = nx.DiGraph()
    by_station: defaultdict[int, list[Call]] = defaultdict(list)
    for calls in calls_by_driver(scenario, routes).values():
        nx.add_path(graph, calls)
        for call in calls:
            by_station[call.station].append(call)
    for station, calls in by_station.items():
        pickups, drops = ([call for call in sorted(calls) if sign * call.taken > 0] for sign in (1, -1))
        place = scenario.stations[station]
        graph.add_edges_from(_enabling(pickups, drops, place.start))
        graph.add_edges_from(_enabling(drops, pickups, place.limit - place.start))
    return graph


def cyclic_calls(scenario: Scenario, routes: Routes) -> int:
    """How many stops wait for each other in circles."""
    circles = nx.strongly_connected_components(precedence_graph(scenario, routes))
    return sum(len(circle) for circle in circles if len(circle) > 1)


def _enabling(needing: Sequence[Call], giving: Sequence[Call], at_hand: float) -> Iterator[tuple[Call, Call]]:
    givers = iter(giving)
    for call in needing:
        at_hand -= abs(call.taken)
        while at_hand < 0 and (giver := next(givers, None)):
            at_hand += abs(giver.taken)
            yield giver, call
