import dataclasses

import pytest

from relocation_core.analysis.review import review
from relocation_core.editing.stations import change_station, remove_station
from relocation_core.figures.gantt import gantt
from relocation_core.figures.scenes import plan_scene
from relocation_core.figures.timeline import stock_chart, timeline
from relocation_core.model.driver import CrewMember
from tests.nights import bike_night
from tests.scenarios import line, plan_of, tour

SOLVED = line()
PLAN = plan_of(tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0)), length=10)


def rules_broken(seen):
    return [violation.rule for violation in seen.replay.violations]


def test_new_names_and_a_new_shift_start_show_but_do_not_outdate_a_plan():
    seen = review(SOLVED, PLAN, change_station(SOLVED, "A", name="Harbour").replace(shift_start="23:00"))
    assert (seen.out_of_date, rules_broken(seen), seen.scenario.label("A")) == (False, [], "Harbour")


def test_an_edit_that_the_plan_survives_still_outdates_it():
    seen = review(SOLVED, PLAN, SOLVED.replace(drivers=5))
    assert (seen.out_of_date, rules_broken(seen)) == (True, [])


def test_the_plan_is_replayed_against_the_edit():
    assert rules_broken(review(SOLVED, PLAN, SOLVED.replace(horizon=8))) == ["horizon"]


def test_totals_that_differ_do_not_prevent_the_replay_and_targets_are_the_planner_s_own():
    seen = review(SOLVED, PLAN, change_station(SOLVED, "A", start=1))
    assert (seen.out_of_date, seen.as_solved, rules_broken(seen)) == (True, False, ["shortage", "target"])
    assert seen.replay.violations[1].message == "A ends with -1 cars, not 1."


def test_a_draft_too_broken_to_play_in_shows_the_plan_as_solved():
    seen = review(SOLVED, PLAN, remove_station(SOLVED, "depot"))
    assert (seen.out_of_date, seen.as_solved, seen.scenario, rules_broken(seen)) == (True, True, SOLVED, [])


def test_the_unrepaired_schedule_shows_what_was_wrong():
    slow = tour(
        1, ("depot", "depot", 0, 15, 0), ("depot", "A", 15, 17, 0), ("A", "B", 17, 20, 2), ("B", "depot", 20, 25, 0)
    )
    seen = review(SOLVED, PLAN.replace(unrepaired=(slow,)), SOLVED, unrepaired=True)
    assert (seen.out_of_date, rules_broken(seen)) == (False, ["horizon"])


@pytest.mark.parametrize(
    ("changes", "station", "rule"),
    [
        ({"crew": []}, {}, "chain"),
        ({"drivers": 1}, {}, "drivers"),
        ({"handling_time": 30}, {}, "travel"),
        ({"crew": [CrewMember(begins=15, convoy_capacity=1), CrewMember(underway=True, load=3)]}, {}, "load"),
        ({"crew": [CrewMember(start_at="gone")]}, {}, None),
        ({}, {"target": 3, "target_min": 3, "target_max": 4}, "target"),
        ({}, {"target": 1, "target_min": 0}, "target"),
    ],
)
def test_a_plan_is_judged_and_drawn_after_its_crew_or_ranges_have_changed(changes, station, rule):
    scenario, plan = bike_night()
    depot, a, b = scenario.stations
    draft = scenario.as_draft().replace(stations=(depot, dataclasses.replace(a, **station), b), **changes)
    seen = review(scenario, plan, draft)
    assert seen.out_of_date
    assert rule in rules_broken(seen) if rule else seen.as_solved
    bars = [trace for trace in gantt(seen.scenario, seen.tours, seen.replay).data if trace.name == "with bikes"]
    assert bars[-1].text == ("2", "1")
    assert plan_scene(seen.scenario, seen.tours, seen.replay).json.count('"legs"') == 2
    assert len(timeline(seen.scenario, seen.replay).data[0].y) == 3
    assert stock_chart(seen.scenario, seen.replay, ["A"]).data
