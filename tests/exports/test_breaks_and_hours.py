import csv
import dataclasses
import html
import io
import json

import pytest
from openpyxl import load_workbook

from relocation_core import Breaks, Revision
from relocation_core.exports.checked import checked_plan
from relocation_core.exports.instructions import driver_sheets
from relocation_core.exports.kinds import export
from tests.nights import TRICKY_NAMES, closing_night, timed

ERRAND = [[("mall", 0), ("market", 2), ("depot", 0)]]


def sheet_of(scenario, plan):
    [sheet] = driver_sheets(checked_plan(scenario, plan))
    return sheet


def exported(kind, **mall):
    return export(checked_plan(*closing_night(**mall)), kind)


def test_a_sheet_has_the_break_the_opening_that_is_waited_for_the_hours_and_the_note():
    assert [(step.sentence, step.notes) for step in sheet_of(*closing_night()).steps] == [
        ("22:00 Garage: set out with no cars", ""),
        ("22:40 Mall: wait until 23:16, since Market opens at 00:20", "Level -2"),
        ("23:16 Mall: take 2 cars", "Closes 23:30."),
        ("23:20 Mall: break of 30 min outside the gate, leave at 23:50 with 2", ""),
        ("00:20 Market: drop 2 cars, leave at 00:24 with no cars", "Opens 00:20."),
        ("01:14 Garage: finish", ""),
    ]


def test_a_sheet_has_what_an_inspector_asks_for():
    assert sheet_of(*closing_night()).working_lines == [
        "On duty: 22:00 to 01:14 (3 h 14), after 20 min of work with no break.",
        "Break: 23:20 to 23:50 at Mall.",
        "Longest stretch of work: 21:40 to 23:20 (1 h 40).",
        "Rule: a break of 30 min after at most 2 h 00 of work, waits included.",
    ]


def test_a_wait_at_the_gate_is_for_its_own_opening_and_a_short_tour_needs_no_break():
    scenario = closing_night(closed_hours="21:00–23:00")[0].replace(breaks=Breaks(400, 30))
    sheet = sheet_of(scenario, timed(scenario, ERRAND))
    assert sheet.steps[1].words.startswith("wait until 23:46, since Market")
    scenario = closing_night(closed_hours="21:00–00:00")[0].replace(breaks=Breaks(400, 30))
    sheet = sheet_of(scenario, timed(scenario, ERRAND))
    assert (sheet.steps[1].words, sheet.steps[2].note) == ("wait until 00:00, when it opens", "Opens 00:00.")
    assert sheet.working_time[1] == ("Break", "none needed")


def test_a_wait_that_only_puts_off_the_break_says_so():
    scenario, plan = closing_night()
    stations = [dataclasses.replace(station, closed=(), closed_hours="") for station in scenario.stations]
    tight, slack = (scenario.replace(stations=stations, crew=(), breaks=Breaks(after, 30)) for after in (84, 85))
    assert sheet_of(tight, plan).steps[1].words == "wait until 23:16, so that the break does not come too early"
    assert sheet_of(slack, plan).steps[1].words == "wait until 23:16"


def test_a_revised_sheet_does_not_pass_over_a_break_that_was_taken():
    scenario, plan = closing_night()
    depot, mall, market = scenario.stations
    crew = [dataclasses.replace(scenario.crew[0], start_at="market", underway=True, begins=144, worked=34)]
    stations = [depot, dataclasses.replace(mall, start=0), dataclasses.replace(market, start=2)]
    rest = scenario.replace(stations=stations, crew=crew, now=144)
    done = dataclasses.replace(plan.tours[0], moves=plan.tours[0].moves[:3])
    assert sheet_of(rest, timed(rest, [[("depot", 0)]], revision=Revision(144, (done,)))).working_lines[:3] == [
        "Break on an earlier sheet: at Mall.",
        "Rest of the shift: 00:24 to 01:14 (50 min), after 34 min of work with no break.",
        "Break: no more needed.",
    ]


def test_the_tables_tell_breaks_from_waits():
    rows = list(csv.DictReader(io.StringIO(exported("csv").decode("utf-8-sig"))))
    assert [(row["action"], float(row["work_minutes"])) for row in rows[1:4]] == [
        ("wait", 36),
        ("take", 4),
        ("break", 30),
    ]
    crew = list(zip(*load_workbook(io.BytesIO(exported("xlsx")))["Crew"].values, strict=True))
    assert crew[-3:] == [("waiting_minutes", 36), ("break_minutes", 30), ("longest_stretch_minutes", 100)]


def test_the_maps_files_have_the_break_and_the_hours():
    _, drive, _, _, mall, _ = (each["properties"] for each in json.loads(exported("geojson"))["features"])
    assert [drive[key] for key in ("depart", "break_from", "leaves", "reaches")] == ["23:16", "23:20", "23:50", "00:20"]
    assert (mall["closed_hours"], mall["note"]) == ("23:30–06:00", "Level -2")
    assert all(words in exported("gpx").decode() for words in ("closed 23:30–06:00", "Break: 23:20", "Level -2"))


@pytest.mark.parametrize("text", TRICKY_NAMES[:2])
def test_a_note_and_the_place_of_a_break_stay_text(text):
    page = exported("sheets", note=text, name=text).decode()
    assert text not in page
    assert f"23:20 to 23:50 at {text}" in html.unescape(page)
    note = list(csv.DictReader(io.StringIO(exported("csv", note=text).decode("utf-8-sig"))))[1]["note"]
    assert note == "'" * text.startswith("=") + text
