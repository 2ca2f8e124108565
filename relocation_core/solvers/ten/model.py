"""The time-expanded network as a SCIP model."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from relocation_core.model.timing import Routes
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.runtime.scip import new_model
from relocation_core.solvers.ten.size import Grid

_ALL_SETS = 10  # up to this many stations, every set of them gets its cut

Node = tuple[int, int]  # station, time step


class TimedArc(NamedTuple):
    """A move, or with one station at both ends a wait of one step. Step `steps + 1` is the morning."""

    tail: Node
    head: Node

    @property
    def is_wait(self) -> bool:
        return self.tail[0] == self.head[0]


Flows = dict[TimedArc, tuple[int, int]]  # drivers and cars


class TimeExpandedModel:
    """min Σ length·F, with F the drivers and f the cars on an arc: f ≤ L·F on a move, f ≤ capacity on a wait.

    If `partial`, cars may miss their targets, each at a price above any plan's length.
    """

    def __init__(self, arcs: Arcs, grid: Grid, *, seed: int, partial: bool = False) -> None:
        self.arcs, self.network, self.grid = arcs, arcs.network, grid
        self.scip = new_model(seed)
        self.drivers: dict[TimedArc, Any] = {}
        self.cars: dict[TimedArc, Any] = {}
        self.leaving: defaultdict[Node, list[TimedArc]] = defaultdict(list)
        self.entering: defaultdict[Node, list[TimedArc]] = defaultdict(list)
        self.totals: dict[tuple[int, int], Any] = {}
        self._add_moves()
        self._add_waits()
        self._conserve_flows()
        self._meet_targets(partial)
        if not partial:
            self._call_often_enough()
        at_once = nx.DiGraph((arc.tail[0], arc.head[0]) for arc in self.drivers if arc.tail[1] == arc.head[1])
        for spot in nx.strongly_connected_components(at_once):
            self.forbid_ghosts(spot)
        self._configure()

    def _configure(self) -> None:
        """Once it is settled how often each move is driven, timing it is easy. SCIP's own cuts only slow that down."""
        self.scip.setSeparating(SCIP_PARAMSETTING.OFF)
        self.scip.setParams({"constraints/linear/sepafreq": 1, "branching/pscost/priority": 1_000_000})
        for total in self.totals.values():
            self.scip.chgVarBranchPriority(total, 10)

    def _steps_of(self, duration: float) -> set[int]:
        down, up = math.floor(duration / self.grid.step + 1e-9), math.ceil(duration / self.grid.step - 1e-9)
        return {"exact": {round(duration / self.grid.step)}, "up": {up}, "both": {down, up}}[self.grid.rounding]

    def _add(self, arc: TimedArc, *, length: float, most_cars: float | None) -> None:
        self.drivers[arc] = self.scip.addVar(
            vtype="I", obj=length, ub=None if arc.tail[1] == arc.head[1] else self.network.drivers
        )
        self.cars[arc] = self.scip.addVar(vtype="I", ub=most_cars)
        self.leaving[arc.tail].append(arc)
        self.entering[arc.head].append(arc)

    def _add_moves(self) -> None:
        """Only those that a driver can reach, and be back from."""
        network, step = self.network, self.grid.step
        for (tail, head), a in self.arcs.index.items():
            first = math.floor(network.quickest_out[tail] / step + 1e-9)
            last = self.grid.steps - math.floor(network.quickest_back[head] / step + 1e-9)
            for steps in self._steps_of(self.arcs.durations[a]):
                for time in range(first, last - steps + 1):
                    arc = TimedArc((tail, time), (head, time + steps))
                    self._add(arc, length=self.arcs.lengths[a], most_cars=None)
                    self.scip.addCons(self.cars[arc] <= network.convoy * self.drivers[arc])

    def _add_waits(self) -> None:
        for station, time in self._nodes():
            self._add(TimedArc((station, time), (station, time + 1)), length=0, most_cars=self.network.limit[station])

    def _nodes(self) -> Iterator[Node]:
        return ((station, time) for station in range(self.network.size) for time in range(self.grid.steps + 1))

    def _supplies(self, node: Node) -> tuple[int, int]:
        """The drivers and the cars that are at a node when the night begins."""
        station, time = node
        return (0, 0) if time else (self.network.drivers * (station == self.network.depot), self.network.start[station])

    def _conserve_flows(self) -> None:
        for node in self._nodes():
            for flow, supply in zip((self.drivers, self.cars), self._supplies(node), strict=True):
                out, into = (quicksum(flow[arc] for arc in side[node]) for side in (self.leaving, self.entering))
                self.scip.addCons(out - into == supply)

    def _meet_targets(self, partial: bool) -> None:
        network = self.network
        price = 1 + self.arcs.lengths.max(initial=0) * network.drivers * (self.grid.steps + network.size)
        for station, target in enumerate(network.start - network.surplus):
            [morning] = self.entering[station, self.grid.steps + 1]
            self.scip.addCons(self.drivers[morning] == self._supplies((station, 0))[0])
            left_over = self.scip.addVar(vtype="I", obj=price) if partial else 0
            self.scip.addCons(self.cars[morning] <= target + left_over)

    def _call_often_enough(self) -> None:
        """LiftFlow's capacity cuts, on each move's total over the night. They only speed the proof up."""
        network = self.network
        by_move = defaultdict(list)
        for arc, drivers in self.drivers.items():
            by_move[arc.tail[0], arc.head[0]].append(drivers)
        for move in self.arcs.index:
            self.totals[move] = self.scip.addVar(vtype="I")
            self.scip.addCons(self.totals[move] == quicksum(by_move[move]))
        stations = [station for station in range(network.size) if station != network.depot]
        for size in range(1, network.size if network.size <= _ALL_SETS else 3):
            for inside in combinations(stations, size):
                surplus = network.surplus[list(inside)]
                if least := max(int(surplus.any()), -(-abs(surplus.sum()) // network.convoy)):
                    calls = quicksum(x for (a, b), x in self.totals.items() if a not in inside and b in inside)
                    self.scip.addCons(calls >= least, initial=size == 1, removable=True)

    def forbid_ghosts(self, spot: Collection[int]) -> None:
        """Moves that take no time could circle among the stations of `spot` with no driver. Make one be there."""
        most = 2 * len(spot) ** 2 * (1 + int(self.network.start.sum()) // self.network.convoy)
        for time in range(self.grid.steps + 1) if len(spot) > 1 else ():
            nodes = {(station, time) for station in spot}
            arriving = [arc for node in nodes for arc in self.entering[node]]
            there = quicksum(self.drivers[arc] for arc in arriving if arc.tail not in nodes)
            there += sum(self._supplies(node)[0] for node in nodes)
            self.scip.addCons(quicksum(self.drivers[arc] for arc in arriving if arc.tail in nodes) <= most * there)

    def start_from(self, routes: Routes) -> None:
        """Give SCIP routes that need no waits as its first solution. It ignores them if they do not fit the grid."""
        network, values = self.network, defaultdict[Any, int](int)
        standing = np.zeros((network.size, self.grid.steps + 1, 2), dtype=np.int64)  # changes in drivers and cars
        standing[:, 0] = [self._supplies((station, 0)) for station in range(network.size)]
        solution = self.scip.createSol()
        for route in self.arcs.follow(routes).values():
            at, time = (network.depot, 0), 0.0
            for leg in route:
                time += network.durations[at[0], leg.to]
                arc = TimedArc(at, (leg.to, math.floor(time / self.grid.step + 1e-9)))
                if arc not in self.drivers:
                    return
                values["drivers", arc] += 1
                values["cars", arc] += leg.load
                values["total", (at[0], leg.to)] += 1
                standing[arc.tail] -= (1, leg.load)
                standing[arc.head] += (1, leg.load)
                at = arc.head
        standing = standing.cumsum(axis=1)
        for arc in self.drivers:
            drivers, cars = standing[arc.tail] if arc.is_wait else (values["drivers", arc], values["cars", arc])
            self.scip.setSolVal(solution, self.drivers[arc], drivers)
            self.scip.setSolVal(solution, self.cars[arc], cars)
        for move, total in self.totals.items():
            self.scip.setSolVal(solution, total, values["total", move])
        self.scip.addSol(solution)

    def flows(self, solution: Any) -> Flows:
        """The arcs that drivers use."""
        drivers = {arc: round(self.scip.getSolVal(solution, variable)) for arc, variable in self.drivers.items()}
        return {arc: (n, round(self.scip.getSolVal(solution, self.cars[arc]))) for arc, n in drivers.items() if n}

    def calmest_flows(self) -> Flows:
        """The best solution, with no car moved that need not be. The model is spent afterwards."""
        best = self.scip.getBestSol()
        flows = self.flows(best)
        mornings = [self.cars[self.entering[v, self.grid.steps + 1][0]] for v in range(self.network.size)]
        stock = [round(self.scip.getSolVal(best, cars)) for cars in mornings]
        self.scip.freeTransform()
        for arc, drivers in self.drivers.items():
            self.scip.fixVar(drivers, flows.get(arc, (0, 0))[0])
        for cars, count in zip(mornings, stock, strict=True):
            self.scip.fixVar(cars, count)
        self.scip.setObjective(quicksum(self.cars[arc] for arc in flows if not arc.is_wait))
        self.scip.setObjlimit(self.scip.infinity())
        self.scip.setParams({"limits/time": 1.0, "limits/solutions": -1})
        self.scip.optimizeNogil()
        return self.flows(self.scip.getBestSol()) if self.scip.getNSols() else flows
