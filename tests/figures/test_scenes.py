import json

from relocation_core.editing.stations import remove_station
from relocation_core.figures.maps import html_from_scene, tile_source
from relocation_core.figures.palette import driver_colour
from relocation_core.figures.scenes import plan_scene
from relocation_core.model.replay import replay_tours
from relocation_core.model.timing import Leg, tours_from_routes
from tests.nights import bike_night
from tests.scenarios import line, relay, tour

RELAY = relay()
TOURS = tours_from_routes(RELAY, {1: [Leg(1, 0), Leg(2, 1), Leg(0, 0)], 2: [Leg(2, 0), Leg(3, 1), Leg(0, 0)]})


def drawn(scenario, tours, **options):
    judged = replay_tours(scenario, tours, unserved=options.get("unserved"))
    scene = json.loads(plan_scene(scenario, tours, judged, **options).json)
    return {station["id"]: station for station in scene["stations"]}, scene["tours"]


def test_a_tour_has_its_driver_s_colour_and_its_stops_in_order_with_their_loads():
    stations, tours = drawn(RELAY, TOURS)
    assert [each["colour"] for each in tours] == [driver_colour(1), driver_colour(2)]
    assert [(leg["to"], leg["stop"], leg["load"]) for leg in tours[1]["legs"]] == [
        ("H", 1, 0),
        ("B", 2, 1),
        ("depot", 0, 0),
    ]
    assert [name for name, station in stations.items() if station.get("handover")] == ["H"]


def test_the_driver_filter_sets_other_tours_and_stations_aside():
    stations, tours = drawn(RELAY, TOURS, drivers={2})
    assert [each["driver"] for each in tours] == [2]
    assert [name for name, station in stations.items() if station.get("aside")] == ["A"]


def test_a_move_follows_the_links_and_a_partial_plan_shows_what_is_left():
    partial = [tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 1), ("B", "depot", 5, 10, 0))]
    stations, [drive] = drawn(line(), partial, unserved={"A": 1, "B": -1})
    assert drive["legs"][2]["path"] == [stations[name]["at"] for name in ("B", "A", "depot")]
    assert [(station.get("left"), station.get("violated")) for station in stations.values()] == [
        (None, None),
        (1, None),
        (-1, None),
    ]


def test_moves_to_a_deleted_station_are_left_out_and_their_ends_marked():
    stations, tours = drawn(remove_station(RELAY, "H").as_scenario(), TOURS)
    assert [[leg["to"] for leg in each["legs"]] for each in tours] == [["A"], ["depot"]]
    assert stations["A"]["violated"]


def test_a_standalone_map_loads_nothing():
    page = html_from_scene(plan_scene(RELAY, TOURS, replay_tours(RELAY, TOURS)))
    assert "<script src" not in page and "<link" not in page and "L.tileLayer(" not in page


def test_the_operator_chooses_the_tiles(monkeypatch):
    monkeypatch.setenv("CONVOY_PLANNER_TILES", "off")
    assert tile_source() is None
    monkeypatch.setenv("CONVOY_PLANNER_TILES", "/tiles/{z}/{x}/{y}.png")
    monkeypatch.setenv("CONVOY_PLANNER_TILES_CREDIT", "Town hall")
    assert tile_source() == ("/tiles/{z}/{x}/{y}.png", "Town hall")


def test_bases_ranges_priorities_and_names_are_on_the_map():
    scenario, plan = bike_night()
    stations, tours = drawn(scenario, plan.tours)
    assert [name for name, station in stations.items() if station.get("base")] == ["A", "B"]
    assert stations["A"]["tip"][:2] == ["3 bikes now, 1 to 2 wanted, 4 places, priority 3", "Start of the shift: Van"]
    assert "22:09 Van, stop 1: leaves 2 bikes" in stations["B"]["tip"]
    ends = [(each["name"], each["legs"][0]["from"], each["legs"][-1]["to"]) for each in tours]
    assert ends == [("Van", "A", "B"), ("Driver 2", "B", "depot")]
