"""The rule "From trips", and how its history outlives edits and new counts."""

import dataclasses

import pytest

from relocation_core.editing import targets
from relocation_core.editing.from_trips import follows_trips, short_history, short_history_note
from relocation_core.editing.ranges import with_tolerance
from relocation_core.editing.stations import add_station, change_station, remove_station
from relocation_core.importing.counts import import_counts
from relocation_core.model.errors import InputError
from relocation_core.nights.counting import with_counts
from relocation_core.nights.events import Counted
from relocation_core.nights.night import night_from_scenario
from tests.commuters import town
from tests.planner_files import read


def wanted(draft):
    return {s.id: (s.least, s.target, s.most, s.priority) for s in draft.stations}


def counted(draft, **counts):
    text = "id,bikes\n" + "".join(f"{key},{count}\n" for key, count in counts.items())
    return import_counts(night_from_scenario(draft), [read(text, counts_only=True)], {"zeros": "use"})


def test_vehicles_go_where_the_morning_needs_them():
    draft = targets.trip_targets(town()).as_scenario()
    home, work, park = map(draft.station, ("home", "work", "park"))
    assert sum(s.target for s in draft.stations) == 30
    assert home.least > 10 > work.most
    assert home.priority > park.priority
    assert draft.has_ranges


def test_a_station_with_too_little_history_is_named_and_gets_its_proportional_target():
    draft = targets.trip_targets(town())
    assert draft.station("quiet").target == targets.proportional_targets(town()).station("quiet").target
    assert short_history_note(draft).endswith("holds at 1 station: Quiet.")


@pytest.mark.parametrize("choice", [{"days": "weekend"}, {"hours": (0, 6)}])
def test_days_or_hours_without_trips_leave_all_stations_proportional(choice):
    draft = targets.trip_targets(town(), **choice).as_scenario()
    assert len(short_history(draft)) == 4
    assert [s.target for s in draft.stations] == [s.target for s in targets.proportional_targets(town()).stations]


def test_a_pinned_station_keeps_target_range_and_priority():
    draft = change_station(town(), "home", pinned=True, target_max=4, priority=7)
    assert wanted(targets.trip_targets(draft).as_scenario())["home"] == (2, 2, 4, 7)


@pytest.mark.parametrize("capacity", [None, 5_000, 0])
def test_stations_of_any_size_get_valid_targets(capacity):
    draft = town(home=60 if capacity != 0 else 2)
    stations = [dataclasses.replace(s, capacity=capacity) if s.id in ("home", "quiet") else s for s in draft.stations]
    assert targets.trip_targets(draft.replace(stations=stations)).problems() == []


def test_new_counts_apply_the_rule_again_whatever_earlier_nights_did():
    first = counted(targets.trip_targets(town()), home=0, work=3, park=0, quiet=0).draft
    second = counted(first, home=20, work=1, park=18, quiet=9)
    assert wanted(second.draft) == wanted(targets.trip_targets(town(home=20, work=1, park=18, quiet=9)))
    assert any("from the trips again" in str(finding) for finding in second.report.findings)


def test_broken_docks_limit_tonight_alone():
    draft = targets.trip_targets(town())
    home = with_counts(night_from_scenario(draft), Counted(), {}, {"home": 8}).scenario.station("home")
    assert (home.capacity, home.own.capacity, home.own.target) == (8, 20, draft.station("home").target)


@pytest.mark.parametrize(
    "rule",
    [
        targets.proportional_targets,
        lambda draft: targets.band_targets(draft, 0.2, 0.6),
        lambda draft: targets.given_targets(draft, {"home": 9, "work": 9, "park": 6, "quiet": 6}),
    ],
)
def test_another_rule_leaves_no_trace_of_it_but_keeps_the_history(rule):
    assert rule(targets.trip_targets(town())) == rule(town())


def test_a_tolerance_is_not_undone_by_the_next_counts():
    assert not follows_trips(with_tolerance(targets.trip_targets(town()), 10))


def test_history_follows_a_new_id_and_never_passes_to_a_new_station():
    renamed = change_station(town(), "home", id="s4")
    assert renamed.demand.usages("s4") == town().demand.usages("home")
    draft = targets.trip_targets(add_station(remove_station(renamed, "s4"), (45.1, 3))).as_scenario()
    assert [s.id for s in short_history(draft)] == ["quiet", "s5"]


def test_the_rule_asks_for_trips():
    with pytest.raises(InputError, match="Import a file of trips"):
        targets.trip_targets(town().replace(demand=None))
