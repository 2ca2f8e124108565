"""A re-plan neither loses nor invents a vehicle, and gives each driver the load that they have."""

import random
import re

import pytest

from relocation_core import InputError, Mishaps, Station, load_sample, replan, solve
from relocation_core.exports.checked import checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.formats.plan_json import dict_from_plan
from relocation_core.formats.scenario_json import dict_from_scenario
from relocation_core.replanning.remainder import rest_of_night
from tests.nights import relay_night, timed
from tests.replanning.simulator import Night
from tests.replanning.test_remainder import loaded_night, swap_night
from tests.replanning.upsets import QUICK, judged
from tests.scenarios import line, random_scenario


def simulated(scenario, plan):
    night = Night(dict_from_scenario(scenario))
    night.hand_out(dict_from_scenario(scenario), dict_from_plan(plan))
    return night


def fleet(scenario):
    return sum(scenario.evening_stock.values())


@pytest.mark.parametrize("seed", [*range(60), 370, 460])
def test_the_fleet_and_every_load_are_the_simulator_s(seed):
    """The planner has all counts, knows who is late, and phones those who came up short and a few others.

    No count tells a customer's vehicle from one that a driver is loading there, so that driver is phoned too.
    """
    dice = random.Random(seed)
    scenario = random_scenario(seed, size=dice.randint(6, 10))
    scenario = scenario.replace(handling_time=dice.choice([0, 0.5, 2]), drivers=3, horizon=None)
    night = simulated(scenario, plan := solve(scenario, QUICK))
    for _ in range(3):
        at = night.clock + dice.uniform(0.1, 0.5) * max(1, plan.finish - night.clock)
        night.run_until(held_from := dice.uniform(night.clock, at))
        for number, van in night.vans.items():
            if dice.random() < 0.4 and scenario.driver(number).begins < held_from:
                van.late = dice.uniform(0, at - held_from)
        if station := dice.random() < 0.5 and dice.choice(sorted(night.stock)):  # customers
            night.stock[station] = dice.randint(0, night.stock[station])
        night.run_until(at)
        unsure = {n for n, van in night.vans.items() if van.is_short or station in (s[2] for s in van.script[:1])}
        phoned = {n: van for n, van in night.vans.items() if n in unsure or dice.random() < 0.3}
        mishaps = Mishaps(
            late={n: van.late for n, van in night.vans.items() if van.late},
            counts=dict(night.stock),
            done={n: van.done for n, van in night.vans.items() if van.done is not None and n in phoned},
            aboard={n: van.load for n, van in phoned.items()},
        )
        before, (scenario, plan) = scenario, replan(scenario, plan, at, mishaps, QUICK)
        assert (fleet(scenario), judged(scenario, plan).broken) == (night.fleet, set())
        if lost := fleet(before) - night.fleet:
            assert re.fullmatch(f"The fleet is now {night.fleet} cars?, {lost} fewer .*", plan.revision.happened[0])
        for number, van in night.vans.items():
            is_handling = (
                van.script and van.script[0][1] != "done" and van.script[0][0] + van.late <= at + scenario.handling_time
            )
            assert scenario.driver(number).load == van.load or (is_handling and number not in phoned)
        night.hand_out(dict_from_scenario(scenario), dict_from_plan(plan))


@pytest.mark.parametrize("name", ["clermont-ferrand", "bike-town"])
def test_true_counts_at_any_minute_leave_a_sample_s_fleet_as_it_is(name):
    scenario = load_sample(name)
    night = simulated(scenario, plan := solve(scenario, QUICK))
    for at in range(1, int(plan.finish), 7):
        night.run_until(at)
        remainder = rest_of_night(scenario, plan, at, Mishaps(counts=dict(night.stock)))
        assert (fleet(remainder.scenario), remainder.start.unserved) == (night.fleet, plan.unserved)


def test_a_late_driver_still_has_the_load_and_the_drop_that_he_has_not_reached():
    rest, plan = replan(*loaded_night(), 12, Mishaps(late={1: 6}, counts={"A": 0, "B": 0}), QUICK)
    assert (fleet(rest), rest.driver(1).load, rest.driver(1).start_at, rest.driver(1).begins) == (2, 2, "B", 13)
    assert "B: drop 2 cars" in driver_sheets(checked_plan(rest, plan))[0].steps[0].sentence


def test_one_who_needs_a_late_driver_s_cars_is_taken_to_wait():
    rest, plan = replan(*relay_night(horizon=60), 11, Mishaps(late={1: 10}), QUICK)
    assert "Driver 2 is taken to be waiting at Harbour for a late driver." in plan.revision.happened
    assert (rest.driver(2).start_at, rest.driver(2).load, plan.is_complete) == ("H", 0, True)


def short_pickup():
    stations = [Station("depot", 0), Station("A", 12, 11, 0), Station("B", 12, 0, 11)]
    night = line(stations=stations, convoy_capacity=12, horizon=60)
    return night, timed(night, [[("A", 0), ("B", 11), ("depot", 0)]])


def test_a_short_pickup_changes_the_load_the_sheet_and_first_of_all_the_fleet():
    rest, plan = replan(*short_pickup(), 3, Mishaps(done={1: 1}, aboard={1: 2}), QUICK)
    assert plan.revision.happened[:2] == (
        "The fleet is now 2 cars, 9 fewer than the plan has.",
        "Driver 1 has finished stop 1, and has 2 cars aboard.",
    )
    [sheet] = driver_sheets(checked_plan(rest, plan))
    assert "with 2 cars aboard" in sheet.terms and sheet.news.verdict == "Changed"


@pytest.mark.parametrize(
    ("at", "done", "place", "load", "free"), [(9, 0, "A", 0, 11), (1, 1, "B", 11, 4), (1, 3, "depot", 0, 1)]
)
def test_a_driver_has_just_left_their_last_stop_whatever_the_plan_says(at, done, place, load, free):
    remainder = rest_of_night(*short_pickup(), at, Mishaps(done={1: done}))
    driver = remainder.scenario.driver(1)
    assert (driver.start_at, driver.load, driver.begins) == (place, load, pytest.approx(free))
    assert all(move.depart <= at for move in remainder.done[0].moves)


@pytest.mark.parametrize(
    ("mishaps", "words"),
    [
        (Mishaps(done={1: 4}), "has no stop 4 in this plan. Give a number from 0 to 3"),
        (Mishaps(done={2: 0}), "They have no tour"),
        (Mishaps(done={1: -1}), "last stop done is -1"),
        (Mishaps(aboard={1: 13}), "has 13 aboard. Use a whole number from 0 to 12"),
        (Mishaps(aboard={7: 1}), "no driver 7"),
    ],
)
def test_stops_and_loads_that_cannot_be_are_refused(mishaps, words):
    with pytest.raises(InputError, match=words):
        rest_of_night(*short_pickup(), 3, mishaps)


def test_a_count_far_above_a_station_s_places_is_remarked_on():
    notes = rest_of_night(*short_pickup(), 1, Mishaps(counts={"B": 55})).revision.happened
    assert "B is said to hold 55 cars, but has only 12 places." in notes


def test_a_driver_who_drops_out_with_a_load_gets_a_sheet_and_is_no_longer_counted():
    rest, plan = replan(*swap_night(), 3, Mishaps(lost=(1,)), QUICK)
    sheet = next(sheet for sheet in driver_sheets(checked_plan(rest, plan)) if sheet.driver == 1)
    assert "drop 1 car and finish" in sheet.steps[-1].sentence and "Last stop" in sheet.notice
    assert ([driver.number for driver in rest.working], rest.bases) == ([2], {"depot"})
