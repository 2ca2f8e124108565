import pytest

from relocation_core.importing.first_crew import with_workable_crew
from relocation_core.importing.vehicles import guess_vehicles
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from tests import town
from tests.planner_files import CLEAN, ROWS, feed_of, read

LARGE = [[*row[:4], 30, row[5]] for row in ROWS]


def types(form):
    return {"ttl": 60, "data": {"vehicle_types": [{"vehicle_type_id": "1", "form_factor": form}]}}


@pytest.mark.parametrize(
    ("files", "vehicles"),
    [
        ([CLEAN], "cars"),
        ([CLEAN.replace("cars", "Vélos disponibles")], "bikes"),
        (feed_of(ROWS), "cars"),
        (feed_of(LARGE), "bikes"),
        ([*feed_of(ROWS), types("cargo_bicycle")], "bikes"),
        ([*feed_of(LARGE), types("car")], "cars"),
    ],
)
def test_the_vehicles_are_guessed(files, vehicles):
    assert guess_vehicles([read(*files)]).vehicles == vehicles


def test_the_first_crew_has_time_for_handling_and_for_vehicles_that_only_a_range_can_take():
    full = [Station(f"full{i}", 20, 20, 10, **town.at(i / 10, 0)) for i in range(20)]
    roomy = [Station(f"roomy{i}", 20, 0, 0, target_max=20, **town.at(i / 10, 1)) for i in range(20)]
    draft = with_workable_crew(Draft([*full, *roomy], "full0", convoy_capacity=20, handling_time=2))
    assert 200 * 2 * 2 < draft.drivers * draft.horizon < 3 * 200 * 2 * 2
