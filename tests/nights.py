"""Invented plans that keep the rules, for tests of what is done with a plan."""

import dataclasses
import random
from pathlib import Path

from relocation_core.formats.plan_json import load_plan
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Leg, tours_from_routes
from relocation_core.model.travel import Matrices
from tests.scenarios import line, plan_of, random_scenario, relay

TRICKY_NAMES = (
    '=HYPERLINK("http://example.invalid","x")',
    '</script><img src=x onerror="top.ran=1"> ]]> &amp;',
    "{{7*7}} ${top.ran=1} a{%b `c` %{x}",
    "**bold** [a](b) :red[c] $x^2$ <!--",
)


def timed(scenario, routes, **fields):
    """Each route is a list of (station id, load). Returns None if the routes cannot be timed."""
    legs = [[Leg(scenario.index[name], load) for name, load in route] for route in routes]
    tours = tours_from_routes(scenario, dict(enumerate(legs, 1)))
    return tours and plan_of(*tours, length=replay_tours(scenario, tours).length, **fields)


def relay_night(names=("Garage", "Abbey", "Harbour", "Bridge"), **changes):
    """The relay on a map. Driver 1 fetches a car from A by minute 3 and leaves it at H at 6, where driver 2 waits."""
    bare = relay()
    stations = [
        dataclasses.replace(station, name=name, lat=45 + north / 100, lon=3 + east / 100)
        for station, name, north, east in zip(bare.stations, names, (0, 1, 1, 1), (0, -2, 0, 2), strict=True)
    ]
    scenario = bare.replace(**{"stations": stations, "name": "Relay"} | changes)
    return scenario, timed(scenario, [[("A", 0), ("H", 1), ("depot", 0)], [("H", 0), ("B", 1), ("depot", 0)]])


def bike_night(**changes):
    """The van loads 2 bikes at A from minute 4 to 6, and unloads them at B from 9 to 11, where its shift ends by 14.

    Driver 2 reaches B at minute 1 with a bike aboard, and has unloaded it at A by minute 5.
    """
    depot, a, b = line().stations
    a = dataclasses.replace(a, target=2, target_min=1, priority=3)
    crew = [
        CrewMember(name="Van", start_at="A", end_at="B", begins=4, until=14),
        CrewMember(start_at="B", begins=1, underway=True, load=1),
    ]
    terms = {"vehicles": "bikes", "handling_time": 1, "rates": Rates(10, 60, 0.5), "crew": crew}
    scenario = line(stations=(depot, a, b), **terms | changes)
    return scenario, timed(scenario, [[("B", 2)], [("A", 1), ("depot", 0)]])


def bike_relay(names=("Ola", "Small van")):
    """The relay with every key of format 2. Driver 1 sets out from A with a bike aboard, takes two more and unloads
    all at H from minute 6 to 9. Driver 2, on duty from minute 2, waits there for them and takes two to B.
    """
    scenario, _ = relay_night()
    depot, a, h, b = scenario.stations
    stations = [
        depot,
        dataclasses.replace(a, capacity=4, start=2),
        dataclasses.replace(h, capacity=4, target_max=1),
        dataclasses.replace(b, capacity=4, target=3, target_min=2, priority=2.5),
    ]
    crew = [
        CrewMember(name=names[0], start_at="A", end_at="B", underway=True, load=1),
        CrewMember(name=names[1], convoy_capacity=2, begins=2, until=30),
    ]
    terms = {"vehicles": "bikes", "handling_time": 1, "stop_time": 1, "rates": Rates(10, 60, 0.5), "horizon": 40}
    scenario = scenario.replace(stations=stations, crew=crew, **terms)
    routes = [[("H", 3), ("B", 0)], [("H", 0), ("B", 2), ("depot", 0)]]
    return scenario, timed(scenario, routes, objective="cost", total_cost=58.5, format_version=2)


def closing_night(**mall):
    """Ola has worked 20 minutes, and may work 120. The Mall closes at minute 90, and the Market opens at 140.

    Ola waits at the Mall from minute 40, loads 2 cars from 76 to 80, has a break until 110, and is back at 194.
    """
    folder = Path(__file__).parent / "formats" / "fixtures"
    scenario = load_scenario(folder / "scenario-3-hours.json")
    stations = [dataclasses.replace(s, **mall) if s.id == "mall" else s for s in scenario.stations]
    return scenario.replace(stations=stations), load_plan(folder / "plan-3-hours.json")


def partial_night():
    """One of the line's two cars is moved. The stations have no positions."""
    scenario, left = line(), {"A": 1, "B": -1}
    return scenario, timed(scenario, [[("A", 0), ("B", 1), ("depot", 0)]], status="unknown", unserved=left)


def random_night(seed, form="edges"):
    """Random drives and loads that happen to work, so with far more handovers and waits than a good plan has."""
    rng = random.Random(seed)
    while True:
        scenario = random_scenario(rng.randrange(10**9), form=form).replace(drivers=3, horizon=None)
        if isinstance(scenario.travel, Matrices):
            scenario = scenario.replace(travel=Matrices(scenario.travel.durations))  # every way is open
        for _ in range(20):
            plan = timed(scenario, [_random_route(rng, scenario) for _ in range(rng.randint(2, 3))])
            if plan:
                return _ending_as(scenario, plan), plan


def _random_route(rng, scenario):
    stops = rng.sample([station.id for station in scenario.stations[1:]], 3)
    loads = [0, *(rng.randint(0, min(2, scenario.convoy_capacity)) for _ in stops[1:]), 0]
    return list(zip([*stops, "depot"], loads, strict=True))


def _ending_as(scenario, plan):
    stock = replay_tours(scenario, plan.tours).stock
    return scenario.replace(stations=[dataclasses.replace(s, target=stock[s.id][-1][1]) for s in scenario.stations])
