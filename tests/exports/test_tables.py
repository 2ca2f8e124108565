import csv
import io

import pytest
from openpyxl import load_workbook

from relocation_core.exports.checked import checked_plan
from relocation_core.exports.tables import csv_from_plan, xlsx_from_plan
from relocation_core.exports.text import csv_safe
from tests.nights import TRICKY_NAMES, partial_night, relay_night


def csv_rows(night):
    return list(csv.DictReader(io.StringIO(csv_from_plan(checked_plan(*night)).decode("utf-8-sig"), newline="")))


def workbook(night):
    return load_workbook(io.BytesIO(xlsx_from_plan(checked_plan(*night), [("Cars moved", "1")])))


def test_csv_has_a_row_per_step():
    rows = csv_rows(relay_night(("Garage", 'Élysée, "Sud"', "Harbour", "Bridge")))
    assert len(rows) == 9
    assert rows[1] == {
        **{"driver": "1", "stop": "1", "time": "22:03", "minute": "3.0", "station_id": "A", "station": 'Élysée, "Sud"'},
        **{"action": "take", "take": "1", "drop": "0", "load": "1", "distance": "3.0", "lat": "45.01", "lon": "2.98"},
        **{"instruction": "take 1 car, leave with 1", "note": ""},
    }


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("a;=1+1", "a;'=1+1"),
        ("a\n=1", "a\n'=1"),
        ("Saint-Alyre", "Saint-Alyre"),
        ("-12", "-12"),
    ],
)
def test_csv_text_never_starts_a_formula(name, written):
    assert csv_safe(name) == written


def test_csv_guards_names():
    assert csv_rows(relay_night(TRICKY_NAMES))[0]["station"] == "'" + TRICKY_NAMES[0]


def test_workbook_has_a_tab_per_driver():
    book = workbook(relay_night())
    assert book.sheetnames == ["Summary", "Steps", "Stations", "Driver 1", "Driver 2"]
    assert ("Cars moved", "1") in book["Summary"].values
    assert (1, "22:01", "Harbour", "wait for driver 1, who brings 1 car at 22:06") in book["Driver 2"].values


def test_workbook_stores_every_name_as_text():
    names = (TRICKY_NAMES[0], "#N/A", "007", "bell\x07 \uffff")
    book = workbook(relay_night(names, name="=1+1"))
    assert {cell.data_type for tab in book for row in tab for cell in row} == {"s", "n"}
    assert [cell.value for cell in book["Stations"]["B"][1:]] == [*names[:3], "bell   "]
    assert book["Summary"]["A1"].value == "=1+1"


def test_workbook_shows_what_a_partial_plan_leaves():
    book = workbook(partial_night())
    assert book["Summary"]["A3"].value == "Partial plan. Cars not moved: 1 of 2."
    assert [cell.value for cell in book["Stations"]["I"]] == ["unserved", 0, 1, -1]
