import pytest

from relocation_core.importing.findings import Unclear
from relocation_core.model.errors import InputError
from tests.planner_files import CLEAN, HEADER, ROWS, read, rows_of, text_of, told


def table(header, rows=ROWS):
    return text_of([header.split(";"), *rows], ";")


def question(content, **choices):
    with pytest.raises(Unclear) as raised:
        read(content, **choices)
    return raised.value.question


@pytest.mark.parametrize(
    "header",
    [
        "Station ID;Station name;Latitude;Longitude;Total docks;Vehicles available",
        "stationId;stationName;lat;lng;maxCapacity;numBikesAvailable",
        "Code;Label;Lat (WGS84);Long (WGS84);Spaces;z0",
        "Code;Label;Lat;Lon;Capacity;z_0",
        "Identifiant;Libellé;Latitude;Longitude;Nombre de places;Véhicules disponibles",
        "N° station;Nom de la station;lat;lon;Capacité;Nb de voitures",
        "Stationsnummer;Stationsname;Breitengrad;Längengrad;Stellplätze;Istbestand",
        "Nr.;Bezeichnung;Breite;Länge;Kapazität;Anzahl Fahrzeuge",
        "Número;Nombre;Latitud;Longitud;Número de plazas;Coches disponibles",
        "id;Estación;Y;X;Capacidad;Vehículos",
        "tunnus;paikka;pohjoinen;itä;capacity;cars",
    ],
)
def test_usual_names_and_values_are_recognised(header):
    assert rows_of(read(table(header))) == ROWS


@pytest.mark.parametrize(
    "name",
    ["target", "zT", "Z T", "z_T", "z(T)", "Cars wanted", "Objectif", "Sollbestand", "Objetivo", "Cars (target)"],
)
def test_a_target_column_is_recognised(name):
    reading = read(text_of([[*HEADER, name]] + [[*row, 4] for row in ROWS]))
    assert reading.has_targets
    assert [(s.start, s.target) for s in reading.stations] == [(row[5], 4) for row in ROWS]


@pytest.mark.parametrize("name", ["Free places", "Places libres", "Freie Stellplätze", "Plazas libres", "Slots"])
def test_capacity_is_the_cars_plus_the_free_places(name):
    rows = [[*row[:4], free, cars] for row, free, cars in zip(ROWS, (0, 1, 2, 5), (3, 4, 3, 0), strict=True)]
    reading = read(table(f"id;name;lat;lon;{name};cars", rows))
    assert [station.capacity for station in reading.stations] == [3, 5, 5, 5]
    assert "vehicles plus its free places" in told(reading)


def test_places_that_could_be_all_or_the_free_ones_are_asked_about():
    content = table("id;name;lat;lon;places;cars", [[*ROWS[0][:4], 2, 8], *ROWS[1:]])
    all_places, free_places = question(content).options
    assert read(content, capacity=all_places).stations[0].capacity == 2
    assert read(content, capacity=free_places).stations[0].capacity == 10


def test_two_columns_of_cars_are_asked_about_unless_they_agree():
    header = "id;name;lat;lon;capacity;Cars;Cars available"
    assert rows_of(read(table(header, [[*row, row[5]] for row in ROWS]))) == ROWS
    content = table(header, [[*row, 1] for row in ROWS])
    assert list(question(content).options) == ["Cars", "Cars available", "none"]
    assert {station.start for station in read(content, start="cars AVAILABLE").stations} == {1}


def test_kinds_of_vehicle_give_way_to_their_total_or_can_be_added_up():
    parts = [[*row[:5], row[5] - 1, 1] for row in ROWS]
    header = "id;name;lat;lon;capacity;Vélos mécaniques;Vélos électriques"
    assert rows_of(read(table(f"{header};Total vélos", [[*row, sum(row[5:])] for row in parts]))) == ROWS
    both = list(question(table(header, parts)).options)[2]
    assert rows_of(read(table(header, parts), start=both)) == ROWS


def test_shares_and_other_look_alikes_are_left_alone():
    extra = {"Occupancy %": 80, "Target fill rate": 50, "Charge slots": 1, "State": "NY", "Rental status": "broken"}
    reading = read(text_of([[*HEADER, *extra], *([*row, *extra.values()] for row in ROWS)]))
    assert (rows_of(reading), reading.has_targets, told(reading)) == (ROWS, False, "")


def test_without_a_header_the_counts_are_asked_for():
    content = text_of(ROWS)
    assert question(content).key == "start"
    assert list(question(content, start="6").options) == ["Column 5", "Column 6 + Column 5", "none"]
    assert rows_of(read(content, start="6", capacity="5")) == ROWS


def test_degrees_are_preferred_to_projected_coordinates_and_an_id_to_a_serial_number():
    rows = [[i, 507000.5 + i, 5069000.25 + i, *row] for i, row in enumerate(ROWS)]
    assert rows_of(read(table("FID;Gis_X;Gis_Y;" + ";".join(HEADER), rows))) == ROWS


def test_x_and_y_are_a_plane_unless_they_look_like_degrees():
    station = read("id,x,y,cars\nA,0,0,1\nB,12.5,40,2\nC,30,7,0").stations[1]
    assert (station.x, station.y, station.lat) == (12.5, 40, None)
    doubtful = "id,x,y,cars\nA,3.11,45.77,1\nB,3.08,45.79,2"
    assert question(doubtful).key == "coordinates"
    assert read(doubtful, coordinates="degrees").stations[0].lat == 45.77
    assert read(doubtful, coordinates="plane").stations[0].y == 45.77


def test_a_point_or_comma_is_settled_by_the_rest_of_the_file_or_asked_about():
    assert read(text_of([HEADER, [*ROWS[0][:4], "1.200", 8]], ";", ",")).stations[0].capacity == 1200
    assert read(text_of([HEADER, [*ROWS[0][:4], "12.000", 8]])).stations[0].capacity == 12
    assert read('id,cars\nA,"1,050"\nB,3').stations[0].start == 1050
    assert question("id;cars\nA;2.000\nB;3").key == "decimal"
    assert read("id;cars\nA;2.000\nB;3", decimal="comma").stations[0].start == 2000


def test_the_planner_can_overrule_a_guess():
    station = read(CLEAN, start="capacity", capacity="none", target="cars").stations[0]
    assert (station.start, station.capacity, station.target) == (10, None, 8)
    with pytest.raises(InputError, match=r"no column 'Voitures'\. Choose from: id, name"):
        read(CLEAN, start="Voitures")
