"""What the drivers' shifts make of a number of working minutes."""

import math

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.solvers.network import Network, Team


def shift_of(team: Team) -> float:
    return max(0.0, team.until - team.begins)


def minutes_on_duty(network: Network) -> float:
    return sum(shift_of(team) for team in network.team_of.values())


def drivers_for(network: Network, work: float) -> int:
    """The fewest drivers who drive in a complete plan of `work` minutes: one more than there are, if all won't do."""
    teams = sorted(network.team_of.values(), key=lambda team: (not team.must_drive, -shift_of(team)))
    least = max(sum(team.must_drive for team in teams), int(network.surplus.any()))
    have = np.cumsum([0.0, *(shift_of(team) + INSTANT for team in teams)])
    return max(least, int(np.searchsorted(have, work * (1 - 1e-7))))


def finish_for(network: Network, work: float) -> float:
    """The soonest that the drivers can have worked so long between them. The last to leave may pass the horizon."""
    if work <= 0 or not math.isfinite(work) or not network.teams:
        return 0.0
    begins, until = np.array([(team.begins, team.until) for team in network.team_of.values()]).T
    until = np.where(until < network.horizon, np.maximum(begins, until), begins + work)
    times = np.unique([begins, until])
    worked = (np.minimum(times[:, None], until) - begins).clip(min=0).sum(axis=1)
    after = min(max(1, int(np.searchsorted(worked, work * (1 - 1e-9)))), len(times) - 1)
    return float(np.interp(work, worked[after - 1 : after + 1], times[after - 1 : after + 1]))
