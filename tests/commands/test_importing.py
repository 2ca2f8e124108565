import pytest

from relocation_core.cli import main
from relocation_core.formats.scenario_json import load_scenario
from tests import town
from tests.planner_files import CLEAN, HEADER, ROWS, as_bytes, feed_of, text_of
from tests.trip_files import commutes, csv_of


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Write `files`, run the command, and give its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(words, **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(as_bytes(content))
        status = main(["import", *words.split(), "--out", "night.json"])
        return status, "".join(capsys.readouterr())

    return run


def targets():
    return [station.target for station in load_scenario("night.json").stations[1:]]


def test_a_feed_becomes_a_scenario(run):
    information, status = feed_of(ROWS)
    code, said = run("b a --targets proportional", a=information, b=status)
    assert (code, said.splitlines()[0]) == (0, "4 stations with 18 cars, of which 6 must move.")
    assert "names no depot" in said
    assert "1 driver (k), convoys of 5 (L)" in said
    assert targets() == [5, 4, 6, 3]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--band 25-75", [7, 3, 4, 4]),
        ("--snapshot b", [1, 2, 12, 3]),
        ("--snapshot c", [2, 7, 3, 6]),
        ("--pin 001=9 --pin A4", [9, 1, 2, 6]),
        ("--target-column capacity --capacity-column none", [5, 4, 6, 3]),
    ],
)
def test_target_rules(run, flags, expected):
    assert (
        run(f"a {flags}", a=CLEAN, b="id,cars\n001,1\n002,2\n010,12\nA4,3", c="id,cars,target\n001,0,2\n002,0,7")[0]
        == 0
    )
    assert targets() == expected


def test_the_nightly_routine_keeps_the_settings(run):
    run("a --drivers 4 --convoy 2 --horizon 200 --depot 002 --traffic 1.25", a=CLEAN)
    before = load_scenario("night.json")
    assert (before.drivers, before.convoy_capacity, before.horizon, before.travel.speed_kmh) == (4, 2, 200, 20)
    assert run("b --into night.json", b="id,cars\n001,1\n002,8")[0] == 0
    after = load_scenario("night.json")
    assert [(s.start, s.target) for s in after.stations] == [(1, 5), (8, 4), (3, 6), (6, 3)]
    assert after.replace(stations=before.stations) == before


def test_a_list_without_counts_loads_and_gets_targets_with_them(run):
    code, said = run("a", a=text_of([row[:5] for row in (HEADER, *ROWS)]))
    assert (code, "no counts" in said, "--into" in said) == (0, True, True)
    run("b --into night.json", b=CLEAN)
    assert targets() == [5, 4, 6, 3]


def test_roads_name_the_stations_that_they_miss(run, tmp_path):
    rows = [[s.id, s.id, s.lat, s.lon, s.capacity, s.start] for s in town.draft().stations]
    code, said = run(f"a --roads {town.pbf(tmp_path).name} --traffic 2", a=text_of([HEADER, *rows]))
    assert (code, "estimates (1): Far" in said) == (0, True)
    assert load_scenario("night.json").travel.durations[1, 0] == pytest.approx(9, abs=0.05)


def test_own_matrices_need_no_coordinates(run):
    assert run("a --distances m", a="id,cars\nA,2\nB,0", m=",A,B\nA,0,4\nB,5,0")[0] == 0
    assert load_scenario("night.json").travel.distances[1, 0] == 5


@pytest.mark.parametrize(
    ("words", "content", "cause"),
    [
        ("missing", "", "cannot be read"),
        ("a", text_of(ROWS), "--start-column 'Column 6'"),
        ("a", feed_of(ROWS)[1], "station_information.json"),
        ("a --targets column", CLEAN, "no column of targets"),
        ("a --into a", CLEAN, "not a scenario file"),
        ("a --drivers 0", CLEAN, "Drivers (k) is 0"),
        ("a --band 80-20", CLEAN, "the lower one first"),
        ("a --roads a", CLEAN, "not an OpenStreetMap extract"),
        ("a --speed 0", CLEAN, "speed_kmh is 0"),
    ],
)
def test_bad_input_gives_status_2_and_no_file(run, tmp_path, words, content, cause):
    code, said = run(words, a=content)
    assert (code, cause in said) == (2, True), said
    assert not (tmp_path / "night.json").exists()


def test_only_the_new_flags_make_an_operators_night(run):
    assert "add --vehicles cars" in run("a", a=CLEAN)[1]
    assert load_scenario("night.json").format_version == 1
    said = run("a --vehicles bikes --handling-time 0.5 --tolerance 20")[1]
    night = load_scenario("night.json")
    assert (night.vehicles, night.handling_time, night.convoy_capacity, night.rates.per_hour) == ("bikes", 0.5, 20, 20)
    assert (night.station("001").least, night.station("001").most) == (3, 7)
    assert "Assumed for bikes: 0.5 min" in said


def test_a_crew_file_needs_stations_or_a_scenario(run):
    assert "no stations" in run("crew", crew="Driver,Convoy\nSmall,2\nLarge,9")[1]
    run("a", a=CLEAN)
    assert run("crew --into night.json")[0] == 0
    assert [driver.convoy_capacity for driver in load_scenario("night.json").on_duty] == [2, 9]


def test_targets_from_trips_for_a_new_list_and_then_for_new_counts(run):
    code, said = run("a --targets history --trips t --hours 6-22", a=CLEAN, t=csv_of(trips=commutes()))
    night = load_scenario("night.json")
    assert (code, night.demand.days, night.demand.hours) == (0, "weekdays", (6, 22))
    assert targets()[0] > 6 > 2 > targets()[1]
    assert all(words in said for words in ("Read 120 trips", "Forecast for a weekday", "Back-test", "Musée"))
    assert run("b --into night.json --days weekend", b="id,cars\n001,2\n002,5\n")[0] == 0
    night = load_scenario("night.json")
    assert (night.demand.days, night.demand.hours, sum(targets())) == ("weekend", (6, 22), 16)
    assert targets()[0] > targets()[1]


def test_trips_for_a_scenario_file_may_leave_its_targets(run):
    run("a", a=CLEAN)
    assert run("night.json --trips t --targets column", t=csv_of(trips=commutes()))[0] == 0
    assert targets() == [5, 4, 6, 3]
    assert run("night.json --targets history")[0] == 0
    assert targets()[0] > 6


def test_a_list_with_no_counts_takes_a_fleet_or_waits_for_counts(run):
    bare, trips = text_of([row[:5] for row in (HEADER, *ROWS)]), csv_of(trips=commutes())
    code, said = run("a --trips t --fleet 18", a=bare, t=trips)
    wanted = targets()
    assert (code, sum(wanted), wanted[0] > 6) == (0, 18, True)
    assert "18 cars were spread" in said
    assert "start at 0" not in said
    assert "--fleet N" in run("a --trips t")[1]
    assert run("b --into night.json", b=CLEAN)[0] == 0
    assert targets() == wanted


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("a --targets history", "Give them with --trips"),
        ("a --fleet 9", "Leave out --fleet"),
        ("a --trips gone", "gone: cannot be read"),
        ("a --trips t", "--date-order month-first"),
        ("a t", "t: this is a file of trips"),
    ],
)
def test_what_trips_lack_is_named(run, words, expected):
    code, said = run(words, a=CLEAN, t="from,to,start,end\n001,002,1/5/24 8:00,1/5/24 8:20\n")
    assert (code, expected in said) == (2, True)


def test_the_bike_sample_needs_no_files(run):
    code, said = run("bike-town --trips bike-town")
    assert (code, "invented" in said, load_scenario("night.json").demand.sets_targets) == (0, True, True)
