import numpy as np
import pytest
from scipy.optimize import linprog

from relocation_core import Scenario, Station
from relocation_core.model.travel import Matrices
from relocation_core.solvers.bounds import transport
from relocation_core.solvers.network import Network


def drifted_night(seed):
    """Cars have drifted east, on uneven one-way roads. Odd seeds have ranges."""
    random = np.random.default_rng(seed)
    places = np.sort(random.uniform(0, 10, 30)) + 1j * random.uniform(0, 3, 30)
    lengths = np.abs(places[:, None] - places) * random.uniform(1, 2, (30, 30))
    lengths[random.random((30, 30)) < 0.2] = np.inf
    starts = np.sort(random.integers(0, 9, 30)).tolist()
    stations = [
        Station(f"s{i}", None, start, target, target_max=target + seed % 2 * (i % 3))
        for i, (start, target) in enumerate(zip(starts, starts[::-1], strict=True))
    ]
    return Network(Scenario(tuple(stations), "s0", travel=Matrices(lengths)))


def cheapest_flow(network, costs):
    tails, heads = np.nonzero(np.isfinite(costs))
    gives = (tails == np.arange(30)[:, None]).astype(float) - (heads == np.arange(30)[:, None])
    return linprog(costs[tails, heads], np.vstack([gives, -gives]), [*network.may_give, *-network.must_give]).fun


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("districts", "least_share"), [(8, 0.5), (30, 0.9)])
def test_the_heights_come_near_the_cheapest_flow_of_cars_and_never_pass_it(monkeypatch, seed, districts, least_share):
    monkeypatch.setattr(transport, "_DISTRICTS", districts)
    network = drifted_night(seed)
    for costs in (network.lengths, network.lengths.T):
        assert least_share <= transport.least_carried(network, costs) / cheapest_flow(network, costs) <= 1 + 1e-9
