"""What is past a limit is refused before it is parsed."""

import gzip
import io
import json
import struct
import zipfile

import pytest

from relocation_core.formats import documents
from relocation_core.formats.plan_json import load_plan
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.importing.reading import workbooks
from relocation_core.importing.reading.sources import read_sources
from relocation_core.model import limits
from relocation_core.model.errors import InputError
from relocation_core.roads.building import travel_from_extract
from tests import town
from tests.planner_files import CLEAN, HEADER, ROWS, import_file, read, uploads_of, xls_of, xlsx_of


@pytest.mark.parametrize("load", [load_scenario, load_plan])
@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: "[" * 51 + "]" * 51, "levels of nesting"),
        (lambda: "[" + "[]," * limits.MAX_JSON_CONTAINERS + "0]", "lists and objects"),
        (lambda: "[" + "0," * (limits.MAX_JSON_VALUES + 1) + "0]", "values"),
    ],
)
def test_json_is_measured_before_it_is_parsed(tmp_path, monkeypatch, load, make, limit):
    (tmp_path / "big.json").write_text(make())
    monkeypatch.setattr(json, "loads", pytest.fail)
    with pytest.raises(InputError, match=f"limit of .* {limit}"):
        load(tmp_path / "big.json")


def test_brackets_inside_text_are_not_nesting():
    value = ["\\", '"' + "[{" * 60]
    assert documents.json_from_bytes(json.dumps(value).encode(), "names") == value


def test_a_large_file_is_refused_unread(tmp_path, monkeypatch):
    (tmp_path / "big").write_bytes(bytes(2 * limits.MB))
    monkeypatch.setattr(type(tmp_path), "open", pytest.fail)
    with pytest.raises(InputError, match="limit of 1 MB"):
        documents.read_bytes(tmp_path / "big", limits.MB)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b"x" * (limits.MAX_FILE_BYTES + 1), "50 MB"),
        (lambda: gzip.compress(bytes(limits.MAX_UNPACKED_BYTES + 1), 1), "unpacked: larger than the limit of 150 MB"),
        (lambda: "a\n" * (limits.MAX_ROWS + 2), "rows"),
        (lambda: "a," * (limits.MAX_COLUMNS + 1), "columns"),
        (lambda: "," * (limits.MAX_CELLS + 1), "cells"),
        (lambda: "\n" * 2_000_000, "lines"),
        (lambda: [{f"key {i}": 1} for i in range(limits.MAX_COLUMNS)], "cells"),
    ],
)
def test_tables_have_limits(make, limit):
    with pytest.raises(InputError, match=limit):
        read(make())


def test_a_workbook_is_judged_by_its_unpacked_size_and_its_elements(monkeypatch):
    data = xlsx_of(Stations=[HEADER, *ROWS])
    entry = data.index(b"PK\x01\x02") + 24
    with pytest.raises(InputError, match="unpacks to more than"):
        read(data[:entry] + struct.pack("<I", limits.MAX_UNPACKED_BYTES) + data[entry + 4 :])
    monkeypatch.setattr(workbooks, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="cells and styles"):
        read(data)


def test_a_workbook_may_not_define_xml_entities():
    source, out = zipfile.ZipFile(io.BytesIO(xlsx_of(Stations=[HEADER, *ROWS]))), io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, b'<!DOCTYPE x [<!ENTITY a "b">]>' * ("sheet1" in name) + source.read(name))
    with pytest.raises(InputError, match="not readable as a workbook"):
        read(out.getvalue())


def test_an_old_workbook_whose_sectors_form_a_circle_is_refused():
    data = bytearray(xls_of([HEADER, *ROWS]))
    root, book = (data.index(name.encode("utf-16-le")) for name in ("Root Entry", "Workbook"))
    struct.pack_into("<ii", data, root + 116, -2, 64)  # there are small streams,
    struct.pack_into("<ii", data, book + 116, 0, 64)  # the workbook is one, and starts at their sector 0,
    struct.pack_into("<ii", data, 60, 0, 1)  # their table is the file's first sector,
    struct.pack_into("<i", data, 512, 0)  # and in it sector 0 follows itself
    struct.pack_into("<i", data, 512 * (1 + struct.unpack_from("<i", data, 76)[0]), -2)
    with pytest.raises(InputError, match="not readable as a workbook") as raised:
        read(bytes(data))
    assert "circular" in str(raised.value.__cause__)


def test_a_map_extract_is_judged_by_its_unpacked_size():
    block = b"\x10\x80\x80\x80\x10"  # says that it unpacks to 32 MiB
    header = b"\x0a\x09OSMHeader\x18" + bytes([len(block)])
    with pytest.raises(InputError, match="unpacks to more than"):
        travel_from_extract(town.draft().stations, (len(header).to_bytes(4) + header + block) * 40, "huge.pbf")


def test_the_number_of_files_is_limited():
    with pytest.raises(InputError, match="50 files"):
        read_sources(uploads_of(*[CLEAN] * 51))


def test_too_many_stations_are_refused(tmp_path):
    rows = "".join(f"{i},45.{i:04},3.1,1\n" for i in range(limits.MAX_STATIONS))
    with pytest.raises(InputError, match=r"limit of 6,000\. Choose a district"):
        import_file(f"id,lat,lon,cars\n{rows}".encode(), "all.csv")
    for text in (json.dumps({"format": "relocation-scenario/1", "stations": [{}] * 6001}), '"target"' * 20_000):
        (tmp_path / "all.json").write_text(text)
        with pytest.raises(InputError, match="limit of 6,000"):
            load_scenario(tmp_path / "all.json")
