import numpy as np
import pytest

from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.travel import Matrices
from relocation_core.roads import extract, geometry
from relocation_core.roads import streets as network
from relocation_core.roads.building import traffic_factor, travel_from_extract, with_traffic
from tests import town
from tests.scenarios import line
from tests.town import STREET, WAYS


def on_roads(data=None, draft=None):
    draft = draft or town.draft()
    return draft.replace(travel=travel_from_extract(draft.stations, data or town.osm(), "town.osm"))


def near(value):
    return pytest.approx(np.array(value), abs=0.03)


def test_routes_keep_to_one_way_streets_and_off_footpaths(tmp_path):
    travel = on_roads(town.pbf(tmp_path).read_bytes()).travel
    assert travel.distances[:3, :3] == near([[0, 1, 2], [3, 0, 1], [2, 1, 0]])
    assert travel.durations[:3, :3] == near(travel.distances[:3, :3] * 1.5)


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 1, 1),
        ({"oneway": "-1"}, 3, 1),
        ({"junction": "roundabout"}, 1, 3),
        ({"access": "private"}, 3, 3),
        ({"motor_vehicle": "no"}, 3, 3),
        ({"access": "no", "motorcar": "yes"}, 1, 1),
        ({"highway": "cycleway"}, 3, 3),
        ({"maxspeed": "10"}, 3, 3),
        ({"maxspeed": "15 mph"}, 1, 1),
    ],
)
def test_tags_decide_the_quickest_route(tags, there, back):
    distances = on_roads(town.osm([([1, 2], STREET | tags), WAYS[1]])).travel.distances
    assert [distances[0, 1], distances[1, 0]] == near([there, back])


def test_a_station_joins_the_middle_of_a_long_street():
    draft = town.draft()
    draft = draft.replace(stations=[*draft.stations, Station("Side", **town.at(0.5, -0.1))])
    assert on_roads(draft=draft).travel.distances[[0, 4], [4, 0]] == near([0.6, 3.6])


def test_a_way_cut_by_the_edge_of_the_extract_keeps_its_parts():
    assert on_roads(town.osm([WAYS[0], ([99, 2, 3, 4, 1], STREET)])).travel.distances[1, 0] == near(3)


def test_a_station_off_the_connected_roads_is_named_and_estimated():
    draft = on_roads()
    assert geometry.estimated_stations(draft) == ("Far",)
    assert 3 < draft.travel.distances[0, 3] == draft.travel.distances[3, 0] < 4.5
    assert geometry.describe_travel(draft) == (
        "Road distances and times from OpenStreetMap (town.osm); straight-line estimates for 1 station."
    )


def test_legs_follow_the_streets():
    draft = on_roads()
    paths = geometry.leg_paths(draft, [("A", "depot"), ("A", "Far"), ("A", "A"), ("A", "gone")])
    corners = [tuple(town.at(*corner).values()) for corner in ((1, 0), (1, 0), (1, 1), (0, 1), (0, 0), (0, 0))]
    assert list(paths) == [("A", "depot")]
    assert paths["A", "depot"] == pytest.approx(np.array(corners), abs=1e-5)
    assert len(geometry.background_streets(draft)) == 3


def test_an_extract_is_read_once(monkeypatch):
    first = on_roads()
    monkeypatch.setattr(extract, "_read", pytest.fail)
    assert on_roads() == first


def test_large_streets_stay_in_the_cache_and_may_be_missing_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr(network, "MAX_EMBEDDED_BYTES", 0)
    draft = on_roads(town.osm(WAYS[:2]))
    assert "streets" not in draft.travel.roads
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("CONVOY_PLANNER_HOME", str(tmp_path))
        assert geometry.leg_paths(draft, [("A", "B")]) == {}
        assert geometry.lacks_streets(draft)
    assert geometry.leg_paths(draft, [("A", "B")])


def test_progress_rises():
    shares = []
    travel_from_extract(town.draft().stations, town.osm(), "town.osm", lambda share, text: shares.append(share))
    assert shares == sorted(shares)
    assert 0 == shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"id,lat,lon", "not an OpenStreetMap extract"),
        (town.osm()[:300], "damaged"),
        (town.osm(WAYS[2:3]), "no drivable street near"),
        (town.osm(WAYS[3:]), "fewer than two stations"),
        (town.osm(WAYS[:1]), "fewer than two stations"),
    ],
    ids=["table", "cut short", "footpaths", "elsewhere", "no round trip"],
)
def test_a_useless_extract_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        on_roads(data)


def test_roads_need_positions():
    with pytest.raises(InputError, match="'depot' and 2 more lack"):
        on_roads(draft=line())


def test_a_traffic_factor_replaces_the_one_before_and_leaves_lengths_alone():
    travel = with_traffic(with_traffic(Matrices([[0, 4], [6, 0]]), 2), 1.5)
    assert (travel.distances[0, 1], travel.durations[0, 1], traffic_factor(travel)) == (4, 6, 1.5)
    for bad, factor in ((travel, 0), (line().travel, 2)):
        with pytest.raises(InputError, match="traffic"):
            with_traffic(bad, factor)
