"""A day's real trips, played on a morning's stock."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from relocation_core.demand.learning import Trips
from relocation_core.model.scenario import Scenario
from relocation_core.model.travel import Ints


class Day(NamedTuple):
    """The rentals and returns of the trips that began on it, in order. A return has its trip's number + 1, negated."""

    date: str
    stations: Ints
    trips: Ints


class Outcome(NamedTuple):
    """By station: the evening's `stock`, and the customers who found `no_vehicle` and `no_place`."""

    stock: tuple[int, ...]
    no_vehicle: Ints
    no_place: Ints


def days_of(trips: Trips, dates: Sequence[str]) -> list[Day]:
    """Only trips between known stations can be played. At one instant rentals go first, in the order of the file."""
    began, days = trips.began.astype("datetime64[s]"), np.array(dates, dtype="datetime64[D]")
    ended = np.where(np.isnat(trips.ended), began, trips.ended.astype("datetime64[s]"))
    known = np.flatnonzero((trips.origin >= 0) & (trips.destination >= 0) & ~np.isnat(began))
    known = known[np.argsort(began[known].astype("datetime64[D]"), kind="stable")]
    firsts, lasts = (np.searchsorted(began[known].astype("datetime64[D]"), days, side) for side in ("left", "right"))
    found = []
    for day, first, last in zip(dates, firsts, lasts, strict=True):
        rows, numbers = known[first:last], np.arange(last - first, dtype=np.int32)
        order = np.argsort(np.concatenate([began[rows], ended[rows]]), kind="stable")
        stations = np.concatenate([trips.origin[rows], trips.destination[rows]])
        found.append(Day(day, stations[order], np.concatenate([numbers, ~numbers])[order]))
    return found


class Town:
    """Customers return to no garage: a base with no limit."""

    def __init__(self, system: Scenario) -> None:
        self.system, self.places = system, [np.inf if s.capacity is None else s.capacity for s in system.stations]
        self.nearest = cache(self._nearest)
        self._public = np.flatnonzero([s.capacity is not None or s.id not in system.bases for s in system.stations])

    def _nearest(self, station: int) -> Ints:
        lengths = self.system.legs(np.full(len(self._public), station), self._public)[0]
        return self._public[np.argsort(lengths, kind="stable")].astype(np.int32)

    def play(self, day: Day, morning: Sequence[int]) -> Outcome:
        """A rental with no vehicle is lost. A return with no place is turned away to the nearest station with one."""
        stock, places, lost = list(morning), self.places, set()
        no_vehicle, no_place = np.zeros((2, len(stock)), dtype=np.int64)
        for station, trip in zip(day.stations.tolist(), day.trips.tolist(), strict=True):
            if trip >= 0 and stock[station]:
                stock[station] -= 1
            elif trip >= 0:
                no_vehicle[station] += 1
                lost.add(trip)
            elif ~trip not in lost:
                if stock[station] >= places[station]:
                    no_place[station] += 1
                    station = next((int(s) for s in self.nearest(station) if stock[s] < places[s]), station)
                stock[station] += 1
        return Outcome(tuple(stock), no_vehicle, no_place)
