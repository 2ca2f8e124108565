"""Formats are read as their own documents define them."""

import gzip
import io
import json
import time
import zipfile

import pytest

from tests import shapes
from tests.importing.conftest import AWKWARD
from tests.planner_files import CLEAN, ROWS, read, rows_of

FOUR = ([9, 1, 6, 0], [10, 12, 8, 10])


@pytest.mark.parametrize(
    "name",
    [
        *("gzip-members", "kml-areas", "stored-zip", "free-places-name", "status-column", "other-datum"),
        *("gbfs-area-capacity", "gbfs-shared-free-docks"),
    ],
)
def test_the_four(command, name):
    result = command(name)
    assert (result.column("start"), result.column("capacity")) == FOUR
    assert name.startswith("gbfs") or not result.doubts


def test_open_docks_are_free_places(command):
    assert command("free-places-as-capacity").column("capacity") == FOUR[1]


def test_an_archive_in_an_archive():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("list.csv.gz", gzip.compress(CLEAN.encode()))
    assert rows_of(read(data.getvalue())) == ROWS


def test_a_zone_among_points_is_left_out_with_a_word(command):
    zone = "<Placemark><name>Zone</name><Polygon><coordinates>11,48 12,48 12,49</coordinates></Polygon></Placemark>"
    result = command({"a.kml": shapes.kml([*shapes.each(shapes.placemark), zone])})
    assert result.column("start") == FOUR[0] and "Left out 1 shape" in result.text


@pytest.mark.parametrize(
    ("words", "position"),
    [
        (["other-datum"], (35.7011, 139.7012)),
        (["x-is-north", "--crs", "EPSG:2180", "--axes", "swapped"], (52.2211, 21.0012)),
        ([{"a.csv": 'id,position\n1,"35.69786, 139.70443"\n2,"35.7, 139.71"'}, "--crs", "4301"], (35.7011, 139.7012)),
        ([{"a.csv": "id,X,Y\n1,5340421,4463041\n2,5341421,4463041"}, "--crs", "EPSG:31468"], (48.2, 11.5)),
    ],
)
def test_positions(command, words, position):
    first = command(*words).stations[0]
    assert (first.lat, first.lon) == pytest.approx(position, abs=1e-4 if position[0] != 48.2 else 0.01)


@pytest.mark.parametrize("name", ["EPSG:25832", "epsg 25832", "urn:ogc:def:crs:EPSG::25832", "def/crs/EPSG/0/25832"])
def test_a_code_of_five_digits_is_read_whole(name):
    assert read("id,x,y\n1,685820,5341700\n2,686820,5341700", crs=name).stations[0].lat == pytest.approx(48.2, abs=0.01)


def test_both_orders_of_a_grid_are_offered(command):
    assert "latitude 53.60, longitude 18.79, or at latitude 52.23, longitude 21.01" in command("x-is-north").text
    assert command("x-is-north", "--crs", "2180").answers == [["--axes", "as-given"], ["--axes", "swapped"]]


@pytest.mark.parametrize(("name", "first"), [("shapefile-code-page", "Вокзал"), ("shapefile-bare-cpg", "สถานี")])
def test_a_shapefile_names_its_code_page(command, name, first):
    result = command(name)
    assert result.stations[0].name == first and "not UTF-8" not in result.text


def test_a_guess_at_a_shapefiles_code_page_is_told(command):
    parts = {path.name: path.read_bytes() for path in (AWKWARD / "shapefile-code-page").iterdir()}
    parts["s.dbf"] = parts["s.dbf"][:29] + b"\x57" + parts["s.dbf"][30:]
    assert "is not UTF-8 and was read as" in command(parts).text


def test_a_valet_lifts_the_limit_only_while_on_duty(command):
    assert command("gbfs-valet-by-day/day").stations[0].capacity is None
    assert command("gbfs-valet-by-day/night", into=True).stations[0].capacity == 10
    again = command("gbfs-valet-by-day/day", into=True)
    assert (again.stations[0].capacity, again.stations[0].own.capacity, again.doubts) == (None, 10, [])


@pytest.mark.parametrize("step", [1, -1])
def test_vehicles_that_can_be_booked_are_not_those_that_stand_there(command, step):
    files = [str(path) for path in sorted((AWKWARD / "gbfs-vehicle-availability").iterdir())]
    assert command(*files[::step]).column("start") == [3, 1, 0, 0]


def test_last_nights_feed(command):
    status = json.loads((AWKWARD / "gbfs-last-night/station_status.json").read_bytes())
    status["last_updated"] = int(time.time()) - 23 * 3600
    assert "! The counts are 23 hours old" in command("gbfs-last-night/station_information.json", {"s": status}).text
