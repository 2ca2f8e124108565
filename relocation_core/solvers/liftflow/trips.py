"""Trips, the parts of a flow that one driver takes on as a whole, and who drives which."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network

Walk = list[int]


class Trip(NamedTuple):
    """`minutes` include handling. `load` is the most that is carried on the way, where that is known."""

    stations: Walk
    minutes: float
    load: int = 0


def allowance_and_detour(network: Network, firsts: Ints, lasts: Ints) -> tuple[Floats, Floats]:
    """The most minutes that a driver has for a trip between these stations, and the least price of going to and fro."""
    ways, teams = network.ways, network.teams
    starts, ends = np.array([(team.start, team.end) for team in teams]).T[:, :, None]
    shifts = np.array([[team.done_by - team.begins] for team in teams])
    length, time = (matrix[starts, firsts] + matrix[lasts, ends] for matrix in (ways.lengths, ways.durations))
    spare = np.subtract(shifts, time, out=np.full_like(time, -np.inf), where=np.isfinite(time))
    return spare.max(axis=0), network.priced(length, time).min(axis=0)


def overtime(minutes: Floats, allowance: Floats) -> Floats:
    return np.asarray(np.subtract(minutes, allowance, out=np.zeros(len(minutes)), where=minutes > allowance))


def share_out(network: Network, trips: Sequence[Trip]) -> dict[int, Walk]:
    """Give each trip to the driver for whom it adds least, within their shift unless nobody has the time."""
    walks = {number: [team.start] for number, team in network.team_of.items() if team.must_drive}
    clocks = {number: team.begins for number, team in network.team_of.items()}

    def added_by(trip: Trip, driver: int) -> tuple[float, int, float, bool, int]:
        team, is_out = network.team_of[driver], driver in walks
        at, first, last = walks[driver][-1] if is_out else team.start, trip.stations[0], trip.stations[-1]
        length, time = (
            np.array([matrix[at, first] + matrix[last, team.end], matrix[at, team.end] if is_out else 0])
            for matrix in (network.ways.lengths, network.ways.durations)
        )
        if math.isinf(time[0]):
            return math.inf, 0, math.inf, True, 0
        price = np.subtract(*network.priced(length, time)) + network.rates.per_driver * (not is_out)
        late = clocks[driver] + time[0] + trip.minutes - team.done_by - INSTANT
        return max(0.0, late), max(0, trip.load - team.convoy), round(price, 9), not is_out, -team.convoy

    in_order = sum(trip.minutes for trip in trips) <= network.done_by  # cars may ride through a base
    for trip in trips if in_order else sorted(trips, key=lambda trip: -trip.minutes):
        idle = (next((number for number in team.numbers if number not in walks), 0) for team in network.teams)
        added, driver = min((added_by(trip, driver), driver) for driver in [*walks, *filter(None, idle)])
        if math.isfinite(added[0] + trip.minutes):
            walk = walks.setdefault(driver, [network.team_of[driver].start])
            clocks[driver] += network.ways.durations[walk[-1], trip.stations[0]] + trip.minutes
            walk += way_between(network, walk[-1], trip.stations[0]) + trip.stations[1:]
    return {n: walk + way_between(network, walk[-1], network.team_of[n].end) for n, walk in walks.items()}


def way_between(network: Network, origin: int, destination: int) -> Walk:
    """The stations after `origin`."""
    return [leg.to for leg in network.ways.route(origin, [(destination, 0)])]
