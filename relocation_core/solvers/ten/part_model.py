"""The model on a restricted network. It finds plans, and proves nothing about the night."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from relocation_core.model.timing import Route
from relocation_core.solvers.bounds.cuts import cut_around
from relocation_core.solvers.network import Network
from relocation_core.solvers.open_hours import NEVER, Windows
from relocation_core.solvers.runtime.scip import Cuts
from relocation_core.solvers.ten.expansion import Node, Phase, TimedArc, off_duty
from relocation_core.solvers.ten.model import TimeExpandedModel
from relocation_core.solvers.ten.part_cuts import PartCuts
from relocation_core.solvers.ten.restriction import Period, Restriction, with_needs
from relocation_core.solvers.working_time import work_within

_SETTINGS = {  # for a model that is solved in a few dozen nodes
    "presolving/maxrounds": 3,
    "presolving/maxrestarts": 0,
    "misc/usesymmetry": 0,
    "constraints/linear/sepafreq": 1,
    "separating/maxroundsroot": 12,
    "separating/maxrounds": 1,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 20,
    "limits/stallnodes": 300,
    "conflict/enable": False,
    "timing/statistictiming": False,
}


class PartModel(TimeExpandedModel):
    """Time points order the changes in stock, but are too few to time a tour. So the true minutes are summed too.

    Everybody is done by their shift's end and the `deadline`; `finishes` says when, if nobody has to wait.
    A station may end as far above its range as its number in `leeway`, or as far below if that is negative.
    Times are on the work clock, and calls keep to the `windows`.
    """

    def __init__(
        self,
        restriction: Restriction,
        leeway: Mapping[int, int],
        deadline: float,
        *,
        seed: int,
        windows: Windows | None = None,
    ) -> None:
        self.restriction, self.windows = restriction, windows
        network, prices, stations = restriction.network, restriction.prices, restriction.stations
        super().__init__(network, prices, stations, restriction.given, seed=seed, partial=bool(leeway), has_loads=False)
        self.entering, self.leaving = (defaultdict[Node, list[TimedArc]](list) for _ in range(2))
        for arc in prices:
            self.entering[arc.head].append(arc)
            self.leaving[arc.tail].append(arc)
        nodes = [*restriction.taken, *map(off_duty, range(len(network.teams)))]
        self.calls = {node: quicksum(self.drivers[arc] for arc in self.entering[node]) for node in nodes}
        self.handled = {node: self._handle_at(node) for node in restriction.taken}
        self.finishes: list[Any] = []
        for index, team in enumerate(network.teams):
            rule = network.scenario.breaks
            due = team.begins + work_within(rule, deadline - team.begins, team.worked) if rule else deadline
            self._keep_shift(index, min(team.done_by, due))
        self.scip.setPresolve(SCIP_PARAMSETTING.FAST)
        self.scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.scip.setSeparating(SCIP_PARAMSETTING.OFF)
        self.scip.setParams(_SETTINGS)
        self._cut(self._required(leeway))
        for variables, priority in ((self.totals, 5), (self.cars, -10)):
            for variable in variables.values():
                self.scip.chgVarBranchPriority(variable, priority)

    def _driver_variable(self, arc: TimedArc, price: float) -> Any:
        if Phase.OFF_DUTY in (arc.tail.phase, arc.head.phase):
            return super()._driver_variable(arc, price)
        return self.scip.addVar(vtype="B", obj=price)

    def _handle_at(self, node: Node) -> Any:
        """The cars that are taken or dropped at a node. No more than the station needs, or than the plan's call."""
        network, station, team = self.network, node.station, self.network.teams[node.team]
        brought = quicksum(
            team.load * self.drivers[arc] if arc.tail.phase == Phase.OFF_DUTY else self.cars.get(arc, 0)
            for arc in self.entering[node]
        )
        led_on = quicksum(self.cars.get(arc, 0) for arc in self.leaving[node])
        taken, dropped, before = self.scip.addVar(), self.scip.addVar(), self.restriction.taken[node]
        gives, gets = max(0, before, network.may_give[station]), max(0, -before, -network.must_give[station])
        self.scip.addCons(led_on - brought == taken - dropped)
        self.scip.addCons(taken <= min(team.convoy, gives) * self.calls[node])
        self.scip.addCons(dropped <= min(team.convoy, gets) * self.calls[node])
        return taken + dropped

    def _keep_shift(self, index: int, until: float) -> None:
        team, driving, minutes = self.network.teams[index], self.calls[off_duty(index)], self.restriction.minutes
        moves = quicksum(minutes(*arc) * self.drivers[arc] for arc in self.cars if arc.tail.team == index)
        handled = quicksum(cars for node, cars in self.handled.items() if node.team == index)
        summed = team.begins * driving + moves + self.network.handling * handled
        if math.isfinite(until):
            self.scip.addCons(summed <= until * driving)
        is_shared = len(team.numbers) > 1
        if not is_shared:
            self.finishes.append(summed)
        periods = [period for period in self.restriction.periods if period.first.team == index]
        for period in periods:
            for node in period.nodes if is_shared else ():
                self.scip.addCons(self.calls[node] <= 1)
            if is_shared and math.isfinite(until):
                self._carry_clocks(period, until)
            elif len(period.nodes) > 1:
                self._rank(period)
        first, last = periods[0].first, periods[-1].last
        nodes = [node for node in self.handled if node.team == index and node not in (first, last)]
        opens = [window[0] for node in nodes if (window := self._window(node, until))]
        if opens and not (is_shared and math.isfinite(until)):
            endless = team.begins + max(0, *(time for time in opens if time < NEVER), 0)
            endless += sum(minutes(*arc) + 2 * self.network.handling * team.convoy for arc in self.cars)
            self._carry_clocks(Period(first, last, nodes), min(until, endless))

    def _window(self, node: Node, until: float) -> tuple[float, float] | None:
        """If it hinders a call."""
        opens, closes = (float(times[node.station]) for times in self.windows) if self.windows else (0.0, math.inf)
        return (opens, min(closes, NEVER)) if opens > 0 or closes < until else None

    def _carry_clocks(self, period: Period, until: float) -> None:
        """Where drivers share nodes or stations close, each arc carries the time when its driver is through with it."""
        begins, handling = self.network.teams[period.first.team].begins, self.network.handling
        clocks, minutes = {}, self.restriction.minutes
        for arc in (arc for node in (period.first, *period.nodes) for arc in self.leaving[node]):
            ends_handled = (arc.tail == period.first) + (arc.head == period.last)
            spent = minutes(*arc) * self.drivers[arc] + handling * ends_handled * self.cars.get(arc, 0)
            sets_out = begins * self.drivers[arc] if arc.tail == period.first else self.scip.addVar()
            clocks[arc] = (sets_out, sets_out + spent)
            self.scip.addCons(sets_out + spent <= max(0, until - minutes(arc.head, period.last)) * self.drivers[arc])
        for node in period.nodes:
            came = quicksum(clocks[arc][1] for arc in self.entering[node])
            goes = quicksum(clocks[arc][0] for arc in self.leaving[node])
            begins_work = goes - handling * self.handled[node]
            opens, closes = self._window(node, until) or (0.0, math.inf)
            self.scip.addCons(begins_work >= came if opens > 0 else begins_work == came)
            if opens > 0:
                self.scip.addCons(begins_work >= min(opens, until + 1) * self.calls[node])
            if closes < until:
                self.scip.addCons(goes <= max(closes, -1) * self.calls[node])
        self.finishes += [clocks[arc][1] for arc in self.entering[period.last]]

    def _rank(self, period: Period) -> None:
        """Moves within a period could circle with no driver. Give its nodes ranks that rise along each move."""
        count = len(period.nodes)
        ranks = {node: self.scip.addVar(ub=count - 1) for node in period.nodes}
        for arc in (arc for node in ranks for arc in self.leaving[node] if arc.head in ranks):
            there, back = self.drivers[arc], self.drivers.get(TimedArc(arc.head, arc.tail), 0)
            self.scip.addCons(there + back <= self.calls[arc.tail])
            if count > 2:
                rise = ranks[arc.head] - ranks[arc.tail]
                self.scip.addCons(count * there + (count - 2) * back - rise <= count - 1, initial=False)

    def _required(self, leeway: Mapping[int, int]) -> Network:
        """The needs that every solution meets."""
        must_give, may_give = np.zeros((2, self.network.size), dtype=np.int64)
        for station in self.stations:
            over, under = max(0, leeway.get(station, 0)), max(0, -leeway.get(station, 0))
            self.scip.chgVarUb(self.over[station], over)
            self.scip.chgVarUb(self.under[station], under)
            must_give[station] = self.network.must_give[station] - over
            may_give[station] = self.network.may_give[station] + under
        return with_needs(self.network, must_give, may_give)

    def _cut(self, required: Network) -> None:
        cuts = PartCuts(required, self.totals, self.drivers, self.restriction.periods)
        for station in self.restriction.part.free:
            cut = cut_around(required, np.arange(required.size) == station)
            if cut.drivers:
                self.scip.addCons(quicksum(cuts.variables[a] for a in cuts.crossing(cut)) >= 2 * cut.drivers)
        Cuts(self.scip, cuts.variables, cuts.separate)

    def routes(self, solution: Any) -> dict[int, Route]:
        flows, routes = self.flows(solution), dict[int, Route]()
        onward = {arc.tail: arc for arc in flows}
        for index, team in enumerate(self.network.teams):
            first = self.leaving[off_duty(index)][0].head
            routes |= dict.fromkeys(team.numbers, ())
            for driver, arc in zip(team.numbers, (arc for arc in self.leaving[first] if arc in flows), strict=False):
                legs = []
                while arc.head.is_at_station:
                    legs.append((arc.head.station, flows[arc][1]))
                    arc = onward[arc.head]
                routes[driver] = self.restriction.ways.route(team.start, legs)
        return routes
