"""A first crew (k, L, T) for a scenario that came without one."""

import math
from collections.abc import Iterator

import numpy as np

from relocation_core.model.limits import MAX_DRIVERS, MAX_MAGNITUDE
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.travel import Ints

_SHIFT, _STOP_TIME = 360, 3  # minutes
_RESERVE = 1.3  # for roads and traffic that turn out slower, and other targets


def new_draft(name: str) -> Draft:
    """What every new scenario begins as, imported or drawn."""
    return Draft(name=name, horizon=_SHIFT, stop_time=_STOP_TIME)


def with_workable_crew(draft: Draft, *, horizon: float | None = None) -> Draft:
    """Enough drivers, and unless `horizon` is given a long enough shift, for a plain nearest-first plan.

    The solvers need fewer, and spare drivers stay at home. A draft with problems or a crew comes back as it is.
    """
    if draft.crew or draft.problems():
        return draft
    scenario = draft.as_scenario()
    times, depot = scenario.matrices[1], scenario.index[scenario.depot]
    trips = list(_trips(scenario))
    longest = max((times[depot, first] + inside + times[last, depot] for first, inside, last in trips), default=0)
    if not longest <= MAX_MAGNITUDE / 2:  # some stations have no direct way between them
        return draft.replace(horizon=horizon)
    pace = 1 + draft.breaks.minutes / draft.breaks.after if draft.breaks else 1  # minutes of shift for one of work
    if horizon is None:
        horizon = max(_SHIFT, 60 * math.ceil(pace * longest / 60))
    drivers, clock, at = 1, 0.0, depot
    for first, inside, last in trips:
        if clock and pace * (clock + times[at, first] + inside + times[last, depot]) > horizon:
            drivers, clock, at = drivers + 1, 0.0, depot
        clock, at = clock + times[at, first] + inside, last
    if horizon > 0:
        drivers = max(drivers, math.ceil((drivers - 1 + min(1, pace * clock / horizon)) * _RESERVE))
    if drivers > MAX_DRIVERS:
        return draft.replace(drivers=MAX_DRIVERS, horizon=None)
    return draft.replace(drivers=drivers, horizon=horizon)


def _to_take(scenario: Scenario) -> Ints:
    """What to take from each station. Where the needs do not cancel out, those with most room in their range help."""
    start, least, most = np.array([(s.start, s.least, s.most) for s in scenario.stations], dtype=np.int64).T
    final = np.clip(start, least, most)
    spare = int(start.sum() - final.sum())
    room = most - final if spare > 0 else final - least
    order = np.argsort(-room, kind="stable")
    final[order] += np.sign(spare) * np.diff(np.minimum(np.cumsum(room[order]), abs(spare)), prepend=0)
    taken: Ints = start - final
    return taken


def _trips(scenario: Scenario) -> Iterator[tuple[int, float, int]]:
    """First station, duration and last station of trips that begin and end empty, always to the nearest useful stop."""
    times, at = scenario.matrices[1], scenario.index[scenario.depot]
    left = _to_take(scenario)
    first, inside, load = at, 0.0, 0
    while load or (left > 0).any():
        may_take = load < scenario.convoy_capacity and (not load or inside < _SHIFT / 6)
        useful = np.flatnonzero(((left > 0) & may_take) | ((left < 0) & (load > 0)))
        stop = int(useful[times[at, useful].argmin()])
        first, inside = (first, inside + times[at, stop]) if load else (stop, 0.0)
        change = int(np.clip(left[stop], -load, scenario.convoy_capacity - load))
        left[stop] -= change
        inside += scenario.handling_time * abs(change)
        at, load = stop, load + change
        if not load:
            yield first, inside, at
