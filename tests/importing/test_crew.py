from datetime import time

import pytest

from relocation_core.importing.crew import import_crew
from relocation_core.importing.reading.sources import read_sources
from relocation_core.importing.template import crew_template
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.nights.night import night_from_scenario
from tests.planner_files import CLEAN, HEADER, ROWS, import_file, told, uploads_of, xls_of, xlsx_of

NIGHT = import_file(CLEAN.encode(), "night.csv").draft
VAN = CrewMember(name="Van", convoy_capacity=8, begins=90, until=300, start_at="001", end_at="A4")
COLUMNS = ["Driver", "Convoy size", "From", "Until", "Start", "End"]


def with_crew(content):
    return import_crew(night_from_scenario(NIGHT), *uploads_of(content))


@pytest.mark.parametrize(
    "content",
    [
        "name,convoy_capacity,from,until,start_at,end_at\nVan,8,90,300,001,A4",
        "Friday's crew\n\nDriver,Truck size,Shift,Start,End\nVan,8,11:30 pm - 3 am,Gare Sud,a4",
        "Chauffeur;Taille du convoi;Début;Fin;Station de départ;Station d'arrivée\nVan;8;23h30;3h;1;A4",
        "Fahrer;Kapazität;Schichtbeginn;Schichtende;Startstation;Endstation\nVan;8;23.30;3 Uhr;001;Brücke Süd",
        "Conductor,Capacidad,Hora de inicio,Hora de fin,Salida,Llegada\nVan,8,23:30,03:00,Gare Sud,A4",
        xlsx_of(Stations=[HEADER, *ROWS], Tonight=[COLUMNS, ["Van", 8, time(23, 30), time(3), "Gare Sud", "A4"]]),
        xls_of([COLUMNS, ["Van", 8, 23.5 / 24, 3 / 24, "Gare Sud", "A4"]]),
    ],
    ids=["keys", "english", "french", "german", "spanish", "xlsx", "xls"],
)
def test_a_crew_is_read_however_it_is_written(content):
    assert with_crew(content).draft == NIGHT.replace(crew=[VAN], drivers=1)


def test_the_template_is_a_crew_and_empty_cells_are_the_usual_terms():
    late = with_crew(crew_template()).draft.as_scenario().driver(2)
    assert (late.start_at, late.convoy_capacity, late.begins, late.until) == ("depot", 3, 90, 360)


def test_the_night_grows_to_hold_the_shifts():
    imported = with_crew("Driver,Shift,Base\nA,23:00-05:00,002\nB,21:00-01:00,")
    draft = imported.draft
    assert (draft.shift_start, draft.horizon) == ("21:00", 480)
    assert [(m.begins, m.until, m.start_at, m.end_at) for m in draft.crew] == [
        (120, 480, "002", "002"),
        (0, 240, None, None),
    ]
    assert "now begins at 21:00" in told(imported)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Driver,Base\nA,001\nB,Moon", r"row 3 \(B\): 'Moon' is not the id or name"),
        ("Driver,Convoy\nA,2.5", "convoy size is '2.5'"),
        ("Driver,From,Until\nA,1,6", "looks like an hour"),
        ("Driver,From,Until\nA,2200,0400", "'2200' is not a time"),
        ("Driver,Shift\nA,late", "Write its two ends"),
        ("Driver,Start\nA,10", "minutes or station ids"),
        (CLEAN, "no table of drivers"),
    ],
)
def test_what_cannot_be_read_is_named(content, words):
    with pytest.raises(InputError, match=words):
        with_crew(content)


def test_drivers_need_no_names():
    assert read_sources(uploads_of("Convoy size,From,Until\n8,22:00,03:00")).crew.rows == {2: ["8", "22:00", "03:00"]}


def test_a_workbook_brings_stations_and_crew():
    book = xlsx_of(Crew=[COLUMNS, ["Van", 8, 90, 300, "Gare Sud", "A4"]], Stations=[HEADER, *ROWS])
    assert import_file(book, "night.xlsx").draft == NIGHT.replace(crew=[VAN], drivers=1)
    assert import_file(book, "night.xlsx", answers={"crew": "skip"}).draft == NIGHT


@pytest.mark.parametrize("header", ["name,start,end", "name,cars,driver,shift", "station,start,driver"])
def test_counts_are_not_taken_for_a_crew(header):
    assert read_sources(uploads_of(f"{header}\nA,1,2")).crew is None
