from dataclasses import replace

import pytest

from relocation_core import CrewMember, InputError, Mishaps, Rates, Station, load_plan, replan, replay, save_plan
from relocation_core.diagnosis.fixes import changed
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict
from relocation_core.replanning.changes import sheet_changes
from relocation_core.replanning.remainder import rest_of_night
from tests.nights import bike_relay, partial_night, relay_night, timed
from tests.replanning.upsets import QUICK, whole_night
from tests.scenarios import line


def loaded_night(**changes):
    """Two bikes are loaded at A from minute 2, reach B at 7, and are unloaded by 9. The driver is back at 14."""
    scenario = line(**{"handling_time": 1, "horizon": 30} | changes)
    return scenario, timed(scenario, [[("A", 0), ("B", 2), ("depot", 0)]])


def swap_night():
    """Driver 1 brings a car to B, which is full until driver 2 takes its car to C at minute 5."""
    stations = [Station("depot", 0), Station("A", 1, 1, 0), Station("B", 1, 1, 1), Station("C", 1, 0, 1)]
    travel = replace(line().travel, edges=(("depot", "A", 2), ("A", "B", 3), ("B", "C", 1)))
    scenario = line(stations=stations, travel=travel, horizon=40)
    return scenario, timed(scenario, [[("A", 0), ("B", 1), ("depot", 0)], [("B", 0), ("C", 1), ("depot", 0)]])


@pytest.mark.parametrize(("at", "free", "aboard"), [(3, 7, 2), (7, 7, 2), (7.5, 8, 1), (9, 9, 0)])
def test_unloading_is_paid_once(at, free, aboard):
    remainder = rest_of_night(*loaded_night(), at)
    driver = remainder.scenario.driver(1)
    assert (driver.start_at, driver.begins, driver.load, driver.underway) == ("B", free, aboard, True)
    assert (remainder.scenario.station("B").start, remainder.start.finish) == (2 - aboard, 14)


def test_a_lost_driver_leaves_the_load_and_gets_no_overtime():
    rest, plan = replan(*loaded_night(), 3, Mishaps(lost=(1,)), QUICK)
    assert plan.revision.happened == ("Driver 1 drops out.", "Driver 1 leaves 2 cars at B at 22:09.")
    assert (plan.is_complete, plan.tours) == (True, ())
    longer = changed(rest, "shifts", 60)
    assert [(d.begins, d.until) for d in longer.on_duty] == [(9, 9), (3, 90)]


def test_lost_drivers_go_on_to_a_station_with_room():
    night, old = swap_night()
    rest, plan = replan(night, old, 3, Mishaps(lost=(1, 2)), QUICK)
    assert "Driver 1 leaves 1 car at C at 22:06, since B has no room." in plan.revision.happened
    assert plan.is_complete and not whole_night(night, rest, plan)[0].broken & {"capacity", "shortage", "target"}


def test_a_driver_who_cannot_be_home_in_time_gets_a_longer_shift_alone():
    rest, plan = replan(*loaded_night(horizon=15), 13, Mishaps(late={1: 10}), QUICK)
    assert (plan.is_complete, plan.finish, [d.until for d in rest.on_duty]) == (True, 24, [24, 15])
    assert plan.revision.happened[-1] == "Driver 1 cannot be back by 22:15, so their shift now ends at 22:24."


def test_a_delay_with_time_to_spare_changes_only_times():
    rest, plan = replan(*relay_night(horizon=60), 1, Mishaps(late={1: 10}), QUICK)
    assert [change.kind for change in sheet_changes(rest, plan)] == ["times", "times"]
    assert sheet_changes(rest, plan)[0].sentence.startswith("Driver 1: the same stops, up to 10 min later; done at")


def test_nobody_added_later_begins_in_the_past():
    night, plan = loaded_night(crew=[CrewMember(), CrewMember(begins=20), CrewMember(name="Reserve", until=25)])
    rest = rest_of_night(night, plan, 4, Mishaps(joining=(CrewMember(name="New"),))).scenario
    more = draft_from_dict(dict_from_scenario(rest)).replace(drivers=5)
    assert [(m.get("name"), m["from"]) for m in dict_from_scenario(more)["crew"][1:]] == [
        (None, 20),
        ("New", 4),
        ("Reserve", 4),
        (None, 4),
    ]


def test_fresh_counts_move_the_targets_for_tonight_only():
    night, old = loaded_night()
    rest, plan = replan(night, old, 5, Mishaps(counts={"A": 3}), QUICK)
    assert plan.is_complete and plan.revision.happened[0] == "The fleet is now 5 cars, 2 more than the plan has."
    assert [s.own.target for s in rest.stations] == [s.target for s in night.stations]


def test_a_call_out_that_is_spent_is_no_saving():
    stations = [Station("depot", 1), Station("A", 2, 2, 0), Station("B", 2, 0, 2)]
    crew = [CrewMember(underway=True)] * 2
    night = line(stations=stations, crew=crew, rates=Rates(per_driver=100))
    old = timed(night, [[("A", 0), ("B", 1), ("depot", 0)]] * 2, objective="cost", total_cost=200)
    rest, plan = replan(night, old, 0, options=QUICK)
    assert [change.kind for change in sheet_changes(rest, plan)] == ["same", "same"]
    assert replay(rest, plan).is_valid and plan.kept == ()


def test_a_partial_plan_is_finished_and_a_time_before_the_night_is_its_start():
    rest, plan = replan(*partial_night(), -30, options=QUICK)
    assert (plan.is_complete, plan.revision.at, plan.revision.done, rest.format_version) == (True, 0, (), 2)


def test_a_revision_survives_its_file(tmp_path):
    _, plan = replan(*bike_relay(), 4, Mishaps(late={2: 3}), QUICK)
    save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json").revision == plan.revision


@pytest.mark.parametrize(
    ("at", "mishaps", "words"),
    [
        (31, Mishaps(), "after the night's end at 22:30"),
        (float("nan"), Mishaps(), "The time of the re-plan is nan"),
        (3, Mishaps(lost=(3,)), "no driver 3 on duty"),
        (3, Mishaps(late={1: -5}), "is -5 minutes late"),
        (3, Mishaps(counts={"Z": 1}), "'Z', which is not a station id"),
        (3, Mishaps(counts={"A": 0.5}), "the count is 0.5"),
        (3, Mishaps(joining=(CrewMember(start_at="Z"),)), "The driver who joins: start_at"),
    ],
)
def test_what_cannot_have_happened_is_refused(at, mishaps, words):
    with pytest.raises(InputError, match=words):
        rest_of_night(*loaded_night(), at, mishaps)


def test_a_replan_goes_with_its_own_scenario_and_never_back_in_time():
    night, old = loaded_night()
    rest, plan = replan(night, old, 3, options=QUICK)
    with pytest.raises(InputError, match="does not hold for this scenario"):
        rest_of_night(night, plan, 5)
    with pytest.raises(InputError, match="22:02 is before the last re-plan, at 22:03"):
        rest_of_night(rest, plan, 2)


def test_what_a_lost_driver_leaves_is_taken_on_by_another():
    stations = [Station("depot", 0), Station("A", 3, 3, 0), Station("B", 3, 0, 1), Station("C", 2, 0, 2)]
    night = line(stations=stations, travel=swap_night()[0].travel, handling_time=1, horizon=40)
    old = timed(night, [[("A", 0), ("B", 3), ("C", 2), ("depot", 0)]])
    rest, plan = replan(night, old, 3, Mishaps(lost=(1,)), QUICK)
    assert (plan.is_complete, replay(rest, plan).stock["B"]) == (True, ((0, 0), (11, 1)))
