"""One bad row does not sink a file, and the report says what became of it."""

import pytest

from relocation_core.importing.findings import Unclear
from relocation_core.model.errors import InputError
from tests.planner_files import CLEAN, HEADER, ROWS, read, rows_of, text_of, told


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("X,Odd,,,4,1", "no coordinates: Row 6 (Odd)"),
        ("X,Odd,NaN,3.09,4,1", "no coordinates"),
        ("X,Odd,about 45,3.09,4,1", "unreadable coordinates"),
        ("X,Odd,0,0,4,1", "latitude 0, longitude 0"),
        ("X,Odd,4577.8,309.1,4,1", "not degrees"),
        ("X,Odd,48.85,2.35,4,1", "a far outlier: Row 6 (Odd): 346 km"),
        ("002,Odd,45.77,3.09,4,1", "twin id: Row 6 (Odd): row 3 has the id '002' too"),
        ("X,Odd,45.77,3.09,4,", "no count of vehicles"),
        ("X,Odd,45.77,3.09,4,-1", "vehicles now is not a whole number"),
        ("X,Odd,45.77,3.09,4,2.5", "vehicles now is not a whole number"),
        ("X,Odd,45.77,3.09,many,1", "capacity is not a whole number"),
        ("X,Odd, really,45.77,3.09,4,1", "more cells than columns"),
        ("Total,,,,36,18", "a row of totals"),
    ],
)
def test_a_bad_row_is_skipped_and_reported(row, reason):
    reading = read(CLEAN + row)
    assert rows_of(reading) == ROWS
    assert told(reading).startswith("Skipped 1, ")
    assert reason in told(reading)


@pytest.mark.parametrize(
    ("row", "kept", "reason"),
    [
        ("X,Odd,3.09,45.77,4,1", ["X", "Odd", 45.77, 3.09, 4, 1], "likely swapped"),
        ("X,Odd,45.77,3.09,4,7", ["X", "Odd", 45.77, 3.09, 4, 7], "Over-full"),
        ("X,Odd,45.77,3.09,,7", ["X", "Odd", 45.77, 3.09, None, 7], "No capacity, so no limit"),
        ("X,,45.77,3.09,4,1", ["X", "", 45.77, 3.09, 4, 1], "No name"),
        (",Odd,45.77,3.09,4,1", ["row-6", "Odd", 45.77, 3.09, 4, 1], "No id"),
        ("X,Total,45.77,3.09,4,1", ["X", "Total", 45.77, 3.09, 4, 1], ""),
        ("NA,Twin spot,45.7781,3.1002,0,0", ["NA", "Twin spot", 45.7781, 3.1002, 0, 0], ""),
    ],
)
def test_an_odd_row_is_kept(row, kept, reason):
    reading = read(CLEAN + row)
    assert rows_of(reading) == [*ROWS, kept]
    assert reason in told(reading) if reason else not told(reading)


@pytest.mark.parametrize(
    ("column", "working", "stopped"),
    [
        ("Status", "ok", "Scheduled"),
        ("Station en fonctionnement", "OUI", "NON"),
        ("In Betrieb", "ja", "nein"),
        ("Estado", "activa", "fuera de servicio"),
        ("Out of service", "", "x"),
        ("Closed", "FALSE", "TRUE"),
    ],
)
def test_stations_out_of_service_are_skipped(column, working, stopped):
    reading = read(text_of([[*HEADER, column], [*ROWS[0], stopped], *([*row, working] for row in ROWS[1:])]))
    assert rows_of(reading) == ROWS[1:]
    assert "Skipped 1, out of service: Row 2 (Gare Sud)" in told(reading)


def test_an_outlier_can_be_kept_and_a_second_town_is_none():
    assert len(read(CLEAN + "X,Odd,48.85,2.35,4,1", outliers="keep").stations) == 5
    assert len(read(CLEAN + "X,Village,46.1,3.2,4,1\nY,Hamlet,46.4,3.3,4,1").stations) == 6


def test_a_whole_file_that_looks_swapped_is_asked_about():
    swapped = text_of([["id", "name", "lon", "lat", "capacity", "cars"], *ROWS])
    with pytest.raises(Unclear, match="likely swapped"):
        read(swapped)
    assert rows_of(read(swapped, axes="swapped")) == ROWS
    assert read(swapped, axes="as-given").stations[0].lat == 3.1002


def test_a_latitude_past_the_pole_settles_the_swap():
    reading = read("id,lat,lon,cars\nA,139.7012,35.6581,1\nB,139.7123,35.6632,2")
    assert (reading.stations[0].lat, reading.stations[0].lon) == (35.6581, 139.7012)
    assert "swapped" in told(reading)


@pytest.mark.parametrize(("column", "mark", "other"), [("depot", "yes", ""), ("Type", "Dépôt", "station")])
def test_a_marked_depot_needs_no_counts(column, mark, other):
    rows = [[*HEADER, column], *([*row, other] for row in ROWS), ["G", "Yard", 45.78, 3.09, "", "", mark]]
    reading = read(text_of(rows))
    assert reading.depot == "G"
    assert (reading.stations[-1].capacity, reading.stations[-1].start) == (None, 0)


def test_a_file_with_no_counts_loads():
    reading = read(text_of([row[:5] for row in (HEADER, *ROWS)]))
    assert not reading.has_counts
    assert rows_of(reading) == [[*row[:5], 0] for row in ROWS]


def test_a_blank_in_a_list_of_targets_is_not_taken_for_zero():
    reading = read("id,target\nA,3\nB,")
    assert [(station.id, station.target) for station in reading.stations] == [("A", 3)]


def test_a_file_with_no_usable_row_says_why():
    with pytest.raises(InputError, match="Skipped 2, at latitude 0"):
        read("id,lat,lon,cars\nA,0,0,1\nB,0,0,2")
