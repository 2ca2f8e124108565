"""Invented trips between the stations of `planner_files`, under the column names that operators use."""

import datetime as dt
import json

from relocation_core.importing.findings import ImportReport
from relocation_core.importing.trips.files import file_from_bytes
from relocation_core.importing.trips.reading import read_trips
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from tests.planner_files import ROWS, as_bytes, text_of

DRAFT = Draft(
    stations=[Station(key, places, cars, cars, name, lat, lon) for key, name, lat, lon, places, cars in ROWS],
    depot="001",
)
# Origin, start, destination and end. The stations are rows of ROWS.
TRIPS = [
    (0, dt.datetime(2024, 5, 2, 8, 15), 1, dt.datetime(2024, 5, 2, 8, 27)),
    (2, dt.datetime(2024, 5, 3, 12, 5), 0, dt.datetime(2024, 5, 3, 13, 20)),
    (1, dt.datetime(2024, 5, 21, 23, 50), 3, dt.datetime(2024, 5, 22, 0, 10)),
]
PLAIN = {"from": "{o[0]}", "to": "{d[0]}", "start": "{b}", "end": "{e}"}


def table_of(columns=PLAIN, trips=TRIPS):
    """`columns` maps names to templates of `o` and `d` (rows of ROWS), `b` and `e` (times), seconds `s`, number `n`."""
    rows = [list(columns)]
    for n, (o, b, d, e) in enumerate(trips):
        ms = [int(time.replace(tzinfo=dt.UTC).timestamp() * 1000) for time in (b, e)]
        values = {"o": ROWS[o], "d": ROWS[d], "b": b, "e": e, "s": (e - b).seconds, "n": n, "ms": ms}
        rows.append([template.format(**values, m=values["s"] // 60) for template in columns.values()])
    return rows


def csv_of(columns=PLAIN, trips=TRIPS, separator=","):
    return text_of(table_of(columns, trips), separator)


def commutes(days=15):
    """Each day, six people ride from the first station to the second in the morning, and two the other way."""
    mornings = [dt.datetime(2024, 5, 6, 8) + dt.timedelta(days=day, minutes=n) for day in range(days) for n in range(8)]
    return [(int(b.minute > 5), b, int(b.minute <= 5), b + dt.timedelta(minutes=20)) for b in mornings]


def read(*contents, draft=DRAFT, **answers):
    """The trips as in TRIPS, and the report's text."""
    files = [file_from_bytes(f"trips{n}.csv", as_bytes(content)) for n, content in enumerate(contents, 1)]
    report = ImportReport()
    answers = {key.replace("_", "-"): answer for key, answer in answers.items()}
    trips = read_trips(files, draft, answers, report, lambda share, text: None)
    return list(zip(*(column.tolist() for column in trips), strict=True)), "\n".join(report.lines())


def records_of(trips=TRIPS):
    return [{"from": ROWS[o][0], "to": ROWS[d][0], "start": str(b), "end": str(e)} for o, b, d, e in trips]


def mds_of(version, trips=TRIPS):
    """As the provider API of the Mobility Data Specification, 1.2 or 2.0, gives them."""

    def record(n, o, b, d, e):
        began, ended = (int(time.replace(tzinfo=dt.UTC).timestamp() * 1000) for time in (b, e))
        trip = {"provider_id": "p", "device_id": f"d{n}", "trip_id": f"t{n}", "publication_time": ended + 9000}
        places = [(ROWS[o][2], ROWS[o][3]), (45.0, 3.0), (ROWS[d][2], ROWS[d][3])]
        if version == "2.0":
            ends = [{"lat": lat, "lng": lon, "altitude": 400, "heading": 2} for lat, lon in places]
            trip |= {"start_location": ends[0], "end_location": ends[-1], "duration": (e - b).seconds}
        else:
            points = [{"type": "Point", "coordinates": [lon, lat]} for lat, lon in places]
            route = [{"type": "Feature", "properties": {"timestamp": began}, "geometry": each} for each in points]
            trip |= {"route": {"type": "FeatureCollection", "features": route}, "propulsion_types": ["human"]}
        return trip | {"start_time": began, "end_time": ended}

    listed = {"trips": [record(n, *trip) for n, trip in enumerate(trips)]}
    return json.dumps({"version": version, **(listed if version == "2.0" else {"data": listed}), "links": {}})
