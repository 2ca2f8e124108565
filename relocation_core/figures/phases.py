"""A tour cut into what its driver is seen to do: drive, load or unload, and wait."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from relocation_core.model.plan import Tour
from relocation_core.model.stops import Stop


class Activity(NamedTuple):
    """It begins with `load_in` vehicles and ends with `load_out`. Only a drive changes place; it has the stop time."""

    kind: Literal["drive", "handling", "wait"]
    driver: int
    origin: str
    destination: str
    start: float
    end: float
    load_in: int
    load_out: int

    @property
    def taken(self) -> int:
        return self.load_out - self.load_in


def phases(stops: Sequence[Stop]) -> Iterator[Activity]:
    """In order, with no gaps. Handling is cut short where a plan that is out of date has no time for it."""
    for here, there in pairwise(stops):
        leaves = min(here.leaves, there.arrive)
        reaches = max(there.reaches, leaves)
        if here.waits:
            held = min(here.load_in, here.load_out)
            yield Activity("wait", here.driver, here.station, here.station, here.arrive, here.depart, held, held)
        if leaves > here.depart:
            yield _handling(here, here.depart, leaves)
        yield Activity("drive", here.driver, here.station, there.station, leaves, reaches, here.load_out, here.load_out)
        if reaches < there.arrive:
            yield _handling(there, reaches, there.arrive)


def drives_of(tour: Tour) -> list[Activity]:
    """Of a tour whose scenario is not at hand. Each drive includes the handling at its ends."""
    return [
        Activity("drive", tour.driver, move.origin, move.destination, move.depart, move.arrive, move.load, move.load)
        for move in tour.moves
        if not move.is_wait
    ]


def _handling(stop: Stop, start: float, end: float) -> Activity:
    return Activity("handling", stop.driver, stop.station, stop.station, start, end, stop.load_in, stop.load_out)
