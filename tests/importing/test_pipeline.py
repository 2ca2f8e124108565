import random

import pytest

from relocation_core.cli import main
from relocation_core.editing.targets import proportional_targets
from relocation_core.formats.scenario_json import dict_from_scenario, load_scenario
from relocation_core.importing.counts import import_counts, with_invented_counts
from relocation_core.importing.first_crew import new_draft, with_workable_crew
from relocation_core.importing.new_scenario import draft_from_readings
from relocation_core.importing.template import csv_template
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.nights.night import night_from_scenario
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.solving import solve
from tests import town
from tests.planner_files import CLEAN, HEADER, ROWS, as_bytes, feed_of, import_file, read, text_of, told

NO_COUNTS = text_of([row[:5] for row in (HEADER, *ROWS)])


def test_a_plain_list_gets_a_depot_targets_and_a_crew_and_says_so():
    imported = import_file(CLEAN.encode(), "Friday.csv")
    scenario = imported.draft.as_scenario()
    depot = scenario.station("depot")
    assert (scenario.name, scenario.depot, depot.capacity, depot.lat) == ("Friday", "depot", 0, 45.7789)
    assert [station.target for station in scenario.stations] == [0, 5, 4, 6, 3]
    assert all(words in told(imported) for words in ("names no depot", "proportional", "Chose 1 driver"))


def test_the_template_is_a_scenario_and_its_targets_are_taken_as_given():
    assert import_file(csv_template(), "t.csv").draft.as_scenario().cars_to_move == 5
    too_many = csv_template().replace(b"12,1,6", b"12,1,9")
    assert import_file(too_many, "t.csv", fit_targets=False).draft.station("B").target == 9
    assert not import_file(too_many, "t.csv").draft.problems()


def test_the_screens_and_the_command_share_their_defaults(tmp_path):
    (tmp_path / "night.csv").write_bytes(CLEAN.encode())
    assert main(["import", str(tmp_path / "night.csv"), "--out", str(tmp_path / "night.json")]) == 0
    written, drawn = load_scenario(tmp_path / "night.json"), new_draft("")
    assert import_file(CLEAN.encode(), "night.csv").draft.as_scenario() == written
    assert (drawn.horizon, drawn.stop_time) == (written.horizon, written.stop_time) == (360, 3)


def test_on_screen_a_list_without_counts_keeps_its_targets():
    draft = import_file(b"id,lat,lon,capacity,target\nA,45.77,3.08,9,4\nB,45.78,3.09,9,2", "list.csv").draft
    assert [station.target for station in draft.stations] == [0, 4, 2]


def test_a_scenario_file_opens_for_mending_only_if_the_screens_can_mend_it():
    data = dict_from_scenario(town.draft())
    data["stations"][1]["target"] = 9
    assert len(import_file(as_bytes(data), "night.json").draft.problems()) == 2
    data["stations"][2]["name"] = ["B"]
    with pytest.raises(InputError) as raised:
        import_file(as_bytes(data), "night.json")
    assert len(raised.value.problems) == 3


@pytest.mark.parametrize(("scale", "length", "unit"), [(1, 5, ""), (100_000, 650, "km")])
def test_plane_positions_give_distances(scale, length, unit):
    travel = import_file(
        f"id,x,y,cars\ndepot,0,0,0\nA,{3 * scale},{4 * scale},2\nB,0,{4 * scale},0".encode(), "p"
    ).draft.travel
    assert (travel.distances[0, 1], travel.unit) == (length, unit)


def test_districts_are_chosen_in_any_spelling():
    districts = ["Côte", "cote", "Plaine", ""]
    reading = read(text_of([[*HEADER, "Quartier"], *([*row, d] for row, d in zip(ROWS, districts, strict=True))]))
    assert list(draft_from_readings([reading], districts=["COTE"]).draft.index) == ["depot", "001", "002"]
    with pytest.raises(InputError, match="Choose from: Côte, Plaine"):
        draft_from_readings([reading], districts=["Mont"])


def test_a_second_table_adds_the_counts():
    imported = draft_from_readings([read("id,cars\n1,3\n2,0\n10,5\nZ,1"), read(NO_COUNTS)])
    assert {s.id: s.start for s in imported.draft.stations} == {"depot": 0, "001": 3, "002": 0, "010": 5}
    assert "no count in file1: Brücke Süd" in told(imported)


def test_a_list_without_counts_asks_for_them_and_can_be_tried():
    imported = import_file(NO_COUNTS.encode(), "list.csv")
    assert "has no counts" in told(imported)
    tried = with_invented_counts(imported.night).scenario
    assert tried.cars_to_move > 0
    assert tried.name == "list (invented counts)"


def test_new_counts_keep_everything_else():
    before = import_file(CLEAN.encode(), "night.csv").draft.replace(drivers=7, depot="002")
    status = feed_of([[*row[:5], cars] for row, cars in zip(ROWS, (0, 8, 10, 0), strict=True)])[1]
    after = import_counts(night_from_scenario(before), [read(status, counts_only=True)]).draft
    assert [(s.start, s.target) for s in after.stations] == [(0, 0), (0, 5), (8, 4), (10, 6), (0, 3)]
    assert after.replace(stations=before.stations) == before


def test_new_counts_report_what_does_not_fit():
    before = import_file(CLEAN.encode(), "night.csv").draft
    imported = import_counts(
        night_from_scenario(before), [read("Station;Voitures\nGare Sud;11\nElsewhere;2", counts_only=True)]
    )
    assert imported.draft.as_scenario().station("001").start == 11
    for words in ("id only in file1: Elsewhere", "old one stays (3)", "Over-full", "changed by 3"):
        assert words in told(imported)
    with pytest.raises(InputError, match="none of its ids"):
        import_counts(night_from_scenario(before), [read("id,cars\nZ,1", counts_only=True)])


@pytest.mark.parametrize("km", [20, 150])
def test_the_chosen_crew_can_do_the_job(km):
    dice = random.Random(km)
    stations = [
        Station(str(i), 8, dice.randint(0, 8), **town.at(dice.random() * km, dice.random() * km)) for i in range(25)
    ]
    scenario = with_workable_crew(proportional_targets(Draft(stations, "0", stop_time=3))).as_scenario()
    assert scenario.drivers < 15
    assert solve(scenario, SolveOptions(method="reopt", time_limit=1, workers=1)).is_complete
