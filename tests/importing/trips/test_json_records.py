import gzip
import json

import pytest

from relocation_core.importing.trips import json_records
from relocation_core.model.errors import InputError
from tests.planner_files import CLEAN, ROWS, feed_of, geojson_of
from tests.shapes import zipped
from tests.trip_files import TRIPS, commutes, mds_of, read, records_of


def lines_of(records, **spelling):
    return "".join(json.dumps(record, **spelling) + "\n" for record in records)


def nested(record):
    ends = {"origin": {"station": {"id": record["from"]}}, "destination": {"station": {"id": record["to"]}}}
    return {"startedAt": record["start"], "endedAt": record["end"], "fare": float("nan"), "tags": [{"a": 1}]} | ends


FORMS = {
    "lines": lambda trips: lines_of(records_of(trips)),
    "windows": lambda trips: lines_of(records_of(trips)).replace("\n", "\r\n\r\n").encode("utf-16"),
    "nested": lambda trips: lines_of(map(nested, records_of(trips))),
    "indented": lambda trips: lines_of(records_of(trips), indent=2),
    "list": lambda trips: json.dumps(list(map(nested, records_of(trips))), indent=1),
    "wrapped": lambda trips: json.dumps({"total": 3, "results": records_of(trips), "links": [{"a": 1}]}, indent=0),
    "features": lambda trips: json.dumps(
        {"fields": [{"name": "to"}], "features": [{"attributes": each} for each in records_of(trips)]}
    ),
    "bare mds": lambda trips: json.dumps(json.loads(mds_of("1.2", trips))["data"]["trips"]),
    "mds lines": lambda trips: lines_of(json.loads(mds_of("1.2", trips))["data"]["trips"]),
    "mds 1": lambda trips: mds_of("1.2", trips),
    "mds 2": lambda trips: gzip.compress(mds_of("2.0", trips).encode()),
    "pages": lambda trips: f"{mds_of('2.0', [])}\n{mds_of('2.0', trips[:1])}\n{mds_of('2.0', trips[1:])}",
    "zip": lambda trips: zipped({"a.json": mds_of("1.2", trips), "b.json": mds_of("1.2", []), "c.csv": CLEAN}),
}


@pytest.mark.parametrize("form", FORMS)
def test_json_in_any_usual_form_gives_the_same_trips(form):
    assert read(FORMS[form](TRIPS), time_zone="UTC")[0] == TRIPS


@pytest.mark.parametrize("form", ["lines", "list", "mds 1", "pages"])
@pytest.mark.parametrize("size", [97, 331])
def test_a_trip_may_span_blocks(form, size, monkeypatch):
    monkeypatch.setattr(json_records, "HEAD", size)
    monkeypatch.setattr(json_records._JsonTable.blocks, "__defaults__", (500,))
    assert read(FORMS[form](commutes(4)), time_zone="UTC")[0] == commutes(4)


@pytest.mark.parametrize("at", [0, 1, 3])
def test_a_broken_line_costs_only_itself(at):
    lines = lines_of(records_of()).splitlines()
    lines.insert(at, '{"from": "001", "to": "0')
    trips, said = read("\n".join(lines))
    assert trips == TRIPS and "Left out 1 line" in said


@pytest.mark.parametrize("end", [-30, -2])
def test_a_list_that_is_cut_short_is_refused(end):
    with pytest.raises(InputError, match=r"line \d+: not valid JSON, or cut short"):
        read(json.dumps(records_of(), indent=1)[:end])


@pytest.mark.parametrize("content", [*feed_of(ROWS), geojson_of(ROWS), "[]", "{}", "[1, 2]"])
def test_other_json_holds_no_trips(content):
    with pytest.raises(InputError, match="no trips in it"):
        read(content)
