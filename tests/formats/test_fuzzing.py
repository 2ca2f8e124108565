"""Whatever comes in, the result is a usable draft or an InputError."""

import contextlib
import copy
import gzip
import json
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from relocation_core.formats.documents import json_from_bytes
from relocation_core.formats.plan_json import plan_from_dict
from relocation_core.formats.scenario_json import draft_from_dict, ignored_keys_notice, json_from_scenario
from relocation_core.importing.crew import import_crew
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import import_readings, import_sources
from relocation_core.importing.reading.matrices import travel_from_matrices
from relocation_core.importing.reading.vocabulary import ROLES
from relocation_core.importing.template import crew_template
from relocation_core.importing.trips.history import import_trips
from relocation_core.importing.trips.station_list import sources_from_trips
from relocation_core.model.errors import InputError
from relocation_core.model.replay import replay
from relocation_core.nights.night import night_from_scenario
from relocation_core.roads import geometry
from relocation_core.roads.building import travel_from_extract
from relocation_core.roads.editing import with_stations
from tests import shapes, town, trip_files
from tests.planner_files import (
    CLEAN,
    HEADER,
    ROWS,
    as_bytes,
    feed_of,
    geojson_of,
    import_file,
    read,
    text_of,
    uploads_of,
    xls_of,
    xlsx_of,
)

FIXTURES = Path(__file__).parent / "fixtures"
SCENARIO, PLAN, SCENARIO_2, PLAN_2 = (
    json.loads((FIXTURES / f"{name}.json").read_bytes()) for name in ("scenario-1", "plan-1", "scenario-2", "plan-2")
)
AWKWARD = Path(__file__).parents[1] / "awkward"
STORED = (AWKWARD / "stored-zip/export.zip").read_bytes()
PAGES = [json.loads(path.read_bytes()) for path in sorted(AWKWARD.glob("page-*/*"))]
TYPED_FEEDS = [
    [json.loads(path.read_bytes()) for path in sorted((AWKWARD / name).iterdir())]
    for name in ("gbfs-area-capacity", "gbfs-shared-free-docks", "gbfs-round-trip", "gbfs-valet-by-day/day")
]

fuzzing = settings(
    derandomize=True,
    max_examples=int(os.environ.get("CONVOY_PLANNER_FUZZ_EXAMPLES", "60")),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
ODD = ["", "0", "-1", "7", "1e400", "nan", "1,234", "1.000", "45.7781", "3,1002", "91", "179.5", "999999", "45.7, 3.1"]
ODD += ["Total", "depot", "closed", "yes", '"', "a + b", "²", "9" * 5000, "x" * 600, "\x00", "POINT(1 2)", "45°N"]
cells = st.sampled_from(ODD) | st.text(max_size=5)
names = st.sampled_from([*ROLES, *HEADER, "slots", "status", "type", "electric cars", "station", ""])
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | cells | st.sampled_from([10**400, "\ud800"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=3),
    max_leaves=5,
)


@st.composite
def damaged_bytes(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        at, size = draw(st.integers(0, len(data) - 1)), draw(st.integers(0, 3))
        data[at : at + size] = draw(st.binary(min_size=size, max_size=size) | st.binary(max_size=3))
    return bytes(data)


@st.composite
def damaged_json(draw, document):
    """The document with a few of its values, at any depth, replaced."""
    document = copy.deepcopy(document)

    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            yield value, key
            yield from places(value[key])

    for _ in range(draw(st.integers(1, 3))):
        everywhere = list(places(document))
        holder, key = everywhere[draw(st.integers(0, len(everywhere) - 1))]
        holder[key] = draw(values)
    return document


@st.composite
def odd_tables(draw):
    table = [list(row) for row in (HEADER, *ROWS)]
    for _ in range(draw(st.integers(0, 2))):
        for row, cell in zip(table, [draw(names)] + [draw(cells) for _ in ROWS], strict=True):
            row.append(cell)
    for _ in range(draw(st.integers(0, 5))):
        row = draw(st.integers(0, len(ROWS)))
        table[row][draw(st.integers(0, 5))] = draw(cells if row else names)
    return text_of(table[: draw(st.integers(2, 5))], draw(st.sampled_from(",;\t")))


def use(draft):
    """What screens do with any draft."""
    again = draft_from_dict(json_from_bytes(json_from_scenario(draft).encode(errors="backslashreplace"), "saved"))
    assert again.stations == draft.stations
    assert geometry.describe_travel(draft)
    geometry.background_streets(draft)
    geometry.leg_paths(draft, [(draft.stations[0].id, draft.stations[-1].id)])
    with_stations(draft, [*draft.stations[1:], town.draft().stations[1]]).problems()


def imports_or_refuses(content):
    with contextlib.suppress(InputError):
        use(import_file(as_bytes(content), "file", fit_targets=False).draft)


@pytest.mark.parametrize(
    "data",
    [CLEAN.encode(), CLEAN.encode("utf-16"), xlsx_of(S=[HEADER, *ROWS]), xls_of([HEADER, *ROWS]), as_bytes(SCENARIO)],
    ids=["csv", "utf-16", "xlsx", "xls", "scenario"],
)
@fuzzing
@given(draw=st.data())
def test_damaged_files(data, draw):
    imports_or_refuses(draw.draw(damaged_bytes(data) | st.binary(max_size=60)))


@fuzzing
@given(damaged_json(geojson_of(ROWS)) | damaged_json(SCENARIO) | damaged_json(SCENARIO_2) | values)
def test_odd_json(document):
    imports_or_refuses(document)


@fuzzing
@given(st.sampled_from(list(shapes.JSON.values())).flatmap(damaged_json))
def test_odd_answers_of_services(document):
    imports_or_refuses(document)


@fuzzing
@given(st.sampled_from([as_bytes(content) for content in shapes.OTHER.values()]).flatmap(damaged_bytes))
def test_damaged_xml_and_maps(data):
    imports_or_refuses(data)


@settings(fuzzing, max_examples=fuzzing.max_examples // 2)
@given(st.sampled_from(["shp", "shx", "dbf", "prj", "cpg"]), st.data())
def test_damaged_shapefiles(ending, draw):
    parts, name = shapes.shapefile_parts() | {"gis/docks.cpg": "65001"}, f"gis/docks.{ending}"
    imports_or_refuses(shapes.zipped(parts | {name: draw.draw(damaged_bytes(as_bytes(parts[name])))}))


@fuzzing
@given(
    st.sampled_from([gzip.compress(b"id,cars\n", mtime=0) + gzip.compress(CLEAN.encode(), mtime=0), STORED]).flatmap(
        damaged_bytes
    )
    | st.sampled_from(PAGES).flatmap(damaged_json)
)
def test_damaged_archives_and_pages(content):
    imports_or_refuses(content)


@fuzzing
@given(damaged_bytes(b"".join(b'{"id": %d, "lat": 48.2%d, "lon": 11.5, "cars": 2}\n' % (n, n) for n in range(4))))
def test_damaged_json_lines(content):
    imports_or_refuses(content)


@fuzzing
@given(st.sampled_from(TYPED_FEEDS).flatmap(damaged_json))
def test_odd_feeds_with_types_and_valets(documents):
    with contextlib.suppress(InputError):
        use(import_readings([read(*documents)], ImportOptions(may_be_unfinished=True)).draft)


HOURS = ["23:30-06:00", "Mo-Fr 6-23; Su off", "24/7", "closed", "6", "23h", "-", "from 23:00", "0.25", "Sa", "9-9,1-2"]


@fuzzing
@given(
    st.lists(st.sampled_from(["closed", "hours", "opens", "closes", "note", "level"]), min_size=2, max_size=2),
    st.lists(st.lists(cells | st.sampled_from(HOURS), min_size=1, max_size=2).map(" ".join), min_size=8, max_size=8),
)
def test_odd_hours_and_notes_give_valid_stations(header, more):
    rows = [[*HEADER, *header], *([*row, *more[2 * i : 2 * i + 2]] for i, row in enumerate(ROWS))]
    with contextlib.suppress(InputError):
        assert [problem for s in read(text_of(rows)).stations for problem in s.problems()] == []


@fuzzing
@given(odd_tables())
def test_odd_counts_for_a_scenario(content):
    night = import_file(CLEAN.encode(), "list").night
    with contextlib.suppress(InputError):
        use(import_readings([read(content, counts_only=True)], ImportOptions(), into=night).draft)


MOMENTS = st.sampled_from(["31/12/2024 08:00", "1714543200", "1 May 2024 8:00 pm", "2024-05-01T08:00+99:99", "45414.5"])


@fuzzing
@given(st.sampled_from(["time", "taken", "plate"]), st.lists(cells | MOMENTS, min_size=8, max_size=8))
def test_odd_logs_and_fleets(name, column):
    rows = [[cell, *row] for cell, row in zip(column, ROWS * 2, strict=True)]
    imports_or_refuses(text_of([row[: 5 if name == "plate" else 7] for row in ([name, *HEADER], *rows)]))


@fuzzing
@given(
    odd_tables().map(lambda text: [text]) | damaged_json(feed_of(ROWS)),
    st.dictionaries(st.sampled_from(list(ROLES)), st.sampled_from(["", "1", "3", "5 + 6"]), max_size=2),
)
def test_what_is_read_from_odd_tables_and_feeds_is_a_valid_scenario(contents, choices):
    try:
        reading = read(*contents, **choices, axes="as-given", decimal="point")
        draft = import_readings([reading], ImportOptions(may_be_unfinished=True)).draft
    except InputError:
        return
    if reading.is_placed and reading.has_counts:
        assert [problem for problem in draft.problems() if "cars to move" not in problem] == []
    use(draft)


@fuzzing
@given(st.lists(st.lists(st.integers(0, 14) | cells, min_size=3, max_size=3), min_size=4, max_size=4), st.booleans())
def test_odd_ranges_give_a_valid_scenario(more, has_tolerance):
    rows = [[*HEADER, "min", "target max", "priority"], *([*a, *b] for a, b in zip(ROWS, more, strict=True))]
    try:
        reading = read(text_of(rows), decimal="point")
    except InputError:
        return
    options = ImportOptions(vehicles="bikes", tolerance=20 if has_tolerance else None)
    use(import_readings([reading], options).draft.as_scenario())


CREW_CELLS = cells | st.sampled_from(["A", "22:00", "4h", "25:61", "22:00-01:00", "90", "0.5", "12 am", "-"])
CREW_NAMES = st.sampled_from(["convoy", "from", "until", "shift", "start", "end", "base", "end station", "driver"])


@fuzzing
@given(
    st.tuples(st.lists(CREW_NAMES, max_size=4), st.lists(st.lists(CREW_CELLS, max_size=5), max_size=3)).map(
        lambda table: text_of([["driver", *table[0]], *table[1]])
    )
    | damaged_bytes(crew_template())
)
def test_odd_crews_give_a_valid_scenario(content):
    try:
        draft = import_crew(night_from_scenario(town.draft()), *uploads_of(content)).draft
    except InputError:
        return
    use(draft.as_scenario())


@pytest.mark.parametrize(("scenario", "plan"), [(SCENARIO, PLAN), (SCENARIO_2, PLAN_2)], ids=["format 1", "format 2"])
@fuzzing
@given(draw=st.data())
def test_odd_scenarios_and_plans(scenario, plan, draw):
    odd = draw.draw(damaged_json(scenario))
    assert isinstance(ignored_keys_notice(odd), str)
    with contextlib.suppress(InputError):
        assert draft_from_dict(odd).as_scenario().fingerprint
    with contextlib.suppress(InputError):
        replay(draft_from_dict(scenario).as_scenario(), plan_from_dict(draw.draw(damaged_json(plan))))


WAYPOINTS = [{"location": [station.lon, station.lat]} for station in town.draft().stations[1:3]]


@fuzzing
@given(
    st.lists(st.lists(cells | st.sampled_from(["A", "B", "depot"]), max_size=4), max_size=4).map(text_of)
    | damaged_bytes(b",A,B\nA,0,2\nB,3,0\n")
    | damaged_bytes(b"from,to,km,min\nA,B,1.2,3\nB,A,1.3,4\nA,depot,0,2\n")
    | damaged_json({"code": "Ok", "durations": [[0, 99], [90, 0]], "sources": WAYPOINTS, "destinations": WAYPOINTS}),
    st.sampled_from([{}, {"half": "mirror", "matrix-zeros": "estimate", "mismatch": "keep", "labels": "order"}]),
)
def test_odd_matrices(content, answers):
    draft = town.draft()
    with contextlib.suppress(InputError):
        use(draft.replace(travel=travel_from_matrices(draft.stations, *uploads_of(content), None, answers)))


@pytest.fixture(scope="module")
def extracts(tmp_path_factory):
    return town.osm(), town.pbf(tmp_path_factory.mktemp("town")).read_bytes()


@fuzzing
@given(draw=st.data())
def test_damaged_extracts(extracts, draw):
    draft, data = town.draft(), draw.draw(st.sampled_from(extracts).flatmap(damaged_bytes))
    with contextlib.suppress(InputError):
        use(draft.replace(travel=travel_from_extract(draft.stations, data, "town")).as_scenario())


TRIPS = trip_files.csv_of().encode()
JSON_TRIPS = [
    text.encode()
    for text in (
        trip_files.mds_of("1.2"),
        trip_files.mds_of("2.0"),
        "\n".join(map(json.dumps, trip_files.records_of())),
    )
]
TRIP_CELLS = cells | st.sampled_from(
    ["1/2/24 8:00", "31.12.2024 24:00", "0001-01-01 00:00", "1714637700", "45414.5", "2024-05-02T08:15+99:99", "1:30"]
)
TRIP_NAMES = st.sampled_from(["duration (h)", "start time", "date", "start lat", "start lon", "trip id", "to id", ""])


@st.composite
def odd_trips(draw):
    table = trip_files.table_of(trip_files.PLAIN | {"start lat": "{o[2]}", "start lon": "{o[3]}", "minutes": "{m}"})
    for _ in range(draw(st.integers(1, 5))):
        row = draw(st.integers(0, 3))
        table[row][draw(st.integers(0, 6))] = draw(TRIP_CELLS if row else TRIP_NAMES)
    return text_of(table)


@fuzzing
@given(
    odd_trips()
    | st.sampled_from(JSON_TRIPS).flatmap(damaged_bytes)
    | st.sampled_from([TRIPS, gzip.compress(TRIPS, mtime=0), shapes.zipped({"a": TRIPS})]).flatmap(damaged_bytes),
    st.sampled_from([{}, {"date-order": "month-first", "time-zone": "Europe/Oslo", "duration-unit": "h"}]),
)
def test_odd_trips(content, answers):
    with contextlib.suppress(InputError):
        import_sources(sources_from_trips(uploads_of(content), answers), ImportOptions(answers=answers))
    with contextlib.suppress(InputError):
        draft = import_trips(trip_files.DRAFT, uploads_of(content), answers).draft
        assert draft_from_dict(json.loads(json_from_scenario(draft))).demand == draft.demand
