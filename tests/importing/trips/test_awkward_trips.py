"""Trip files that are easily misread, each through the command."""

from pathlib import Path

import pytest

from relocation_core.cli import main
from relocation_core.formats.scenario_json import load_scenario

FIXTURES = Path(__file__).parent / "fixtures"
USUAL = "stations.csv --trips trips.csv"
SPREAD = f"{USUAL} --fleet 16 --convoy 1 --horizon 60"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder of fixtures. Gives the scenario or None, the doubts, and all that was printed."""

    def run(folder, words=USUAL):
        monkeypatch.chdir(FIXTURES / folder)
        out = str(tmp_path / "night.json")
        status = main(["import", *(out if word == "NIGHT" else word for word in words.split()), "--out", out])
        said = "".join(capsys.readouterr())
        doubts = "\n".join(line for line in said.splitlines() if line.startswith("!"))
        return None if status else load_scenario(out), doubts, said

    return run


def weekdays(scenario):
    return {key: kinds["weekdays"] for key, kinds in scenario.demand.stations.items()}


def rentals(scenario):
    return sum(sum(usage.rentals) for usage in weekdays(scenario).values())


def busiest_hour(scenario, what):
    return max(range(24), key=lambda hour: sum(getattr(each, what)[hour] for each in weekdays(scenario).values()))


def test_a_reused_id_gives_its_station_no_trips(run):
    night, doubts, said = run("reused-id")
    assert "4" not in weekdays(night)
    assert "20 trip ends at stations that are not in the list: 4 Old Gasworks" in doubts
    assert "Dune Park: id 4 is Old Gasworks" in said


def test_weeks_of_closure_do_not_thin_the_rates(run):
    night, doubts, said = run("shut-for-weeks")
    assert {key: usage.days for key, usage in weekdays(night).items()} == {"1": 10, "2": 10, "3": 30, "4": 30}
    assert sum(weekdays(night)["1"].rentals) == 60
    assert "Alder Quay: no trip from 13 May 2024 to 7 June 2024" in said and not doubts


def test_a_closure_that_lasts_to_the_end_is_a_doubt(run, tmp_path):
    lines = (FIXTURES / "shut-for-weeks" / "trips.csv").read_text().splitlines()
    (tmp_path / "cut.csv").write_text("\n".join(lines[:1] + [line for line in lines[1:] if line < "2024-06-08"]))
    night, doubts, _ = run("shut-for-weeks", f"stations.csv --trips {tmp_path / 'cut.csv'}")
    assert (weekdays(night)["1"].days, sum(weekdays(night)["1"].rentals)) == (5, 30)
    assert "Alder Quay: no trip from 13 May 2024 on" in doubts


@pytest.mark.parametrize(
    ("folder", "words", "count", "note"),
    [
        ("trip-id-shared", USUAL, 60, "Read 60 trips"),
        ("false-starts", USUAL, 30, "20 false starts"),
        ("trips-json-lines", "stations.csv --trips trips.json", 20, "Read 20 trips"),
    ],
)
def test_each_real_trip_counts_once(run, folder, words, count, note):
    night, doubts, said = run(folder, words)
    assert (rentals(night), doubts) == (count, "")
    assert note in said


def test_trips_with_no_positions_are_no_station_list(run):
    assert "this is a file of trips" in run("trips-json-lines", "trips.json")[2]


@pytest.mark.parametrize("words", ["trips.csv --trips trips.csv", "trips.csv", ". --fleet 16"])
def test_trips_with_positions_need_no_list(run, words):
    night, doubts, _ = run("trips-only", words)
    assert [s.name for s in night.stations[1:]] == ["Alder Quay", "Birch Market", "Cedar Gate", "Dune Park"]
    assert (night.station("3").lat, night.station("3").lon, rentals(night)) == (48.1952, 11.5261, 60)
    assert "neither their capacities nor tonight's counts" in doubts


@pytest.mark.parametrize(
    ("first", "crew"),
    [
        (SPREAD, (5, 60)),
        ("stations.csv --fleet 16 --convoy 1 --horizon 60", (4, 60)),
        (f"{SPREAD} --drivers 2", (2, 60)),
        (f"{USUAL} --fleet 16", (1, 360)),
    ],
)
def test_the_crew_is_chosen_again_at_the_first_real_counts_unless_it_is_the_planners(run, first, crew):
    run("fleet-crew", first)
    night = run("fleet-crew", "counts.csv --into NIGHT")[0]
    assert (night.drivers, night.horizon) == crew


def test_later_counts_leave_the_crew_alone(run):
    run("fleet-crew", SPREAD)
    assert "Chose" in run("fleet-crew", "counts.csv --into NIGHT")[2]
    assert "Chose" not in run("fleet-crew", "counts.csv --into NIGHT")[2]


def test_a_foreign_offset_asks_for_the_zone(run):
    night, _, said = run("trips-foreign-offset")
    assert night is None and "UTC-07:00" in said and "--time-zone Europe/Paris" in said
    assert busiest_hour(run("trips-foreign-offset", f"{USUAL} --time-zone Europe/Paris")[0], "rentals") == 8
    assert busiest_hour(run("trips-foreign-offset", f"{USUAL} --time-zone as-written")[0], "rentals") == 23


def test_a_duration_may_begin_with_days(run):
    assert busiest_hour(run("trips-days-duration")[0], "returns") == 10
