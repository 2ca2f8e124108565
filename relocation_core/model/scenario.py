"""A night's job: the stations, the crew and how they travel."""

import dataclasses
import hashlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from relocation_core.model import limits
from relocation_core.model.driver import Driver
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Ints, StraightLine, Travel
from relocation_core.model.values import is_count, is_number, is_text, shown


@dataclass(frozen=True)
class Draft:
    """A scenario that is still being edited, and so may break the rules.

    `drivers` is the paper's k, `convoy_capacity` its L and `horizon` its T (None for no limit).
    `horizon` and `stop_time` are in the travel's unit of time, which screens show as minutes after `shift_start`.
    """

    stations: tuple[Station, ...] = ()
    depot: str = ""
    drivers: int = 3
    convoy_capacity: int = 5
    horizon: float | None = None
    travel: Travel = field(default_factory=StraightLine)
    stop_time: float = 0
    name: str = ""
    shift_start: str = "22:00"

    def __post_init__(self) -> None:
        object.__setattr__(self, "stations", tuple(self.stations))

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. A Scenario's copy is validated; a Draft's is not."""
        return dataclasses.replace(self, **changes)

    def as_draft(self) -> "Draft":
        return Draft(**self._fields())

    def as_scenario(self) -> "Scenario":
        """Raises InputError, with all problems at once, unless the draft keeps the rules."""
        return self if isinstance(self, Scenario) else Scenario(**self._fields())

    def _fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}

    def __getstate__(self) -> dict[str, Any]:
        return self._fields()  # cached matrices are cheaper to rebuild than to send

    @cached_property
    def index(self) -> dict[str, int]:
        """Station id → position in `stations`."""
        return {station.id: i for i, station in enumerate(self.stations)}

    def station(self, station_id: str) -> Station:
        return self.stations[self.index[station_id]]

    def label(self, station_id: str) -> str:
        """A station's name for people; the id itself if there is no such station."""
        return self.station(station_id).label if station_id in self.index else station_id

    def driver(self, number: int) -> Driver:
        """The terms of driver `number`, counting from 1."""
        until = math.inf if self.horizon is None else float(self.horizon)
        return Driver(number, f"Driver {number}", self.depot, self.depot, self.convoy_capacity, 0.0, until)

    @property
    def station_count(self) -> int:
        """As a planner counts them: a depot that is only a base is no station."""
        return sum(s.id != self.depot or s.capacity != 0 for s in self.stations)

    @property
    def cars_to_move(self) -> int:
        return sum(max(0, station.surplus) for station in self.stations)

    def problems(self) -> list[str]:
        """Everything that keeps this from being a Scenario, a sentence each."""
        if not self.stations:
            return ["There are no stations. Add a depot and the stations to balance."]
        if len(self.stations) > limits.MAX_STATIONS:
            return [
                f"{len(self.stations):,} stations are more than the limit of {limits.MAX_STATIONS:,}. "
                "Plan one district at a time."
            ]
        return [
            *self._setting_problems(),
            *self._station_problems(),
            *self._total_problems(),
            *self.travel.problems(self.stations),
        ]

    def _setting_problems(self) -> Iterator[str]:
        if not any(station.id == self.depot for station in self.stations):
            cause = f"The depot {shown(self.depot)} is not a station id." if self.depot else "There is no depot."
            yield f"{cause} Make one of the stations the depot."
        if not is_count(self.drivers, 1, limits.MAX_DRIVERS):
            yield f"Drivers (k) is {shown(self.drivers)}. Use a whole number from 1 to {limits.MAX_DRIVERS:,}."
        if not is_count(self.convoy_capacity, 1, limits.MAX_CONVOY):
            yield (
                f"Convoy size (L, convoy_capacity) is {shown(self.convoy_capacity)}. "
                f"Use a whole number from 1 to {limits.MAX_CONVOY:,}."
            )
        if self.horizon is not None and not is_number(self.horizon):
            yield f"Horizon (T) is {shown(self.horizon)}. Use a number from 0 to 1,000,000,000, or null for no limit."
        if not is_number(self.stop_time):
            yield f"Stop time (stop_time) is {shown(self.stop_time)}. Use a number from 0 to 1,000,000,000."
        if not is_text(self.name):
            yield f"The name is {shown(self.name)}. Use text of at most {limits.MAX_TEXT} characters."
        if not isinstance(self.shift_start, str) or not re.fullmatch(
            r"([01]?[0-9]|2[0-3]):[0-5][0-9]", self.shift_start
        ):
            yield f'Shift start (shift_start) is {shown(self.shift_start)}. Use a clock time such as "22:00".'

    def _station_problems(self) -> Iterator[str]:
        first_row: dict[str, int] = {}
        for row, station in enumerate(self.stations, 1):
            problems = list(station.problems())
            if isinstance(station.id, str) and first_row.setdefault(station.id, row) != row:
                problems.append(f"row {first_row[station.id]} has the id {shown(station.id)} too. Change one of them.")
            for problem in problems:
                yield f"Row {row} ({station.label if is_text(station.label) else shown(station.label)}): {problem}"

    def _total_problems(self) -> Iterator[str]:
        if not all(is_count(n, 0, limits.MAX_CARS_AT_STATION) for s in self.stations for n in (s.start, s.target)):
            return
        start, target = sum(s.start for s in self.stations), sum(s.target for s in self.stations)
        if start != target:
            cure = "Raise" if start > target else "Lower"
            yield (
                f"The stations hold {start:,} cars, but the targets add up to {target:,}. "
                f"{cure} the targets by {abs(start - target):,} in all."
            )
        if self.cars_to_move > limits.MAX_CARS_TO_MOVE:
            yield (
                f"{self.cars_to_move:,} cars to move are more than the limit of {limits.MAX_CARS_TO_MOVE:,}. "
                "Bring the targets closer to the counts."
            )


@dataclass(frozen=True)
class Scenario(Draft):
    """A draft that keeps the rules. Constructing a bad one raises InputError with all its problems."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if problems := self.problems():
            raise InputError(*problems)

    def legs(self, origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        """Length and duration, stop time included, of direct moves between station indices. Infinite if no way."""
        if "matrices" in vars(self):
            return self.matrices[0][origins, destinations], self.matrices[1][origins, destinations]
        lengths, driving = self.travel.legs(self.stations, origins, destinations)
        return lengths, driving + self.stop_time * (origins != destinations)

    @cached_property
    def matrices(self) -> tuple[Floats, Floats]:
        """`legs` between all stations; row = from."""
        everyone = np.arange(len(self.stations))
        return self.legs(everyone[:, None], everyone[None, :])

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that bears on a plan's validity or length; names and the shift start do not."""
        placed = isinstance(self.travel, StraightLine)
        numbers = [(s.capacity, s.start, s.target, *((s.lat, s.lon) if placed else ())) for s in self.stations]
        settings = [self.drivers, self.convoy_capacity, self.horizon, self.stop_time]
        digest = hashlib.sha256(repr((list(self.index), self.depot, self.travel.digest)).encode())
        digest.update(np.array(numbers, dtype=float).tobytes() + np.array(settings, dtype=float).tobytes())
        return digest.hexdigest()[:16]
