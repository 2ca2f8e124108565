"""Stations are found wherever a file keeps them."""

from pathlib import Path

import pytest

from relocation_core.cli import main
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.importing.counts import import_counts
from relocation_core.importing.findings import Unclear
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import import_readings
from relocation_core.importing.reading.sources import read_sources
from relocation_core.model.errors import InputError
from relocation_core.nights.night import night_from_scenario
from tests import shapes
from tests.planner_files import read, rows_of, text_of, told, uploads_of
from tests.shapes import FOUR, each, plain

AWKWARD = Path(__file__).parents[2] / "awkward"
HEADER = ["id", "name", "lat", "lon", "capacity", "bikes"]


def awkward(name, **choices):
    return read((AWKWARD / name).read_bytes(), **choices)


def counts(reading):
    return [(station.name[:5], station.start) for station in reading.stations]


@pytest.mark.parametrize("name", [*shapes.JSON, *shapes.OTHER])
def test_each_shape_gives_the_same_stations(name):
    assert rows_of(read((shapes.JSON | shapes.OTHER)[name])) == FOUR


@pytest.mark.parametrize(
    "name",
    [
        "nested-json/live.json",
        "key-value-json/points.json",
        "snapshot-log/log.csv",
        "quoted-rows/stations.csv",
        "shapefile/stations.zip",
        "web-mercator/stations.geojson",
    ],
)
def test_awkward_files_give_the_four(name):
    for found, right in zip(rows_of(awkward(name)), FOUR, strict=True):
        assert found[2:] == pytest.approx(right[2:], abs=1e-6)


def test_a_portal_gives_its_open_stations():
    assert counts(awkward("portal-json/records.json")) == [("Alder", 9), ("Birch", 1), ("Dune ", 0)]


def test_cities_become_districts_and_loose_bikes_are_reported():
    reading = read(shapes.JSON["nextbike"])
    assert [station.district for station in reading.stations] == ["East", "East", "East", "West"]
    assert "Skipped 1, a bike outside any station" in told(reading)


def test_several_likely_lists_are_asked_about():
    uploads = uploads_of({"docks": each(plain), "garages": each(plain)[:2]})
    with pytest.raises(Unclear) as unclear:
        read_sources(uploads)
    assert list(unclear.value.question.options) == ["docks", "garages"]
    assert len(read_sources(uploads, sheet="garages").tables[0].rows) == 2


def test_one_page_of_a_portal_is_not_taken_for_the_whole():
    assert "only 4 of 90 entries" in told(read({"total_count": 90, "results": each(plain)}))


def test_a_shapefile_in_an_old_code_page():
    assert rows_of(read(shapes.zipped(shapes.shapefile_parts("cp1252") | {"gis/docks.cpg": "1252"}))) == FOUR


def test_projected_numbers_are_asked_about_and_a_flag_answers(tmp_path, capsys):
    out = str(tmp_path / "night.json")
    command = ["import", str(AWKWARD / "web-mercator/stations.csv"), "--out", out]
    assert main(command) == 2
    assert "--crs EPSG:3857" in capsys.readouterr().err
    assert main([*command, "--crs", "EPSG:3857"]) == 0
    assert [s.lat for s in load_scenario(out).stations if s.id != "depot"] == pytest.approx([row[2] for row in FOUR])
    assert awkward("web-mercator/stations.csv", crs="plane").stations[0].x == 1280307.73
    with pytest.raises(Unclear, match="no coordinate system"):
        awkward("web-mercator/stations.csv", crs="+proj=merc")


def test_a_row_for_each_vehicle():
    three = [("Alder", 9), ("Birch", 1), ("Cedar", 6)]
    assert counts(awkward("fleet-list/cars.csv")) == three
    rows = [[f"{row[0]}{n}", *row[:4], 40 + n, "ok"] for row in FOUR for n in range(row[5])]
    rows += [["77", "", "", 48.2, 11.5, 3, "ok"], ["78", *FOUR[0][:4], 3, "maintenance"]]
    header = ["vehicle_id", "station_id", "station_name", "lat", "lon", "fuel", "status"]
    reading = read(text_of([header, *rows]))
    assert (counts(reading), [s.id for s in reading.stations]) == (three, ["1", "2", "3"])
    assert "Left out 2" in told(reading)


def test_a_station_that_tonights_list_of_vehicles_does_not_name_is_empty():
    draft = import_readings([read(each(plain))], ImportOptions()).draft
    tonight = read("plate,station_id\nZZ-1,2\nZZ-2,2\nZZ-3,4\n", counts_only=True)
    assert [
        s.start for s in import_counts(night_from_scenario(draft), [tonight]).draft.stations if s.id != "depot"
    ] == [0, 2, 0, 1]


def test_the_numbers_of_bikes_are_no_counts():
    def fleet(first):
        rows = [row[1:4] for row in FOUR for _ in range(row[5])]
        return text_of([["bike_number", "station", "lat", "lon"], *([n, *row] for n, row in enumerate(rows, first))])

    assert counts(read(fleet(70001))) == [("Alder", 9), ("Birch", 1), ("Cedar", 6)]
    with pytest.raises(Unclear, match="What does a row stand for"):
        read(fleet(1))


def test_trips_are_no_log():
    rows = [[f"2024-05-01 0{n}:00", "AB"[n % 2], "CDE"[n % 3], n % 5] for n in range(9)]
    assert "latest" not in told(read(text_of([["Date", "Station", "End Station", "Bike"], *rows])))


def test_repeated_stations_with_no_word_of_vehicles_are_asked_about():
    text = text_of([["id", "name", "lat", "lon"], *([f"{r[0]}-{n}", *r[1:4]] for r in FOUR for n in range(r[5]))])
    with pytest.raises(Unclear, match="What does a row stand for"):
        read(text)
    assert counts(read(text, rows="vehicles")) == [("Alder", 9), ("Birch", 1), ("Cedar", 6)]
    assert len(read(text, rows="stations").stations) == 16


@pytest.mark.parametrize(
    ("late", "early"),
    [
        ("2024-05-01T23:00:00Z", "2024-05-02T00:30:00+02:00"),
        ("01/05/2024 08:00", "30/04/2024 23:00"),
        ("5/1/2024 1:00 PM", "5/1/2024 9:00 AM"),
        (1714600000, 1714500000),
    ],
)
def test_a_log_gives_the_latest_counts_in_any_order(late, early):
    old = [[early, *row[:5], 4] for row in FOUR]
    rows = [*old * 3, *([late, *row] for row in FOUR), *old]
    reading = read(text_of([["time", *HEADER], *rows]))
    assert rows_of(reading) == FOUR
    assert "latest" in told(reading)


def test_every_row_quoted_whole():
    assert rows_of(read("".join(f'"{line}";;\n' for line in text_of([HEADER, *FOUR]).splitlines()))) == FOUR


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<a>" * 60 + "</a>" * 60, "nesting"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ("<a>\n<b></a>", "line 2: not valid XML"),
        (shapes.zipped({"a.shp": shapes.shapefile_parts()["gis/docks.shp"]}), ".dbf file is missing"),
    ],
    ids=range(4),
)
def test_refusals_name_their_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
