"""The flows of drivers and cars between the pieces of a region, with a clock, as a SCIP model. It proves nothing."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
from pyscipopt import Expr, Model, quicksum

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats
from relocation_core.solvers.liftflow.region import Region, Stop
from relocation_core.solvers.network import near_pairs
from relocation_core.solvers.open_hours import NEVER

_NEAR = 5  # arcs out of a piece, and into it
_BLUR = 0.02
_TICK = 1e-4  # of a shift: the least that a move takes, so that the clock rules out every cycle


class RegionModel:
    """Its solutions are the flows that are cheaper than the plan's, at prices blurred so that equal ones differ."""

    def __init__(self, scip: Model, region: Region, random: np.random.Generator) -> None:
        self.region, self.pieces, self.network = region, region.pieces, region.network
        self.scip = scip
        prices = self._choose_arcs(random)
        self.passes = [self.scip.addVar(vtype="B", obj=prices[arc]) for arc in self.arcs]
        self.leaving: list[list[int]] = [[] for _ in self.pieces]
        self.entering: list[list[int]] = [[] for _ in self.pieces]
        for a, (tail, head) in enumerate(self.arcs):
            self.leaving[tail].append(a)
            self.entering[head].append(a)
        self.price_now = float(sum(prices[link] for link in region.links))
        self.taken: dict[int, Any] = {}
        self.handled: dict[int, Any] = {}
        self._conserve_drivers()
        self._serve_stations(1 + 2 * float(prices[self.tails, self.heads].max(initial=0)) * len(self.pieces))
        self._conserve_cars()
        self._keep_the_clock()
        self.scip.setObjlimit(self.price_now - 1e-6 * abs(self.price_now) ** 0.5)

    def _choose_arcs(self, random: np.random.Generator) -> Floats:
        """Near pieces whose loads and times fit, and those that are close in the plan. Returns every pair's price."""
        network, pieces = self.network, self.pieces
        rows = [(p.group, p.first, p.last, *p.entry, *p.exit, p.driver, p.closes, p.team.numbers[0]) for p in pieces]
        group, first, last, least_in, most_in, least_out, most_out, opens, closes, team = np.array(rows).T
        lengths, self.durations = (m[np.ix_(last, first)] for m in (network.ways.lengths, network.ways.durations))
        is_bare = np.array([not (p.stops or p.is_call or p.team.must_drive) for p in pieces])
        stays_home = np.outer(is_bare & (opens > 0), is_bare & (closes > 0))
        self.durations[stays_home] = 0
        self.least, self.most = np.maximum.outer(least_out, least_in), np.minimum.outer(most_out, most_in)
        fits = (self.least <= self.most) & np.outer(closes == 0, opens == 0) & np.isfinite(self.durations)
        fits &= np.equal.outer(team, team) & np.not_equal.outer(group, group)
        fits &= self._in_time(fits, opens > 0, closes > 0)
        drives = network.priced(lengths, self.durations)
        _, place = np.unique(np.append(last, first), return_inverse=True)
        blur = 1 + _BLUR * random.standard_normal((place.max() + 1,) * 2)
        drives = drives * (blur + blur.T)[np.ix_(place[: len(pieces)], place[len(pieces) :])] / 2
        chosen = np.zeros_like(fits)
        chosen[tuple(np.array(self.region.links).T)] = True
        chosen |= chosen @ chosen | chosen.T | stays_home | near_pairs(np.where(fits, drives, np.inf), _NEAR)
        self.tails, self.heads = np.nonzero(chosen & fits)
        self.arcs = list(zip(self.tails.tolist(), self.heads.tolist(), strict=True))
        within = np.array([p.price for p in pieces])
        prices = drives + within + np.where(opens > 0, within + network.rates.per_driver, 0)[:, None]
        return np.where(stays_home, 0, prices)

    def _in_time(self, fits: Any, opens: Any, closes: Any) -> Any:
        """Work out when each piece can be left at the earliest and at the latest, and which arcs that allows."""
        self.minutes = np.array([piece.minutes for piece in self.pieces])
        begins, until = np.array([(piece.team.begins, piece.team.done_by + INSTANT / 2) for piece in self.pieces]).T
        steps = np.where(fits, self.durations + self.minutes, np.inf)
        handling = self.network.handling * self.network.convoy
        endless = begins + self.minutes.sum() + (steps.max(axis=1, where=fits, initial=0) + handling).sum() + 1
        ready, due = np.array([(piece.ready, piece.due) for piece in self.pieces]).T
        until = np.minimum(until, endless + ready.max(where=ready < NEVER / 2, initial=0))
        self.earliest = np.where(opens, np.maximum(begins + self.minutes, ready), np.inf)
        self.latest = np.where(closes, np.minimum(until, due), -np.inf)
        for _ in self.pieces:
            self.earliest = np.minimum(self.earliest, (self.earliest[:, None] + steps).min(axis=0).clip(min=ready))
            self.latest = np.maximum(self.latest, (self.latest - steps).max(axis=1).clip(max=due))
        self.night = float(until.max()) or 1.0
        return np.maximum(self.earliest[:, None] + steps, ready) <= self.latest

    def _conserve_drivers(self) -> None:
        """A call is made once at most. A stretch is driven once, in one direction or the other."""
        scip, stretches = self.scip, defaultdict(list)
        self.used: list[Any] = []
        optional = {group for group, count in Counter(piece.group for piece in self.pieces).items() if count > 1}
        optional |= {g for g, need in enumerate(self.region.needs) if need.must - need.off <= 0 <= need.may + need.off}
        for i, piece in enumerate(self.pieces):
            into, out = (quicksum(self.passes[a] for a in arcs[i]) for arcs in (self.entering, self.leaving))
            used: Any = 1
            if piece.group in optional:
                scip.chgVarBranchPriority(used := scip.addVar(vtype="B"), 1)
            self.used.append(used)
            for passes in [out] if piece.driver else [into] if piece.closes else [into, out]:
                scip.addCons(passes == used)
            if not piece.is_call and piece.group in optional:
                stretches[piece.group].append(used)
        for directions in stretches.values():
            scip.addCons(quicksum(directions) == 1)

    def _serve_stations(self, dear: float) -> None:
        """A car that stays out of range is `dear`, times its priority."""
        scip, network = self.scip, self.network
        per_car = network.handling * network.rates.per_minute
        self.price_now += per_car * sum(map(abs, self.region.taken.values()))
        lowest = min(network.priority[need.station] for need in self.region.needs)
        for group, need in enumerate(self.region.needs):
            calls = [i for i, piece in enumerate(self.pieces) if piece.group == group]
            if len(calls) == 1 and need.must == need.may != 0 == need.off:
                self.taken[calls[0]], self.handled[calls[0]] = Expr() + need.must, abs(need.must)
                self.price_now -= per_car * abs(need.must)
                continue
            pickups, drops = [], []
            for i in calls:
                least, most = self.pieces[i].takes
                pickups.append(scip.addVar(vtype="I", ub=max(most, 0), obj=per_car))
                drops.append(scip.addVar(vtype="I", ub=max(-least, 0), obj=per_car))
                self.taken[i], self.handled[i] = pickups[-1] - drops[-1], pickups[-1] + drops[-1]
                scip.addCons(self.taken[i] >= least * self.used[i])
                scip.addCons(self.taken[i] <= most * self.used[i])
            weight = dear * min(network.priority[need.station] / lowest, 1000) * bool(need.off)
            off, given = scip.addVar(vtype="I", ub=need.off, obj=weight), quicksum(self.taken[i] for i in calls)
            self.price_now += weight * need.off
            scip.addCons(given + off >= need.must)
            scip.addCons(given - off <= need.may)
            if len(calls) > 1:
                scip.addCons(quicksum(pickups) <= need.pickups)
                scip.addCons(quicksum(drops) <= need.drops)
                cars = max(need.must, -need.may) - need.off
                scip.addCons(quicksum(self.used[i] for i in calls) >= -(-cars // network.convoy))

    def _conserve_cars(self) -> None:
        scip, cars = self.scip, []
        for arc, passes in zip(self.arcs, self.passes, strict=True):
            least, leeway = int(self.least[arc]), int(self.most[arc] - self.least[arc])
            cars.append(least * passes)
            if leeway:
                more = scip.addVar(ub=leeway)
                scip.addCons(more <= leeway * passes)
                cars[-1] += more
        for i, piece in enumerate(self.pieces):
            if not piece.driver and not piece.closes:
                into, out = (quicksum(cars[a] for a in arcs[i]) for arcs in (self.entering, self.leaving))
                scip.addCons(out - into == (self.taken[i] if piece.is_call else piece.takes[0] * self.used[i]))

    def _keep_the_clock(self) -> None:
        """When each piece is left, as a share of the night. These rows join the LP only once they are broken."""
        scip, night, handling = self.scip, self.night, self.network.handling
        earliest = (self.earliest / night).clip(0, 1)
        latest = np.maximum(self.latest / night, earliest)
        clock = [scip.addVar(lb=low, ub=high) for low, high in zip(earliest, latest, strict=True)]
        steps = (self.durations + self.minutes) / night
        for (tail, head), passes in zip(self.arcs, self.passes, strict=True):
            step, at_most, waited = steps[tail, head], 0.0, clock[head] - clock[tail]
            if handling and head in self.handled:
                waited -= handling / night * self.handled[head]
                at_most = handling / night * max(map(abs, self.pieces[head].takes))
            if not (self.pieces[tail].driver or self.pieces[head].closes):
                step = max(step, _TICK)
            if (slack := latest[tail] + step + at_most - earliest[head]) > 0:
                scip.addCons(waited - slack * passes >= step - slack, initial=False, removable=True)

    def lifted(self, solution: Any) -> dict[int, list[Stop]]:
        """Follow the flow from each driver's start."""
        value = self.scip.getSolVal
        after = {t: h for (t, h), passes in zip(self.arcs, self.passes, strict=True) if value(solution, passes) > 0.5}
        tours: dict[int, list[Stop]] = {}
        for i, opening in enumerate(self.pieces):
            if opening.driver:
                tour = tours[opening.driver] = list(opening.stops)
                at = i
                while at in after:
                    piece = self.pieces[at := after[at]]
                    tour += [(piece.first, round(value(solution, self.taken[at])))] if piece.is_call else piece.stops
        return {driver: [stop for stop in tour if stop[1]] for driver, tour in tours.items()}
