import numpy as np
import pytest

from relocation_core.importing.findings import Unclear
from relocation_core.importing.reading.matrices import travel_from_matrices
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.roads.geometry import estimated_stations
from tests import town
from tests.planner_files import uploads_of, xlsx_of

STATIONS = [Station("01"), Station("B"), Station("C")]
EXPECTED = [[0, 1.5, np.inf], [2, 0, 3], [4, 5, 0]]


@pytest.mark.parametrize(
    "content",
    [
        ",01,B,C\n01,0,1.5,\nB,2,0,3\nC,4,5,0",
        "Distances in km\nfrom/to;C;B;01;Gone\nB;3;-;2;9\nC;0;5;4;9\n01;n/a;1,5;0;9\nGone;9;9;9;0",
        "01\tB\tC\n01\t0\t1.5\t-\nB\t2\t0\t3\nC\t4\t5\t0",
        xlsx_of(Km=[[None, None, 1, "b", "c"], [None, 1, 0, 1.5], [None, "b", 2, 0, 3], [None, "c", 4, 5, 0]]),
        "km,from,to\n1.5,01,B\n2,B,01\n3,B,C\n4,C,01\n5,C,B\n1,Gone,B",
        "Export\n;DestinationID;OriginID;Rank;Total_Meters\n0;B;01;1;1500\n1;01;B;1;2000\n2;C;B;2;3000"
        "\n3;1;C;1;4000\n4;b;C;2;5000",
        "01,B,1.5\nB,01,2\nB,C,3\nC,01,4\nC,B,5",
        "a,z,value\n01,B,1.5\n01,C,\nB,01,2\nB,C,3\nC,01,4\nC,B,5\nC,C,0",
    ],
    ids=["plain", "another order", "no corner", "workbook", "pairs", "pairs in metres", "bare pairs", "odd headings"],
)
def test_cells_are_found_by_their_labels(content):
    travel = travel_from_matrices(STATIONS, *uploads_of(content), None, speed_kmh=30)
    assert travel.distances.tolist() == EXPECTED
    assert travel.durations.tolist() == (2 * np.array(EXPECTED)).tolist()


def test_units_are_converted():
    files = uploads_of(",B,C\nB,0,1500\nC,2000,0", ",B,C\nB,0,90\nC,30,0")
    travel = travel_from_matrices(STATIONS[1:], *files, {"distance-unit": "m", "time-unit": "s"})
    assert (travel.distances[0, 1], travel.durations[1, 0], travel.unit) == (1.5, 0.5, "km")


def test_a_station_that_is_left_out_is_estimated_like_the_others():
    draft = town.draft()
    travel = travel_from_matrices(draft.stations[:3], None, *uploads_of(",A,B\nA,0,6\nB,6,0"))
    assert estimated_stations(draft.replace(travel=travel)) == ("depot",)
    assert travel.durations[0, 1] == pytest.approx(6, abs=0.01)


def test_thousands_or_decimals_are_asked_about():
    [file] = uploads_of(";B;C\nB;0;1.500\nC;900;0")
    with pytest.raises(Unclear):
        travel_from_matrices(STATIONS[1:], file, None)
    assert travel_from_matrices(STATIONS[1:], file, None, {"decimal": "comma"}).distances[0, 1] == 1500


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("7,8\n9,7", "do not hold station ids"),
        (",B,C\nB,0,1\nC,1,0", "no row and column for '01'"),
        (",01,B,C\n01,0,1,1\nB,far,0,1\nC,1,1,0", "row 3: 'far'"),
        (",01,B,C\n01,0,1,1\nB,-1,0,1\nC,1,1,0", "row 3: '-1'"),
        (",01,B,B\n01,0,1,1\nB,1,0,1", "labels two"),
        ("from,to,km\nB,C,1\nB,C,2", "row 3: a second value"),
        ("from,to,km\nX,Y,1", "do not hold station ids"),
        ("from,to,a1,a2\nB,C,1,2", "Which column holds the distances"),
        ('{"code": "NoTable"}', "OSRM refused"),
        ('{"durations": [[0, 1], [1]]}', "rows of numbers"),
        ('{"durations": [[0, 1, 1], [1, 0, 1], [1, 1, 0]]}', "carry no station ids"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_place(content, cause):
    with pytest.raises(InputError, match=cause):
        travel_from_matrices(STATIONS, *uploads_of(content), None)
