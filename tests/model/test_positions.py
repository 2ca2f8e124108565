import math
from itertools import combinations

import numpy as np
import pytest

from relocation_core.model.positions import map_positions
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Matrices


def placeless(distances):
    return Draft(tuple(Station(str(i)) for i in range(len(distances))), travel=Matrices(distances))


@pytest.mark.parametrize(
    ("station", "kind", "point"),
    [(Station("a", lat=45, lon=3), "geographic", (45, 3)), (Station("a", x=700, y=-2), "plane", (-2, 700))],
)
def test_given_positions_are_north_then_east(station, kind, point):
    positions = map_positions(Draft((station,)))
    assert (positions.kind, positions.points) == (kind, {"a": point})


@pytest.mark.parametrize("count", [12, 450])
def test_a_layout_recovers_the_distances_of_points_in_a_plane(count):
    truth = np.random.default_rng(1).random((count, 2)) * 100
    distances = np.linalg.norm(truth[:, None] - truth, axis=2)
    points = np.array(list(map_positions(placeless(distances)).points.values()))
    assert np.abs(np.linalg.norm(points[:, None] - points, axis=2) - distances).max() < 5


@pytest.mark.parametrize(
    "distances", [[[0]], [[0, 0], [0, 0]], [[0, None], [None, 0]], [[0, 0, 5], [0, 0, 5], [5, None, 0]]]
)
def test_twins_and_islands_get_places_of_their_own(distances):
    points = list(map_positions(placeless(distances)).points.values())
    assert np.isfinite(points).all()
    assert all(math.dist(a, b) > 0 for a, b in combinations(points, 2))


def test_a_station_without_a_position_stands_by_its_nearest_neighbour():
    stations = (Station("a", lat=45, lon=3), Station("b", lat=46, lon=3), Station("c"))
    positions = map_positions(Draft(stations, travel=Matrices([[0, 99, 1], [99, 0, 99], [1, 99, 0]])))
    assert positions.guessed == {"c"}
    assert math.dist(positions.points["c"], (45, 3)) < 0.05
