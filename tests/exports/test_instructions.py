import pytest

from relocation_core.exports.checked import UnfitPlanError, checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.model.plan import Plan
from tests.nights import random_night, relay_night, timed
from tests.scenarios import line, on_edges


def sentences(scenario, plan):
    return [[step.sentence for step in sheet.steps] for sheet in driver_sheets(checked_plan(scenario, plan))]


def test_a_handover_is_told_to_both_drivers_in_clock_time():
    night = relay_night(shift_start="23:55")
    assert sentences(*night) == [
        [
            "23:55 Garage: set out with no cars",
            "23:58 Abbey: take 1 car, leave with 1",
            "00:01 Harbour: drop 1 car, leave with no cars",
            "00:02 Garage: finish",
        ],
        [
            "23:55 Garage: set out with no cars",
            "23:56 Harbour: wait for driver 1, who brings 1 car at 00:01",
            "00:01 Harbour: take 1 car, leave with 1",
            "00:04 Bridge: drop 1 car, leave with no cars",
            "00:07 Garage: finish",
        ],
    ]
    first = driver_sheets(checked_plan(*night))[0]
    assert first.steps[2].note == "Driver 2 needs these cars at 00:01."
    assert first.summary == "23:55 to 00:02, 2 stops, 1 car, length 7"


def test_a_pickup_that_needs_no_wait_still_names_whom_it_depends_on():
    scenario, _ = relay_night(horizon=None)
    detour = [("B", 0), ("A", 0), ("H", 0), ("B", 1), ("depot", 0)]
    plan = timed(scenario, [[("A", 0), ("H", 1), ("depot", 0)], detour])
    steps = driver_sheets(checked_plan(scenario, plan))[1].steps
    assert steps[1].words == "drive through, leave with no cars"
    assert steps[3].note == "Driver 1 brings cars here at 22:06. If they are late, wait."


def test_a_wait_for_room_names_the_driver_who_makes_it():
    stations = {"A": (1, 1, 0), "B": (1, 1, 1), "C": (1, 0, 1)}
    scenario = on_edges(stations, [("depot", "A", 1), ("A", "B", 1), ("depot", "C", 5), ("C", "B", 5)])
    plan = timed(scenario, [[("A", 0), ("B", 1), ("depot", 0)], [("C", 0), ("B", 0), ("C", 1), ("depot", 0)]])
    assert "22:01 A: wait for driver 2, who makes room at B at 22:10" in sentences(scenario, plan)[0]


def test_a_garage_lends_and_takes_back():
    scenario = on_edges({"depot": (None, 3, 1), "A": (4, 0, 2)}, [("depot", "A", 2)])
    assert sentences(scenario, timed(scenario, [[("A", 3), ("depot", 1)]])) == [
        [
            "22:00 depot: take 3 cars, leave with 3",
            "22:02 A: drop 2 cars, leave with 1",
            "22:04 depot: drop 1 car and finish",
        ]
    ]


def test_stations_of_one_name_are_told_apart():
    [first, _] = sentences(*relay_night(("Garage", "Market", "Market", "Bridge")))
    assert [each.split(": ")[0] for each in first[1:3]] == ["22:03 Market (A)", "22:06 Market (H)"]


@pytest.mark.parametrize("seed", range(30))
def test_following_the_sheets_does_the_job(seed):
    scenario, plan = random_night(seed)
    stock, length = {station.id: station.start for station in scenario.stations}, 0
    for sheet in driver_sheets(checked_plan(scenario, plan)):
        load = 0
        for step in sheet.steps:
            load, length = load + step.taken, length + step.length
            stock[step.station.id] -= step.taken
            assert load == step.load
        assert [step.time for step in sheet.steps] == sorted(step.time for step in sheet.steps)
    assert stock == {station.id: station.target for station in scenario.stations}
    assert length == pytest.approx(plan.total_length)


def test_a_plan_that_breaks_a_rule_is_refused_with_the_rule():
    scenario, plan = relay_night()
    with pytest.raises(UnfitPlanError, match="Driver 2 is back at 22:12, 2 min after the horizon"):
        checked_plan(scenario.replace(horizon=10), plan)


def test_a_failure_with_no_tours_is_refused_with_its_reason():
    with pytest.raises(UnfitPlanError, match=r"nothing to hand over\. Too far"):
        checked_plan(line(), Plan("infeasible", reason="Too far."))
