"""Which stations a driver can call at within their shift, their breaks and the stations' hours, and how soon."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats
from relocation_core.solvers.bounds.quick import tours_via
from relocation_core.solvers.network import Network, Team
from relocation_core.solvers.working_time import with_breaks

Flags = NDArray[np.bool_]


def within_reach(network: Network, is_handled: Flags, *, minds_hours: bool = True) -> Flags:
    """The stations that some driver can call at within their shift, and handle a car there if it `is_handled`."""
    reached = np.zeros(network.size, dtype=bool)
    for team, finish in finishes(network, is_handled, minds_hours=minds_hours):
        reached |= np.isfinite(finish) & (finish <= team.until + INSTANT)
    return reached & within_a_stretch(network)


def finishes(network: Network, is_handled: Flags, *, minds_hours: bool = True) -> Iterator[tuple[Team, Floats]]:
    """How soon each team is done with a call at each station. A car is taken and dropped, unless it was aboard."""
    scenario = network.scenario
    for team, via in tours_via(network, network.durations):
        work = via + is_handled * network.handling * (1 if team.load else 2)
        finish = team.begins + with_breaks(scenario.breaks, work, team.worked)
        if minds_hours and scenario.closures:
            out = team.begins + network.cheapest_from(team.start, network.durations)
            back = network.handling + network.cheapest_from(team.end, network.durations.T)
            for name, closed in scenario.closures.items():
                if is_handled[s := scenario.index[name]]:
                    finish[s] = max(finish[s], first_open(closed, out[s], network.handling) + back[s])
        yield team, finish


def within_a_stretch(network: Network, team: Team | None = None) -> Flags:
    """The stations on some tour, of the `team` or of any, that has no move longer than the work between two breaks."""
    rule = network.scenario.breaks
    is_short = network.durations <= rule.after + INSTANT if rule else None
    if is_short is None or (is_short | (network.durations == math.inf)).all():
        return np.ones(network.size, dtype=bool)
    bases = {(each.start, each.end) for each in ([team] if team else network.teams)}
    on_tours = [_reached(is_short, start) & _reached(is_short.T, end) for start, end in bases]
    return reduce(np.logical_or, on_tours, np.zeros(network.size, dtype=bool))


def _reached(moves: Flags, origin: int) -> Flags:
    reached = new = np.arange(len(moves)) == origin
    while new.any():
        new = moves[new].any(axis=0) & ~reached
        reached = reached | new
    return reached
