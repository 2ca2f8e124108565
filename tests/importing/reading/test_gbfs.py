import pytest

from relocation_core.importing.reading.sources import read_sources, uploads_from_url
from relocation_core.importing.reading.stations import read_stations
from relocation_core.model.errors import InputError
from relocation_core.roads.fetching import ALLOW_PRIVATE
from tests.planner_files import ROWS, as_bytes, feed_of, read, rows_of, told
from tests.town import serving


def stations(document):
    return document["data"]["stations"]


def test_the_files_join_by_id_in_any_order():
    information, status = feed_of(ROWS)
    stations(status).reverse()
    assert rows_of(read(status, information)) == ROWS


def test_version_3_has_vehicles_and_translated_names():
    information, status = feed_of(ROWS)
    for place, state in zip(stations(information), stations(status), strict=True):
        place["name"] = [{"language": "fr", "text": place["name"]}]
        state.update(num_vehicles_available=state.pop("num_bikes_available"), is_installed=True)
    assert rows_of(read(information, status)) == ROWS


def test_a_missing_capacity_is_the_vehicles_plus_the_free_docks_or_no_limit():
    information, status = feed_of(ROWS)
    for place in stations(information):
        del place["capacity"]
    del stations(status)[0]["num_docks_available"]
    assert [station.capacity for station in read(information, status).stations] == [None, 8, 12, 6]


def test_broken_vehicles_and_docks_take_up_places():
    information, status = feed_of(ROWS)
    stations(status)[1].update(num_bikes_disabled=2, num_docks_disabled=1)
    station = read(information, status).stations[1]
    assert (station.capacity, station.start) == (5, 1)


def test_a_station_that_is_not_renting_at_night_stays_and_one_not_installed_goes():
    information, status = feed_of(ROWS)
    stations(status)[0]["is_installed"] = False
    stations(status)[1]["is_renting"] = 0
    assert rows_of(read(information, status)) == ROWS[1:]


def test_long_and_numeric_ids_stay_apart():
    ids = [7000000000000000001, 7000000000000000002, 3, 4]
    information, status = feed_of([[key, *row[1:]] for key, row in zip(ids, ROWS, strict=True)])
    stations(status)[2]["station_id"] = "3"
    assert [station.id for station in read(information, status).stations] == list(map(str, ids))


def test_ids_in_only_one_file_are_reported():
    information, status = feed_of(ROWS)
    stations(information)[0]["station_id"] = None
    del stations(status)[1]
    reading = read(information, status)
    assert rows_of(reading) == ROWS[2:]
    for line in ("only in station_status: Id 001", "no id: Station 1", "only in station_information: Station 2"):
        assert line in told(reading)


def test_counts_of_minus_one_are_no_counts():
    information, status = feed_of([[*row[:5], -1] for row in ROWS])
    for reading in (read(information, status), read(information)):
        assert not reading.has_counts
        assert rows_of(reading) == [[*row[:5], 0] for row in ROWS]


@pytest.mark.parametrize("updated", [1_700_000_000, "2023-11-14T23:13:20+01:00"])
def test_a_feed_with_no_name_is_called_by_its_date(updated):
    information, status = feed_of(ROWS)
    assert read(information, status | {"last_updated": updated}).title == "Feed of 2023-11-14"


def test_wrong_sets_of_files_are_explained():
    information, _ = feed_of(ROWS)
    with pytest.raises(InputError, match="both a station_information"):
        read(information, information)
    with pytest.raises(InputError, match="no station id in common"):
        read(information, feed_of([["Z", *ROWS[0][1:]]])[1])
    with pytest.raises(InputError, match="lists no stations"):
        read({"data": {"feeds": [{"name": "station_status", "url": "status.json"}]}})


@pytest.fixture
def feed(monkeypatch):
    information, status = feed_of(ROWS)
    stations(information)[0]["region_id"] = "r"
    files = {
        "station_information": information,
        "station_status": status,
        "system_information": {"data": {"system_id": "x", "name": "Town Cars"}},
        "system_regions": {"data": {"regions": [{"region_id": "r", "name": "South"}]}},
    }
    feeds = [{"name": name, "url": f"/odd/{number}"} for number, name in enumerate(files)]
    pages = {f"/odd/{number}": document for number, document in enumerate(files.values())}
    pages |= {f"/{name}.json": document for name, document in files.items()}
    pages |= {"/v2": {"data": {"nb": {"feeds": feeds}}}, "/v3": {"data": {"feeds": feeds}}}
    monkeypatch.setenv(ALLOW_PRIVATE, "127.0.0.1")
    with serving(lambda ask: (200, {}, as_bytes(pages[ask.path])) if ask.path in pages else (404, {}, b"")) as server:
        yield server


@pytest.mark.parametrize("path", ["/v2", "/v3", "/station_status.json"])
def test_a_feed_is_found_from_its_address(feed, path):
    [table] = read_sources(uploads_from_url(feed.url + path)).tables
    reading = read_stations(table)
    assert rows_of(reading) == ROWS
    if path != "/station_status.json":
        assert (reading.title, reading.stations[0].district) == ("Town Cars", "South")


def test_a_missing_feed_is_named(feed):
    with pytest.raises(InputError, match=r"answered 404 for gbfs\.json"):
        uploads_from_url(feed.url + "/gbfs.json")
