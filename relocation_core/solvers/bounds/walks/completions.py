"""A table of what the rest of a walk costs at the least, by the time left, the place and the load.

It counts time in whole steps, rounded in the walk's favour, so it never says too much.
"""

import numpy as np

from relocation_core.solvers.bounds.walks.arrays import ARRIVES, LEAVES, Array, Graph, Shift
from relocation_core.solvers.runtime.compiling import inlined, kernel

SLACK = 1e-5  # minutes by which an arrival may count as earlier, since events that close may be of one instant


@kernel
def period_at(moments: Array, time: float) -> int:
    period = 0
    while period + 1 < len(moments) and moments[period + 1] <= time:
        period += 1
    return period


@inlined
def _complete_call(graph: Graph, shift: Shift, rest: Array, left: int, place: int) -> None:
    site, loads = graph.sites[place], len(shift.closing)
    low, high, up, down = -loads, loads, site.car - graph.handling_cost, site.car + graph.handling_cost
    best = np.inf
    for load in range(loads):
        best = min(best + down, rest[left, LEAVES, place, load])
        rest[left, ARRIVES, place, load] = np.inf if graph.handling else best
    if not graph.handling:
        low, high, best = site.low, site.high if site.tight else site.low - 1, np.inf
        for load in range(loads - 1, -1, -1):
            best = min(best - up, rest[left, ARRIVES, place, load])
            rest[left, ARRIVES, place, load] = best
    for taken in range(max(low, 1 - loads), min(high, loads - 1) + 1):
        then = left - int(abs(taken) * graph.handling / graph.step)
        earned = taken * (up if taken > 0 else down) + site.tight * (site.low <= taken <= site.high)
        for load in range(max(0, -taken), min(loads, loads - taken) if then >= 0 else 0):
            value = rest[then, LEAVES, place, load + taken] - earned
            rest[left, ARRIVES, place, load] = min(rest[left, ARRIVES, place, load], value)
    for load in range(loads if place == shift.end else 0):
        if load * graph.handling < (left + 1) * graph.step:
            rest[left, ARRIVES, place, load] = min(rest[left, ARRIVES, place, load], shift.closing[load])


@kernel
def complete(graph: Graph, shift: Shift, rest: Array) -> None:
    """A move shorter than a step takes none, but so many in a row as must take one do."""
    sites, arcs, loads = graph.sites, graph.arcs, np.uint64(len(shift.closing))
    for left in range(int((shift.until - shift.begins) / graph.step) + 1):
        latest = shift.until - left * graph.step
        comes, goes = period_at(graph.moments, latest - graph.step - SLACK), period_at(graph.moments, latest)
        for short in range(graph.short_moves + 1):
            for place in range(len(sites)):
                site, leaving = sites[place], rest[left, LEAVES, place]
                if short and (site.first_arc == site.last_arc or arcs[site.first_arc].steps):
                    continue
                for load in range(np.uint64(0) if short else loads):
                    leaving[load] = rest[left, ARRIVES, place, load] = np.inf
                if left > site.most_left or site.to_end >= (left + 1) * graph.step:
                    continue
                debit = graph.debit[place, goes]
                for load in range(loads):
                    leaving[load] -= debit[load]
                for a in range(site.first_arc, site.last_arc):
                    then, cost = left - (0 if short else max(1, arcs[a].steps)), arcs[a].cost
                    if then < 0 or (short and arcs[a].steps):
                        break
                    arriving = rest[min(then, sites[arcs[a].head].most_left), ARRIVES, arcs[a].head]
                    for load in range(loads):
                        leaving[load] = min(leaving[load], cost + arriving[load])
                for load in range(loads):
                    leaving[load] += debit[load]
                    if left and debit[load]:  # it may wait
                        leaving[load] = min(leaving[load], rest[left - 1, LEAVES, place, load])
                _complete_call(graph, shift, rest, left, place)
                for load in range(loads):
                    rest[left, ARRIVES, place, load] -= graph.credit[place, comes] * load
