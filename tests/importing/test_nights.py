"""No run of nights wears away the planner's own capacities, targets and ranges."""

import random
from pathlib import Path

import pytest

from relocation_core.cli import main
from relocation_core.diagnosis.fixes import changed
from relocation_core.editing import targets
from relocation_core.editing.ranges import with_tolerance
from relocation_core.editing.stations import change_station
from relocation_core.formats.scenario_json import dict_from_scenario, draft_from_dict, load_scenario
from relocation_core.importing.counts import with_invented_counts
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import import_readings, import_sources, open_files
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.reading.stations import read_stations
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.nights import edits
from relocation_core.nights.night import night_from_scenario
from relocation_core.nights.wording import own_notes, tonight_note
from relocation_core.storage.store import Store
from tests.desks import desk_of

AWKWARD = Path(__file__).parents[1] / "awkward"


@pytest.fixture
def run(tmp_path):
    def run(file, *flags, into=True):
        out = str(tmp_path / "night.json")
        status = main(["import", str(AWKWARD / file), *flags, *(["--into", out] if into else []), "--out", out])
        return status, load_scenario(out)

    return run


def column(draft, key):
    return [getattr(station, key) for station in draft.stations[1:]]


def own_values(draft):
    return [(s.own.capacity, s.own.least, s.own.target, s.own.most) for s in draft.stations[1:]]


def town(*rows):
    stations = [Station(f"s{i}", *row, lat=45 + i / 100, lon=5) for i, row in enumerate(rows)]
    return Draft((Station("depot", 0, lat=45, lon=5.01), *stations), "depot")


def night(draft, *rows):
    """Rows of vehicles and free places. None is a station that is out of service."""
    lines = [f"s{i},{row[0]},{row[1]},yes" if row else f"s{i},0,0,no" for i, row in enumerate(rows)]
    [table] = open_files([Upload("counts.csv", "\n".join(["id,cars,free,open", *lines]).encode())], {}).tables
    options = ImportOptions(answers={"zeros": "use"})
    return import_readings([read_stations(table, counts_only=True)], options, into=night_from_scenario(draft)).draft


@pytest.fixture
def poor_night():
    draft = night(town((10, 6, 2), (10, 6, 8), (10, 0, 2)), (4, 6), (0, 3), (1, 9))
    assert (column(draft, "capacity"), column(draft, "target")) == ([10, 3, 10], [2, 1, 2])
    return draft


def test_a_closed_feed_is_questioned_and_leaves_no_trace(run, capsys):
    _, first = run("zero-at-night/stations.csv", into=False)
    assert column(first, "target") == [0, 12, 0, 4]
    status, kept = run("zero-at-night/status_closed.json")
    assert (status != 0, kept) == (True, first)
    assert "--zeros use" in capsys.readouterr().err
    assert run("zero-at-night/status_closed.json", "--zeros", "skip") == (0, first)
    assert column(run("zero-at-night/status_closed.json", "--zeros", "use")[1], "target") == [0, 0, 0, 0]
    assert run("zero-at-night/status_open.json") == (0, first)


@pytest.mark.parametrize("second", ["night-2", "night-2/station_status.json"])
def test_repaired_docks_come_back(run, second):
    assert column(run("gbfs-repaired/night-1", into=False)[1], "capacity") == [5, 20, 20, 20]
    _, scenario = run(f"gbfs-repaired/{second}")
    assert column(scenario, "capacity") == [20, 2, 20, 20]
    assert own_values(scenario) == [(20, 12, 12, 12)] * 4


def test_given_targets_are_kept_unscaled():
    file = Upload("a.csv", b"id,lat,lon,capacity,cars,target\ns0,45,5,10,4,2\ns1,45.01,5,10,1,8")
    draft = import_sources(open_files([file], {}), ImportOptions()).draft
    assert column(draft, "target") == [1, 4]
    assert column(night(draft, (5, 5), (5, 5)), "target") == [2, 8]


def typed(draft, key, **cells):
    return edits.with_cells(night_from_scenario(draft), {key: cells})


def test_an_edit_becomes_the_planners_own_and_leaves_the_rest(poor_night):
    def own(night):
        return own_values(night.draft)[1]

    def on_both(change):
        return edits.on_both(night_from_scenario(poor_night), change)

    assert own_values(typed(poor_night, "s1", name="Quay", start=1).draft) == own_values(poor_night)
    assert own(typed(poor_night, "s1", target=3)) == (10, 3, 3, 3)
    assert own(typed(poor_night, "s1", capacity=9)) == (9, 8, 8, 8)
    assert own(typed(poor_night, "s1", target_min=0)) == (10, 0, 8, 8)
    assert own(on_both(lambda draft: with_tolerance(draft, 10))) == (10, 7, 8, 9)
    assert own(on_both(lambda draft: changed(draft, "tolerance", 10))) == (10, 7, 8, 9)
    assert own(on_both(lambda draft: targets.with_pins(draft, {"s1": 2}))) == (10, 2, 2, 2)
    assert own(edits.with_tonights_targets(night_from_scenario(poor_night))) == (10, 1, 1, 1)
    assert own_values(edits.with_matching_totals(typed(poor_night, "s0", start=2)).draft) == own_values(poor_night)


def test_a_target_is_pinned_as_it_reads(poor_night):
    for pinned in (
        typed(poor_night, "s1", pinned=True),
        edits.with_pinned(night_from_scenario(poor_night), {"s1": None}),
    ):
        assert column(night(pinned.draft, (4, 6), (4, 6), (4, 6)), "target")[1] == 1


def test_a_rule_becomes_the_planners_own_as_if_all_docks_worked(poor_night):
    draft = edits.with_targets(typed(poor_night, "s0", start=8), targets.Rule()).draft
    assert (column(draft, "target"), own_values(draft)) == ([4, 1, 4], [(10, 3, 3, 3)] * 3)


def test_invented_counts_leave_the_planners_targets(poor_night):
    closed = night(poor_night, (0, 10), (0, 10), (0, 10))
    assert own_values(with_invented_counts(night_from_scenario(closed)).draft) == own_values(poor_night)


def test_what_differs_tonight_is_told(poor_night):
    assert "the target of 1 station and the capacity of 1 station" in tonight_note(night_from_scenario(poor_night))
    assert own_notes(night_from_scenario(poor_night)) == {"s1": "capacity 10, target 8"}
    assert tonight_note(night_from_scenario(night(poor_night, (4, 6), (4, 6), (4, 6)))) == ""


def test_own_values_are_stored_and_bear_on_no_plan(poor_night, tmp_path):
    bare = poor_night.replace(stations=[s.with_own(s) for s in poor_night.stations])
    assert (poor_night.as_scenario().fingerprint, poor_night.format_version) == (bare.as_scenario().fingerprint, 1)
    assert "own_" not in str(dict_from_scenario(bare))
    key = desk_of(poor_night, store=Store(tmp_path)).id
    assert Store(tmp_path).nights.load(key).draft == poor_night


@pytest.mark.parametrize("seed", range(12))
def test_a_night_does_not_depend_on_those_before(seed):
    dice = random.Random(seed)
    sizes = [dice.randint(2, 30) for _ in range(dice.randint(3, 8))]
    wanted = [dice.randint(1, size) for size in sizes]
    first = with_tolerance(town(*zip(sizes, wanted, wanted, strict=True)), dice.choice([0, 0, 10, 25]))
    first = change_station(first, "s0", target_min=dice.randint(0, wanted[0]))
    first = change_station(first, "s1", pinned=dice.random() < 0.5)

    def random_rows():
        fill = dice.choice([0, 0.3, 1, 1.3])
        counts = [dice.randint(0, round(size * fill)) for size in sizes]
        free = [max(0, size - count) for size, count in zip(sizes, counts, strict=True)]
        return [(count, dice.choice([most, dice.randint(0, most)])) for count, most in zip(counts, free, strict=True)]

    draft, compared = first, 0
    for _ in range(8):
        rows = random_rows()
        is_whole = dice.random() < 0.7
        rows[-1] = rows[-1] if is_whole else None
        try:
            draft = draft_from_dict(dict_from_scenario(night(draft, *rows).as_scenario()))
        except InputError as error:
            assert "pin" in str(error)
            continue
        assert own_values(draft) == own_values(first)
        if is_whole:
            assert draft == night(first, *rows)
            compared += 1
    assert compared
    assert night(draft, *((count, size - count) for count, size in zip(wanted, sizes, strict=True))) == first
