"""However a file was saved, it gives the same stations."""

import gzip
import io
import unicodedata
import zipfile

import openpyxl
import pytest

from relocation_core.importing.findings import Unclear
from relocation_core.importing.reading.sources import read_sources
from relocation_core.model.errors import InputError
from tests import town
from tests.planner_files import (
    CLEAN,
    HEADER,
    ROWS,
    as_bytes,
    feed_of,
    geojson_of,
    read,
    rows_of,
    text_of,
    told,
    uploads_of,
    xls_of,
    xlsx_of,
)

TABLE = [HEADER, *ROWS]
TOTALS = ["Total", "", "", "", 36, 18]


def zipped(*contents):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"feed/{number}.json", as_bytes(content))
    return out.getvalue()


def with_position(name, form):
    return text_of([["id", "name", name, "capacity", "cars"]] + [[*r[:2], form.format(*r[2:4]), *r[4:]] for r in ROWS])


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "mac_roman", "cp850")},
    "one stray byte in UTF-8": CLEAN.encode().replace("ô".encode(), b"\xf4"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": text_of(TABLE, "\t"),
    "bars": text_of(TABLE, "|"),
    "semicolons and decimal commas": text_of(TABLE, ";", ","),
    "commas and quoted decimal commas": text_of(TABLE, ",", ","),
    "a hint for Excel": "sep=;\n" + text_of(TABLE, ";"),
    "titles above": "Stations, Friday night\nExported by: name\n\n" + CLEAN,
    "groups above the header": "Station,,Position,,Cars,\n" + CLEAN,
    "units below the header": text_of([HEADER, ["", "", "°", "°", "places", "cars"], *ROWS]),
    "empty rows": text_of([HEADER, ROWS[0], [], [""] * 6, *ROWS[1:], [""] * 6]),
    "a repeated header": text_of([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
    "totals": text_of([*TABLE, TOTALS]),
    "totals of the coordinates too": text_of([*TABLE, ["", "TOTAL", 45.7785, 3.0881, 36, 18]]),
    "capitals": text_of([[f" {name.upper()} " for name in HEADER], *ROWS]),
    "reversed columns": text_of([row[::-1] for row in TABLE]),
    "a remark in the margin": text_of([HEADER, [*ROWS[0], "check this"], *ROWS[1:]]),
    "a line break in a name": CLEAN.replace("Gare Sud", '"Gare\nSud"'),
    "ids forced to text": CLEAN.replace("001,", '="001",'),
    "counts with a point": text_of([HEADER] + [[*row[:4], float(row[4]), float(row[5])] for row in ROWS]),
    "one column of coordinates": with_position("Geo point", "{}, {}"),
    "coordinates in brackets": with_position("Ort?", "({}; {})"),
    "longitude first": with_position("lon/lat", "{1} {0}"),
    "well-known text": with_position("geom", "POINT ({1} {0})"),
    "xlsx": xlsx_of(Stations=TABLE),
    "xlsx with notes, title and margin": xlsx_of(
        Notes=[["Read me"]], Data=[["Fleet"], [], *([None, *r] for r in TABLE)]
    ),
    "xlsx with numbers as text": xlsx_of(Stations=[[str(cell) for cell in row] for row in TABLE]),
    "xls": xls_of([["Fleet"], *TABLE, TOTALS]),
    "GeoJSON": geojson_of(ROWS),
    "a JSON list": {"result": {"stations": [dict(zip(HEADER, row, strict=True)) for row in ROWS]}},
    "gzip": gzip.compress(CLEAN.encode()),
    "a zipped feed": zipped(*feed_of(ROWS)),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_stations(form):
    assert rows_of(read(SAVED[form])) == ROWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["PLAÇA MAJOR", "C/ NÀPOLS", "ESTACIÓ", "Añil"]),
        ("cp1252", ["Pöytä", "Sørli", "Åsen", "Straße"]),
        ("cp1250", ["Łąka Południe", "Świętej Anny", "Żurawia", "Młyńska"]),
        ("cp1251", ["Северный вокзал", "Площадь у рынка", "Новая улица", "Старый парк"]),
    ],
)
def test_a_guessed_code_page_is_right_and_reported(encoding, names):
    text = text_of([HEADER] + [[row[0], name, *row[2:]] for row, name in zip(ROWS, names, strict=True)])
    reading = read(text.encode(encoding))
    assert [station.name for station in reading.stations] == names
    assert "is not UTF-8" in told(reading)


def test_the_planner_can_name_the_code_page():
    [table] = read_sources(uploads_of(CLEAN.replace("ô", "ő").encode("cp1250")), encoding="cp1250").tables
    assert table.rows[1][1] == "Hőtel de Ville"
    assert not table.findings


def test_a_lost_quote_does_not_swallow_the_rows_below():
    assert [s.id for s in read(CLEAN.replace("Gare Sud", '"Gare Sud')).stations] == ["001", "002", "010", "A4"]


def test_a_number_in_a_workbook_is_an_id_as_the_planner_sees_it():
    book, out = openpyxl.load_workbook(io.BytesIO(xlsx_of(S=TABLE))), io.BytesIO()
    book["S"]["A2"], book["S"]["A2"].number_format, book["S"]["A3"] = 1, "000", 2.0
    book.save(out)
    assert [station.id for station in read(out.getvalue()).stations[:2]] == ["001", "2"]


def test_two_likely_sheets_are_asked_about():
    uploads = uploads_of(xlsx_of(Monday=TABLE, Tuesday=TABLE[:3]))
    with pytest.raises(Unclear) as raised:
        read_sources(uploads)
    assert list(raised.value.question.options) == ["Monday", "Tuesday"]
    assert len(read_sources(uploads, sheet="Tuesday").tables[0].rows) == 2


def test_an_area_in_geojson_stands_at_its_centre():
    document = geojson_of(ROWS)
    document["features"][0]["geometry"] = {
        "type": "Polygon",
        "coordinates": [[[3, 45.5], [3.5, 45.5], [3, 46], [3, 45.5]]],
    }
    assert rows_of(read(document))[0][2:4] == [45.75, 3.25]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (",".join(HEADER), "no rows below"),
        ("<!doctype html><p>Log in</p>", "web page"),
        (b"%PDF-1.7 and so on", "not a kind of file"),
        (bytes(range(256)) * 4, "not a kind of file"),
        (SAVED["xlsx"][:900], "damaged"),
        (SAVED["xls"][:900], "damaged"),
        (SAVED["gzip"][:40], "damaged"),
        (town.osm(), "road map"),
        ('{"stations": [{"id": 1},]}', "a comma after the last item"),
        ({"hello": "world"}, "no list of stations"),
        ({"format": "relocation-plan/1"}, "Give a scenario file"),
        ("id,lat,lon,cars\nA,45,77,3,1,4\nB,45,78,3,2,5", "Save it with semicolons"),
        ("Dear colleague\nplease find attached", "no column of coordinates or counts"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
