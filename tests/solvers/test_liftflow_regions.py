import numpy as np
import pytest

from relocation_core import SolveOptions
from relocation_core.model.cost import Rates
from relocation_core.model.driver import CrewMember
from relocation_core.solvers.board import Board
from relocation_core.solvers.bounds.proving import bound_price_roughly
from relocation_core.solvers.liftflow.beam import Beam
from relocation_core.solvers.liftflow.improver import solve_regions
from relocation_core.solvers.liftflow.region import Region, route_through
from relocation_core.solvers.liftflow.region_solver import RegionSolver
from relocation_core.solvers.network import Network
from tests.scenarios import on_edges

PAIRS = {"A": (1, 1, 0), "B": (1, 0, 1), "C": (1, 1, 0), "D": (1, 0, 1)}
RING = [("depot", "A", 2), ("A", "B", 1), ("B", "C", 3), ("C", "D", 1), ("D", "depot", 2)]
A, B, C, D = (1, 1), (2, -1), (3, 1), (4, -1)


def solved_again(scenario, stops, stations):
    network = Network(scenario, scenario.rates or Rates(per_km=1))
    region = Region(network, stops, stations, {}, lends=False)
    return sorted(RegionSolver(np.random.default_rng(0)).better_tours(region, 60, 1000).values())


def test_a_region_joins_two_tours_and_keeps_the_stretches_outside_it():
    assert solved_again(on_edges(PAIRS, RING), {1: [A, B], 2: [C, D]}, [2, 3]) == [[], [A, B, C, D]]


@pytest.mark.parametrize(
    ("horizon", "handling", "fits"), [(8.9, 0, False), (9, 0, True), (12.9, 1, False), (13, 1, True)]
)
def test_a_regions_clock_counts_driving_and_handling(horizon, handling, fits):
    scenario = on_edges(PAIRS, RING, horizon=horizon).replace(handling_time=handling)
    assert ([A, B, C, D] in solved_again(scenario, {1: [A, B], 2: [C, D]}, [2, 3])) == fits


def test_a_region_saves_a_driver_who_costs_more_than_the_detour():
    scenario = on_edges(PAIRS, RING).replace(rates=Rates(per_driver=100))
    assert [] in solved_again(scenario, {1: [A, B], 2: [C, D]}, [1, 2, 3, 4])


def test_regions_complete_a_partial_plan_and_prove_nothing():
    board = Board(on_edges(PAIRS, RING), SolveOptions(method="liftflow", time_limit=60))
    board.offer((), "start")
    solve_regions(board, 60)
    plan = board.result()
    assert (plan.status, plan.found_by, plan.total_length, board.proofs.length) == ("feasible", "liftflow", 9, 0)


@pytest.mark.parametrize(
    ("changes", "length"),
    [({}, 9), ({"horizon": 8}, 12), ({"crew": (CrewMember(start_at="A", end_at="D"),), "drivers": 1}, 5)],
)
def test_a_fractional_flow_is_lifted_to_tours_that_need_no_repair(changes, length):
    board = Board(on_edges(PAIRS, RING).replace(**changes), SolveOptions(method="liftflow", time_limit=60))
    network = board.network
    bound_price_roughly(board, 60)
    beam = Beam(network, board.duals, network.surplus, list(network.team_of))
    stops = beam.stops(30, np.random.default_rng(0), lambda: False)
    assert board.offer_routes({n: route_through(network, network.team_of[n], s) for n, s in stops.items()}, "liftflow")
    assert board.complete().total_length == length
