"""Where a night's time and money go. This is the one definition of cost."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import NamedTuple

from relocation_core.model.limits import MAX_RATE
from relocation_core.model.values import is_number, shown


class Effort(NamedTuple):
    """What some tours take: the `drivers` who drive, their `length`, and their minutes by what they do in them.

    Breaks count as `waiting`.
    """

    drivers: int = 0
    length: float = 0.0
    driving: float = 0.0
    stopping: float = 0.0
    handling: float = 0.0
    waiting: float = 0.0

    @property
    def minutes(self) -> float:
        """From the start of each driver's shift to their last arrival."""
        return self.driving + self.stopping + self.handling + self.waiting


class Cost(NamedTuple):
    """Money for calling drivers in, for their hours and for the distance."""

    drivers: float
    hours: float
    distance: float

    @property
    def total(self) -> float:
        return self.drivers + self.hours + self.distance


@dataclass(frozen=True)
class Rates:
    """Money for each driver who drives, each hour that one is out, waits included, and each unit of length.

    `per_customer` is what it costs to turn one away, if that is known. It is no part of a plan's cost.
    """

    per_driver: float = 0
    per_hour: float = 0
    per_km: float = 0
    per_customer: float | None = None

    @property
    def given(self) -> dict[str, float]:
        return {key: rate for key, rate in asdict(self).items() if rate is not None or key != "per_customer"}

    @property
    def per_minute(self) -> float:
        return self.per_hour / 60

    def cost(self, drivers: float, minutes: float, length: float) -> Cost:
        return Cost(self.per_driver * drivers, self.per_minute * minutes, self.per_km * length)

    def cost_of(self, effort: Effort) -> Cost:
        return self.cost(effort.drivers, effort.minutes, effort.length)

    def problems(self) -> Iterator[str]:
        for key, rate in self.given.items():
            if not is_number(rate, 0, MAX_RATE):
                yield f"Rates: {key} is {shown(rate)}. Use a number from 0 to {MAX_RATE:,}."
