"""Exports of a night with a crew, handling, ranges and rates."""

import csv
import io
import json
from xml.etree import ElementTree as Xml

import pytest
from openpyxl import load_workbook

from relocation_core.exports.checked import checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.exports.kinds import FORMATS, export, file_name
from relocation_core.model.driver import CrewMember
from relocation_core.model.plan import Plan
from relocation_core.model.station import Station
from tests.nights import TRICKY_NAMES, bike_relay, relay_night, timed
from tests.scenarios import line


def sentences(sheet):
    return [step.sentence for step in sheet.steps]


def table(rows):
    header, *rest = rows
    return [dict(zip(header, row, strict=True)) for row in rest]


def test_a_sheet_says_when_work_begins_and_when_to_leave():
    first, second = driver_sheets(checked_plan(*bike_relay()))
    assert sentences(first) == [
        "22:00 Abbey: take 2 bikes, leave at 22:02 with 3",
        "22:06 Harbour: drop 3 bikes, leave at 22:09 with no bikes",
        "22:13 Bridge: finish",
    ]
    assert sentences(second) == [
        "22:02 Garage: set out with no bikes",
        "22:04 Harbour: wait until 22:09 for Ola, who unloads 3 bikes here",
        "22:09 Harbour: take 2 bikes, leave at 22:11 with 2",
        "22:15 Bridge: drop 2 bikes, leave at 22:17 with no bikes",
        "22:21 Garage: finish",
    ]
    assert first.steps[1].note == "Small van needs these bikes at 22:09."
    assert (
        first.terms == "Truck of up to 3 bikes, with 1 aboard. Starts at Abbey, ends at Bridge. Shift 22:00 to 22:40."
    )
    assert second.terms == "Truck of up to 2 bikes. Starts and ends at Garage. Shift 22:02 to 22:30."


def underway(**terms):
    """A's two spare cars are aboard driver 1, who stands at A unless told otherwise."""
    depot = line().stations[0]
    stations = (depot, Station("A", 4, 1, 1, target_max=2), Station("B", 2, 0, 2, target_min=1))
    member = CrewMember(**{"start_at": "A", "end_at": "B", "underway": True, "load": 2} | terms)
    return line(stations=stations, crew=[member], handling_time=1)


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        (2, ["22:00 A: set out with 2 cars", "22:03 B: drop 2 cars and finish at 22:05"]),
        (1, ["22:00 A: drop 1 car, leave at 22:01 with 1", "22:04 B: drop 1 car and finish at 22:05"]),
    ],
)
def test_a_driver_underway_is_told_what_to_do_with_the_cars_aboard(load, expected):
    [sheet] = driver_sheets(checked_plan(underway(), timed(underway(), [[("B", load)]])))
    assert sentences(sheet) == expected


def test_a_driver_who_only_unloads_has_a_sheet():
    checked = checked_plan(underway(start_at="B", begins=5), Plan("optimal", lower_bound=0))
    assert sentences(*driver_sheets(checked)) == ["22:05 B: drop 2 cars and finish"]
    assert b"drop 2 cars" in export(checked, "sheets", driver=1)


def test_the_csv_keeps_its_times_and_adds_the_work():
    rows = table(csv.reader(io.StringIO(export(checked_plan(*bike_relay()), "csv").decode("utf-8-sig"))))
    keys = ("driver", "driver_name", "time", "work_from", "work_until", "drop")
    assert [rows[1][key] for key in keys] == ["1", "Ola", "22:09", "22:06", "22:09", "3"]
    assert export(checked_plan(*relay_night()), "csv").splitlines()[0].endswith(b",note")


def test_the_workbook_says_where_time_and_money_go():
    book = load_workbook(io.BytesIO(export(checked_plan(*bike_relay()), "xlsx")))
    assert book.sheetnames == ["Summary", "Steps", "Stations", "Crew", "1 Ola", "2 Small van"]
    crew, bridge = table(book["Crew"].values), table(book["Stations"].values)[-1]
    assert [(row["handling_minutes"], row["waiting_minutes"], row["cost"]) for row in crew] == [
        (5, 0, 26),
        (4, 5, 32.5),
    ]
    assert [bridge[key] for key in ("target", "target_min", "priority", "end", "unserved")] == [3, 2, 2.5, 2, 0]


def test_map_data_names_drivers_and_bases():
    checked = checked_plan(*bike_relay())
    features = [feature["properties"] for feature in json.loads(export(checked, "geojson"))["features"]]
    assert [features[0][key] for key in ("driver_name", "depart", "leaves", "reaches")] == [
        "Ola",
        "22:00",
        "22:02",
        "22:06",
    ]
    assert [each["id"] for each in features if each.get("base")] == ["depot", "A", "B"]
    assert [name.text for name in Xml.fromstring(export(checked, "gpx")).iterfind("{*}rte/{*}name")] == [
        "Ola",
        "Small van",
    ]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["Van", "van", "Van (1)"], ["Van (1) (1)", "van (2)", "Van (1) (3)"]),
        (["Driver 2", " ", "Ola"], ["Driver 2 (1)", "Driver 2", "Ola"]),
    ],
)
def test_no_two_drivers_have_the_same_name(given, expected):
    assert [
        driver.name for driver in line(drivers=3, crew=[CrewMember(name=name) for name in given]).on_duty
    ] == expected


@pytest.mark.parametrize("name", [*TRICKY_NAMES[:2], "../Steps\x00'", "🚲" * 40])
def test_names_stay_text(name):
    checked = checked_plan(*bike_relay((name, name)))
    files = {kind: export(checked, kind) for kind in FORMATS if kind != "html" or "<" in name}
    assert b"<img src=x" not in files["sheets"] + files.get("html", b"") + files["gpx"]
    assert b',"=' not in files["csv"]
    book = load_workbook(io.BytesIO(files["xlsx"]))
    assert [len(tab.encode("utf-16-le")) <= 62 for tab in book.sheetnames] == [True] * 6
    assert not any(cell.data_type == "f" for tab in book for row in tab.iter_rows() for cell in row)
    assert file_name(checked, "gpx", driver=2).removesuffix(".gpx").replace("-", "").isalnum()
