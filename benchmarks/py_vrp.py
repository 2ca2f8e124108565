"""PyVRP on a garage night, as a yardstick. It cannot express cars that go from one station to another.

A station's cars are cut into parcels of a fifth, a tenth, a twentieth and a hundredth of a convoy, so that several
trips can share it. Without a horizon any number of trips is allowed, and with one a driver may reload. Two seeds run
side by side, each for the whole time, and the better plan counts.
"""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np

from relocation_core import Plan, Scenario, SolveOptions
from relocation_core.solvers.board import Board
from relocation_core.solvers.network import Network
from relocation_core.solvers.search.garage.planner import is_garage_night

_CORES = 2
_PARCELS_IN_A_CONVOY = (5, 10, 20, 100)

_Parcel = tuple[int, int]  # a station and some of its cars
_Tour = list[list[int]]  # a driver's trips, each as the numbers of its parcels


def solve_with_pyvrp(scenario: Scenario, seconds: float, seed: int = 0) -> Plan:
    """The plan passes the same replay as those of the other methods. It takes the paper's night only."""
    board = Board(scenario, SolveOptions(time_limit=seconds))
    board.offer((), "pyvrp")
    network = board.network
    if scenario.format_version > 1 or not is_garage_night(network):
        return board.result()
    parcels = list(_parcels(network))
    run = partial(_run, _problem(network, parcels), seconds)
    with ProcessPoolExecutor(_CORES, mp_context=multiprocessing.get_context("spawn")) as pool:
        for tours in pool.map(run, range(_CORES * seed, _CORES * (seed + 1))):
            legs: dict[int, list[tuple[int, int]]] = {}
            for tour, driver in zip(tours, cycle(network.team_of)):
                for trip in tour:
                    legs.setdefault(driver, []).extend(_legs(network, [parcels[number] for number in trip]))
            board.offer_routes({driver: network.ways.route(network.depot, legs[driver]) for driver in legs}, "pyvrp")
    return board.result()


def _parcels(network: Network) -> Iterator[_Parcel]:
    for station in set(range(network.size)) - {network.depot}:
        left = abs(int(network.surplus[station]))
        for size in (max(1, network.convoy // count) for count in _PARCELS_IN_A_CONVOY):
            yield from [(station, size)] * (left // size)
            left %= size
        if left:
            yield station, left


def _problem(network: Network, parcels: list[_Parcel]) -> Any:
    """Bringing cars and fetching them fill a convoy alike, so all parcels are deliveries."""
    import pyvrp

    scale = 1 if network.length_step >= 1 and network.time_step >= 1 else 1000
    lengths: Any = np.ceil(network.ways.lengths * scale).astype(np.int64)
    times: Any = np.ceil(network.ways.durations * scale).astype(np.int64)
    np.fill_diagonal(times, 0)
    if network.scenario.horizon is None:
        fleet = pyvrp.VehicleType(2 * sum(cars for _, cars in parcels) // network.convoy + 1, [network.convoy])
        times[:] = 0
    else:
        shift = int(network.horizon * scale)
        fleet = pyvrp.VehicleType(network.drivers, [network.convoy], shift_duration=shift, reload_depots=[0])
    clients = [pyvrp.Client(station, delivery=[cars]) for station, cars in parcels]
    places = [pyvrp.Location(0, 0) for _ in range(network.size)]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(network.depot)], [fleet], [lengths], [times])


def _run(problem: Any, seconds: float, seed: int) -> list[_Tour]:
    import pyvrp

    best = pyvrp.solve(problem, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    return [
        [[call.idx for call in route if call.is_client() and call.trip == trip] for trip in range(route.num_trips())]
        for route in best.routes()
    ]


def _legs(network: Network, trip: list[_Parcel]) -> list[tuple[int, int]]:
    served = np.cumsum([0, *(cars for _, cars in trip)])
    loads = served if network.surplus[network.depot] < 0 else served[-1] - served
    return list(zip([*(station for station, _ in trip), network.depot], loads.tolist(), strict=True))
