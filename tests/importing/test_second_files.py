"""What a later file, or one more column, may and may not change."""

import json

import pytest

from relocation_core.formats.scenario_json import load_scenario
from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.model.driver import Breaks
from tests.importing.test_review import town
from tests.planner_files import text_of

LIST = {"a.csv": text_of(town(20))}


@pytest.mark.parametrize("name", ["terminalName", "short_name"])
def test_a_column_called_name_may_hold_the_ids(command, name):
    command({"a.csv": text_of([town(0)[0], *([f"{row[0]}00", *row[1:]] for row in town(9)[1:])])})
    counts = [["station_id", name, "bikes"], *([f"f{n}-c", f"{n}00", n] for n in range(9, 0, -1))]
    outcome = command({"b.csv": text_of(counts)}, into=True)
    assert (outcome.column("start"), outcome.doubts) == (list(range(1, 10)), [])


@pytest.mark.parametrize(("name", "earlier", "later"), [("minutes ago", 60, 5), ("time", "23:50", "00:20")])
def test_a_log_whose_times_do_not_give_its_order_is_asked_about(command, name, earlier, later):
    command(LIST)
    rows = [[n, time, count] for time, count in ((earlier, 1), (later, 2)) for n in range(1, 21)]
    assert ["--rows", "last"] in command({"b.csv": text_of([["id", name, "cars"], *rows])}, into=True).answers


def test_a_few_stations_that_were_counted_twice_are_asked_about(command):
    command(LIST)
    file = {"b.csv": text_of([["id", "cars"], *([n, 1] for n in range(1, 21)), [1, 4], [2, 4], [3, 4]])}
    assert ["--rows", "last"] in command(file, into=True).answers
    assert command(file, "--rows", "last", into=True).column("start")[:4] == [4, 4, 4, 1]


def test_stations_as_json_lines(command):
    header, *rows = town(3)
    lines = "\r\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows)
    assert command({"a.jsonl": lines}).column("start") == [1, 2, 3]


def test_the_year_of_opening_is_no_time_of_day(command):
    outcome = command({"a.csv": text_of(town(3, **{"Open since": lambda n: 2015 + n}))})
    assert (outcome.column("closed_hours"), outcome.doubts) == (["", "", ""], [])


def test_opening_hours_that_lack_their_pm_are_doubted(command):
    assert "Add pm" in command({"a.csv": text_of(town(3, **{"service hours": lambda n: "9-5"}))}).doubts[0]


def test_a_table_of_hours_opens_a_station_again(command):
    command({"a.csv": text_of(town(3, **{"closed hours": lambda n: "23:00-06:00"}))})
    hours = [["id", "opening hours"], [1, "24 hours a day"], [2, "ask the porter"], [3, ""]]
    assert command({"b.csv": text_of(hours)}, into=True).column("closed_hours") == ["", *["23:00–06:00"] * 2]


@pytest.mark.parametrize(("flags", "drivers"), [(["--drivers", "7"], 7), ([], 1)])
def test_the_first_counts_keep_the_terms_that_were_given(command, tmp_path, flags, drivers):
    command({"a.csv": text_of([row[:5] for row in town(20)])}, "--horizon", "300", *flags)
    command(LIST, into=True)
    night = load_scenario(tmp_path / "night.json")
    assert (night.drivers, night.horizon) == (drivers, 300)


def test_a_first_crew_has_time_for_its_breaks(command, tmp_path):
    command(LIST)
    draft = load_scenario(tmp_path / "night.json").as_draft()
    plain, resting = (with_workable_crew(draft.replace(breaks=each), horizon=30) for each in (None, Breaks(10, 10)))
    assert resting.drivers > plain.drivers


def test_trips_are_matched_by_the_ids_that_fit(command):
    header = ["start_station_id", "start_station_code", "end_station_id", "end_station_code", "start", "end"]
    rows = [[n + 8, n, n + 9, n + 1, f"2024-05-06 08:{n:02}", "2024-05-06 09:00"] for n in range(1, 20)]
    outcome = command(LIST, "--trips", {"t.csv": text_of([header, *rows])})
    assert "origin = start_station_code; destination = end_station_code" in outcome.text
    assert not outcome.doubts
