"""A result that is absurd, or has lost much, is doubted or asked about."""

import json

import pytest

from tests.importing.conftest import AWKWARD
from tests.planner_files import HEADER, ROWS, geojson_of, text_of


def town(size, **more):
    rows = [[n, f"Stop {n}", 48.2 + n / 1000, 11.5, 10, n % 7] for n in range(1, size + 1)]
    return [[*HEADER, *more], *([*row, *(cells(row[0]) for cells in more.values())] for row in rows)]


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("most-rows-lost", "Only 2 of 10 stations"),
        ("page-arcgis", "one page"),
        ("page-ogc", "3 of 4"),
        ("far-depot", "110 km from the nearest"),
        ("several-towns", "4 in Southam; 4 in Norwick. To plan one, choose its districts (--district)"),
        ("status-availability", "\"availability\" says 'Maintenance'"),
        ("gbfs-area-capacity", "shared places"),
        ("gbfs-shared-free-docks", "shared places"),
        ("gbfs-closed-station", "Dogwood"),
        ("gbfs-round-trip", "return to their own station"),
    ],
)
def test_the_doubt_leads_the_report(command, name, doubt):
    assert doubt in command(name).doubts[0]


def test_a_shift_that_was_chosen_is_no_longer_than_a_night(command):
    assert "more than a night" in command("far-depot").doubts[1]
    assert len(command("far-depot", "--horizon", "900").doubts) == 1
    assert not command("several-towns", "--district", "Southam").doubts


@pytest.mark.parametrize(("lost", "is_doubted"), [(3, False), (12, True)])
def test_a_few_lost_rows_are_routine(command, lost, is_doubted):
    rows = town(60)
    for row in rows[1 : lost + 1]:
        row[5] = "?"
    assert bool(command({"a.csv": text_of(rows + rows[-20:])}).doubts) == is_doubted


def test_a_status_that_closes_most_stations_is_doubted(command):
    assert "8 of 10" in command({"a.csv": text_of(town(10, open=lambda n: "yes" if n < 3 else "no"))}).doubts[0]


def test_an_unused_column_of_targets(command):
    file = {"a.csv": text_of(town(4, **{"id target 6am": lambda n: 5}))}
    assert "looks like targets" in command(file).doubts[0]
    assert not command(file, "--target-column", "none").doubts


def test_counts_for_a_wider_area_are_routine_and_those_that_miss_many_are_not(command):
    command({"a.csv": text_of(town(20))})
    assert not command({"b.csv": text_of(town(60))}, into=True).doubts
    assert "12 of your 20" in command({"b.csv": text_of(town(8))}, into=True).doubts[0]


@pytest.mark.parametrize(
    ("around", "is_page"),
    [
        ({"totalFeatures": 90}, True),
        ({"meta": {"pagination": {"page": 1, "total": 90}}}, True),
        ({"count": 90, "next": "https://example.org/?page=2"}, True),
        ({"@odata.nextLink": "https://example.org/"}, True),
        ({"has_more": True}, True),
        ({"has_more": False, "next": None, "numberMatched": 4}, False),
        ({"total": 4, "limit": 100, "_links": {"next": "/more"}}, False),
        ({"total": 18}, False),  # vehicles
    ],
)
def test_pages(command, around, is_page):
    assert bool(command({"a.json": geojson_of(ROWS) | around}).doubts) == is_page


def test_a_nearly_closed_feed_is_asked_about_as_a_closed_one_is(command):
    before, feed = command("nearly-closed-feed/stations.csv"), "nearly-closed-feed/station_status.json"
    assert command(feed, into=True).answers == [["--zeros", "skip"], ["--zeros", "use"]]
    assert command(feed, "--zeros", "skip", into=True).column("start") == before.column("start")
    assert "Only 1 of 45" in str(command(feed, "--zeros", "use", into=True).doubts)
    assert "not renting" in command("nearly-closed-feed").doubts[0]


def test_a_feed_that_only_stops_renting_for_the_night_is_routine(command):
    status = json.loads((AWKWARD / "nearly-closed-feed/station_status.json").read_bytes())
    for state in status["data"]["stations"]:
        state.update(num_bikes_available=4, num_docks_available=4, is_returning=False)
    command("nearly-closed-feed/stations.csv")
    assert command({"status.json": status}, into=True).doubts == []


@pytest.mark.parametrize("name", ["osrm-all-null", "osrm-nearly-null"])
def test_a_matrix_with_next_to_no_routes(command, name):
    words = f"{name}/stations.csv", "--durations", f"{name}/table.json"
    assert "next to no routes" in command(*words).text
    assert "no route to or from" in command(*words, "--mismatch", "keep").doubts[0]


def test_capacities_of_zero(command):
    assert "capacity of 0" in command("zero-capacity/stations.csv").text
    assert command("zero-capacity", "--zero-capacity", "unlimited").column("capacity") == [10, None, 8, None]
    command("zero-capacity/stations.csv", "--zero-capacity", "keep")
    assert "9 cars stand at 2 stations" in command("zero-capacity/counts.csv", into=True).doubts[0]


def test_vehicles_at_no_station(command):
    assert "vehicles that stand at no station" in command("free-floating").text
    assert command("free-floating", "--rows", "vehicles").column("start") == [1] * 16
    scooters = text_of([["id", "lat", "lon", "battery"], *([*row[:1], *row[2:4], 80] for row in ROWS)])
    assert "at no station" in command({"a.csv": scooters}).text


@pytest.mark.parametrize(("free", "capacities"), [([2, 7, 9, 0], [10, 8, 12, 6]), ([9, 7, 9, 6], [17, 8, 12, 12])])
def test_free_places_under_an_unknown_name_are_offered_as_such(command, free, capacities):
    rows = [[*HEADER[:4], "cars", "wolne"], *([*row[:4], row[5], n] for row, n in zip(ROWS, free, strict=True))]
    file = {"a.csv": text_of(rows)}
    assert capacities in [command(file, *answer).column("capacity") for answer in command(file).answers]


def feed(counts, shut):
    places = [{"station_id": n, "name": f"Stop {n}", "lat": 48 + n / 999, "lon": 11, "capacity": 40} for n in counts]
    states = [
        {"station_id": n, "num_bikes_available": count, "is_renting": n not in shut, "is_returning": n not in shut}
        for n, count in counts.items()
    ]
    return {f"{i}.json": json.dumps({"data": {"stations": each}}) for i, each in enumerate((places, states))}


@pytest.mark.parametrize(("shut", "held", "is_doubted"), [({1}, 5, False), ({1}, 40, True), ({1, 2, 3, 4}, 5, True)])
def test_shut_stations_are_named_and_doubted_where_they_matter(command, shut, held, is_doubted):
    files = feed({n: n % 7 for n in range(1, 21)} | {1: held}, shut)
    for outcome in (command(files), command(files, into=True)):
        assert f"for tonight ({len(shut)}): Stop 1" in outcome.text
        assert bool(outcome.doubts) == is_doubted


@pytest.mark.parametrize(
    ("around", "is_page"),
    [
        ({"exceededTransferLimit": True}, True),
        ({"exceededTransferLimit": "false"}, False),
        ({"current_page": 1, "last_page": 4}, True),
        ({"page": 1, "totalPages": 1}, False),
        ({"hydra:totalItems": 90}, True),
    ],
)
def test_a_page_is_known_by_a_flag_or_a_count_of_pages(command, around, is_page):
    stations = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
    assert bool(command({"a.json": json.dumps(around | {"stations": stations})}).doubts) == is_page


@pytest.mark.parametrize(
    ("name", "usual", "odd", "is_doubted"),
    [
        ("durum", "Aktif", "Pasif", True),
        ("payment terminal", "available", "unavailable", False),
        ("street", "Main Road", "Abbey Close", False),
    ],
)
def test_only_a_column_about_service_is_doubted(command, name, usual, odd, is_doubted):
    rows = town(10, **{name: lambda n: odd if n == 3 else usual})
    assert bool(command({"a.csv": text_of(rows)}).doubts) == is_doubted


def test_free_places_are_not_taken_for_the_capacity(command):
    def with_free(name):
        rows = [[*row[:4], 10 - n, n] for n, row in enumerate(town(9)[1:], 1)]
        return command({"a.csv": text_of([[*HEADER[:4], name, "bikes"], *rows])})

    for name in ("remaining capacity", "available capacity", "available_locks"):
        assert set(with_free(name).column("capacity")) == {10}
    assert "free places" in with_free("residual capacity").doubts[0]


@pytest.mark.parametrize(("name", "cell"), [("battery swap", "yes"), ("registration date", "2020-01-0{}")])
def test_a_bare_list_is_not_taken_for_vehicles(command, name, cell):
    rows = [[*row[:4], row[6]] for row in town(4, **{name: cell.format})]
    assert len(command({"a.csv": text_of(rows)}).stations) == 4


def test_racks_that_only_their_zeros_make_look_like_free_places_are_asked_about(command):
    rows = [[*row[:4], 10 * (row[0] % 2), 3] for row in town(10)[1:]]
    assert ["--capacity-column", "racks"] in command(
        {"a.csv": text_of([[*HEADER[:4], "racks", "bikes"], *rows])}
    ).answers
