"""What the linear relaxation gains from loads and the clock, and its solver against another."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import coo_array

from benchmarks.cities import city
from relocation_core import SolveOptions, solve
from relocation_core.formats.samples import load_sample
from relocation_core.solvers.bounds.first_order import LinearProgram, Side
from relocation_core.solvers.bounds.quick import least_total
from relocation_core.solvers.bounds.relaxation import Relaxation
from relocation_core.solvers.network import BY_LENGTH, Network
from tests.scenarios import on_edges


def relaxed(scenario, **options):
    relaxation = Relaxation(Network(scenario), BY_LENGTH, **options)
    relaxation.improve(lambda: False, lambda _: None)
    return relaxation


@pytest.mark.parametrize("seed", range(5))
def test_the_first_order_method_agrees_with_the_simplex_method(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(0, 4, (12, 30)) * (random.random((12, 30)) < 0.3)
    costs, wanted = random.uniform(1, 5, 30), matrix @ random.random(30)
    columns = Side(np.zeros(30), np.zeros(30), np.full(30, np.inf), costs)
    rows = Side(np.zeros(12), np.repeat([-np.inf, 0], 6), np.full(12, np.inf), wanted)
    program = LinearProgram(coo_array(matrix.astype(float)), columns, rows, np.ones(30))
    program.approach(program.approach(1.0, 1, lambda: False), 1, lambda: False)
    best = linprog(costs, -matrix[6:], -wanted[6:], matrix[:6], wanted[:6]).fun
    duals = program.feasible_duals()
    assert (costs @ columns.value, wanted @ duals) == pytest.approx((best, best), rel=1e-3)
    assert (costs - duals @ matrix).min() > -1e-7


def test_a_far_district_is_driven_to_as_often_as_its_work_takes():
    """A tour has 8 minutes there, and the ten stations take 20. That is 2½ times the 40 there and back.

    The plain flows make do with one such trip, and get the time for it from a driver who only goes to the yard.
    """
    stations = {"hub": (0, 0, 0), "yard": (0, 0, 0)} | {f"s{i}": (1, i % 2, 1 - i % 2) for i in range(10)}
    edges = [("depot", "hub", 20), ("depot", "yard", 1), *(("hub", f"s{i}", 1) for i in range(10))]
    night = on_edges(stations, edges, drivers=5, horizon=48)
    assert relaxed(night, is_plain=True).bound < 80
    assert 119.9 < relaxed(night).bound <= 140


def test_telling_loads_apart_raises_the_bound():
    night = load_sample("clermont-ferrand").replace(horizon=None)
    plan = solve(night, SolveOptions(steps=3000))
    assert 1.005 * relaxed(night, is_plain=True).bound < relaxed(night).bound <= plan.total_length


def test_stations_at_one_spot_do_not_spoil_the_bound():
    night = city(40)
    one, other = night.stations[1:3]
    twins = [replace(station, lat=one.lat, lon=one.lon) if station is other else station for station in night.stations]
    relaxation = relaxed(night := night.replace(stations=twins, stop_time=0))
    assert relaxation.bound == pytest.approx(relaxation.estimate, rel=2e-3)
    quick = least_total(network := Network(night), network.lengths)
    assert 1.2 * quick < relaxation.bound <= solve(night, SolveOptions(steps=3000)).total_length
