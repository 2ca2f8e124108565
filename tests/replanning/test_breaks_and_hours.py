"""Re-plans on nights with breaks and closed hours."""

import random
from dataclasses import replace

import pytest

from relocation_core import Breaks, CrewMember, Mishaps, Revision, replan, replay
from relocation_core.model.timing import Leg, tours_from_routes
from relocation_core.replanning.changes import sheet_changes
from relocation_core.replanning.remainder import rest_of_night
from tests.model.test_timetable import night
from tests.nights import timed
from tests.replanning.upsets import QUICK, judged, random_mishaps, random_moment, ruled_night, whole_night

ROUND = [("s1", 0), ("s2", 2), *((f"s{i}", 0) for i in (3, 4, 5, 6, 7, 0))]
SHUTTLE = [*ROUND[:2], ("s0", 0)]
SEEDS = range(14)


def round_night(**settings):
    """Two cars are unloaded at s2 from minute 22 to 24. The break is at s4, from 44 to 49, and the tour ends at 89."""
    scenario = night(count=8, **{"breaks": Breaks(50, 5), "drivers": 2} | settings)
    return scenario, timed(scenario, [ROUND])


@pytest.mark.parametrize(
    ("at", "mishaps", "free", "worked"),
    [
        (15, Mishaps(), 22, 22),
        (44, Mishaps(), 44, 44),
        (46, Mishaps(), 59, 10),
        (55, Mishaps(), 59, 10),
        (65, Mishaps(), 69, 20),
        (18, Mishaps(late={1: 3}), 25, 25),
        (49, Mishaps(late={1: 3}), 62, 10),
        (68, Mishaps(late={1: 3}), 72, 23),
        (68, Mishaps(late={1: 3}, breaks={(1, 4): 52}), 72, 20),
        (5, Mishaps(late={1: 20}), 20, 0),
        (47, Mishaps(done={1: 4}), 59, 10),
        (57, Mishaps(done={1: 5}), 67, 20),
        (91, Mishaps(), 91, 42),
        (94, Mishaps(), 94, 0),
    ],
)
def test_the_rest_knows_how_long_a_driver_has_worked(at, mishaps, free, worked):
    driver, at_home = rest_of_night(*round_night(), at, mishaps).scenario.on_duty
    assert (driver.begins, driver.worked, at_home.worked) == pytest.approx((free, worked, 0), abs=1e-4)


def test_a_wait_is_work_and_one_who_joins_brings_their_own():
    scenario = night({1: [[None, 30]]}, breaks=Breaks(60, 5), drivers=1, crew=[CrewMember(worked=4)])
    rest = rest_of_night(scenario, timed(scenario, [SHUTTLE]), 25, Mishaps(joining=(CrewMember(worked=7),))).scenario
    assert [(driver.begins, driver.worked) for driver in rest.on_duty] == [(25, 29), (25, 7)]


def test_time_off_adds_up_over_several_replans():
    (scenario, plan), worked = round_night(), []
    for at in (46, 90, 92, 95):
        remainder = rest_of_night(scenario, plan, at)
        scenario, plan = remainder.scenario, remainder.start.replace(revision=remainder.revision)
        worked.append(scenario.driver(1).worked)
    assert worked == [10, 41, 43, 0]
    assert [move.origin for move in plan.revision.done[0].moves if move.has_break] == ["s4"]


def test_a_driver_past_the_limit_rests_at_once_and_keeps_their_stops():
    scenario, old = round_night()
    rest, plan = replan(scenario, old, 55, Mishaps(late={1: 40}), QUICK)
    assert plan.revision.happened[1] == "Driver 1 has worked 55 min, and takes a break now, until 23:00."
    driver = rest.driver(1)
    assert (driver.start_at, driver.begins, driver.worked, plan.revision.done[0].moves[-1].has_break) == (
        "s2",
        67,
        7,
        True,
    )
    assert (plan.is_complete, plan.tours[0].moves[0].load, replay(rest, plan).is_valid) == (True, 0, True)
    assert sheet_changes(rest, plan)[0].sentence.startswith("Driver 1: a break until 23:00; then ")


def test_a_break_that_was_left_out_does_not_count():
    remainder = rest_of_night(*round_night(), 55, Mishaps(done={1: 5}, breaks={(1, 4): None}))
    assert remainder.revision.happened[1:] == (
        "Driver 1 had no full break at stop 4, so it does not count.",
        "Driver 1 has worked 55 min, and takes a break now, until 23:00.",
    )
    assert [move.origin for move in remainder.done[0].moves if move.has_break] == ["s5"]


def test_a_count_during_a_break_is_not_taken_for_loading():
    scenario = night(breaks=Breaks(30, 5))
    rest = rest_of_night(scenario, timed(scenario, [SHUTTLE]), 15, Mishaps(counts={"s1": 1})).scenario
    assert rest.station("s1").start == 1


@pytest.mark.parametrize("handling", [0, 1])
def test_a_late_driver_does_not_unload_where_it_has_closed(handling):
    scenario = night({2: [[25, None]]}, drivers=1).replace(handling_time=handling)
    rest, plan = replan(scenario, timed(scenario, [SHUTTLE]), 25, Mishaps(late={1: 10}), QUICK)
    assert plan.revision.happened[1].endswith("and cannot unload there: it is closed (from 22:25).")
    assert (plan.unserved["s2"], replay(rest, plan).is_valid) == (-2, True)


def test_the_rest_of_a_tour_makes_up_for_a_stop_that_has_closed():
    scenario = night({2: [[25, None]]}, count=5, drivers=1)
    *others, c, d = scenario.stations
    scenario = scenario.replace(stations=[*others, replace(c, start=3), replace(d, target=3)])
    plan = timed(scenario, [[*ROUND[:2], ("s3", 0), ("s4", 3), ("s0", 0)]])
    start = rest_of_night(scenario, plan, 15, Mishaps(late={1: 10})).start
    assert [(move.destination, move.load) for move in start.tours[0].moves] == [("s3", 2), ("s4", 3), ("s0", 0)]
    assert start.unserved == {"s2": -2, "s3": 2}


def test_a_tour_that_was_to_end_with_a_drop_where_it_has_closed_goes_on():
    scenario = night({2: [[25, None]]}, drivers=1, crew=[CrewMember(end_at="s2")])
    rest, plan = replan(scenario, timed(scenario, [SHUTTLE[:2]]), 25, Mishaps(late={1: 10}), QUICK)
    assert (plan.unserved["s2"], plan.tours[0].moves[-1].destination, replay(rest, plan).is_valid) == (-2, "s2", True)


def test_one_who_drops_out_leaves_their_load_where_it_is_open():
    scenario = night({2: [[25, None]]}, drivers=1)
    remainder = rest_of_night(scenario, timed(scenario, [SHUTTLE]), 25, Mishaps(lost=(1,), late={1: 10}))
    assert remainder.notes == ("Driver 1 leaves 2 cars at s0 at 22:44, since s2 is closed.",)


def test_overtime_allows_for_the_break_on_the_way_home():
    scenario = night(breaks=Breaks(35, 5), horizon=35, drivers=1)
    rest, plan = replan(scenario, timed(scenario, [SHUTTLE]), 25, Mishaps(late={1: 10}), QUICK)
    assert (rest.driver(1).until, plan.finish, plan.is_complete) == (49, 49, True)


@pytest.mark.parametrize("handling", [0, 1])
def test_a_drop_before_closing_is_not_put_off_by_the_wait_after_it(handling):
    scenario = night({2: [[24, None]], 3: [[None, 60]]}, count=4, drivers=1).replace(handling_time=handling)
    depot, a, b, c = scenario.stations
    scenario = scenario.replace(stations=[depot, a, replace(b, target=1), replace(c, target=1)])
    remainder = rest_of_night(scenario, timed(scenario, [[*ROUND[:2], ("s3", 1), ("s0", 0)]]), 15)
    assert remainder.start.is_complete and replay(remainder.scenario, remainder.start).is_valid


def test_a_break_that_moves_changes_the_sheet():
    scenario = night({1: [[None, 30]]}, breaks=Breaks(60, 5), drivers=1)
    plan = timed(scenario, [SHUTTLE])
    legs = [Leg(1, 0, has_break=True), Leg(2, 2, 30, has_break=False), Leg(0, 0, has_break=False)]
    revised = plan.replace(tours=tours_from_routes(scenario, {1: legs}), revision=Revision(None, earlier=plan.tours))
    [change] = sheet_changes(scenario, revised)
    assert change.kind == "times"
    assert change.sentence == "Driver 1: the same stops, up to 5 min later, now with a break at s0; done at 22:54."


def longest_stretch(scenario, tour):
    """Of a whole night's tour. A gap before a move is time off, and a break if it is as long as one."""
    rule, rested, longest, time, load = scenario.breaks, tour.moves[0].depart, 0, tour.moves[0].depart, 0
    for move in tour.moves:
        is_drive = move.origin != move.destination
        rested = move.depart if move.depart - time >= rule.minutes - 1e-6 else rested
        if move.has_break:
            begins = move.depart + scenario.handling_time * max(0, move.load - load)
            longest, rested = max(longest, begins - rested), begins + rule.minutes
        time, load = move.arrive, move.load if is_drive else load
    return max(longest, time - rested)


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_mishap_every_tour_and_break_stays(seed):
    (first, old), rng = ruled_night(seed), random.Random(seed)
    for at in [random_moment(rng, first, old) for _ in range(6)]:
        remainder = rest_of_night(first, old, at)
        rest, start = remainder.scenario, remainder.start.replace(revision=remainder.revision)
        assert (judged(rest, start).broken, start.unserved, remainder.revision.happened) == (set(), old.unserved, ())
        assert {change.kind for change in sheet_changes(rest, start)} <= {"same"}
    for change in sheet_changes(*replan(first, old, at, options=QUICK)):
        assert change.kind != "times" or "instead of" in change.sentence  # a break moves only for an earlier finish


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("has_delays", [False, True])
def test_three_replans_keep_both_rules(seed, has_delays):
    rng, (rest, plan) = random.Random(seed), ruled_night(seed)
    first = rest
    for _ in range(3):
        mishaps = random_mishaps(rng, rest, counts=False)
        mishaps = mishaps if has_delays else replace(mishaps, late={})
        rest, plan = replan(rest, plan, random_moment(rng, rest, plan), mishaps, QUICK)
        assert replay(rest, plan).is_valid and judged(rest, plan).broken == set()
        for tour in () if has_delays else whole_night(first, rest, plan)[1]:
            assert rest.has_left(tour.driver) or longest_stretch(first, tour) <= first.breaks.after + 1e-6
