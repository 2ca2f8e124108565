"""The walks that are worth more than they cost, at the master's prices."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from relocation_core.model.plan import INSTANT
from relocation_core.model.travel import Floats
from relocation_core.solvers.bounds.shifts import shift_of
from relocation_core.solvers.bounds.walks.arrays import ARC, LABEL, MOVE, SITE, Array, Graph, Scratch, Shift
from relocation_core.solvers.bounds.walks.labels import grow_labels, trace_walks
from relocation_core.solvers.bounds.walks.places import Places
from relocation_core.solvers.network import Network, near_pairs

_FEWEST_STEPS, _MOST_STEPS = 60, 120
_MOST_LABELS, _MOST_WALKS = 400_000, 40
_HANDY_ARCS = 12  # for each place
_WIDTHS = (100, 300, 0)  # by effort


class Effort(IntEnum):
    QUICK = 0  # on the handy arcs alone
    WIDE = 1
    EXACT = 2


class Worth(NamedTuple):
    """What a walk earns, by place and by arc. `SITE` and `Graph` say for what."""

    cars: Floats
    tight: Floats
    arcs: Floats
    credit: Floats
    debit: Floats


class Found(NamedTuple):
    """No walk of the team costs less than `floor`, and none that was seen less than `least`."""

    moves: Array
    floor: float
    least: float


class Pricer:
    """Prices are in units of `places.scale`. Walks are numbered from 0, and their `MOVE`s run from last to first."""

    def __init__(self, places: Places) -> None:
        self.places, network = places, places.network
        minutes = places.durations[places.tails, places.heads]
        self.order = np.lexsort((minutes, places.tails))
        self.prices = places.prices[places.tails, places.heads] / places.scale
        self.handy, bases = near_pairs(places.detours, _HANDY_ARCS), places.of[network.bases]
        self.handy[bases] = self.handy[:, bases] = True
        longest, shortest = places.longest + 3 * INSTANT, float(minutes.min(initial=places.longest + 1))
        step = float(np.clip(shortest, longest / _MOST_STEPS, longest / _FEWEST_STEPS))
        if network.time_step:
            step = network.time_step * max(1, math.floor(step / network.time_step + 1e-6))
        step *= 1 - 1e-12
        self.arcs = np.zeros(len(minutes), ARC)
        self.arcs["head"], self.arcs["minutes"] = places.heads[self.order], minutes[self.order]
        self.arcs["steps"] = self.arcs["minutes"] / step
        debit = np.zeros((places.size, len(places.moments), places.loads))
        self.graph = Graph(
            self._sites(),
            self.arcs.copy(),
            debit[..., 0].copy(),
            debit,
            places.moments,
            network.handling,
            network.rates.per_minute * network.handling / places.scale,
            step,
            math.ceil(step / shortest) - 1,
        )
        steps, states = int(longest / step) + 2, (2, places.size, places.loads)
        self.scratch = Scratch(
            np.empty((steps, *states)),
            np.empty((steps, *states), np.int32),
            np.empty(states),
            np.empty((steps, 2), np.int32),
            np.empty(_MOST_LABELS, LABEL),
            np.empty(_MOST_LABELS),
            np.zeros(1, np.int64),
            np.empty(places.size, LABEL),
        )
        self.moves = np.empty(_MOST_WALKS * (int(longest / shortest) + 1), MOVE)

    def _sites(self) -> Array:
        """If a place gets no more calls than it needs, each is tight: it takes what the others cannot."""
        places, sites = self.places, np.zeros(self.places.size, SITE)
        by_others = (places.calls - 1) * places.network.convoy
        sites["low"], sites["high"] = places.must_give - by_others, places.may_give + by_others
        if places.loads == 1:
            sites["low"], sites["high"] = 1, 0
        return sites

    def cheapest(self, index: int, worth: Worth, below: float, effort: Effort) -> Found:
        """The walks of the team with this index whose price, less what they earn, is `below` so much."""
        graph, scratch, shift = self.graph, self.scratch, self._shift(index, worth)
        self._set_prices(worth, effort)
        scratch.cells[:] = scratch.queues[:] = -1
        scratch.settled[:], scratch.finals["cost"], scratch.used[0] = np.inf, below, 0
        floor, is_cut_short = grow_labels(graph, shift, scratch, below, _WIDTHS[effort])
        costs = scratch.finals["cost"]
        lasts, least = np.argsort(costs)[: min(_MOST_WALKS, int((costs < below).sum()))], float(costs.min())
        moves = self.moves[: trace_walks(graph, scratch, shift.end, lasts, self.moves)].copy()
        self.handy[moves["tail"], moves["head"]] = True
        if effort == Effort.QUICK:
            return Found(moves, -math.inf, least)
        return Found(moves, least if effort == Effort.EXACT and not is_cut_short else min(floor, least), least)

    def _shift(self, index: int, worth: Worth) -> Shift:
        places, graph, team = self.places, self.graph, self.places.network.teams[index]
        start, end, loads = (
            int(places.of[team.start]),
            int(places.of[team.end]),
            np.arange(team.convoy + 1)[: places.loads],
        )
        graph.sites["most_left"] = ((shift_of(team) + 3 * INSTANT - places.quickest[start]) / graph.step).clip(min=0)
        graph.sites["to_end"] = places.quickest[:, end] - INSTANT
        opening = np.abs(loads - team.load) * graph.handling_cost - loads * worth.cars[start]
        opening += places.network.rates.per_driver / places.scale
        closing = loads * (graph.handling_cost + worth.cars[end])
        return Shift(start, end, int(team.load), float(team.begins), team.until + 2 * INSTANT, opening, closing)

    def _set_prices(self, worth: Worth, effort: Effort) -> None:
        graph, sites, tails = self.graph, self.graph.sites, self.places.tails[self.order]
        sites["car"], sites["tight"] = worth.cars, worth.tight
        graph.credit[:], graph.debit[:] = worth.credit, worth.debit
        self.arcs["cost"] = (self.prices - worth.arcs)[self.order]
        chosen = np.flatnonzero(self.handy[tails, self.arcs["head"]] | (effort != Effort.QUICK))
        firsts = np.searchsorted(tails[chosen], np.arange(len(sites) + 1))
        sites["first_arc"], sites["last_arc"] = firsts[:-1], firsts[1:]
        np.take(self.arcs, chosen, out=graph.arcs[: len(chosen)])


def price_once(network: Network) -> None:
    """Loads the kernels."""
    pricer = Pricer(Places(network, network.lengths))
    none, graph = np.zeros(pricer.places.size), pricer.graph
    pricer.cheapest(0, Worth(none, none, pricer.prices, graph.credit, graph.debit), 0.0, Effort.EXACT)
