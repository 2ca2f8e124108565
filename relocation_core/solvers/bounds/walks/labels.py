"""The cheapest walks of one driver at given prices, by labels that grow in the order of time.

A label has a place, a load, the exact time, and a memory of the calls at the places nearby.
"""

import numpy as np

from relocation_core.solvers.bounds.walks.completions import SLACK, complete, period_at
from relocation_core.solvers.bounds.walks.ground import ARRIVES, LEAVES, NO_BIT, Array, Ground, Scratch, Shift
from relocation_core.solvers.runtime.compiling import entry_point, inlined


@inlined
def _add(ground: Ground, scratch: Scratch, left: int, is_exact: bool) -> None:
    """Keep the label that was written after the last one, unless another beats it. It may beat others in its cell."""
    labels, number = scratch.labels, scratch.used[0]
    new = labels[number]
    minded = ground.sites[new.place].minded
    if scratch.settled[new.memory & minded, new.kind, new.place, new.load] <= new.cost:
        return
    other = new.rival = scratch.cells[left, new.kind, new.place, new.load]
    last = number
    while other >= 0:
        rival = labels[other]
        later = (new.time - rival.time) * is_exact
        if rival.cost <= new.cost and later >= 0 and not rival.memory & minded & ~new.memory:
            return
        if new.cost <= rival.cost and later <= 0 and not new.memory & minded & ~rival.memory:
            rival.is_beaten, labels[last].rival = 1, rival.rival
        else:
            last = other
        other = rival.rival
    new.after, new.is_beaten = -1, 0
    if scratch.queues[left, 0] < 0:
        scratch.queues[left, 0] = number
    else:
        labels[scratch.queues[left, 1]].after = number
    scratch.cells[left, new.kind, new.place, new.load] = scratch.queues[left, 1] = number
    scratch.used[0] += 1


@inlined
def _drive(ground: Ground, shift: Shift, scratch: Scratch, number: int, below: float, is_exact: bool) -> None:
    """Along each arc: at once, and in each later period in which the load costs less."""
    label = scratch.labels[number]
    site, debit = ground.sites[label.place], ground.debit[label.place, :, label.load]
    now = period_at(ground.moments, label.time) if debit[0] else 0
    for period in range(now, len(ground.moments) if debit[now] else now + 1):
        if period > now and debit[period] == debit[period - 1]:
            continue
        goes, paid = max(label.time, ground.moments[period]), label.cost + debit[period]
        for a in range(site.first_arc, site.last_arc):
            head, time, cost = ground.arcs[a].head, goes + ground.arcs[a].minutes, paid + ground.arcs[a].cost
            if time > shift.until:
                break
            left = int((shift.until - time) / ground.step)
            hope = cost + scratch.rest[left, ARRIVES, head, label.load]
            if hope >= below:
                continue
            if ground.credit[head, 0]:
                cost -= label.load * ground.credit[head, period_at(ground.moments, time - SLACK)]
            if head != shift.end and scratch.settled[0, ARRIVES, head, label.load] <= cost:
                continue
            new, memory = scratch.labels[scratch.used[0]], 0
            for bit in range(ground.near.shape[1] if label.memory else 0):
                memory |= (label.memory >> bit & 1) << ground.bits[head, ground.near[label.place, bit]]
            new.kind, new.parent, new.place, new.load, new.period = ARRIVES, number, head, label.load, period
            new.cost, new.time, new.hope, new.memory = cost, time, hope, memory & ~(1 << NO_BIT)
            final, whole = scratch.finals[label.place], cost + shift.closing[label.load]
            if head == shift.end and whole < final.cost and time + label.load * ground.handling <= shift.until:
                final.cost, final.time, final.parent, final.period = whole, time, number, period
            _add(ground, scratch, left, is_exact)


@inlined
def _call(ground: Ground, shift: Shift, scratch: Scratch, number: int, below: float, is_exact: bool) -> None:
    label = scratch.labels[number]
    site, own = ground.sites[label.place], 1 << ground.bits[label.place, label.place]
    is_fresh = not label.memory & own
    for load in range(len(shift.closing)):
        taken = load - label.load
        is_tight = site.low <= taken <= site.high and (is_fresh or not site.is_enough)
        earned = taken * site.car + is_fresh * site.once + is_tight * site.tight
        time, cost = label.time + abs(taken) * ground.handling, label.cost + abs(taken) * ground.handling_cost - earned
        left = int((shift.until - time) / ground.step)
        hope = cost + scratch.rest[left, LEAVES, label.place, load] if time <= shift.until else np.inf
        if hope < below:
            new = scratch.labels[scratch.used[0]]
            new.kind, new.parent, new.place, new.load, new.is_tight = LEAVES, number, label.place, load, is_tight
            new.cost, new.time, new.hope, new.memory = cost, time, hope, (label.memory | own) & ~(1 << NO_BIT)
            _add(ground, scratch, left, is_exact)


@inlined
def _is_beaten(ground: Ground, scratch: Scratch, number: int) -> bool:
    label = scratch.labels[number]
    memory = label.memory & ground.sites[label.place].minded
    return bool(label.is_beaten or scratch.settled[memory, label.kind, label.place, label.load] <= label.cost)


@inlined
def _narrow(ground: Ground, scratch: Scratch, left: int, width: int) -> float:
    """A hope that about `width` labels of the step are under."""
    number, count, low, high = scratch.queues[left, 0], 0, np.inf, -np.inf
    while number >= 0:
        if not _is_beaten(ground, scratch, number):
            hope = scratch.hopes[count] = scratch.labels[number].hope
            count, low, high = count + 1, min(low, hope), max(high, hope)
        number = scratch.labels[number].after
    for _ in range(8 if count > width else 0):
        middle, under = (low + high) / 2, 0
        for i in range(count):
            under += scratch.hopes[i] <= middle
        low, high = (middle, high) if under < width else (low, middle)
    return high + 1e-9 if count > width else np.inf


@inlined
def _settle(ground: Ground, scratch: Scratch, left: int) -> None:
    """The labels of a step that is done are earlier than all that are still to come."""
    number = scratch.queues[left, 0]
    while number >= 0:
        label = scratch.labels[number]
        minded, number = ground.sites[label.place].minded, label.after
        own, costs = label.memory & minded, scratch.settled[:, label.kind, label.place, label.load]
        more = others = minded & ~own
        while (
            label.cost < costs[own] and not label.is_beaten
        ):  # through all subsets of the others, and the empty one last
            costs[own | more] = min(costs[own | more], label.cost)
            more = (more - 1) & others


@entry_point
def grow_labels(ground: Ground, shift: Shift, scratch: Scratch, below: float, width: int) -> tuple[float, bool]:
    """Fills `finals` with walks that cost less than `below`. Returns the least hope, and whether labels ran out.

    With a `width`, only about so many labels of each step go on, and their times are not compared.
    """
    complete(ground, shift, scratch.rest)
    labels, floor, is_exact = scratch.labels, np.inf, width == 0
    for load in range(len(shift.opening)):
        time = shift.begins + abs(load - shift.aboard) * ground.handling
        if time <= shift.until:
            new, left = labels[scratch.used[0]], int((shift.until - time) / ground.step)
            new.kind, new.parent, new.place, new.load = LEAVES, -1, shift.start, load
            new.cost, new.time, new.memory = shift.opening[load], time, 0
            new.hope = new.cost + scratch.rest[left, LEAVES, shift.start, load]
            floor = min(floor, new.hope)
            _add(ground, scratch, left, is_exact)
    room = len(labels) - len(ground.sites) * len(ground.moments) - len(shift.opening)
    for left in range(len(scratch.queues) - 1, -1, -1):
        number, most = scratch.queues[left, 0], below if is_exact else min(below, _narrow(ground, scratch, left, width))
        while number >= 0:
            if scratch.used[0] >= room:
                return floor, True
            label = labels[number]
            if label.hope > most or _is_beaten(ground, scratch, number):
                label.is_beaten = 1
            elif label.kind == LEAVES:
                _drive(ground, shift, scratch, number, below, is_exact)
            else:
                _call(ground, shift, scratch, number, most, is_exact)
            number = label.after
        _settle(ground, scratch, left)
    return floor, False


@entry_point
def trace_walks(ground: Ground, scratch: Scratch, end: int, lasts: Array, moves: Array) -> int:
    """Writes the moves of the `finals` of these places, each from its last to its first. Returns how many there are."""
    labels, count = scratch.labels, 0
    for walk in range(len(lasts)):
        arrival, head, is_fresh, is_tight = scratch.finals[lasts[walk]], end, False, False
        while True:
            move, departure, count = moves[count], labels[arrival.parent], count + 1
            move.walk, move.tail, move.head, move.load = walk, departure.place, head, departure.load
            move.goes = max(arrival.period, period_at(ground.moments, departure.time))
            move.comes = period_at(ground.moments, arrival.time - SLACK)
            move.is_fresh, move.is_tight = is_fresh, is_tight
            if departure.parent < 0:
                break
            arrival, head, is_tight = labels[departure.parent], departure.place, departure.is_tight != 0
            is_fresh = not arrival.memory >> ground.bits[head, head] & 1
    return count
