"""What the drivers' shifts make of a number of working minutes."""

import bisect
import math

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.solvers.network import Network, Team
from relocation_core.solvers.working_time import work_within

_TRIALS = 2**30  # finishes to choose from, under breaks


def shift_of(team: Team) -> float:
    return max(0.0, team.until - team.begins)


def work_of(team: Team) -> float:
    """The most that fits into the shift, beside its breaks."""
    return max(0.0, team.done_by - team.begins)


def minutes_on_duty(network: Network) -> float:
    """Without breaks."""
    return sum(work_of(team) for team in network.team_of.values())


def work_before_a_break(network: Network, team: Team) -> float:
    rule = network.scenario.breaks
    return min(work_of(team), max(0.0, rule.after + INSTANT - team.worked)) if rule else work_of(team)


def work_for_a_break(network: Network) -> float:
    """The most work that one more break makes room for. It is 0 if no shift has a use for one."""
    rule = network.scenario.breaks
    later = (work_of(team) - work_before_a_break(network, team) for team in network.teams)
    return min(rule.after + INSTANT, max(later, default=0.0)) if rule else 0.0


def least_rest(network: Network, work: float, drivers: int) -> float:
    """The minutes of the breaks that so many drivers take in so much work."""
    rule, gain = network.scenario.breaks, work_for_a_break(network)
    if not rule or not gain or math.isinf(work):
        return 0.0
    unbroken = drivers * max(work_before_a_break(network, team) for team in network.teams)
    return rule.minutes * max(0, math.ceil((work * (1 - 1e-7) - unbroken - drivers * INSTANT) / gain))


def drivers_for(network: Network, work: float) -> int:
    """The fewest drivers who drive in a complete plan of `work` minutes: one more than there are, if all won't do."""
    teams = sorted(network.team_of.values(), key=lambda team: (not team.must_drive, -work_of(team)))
    least = max(sum(team.must_drive for team in teams), int(network.surplus.any()))
    have = np.cumsum([0.0, *(work_of(team) + INSTANT for team in teams)])
    return max(least, int(np.searchsorted(have, work * (1 - 1e-7))))


def finish_for(network: Network, work: float) -> float:
    """The soonest that the drivers can have worked so long between them. The last to leave may pass the horizon."""
    if work <= 0 or not math.isfinite(work) or not network.teams:
        return 0.0
    begins, until = np.array([(team.begins, team.until) for team in network.team_of.values()]).T
    if rule := network.scenario.breaks:
        first, longest = begins.min(), np.ptp(begins) + (work + rule.after) * (1 + rule.minutes / rule.after)

        def work_by(trial: int) -> float:
            now = first + longest * trial / _TRIALS
            ends = ((team, min(now, team.until) if team.until < network.horizon else now) for team in network.teams)
            return sum(len(t.numbers) * max(0.0, work_within(rule, end - t.begins, t.worked)) for t, end in ends)

        too_soon = bisect.bisect_left(range(_TRIALS), work * (1 - 1e-7) - network.drivers * INSTANT, key=work_by) - 1
        return float(first + longest * max(0, too_soon) / _TRIALS)
    until = np.where(until < network.horizon, np.maximum(begins, until), begins + work)
    times = np.unique([begins, until])
    worked = (np.minimum(times[:, None], until) - begins).clip(min=0).sum(axis=1)
    after = min(max(1, int(np.searchsorted(worked, work * (1 - 1e-9)))), len(times) - 1)
    return float(np.interp(work, worked[after - 1 : after + 1], times[after - 1 : after + 1]))
