"""The cheapest walks of one driver at given prices, by labels that grow in the order of time.

A label is a walk as far as one arrival or departure: its place, load, time and cost.
An arrival grows into departures, one for each load that the call can leave, and a departure into arrivals,
one for each arc. A label is dropped if its bound is too high, or if another one *beats* it: that one has the same place
and load, and is no later and no dearer.
"""

from typing import Any

import numpy as np

from relocation_core.solvers.bounds.walks.arrays import ARRIVES, FIRST, LAST, LEAVES, Array, Graph, Scratch, Shift
from relocation_core.solvers.bounds.walks.completions import SLACK, complete, period_at
from relocation_core.solvers.runtime.compiling import entry_point, inlined


@inlined
def _beats(one: Any, other: Any, is_exact: bool) -> bool:
    """For two labels of one cell. Unless the search is exact, their times count as equal."""
    return bool(one.cost <= other.cost and (one.time <= other.time or not is_exact))


@inlined
def _is_beaten_earlier(scratch: Scratch, label: Any) -> bool:
    """By a label of a step that is done."""
    return bool(scratch.settled[label.kind, label.place, label.load] <= label.cost)


@inlined
def _draft(scratch: Scratch, kind: int, parent: int, place: int, load: int) -> Any:
    """The label after the last one. It counts only once `_add` has taken it."""
    new = scratch.labels[scratch.used[0]]
    new.kind, new.parent, new.place, new.load = kind, parent, place, load
    return new


@inlined
def _add(scratch: Scratch, left: int, is_exact: bool) -> None:
    """Keep the draft in the step with so many `left`, unless it is beaten. Those that it beats leave its cell."""
    labels, number = scratch.labels, scratch.used[0]
    new = labels[number]
    if _is_beaten_earlier(scratch, new):
        return
    previous = number
    other = new.rival = scratch.cells[left, new.kind, new.place, new.load]
    while other >= 0:
        rival = labels[other]
        if _beats(rival, new, is_exact):
            return
        if _beats(new, rival, is_exact):
            rival.is_beaten, labels[previous].rival = 1, rival.rival
        else:
            previous = other
        other = rival.rival
    scratch.cells[left, new.kind, new.place, new.load] = number
    new.after, new.is_beaten = -1, 0
    if scratch.queues[left, FIRST] < 0:
        scratch.queues[left, FIRST] = number
    else:
        labels[scratch.queues[left, LAST]].after = number
    scratch.queues[left, LAST] = number
    scratch.used[0] += 1


@inlined
def _steps_left(graph: Graph, shift: Shift, time: float) -> int:
    return int((shift.until - time) / graph.step)


@inlined
def _note_if_whole(graph: Graph, shift: Shift, scratch: Scratch, arrival: Any, tail: int) -> None:
    """The cheapest walk that comes from `tail` to the end, and can unload there in time, is that place's final."""
    final, cost = scratch.finals[tail], arrival.cost + shift.closing[arrival.load]
    if arrival.place == shift.end and cost < final.cost and arrival.time + arrival.load * graph.handling <= shift.until:
        final.cost, final.time, final.parent, final.period = cost, arrival.time, arrival.parent, arrival.period


@inlined
def _drive(graph: Graph, shift: Shift, scratch: Scratch, number: int, below: float, is_exact: bool) -> None:
    """Along each arc: at once, and after waiting for each later period in which the load costs less."""
    label = scratch.labels[number]
    site, debit = graph.sites[label.place], graph.debit[label.place, :, label.load]
    now = period_at(graph.moments, label.time) if debit[0] else 0
    for period in range(now, len(graph.moments) if debit[now] else now + 1):
        if period > now and debit[period] == debit[period - 1]:
            continue
        goes, paid = max(label.time, graph.moments[period]), label.cost + debit[period]
        for a in range(site.first_arc, site.last_arc):
            arc = graph.arcs[a]
            time, cost = goes + arc.minutes, paid + arc.cost
            if time > shift.until:
                break  # the arcs after it take even longer
            left = _steps_left(graph, shift, time)
            bound = cost + scratch.rest[left, ARRIVES, arc.head, label.load]
            if bound >= below:
                continue
            if graph.credit[arc.head, 0]:
                cost -= label.load * graph.credit[arc.head, period_at(graph.moments, time - SLACK)]
            if arc.head != shift.end and scratch.settled[ARRIVES, arc.head, label.load] <= cost:
                continue
            new = _draft(scratch, ARRIVES, number, arc.head, label.load)
            new.cost, new.time, new.bound, new.period = cost, time, bound, period
            _note_if_whole(graph, shift, scratch, new, label.place)
            _add(scratch, left, is_exact)


@inlined
def _call(graph: Graph, shift: Shift, scratch: Scratch, number: int, below: float, is_exact: bool) -> None:
    """Leave with each load in turn."""
    label = scratch.labels[number]
    site = graph.sites[label.place]
    for load in range(len(shift.closing)):
        taken = load - label.load
        time = label.time + abs(taken) * graph.handling
        if time > shift.until:
            continue
        is_tight = site.low <= taken <= site.high
        earned = taken * site.car + is_tight * site.tight
        cost, left = label.cost + abs(taken) * graph.handling_cost - earned, _steps_left(graph, shift, time)
        bound = cost + scratch.rest[left, LEAVES, label.place, load]
        if bound < below:
            new = _draft(scratch, LEAVES, number, label.place, load)
            new.cost, new.time, new.bound, new.is_tight = cost, time, bound, is_tight
            _add(scratch, left, is_exact)


@inlined
def _cutoff(scratch: Scratch, left: int, width: int) -> float:
    """A value that the bounds of about `width` labels of the step are under, by bisection."""
    number, count, low, high = scratch.queues[left, FIRST], 0, np.inf, -np.inf
    while number >= 0:
        label = scratch.labels[number]
        if not label.is_beaten and not _is_beaten_earlier(scratch, label):
            scratch.bounds[count] = label.bound
            count, low, high = count + 1, min(low, label.bound), max(high, label.bound)
        number = label.after
    if count <= width:
        return np.inf
    for _ in range(8):
        middle, under = (low + high) / 2, 0
        for i in range(count):
            under += scratch.bounds[i] <= middle
        low, high = (middle, high) if under < width else (low, middle)
    return high + 1e-9


@inlined
def _settle(scratch: Scratch, left: int) -> None:
    """A step's labels are earlier than all that are still to come. Note their costs."""
    number = scratch.queues[left, FIRST]
    while number >= 0:
        label = scratch.labels[number]
        if not label.is_beaten and not _is_beaten_earlier(scratch, label):
            scratch.settled[label.kind, label.place, label.load] = label.cost
        number = label.after


@inlined
def _set_out(graph: Graph, shift: Shift, scratch: Scratch, is_exact: bool) -> float:
    """A departure from the start with each load. Returns the least of their bounds."""
    floor = np.inf
    for load in range(len(shift.opening)):
        time = shift.begins + abs(load - shift.aboard) * graph.handling
        if time <= shift.until:
            new, left = _draft(scratch, LEAVES, -1, shift.start, load), _steps_left(graph, shift, time)
            new.cost, new.time = shift.opening[load], time
            new.bound = new.cost + scratch.rest[left, LEAVES, shift.start, load]
            floor = min(floor, new.bound)
            _add(scratch, left, is_exact)
    return floor


@entry_point
def grow_labels(graph: Graph, shift: Shift, scratch: Scratch, below: float, width: int) -> tuple[float, bool]:
    """Fills `finals` with walks that cost less than `below`. Returns a bound on all walks, and whether labels ran out.

    With a `width`, only about so many labels of each step go on, and their times are not compared.
    """
    complete(graph, shift, scratch.rest)
    is_exact = width == 0
    floor = _set_out(graph, shift, scratch, is_exact)
    room = len(scratch.labels) - len(graph.sites) * len(graph.moments) - len(shift.opening)
    for left in range(len(scratch.queues) - 1, -1, -1):
        most = below if is_exact else min(below, _cutoff(scratch, left, width))
        number = scratch.queues[left, FIRST]
        while number >= 0:
            if scratch.used[0] >= room:
                return floor, True
            label = scratch.labels[number]
            if label.bound > most or label.is_beaten or _is_beaten_earlier(scratch, label):
                label.is_beaten = 1
            elif label.kind == LEAVES:
                _drive(graph, shift, scratch, number, below, is_exact)
            else:
                _call(graph, shift, scratch, number, most, is_exact)
            number = label.after
        _settle(scratch, left)
    return floor, False


@entry_point
def trace_walks(graph: Graph, scratch: Scratch, end: int, lasts: Array, moves: Array) -> int:
    """Writes the moves of the `finals` of these places, each from its last to its first. Returns how many there are."""
    labels, count = scratch.labels, 0
    for walk in range(len(lasts)):
        arrival, head, is_tight = scratch.finals[lasts[walk]], end, False
        while True:
            move, departure, count = moves[count], labels[arrival.parent], count + 1
            move.walk, move.tail, move.head, move.load = walk, departure.place, head, departure.load
            move.goes = max(arrival.period, period_at(graph.moments, departure.time))
            move.comes = period_at(graph.moments, arrival.time - SLACK)
            move.is_tight = is_tight
            if departure.parent < 0:
                break
            arrival, head, is_tight = labels[departure.parent], departure.place, departure.is_tight != 0
    return count
