import pytest

from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.roads import geometry, osrm
from relocation_core.roads.building import travel_from_osrm
from relocation_core.roads.editing import with_stations
from tests import town


@pytest.fixture
def server(monkeypatch, tmp_path):
    with town.serving(town.osrm(max_cells=9)) as running:
        monkeypatch.setenv(osrm.URL, running.url + "/")
        monkeypatch.setenv(osrm.TABLE_SIZE, "3")
        monkeypatch.setenv("CONVOY_PLANNER_HOME", str(tmp_path))
        yield running


def routed():
    draft = town.draft()
    draft = draft.replace(stations=[*draft.stations, Station("Island", **town.at(-1, 0))])
    return draft.replace(travel=travel_from_osrm(draft.stations))


def test_the_table_comes_in_blocks_in_km_and_minutes_and_is_cached(server):
    travel = routed().travel
    assert [travel.distances[1, 2], travel.distances[2, 1], travel.durations[1, 2]] == pytest.approx(
        [1.5, 2, 2.5], abs=0.002
    )
    assert routed().travel == travel
    assert len(server.asked) == 4


def test_points_snapped_from_afar_or_without_a_route_are_estimated(server):
    assert geometry.estimated_stations(routed()) == ("Far", "Island")


def test_a_new_station_is_routed_or_estimated_if_the_server_is_gone(server, monkeypatch):
    draft = routed()
    stations = [*draft.stations, Station("New", **town.at(0, 2))]
    distances = with_stations(draft, stations).travel.distances
    assert [distances[0, 5], distances[5, 0]] == pytest.approx([3, 4], abs=0.002)
    monkeypatch.delenv(osrm.URL)
    assert "New" in geometry.estimated_stations(with_stations(draft, stations))


def test_legs_follow_the_route(server):
    path = geometry.leg_paths(routed(), [("depot", "B")])["depot", "B"]
    assert path[2] == pytest.approx(tuple(town.at(1, 0).values()), abs=1e-5)


def test_a_refusal_names_the_setting(server, monkeypatch):
    monkeypatch.delenv(osrm.TABLE_SIZE)
    with pytest.raises(InputError, match=f"TooBig.*{osrm.TABLE_SIZE}"):
        routed()


@pytest.mark.parametrize(
    "body", [b"<html>", b"[]", b'{"code": "Ok"}', b'{"code": "Ok", "distances": 1, "durations": 1}']
)
def test_a_strange_answer_is_an_input_error(monkeypatch, body):
    with town.serving(lambda request: (200, {}, body)) as strange:
        monkeypatch.setenv(osrm.URL, strange.url)
        with pytest.raises(InputError, match="not what OSRM sends"):
            routed()
