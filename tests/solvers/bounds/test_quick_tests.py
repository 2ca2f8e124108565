"""What the quick tests and bounds say, on nights small enough to work out by hand."""

import pytest

from relocation_core import Edges, Scenario, SolveOptions, Station
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.obstacles import driver_bound, find_obstacle
from relocation_core.solvers.bounds.proving import bound_cars_left, bound_price
from relocation_core.solvers.bounds.quick import least_handled
from relocation_core.solvers.bounds.quick_proofs import prove_quickly
from relocation_core.solvers.network import Network


def street(giver=None, taker=None, **changes):
    """Depot, A and B lie 5 minutes apart in a row, and 10 bikes go from A to B: 20 minutes' drive, 20 of handling."""
    stations = (Station("depot"), giver or Station("A", start=10), taker or Station("B", target=10))
    travel = Edges((("depot", "A", 5), ("A", "B", 5)))
    terms = {"drivers": 1, "convoy_capacity": 10, "horizon": 60, "handling_time": 1, "vehicles": "bikes"}
    return Scenario(stations, "depot", travel=travel, **terms | changes)


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        (
            {"crew": [CrewMember(name="Blue van", start_at="B", underway=True, until=8)]},
            "stranded",
            "Blue van is underway and has to get from B to depot, but cannot be there until 10 min into the night",
        ),
        ({"crew": [CrewMember(name="Blue van", start_at="B", until=8)]}, "no_driver", "Blue van cannot get from"),
        ({"horizon": 21}, "out_of_reach", "a night that serves B takes at least 22 min, and the horizon is 21 min"),
        ({"crew": [CrewMember(until=21)]}, "out_of_reach", "the last shift ends after 21 min"),
        ({"crew": [CrewMember(begins=50), CrewMember(until=15)], "drivers": 2}, "out_of_reach", "Lengthen a shift"),
        ({"horizon": 39}, "too_little_time", "40 min of driving, stopping and handling, and 1 driver has only 39 min"),
        ({"horizon": 39}, "too_little_time", "use larger trucks"),
    ],
)
def test_an_obstacle_speaks_the_scenarios_words(changes, kind, words):
    obstacle = find_obstacle(street(**changes))
    assert obstacle.kind == kind
    assert words in obstacle.message


def test_ranges_leave_only_the_larger_need_to_handle():
    scenario = street(Station("A", start=10, target_max=7), Station("B", target=10, target_min=4))
    assert least_handled(Network(scenario)) == 8


@pytest.mark.parametrize(("end_at", "handled"), [("B", 0), ("depot", 10)])
def test_a_load_needs_no_handling_if_its_driver_may_stay_where_it_is_wanted(end_at, handled):
    crew = [CrewMember(start_at="B", end_at=end_at, underway=True, load=10)]
    assert least_handled(Network(street(Station("A"), crew=crew))) == handled


@pytest.mark.parametrize(("shifts", "drivers"), [((60, 5, 5), 1), ((5, 5, 60), 3), ((5, 5), 3), ((25, 25), 2)])
def test_drivers_come_on_duty_in_their_order(shifts, drivers):
    assert driver_bound(street(crew=[CrewMember(until=until) for until in shifts])) == drivers


def test_a_driver_who_begins_late_takes_a_smaller_share_of_the_work():
    prove_quickly(board := Board(street(drivers=2, crew=[CrewMember(), CrewMember(begins=10)]), SolveOptions()))
    assert board.proofs.finish == 25


def test_whole_drivers_are_paid_and_each_of_them_drives():
    scenario = street(drivers=3, horizon=35, rates=Rates(per_driver=100, per_hour=60))
    board = Board(scenario, SolveOptions(objective="cost"))
    prove_quickly(board)
    assert board.proofs.cost == 200 + 40
    bound_price(board, 60)
    assert board.proofs.cost == 200 + 50


def test_the_time_that_the_drive_leaves_limits_the_bikes_moved():
    """In truth 5 are left. The relaxation drives to A and back, and in the other 20 minutes serves two thirds."""
    board = Board(street(horizon=30), SolveOptions())
    prove_quickly(board)
    quick = board.proofs.cars_left
    bound_cars_left(board, 60)
    assert (quick, board.proofs.cars_left) == (0, 4)
