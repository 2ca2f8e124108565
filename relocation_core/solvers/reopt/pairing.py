"""Decide which station's cars go to which."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats, Ints
from relocation_core.solvers.network import Network, near_pairs
from relocation_core.solvers.open_hours import NEVER


class Request(NamedTuple):
    origin: int
    destination: int
    cars: int


class Balance(NamedTuple):
    """What each station still `needs` to give (negative: to get), and how many it can `spare` or has `room` for."""

    needs: Ints
    spare: Ints
    room: Ints


def balance(network: Network, given: Ints, received: Ints, *, in_range: bool = True) -> Balance:
    """A station gives only cars that it began with and gets only what fits beside them, so nobody waits for cars."""
    stock = network.start - given + received
    needs = stock - np.minimum(np.maximum(stock, network.least), network.most)
    spare, room = network.start - given, network.limit - network.start - received
    if in_range:
        spare, room = np.minimum(spare, stock - network.least), np.minimum(room, network.most - stock)
    return Balance(needs, np.maximum(spare, 0), np.maximum(room, 0))


def pair(network: Network, given: Ints, received: Ints) -> list[Request]:
    """Match needs with needs, and the rest with the nearest stations whose ranges allow it."""
    requests: list[Request] = []
    given, received = given.copy(), received.copy()
    for any_origin, any_destination in ((False, False), (False, True), (True, False)):
        while True:
            needs, spare, room = balance(network, given, received)
            supply = spare if any_origin else np.minimum(spare, needs)
            demand = room if any_destination else np.minimum(room, -needs)
            if not (matched := _match(network, supply, demand, network.priority * (needs != 0))):
                break
            for origin, destination, cars in matched:
                given[origin] += cars
                received[destination] += cars
            requests += matched
    return requests


def _match(network: Network, supply: Ints, demand: Ints, urgency: Floats) -> list[Request]:
    """A min-cost flow over near pairs that one driver can serve in time."""
    spare, wanting = np.flatnonzero(supply > 0), np.flatnonzero(demand > 0)
    if not len(spare) or not len(wanting):
        return []
    costs = _pair_costs(network, spare, wanting)
    rows, columns = np.nonzero(near_pairs(costs, 12) & np.isfinite(costs))
    if not len(rows):
        return []
    ends = (np.concatenate([rows, len(spare) + columns]), np.tile(np.arange(len(rows)), 2))
    incidence = csr_array((np.ones(2 * len(rows)), ends), shape=(len(spare) + len(wanting), len(rows)))
    worth = urgency[spare[rows]] + urgency[wanting[columns]]
    gains = costs[rows, columns] / (costs[rows, columns].max() or 1) - 100 * (worth / worth.min()).clip(max=1e4)
    flow = linprog(gains, A_ub=incidence, b_ub=np.concatenate([supply[spare], demand[wanting]]), method="highs-ds")
    cars = flow.x.round().astype(int)
    return [Request(int(spare[rows[i]]), int(wanting[columns[i]]), int(cars[i])) for i in np.flatnonzero(cars)]


def _pair_costs(network: Network, spare: Ints, wanting: Ints) -> Floats:
    ways, block = network.ways, np.ix_(spare, wanting)
    carrying = ways.durations[block] + 2 * network.handling
    fits = np.zeros(carrying.shape, dtype=bool)
    for start, end, begins, done_by in {(team.start, team.end, team.begins, team.done_by) for team in network.teams}:
        alone = ways.durations[start, spare][:, None] + carrying + ways.durations[wanting, end]
        if hours := network.hours:  # the driver waits before the pickup, until both stations are open
            loads = reaches = begins + ways.durations[start, spare][:, None]
            carried = carrying.clip(max=NEVER) - network.handling
            for _ in range(hours.opens.shape[1]):
                loads = hours.begin(wanting, loads + carried, network.handling) - carried
                loads = hours.begin(spare[:, None], loads, network.handling)
            alone = np.where(loads < NEVER / 2, alone + loads - reaches.clip(max=NEVER), np.inf)
        fits |= np.isfinite(alone) & (alone <= done_by - begins + INSTANT)
    return np.where(fits, network.priced(ways.lengths[block], carrying), np.inf)
