"""What a season asks, and the night that each of its evenings makes of the system."""

import dataclasses
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from relocation_core.editing.targets import trip_targets
from relocation_core.model import limits
from relocation_core.model.dates import date_problem
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.values import is_count, is_number, shown

MAX_CREWS = 20


@dataclass(frozen=True)
class SeasonRequest:
    """The days before `first_day` are learnt from, and the others played with each number of `drivers`.

    `time_limit` is in seconds, for the whole season. `fleet` is for stations with no counts. All three are optional.
    """

    drivers: tuple[int, ...]
    first_day: str = ""
    time_limit: float | None = None
    fleet: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        are_counts = all(is_count(crew, 0, limits.MAX_DRIVERS) for crew in self.drivers)
        checks = (
            (are_counts, f"Drivers: give whole numbers from 0 to {limits.MAX_DRIVERS:,}, such as 0-4."),
            (0 < len(set(self.drivers)) <= MAX_CREWS, f"Drivers: a season tries 1 to {MAX_CREWS} crews. Give as many."),
            (
                not self.first_day or not date_problem(self.first_day),
                f"The first day to play is {shown(self.first_day)}. Write year, month and day, such as 2027-03-27.",
            ),
            (
                self.time_limit is None or is_number(self.time_limit, 1e-3, limits.MAX_TIME_LIMIT),
                f"The time limit is {shown(self.time_limit)}. Use up to {limits.MAX_TIME_LIMIT:,} seconds.",
            ),
            (is_count(self.seed, 0, 2**62), f"The seed is {shown(self.seed)}. Use a whole number, 0 or more."),
        )
        if problems := [problem for holds, problem in checks if not holds]:
            raise InputError(*problems)
        object.__setattr__(self, "drivers", tuple(sorted(set(self.drivers))))

    @property
    def crews(self) -> tuple[int, ...]:
        """Nobody driving is always played, since all is measured against it."""
        return tuple(sorted({0, *self.drivers}))


def evening_before(day: str) -> date:
    return date.fromisoformat(day) - timedelta(days=1)


class Evening(NamedTuple):
    """The `stock` of each station on the evening before `day`, and the `drivers` at hand."""

    day: str
    stock: tuple[int, ...]
    drivers: int

    def applied_to(self, system: Draft) -> Scenario:
        """With the targets that the system's trips give for that kind of day."""
        stations = [dataclasses.replace(s, start=n) for s, n in zip(system.stations, self.stock, strict=True)]
        night = system.as_draft().replace(stations=stations, drivers=self.drivers, date=str(evening_before(self.day)))
        is_weekend = date.fromisoformat(self.day).weekday() >= 5
        return trip_targets(night, days="weekend" if is_weekend else "weekdays").as_scenario()
