from itertools import pairwise

import numpy as np
import pytest

from relocation_core import SolveOptions, replay, solve
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.model.replay import replay_tours
from relocation_core.model.station import Station
from relocation_core.model.timing import Leg
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.cuts import Separator
from relocation_core.solvers.liftflow.lifting import lift
from relocation_core.solvers.liftflow.loads import routes_from_walks
from relocation_core.solvers.liftflow.method import close_gap
from relocation_core.solvers.liftflow.precedences import cyclic_calls, precedence_graph
from relocation_core.solvers.network import Network
from tests.scenarios import line, on_edges, relay, small_case

PAIRS = {"A": (1, 1, 0), "B": (1, 0, 1), "C": (1, 1, 0), "D": (1, 0, 1)}
RING = [("depot", "A", 2), ("A", "B", 1), ("B", "C", 3), ("C", "D", 1), ("D", "depot", 2)]


def flow_of(scenario, *walks):
    network = Network(scenario)
    arcs = Arcs(network, ~np.eye(network.size, dtype=bool))
    index = {pair: a for a, pair in enumerate(zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True))}
    index |= {(head, tail): a for (tail, head), a in index.items() if arcs.two_way}
    used = [index[scenario.index[a], scenario.index[b]] for walk in walks for a, b in pairwise(walk.split())]
    return arcs, np.bincount(used, minlength=len(arcs))


def lifted(scenario, *walks):
    board = Board(scenario, SolveOptions(method="liftflow", time_limit=60))
    lift(board, *flow_of(scenario, *walks))
    assert board.result().is_complete
    return board.result()


def test_a_flow_is_lifted_to_tours_with_loads_and_waits():
    stations = {"A": (2, 2, 0), "H": (2, 0, 0), "B": (1, 0, 1), "C": (1, 0, 1)}
    edges = [("depot", "H", 2), ("depot", "A", 4), ("A", "H", 3), ("H", "B", 3), ("H", "C", 3)]
    scenario = on_edges(stations, [*edges, ("B", "depot", 3), ("C", "depot", 3)], horizon=13)
    plan = lifted(scenario, "depot A H B depot", "depot H C depot")
    assert (plan.total_length, plan.found_by, plan.unrepaired) == (21, "liftflow", ())
    assert [(wait.station, wait.start, wait.end) for wait in replay(scenario, plan).waits] == [("H", 2, 7)]


def test_an_isolated_cycle_is_cut_off_in_the_model_and_visited_when_lifted():
    scenario, walks = on_edges(PAIRS, RING), ("depot A B depot", "C D C")
    arcs, passes = flow_of(scenario, *walks)
    [cut] = Separator(arcs.network).overloaded(arcs.tails, arcs.heads, passes)
    assert (np.flatnonzero(cut.inside).tolist(), cut.drivers) == ([3, 4], 1)
    assert replay(scenario, lifted(scenario, *walks)).is_valid


def test_a_flow_with_too_few_convoys_is_cut_off():
    scenario = on_edges({"A": (4, 4, 0), "B": (4, 0, 4)}, RING[:2], convoy=1)
    arcs, passes = flow_of(scenario, "depot A B depot")
    assert [cut.drivers for cut in Separator(arcs.network).overloaded(arcs.tails, arcs.heads, passes)] == [4]


def test_a_late_tour_is_split_and_the_unrepaired_schedule_kept():
    scenario = on_edges(PAIRS, RING, horizon=8)
    plan = lifted(scenario, "depot A B C D depot")
    assert (plan.drivers_used, plan.total_length) == (2, 12)
    assert [violation.rule for violation in replay_tours(scenario, plan.unrepaired).violations] == ["horizon"]


def test_a_pickup_follows_the_drop_that_brings_its_car():
    graph = precedence_graph(relay(), {1: [Leg(1, 0), Leg(2, 1), Leg(0, 0)], 2: [Leg(2, 0), Leg(3, 1), Leg(0, 0)]})
    assert [(a.tour, b.tour, b.station) for a, b in graph.edges if a.tour != b.tour] == [(1, 2, 2)]


def test_cyclic_precedences_are_found():
    night = on_edges({"A": (1, 0, 0), "B": (1, 0, 0), "C": (1, 1, 1)}, RING[:3])
    assert cyclic_calls(night, {1: [Leg(1, 0), Leg(2, 1), Leg(0, 0)], 2: [Leg(2, 0), Leg(1, 1), Leg(0, 0)]}) == 4


def test_the_plan_comes_from_the_flow_where_the_start_has_none():
    plan = solve(small_case("handover-needed-2"), SolveOptions(method="liftflow", time_limit=60))
    assert (plan.status, plan.found_by) == ("feasible", "liftflow")


def loads_along(scenario, walk):
    routes = routes_from_walks(Network(scenario), {1: [scenario.index[name] for name in walk.split()]})
    return [leg.load for leg in routes[1]]


def ring_of(*stations, **changes):
    return on_edges(PAIRS, RING).replace(stations=(Station("depot", 0, 0, 0), *stations), **changes)


def test_loads_handle_no_more_cars_than_the_ranges_ask_for():
    scenario = ring_of(
        Station("A", 5, 5, 2, target_min=1, target_max=4),
        Station("B", 5, 0, 3, target_min=2),
        Station("C", 5, 3, 2, target_max=3),
        Station("D", 5, 0, 1, target_min=0),
    )
    assert loads_along(scenario, "depot A B C D depot") == [0, 2, 0, 0, 0]


@pytest.mark.parametrize(("priority", "loads"), [(3, [0, 1, 1, 1, 0]), (0.5, [0, 1, 0, 0, 0])])
def test_loads_that_cannot_serve_all_go_by_priority(priority, loads):
    stations = Station("A", 2, 2, 0), Station("B", 1, 0, 1), Station("C", 1, 0, 0)
    scenario = ring_of(*stations, Station("D", 1, 0, 1, priority=priority), convoy_capacity=1)
    assert loads_along(scenario, "depot A B C D depot") == loads


def test_loads_begin_with_what_is_aboard_and_fit_the_drivers_own_convoy():
    stations = Station("A", 3, 3, 0), Station("B", 4, 0, 4), Station("C", 1, 0, 0), Station("D", 1, 0, 0)
    scenario = ring_of(*stations, crew=(CrewMember(underway=True, load=1, convoy_capacity=2),))
    assert loads_along(scenario, "depot A B A B A depot") == [1, 2, 0, 2, 0, 0]


def test_a_trip_goes_to_the_driver_whose_bases_it_joins():
    crew = (CrewMember(), CrewMember(start_at="C", end_at="D"), CrewMember(start_at="A", end_at="B"))
    plan = lifted(on_edges(PAIRS, RING, drivers=3).replace(crew=crew), "A B", "C D")
    assert [(tour.driver, tour.moves[0].origin) for tour in plan.tours] == [(2, "C"), (3, "A")]
    assert plan.total_length == 2


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 7 + 10 + 10),
        ({"handling_time": 2}, 7 + 18 + 10),
        ({"crew": (CrewMember(), CrewMember(end_at="B", begins=15))}, 7 + 5 + 5),
        ({"crew": (CrewMember(), CrewMember(end_at="B", begins=15)), "handling_time": 1}, 7 + 14 + 10),
    ],
)
def test_the_flow_finds_and_proves_the_lowest_cost(changes, cost):
    board = Board(line(rates=Rates(7, 60, 1), **changes), SolveOptions(objective="cost", time_limit=60))
    close_gap(board, 60)
    assert (board.result().total_cost, board.proofs.cost) == pytest.approx((cost, cost))


def test_the_flow_proves_that_handling_does_not_fit():
    board = Board(line(handling_time=3, drivers=1), SolveOptions(time_limit=60))
    close_gap(board, 60)
    assert board.result().status == "infeasible"
