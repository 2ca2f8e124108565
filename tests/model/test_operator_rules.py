"""The rules beyond the paper's night."""

import csv
import dataclasses

import pytest

from relocation_core import CrewMember, InputError, Rates, load_plan, load_scenario, replay
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Leg, routes_from_tours, tours_from_routes
from relocation_core.model.wording import headline
from tests.scenarios import SMALL_CASES, line, plan_of

CASES = SMALL_CASES.with_name("operator-small")
REFERENCE = list(csv.DictReader((CASES / "reference.csv").read_text(encoding="utf-8").splitlines()))
ROUTE = {1: [Leg(1, 0), Leg(2, 2), Leg(0, 0)]}


def with_a(**changes):
    depot, a, b = line().stations
    return {"stations": (depot, dataclasses.replace(a, **changes), b)}


NEW = {
    "vehicles": {"vehicles": "bikes"},
    "handling": {"handling_time": 0.5},
    "rates": {"rates": Rates(per_hour=20)},
    "least": with_a(target_min=0),
    "most": with_a(target_max=2),
    "priority": with_a(priority=2),
    "name": {"crew": [CrewMember(name="Van")]},
    "start": {"crew": [CrewMember(start_at="A")]},
    "end": {"crew": [CrewMember(end_at="A")]},
    "convoy": {"crew": [CrewMember(convoy_capacity=2)]},
    "from": {"crew": [CrewMember(begins=2)]},
    "until": {"crew": [CrewMember(until=2)]},
    "underway": {"crew": [CrewMember(underway=True)]},
}


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["name"])
def test_a_reference_plan_is_valid_and_worth_its_optimum(row):
    scenario, plan = load_scenario(CASES / f"{row['name']}.json"), load_plan(CASES / "plans" / f"{row['name']}.json")
    played = replay(scenario, plan)
    assert played.violations == ()
    value = scenario.rates.cost_of(played.effort).total if row["objective"] == "cost" else played.length
    assert value == pytest.approx(float(row["optimum"]))
    retimed = tours_from_routes(scenario, routes_from_tours(scenario, plan.tours))
    assert replay_tours(scenario, retimed, unserved=plan.unserved).is_valid


def test_each_new_field_makes_format_2_and_a_fingerprint_of_its_own():
    scenarios = [line(**changes) for changes in NEW.values()]
    assert len({scenario.fingerprint for scenario in (line(), *scenarios)}) == 1 + len(NEW)
    for scenario in scenarios:
        data = dict_from_scenario(scenario)
        assert (data["format"], draft_from_dict(data).as_scenario()) == ("relocation-scenario/2", scenario)


def test_defaults_that_are_spelt_out_stay_format_1():
    scenario = line(**with_a(target_min=1, target_max=1, priority=1.0), handling_time=0.0)
    assert (dict_from_scenario(scenario), scenario.fingerprint) == (dict_from_scenario(line()), line().fingerprint)


def test_handling_is_part_of_the_drive_and_of_the_cost():
    scenario = line(handling_time=1.5, rates=Rates(30, 60, 0.5), vehicles="bikes", crew=[CrewMember(begins=4)])
    [tour] = tours_from_routes(scenario, ROUTE)
    assert [(move.depart, move.arrive) for move in tour.moves] == [(4, 6), (6, 15), (15, 20)]
    played = replay_tours(scenario, [tour])
    assert [(stop.reaches, stop.leaves) for stop in played.stops[1]] == [(4, 4), (6, 9), (12, 15), (20, 20)]
    assert scenario.rates.cost_of(played.effort) == (30, 16, 5)
    plan = plan_of(tour, length=10, objective="cost", total_cost=51, cost_bound=50)
    assert replay(scenario, plan).is_valid
    assert [violation.rule for violation in replay(scenario, plan.replace(total_cost=50)).violations] == ["claim"]
    assert headline(scenario, plan) == (
        "1 driver moves 2 bikes in 20 min, length 10, at a cost of 51, at most 2% above the lowest possible."
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (with_a(target_min=2), r"Row 2 \(A\): target 1 is not within its range of 2 to 1"),
        (with_a(target_max=5), r"Row 2 \(A\): target_max 5 is more than its 4 places"),
        (with_a(target_max="3"), r"Row 2 \(A\): target_max is '3'"),
        (with_a(priority=0), r"Row 2 \(A\): priority is 0"),
        (with_a(start=4, target_min=0), "hold 4 cars, but the ranges' upper ends add up to 3"),
        ({"handling_time": -1}, r"handling_time\) is -1"),
        ({"vehicles": "boats"}, "vehicles are 'boats'"),
        ({"rates": Rates(per_km=float("nan"))}, "Rates: per_km is nan"),
        ({"crew": [CrewMember(name="Van", end_at="C")]}, r"Crew row 1 \(Van\): end_at is 'C'"),
        ({"crew": [CrewMember(begins=5, until=4)]}, r"Crew row 1: the shift ends \(until 4\) before"),
        ({"crew": [CrewMember(load=1)]}, "Crew row 1: load is 1, but only a driver underway"),
        ({"crew": [CrewMember(load=4, underway=True)]}, "Crew row 1: load 4 is more than the convoy size of 3"),
        ({"crew": [CrewMember(load=1, underway=True)]}, "the drivers underway hold 4 cars"),
    ],
)
def test_a_bad_value_is_refused_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        line(**changes)
