"""A tour cut into what its driver is seen to do: drive, load or unload, wait, and take a break."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from relocation_core.model.plan import INSTANT, Tour
from relocation_core.model.replay import Wait
from relocation_core.model.scenario import Draft
from relocation_core.model.stops import Stop, stretches_of_work


class Activity(NamedTuple):
    """It begins with `load_in` vehicles and ends with `load_out`. Only a drive changes place; it has the stop time."""

    kind: Literal["drive", "handling", "wait", "break"]
    driver: int
    origin: str
    destination: str
    start: float
    end: float
    load_in: int
    load_out: int
    has_break: bool = False

    @property
    def taken(self) -> int:
        return self.load_out - self.load_in


def phases(stops: Sequence[Stop]) -> Iterator[Activity]:
    """In order, with no gaps. Handling and breaks are cut short where a plan that is out of date has no time."""
    for here, there in pairwise(stops):
        leaves = min(here.leaves, there.arrive)
        sets_off = min(here.sets_off, there.arrive)
        reaches, load = max(there.reaches, sets_off), here.load_out
        if here.waits:
            held = min(here.load_in, here.load_out)
            yield Activity("wait", here.driver, here.station, here.station, here.arrive, here.depart, held, held)
        if leaves > here.depart:
            yield _handling(here, here.depart, leaves)
        if sets_off > leaves:
            yield Activity("break", here.driver, here.station, here.station, leaves, sets_off, load, load)
        yield Activity("drive", here.driver, here.station, there.station, sets_off, reaches, load, load)
        if reaches < there.arrive:
            yield _handling(there, reaches, there.arrive)


def drives_of(tour: Tour) -> list[Activity]:
    """Of a tour whose scenario is not at hand. Each drive includes the handling at its ends, and any break."""
    return [
        Activity("drive", tour.driver, m.origin, m.destination, m.depart, m.arrive, m.load, m.load, m.has_break)
        for m in tour.moves
        if not m.is_wait
    ]


def for_a_break(scenario: Draft, wait: Wait, tour: Sequence[Stop]) -> str:
    """Why the driver waits, as a clause, if the work after their next break is as long as it may be. Else empty."""
    after = [end - start for start, end in stretches_of_work(scenario.driver(wait.driver), tour) if start > wait.end]
    is_tight = scenario.breaks and after and after[0] >= scenario.breaks.after - INSTANT
    return ", so that the break does not come too early" if is_tight else ""


def _handling(stop: Stop, start: float, end: float) -> Activity:
    return Activity("handling", stop.driver, stop.station, stop.station, start, end, stop.load_in, stop.load_out)
