"""The model on the whole night's network, where it can prove things."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from relocation_core.solvers.bounds.cuts import cut_around
from relocation_core.solvers.network import Network
from relocation_core.solvers.ten.expansion import Phase, Prices
from relocation_core.solvers.ten.model import Flows, TimeExpandedModel
from relocation_core.solvers.ten.size import Grid, has_loads

_ALL_SETS = 10  # up to this many stations, every set of them gets its cut


class WholeModel(TimeExpandedModel):
    """All drivers and stations, with times in the steps of a grid."""

    def __init__(self, network: Network, grid: Grid, prices: Prices, *, seed: int, partial: bool = False) -> None:
        self.grid, scenario = grid, network.scenario
        aboard = [
            (scenario.index[driver.start_at], min(grid.step_at(driver.begins), grid.steps + 1), driver.load)
            for driver in scenario.on_duty
        ]
        stations, loads = range(network.size), has_loads(network)
        super().__init__(network, prices, stations, aboard, seed=seed, partial=partial, has_loads=loads)
        if not partial:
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

    def _call_often_enough(self) -> None:
        """LiftFlow's capacity cuts, on each move's total over the night. They only speed the proof up."""
        count = self.network.size
        for size in range(1, 1 + (count // 2 if count <= _ALL_SETS else 2)):
            for members in combinations(range(count), size):
                if least := cut_around(self.network, np.isin(np.arange(count), members)).drivers:
                    passes = quicksum(x for (a, b), x in self.totals.items() if (a in members) != (b in members))
                    self.scip.addCons(passes >= 2 * least, initial=size == 1, removable=True)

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

    def aim_for_best_value(self) -> None:
        self.scip.setObjective(self.scip.getObjective() + self.network.rates.per_customer * self.shortfall)

    def aim_for_fewest_left(self) -> None:
        left = self.scip.addVar(vtype="I")
        for side in (self.over.values(), self.under.values()):
            self.scip.addCons(left >= quicksum(side))
        self.scip.setObjective(left)

    def limit_shortfall(self, most: float) -> None:
        self.scip.addCons(self.shortfall <= most + 1e-6)

    def flows_with_least_load(self) -> Flows:
        """The best solution, with no car moved that need not be. The model is spent afterwards."""
        best = self.scip.getBestSol()
        flows = self.flows(best)
        paths: Iterable[Any] = (self.totals if self.network.handling else self.drivers).values()  # loads change times
        fixed = [(x, round(self.scip.getSolVal(best, x))) for x in (*paths, *self.over.values(), *self.under.values())]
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
