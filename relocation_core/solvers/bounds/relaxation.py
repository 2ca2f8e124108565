"""The linear relaxation of the flows of drivers and cars, with ranges, teams and handling."""

import math

import numpy as np

from relocation_core.model.cost import Rates
from relocation_core.model.travel import Ints
from relocation_core.solvers.bounds.balances import Balances
from relocation_core.solvers.bounds.cuts import Cut, Separator, drivers_across, members_of
from relocation_core.solvers.bounds.pools import CutRow
from relocation_core.solvers.bounds.program import ArcProgram, Entries
from relocation_core.solvers.bounds.quick import handled_at
from relocation_core.solvers.bounds.reach import within_reach
from relocation_core.solvers.bounds.shifts import work_before_a_break, work_for_a_break, work_of
from relocation_core.solvers.bounds.single_calls import add_single_calls, loads_for
from relocation_core.solvers.network import Network

BY_WORK = Rates(per_hour=60)


class FlowProgram(ArcProgram):
    """What complete and partial plans share: the drivers of each team, and the cars that each station gives.

    The column `served` of a station that is out of range counts the cars that bring it nearer. Two more columns let
    any station give or get cars beyond its need, as far as its range and its calls allow.
    """

    def __init__(self, balances: Balances) -> None:
        super().__init__(balances)
        network = self.network
        self.separator = Separator(network)
        self.served: dict[int, int] = {}
        self.beyond: dict[int, int] = {}
        self.open_ends = np.zeros(network.size)  # half a call for each tour that is not closed and starts or ends here
        for team in (team for team in network.team_of.values() if team.start != team.end):
            self.open_ends[[team.start, team.end]] += 0.5

    def add_teams(self, entries: Entries, *, may_hire: bool) -> list[CutRow]:
        """A column for each team's drivers who drive. If it `may_hire`, a team with closed tours may grow.

        Where breaks cost money, a driver brings only the time before their first. A column of breaks buys the rest.
        """
        network, balances, calls = self.network, self.balances, dict[int, Entries]()
        rule = network.scenario.breaks
        gain = work_for_a_break(network) if balances.is_timed and network.rates.per_minute else 0.0
        breaks_row, most_breaks = self.add_row(0) if gain else -1, 0.0
        for team in network.teams:
            of_team, count, is_closed = list(entries), len(team.numbers), team.start == team.end
            most = count + int(network.visits.sum()) * (may_hire and is_closed)
            if balances.is_timed:
                work = work_before_a_break(network, team) if gain else work_of(team)
                of_team.append((balances.time_row, work / balances.span + 1e-6))
                if breaks := gain and (work_of(team) - work) / gain:
                    of_team.append((breaks_row, breaks))
                    most_breaks += most * breaks
            if not is_closed:
                # Half a convoy for each pass is enough only if the drivers return, so cars may take that way too.
                self.add_column([(team.start, 0.5), (team.end, -0.5)], -count, count)
                of_team += (
                    [] if balances.two_way else [(network.size + team.start, -1.0), (network.size + team.end, 1.0)]
                )
            column = self.add_column(of_team, count * team.must_drive, most, drivers=1)
            for base in {team.start, team.end}:
                calls.setdefault(base, []).append((column, -1.0 if is_closed else -0.5))
        if rule and gain:
            buys = [(balances.time_row, gain / balances.span), (breaks_row, -1.0)]
            self.add_column(buys, 0, most_breaks, rest=rule.minutes)
        return [CutRow(np.array([base]), 0, entries) for base, entries in calls.items()]

    def add_stations(self, *, in_full: bool) -> list[CutRow]:
        """Handling is left out where cars are aboard, since it depends there on who drives."""
        network, balances, rows = self.network, self.balances, []
        has_rules = network.scenario.breaks or network.scenario.closures
        is_barred = ~within_reach(network, network.stock == network.start) if has_rules and not in_full else None
        ranges = zip(network.must_give.tolist(), network.surplus.tolist(), network.may_give.tolist(), strict=True)
        for station, (must, need, may) in enumerate(ranges):
            if is_barred is not None and is_barred[station]:
                must = may = 0
            minutes = network.handling * (network.stock[station] == network.start[station])
            clock = [(balances.clock_rows[station], 2 * minutes / balances.clock_unit)] * bool(minutes)
            gives = {sign: [(station, -sign / network.convoy), *clock] for sign in (1, -1)}
            if need:
                entries = gives[1 if need > 0 else -1] + self.serving(need)
                limits, worth = (abs(need) * in_full, abs(need) * bool(must or may)), network.worth[station]
                self.served[station] = self.add_column(entries, *limits, minutes=minutes, price=-worth)
            beyond = {1: max(may, 0) - max(need, 0), -1: min(need, 0) - min(must, 0)}
            calls = [
                (self.add_column(gives[sign], 0, cars, minutes=minutes), -1 / min(cars, network.convoy))
                for sign, cars in beyond.items()
                if cars > 0
            ]
            if calls and need and in_full:
                self.beyond[station] = calls[0][0]
            elif calls:
                rows.append(CutRow(np.array([station]), -self.open_ends[station], calls))
            rows += self.add_worse(station, gives, minutes)
        return rows

    def add_worse(self, station: int, gives: dict[int, Entries], minutes: float) -> list[CutRow]:
        """A subclass's columns that take the station further out of its range, with these entries by sign."""
        return []

    def serving(self, need: int) -> Entries:
        """What a car that is served adds to the subclass's rows."""
        return []

    def fix_cuts(self, rows: list[CutRow]) -> None:
        self.cuts.fixed = self.cuts.add(rows)

    def lacking(self) -> list[Ints]:
        """Sets that too few drivers enter in the last solution."""
        size, arcs, known = self.network.size, self.arcs, [row.stations for row in self.cuts.rows[self.cuts.fixed :]]
        flow = (arcs.tails, arcs.heads, arcs.passes)
        return self.separator.lacking(
            *flow, most=20 + min(size // 2, 1000), trials=min(100 + 2 * size, 4000), known=known
        )


class Relaxation(FlowProgram):
    """Its `bound` holds for the cost of every complete plan. If `is_plain`, passes have neither loads nor a clock.

    It may hire drivers, so that a night that does not fit still gets a meaningful bound on its work.
    """

    def __init__(self, network: Network, rates: Rates, *, is_plain: bool = False) -> None:
        can_hire = any(team.start == team.end for team in network.teams)
        loads = 2 if is_plain else loads_for(network)
        is_timed = can_hire and math.isfinite(network.horizon)
        super().__init__(Balances(network, loads=loads, is_timed=is_timed, has_clock=not is_plain))
        self.crew_row = self.add_row(0)
        rows = self.add_teams([(self.crew_row, 1.0)], may_hire=True) + self.add_stations(in_full=True)
        handled_aboard = handled_at(network)[2][network.stock > network.start].sum()
        self.add_column([], 1, 1, minutes=network.handling * handled_aboard)
        rows += add_single_calls(self, self.beyond) if loads > 2 else []
        self.fix_cuts(rows + self._around(list(np.union1d(np.flatnonzero(network.surplus), network.bases)[:, None])))
        self.aim_at(rates)

    def use_drivers(self, least: int) -> None:
        """At least so many drive in every complete plan."""
        self.wanted[self.crew_row] = least

    def found_cuts(self) -> list[Cut]:
        """Those that hold by themselves, and are worth something in the last solution."""
        found = np.flatnonzero(self.cuts.duals[self.cuts.fixed :]) + self.cuts.fixed
        return list(map(Cut, self.cuts.members[found].toarray() > 0, (self.cuts.rows[i].drivers for i in found)))

    def separate(self) -> list[CutRow]:
        arcs = self.arcs
        return self._around(self.separator.isolated(arcs.tails, arcs.heads, arcs.passes) + self.lacking())

    def _around(self, sets: list[Ints]) -> list[CutRow]:
        return list(map(CutRow, sets, drivers_across(self.network, members_of(sets, self.network.size)).tolist()))
