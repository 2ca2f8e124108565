"""A tour seen as its stops: where the driver takes cars, leaves cars or waits."""

from collections.abc import Sequence
from dataclasses import dataclass

from relocation_core.model.driver import Driver
from relocation_core.model.plan import INSTANT, Tour
from relocation_core.model.scenario import Draft


@dataclass(frozen=True)
class Stop:
    """One stay at a station. `number` is 0 for setting out.

    The stock changes at `arrive` and `depart`. The `handling_before` minutes before the one go to unloading, and the
    `handling_after` minutes after the other to loading, so the driver is there from `reaches` until `leaves`.
    A break of `break_minutes` then comes before the drive.
    """

    driver: int
    number: int
    station: str
    arrive: float
    depart: float
    load_in: int
    load_out: int
    handling_before: float = 0.0
    handling_after: float = 0.0
    break_minutes: float = 0.0

    @property
    def reaches(self) -> float:
        return self.arrive - self.handling_before

    @property
    def leaves(self) -> float:
        return self.depart + self.handling_after

    @property
    def sets_off(self) -> float:
        return self.leaves + self.break_minutes

    @property
    def work(self) -> tuple[float, float]:
        """From when until when its vehicles are handled."""
        return (self.reaches, self.arrive) if self.taken < 0 and self.number else (self.depart, self.leaves)

    @property
    def taken(self) -> int:
        """Cars picked up; negative for cars dropped."""
        return self.load_out - self.load_in

    @property
    def waits(self) -> bool:
        return self.depart - self.arrive > INSTANT


def stops_from_tour(scenario: Draft, tour: Tour) -> tuple[Stop, ...]:
    if not tour.moves:
        return ()
    driver, stops = scenario.driver(tour.driver), list[Stop]()
    arrived, load = min(driver.begins, tour.moves[0].depart), driver.load

    def add(station: str, depart: float, load_out: int, pause: float = 0.0) -> None:
        minutes = abs(load_out - load) * scenario.handling_time
        before, after = (minutes, 0.0) if load_out < load and stops else (0.0, minutes)
        stops.append(Stop(tour.driver, len(stops), station, arrived, depart, load, load_out, before, after, pause))

    for move in tour.moves:
        if not move.is_wait:
            add(move.origin, move.depart, move.load, scenario.break_minutes * move.has_break)
            arrived, load = move.arrive, move.load
    add(tour.moves[-1].destination, arrived, 0)
    return tuple(stops)


def stretches_of_work(driver: Driver, stops: Sequence[Stop]) -> list[tuple[float, float]]:
    """From when until when the driver works with no break. The first may have begun before the shift."""
    pauses = [stop for stop in stops if stop.break_minutes]
    starts = (driver.begins - driver.worked, *(stop.sets_off for stop in pauses))
    return list(zip(starts, (*(stop.leaves for stop in pauses), stops[-1].arrive), strict=True)) if stops else []
