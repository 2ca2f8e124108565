"""The aggregated flows as a SCIP model. Every plan gives a solution of it, so its bound holds on no condition."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats
from relocation_core.solvers.arcs import Arcs
from relocation_core.solvers.bounds.cuts import Cut, Separator
from relocation_core.solvers.bounds.quick import least_handled
from relocation_core.solvers.bounds.shifts import work_before_a_break, work_for_a_break
from relocation_core.solvers.network import Team
from relocation_core.solvers.runtime.scip import Cuts, Row, new_model

_DIVING: dict[str, float | str] = {
    "nodeselection/restartdfs/stdpriority": 1_000_000,
    "nodeselection/restartdfs/selectbestfreq": 10,
    "nodeselection/childsel": "u",
    "branching/pscost/priority": 1_000_000,
}
_BEST_FIRST: dict[str, float | str] = {
    "nodeselection/bfs/stdpriority": 1_000_000,
    "nodeselection/bfs/minplungedepth": 0,
    "nodeselection/bfs/maxplungedepth": 0,
}


class FlowModel:
    """min the price of x, the drivers' passes of an arc (the paper's F), of m, the drivers used of each team, and of
    the handling and the breaks that no plan can avoid.

    The car flow f, with f ≤ L·x, exists exactly when the cuts hold. So they stand in for it, which makes the LP far
    quicker, and lifting works f out afterwards. Without `with_clock` the shifts only limit the drivers' summed
    time. If `diving`, SCIP goes depth first, to find flows rather than to raise the bound. `arcs` may be two-way
    only if every tour ends where it starts.
    """

    def __init__(self, arcs: Arcs, cuts: Sequence[Cut], *, seed: int, with_clock: bool, diving: bool) -> None:
        self.arcs, self.network, self.scip = arcs, arcs.network, new_model(seed)
        self.separator = Separator(self.network)
        self.passes = [self.scip.addVar(vtype="I", obj=price) for price in arcs.prices]
        self.calls = [self.scip.addVar(vtype="I", lb=least) for least in self.network.visits]
        self.drivers = {team: self._drivers_of(team) for team in self.network.teams}
        self.handling = self.network.handling * least_handled(self.network)  # minutes
        self.scip.addObjoffset(self.network.rates.per_minute * self.handling)
        self.on_node: Callable[[Floats], None] = lambda passes: None  # hears of fractional flows that SCIP branches on
        self._conserve_drivers()
        self._pay_for_breaks()
        if math.isfinite(self.network.horizon):
            self._use_enough_drivers()
            if with_clock:
                self._keep_the_clock()
        for cut in cuts:
            entering = quicksum(0.5 * self.passes[a] for a in arcs.crossing(cut.inside))
            self.scip.addCons(entering >= cut.drivers, dynamic=True, removable=True)
        self._configure(diving)

    def values(self, solution: Any) -> Floats:
        return np.array([self.scip.getSolVal(solution, x) for x in self.passes])

    def _drivers_of(self, team: Team) -> Any:
        count = len(team.numbers)
        return self.scip.addVar(vtype="I", lb=count * team.must_drive, ub=count, obj=self.network.rates.per_driver)

    def _net_out(self, flow: Sequence[Any], station: int) -> Any:
        leaving, entering = self.arcs.leaving(station), self.arcs.entering(station)
        return quicksum(flow[a] for a in leaving) - quicksum(flow[a] for a in entering)

    def _touching(self, station: int) -> list[int]:
        return [*self.arcs.leaving(station), *self.arcs.entering(station)]

    def _conserve_drivers(self) -> None:
        """Every call has a pass in, or a tour's start, and a pass out, or its end. A round trip's two are one call.

        Two-way arcs can then be given directions.
        """
        for station, calls in enumerate(self.calls):
            starting = [(team, m) for team, m in self.drivers.items() if team.start == station]
            leaving = quicksum(m for team, m in starting if team.end != station)
            arriving = quicksum(m for team, m in self.drivers.items() if team.end == station != team.start)
            passes = quicksum(self.passes[a] for a in self._touching(station))
            self.scip.addCons(passes + leaving + arriving == 2 * calls)
            if not self.arcs.two_way:
                self.scip.addCons(self._net_out(self.passes, station) == leaving - arriving)
            if starting:
                self.scip.addCons(quicksum(m for _, m in starting) + arriving <= calls)
        self.scip.addCons(quicksum(self.drivers.values()) >= int(self.network.surplus.any()))

    def _use_enough_drivers(self) -> None:
        unit = (self.network.done_by + INSTANT) / 100
        driving = quicksum(time / unit * x for time, x in zip(self.arcs.durations, self.passes, strict=True))
        shifts = quicksum((team.done_by + INSTANT - team.begins) / unit * m for team, m in self.drivers.items())
        self.scip.addCons(driving + self.handling / unit <= shifts)

    def _pay_for_breaks(self) -> None:
        network, rule = self.network, self.network.scenario.breaks
        if rule and network.rates.per_minute and (gain := work_for_a_break(network)):
            breaks = self.scip.addVar(vtype="I", obj=network.rates.per_minute * rule.minutes)
            driving = quicksum(time * x for time, x in zip(self.arcs.durations, self.passes, strict=True))
            unbroken = quicksum(work_before_a_break(network, team) * m for team, m in self.drivers.items())
            self.scip.addCons(driving + self.handling <= unbroken + gain * breaks)

    def _keep_the_clock(self) -> None:
        """The clock flow sums T − 2t over an arc's passes, with t the time half-way; a pass against it counts minus.

        It falls by the time from arc to arc, which counts no waits and only the handling that a station is sure to
        need. Its limits make each pass fit between the earliest start and the latest end, and at a base it begins anew.
        Driving a tour backwards leaves it unchanged, so one variable serves a two-way arc.
        """
        network, arcs, horizon = self.network, self.arcs, self.network.done_by + INSTANT
        unit = horizon / 100
        spent = [duration / unit * passes for duration, passes in zip(arcs.durations, self.passes, strict=True)]
        out, back = network.quickest_out, network.quickest_back
        if arcs.two_way:
            out = back = np.minimum(out, back)
        most = (horizon - 2 * out[arcs.tails] - arcs.durations) / unit
        least = (2 * back[arcs.heads] + arcs.durations - horizon) / unit
        clock = [self.scip.addVar(lb=None) for _ in self.passes]
        for a, passes in enumerate(self.passes):
            self.scip.addCons(clock[a] <= most[a] * passes)
            self.scip.addCons(clock[a] >= least[a] * passes)
        for station in np.setdiff1d(np.arange(network.size), network.bases):
            handling = 2 * network.handling * abs(network.surplus[station]) / unit
            falls_by = quicksum(spent[a] for a in self._touching(station)) + handling
            self.scip.addCons(self._net_out(clock, station) + falls_by == 0)

    def _configure(self, diving: bool) -> None:
        scip = self.scip
        scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)  # they know nothing of the cuts, and their flows break them
        scip.setParams(_DIVING if diving else _BEST_FIRST)
        for drivers in self.drivers.values():
            scip.chgVarBranchPriority(drivers, 100)
        scip.setParams(
            {
                "separating/poolfreq": 1,
                "separating/maxrounds": 3,
                "separating/maxstallroundsroot": 30,
                "separating/gomory/freq": 0,
                "presolving/maxrestarts": 0,
                "misc/usesymmetry": 0,
                "constraints/components/maxprerounds": 0,
                "branching/relpscost/maxreliable": 1,
                "branching/relpscost/sbiterquot": 0.1,
                "branching/relpscost/sbiterofs": 1000,
            }
        )
        Cuts(scip, self.passes, self._separate, self._overloaded)

    def _separate(self, passes: Floats) -> list[Row]:
        scip, arcs = self.scip, self.arcs
        most, trials = (60, 500) if scip.getDepth() == 0 else (15, 20 + self.network.size // 2)
        cuts = self.separator.violated(arcs.tails, arcs.heads, passes, most=most, trials=trials)
        if not cuts or scip.getDepth() > 0 or scip.getNSepaRounds() > 20:
            self.on_node(passes)
        return [Row(arcs.crossing(cut.inside), 2 * cut.drivers) for cut in cuts]

    def _overloaded(self, passes: Floats) -> list[Row]:
        cuts = self.separator.overloaded(self.arcs.tails, self.arcs.heads, passes)
        return [Row(self.arcs.crossing(cut.inside), 2 * cut.drivers) for cut in cuts]
