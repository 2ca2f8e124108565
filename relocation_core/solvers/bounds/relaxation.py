"""The linear relaxation of the flows of drivers and cars, with ranges, teams and handling."""

import math

import numpy as np

from relocation_core.model.cost import Rates
from relocation_core.solvers.bounds.cuts import Cut, Separator, cut_around
from relocation_core.solvers.bounds.program import ArcProgram, CutRow, Entries
from relocation_core.solvers.bounds.quick import handled_at
from relocation_core.solvers.bounds.shifts import shift_of
from relocation_core.solvers.network import Network

BY_WORK = Rates(per_hour=60)


class FlowProgram(ArcProgram):
    """What complete and partial plans share: the drivers of each team, and the cars that each station gives.

    The column `served` of a station that is out of range counts the cars that bring it nearer. Two more columns let
    any station give or get cars beyond its need, as far as its range and its calls allow.
    """

    def __init__(self, network: Network, *, is_timed: bool, own_rows: int) -> None:
        super().__init__(network, is_timed=is_timed, own_rows=own_rows)
        self.separator = Separator(network)
        self.served: dict[int, int] = {}
        self.open_ends = np.zeros(network.size)  # half a call for each tour that is not closed and starts or ends here
        for team in (team for team in network.team_of.values() if team.start != team.end):
            self.open_ends[[team.start, team.end]] += 0.5

    def single(self, station: int, drivers: float) -> Cut:
        return Cut(np.arange(self.network.size) == station, drivers)

    def add_teams(self, entries: Entries, *, may_hire: bool) -> list[CutRow]:
        """A column for each team's drivers who drive. If it `may_hire`, a team with closed tours has no limit."""
        network, calls = self.network, dict[int, Entries]()
        for team in network.teams:
            own, count, is_closed = list(entries), len(team.numbers), team.start == team.end
            if self.is_timed:
                own.append((self.time_row, shift_of(team) / self.span + 1e-6))
            if not is_closed:
                # Half a convoy for each pass is enough only if the drivers return, so cars may take that way too.
                self.add_column([(team.start, 0.5), (team.end, -0.5)], -count, count)
                own += [] if self.two_way else [(network.size + team.start, -1.0), (network.size + team.end, 1.0)]
            most = math.inf if may_hire and is_closed else count
            column = self.add_column(own, count * team.must_drive, most, drivers=1)
            for base in {team.start, team.end}:
                calls.setdefault(base, []).append((column, -1.0 if is_closed else -0.5))
        return [CutRow(self.single(base, 0), entries) for base, entries in calls.items()]

    def add_stations(self, *, in_full: bool) -> list[CutRow]:
        """Handling is left out where cars are aboard, since it depends there on who drives."""
        network, rows = self.network, []
        ranges = zip(network.must_give.tolist(), network.surplus.tolist(), network.may_give.tolist(), strict=True)
        for station, (must, need, may) in enumerate(ranges):
            minutes = network.handling * (network.stock[station] == network.start[station])
            gives = {sign: [(station, -sign / network.convoy)] for sign in (1, -1)}
            if need:
                entries = gives[1 if need > 0 else -1] + self.serving(need)
                self.served[station] = self.add_column(entries, abs(need) * in_full, abs(need), minutes=minutes)
            beyond = {1: max(may, 0) - max(need, 0), -1: min(need, 0) - min(must, 0)}
            calls = [
                (self.add_column(gives[sign], 0, cars, minutes=minutes), -1 / min(cars, network.convoy))
                for sign, cars in beyond.items()
                if cars
            ]
            if calls and not (need and in_full):
                rows.append(CutRow(self.single(station, -self.open_ends[station]), calls))
        return rows

    def serving(self, need: int) -> Entries:
        """What a car that is served adds to the subclass's rows."""
        return []

    def fix_cuts(self, rows: list[CutRow]) -> None:
        self.add_cuts(rows)
        self.fixed_cuts = len(self.cuts)


class Relaxation(FlowProgram):
    """Its `bound` holds for the cost of every complete plan. Past the `fixed_cuts`, its `cuts` hold by themselves.

    It may hire drivers, so that a night that does not fit still gets a meaningful bound on its work.
    """

    def __init__(self, network: Network, rates: Rates) -> None:
        can_hire = any(team.start == team.end for team in network.teams)
        super().__init__(network, is_timed=can_hire and math.isfinite(network.horizon), own_rows=1)
        self.crew_row = self.time_row + 1
        rows = self.add_teams([(self.crew_row, 1.0)], may_hire=True) + self.add_stations(in_full=True)
        handled_aboard = handled_at(network)[2][network.stock > network.start].sum()
        self.add_column([], 1, 1, minutes=network.handling * handled_aboard)
        called = sorted({*self.served, *(base for team in network.teams for base in (team.start, team.end))})
        self.fix_cuts(rows + [CutRow(cut_around(network, self.single(station, 0).inside)) for station in called])
        self.aim_at(rates)

    def use_drivers(self, least: int) -> None:
        """At least so many drive in every complete plan."""
        self.lp.chgSide(self.crew_row, float(least), self.lp.infinity())

    def separate(self) -> list[CutRow]:
        size, flow = self.network.size, (self.tails, self.heads, self.passes)
        cuts = self.separator.isolated(*flow)
        for _ in range(3):
            cuts += self.separator.violated(*flow, most=max(30, size // 2), attempts=5 * size, reach=200)
            if cuts:
                break
        return [CutRow(cut) for cut in cuts]
