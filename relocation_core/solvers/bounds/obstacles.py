"""Quick, sound proofs that a scenario has no complete plan. Finding none proves nothing."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Scenario
from relocation_core.model.travel import Floats, Ints
from relocation_core.model.wording import counted, span
from relocation_core.solvers.bounds.quick import cheapest_ways, least_total
from relocation_core.solvers.network import Network


@dataclass(frozen=True)
class Obstacle:
    """`message` is plain text, and `stations` are the ids of those it is about."""

    kind: Literal["no_way", "out_of_reach", "too_little_time"]
    message: str
    stations: tuple[str, ...] = ()


def find_obstacle(scenario: Scenario) -> Obstacle | None:
    return obstacle_in(Network(scenario))


def driver_bound(scenario: Scenario) -> int:
    """No complete plan within the scenario's horizon has fewer drivers, whatever its own k."""
    network = Network(scenario)
    return drivers_for(network, least_total(network, network.durations))


def earliest_finish(scenario: Scenario) -> float:
    """No complete plan with the scenario's drivers ends sooner, whatever its own horizon."""
    return earliest_finish_in(Network(scenario))


def earliest_finish_in(network: Network) -> float:
    return max(float(_time_to_serve(network).max()), least_total(network, network.durations) / network.drivers)


def drivers_for(network: Network, work: float) -> int:
    """The fewest drivers who have `work` minutes between them."""
    if not network.surplus.any():
        return 0
    return max(1, math.ceil(work / (network.horizon + INSTANT) - 1e-7)) if math.isfinite(work) else 1


def obstacle_in(network: Network) -> Obstacle | None:
    if obstacle := _no_way(network):
        return obstacle
    if math.isinf(network.horizon):
        return None
    return _out_of_reach(network) or too_little_time(network, least_total(network, network.durations))


def too_little_time(network: Network, work: float) -> Obstacle | None:
    """`work` is a lower bound on the drivers' summed driving and stopping time."""
    if drivers_for(network, work) <= network.drivers:
        return None
    have = f"{counted(network.drivers, 'driver')} {'has' if network.drivers == 1 else 'have'}"
    message = (
        f"The work takes at least {span(work)} of driving and stopping, and {have} only "
        f"{span(network.drivers * network.horizon)}. Add drivers or time, or allow longer convoys."
    )
    return Obstacle("too_little_time", message)


def _no_way(network: Network) -> Obstacle | None:
    cut_off = np.flatnonzero((network.surplus != 0) & np.isinf(network.quickest_out + network.quickest_back))
    if not len(cut_off):
        return None
    message = (
        f"There is no way from the depot to {_named(network, cut_off)} and back. "
        "Add the missing link, or set the target there to the cars it has."
    )
    return Obstacle("no_way", message, _ids(network, cut_off))


def _out_of_reach(network: Network) -> Obstacle | None:
    times = _time_to_serve(network)
    far = np.flatnonzero(times > network.horizon + INSTANT)
    if not len(far):
        return None
    far = far[np.argsort(-times[far], kind="stable")]
    message = (
        f"{_named(network, far)} cannot be served in time: a night that serves {_named(network, far[:1])} "
        f"takes at least {span(times[far[0]])}, and the horizon is {span(network.horizon)}. Allow more time."
    )
    return Obstacle("out_of_reach", message, _ids(network, far))


def _time_to_serve(network: Network) -> Floats:
    """For each station, the least finish time that its own need forces.

    A station that is short gets a car that a driver first had to fetch from somewhere. Through loans, that can be
    any station with a car. Likewise a surplus has to be taken to some station that ends the night with a car.
    """
    out, back = network.quickest_out, network.quickest_back
    times = np.where(network.surplus != 0, out + back, 0.0)
    ways = cheapest_ways(network, network.durations)
    if ways is None:
        return times
    has_cars = network.start > 0
    keeps_cars = network.start - network.surplus > 0
    for station in np.flatnonzero(network.surplus):
        if network.surplus[station] < 0:
            chains, possible = out + ways[:, station] + back[station], has_cars.copy()
        else:
            chains, possible = out[station] + ways[station] + back, keeps_cars.copy()
        possible[station] = False
        times[station] = max(times[station], chains.min(where=possible, initial=np.inf))
    return times


def _ids(network: Network, stations: Ints) -> tuple[str, ...]:
    return tuple(network.scenario.stations[i].id for i in stations)


def _named(network: Network, stations: Ints) -> str:
    names = [network.scenario.stations[i].label for i in stations[:3]]
    if len(stations) > 3:
        names.append(f"{len(stations) - 3} more")
    return " and ".join([", ".join(names[:-1]), names[-1]]) if len(names) > 1 else names[0]
