"""A time-expanded network as a SCIP model: that of the whole night, or of a part of it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pyscipopt import quicksum

from relocation_core.solvers.network import Network
from relocation_core.solvers.runtime.scip import new_model
from relocation_core.solvers.ten.expansion import Node, Phase, Prices, TimedArc

Flows = dict[TimedArc, tuple[int, int]]  # drivers, and on a move the cars that they lead
Change = tuple[int, int, int]  # a station, a time, and the cars that it gets then


class TimeExpandedModel:
    """min Σ price·F, with F the drivers on a timed arc. Cars ride with them, or stand in one of the `stations`.

    A move carries f ≤ L·F cars, or if the network `has_loads` F times the load of its nodes. The `given` changes in
    stock happen whatever the flows do. If `partial`, stations may end out of range.
    """

    def __init__(
        self,
        network: Network,
        prices: Prices,
        stations: Collection[int],
        given: Sequence[Change],
        *,
        seed: int,
        partial: bool,
        has_loads: bool,
    ) -> None:
        self.network, self.prices, self.stations, self.given = network, prices, stations, given
        self.scip = new_model(seed)
        self.drivers = {arc: self._driver_variable(arc, price) for arc, price in prices.items()}
        self.cars = {arc: self._car_variable(arc) for arc in prices if arc.is_move and not has_loads}
        self.totals = self._total_moves()
        self.standing: dict[tuple[int, int], Any] = {}  # by station, and each time at which its stock can change
        self.over = {station: self.scip.addVar(vtype="I", ub=None if partial else 0) for station in stations}
        self.under = {station: self.scip.addVar(vtype="I", ub=None if partial else 0) for station in stations}
        self.shortfall = quicksum(network.priority[s] * (self.over[s] + self.under[s]) for s in stations)
        self._conserve_drivers()
        self._conserve_cars()
        if partial:
            self._call_or_fall_short()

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

    def _changes(self, drivers: Mapping[TimedArc, Any], cars: Mapping[TimedArc, Any]) -> dict[int, dict[int, Any]]:
        """The terms of each change in stock, by station and time, for variables or for their values."""
        changes: dict[int, dict[int, Any]] = defaultdict(lambda: defaultdict(list))
        for station, time, change in self.given:
            changes[station][time].append(change)
        for arc, count in drivers.items():
            if arc.departs:
                changes[arc.tail.station][arc.tail.time].append(-(cars[arc] if arc in cars else arc.head.load * count))
            if arc.arrives:
                changes[arc.head.station][arc.head.time].append(cars[arc] if arc in cars else arc.tail.load * count)
        return changes

    def _conserve_cars(self) -> None:
        network, changes = self.network, self._changes(self.drivers, self.cars)
        for station in self.stations:
            stock = int(network.start[station])
            for time, terms in sorted(changes[station].items()):
                self.standing[station, time] = self.scip.addVar(vtype="I", ub=network.limit[station])
                self.scip.addCons(self.standing[station, time] == stock + quicksum(terms))
                stock = self.standing[station, time]
            self.scip.addCons(stock - self.over[station] <= network.most[station])
            self.scip.addCons(stock + self.under[station] >= network.least[station])

    def _call_or_fall_short(self) -> None:
        """One call meets no more than a station's whole need. This too only speeds the proof up."""
        for station in self.stations:
            need = int(self.network.surplus[station])
            side, missed = (0, self.over[station]) if need > 0 else (1, self.under[station])
            calls = quicksum(total for move, total in self.totals.items() if move[side] == station)
            self.scip.addCons(abs(need) * calls + missed >= abs(need))

    def flows(self, solution: Any) -> Flows:
        """The arcs that drivers use."""
        drivers = {arc: round(self.scip.getSolVal(solution, variable)) for arc, variable in self.drivers.items()}
        return {
            arc: (n, round(self.scip.getSolVal(solution, self.cars[arc])) if arc in self.cars else n * arc.tail.load)
            for arc, n in drivers.items()
            if n
        }
