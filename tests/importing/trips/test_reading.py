import dataclasses
import datetime as dt
import gzip

import pytest

from relocation_core.importing.findings import Unclear
from relocation_core.importing.reading import sources
from relocation_core.importing.trips import files, reading
from relocation_core.importing.trips.moments import seconds_from_duration
from relocation_core.model.errors import InputError
from tests.planner_files import CLEAN, import_file, xlsx_of
from tests.shapes import zipped
from tests.trip_files import DRAFT, PLAIN, TRIPS, commutes, csv_of, read, table_of


def columns(text):
    return dict(pair.split("=") for pair in text.split("|"))


OPERATORS = {
    "Citi Bike, Divvy": "ride_id=F{n}|rideable_type=classic|started_at={b}.123|ended_at={e}.456"
    "|start_station_name={o[1]}|start_station_id=5329.0{n}|end_station_name={d[1]}|end_station_id=61.0{n}"
    "|start_lat={o[2]}|start_lng={o[3]}|end_lat={d[2]}|end_lng={d[3]}|member_casual=member",
    "Citi Bike, earlier": "tripduration={s}|starttime={b:%m/%d/%Y %H:%M:%S}|stoptime={e:%m/%d/%Y %H:%M:%S}"
    "|start station id={o[0]}|end station id={d[0]}|bikeid=7|birth year=1980|gender=1",
    "Divvy, 2018": "01 - Rental Details Rental ID={n}|01 - Rental Details Local Start Time={b}"
    "|01 - Rental Details Local End Time={e}|03 - Rental Start Station ID={o[0]}|02 - Rental End Station ID={d[0]}",
    "Oslo": "started_at={b}.345000+00:00|ended_at={e}+00:00|duration={s}|start_station_id={o[0]}"
    "|start_station_description=by the park|end_station_id={d[0]}|end_station_description=by the quay",
    "TfL, earlier": "Rental Id={n}|Duration={s}|Bike Id=9|End Date={e:%d/%m/%Y %H:%M}|EndStation Id={d[0]}"
    "|EndStation Name={d[1]}|Start Date={b:%d/%m/%Y %H:%M}|StartStation Id={o[0]}|StartStation Name={o[1]}",
    "TfL": "Number={n}|Start date={b:%Y-%m-%d %H:%M}|Start station number=3000{n}|Start station={o[1]}"
    "|End date={e:%Y-%m-%d %H:%M}|End station number=2000{n}|End station={d[1]}|Total duration={m}m 0s",
    "Helsinki": "Departure={b:%Y-%m-%dT%H:%M:%S}|Return={e:%Y-%m-%dT%H:%M:%S}|Departure station id={o[0]}"
    "|Departure station name=x|Return station id={d[0]}|Return station name=y|Duration (sec.)={s}",
    "BIXI": "STARTSTATIONNAME={o[1]}|STARTSTATIONARRONDISSEMENT=Est|STARTSTATIONLATITUDE={o[2]}"
    "|STARTSTATIONLONGITUDE={o[3]}|ENDSTATIONNAME=renamed|ENDSTATIONLATITUDE={d[2]}|ENDSTATIONLONGITUDE={d[3]}"
    "|STARTTIMEMS={ms[0]}|ENDTIMEMS={ms[1]}",
    "BIXI, 2021": "start_date={b}|emplacement_pk_start={o[0]}|end_date={e}|emplacement_pk_end={d[0]}",
    "dates apart": "Ciclo_Estacion_Retiro={o[0]}|Fecha_Retiro={b:%d/%m/%Y}|Hora_Retiro={b:%H:%M:%S}"
    "|Ciclo_EstacionArribo={d[0]}|Fecha Arribo={e:%d/%m/%Y}|Hora_Arribo={e:%H:%M:%S}",
    "one date": "Date={b:%Y-%m-%d}|Start time={b:%H:%M}|End time={e:%H:%M}|Origin={o[1]}|Destination={d[1]}",
    "positions": "start_time={b}|minutes={m}|from_lat={o[2]}|from_lon={o[3]}|to_lat={d[2]}|to_lon={d[3]}",
    "durations": "from={o[0]}|to={d[0]}|start={b}|duration={m}m 0s",
}


def spelled(form, trips=TRIPS):
    return csv_of(PLAIN | {"start": f"{{b:{form}}}", "end": f"{{e:{form}}}"}, trips)


def question(*contents, **answers):
    with pytest.raises(Unclear) as asked:
        read(*contents, **answers)
    return asked.value.question


@pytest.mark.parametrize("operator", OPERATORS)
def test_operators_columns_give_the_same_trips(operator):
    assert read(csv_of(columns(OPERATORS[operator])), time_zone="UTC")[0] == TRIPS


@pytest.mark.parametrize(
    "form",
    [
        "%m/%d/%y %H:%M",
        "%d.%m.%Y %H:%M:%S",
        "%d.%m.%Y %H.%M",
        "%d. %m. %Y, %Hh%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%Y/%m/%d %H:%M",
        "%d-%b-%y %H:%M",
        "%a, %B %d, %Y %I:%M %p",
        "%d mai %Y %H:%M",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S",
        "%Y-%m-%d %H:%M:%S +0200",
        "%Y-%m-%d %H:%M:%S CEST",
    ],
)
def test_dates_in_any_usual_spelling(form):
    assert read(spelled(form))[0] == TRIPS


def test_a_spreadsheets_days_and_a_bare_midnight():
    trips, _ = read("from,to,start,end\n001,002,45414.34375,2024-05-03\n001,002,2024-05-02 08:16,2024-05-02 09:00\n")
    assert trips[0] == (0, dt.datetime(2024, 5, 2, 8, 15), 1, dt.datetime(2024, 5, 3))


@pytest.mark.parametrize(
    "content",
    [
        csv_of(separator=";").replace("\n", "\r\n"),
        "Trips of May\n\n" + csv_of(separator="\t").replace("\n", "\r"),
        csv_of().encode("utf-16"),
        csv_of(PLAIN | {"from": "{o[1]}"}).encode("cp1252"),
        gzip.compress(csv_of().encode()),
        zipped({"README.txt": "Hello", "stations.csv": CLEAN, "__MACOSX/._a.csv": "x", "a.csv": csv_of()}),
        zipped({"1.zip": zipped({"a.csv": csv_of(trips=TRIPS[:1])}), "b.csv": csv_of(trips=TRIPS[1:])}),
        xlsx_of(May=table_of()),
    ],
    ids=["semicolons", "title", "utf-16", "cp1252", "gzip", "zip", "zips", "workbook"],
)
def test_packings(content):
    assert read(content)[0] == TRIPS


def test_blocks_end_with_a_line(monkeypatch):
    monkeypatch.setattr(files.TripFile.blocks, "__defaults__", (500,))
    assert read(csv_of(trips=commutes(3)))[0] == commutes(3)


def test_day_and_month_are_asked_only_if_nothing_tells():
    early = spelled("%m/%d/%Y %H:%M", TRIPS[:2])
    assert question(early).options == {
        "day-first": "5 February: the day comes first",
        "month-first": "2 May: the month comes first",
    }
    assert read(early, date_order="month-first")[0] == TRIPS[:2]
    assert read(early, spelled("%m/%d/%Y %H:%M", TRIPS[2:]))[0] == TRIPS
    assert read(spelled("%d/%m/%Y %H:%M"), date_order="month-first")[0] == TRIPS


def test_utc_needs_a_zone_and_follows_summer_time():
    text = "from,to,start,end\n001,002,2024-03-31T00:50:00Z,2024-03-31T01:10:00Z\n"
    assert "Europe/Paris" in question(text).options
    local = [(0, dt.datetime(2024, 3, 31, 1, 50), 1, dt.datetime(2024, 3, 31, 3, 10))]
    assert read(text, time_zone="europe/paris")[0] == local
    assert read(text.replace("Z", ""), time_zone="Europe/Paris", trip_clock="utc")[0] == local
    assert read(text, trip_clock="local")[0][0][1].hour == 0
    with pytest.raises(InputError, match="'Paris time' is no time zone"):
        read(text, time_zone="Paris time")


@pytest.mark.parametrize(
    ("lat", "lon", "own", "foreign"),
    [
        (47.6, -122.3, "-07:00", "-04:00"),
        (40.7, -74.0, "-05:00", "-07:00"),
        (42.9, -8.5, "+02:00", "+05:30"),
        (19.1, 72.9, "+05:30", "+01:00"),
        (30.7, 104.1, "+08:00", "-08:00"),
    ],
    ids=["Seattle", "New York", "Santiago de Compostela", "Mumbai", "Chengdu"],
)
def test_only_an_offset_of_another_place_is_asked_about(lat, lon, own, foreign):
    draft = DRAFT.replace(stations=[dataclasses.replace(s, lat=lat, lon=lon) for s in DRAFT.stations])
    assert read(spelled(f"%Y-%m-%dT%H:%M{own}"), draft=draft)[0] == TRIPS
    assert f"UTC{foreign}" in question(spelled(f"%Y-%m-%dT%H:%M{foreign}"), draft=draft).text


@pytest.mark.parametrize(
    "cell",
    ["1 days 02:12:00", "1 day, 2:12:00", "1.02:12:00", "+01 02:12:00.000", "1:02:12:00", "1d 02:12", "P1DT2H12M"],
)
def test_durations_with_days(cell):
    assert seconds_from_duration(cell, 1) == (26 * 60 + 12) * 60


def test_a_column_of_such_durations_is_no_column_of_dates():
    text = csv_of(columns("from={o[0]}|to={d[0]}|start={b}|x=0 days 00:12:00"), TRIPS[:1])
    assert read(text, trip_end="x")[0] == TRIPS[:1]


def test_a_rush_hour_at_night_is_doubted():
    early = [(o, b - dt.timedelta(hours=5), d, e) for o, b, d, e in commutes(30)]
    assert "100% of the trips begin between 1 and 5 at night" in read(csv_of(trips=early))[1]


def test_the_unit_of_bare_durations_is_asked():
    text = csv_of(columns("from={o[0]}|to={d[0]}|start={b}|duration={m}"))
    assert question(text).key == "duration-unit"
    assert read(text, duration_unit="min")[0] == TRIPS


def test_unknown_columns_are_asked():
    text = csv_of(columns("a={o[0]}|b={d[0]}|c={b}|d={e}"))
    assert question(text).options["a"] == "a, such as '001'"
    assert read(text, trip_origin="a", trip_destination="b", trip_start="c", trip_end="d")[0] == TRIPS


def test_ids_that_fit_the_wrong_stations_give_way_to_names():
    trips, said = read(csv_of(PLAIN | {"from": "{o[1]}", "to": "{d[1]}", "from id": "A4", "to id": "010"}))
    assert trips == TRIPS
    assert "ids are not those of the list" in said


@pytest.mark.parametrize(
    ("label", "place", "station", "words"),
    [
        ("001,Gasworks", "45.84,3.1", -1, "id 001 is Gasworks"),
        ("001,", "45.84,3.1", -1, "id 001 is elsewhere"),
        ("001,Brücke Süd", ",", 3, "id 001 is Brücke Süd"),
        ("001,Gasworks", "45.7782,3.1002", 0, "another name"),
        ("001,Gasworks", "0,0", 0, "another name"),
        ("001,Gare Sud", "45.79,3.1", 0, "by id"),
    ],
    ids=["reused", "no name", "another's name", "renamed", "no position", "moved"],
)
def test_each_id_is_held_against_its_name_and_position(label, place, station, words):
    ends = "from id={o[0]}|from name={o[1]}|from lat={o[2]}|from lon={o[3]}|to id={d[0]}|to name={d[1]}"
    text = csv_of(columns(f"{ends}|start={{b}}|end={{e}}"))
    trips, said = read(f"{text}{label},{place},002,,2024-05-04 10:00,2024-05-04 10:20")
    assert (trips[:3], trips[3][0]) == (TRIPS, station)
    assert words in said


def test_a_stray_position_does_not_cost_a_trip_its_station():
    text = csv_of(PLAIN | {"from lat": "{o[2]}", "from lon": "{o[3]}"}, commutes(3))
    assert read(text.replace("45.7781", "46.5", 1))[0] == commutes(3)


def test_false_starts_are_left_out_if_the_times_can_tell():
    def lasting(seconds, origin=0):
        return (origin, TRIPS[0][1], 0, TRIPS[0][1] + dt.timedelta(seconds=seconds))

    assert read(csv_of(trips=[*TRIPS, lasting(59), lasting(60)]))[0] == [*TRIPS, lasting(60)]
    rounded = [*TRIPS, lasting(0), lasting(0, origin=1)]
    assert read(csv_of(trips=rounded))[0] == rounded
    over_the_minute = "001,001,2024-05-04 10:00,2024-05-04 10:01,25"
    assert read(csv_of(PLAIN | {"duration": "{s}"}) + over_the_minute)[0] == TRIPS


@pytest.mark.parametrize("vehicle", ["Bike #", "vehicleId", "Numéro de vélo", "licence plate"])
def test_a_groups_vehicles_share_a_booking_and_each_counts_once(vehicle):
    group = csv_of(PLAIN | {"booking id": "{o[0]}", vehicle: "V{n}"}, TRIPS * 2)
    assert read(group, group)[0] == TRIPS * 2


def test_a_bike_left_in_the_street_is_at_no_station():
    trips, said = read(csv_of(PLAIN | {"to": "", "end lat": "{d[2]}", "end lon": "{d[3]}"}))
    assert [trip[2] for trip in trips] == [-1] * 3
    assert "3 trip ends with no station named" in said


def test_what_is_left_out_is_told():
    lines = ['"001,002,lost quote', "001,002,soon,", "001,Z9,2024-05-04 10:00,2024-05-04 08:00", "001,002", ",,,"]
    trips, said = read(csv_of() + "\n".join(lines))
    assert trips[:3] == TRIPS
    assert trips[4] == (0, dt.datetime(2024, 5, 4, 10), -1, None)
    for words in ("2 lines with more or fewer", "1 trip whose start", "such as 'soon'", "1 return", "list: Z9 (1)"):
        assert words in said


def test_repeats_count_once_but_friends_each():
    friends = csv_of(trips=TRIPS * 2)
    assert read(friends)[0] == TRIPS * 2
    trips, said = read(friends, gzip.compress(friends.encode()))
    assert trips == TRIPS * 2
    assert "6 trips that an earlier row has too" in said
    assert read(csv_of(PLAIN | {"trip id": "{o[0]}"}, TRIPS * 2))[0] == TRIPS


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN, "no trips in it"),
        ("", "no trips in it"),
        (spelled("%Y-%m-%d"), "no time of day"),
        (csv_of(PLAIN | {"from": "Z1", "to": "Z2"}), "none of the trips' stations, such as 'Z1'"),
        (spelled("2024-13-45 %H:%M"), "no trip's start time can be read"),
        (zipped({"a.csv": csv_of()})[:-30], "damaged"),
    ],
    ids=["stations", "empty", "dates", "other system", "times", "cut"],
)
def test_refusals(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_too_many_trips_are_refused_before_they_are_read(monkeypatch):
    monkeypatch.setattr(reading, "MAX_TRIPS", 100)
    monkeypatch.delattr(reading, "blocks_of")
    with pytest.raises(InputError, match="past the limit of 100,"):
        read(zipped({"a.csv": csv_of(trips=commutes())}))


@pytest.mark.parametrize(
    "content", [csv_of(), zipped({"a.csv": csv_of()}), xlsx_of(May=table_of())], ids=["csv", "zip", "workbook"]
)
def test_trips_are_no_station_list(content):
    with pytest.raises(InputError, match=r"file of trips.*--trips"):
        import_file(content if isinstance(content, bytes) else content.encode(), "file")


def test_nor_are_trips_that_are_too_large_for_one(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 100)
    (tmp_path / "big.csv").write_text(csv_of())
    with pytest.raises(InputError, match="file of trips"):
        sources.uploads_from_path(tmp_path / "big.csv")


def test_a_crew_with_dates_is_no_file_of_trips():
    crew = csv_of(columns("driver=Van {n}|start station={o[0]}|end station={d[0]}|from={b}|until={e}"))
    assert len(sources.read_sources([sources.Upload("crew.csv", crew.encode())]).crew.rows) == 3
