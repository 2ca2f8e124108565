"""The time-expanded network as a SCIP model."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from relocation_core.solvers.bounds.cuts import cut_around
from relocation_core.solvers.network import Network
from relocation_core.solvers.runtime.scip import new_model
from relocation_core.solvers.ten.expansion import Node, Phase, Prices, TimedArc
from relocation_core.solvers.ten.size import Grid

_ALL_SETS = 10  # up to this many stations, every set of them gets its cut

Flows = dict[TimedArc, tuple[int, int]]  # drivers, and on a move the cars that they lead


class TimeExpandedModel:
    """min Σ price·F, with F the drivers on a timed arc. Cars ride with them, or stand in a station.

    A move carries f ≤ L·F cars, or with handling time F times the load of its nodes. `prices` may hold any part of
    the network. If `partial`, stations may end out of range.
    """

    def __init__(self, network: Network, grid: Grid, prices: Prices, *, seed: int, partial: bool = False) -> None:
        self.network, self.grid, self.prices = network, grid, prices
        self.scip = new_model(seed)
        self.drivers = {arc: self._driver_variable(arc, price) for arc, price in prices.items()}
        self.cars = {arc: self._car_variable(arc) for arc in prices if arc.is_move and not network.handling}
        self.totals = self._total_moves()
        self.standing: dict[tuple[int, int], Any] = {}  # by station and time; step `steps + 1` is the morning
        self.over = [self.scip.addVar(vtype="I", ub=None if partial else 0) for _ in range(network.size)]
        self.under = [self.scip.addVar(vtype="I", ub=None if partial else 0) for _ in range(network.size)]
        self.shortfall = quicksum(p * (a + b) for p, a, b in zip(network.priority, self.over, self.under, strict=True))
        self._conserve_drivers()
        self._conserve_cars()
        self._meet_targets()
        if partial:
            self._call_or_fall_short()
        else:
            self._call_often_enough()
        at_once = nx.DiGraph((tail.station, head.station) for tail, head in self.cars if tail.time == head.time)
        for spot in nx.strongly_connected_components(at_once):
            self.forbid_ghosts(spot)
        self._configure()

    def _configure(self) -> None:
        """Once it is settled how often each move is driven, timing it is easy. SCIP's own cuts only slow that down."""
        self.scip.setSeparating(SCIP_PARAMSETTING.OFF)
        self.scip.setParams({"constraints/linear/sepafreq": 1, "branching/pscost/priority": 1_000_000})
        for total in self.totals.values():
            self.scip.chgVarBranchPriority(total, 10)
        for arc, drivers in self.drivers.items():
            if arc.tail.phase == Phase.OFF_DUTY and self.prices[arc]:
                self.scip.chgVarBranchPriority(drivers, 20)

    def _driver_variable(self, arc: TimedArc, price: float) -> Any:
        team = self.network.teams[arc.tail.team]
        least = len(team.numbers) if team.must_drive and arc.tail.phase == Phase.OFF_DUTY else 0
        most = None if arc.tail.time == arc.head.time else len(team.numbers)
        return self.scip.addVar(vtype="I", obj=price, lb=least, ub=most)

    def _car_variable(self, arc: TimedArc) -> Any:
        cars = self.scip.addVar(vtype="I")
        self.scip.addCons(cars <= self.network.teams[arc.tail.team].convoy * self.drivers[arc])
        return cars

    def _total_moves(self) -> dict[tuple[int, int], Any]:
        """How often each move is driven, by anybody and at any time."""
        by_move = defaultdict(list)
        for arc, drivers in self.drivers.items():
            if arc.is_move:
                by_move[arc.tail.station, arc.head.station].append(drivers)
        totals = {move: self.scip.addVar(vtype="I") for move in by_move}
        for move, total in totals.items():
            self.scip.addCons(total == quicksum(by_move[move]))
        return totals

    def _conserve_drivers(self) -> None:
        balances: defaultdict[Node, list[Any]] = defaultdict(list)
        for arc, drivers in self.drivers.items():
            balances[arc.tail].append(drivers)
            balances[arc.head].append(-drivers)
        for terms in balances.values():
            self.scip.addCons(quicksum(terms) == 0)

    def _changes(self, drivers: Mapping[TimedArc, Any], cars: Mapping[TimedArc, Any]) -> dict[tuple[int, int], Any]:
        """The terms of each change in stock, by station and time, for variables or for their values."""
        scenario, changes = self.network.scenario, defaultdict(list)
        for driver in scenario.on_duty:
            time = min(self.grid.step_at(driver.begins), self.grid.steps + 1)
            changes[scenario.index[driver.start_at], time].append(driver.load)
        for arc, count in drivers.items():
            if arc.departs:
                changes[arc.tail.station, arc.tail.time].append(-cars.get(arc, arc.head.load * count))
            if arc.arrives:
                changes[arc.head.station, arc.head.time].append(cars.get(arc, arc.tail.load * count))
        return changes

    def _conserve_cars(self) -> None:
        network, changes = self.network, self._changes(self.drivers, self.cars)
        for station, before in enumerate(network.start.tolist()):
            for time in range(self.grid.steps + 2):
                self.standing[station, time] = self.scip.addVar(vtype="I", ub=network.limit[station])
                self.scip.addCons(self.standing[station, time] == before + quicksum(changes[station, time]))
                before = self.standing[station, time]

    def _meet_targets(self) -> None:
        for station, (over, under) in enumerate(zip(self.over, self.under, strict=True)):
            morning = self.standing[station, self.grid.steps + 1]
            self.scip.addCons(morning - over <= self.network.most[station])
            self.scip.addCons(morning + under >= self.network.least[station])

    def _call_often_enough(self) -> None:
        """LiftFlow's capacity cuts, on each move's total over the night. They only speed the proof up."""
        count = self.network.size
        for size in range(1, 1 + (count // 2 if count <= _ALL_SETS else 2)):
            for members in combinations(range(count), size):
                if least := cut_around(self.network, np.isin(np.arange(count), members)).drivers:
                    passes = quicksum(x for (a, b), x in self.totals.items() if (a in members) != (b in members))
                    self.scip.addCons(passes >= 2 * least, initial=size == 1, removable=True)

    def _call_or_fall_short(self) -> None:
        """One call meets no more than a station's whole need. This too only speeds the proof up."""
        for station, need in enumerate(self.network.surplus.tolist()):
            side, missed = (0, self.over[station]) if need > 0 else (1, self.under[station])
            calls = quicksum(total for move, total in self.totals.items() if move[side] == station)
            self.scip.addCons(abs(need) * calls + missed >= abs(need))

    def forbid_ghosts(self, spot: Collection[int]) -> None:
        """Moves that take no time could circle among the stations of `spot` with no driver. Make one be there.

        With handling time such a circle keeps its load, and does no harm.
        """
        circling, coming = (defaultdict[tuple[int, int], list[Any]](list) for _ in range(2))
        for arc, drivers in self.drivers.items() if len(spot) > 1 and self.cars else ():
            if arc.head.station in spot:
                is_within = arc.tail.station in spot and arc.tail.time == arc.head.time
                (circling if is_within else coming)[arc.head.team, arc.head.time].append(drivers)
        for (team, time), moves in circling.items():
            most = 2 * len(spot) ** 2 * (1 + int(self.network.stock.sum()) // self.network.teams[team].convoy)
            self.scip.addCons(quicksum(moves) <= most * quicksum(coming[team, time]))

    def aim_for_least_shortfall(self) -> None:
        self.scip.setObjective(self.shortfall)

    def aim_for_fewest_left(self) -> None:
        left = self.scip.addVar(vtype="I")
        for side in (self.over, self.under):
            self.scip.addCons(left >= quicksum(side))
        self.scip.setObjective(left)

    def limit_shortfall(self, most: float) -> None:
        self.scip.addCons(self.shortfall <= most + 1e-6)

    def start_from(self, flows: Flows) -> None:
        """Give SCIP its first solution. Flows that do not fit the network are ignored."""
        if not flows.keys() <= self.drivers.keys():
            return
        network, solution = self.network, self.scip.createSol()
        drivers = {arc: count for arc, (count, _) in flows.items()}
        cars = {arc: flows[arc][1] for arc in flows if arc in self.cars}
        values = [(self.drivers[arc], n) for arc, n in drivers.items()] + [(self.cars[a], n) for a, n in cars.items()]
        for move, total in self.totals.items():
            values.append((total, sum(n for arc, n in drivers.items() if (arc.tail.station, arc.head.station) == move)))
        changes = self._changes(drivers, cars)
        for station, stock in enumerate(network.start.tolist()):
            for time in range(self.grid.steps + 2):
                stock += sum(changes[station, time])
                values.append((self.standing[station, time], stock))
            values.append((self.over[station], max(0, stock - network.most[station])))
            values.append((self.under[station], max(0, network.least[station] - stock)))
        for variable, value in values:
            self.scip.setSolVal(solution, variable, value)
        self.scip.addSol(solution)

    def flows(self, solution: Any) -> Flows:
        """The arcs that drivers use."""
        drivers = {arc: round(self.scip.getSolVal(solution, variable)) for arc, variable in self.drivers.items()}
        return {
            arc: (n, round(self.scip.getSolVal(solution, self.cars[arc])) if arc in self.cars else n * arc.tail.load)
            for arc, n in drivers.items()
            if n
        }

    def calmest_flows(self) -> Flows:
        """The best solution, with no car moved that need not be. The model is spent afterwards."""
        best = self.scip.getBestSol()
        flows = self.flows(best)
        paths: Iterable[Any] = (self.totals if self.network.handling else self.drivers).values()  # loads change times
        fixed = [(x, round(self.scip.getSolVal(best, x))) for x in (*paths, *self.over, *self.under)]
        self.scip.freeTransform()
        for variable, value in fixed:
            self.scip.fixVar(variable, value)
        price = quicksum(each * self.drivers[arc] for arc, each in self.prices.items() if each)
        self.scip.addCons(price <= sum(self.prices[arc] * n for arc, (n, _) in flows.items()) + 1e-6)
        led = (self.cars.get(arc, arc.tail.load * drivers) for arc, drivers in self.drivers.items() if arc.is_move)
        self.scip.setObjective(quicksum(led))
        self.scip.setObjlimit(self.scip.infinity())
        self.scip.setParams({"limits/time": 1.0, "limits/solutions": -1})
        self.scip.optimizeNogil()
        return self.flows(self.scip.getBestSol()) if self.scip.getNSols() else flows
