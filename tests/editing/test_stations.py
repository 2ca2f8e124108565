import pytest

from relocation_core.editing import stations as editing
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges
from tests.scenarios import line


def drawn(count=3):
    draft = Draft()
    for number in range(count):
        draft = editing.add_station(draft, (45 + number / 100, 3))
    return draft


def ids(draft):
    return [station.id for station in draft.stations]


def test_clicks_alone_make_a_valid_scenario_whose_first_station_is_the_depot():
    scenario = drawn().as_scenario()
    assert scenario.station(scenario.depot) == Station("depot", capacity=0, name="Depot", lat=45, lon=3)
    assert [station.name for station in scenario.stations[1:]] == ["Station 1", "Station 2"]


def test_a_new_station_never_takes_an_id_in_use():
    draft = editing.add_station(editing.remove_station(drawn(), "s1"), (46, 3))
    assert ids(draft) == ["depot", "s2", "s3"]


def test_deleting_the_depot_asks_for_another_rather_than_choosing_one():
    draft = editing.remove_station(drawn(), "depot")
    assert draft.problems() == ["There is no depot. Make one of the stations the depot."]


def test_keeping_the_stations_in_view_keeps_the_depot_too():
    assert ids(editing.keep_stations(drawn(4), ["s2"])) == ["depot", "s2"]


def test_a_point_in_a_plane_is_y_then_x_and_gets_links():
    stations = (Station("a", x=0, y=0), Station("b", x=3, y=0))
    draft = editing.add_station(Draft(stations, "a", travel=Edges((("a", "b", 3),))), (4, 3))
    assert (draft.stations[2].x, draft.stations[2].y) == (3, 4)
    assert draft.as_scenario().matrices[0][2].tolist() == [5, 4, 0]


def test_a_moved_station_keeps_its_counts():
    draft = editing.change_station(drawn(), "s1", start=4, target=4)
    moved = editing.move_station(draft, "s1", (-33.9, 151.2)).station("s1")
    assert (moved.lat, moved.lon, moved.start) == (-33.9, 151.2, 4)


def test_a_layout_from_distances_takes_no_points():
    with pytest.raises(InputError, match="no positions"):
        editing.add_station(line(), (1, 1))


def test_cleared_cells_mean_no_limit_no_cars_and_no_name():
    station = editing.change_station(line(), "A", capacity=None, start=None, name=None, target=2.0).station("A")
    assert (station.capacity, station.start, station.name, repr(station.target)) == (None, 0, "", "2")


def test_a_table_s_edits_go_by_id():
    edited = editing.edit_stations(drawn(), {"s2": {"start": 5}}, [{"name": "New", "lat": 45.5, "lon": 3}], {"s1"})
    assert [(s.name, s.start) for s in edited.stations] == [("Depot", 0), ("Station 2", 5), ("New", 0)]
    assert editing.totals(edited) == (5, 0, 0)


@pytest.mark.parametrize("cells", [{"start": 7}, {"target": 99}, {"lat": None}, {"lat": 95}])
def test_what_the_screen_can_mend_is_editable(cells):
    draft = editing.change_station(drawn(), "s1", **cells).replace(depot="")
    assert draft.problems()
    editing.check_editable(draft)


@pytest.mark.parametrize("cells", [{"start": "many"}, {"target": -1}, {"lat": "north"}, {"id": "s2"}, {"name": 7}])
def test_what_it_cannot_mend_is_refused_with_every_problem(cells):
    with pytest.raises(InputError) as refusal:
        editing.check_editable(editing.change_station(drawn(), "s1", **cells).replace(depot=""))
    assert len(refusal.value.problems) == 2
