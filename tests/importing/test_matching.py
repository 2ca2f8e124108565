"""Counts reach the right station, and are those of the latest hour."""

import pytest

from tests.planner_files import text_of

FOUR = [9, 1, 6, 0]
NAMES = ["Alder Quay", "Birch Market", "Cedar Gate", "Dune Park"]
LIST = "renumbered-counts/stations.csv"  # ids 1 to 4
PLACES = [(48.2011, 11.5012), (48.2093, 11.5174), (48.1952, 11.5261), (48.2148, 11.4933)]


def table(**columns):
    return {"counts.csv": text_of([list(columns), *zip(*columns.values(), strict=True)])}


@pytest.fixture(params=["at once", "into"])
def joined(request, command):
    def run(stations, *counts):
        if request.param == "at once":
            return command(stations, *counts)
        assert command(stations).stations
        return command(*counts, into=True)

    return run


@pytest.mark.parametrize(
    ("name", "file", "flags", "starts", "doubt"),
    [
        ("renumbered-counts", "counts.csv", [], FOUR, "numbers the stations otherwise"),
        ("two-id-columns", "export.csv", [], FOUR, ""),
        ("id-not-first", "counts.csv", [], [2, 7, 3, 4], ""),
        ("ids-as-decimals", "counts.csv", [], [2, 7, 3, 4], ""),
        ("log-unknown-id", "log.csv", [], FOUR, ""),
        ("few-ids-match", "counts.csv", [], [9, 1, 6, 0, 4, 1], "another system"),
    ],
)
def test_awkward_counts(joined, name, file, flags, starts, doubt):
    result = joined(f"{name}/stations.csv", f"{name}/{file}", *flags)
    assert result.column("start") == starts
    assert doubt in result.doubts[0] if doubt else not result.doubts


def test_a_log_is_read_by_the_id_column_that_is_named(command):
    command("log-unknown-id/stations.csv")
    assert command("log-unknown-id/log.csv", "--id-column", "stnref", into=True).column("start") == FOUR


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"id": [4, 3, 2, 1], "lat": [p[0] for p in PLACES], "lon": [p[1] for p in PLACES]}, "otherwise"),
        ({"id": [2, 1, 3, 4], "name": NAMES}, "otherwise"),
        ({"id": [51, 52, 53, 54], "name": [name.upper() for name in NAMES]}, ""),
        ({"uid": [51, 52, 53, 54], "terminal code": [1, 2, 3, 4]}, ""),
        ({"id": [51, 52, 53, 54], "xq": [1, 2, 3, 4], "name": NAMES}, ""),
        ({"id": [51, 52, 53, 54], "fid": [1, 2, 3, 4]}, "Nothing else bears that out"),
        ({"id": [1, 2, 3, 4], "station number": [2, 1, 4, 3]}, "fits your ids too"),
        ({"id": [1, 2, 3, 4], "name": ["Elm Yard", "Fir Lane", *NAMES[2:]]}, "Another name"),
        ({"id": [1, 2, 3, 4], "name": ["Elm Yard", *NAMES[1:]]}, ""),
    ],
)
def test_other_ways_to_number_the_stations(joined, columns, doubt):
    result = joined(LIST, table(**columns, cars=FOUR))
    assert result.column("start") == FOUR
    assert doubt in result.doubts[0] if doubt else not result.doubts


def test_the_list_too_is_read_by_the_ids_that_fit(command):
    lat, lon = zip(*PLACES, strict=True)
    stations = {"list.csv": table(uid="abcd", number=[7, 8, 9, 10], lat=lat, lon=lon)["counts.csv"]}
    result = command(stations, table(id=[10, 9, 8, 7], cars=FOUR[::-1]))
    assert (result.column("id"), result.column("start")) == (["7", "8", "9", "10"], FOUR)


def test_status_places_and_ranges_follow_the_names_as_the_counts_do(command):
    command("zero-at-night/stations.csv")
    names = command("zero-at-night/stations.csv")
    ids, labels = names.column("id")[::-1], names.column("name")
    more = {"free": [0, 2, 2, 2], "open": "yyny", "priority": [3, 1, 1, 1]}
    result = command(table(id=ids, name=labels, cars=[2, 1, 1, 1], **more), "--targets", "column", into=True)
    assert result.column("is_left_out") == [False, False, True, False]
    assert (result.stations[0].capacity, result.stations[0].priority) == (2, 3)


def test_a_file_with_no_ids_is_told_so(command):
    command(LIST)
    assert "no column of ids was found" in command(table(cars=[1, 1, 2], free=[2, 2, 1]), into=True).text


@pytest.mark.parametrize("name", ["log-epoch", "log-odd-times"])
def test_awkward_logs(command, name):
    assert command(name).column("start") == FOUR


@pytest.mark.parametrize("key", ["id", "name", "stnref"])
@pytest.mark.parametrize(
    "times",
    [
        (1714597200123, 1714543200123),
        ("May 1, 2024 1:00 PM", "May 1, 2024 9:00 AM"),
        ("2 mai 2024 00:10", "30 avril 2024 23:50"),
        ("2024-05-01T08:00-07:00", "2024-05-01T12:00Z"),
        ("20240502 0010", "20240501 2350"),
        (45414.75, 45414.25),
    ],
)
def test_a_log_gives_its_latest_rows_wherever_they_stand(command, key, times):
    command(LIST)
    keys, when = NAMES if key == "name" else [1, 2, 3, 4], [time for time in (times[1], *times) for _ in FOUR][4:]
    counts = table(**{"x1": when, key: keys * 2}, bikes=[*FOUR, 4, 4, 4, 4])
    assert command(counts, into=True).column("start") == FOUR


def test_one_late_row_is_a_log_too(joined):
    counts = table(id=[1, 2, 3, 4, 1], cars=[5, 1, 6, 0, 9], time=["20:00"] * 4 + ["21:00"])
    assert joined(LIST, counts).column("start") == FOUR


@pytest.mark.parametrize(("answer", "starts"), [("last", FOUR), ("first", [1, 1, 2, 2]), ("sum", [10, 2, 8, 2])])
def test_repeated_ids_with_no_time_are_asked_about(joined, answer, starts):
    counts = table(id=[1, 2, 3, 4] * 2, cars=[1, 1, 2, 2, *FOUR])
    assert "No time tells" in joined(LIST, counts).text
    assert joined(LIST, counts, "--rows", answer).column("start") == starts


def test_rows_of_one_latest_time_are_asked_about_too(joined):
    counts = table(id=[1, 2, 3, 4] * 3, cars=[3] * 4 + [4, 1, 0, 0, 5, 0, 6, 0], time=["20:00"] * 4 + ["21:00"] * 8)
    assert "No time tells" in joined(LIST, counts).text
    assert joined(LIST, counts, "--rows", "sum").column("start") == FOUR


def test_a_log_of_bare_positions(command):
    lat, lon = zip(*PLACES * 2, strict=True)
    log = table(time=["21:00"] * 4 + ["20:00"] * 4, lat=lat, lon=lon, cars=[*FOUR, 4, 4, 4, 4])
    assert command(log).column("start") == FOUR


def test_row_numbers_give_way_to_ids_that_fit_better(command):
    command(
        {"list.csv": text_of([["id", "lat", "lon"], *([n, *p] for n, p in zip((1, 2, 3, 700), PLACES, strict=True))])}
    )
    assert command(table(id=[1, 2, 3, 4], stn=[700, 3, 2, 1], cars=FOUR[::-1]), into=True).column("start") == FOUR
