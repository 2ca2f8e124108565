"""The trips of a garage night."""

import numpy as np
import pytest

from relocation_core import CrewMember, Matrices, Rates, Scenario, SolveOptions, Station, load_sample
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.garage.planner import TripPlanner, is_garage_night, plan_trips
from relocation_core.solvers.search.searcher import Searcher
from relocation_core.solvers.search.tuning import TripTuning


def garage_night(needs, distances, *, fetching=False, **terms):
    counts = [(sum(needs), 0), *((0, need) for need in needs)]
    stations = [
        Station(f"s{i}", start=target if fetching else start, target=start if fetching else target)
        for i, (start, target) in enumerate(counts)
    ]
    return Scenario(stations, "s0", travel=Matrices(np.asarray(distances).tolist()), **terms)


def random_night(seed, **terms):
    """Lopsided distances that break the triangle inequality, and needs from none to over two convoys."""
    random = np.random.default_rng(seed)
    distances = random.integers(1, 30, (13, 13)) * (1 - np.eye(13))
    return garage_night(random.integers(0, 16, 12).tolist(), distances, convoy_capacity=7, drivers=3, **terms)


def planner_for(network):
    return TripPlanner(network, Searcher(network, 0).search, seed=0)


@pytest.mark.parametrize("fetching", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_trips_move_every_car_at_the_cost_that_they_claim(seed, fetching):
    scenario = random_night(seed, fetching=fetching)
    planner = planner_for(Network(scenario))
    greedy = float(planner.tally["cost"])
    for heat in (5, 1, 0.2, 0):
        planner.anneal(300, heat=heat)
        board = Board(scenario, SolveOptions())
        assert board.offer_routes(planner.best_routes(), "search")
        assert board.complete().total_length == pytest.approx(planner.tally["best_cost"])
    assert planner.tally["best_cost"] < greedy


def test_a_station_is_split_where_that_saves_a_trip():
    distances = [[0, 10, 10, 10], [10, 0, 1, 2], [10, 1, 0, 1], [10, 2, 1, 0]]
    planner = planner_for(Network(garage_night([2, 2, 2], distances, convoy_capacity=3)))
    planner.anneal(200, heat=0.1)
    assert planner.tally["best_cost"] == 42


@pytest.mark.parametrize(("horizon", "fits"), [(None, True), (1000, True), (40, False)])
def test_trips_that_overrun_the_shifts_are_left_to_the_general_search(horizon, fits):
    board = Board(random_night(0, horizon=horizon), SolveOptions(time_limit=60))
    late = plan_trips(board, Searcher(board.network, 0).search, 0, TripTuning(longest_round=1000))
    assert (board.complete() is not None, bool(late)) == (fits, not fits)


def test_which_nights_are_garage_nights():
    night = random_night(0)
    assert is_garage_night(Network(night))
    assert not is_garage_night(Network(load_sample("clermont-ferrand")))
    assert not is_garage_night(Network(night, Rates(per_driver=30, per_km=1)))
    assert not is_garage_night(Network(night.replace(crew=[CrewMember(convoy_capacity=2)])))


def test_handling_is_added_to_the_cost_of_the_trips():
    scenario = random_night(1, handling_time=2, stop_time=3, rates=Rates(per_hour=60, per_km=0.5))
    board = Board(scenario, SolveOptions(objective="cost"))
    planner = planner_for(board.network)
    planner.anneal(300, heat=0.2)
    assert is_garage_night(board.network)
    assert board.offer_routes(planner.best_routes(), "search")
    assert board.complete().total_cost == pytest.approx(planner.tally["best_cost"] + 4 * scenario.cars_to_move)
