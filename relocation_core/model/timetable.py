"""When one driver sets out on each leg and where they take their breaks, given the stations' closed periods."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from relocation_core.model.driver import Breaks, Driver
from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT

_CLOSE = INSTANT / 4
_EFFORT = 600  # legs that may be timed in trying other places for the breaks
_Spans = Sequence[tuple[float, float]]


class Drive(NamedTuple):
    """A leg of so many `minutes`, which begin with `loading` and end with `unloading`.

    The closed spans of an end are empty if nothing is handled there. The driver `may_wait` at its origin if the
    vehicles that they came with have room.
    """

    minutes: float
    loading: float
    unloading: float
    origin_closed: _Spans
    destination_closed: _Spans
    may_wait: bool


class Times(NamedTuple):
    """`breaks` has the numbers of the legs with one."""

    departures: list[float]
    breaks: tuple[int, ...]
    finish: float


class Timetable:
    """The earliest times of one driver's legs, of which each sets out no earlier than its `release`."""

    def __init__(self, driver: Driver, rule: Breaks | None, drives: Sequence[Drive], release: Sequence[float]) -> None:
        self.driver, self.rule, self.drives, self.release = driver, rule, drives, release
        self.after, self.pause = (rule.after, rule.minutes) if rule else (math.inf, 0.0)
        self.driven = list(accumulate((drive.minutes for drive in drives), initial=0.0))

    def times(self, *, late_breaks: bool) -> Times | None:
        """Those that finish first. Among them, breaks divide the work evenly, or else are as late as they can be."""
        if (unbroken := self._earliest((), to_the_end=True)) or not self.rule:
            return unbroken
        if not (first_legs := self._legs_after((), late_breaks)):
            return None
        needed = max(1, math.ceil((self.driver.worked + self.driven[-1]) / self.after - 1 - _CLOSE))
        plain, best = self._earliest(()), None
        least = max(plain.finish if plain else 0, self.driver.begins + self.driven[-1] + needed * self.pause)
        for rank in range(min(len(self.drives) + 1, 3 + _EFFORT // (needed * len(self.drives)))):
            found = self._with_breaks(first_legs, rank, late_breaks)
            if found and (best is None or found.finish < best.finish - _CLOSE):
                best = found
            if best and best.finish <= least + _CLOSE:
                break
        return best

    def _with_breaks(self, legs: Sequence[int], rank: int, late: bool) -> Times | None:
        """Add breaks one by one, each on the leg of this `rank` among those that it could be on."""
        breaks: tuple[int, ...] = ()
        while legs:
            breaks = (*breaks, legs[min(rank, len(legs) - 1)])
            if whole := self._earliest(breaks, to_the_end=True):
                return whole
            legs = self._legs_after(breaks, late)
        return None

    def _legs_after(self, breaks: tuple[int, ...], late: bool) -> list[int]:
        """Where the next break may go. It can also stand in for a wait that the load has no room for."""
        if times := self._earliest(breaks):
            return self._legs_for_a_break(times, late)
        loose = Timetable(self.driver, self.rule, _waiting_at_the_doors(self.drives), [0.0] * len(self.drives))
        return loose._legs_for_a_break(times, late) if (times := loose._earliest(breaks)) else []

    def _legs_for_a_break(self, times: Times, late: bool) -> list[int]:
        """First the one nearest to an even share of the work and the last one, then those that would fill a wait."""
        rested, departs = self._rested(times), times.departures
        ready = [self.driver.begins, *(time + self._minutes(i, times.breaks) for i, time in enumerate(departs))]
        waits = [depart - time for depart, time in zip(departs, ready, strict=False)] + [0.0]
        first = times.breaks[-1] + 1 if times.breaks else 0
        worked = {i: departs[i] + self.drives[i].loading - rested for i in range(first, len(departs))}
        legs = [i for i in worked if worked[i] - waits[i] <= self.after + _CLOSE]
        if not legs:
            return []
        share = (times.finish - rested) / max(2, math.ceil((times.finish - rested) / self.after))
        in_time = [i for i in legs if worked[i] <= self.after + _CLOSE] or legs
        usual = [min(in_time, key=lambda i: abs(worked[i] - share)), in_time[-1]]
        others = sorted(legs, key=lambda i: (-round(min(self.pause, waits[i] + waits[i + 1]), 6), -i))
        return [*usual[:: -1 if late else 1], *(i for i in others if i not in usual)]

    def _rested(self, times: Times) -> float:
        """When the last stretch of work began."""
        if not times.breaks:
            return self.driver.begins - self.driver.worked
        return times.departures[times.breaks[-1]] + self.drives[times.breaks[-1]].loading + self.pause

    def _minutes(self, leg: int, breaks: Sequence[int]) -> float:
        return self.drives[leg].minutes + self.pause * (leg in breaks)

    def _earliest(self, breaks: tuple[int, ...], *, to_the_end: bool = False) -> Times | None:
        """The least times with breaks on these legs. Unless `to_the_end`, the last stretch may be too long.

        What would break a rule is put off, and the legs are timed again from there: a wait where the load cannot
        stand goes to the stop before, and a stretch that a wait makes too long begins later.
        """
        drives, departs, count = self.drives, list(self.release), len(self.drives)
        before = dict(zip((*breaks, *[count] * to_the_end), (-1, *breaks), strict=False))
        i = 0
        for _ in range(20 * count + 50):
            ready = departs[i - 1] + self._minutes(i - 1, breaks) if i else self.driver.begins
            worked_until = ready
            if i < count:
                departs[i] = _first_fit(drives[i], max(ready, departs[i]), self._minutes(i, breaks))
                if math.isinf(departs[i]):
                    return None
                if i and not drives[i].may_wait and departs[i] > max(ready, self.release[i]) + _CLOSE:
                    departs[i - 1] += departs[i] - ready
                    i -= 1
                    continue
                worked_until = departs[i] + drives[i].loading
            if (last := before.get(i)) is not None:
                rested = self._rested(Times(departs, (last,) * (last >= 0), 0))
                if (excess := worked_until - rested - self.after) > _CLOSE:
                    if last < 0 or self._work_between(last, i) > self.after + _CLOSE:
                        return None
                    departs[last] += excess
                    i = last
                    continue
            if i == count:
                return Times(departs, breaks, ready)
            i += 1
        return None

    def _work_between(self, first: int, second: int) -> float:
        """Between breaks on two legs, if nobody waits. One past the last leg stands for the tour's end."""
        loading = self.drives[second].loading if second < len(self.drives) else 0.0
        return self.driven[second] + loading - self.driven[first] - self.drives[first].loading


def _waiting_at_the_doors(drives: Sequence[Drive]) -> list[Drive]:
    """As if a load could wait in front of any station: each unloading becomes the beginning of the next leg."""
    loose, before = [], Drive(0, 0, 0, (), (), True)
    for drive in drives:
        minutes, loading = drive.minutes + before.unloading - drive.unloading, drive.loading + before.unloading
        loose.append(Drive(minutes, loading, 0, drive.origin_closed or before.destination_closed, (), True))
        before = drive
    return loose


def _first_fit(drive: Drive, depart: float, minutes: float) -> float:
    """The first departure at which both ends are open for their handling."""
    while math.isfinite(depart := first_open(drive.origin_closed, depart, drive.loading)):
        unloads = depart + minutes - drive.unloading
        if (opens := first_open(drive.destination_closed, unloads, drive.unloading)) == unloads:
            break
        depart += opens - unloads
    return depart
