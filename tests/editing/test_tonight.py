"""A station is left out or recounted for one night."""

import dataclasses
import json
import random

import pytest

from relocation_core.editing.targets import Rule
from relocation_core.editing.tonight import (
    change_count,
    exception_sentence,
    exceptions,
    gave_way_sentence,
    leave_out,
    undo_exception,
)
from relocation_core.formats.samples import load_sample
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict, json_from_scenario
from relocation_core.model.errors import InputError
from relocation_core.model.replay import replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.nights.counting import next_night
from relocation_core.nights.edits import with_cells, with_targets, with_tonights_targets
from relocation_core.nights.night import night_from_scenario
from relocation_core.replanning.orders import with_exception
from relocation_core.storage.store import Store
from tests.desks import desk_of
from tests.nights import relay_night, timed


def street(**changes):
    """From west to east: A has 2 too many, B is right, C lacks 2, D has 2 too many, E lacks 2."""
    counts = {"A": (5, 3), "B": (3, 3), "C": (1, 3), "D": (5, 3), "E": (1, 3)}
    stations = [Station(key, 6, *pair, lat=45, lon=x / 100) for x, (key, pair) in enumerate(counts.items(), 1)]
    stations = [dataclasses.replace(s, **changes.get(s.id, {})) for s in stations]
    return Scenario((Station("depot", 0, lat=45, lon=0), *stations), depot="depot")


def crossed_plan():
    return timed(street(), [[("A", 0), ("E", 2), ("depot", 0)], [("D", 0), ("C", 2), ("depot", 0)]])


def test_the_nearest_target_that_saves_work_gives_way():
    night = leave_out(street(), "A")
    assert night.needs == {"D": 2, "E": -2} and night.format_version == 1
    assert exception_sentence(night, night.station("A")) == "A is left out, with its 5 cars."
    assert gave_way_sentence(night, night.station("A")) == "Target that gave way: C −2."


def test_a_station_on_the_same_tour_gives_way_before_a_nearer_one():
    assert leave_out(street(), "A", crossed_plan().tours).needs == {"C": -2, "D": 2}


def test_kept_tours_and_pinned_stations_are_spared():
    assert change_count(street(), "B", 1, crossed_plan().tours, keep=[2]).station("B").exception.gave_way == (
        ("E", -2),
    )
    assert leave_out(street(C={"pinned": True}), "A").station("A").exception.gave_way == (("E", -2),)


def test_nothing_gives_way_while_the_ranges_hold_the_fleet():
    night = leave_out(street(B={"target_min": 0}), "A")
    assert gave_way_sentence(night, night.station("A")) == "" and night.station("C") == street().station("C")


def test_a_count_can_be_corrected_twice_and_back():
    night = change_count(change_count(street(), "C", 0), "C", 2)
    assert exception_sentence(night, night.station("C")) == "C has 2 cars, not 1."
    assert change_count(night, "C", 1) == street()


@pytest.mark.parametrize("seed", range(12))
def test_exceptions_are_undone_in_any_order_and_never_touch_the_planner_s_own(seed):
    rng = random.Random(seed)
    first = [street(B={"capacity": None}), load_sample("clermont-ferrand"), load_sample("bike-town")][seed % 3]
    chosen = rng.sample([s.id for s in first.stations if s.capacity != 0], 3)
    night = night_from_scenario(first)
    for key in chosen:
        edit = (leave_out, key) if rng.random() < 0.6 else (change_count, key, first.station(key).start + 1)
        night = with_exception(night, *edit)
    assert {s.id for s in exceptions(night.draft)} == set(chosen)
    assert [dataclasses.replace(s.own, start=0) for s in night.draft.stations] == [
        dataclasses.replace(s.own, start=0) for s in first.stations
    ]
    for key in rng.sample(chosen, 3):
        night = with_exception(night, undo_exception, key)
    assert night.scenario.fingerprint == first.fingerprint and not exceptions(night.draft)


def test_a_corrected_count_outlasts_being_left_out():
    night = undo_exception(leave_out(change_count(street(), "C", 5), "C"), "C")
    assert exception_sentence(night, night.station("C")) == "C has 5 cars, not 1."
    assert undo_exception(night, "C").station("C").start == 1


def excepted(scenario, *edits):
    night = night_from_scenario(scenario)
    for edit in edits:
        night = with_exception(night, *edit)
    return night


def test_exceptions_are_saved_in_the_file_and_in_the_workspace(tmp_path):
    night = excepted(street(A={"capacity": None}), (leave_out, "A"), (change_count, "E", 0)).scenario
    assert draft_from_dict(json.loads(json_from_scenario(night))).as_scenario() == night
    key = desk_of(night, store=Store(tmp_path)).id
    assert Store(tmp_path).nights.load(key).scenario == night


@pytest.mark.parametrize("bad", [3, {"recount": "x"}, {"left_out": {}}, {"left_out": []}, {"gave_way": {"A": 0.5}}])
def test_a_broken_exception_in_a_file_is_explained(bad):
    data = dict_from_scenario(street())
    data["stations"][1]["exception"] = bad
    with pytest.raises(InputError, match="Station 'A': the exception is"):
        draft_from_dict(data)


def test_the_next_night_starts_without_them():
    assert next_night(excepted(street(), (leave_out, "A")), "").scenario == street()


def test_other_edits_keep_a_left_out_station_whole():
    night = excepted(street(), (leave_out, "A"))
    assert with_tonights_targets(night).draft.station("A").own == street().station("A")
    assert with_targets(night, Rule()).scenario.station("A").own.capacity == 6
    assert with_cells(night, {"A": {"target": 4}}).draft.station("A") == dataclasses.replace(
        street().station("A"), target=4
    )


def test_a_left_out_station_is_no_place_for_a_handover():
    scenario, plan = relay_night()
    roomy = scenario.replace(stations=[dataclasses.replace(s, capacity=2) for s in scenario.stations])
    messages = [violation.message for violation in replay_tours(leave_out(roomy, "H"), plan.tours).violations]
    assert sum("has work at Harbour" in message for message in messages) == 2


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda: leave_out(street(), "depot"), "has no places"),
        (lambda: leave_out(street(), "Z"), "is not a station"),
        (lambda: change_count(street(), "A", -1), "Use a whole number"),
        (lambda: change_count(street(), "A", 55), "A is said to hold 55 cars, but has only 6 places"),
        (
            lambda: change_count(street(**{key: {"start": 6, "target": 6} for key in "ABCDE"}), "A", 8),
            "no room for 2 cars",
        ),
        (lambda: change_count(leave_out(street(), "A"), "A", 1), "is left out tonight"),
    ],
)
def test_what_cannot_be_done_is_explained(edit, words):
    with pytest.raises(InputError, match=words):
        edit()
