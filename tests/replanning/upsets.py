"""Seeded nights with a plan, random mishaps in them, and the whole night's judgement by the second opinion."""

import math
import random
from dataclasses import replace

from relocation_core import Breaks, CrewMember, Mishaps, Rates, SolveOptions, replan, solve
from relocation_core.formats.plan_json import dict_from_plan
from relocation_core.formats.scenario_json import dict_from_scenario
from relocation_core.model.replay import measured_plan, replay_tours
from relocation_core.model.timing import routes_from_tours, tours_from_routes
from tests.nights import random_night
from tests.scenarios import random_scenario
from tests.second_opinion.judging import scenario_of
from tests.second_opinion.plain_replay import play
from tests.second_opinion.tiny_nights import EVERY_MIX, tiny_night

QUICK = SolveOptions(steps=150, time_limit=20, workers=1)


def planned_night(seed):
    """Even seeds are tiny and tight, with every mix of rules. Odd ones are larger, with long handling."""
    rng = random.Random(seed)
    if seed % 2:
        scenario = random_scenario(seed, size=rng.randint(6, 10))
        scenario = scenario.replace(handling_time=rng.choice([0.5, 2]), rates=Rates(5, 30, 1), drivers=3, horizon=None)
    else:
        scenario = scenario_of(tiny_night(seed, EVERY_MIX[seed // 2 % len(EVERY_MIX)]))
    return scenario, solve(scenario, replace(QUICK, objective=scenario.usual_objective))


def ruled_night(seed):
    """With a break every few stops, and stations that open late or close just after the plan's work there.

    Even seeds have random tours, with many handovers.
    """
    rng = random.Random(seed)
    while True:
        scenario, plan = planned_night(2 * rng.randrange(10**6) + 1) if seed % 2 else random_night(rng.randrange(10**6))
        scenario = scenario.replace(handling_time=rng.choice([0, 0.5, 2]))
        after = math.ceil(1.2 * scenario.matrices[1].max() + 2 * scenario.convoy_capacity * scenario.handling_time)
        stations = [replace(s, closed=rng.choice([(), (), ((None, rng.randrange(after)),)])) for s in scenario.stations]
        scenario = scenario.replace(stations=stations, breaks=Breaks(after, rng.choice([3, 10])))
        tours = tours_from_routes(scenario, routes_from_tours(scenario, plan.tours))
        if tours and plan.is_complete and (played := replay_tours(scenario, tours)).is_valid:
            break
    stops = sorted((stop for tour in played.stops.values() for stop in tour if stop.taken), key=lambda s: s.work[1])
    ends = {stop.station: ((stop.work[1] + rng.choice([0, 2]), None),) for stop in stops}
    stations = [replace(s, closed=s.closed + rng.choice([(), ends.get(s.id, ())])) for s in stations]
    return scenario.replace(stations=stations), measured_plan(scenario, tours, played, scenario.usual_objective)


def random_moment(rng, scenario, plan):
    """Often just as something happens, or during the unloading before it."""
    times = [move.arrive - early for tour in plan.tours for move in tour.moves for early in (0, 0.3)]
    at = rng.choice(times) if times and rng.random() < 0.4 else rng.uniform(scenario.now, plan.finish + 1)
    return max(scenario.now, min(at, scenario.horizon or at))


def random_mishaps(rng, scenario, *, counts):
    drivers = range(1, scenario.drivers + 1)
    return Mishaps(
        lost=tuple(number for number in drivers if rng.random() < 0.25),
        late={number: rng.choice([0.5, 2, 10]) for number in drivers if rng.random() < 0.3},
        joining=(CrewMember(),) * (rng.random() < 0.3),
        counts={s.id: rng.randint(0, s.capacity or 2) for s in scenario.stations if counts and rng.random() < 0.5},
    )


def replans(seed, *, counts=False):
    """The night, and two re-plans in a row."""
    rng, steps = random.Random(seed), [planned_night(seed)]
    for _ in range(2):
        scenario, plan = steps[-1]
        at = random_moment(rng, scenario, plan)
        steps.append(replan(scenario, plan, at, random_mishaps(rng, scenario, counts=counts), QUICK))
    return steps


def judged(scenario, plan):
    return play(dict_from_scenario(scenario), dict_from_plan(plan))


def whole_night(first, rest, plan):
    """What was driven and what is planned, played on the evening's stock. Only stock and places can be judged so:
    a late driver's drive takes too long, and one who drops out never gets home.
    """
    moves = {}
    for tour in (*plan.revision.done, *plan.tours):
        moves.setdefault(tour.driver, []).extend(tour.moves)
    tours = tuple(
        replace(tour, moves=tuple(moves.pop(tour.driver)))
        for tour in (*plan.revision.done, *plan.tours)
        if tour.driver in moves
    )
    night = dict_from_scenario(first) | {"format": "relocation-scenario/2", "drivers": rest.drivers}
    night["crew"] = night.get("crew", [])[: first.drivers]
    return play(night, dict_from_plan(plan.replace(tours=tours))), tours
