import math
import pickle

import pytest

from relocation_core import Edges, InputError, Matrices, Scenario, Station, StraightLine
from tests.scenarios import line

PAIR = (Station("a", lat=45, lon=3, start=1), Station("b", lat=46, lon=3, target=1))


def test_all_problems_are_reported_at_once():
    stations = [Station("a", 10, 1, 12, name="Gare Sud"), Station("a", 2, 0, 0)]
    with pytest.raises(InputError) as caught:
        Scenario(stations, "garage", drivers=0, travel=Edges((("a", "z", 1),)))
    for part in (
        "is not a station id. Make one of the stations the depot.",
        "Drivers (k) is 0.",
        "Row 1 (Gare Sud): target 12 is more than its 10 places. Lower the target or raise the capacity.",
        "Row 2 (a): row 1 has the id",
        "Lower the targets by 11 in all.",
        "Edge 1:",
    ):
        assert part in str(caught.value)


@pytest.mark.parametrize("changes", [{"horizon": math.nan}, {"drivers": 1.5}, {"stop_time": -1}, {"drivers": True}])
def test_a_copy_is_validated_too(changes):
    with pytest.raises(InputError):
        line(**changes)


def test_straight_lines_follow_the_great_circle():
    lengths, durations = Scenario(PAIR, "a", travel=StraightLine(60, 2), stop_time=3).matrices
    assert lengths[0, 1] == pytest.approx(2 * 111.19508)
    assert durations[0].tolist() == pytest.approx([0, 2 * 111.19508 + 3])


def test_edges_give_shortest_paths_with_one_stop_time_a_move():
    lengths, durations = line(stop_time=1).matrices
    assert (lengths[0].tolist(), durations[0].tolist()) == ([0, 2, 5], [0, 3, 6])


def test_matrices_are_taken_as_given():
    lengths, durations = Scenario(PAIR, "a", travel=Matrices([[0, 4], [None, 0]], [[0, 9], [2, 0]])).matrices
    assert lengths.tolist() == [[0, 4], [math.inf, 0]]
    assert durations.tolist() == [[0, 9], [math.inf, 0]]


def test_the_fingerprint_follows_what_bears_on_a_plan():
    assert line(name="Other", shift_start="21:00", horizon=20.0).fingerprint == line().fingerprint
    assert pickle.loads(pickle.dumps(line())).fingerprint == line().fingerprint
    assert len({line(**change).fingerprint for change in ({}, {"drivers": 5}, {"horizon": None})}) == 3
