"""Closed hours and notes, from a spreadsheet."""

import datetime as dt
from dataclasses import replace

import pytest

from relocation_core import SolveOptions, load_scenario, solve
from relocation_core.exports.checked import checked_plan
from relocation_core.exports.tables import xlsx_from_plan
from relocation_core.importing.template import csv_template
from tests.planner_files import CLEAN, HEADER, ROWS, import_file, read, text_of, xls_of, xlsx_of

NIGHT = "23:30–06:00"


def with_cells(cells):
    """The first station has them."""
    return [[*HEADER, *cells], [*ROWS[0], *cells.values()], *ROWS[1:]]


def first(content):
    reading = read(content)
    assert [(s.closed_hours, s.note) for s in reading.stations[1:]] == [("", "")] * 3
    return reading.stations[0], "\n".join(reading.report.doubts())


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ({"closed": "23:30-06:00"}, NIGHT),
        ({"Closed hours": "11:30pm – 6am"}, NIGHT),
        ({"closed_hours": "from 23:30"}, "from 23:30"),
        ({"Fermeture": "de 23h30 à 6h"}, NIGHT),
        ({"Schließzeiten": "23.30 bis 6.00 Uhr"}, NIGHT),
        ({"closed": "12:00-13:00; 23:30-06:00"}, f"12:00–13:00, {NIGHT}"),
        ({"opening hours": "Mo-Su 06:00-23:30"}, NIGHT),
        ({"opening_hours": "Mo-Su,PH 06:00-12:00,13:00-23:30"}, f"12:00–13:00, {NIGHT}"),
        ({"opening_hours": "Mo-Fr 06:00-23:30; Sa,Su 06:00-23:30"}, NIGHT),
        ({"hours": "Daily 6 AM to 11:30 PM"}, NIGHT),
        ({"hours": "closed 23:30-06:00"}, NIGHT),
        ({"hours": "06:00-12:00\n13:00-23:30"}, f"12:00–13:00, {NIGHT}"),
        ({"Öffnungszeiten": "täglich 6-23:30 Uhr"}, NIGHT),
        ({"horaires": "06h00-23h30"}, NIGHT),
        ({"Horaires d'ouverture": "du lundi au dimanche de 6h à 23h30"}, NIGHT),
        ({"Horario": "de 6:00 a 23:30"}, NIGHT),
        ({"open": "05:00-01:00"}, "01:00–05:00"),
        *(({"hours": always}, "") for always in ("24/7", "24h/24", "Open 24 hours", "00:00-24:00", "00:00-23:59")),
        ({"closed hours": "never"}, ""),
        ({"opens": "06:00", "closes": "23:30"}, NIGHT),
        ({"opens": "6", "closes": "23"}, "23:00–06:00"),
        ({"open": "6", "close": "2330"}, NIGHT),
        ({"open": "0", "close": "24"}, ""),
        ({"opens": "00:00", "closes": "24:00"}, ""),
        ({"Opening time": "6 am", "Closing time": "11:30 pm"}, NIGHT),
        ({"open": "06:00", "close": "23:30"}, NIGHT),
        ({"open from": "06:00", "open until": "23:30"}, NIGHT),
        ({"closed from": "23:30", "closed until": "06:00"}, NIGHT),
        ({"Heure d'ouverture": "6h", "Heure de fermeture": "23h30"}, NIGHT),
        ({"geschlossen ab": "23:30"}, "from 23:30"),
    ],
)
def test_usual_spellings(cells, hours):
    station, doubts = first(text_of(with_cells(cells)))
    assert (station.closed_hours, doubts) == (hours, "")


def test_a_workbooks_cells_of_time():
    new = xlsx_of(S=with_cells({"opens": dt.time(6), "closes": dt.time(23, 30)}))
    old = xls_of(with_cells({"closed from": 0.0, "closed until": 0.25}))
    assert [first(book)[0].closed_hours for book in (new, old)] == [NIGHT, "00:00–06:00"]


@pytest.mark.parametrize(
    ("cells", "hours", "doubt"),
    [
        ({"opening hours": "sunrise-sunset"}, "", "Hours not read"),
        ({"closed from": "2024-05-01 00:00:00", "closed until": "2024-06-01 00:00:00"}, "", "Hours not read"),
        ({"opens": "early", "closes": "23:30"}, "", "Hours not read"),
        (
            {"opening_hours": "Mo-Fr 06:00-23:30; Sa 08:00-22:00; Su off"},
            "22:00–08:00, 23:30–06:00",
            "depend on the day",
        ),
        ({"opening_hours": "Mo-Fr 06:00-23:30"}, NIGHT, "depend on the day"),
        ({"closed hours": "24/7"}, "always", "Closed all day"),
        ({"hours": "23:30-06:00"}, "06:00–23:30", "Closed all day"),
        ({"godziny": "06:00-23:30"}, "", "looks like hours"),
    ],
)
def test_what_is_not_plain_is_told(cells, hours, doubt):
    station, doubts = first(text_of(with_cells(cells)))
    assert station.closed_hours == hours and doubt in doubts


def test_closed_is_a_status_if_it_holds_yes_and_no():
    assert [s.id for s in read(text_of(with_cells({"closed": "yes"}))).stations] == ["002", "010", "A4"]


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        ({"Note": "Ring twice"}, "Ring twice"),
        ({"Bemerkung": "Tor 2"}, "Tor 2"),
        ({"Gate code": "0042", "Level": -2, "Comments": "Low roof"}, "Gate code: 0042; Level: -2; Low roof"),
    ],
)
def test_notes(cells, note):
    assert first(text_of(with_cells(cells)))[0].note == note


def test_a_table_of_its_own_replaces_them_and_one_of_counts_only_fills_in(command):
    assert command({"a.csv": CLEAN, "b.csv": "id,closed,note\n001,23:30-06:00,Gate"}).stations[0].closed_hours == NIGHT
    result = command({"c.csv": "id,cars,closed\n001,7,22:00-05:00\n002,2,22:00-05:00\n010,3,\nA4,6,"}, into=True)
    assert result.column("closed_hours") == [NIGHT, "22:00–05:00", "", ""] and "Your own closed" in result.doubts[0]
    result = command({"d.csv": "id,opens,closes\n001,05:00,23:00"}, into=True)
    station = result.stations[0]
    assert (station.closed_hours, station.note, station.start, result.doubts) == ("23:00–05:00", "Gate", 7, [])
    assert station.closed


def test_the_template_and_a_plans_workbook_read_back_whole(command, tmp_path):
    template = csv_template().replace(b"\r\ndepot,", b"\r\nG,")
    station = import_file(template, "t.csv").draft.station("B")
    assert (station.closed_hours, station.note) == ("02:00–05:00", "Gate code 1234")
    before = command({"t.csv": template}, "--vehicles", "cars")
    scenario = load_scenario(tmp_path / "night.json")
    always_open = scenario.replace(stations=[replace(s, closed=(), closed_hours="") for s in scenario.stations])
    plan = replace(solve(always_open, SolveOptions(method="reopt")), fingerprint=scenario.fingerprint)
    book = xlsx_from_plan(checked_plan(scenario, plan))
    after = command({"plan.xlsx": book}, "--sheet", "Stations", "--crew", "skip")
    assert (after.stations, after.doubts) == (before.stations, [])
