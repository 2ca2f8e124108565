from dataclasses import replace

import numpy as np
import pytest

from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges, Matrices
from relocation_core.roads.building import travel_from_extract, travel_from_plane, with_traffic
from relocation_core.roads.editing import travel_after_edit, with_stations
from relocation_core.roads.geometry import estimated_stations
from tests import town

PLANE = [Station("depot", x=0, y=0), Station("A", x=3, y=0), Station("B", x=3, y=4)]


def on_roads(stations):
    return town.draft().replace(
        stations=stations, travel=with_traffic(travel_from_extract(stations, town.osm(), "t"), 2)
    )


def lengths(draft):
    return draft.as_scenario().matrices[0]


def test_an_edit_of_counts_keeps_the_very_same_travel():
    draft = on_roads(town.draft().stations)
    assert travel_after_edit(draft, [replace(station, start=1) for station in draft.stations]) is draft.travel


def test_added_and_moved_stations_get_what_a_fresh_build_gives():
    depot, a, b, far = town.draft().stations
    stations = [Station("New", **town.at(0.4, 0)), replace(far, **town.at(0, 0.5)), b, depot]
    edited, fresh = with_stations(on_roads([depot, a, b, far]), stations), on_roads(stations)
    assert edited.travel.distances == pytest.approx(fresh.travel.distances, abs=0.002)
    assert edited.travel.durations == pytest.approx(fresh.travel.durations, abs=0.002)
    assert estimated_stations(edited) == ()


def test_a_station_moved_off_the_roads_is_marked():
    draft = on_roads(town.draft().stations)
    edited = with_stations(draft, [replace(s, **town.at(5, 5)) if s.id == "A" else s for s in draft.stations])
    assert estimated_stations(edited) == ("A", "Far")
    assert np.isfinite(lengths(edited)).all()
    assert lengths(edited)[0, 3] == lengths(draft)[0, 3]


def test_own_matrices_are_reordered_renamed_and_extended_by_estimate():
    draft = Draft(PLANE, "depot", travel=Matrices([[0, 6, 10], [7, 0, 8], [10, 8, 0]]))
    assert lengths(with_stations(draft, [PLANE[1], PLANE[0]])).tolist() == [[0, 7], [6, 0]]
    assert with_stations(draft, [*PLANE[:2], replace(PLANE[2], id="C")]).travel == draft.travel
    extended = with_stations(draft, [*PLANE, Station("C", x=0, y=4), Station("Nowhere")])
    assert lengths(extended)[3].tolist() == [8, 10, 6, 0, np.inf]
    assert estimated_stations(extended) == ("C", "Nowhere")


def test_a_plane_stays_exact():
    edited = with_stations(Draft(PLANE, "depot", travel=travel_from_plane(PLANE)), [*PLANE, Station("C", x=6, y=8)])
    assert lengths(edited)[0].tolist() == [0, 3, 5, 10]
    assert estimated_stations(edited) == ()


def test_edges_are_bridged_stretched_and_added():
    draft = Draft(PLANE, "depot", travel=Edges((("depot", "A", 6), ("A", "B", 8))))
    assert with_stations(draft, PLANE[::2]).travel.edges == (("depot", "B", 14),)
    assert lengths(with_stations(draft, [*PLANE[:2], replace(PLANE[2], y=1)]))[0].tolist() == [0, 6, 8]
    assert lengths(with_stations(draft, [*PLANE, Station("C", x=0, y=4)]))[3].tolist() == [8, 10, 6, 0]


def test_all_stations_can_be_removed_and_new_ones_drawn():
    emptied = with_stations(on_roads(town.draft().stations), [])
    assert lengths(with_stations(emptied, town.draft().stations))[1, 0] == pytest.approx(3, abs=0.01)
