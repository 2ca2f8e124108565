"""Invented files of the kinds that planners bring."""

import csv
import io
import json

import openpyxl
import xlwt

from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import import_sources, open_files
from relocation_core.importing.reading.sources import Upload, read_sources
from relocation_core.importing.reading.stations import read_stations

HEADER = ["id", "name", "lat", "lon", "capacity", "cars"]
ROWS = [
    ["001", "Gare Sud", 45.7781, 3.1002, 10, 8],
    ["002", "Hôtel de Ville", 45.7797, 3.0868, 8, 1],
    ["010", "Musée, entrée", 45.7712, 3.0901, 12, 3],
    ["A4", "Brücke Süd", 45.7851, 3.0755, 6, 6],
]


def text_of(rows, separator=",", decimal="."):
    out = io.StringIO()
    spelled = [[str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row] for row in rows]
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(spelled)
    return out.getvalue()


CLEAN = text_of([HEADER, *ROWS])


def xlsx_of(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def xls_of(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Stations")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(out)
    return out.getvalue()


def geojson_of(rows):
    return {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "id": key,
                "geometry": {"type": "Point", "coordinates": [lon, lat]},
                "properties": {"name": name, "capacity": capacity, "cars": cars},
            }
            for key, name, lat, lon, capacity, cars in rows
        ],
    }


def feed_of(rows):
    """station_information and station_status, in GBFS 2."""
    places = [dict(zip(("station_id", "name", "lat", "lon", "capacity"), row[:5], strict=True)) for row in rows]
    states = [
        {"station_id": row[0], "num_bikes_available": row[5], "num_docks_available": row[4] - row[5], "is_installed": 1}
        for row in rows
    ]
    return [{"last_updated": 0, "ttl": 60, "data": {"stations": stations}} for stations in (places, states)]


def as_bytes(content):
    if isinstance(content, bytes):
        return content
    return (content if isinstance(content, str) else json.dumps(content)).encode(errors="surrogatepass")


def uploads_of(*contents):
    """The names say nothing, since files are known by their content."""
    return [Upload(f"file{number}", as_bytes(content)) for number, content in enumerate(contents, 1)]


def read(*contents, counts_only=False, **choices):
    table = read_sources(uploads_of(*contents)).tables[0]
    return read_stations(table, choices, counts_only=counts_only)


def rows_of(reading):
    return [[s.id, s.name, s.lat, s.lon, s.capacity, s.start] for s in reading.stations]


def told(result):
    return "\n".join(result.report.lines())


def import_file(data, name, **options):
    return import_sources(open_files([Upload(name, data)], {}), ImportOptions(may_be_unfinished=True, **options))
