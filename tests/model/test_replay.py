import pytest

from relocation_core import replay
from relocation_core.model.replay import Cause, Wait
from tests.scenarios import line, on_edges, plan_of, relay, tour

OUT, HAUL, BACK = ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0)
GOOD = plan_of(tour(1, OUT, HAUL, BACK), length=10)


def messages(scenario, plan):
    return [violation.message for violation in replay(scenario, plan).violations]


def test_a_good_plan_gives_stock_over_time_and_no_violation():
    played = replay(line(), GOOD)
    assert played.is_valid
    assert played.stock == {"depot": ((0, 0),), "A": ((0, 3), (2, 1)), "B": ((0, 0), (5, 2))}
    assert (played.length, played.empty_length) == (10, 7)


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"horizon": 8}, "Driver 1 is back at 22:10, 2 min after the horizon."),
        ({"convoy_capacity": 1}, "Driver 1 leads 2 cars from A at 22:02, but a convoy has 0 to 1."),
        ({"stop_time": 1}, "Driver 1, from depot to A: the plan allows 2 min, and it takes 3."),
    ],
    ids=["horizon", "convoy", "stop time"],
)
def test_a_plan_is_held_to_edited_settings(changes, sentence):
    assert sentence in messages(line(**changes), GOOD)


@pytest.mark.parametrize(
    ("tours", "sentence"),
    [
        ([tour(3, OUT, HAUL, BACK)], "Driver 3 has a tour, but the scenario has 2 drivers."),
        ([tour(1, OUT, HAUL, BACK)] * 2, "Driver 1 has 2 tours, not one."),
        ([tour(1, OUT, HAUL)], "Driver 1 ends at B, not at the depot."),
        ([tour(1, HAUL, BACK)], "Driver 1, move 1 leaves from A, but the driver is at depot."),
        (
            [tour(1, OUT, ("A", "B", 3, 6, 2))],
            "Driver 1, move 2 starts at minute 3, but the driver is ready at minute 2.",
        ),
        ([tour(1, ("depot", "Z", 0, 1, 0))], "Driver 1, from depot to Z: Z is not a station of this scenario."),
        ([tour(1, OUT, ("A", "B", 2, 5, 1), BACK)], "B ends with 1 car, not 2."),
        ([tour(1, OUT, ("A", "B", 2, 5, 3), BACK)], "B holds 3 cars from 22:05 on, but has room for 2."),
        (
            [tour(1, ("depot", "A", 0, 2, 1), HAUL, ("B", "depot", 5, 10, 1))],
            "depot lacks 1 car from 22:00 to 22:10: more have left than were there.",
        ),
    ],
    ids=["drivers", "twins", "return", "start", "gap", "unknown station", "target", "capacity", "shortage"],
)
def test_each_breach_is_a_sentence(tours, sentence):
    assert sentence in messages(line(), plan_of(*tours, length=10))


@pytest.mark.parametrize(
    ("claim", "sentence"),
    [
        ({"total_length": 9}, "The plan states length 9; its moves add up to 10."),
        ({"lower_bound": 11}, "The lower bound 11 is above the plan's length 10."),
        (
            {"status": "optimal", "lower_bound": 9},
            "The plan is called optimal, but its lower bound does not prove that.",
        ),
    ],
)
def test_false_claims_are_violations(claim, sentence):
    assert messages(line(), GOOD.replace(**claim)) == [sentence]


def test_a_convoy_may_pass_through_a_full_station_but_not_wait_in_it():
    scenario = on_edges(
        {"A": (1, 1, 0), "F": (1, 1, 1), "B": (1, 0, 1)}, [("depot", "A", 1), ("A", "F", 1), ("F", "B", 1)]
    )
    there = ("depot", "A", 0, 1, 0), ("A", "F", 1, 2, 1)
    passing = tour(1, *there, ("F", "B", 2, 3, 1), ("B", "depot", 3, 6, 0))
    waiting = tour(1, *there, ("F", "F", 2, 3, 1), ("F", "B", 3, 4, 1), ("B", "depot", 4, 7, 0))
    assert messages(scenario, plan_of(passing, length=6)) == []
    assert messages(scenario, plan_of(waiting, length=6)) == ["F holds 2 cars from 22:02 to 22:03, but has room for 1."]


def test_a_station_may_start_over_full():
    scenario = on_edges({"A": (1, 3, 1), "B": (2, 0, 2)}, [("depot", "A", 2), ("A", "B", 3)])
    assert replay(scenario, GOOD).is_valid


def test_a_partial_plan_is_held_to_its_own_leftovers():
    one_car = plan_of(tour(1, OUT, ("A", "B", 2, 5, 1), BACK), length=10, status="unknown")
    assert replay(line(), one_car.replace(unserved={"A": 1, "B": -1})).is_valid
    assert messages(line(), one_car.replace(unserved={"A": 1})) == ["B ends with 1 car, not 2."]


def test_a_wait_for_cars_names_the_drop():
    bringer = tour(1, ("depot", "A", 0, 3, 0), ("A", "H", 3, 6, 1), ("H", "depot", 6, 7, 0))
    taker = tour(2, ("depot", "H", 0, 1, 0), ("H", "H", 1, 6, 0), ("H", "B", 6, 9, 1), ("B", "depot", 9, 12, 0))
    played = replay(relay(), plan_of(bringer, taker, length=14))
    assert played.is_valid
    assert played.waits == (Wait(2, "H", 1, 6, Cause(1, "drop", "H", 6, 1)),)
    assert played.handovers == {"H"}
