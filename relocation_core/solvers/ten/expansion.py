"""The time-expanded network itself: for each team, where its drivers can be and what they can do next.

Without handling time a node is a station at a time. With it, how long a drive takes depends on the loads before and
after, so a node also holds the load, and a drive is three arcs: loading, the move and unloading. Closed hours need the
same nodes: those arcs are left out while a station is closed.
"""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.ten.size import Grid, has_loads, most_aboard


class Phase(IntEnum):
    """In the first three a driver is at the station and may wait, and their load stands in it."""

    FREE = 0  # has dropped nothing here, and may take more
    DROPPED = 1  # goes on with just the load that is left
    FIRST = 2  # has not driven yet, and may take more or leave some behind
    LOADED = 3  # about to move
    REACHED = 4  # about to unload
    OFF_DUTY = 5


class Node(NamedTuple):
    """`team` is an index into the network's teams, and `time` is in steps."""

    team: int
    station: int
    time: int
    load: int = 0
    phase: Phase = Phase.FREE

    @property
    def is_at_station(self) -> bool:
        return self.phase <= Phase.FIRST


def off_duty(team: int) -> Node:
    """All of a team's tours begin and end in this node."""
    return Node(team, -1, -1, 0, Phase.OFF_DUTY)


class TimedArc(NamedTuple):
    tail: Node
    head: Node

    @property
    def is_move(self) -> bool:
        return self.tail.station != self.head.station and Phase.OFF_DUTY not in (self.tail.phase, self.head.phase)

    @property
    def departs(self) -> bool:
        """Whether a drive begins with it, so that its load leaves the station at the tail."""
        return self.tail.is_at_station and (self.is_move or self.head.phase == Phase.LOADED)

    @property
    def arrives(self) -> bool:
        """Whether a drive ends with it, so that its load joins the station at the head."""
        return self.head.is_at_station and (self.is_move or self.tail.phase == Phase.REACHED)


Prices = dict[TimedArc, float]  # for each driver on the arc


def expand(arcs: Arcs, grid: Grid) -> Prices:
    """The timed arcs that a driver can reach, and get to their end from."""
    teams = range(len(arcs.network.teams))
    return {arc: price for team in teams for arc, price in Shift(arcs, grid, team).timed_arcs()}


class Shift:
    """One team's part of the network."""

    def __init__(self, arcs: Arcs, grid: Grid, index: int) -> None:
        network = arcs.network
        self.arcs, self.network, self.grid, self.index = arcs, network, grid, index
        self.team = network.teams[index]
        self.most, self.has_loads = most_aboard(network, self.team), has_loads(network)
        self.last = grid.last_step(self.team.until)
        self.earliest = self.team.begins + network.cheapest_from(self.team.start, network.durations)
        self.way_back = network.cheapest_from(self.team.end, network.durations.T)
        # Where a step of waiting may stand for an instant, a true bound cannot charge for it.
        self.wait_price = 0.0 if grid.rounding == "both" else network.rates.per_minute * grid.step
        load = self.team.load if self.has_loads else 0
        begins = grid.step_at(self.team.begins)
        self.first = Node(index, self.team.start, begins, load, Phase.FIRST if load else Phase.FREE)

    def timed_arcs(self) -> Iterator[tuple[TimedArc, float]]:
        yield TimedArc(off_duty(self.index), self.first), self.network.rates.per_driver
        is_in_time = {self.first: self._is_in_time(self.first)}
        open_nodes = [self.first] if is_in_time[self.first] else []
        for node in open_nodes:
            may_end = node.is_at_station and node.station == self.team.end and not node.load
            if may_end and (self.wait_price or node.time == self.last):  # free waits make earlier ends needless
                yield TimedArc(node, off_duty(self.index)), 0.0
            for head, price in self._ways_on(node):
                if head not in is_in_time:
                    is_in_time[head] = self._is_in_time(head)
                    open_nodes += [head] * is_in_time[head]
                if is_in_time[head]:
                    yield TimedArc(node, head), price

    def _is_in_time(self, node: Node) -> bool:
        back = self.way_back[node.station] + self.network.handling * node.load
        if math.isinf(back):
            return False
        return bool(self.grid.floor(self.earliest[node.station]) <= node.time <= self.last - self.grid.floor(back))

    def _ways_on(self, node: Node) -> Iterator[tuple[Node, float]]:
        if node.is_at_station:
            yield node._replace(time=node.time + 1), self.wait_price
        if node.phase == Phase.LOADED or not self.has_loads:
            phase = Phase.REACHED if self.has_loads else Phase.FREE
            for a in self.arcs.leaving(node.station):
                for steps in self.grid.steps_of(self.arcs.durations[a]):
                    head = Node(self.index, int(self.arcs.heads[a]), node.time + steps, node.load, phase)
                    yield head, float(self.arcs.prices[a])
        elif node.phase == Phase.REACHED:
            for kept in range(node.load + 1):
                yield from self._handle(node, kept, Phase.DROPPED if kept < node.load else Phase.FREE)
        else:
            least = 0 if node.phase == Phase.FIRST else node.load
            for load in range(least, (node.load if node.phase == Phase.DROPPED else self.most) + 1):
                yield from self._handle(node, load, Phase.LOADED)

    def _handle(self, node: Node, load: int, phase: Phase) -> Iterator[tuple[Node, float]]:
        minutes = self.network.handling * abs(load - node.load)
        scenario, step = self.network.scenario, self.grid.step
        closed = scenario.closures.get(scenario.stations[node.station].id, ()) if load != node.load else ()
        if first_open(closed, node.time * step, minutes) > (node.time + 1) * step - INSTANT / 2:
            return  # it cannot begin at any moment of this step
        for steps in self.grid.steps_of(minutes):
            yield node._replace(time=node.time + steps, load=load, phase=phase), self.network.rates.per_minute * minutes
