"""Edits keep ranges, totals and the crew's bases sound."""

import random

import pytest

from relocation_core.editing import stations, targets
from relocation_core.editing.ranges import tolerance_in_use, with_tolerance
from relocation_core.formats.samples import load_sample
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station

TOWN = load_sample("bike-town").as_draft()
RAILWAY = "s13"


def street(**changes):
    """Three stations that want 8 to 12, and D with a range of its own."""
    rows = [Station(key, 20, 10, 10, lat=45, lon=3 + i / 100) for i, key in enumerate("ABCD")]
    draft = with_tolerance(Draft(rows, "A", **changes), 10)
    return stations.change_station(draft, "D", target_min=5, target_max=11)


def counts(draft, key):
    station = draft.station(key)
    return station.least, station.target, station.most


@pytest.mark.parametrize("percent", [0, 5, 12, 15, 40])
def test_the_tolerance_is_read_back_and_spares_a_range_of_its_own(percent):
    changed = with_tolerance(TOWN, percent, keep=tolerance_in_use(TOWN).set_apart)
    assert tolerance_in_use(changed, likely=12) == (percent, {RAILWAY})
    assert counts(changed, RAILWAY) == (30, 32, 38)


@pytest.mark.parametrize(
    ("key", "cells", "expected"),
    [
        ("B", {"target": 15}, (13, 15, 17)),
        ("B", {"target": 19}, (17, 19, 20)),
        ("B", {"capacity": 40}, (6, 10, 14)),
        ("B", {"start": 0}, (8, 10, 12)),
        ("B", {"target_min": 14}, (14, 14, 14)),
        ("B", {"target_max": 9}, (8, 9, 9)),
        ("B", {"target_max": 99}, (8, 10, 20)),
        ("B", {"target_min": None}, (10, 10, 12)),
        ("B", {"target": 3, "target_max": 9}, (1, 3, 9)),
        ("D", {"target": 6}, (5, 6, 11)),
        ("D", {"target": 13}, (7, 13, 13)),
        ("D", {"capacity": 10}, (5, 10, 10)),
    ],
)
def test_range_and_target_follow_each_other(key, cells, expected):
    assert counts(stations.change_station(street(), key, **cells), key) == expected


def test_the_tolerance_follows_a_rule():
    banded = targets.band_targets(TOWN, 0.3, 0.7)
    assert banded.stations != TOWN.stations and not banded.problems()
    assert tolerance_in_use(banded) == (10, {RAILWAY})


def test_targets_stay_while_their_ranges_hold_the_fleet_with_those_aboard():
    fitting = street(crew=[CrewMember(underway=True, load=7)], convoy_capacity=9)
    assert stations.totals(fitting) == (47, 29, 47) and targets.match_totals(fitting) == fitting
    too_many = stations.change_station(fitting, "B", start=11)
    stations.check_editable(too_many)
    assert stations.totals(too_many).excess == 1
    assert sum(s.target for s in targets.match_totals(too_many).as_scenario().stations) == 48


def test_text_for_a_range_is_beyond_editing():
    with pytest.raises(InputError, match=r"Row 2 \(B\): target_min is 'few'"):
        stations.check_editable(stations.change_station(street(), "B", target_min="few"))


def test_bases_are_kept_renamed_or_replaced_by_the_depot():
    assert list(stations.keep_stations(TOWN, ["s01"]).index) == ["workshop", "west-yard", "s01"]
    assert stations.change_station(TOWN, "west-yard", id="yard").as_scenario().driver(3).end_at == "yard"
    assert stations.remove_station(TOWN, "west-yard").as_scenario().driver(3).start_at == "workshop"


def test_after_any_edits_matching_the_totals_gives_a_scenario():
    dice, draft = random.Random(1), TOWN.replace(crew=[*TOWN.crew[:3], CrewMember(underway=True, load=9)])
    for _ in range(150):
        key = dice.choice([s.id for s in draft.stations if s.id != draft.depot])
        field = dice.choice(["start", "target", "capacity", "target_min", "target_max", None])
        if field:
            draft = stations.change_station(draft, key, **{field: dice.choice([None, *range(30)])})
        else:
            draft = stations.remove_station(draft, key)
        stations.check_editable(draft)
        assert not dice.choice([targets.match_totals, targets.proportional_targets])(draft).problems()
