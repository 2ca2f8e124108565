"""A place where cars stand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from relocation_core.model.errors import InputError
from relocation_core.model.hours import Period, hours_from_text, periods_problem
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_MAGNITUDE, MAX_TEXT, PRIORITY_RANGE
from relocation_core.model.override import StationOverride
from relocation_core.model.values import closed_text, is_count, is_number, is_text, shown

OWN_KEYS = ("own_capacity", "own_target", "own_target_min", "own_target_max")


@dataclass(frozen=True)
class Station:
    """`start` is the paper's z0 and `target` its zT. A `capacity` of None is no limit.

    The position is `lat`/`lon` in degrees, or `x`/`y` in a plane, or absent.
    A `pinned` station keeps its target when targets are proposed.
    It may end the night with `target_min` to `target_max` vehicles; each is `target` unless given.
    When not everything fits, each vehicle by which it misses that range counts `priority` times.

    Those are tonight's values. Where a broken dock or tonight's fleet has changed one, its `own_` field keeps the
    planner's, from which the next night starts. No plan depends on these. An `exception` is a change that the
    planner has made for tonight only. The `note`, such as a gate code, is for the drivers.

    Nothing is loaded or unloaded in its `closed` periods, each `(from, until)` in minutes of the night, with None for
    no end. If it has `closed_hours`, such as "23:30–06:00", its scenario works the periods out from those.
    """

    id: str
    capacity: int | None = None
    start: int = 0
    target: int = 0
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    district: str = ""
    pinned: bool = False
    target_min: int | None = None
    target_max: int | None = None
    priority: float = 1
    own_capacity: int | None = None
    own_target: int | None = None
    own_target_min: int | None = None
    own_target_max: int | None = None
    exception: StationOverride | None = None
    note: str = ""
    closed: tuple[Period, ...] = ()
    closed_hours: str = ""

    def __post_init__(self) -> None:
        if self.closed != () and isinstance(self.closed, list | tuple):
            object.__setattr__(self, "closed", tuple(tuple(p) if isinstance(p, list) else p for p in self.closed))

    @property
    def label(self) -> str:
        return closed_text(self.name or self.id)

    @property
    def least(self) -> int:
        return self.target if self.target_min is None else self.target_min

    @property
    def most(self) -> int:
        return self.target if self.target_max is None else self.target_max

    def need(self, stock: int) -> int:
        """The cars still to take away while it holds `stock`; negative if some are missing, 0 within its range."""
        return stock - min(max(stock, self.least), self.most)

    @property
    def surplus(self) -> int:
        """Its need as the night begins."""
        return self.need(self.start)

    @property
    def limit(self) -> float:
        """The most cars that may stand here. A station that starts over-full may stay so for a while."""
        return math.inf if self.capacity is None else max(self.capacity, self.start)

    @property
    def is_left_out(self) -> bool:
        return self.exception is not None and self.exception.left_out is not None

    @property
    def without_exception(self) -> "Station":
        """Back in tonight's plan, if it was left out. A corrected count stays, as an ordinary one."""
        if self.exception is None or (aside := self.exception.left_out) is None:
            return replace(self, exception=None) if self.exception else self
        wanted = self.wanting(aside.least, aside.target, aside.most)
        return replace(wanted, start=aside.start, capacity=aside.capacity, exception=None).with_own(self.own)

    def wanting(self, least: int, target: int, most: int) -> "Station":
        """With this target and range."""
        low, high = (None if end == target else end for end in (least, most))
        return replace(self, target=target, target_min=low, target_max=high)

    @property
    def own(self) -> "Station":
        """The station with the planner's own capacity, target and range. It is itself if they are tonight's."""
        own_values = (self.own_capacity, self.own_target, self.own_target_min, self.own_target_max)
        if own_values == (None,) * 4 and self.exception is None:
            return self
        counted = (self.exception and self.exception.left_out) or self
        target = self.target if self.own_target is None else self.own_target
        least, most = self._ends_around(target)
        least = least if self.own_target_min is None else self.own_target_min
        most = most if self.own_target_max is None else self.own_target_max
        return replace(
            self._with_own_values(None, None, None, None),
            exception=None,
            start=counted.start,
            capacity=counted.capacity if self.own_capacity is None else self.own_capacity,
            target=target,
            target_min=None if least == target else least,
            target_max=None if most == target else most,
        )

    def with_own(self, own: "Station") -> "Station":
        """Tonight's values stay, and those of `own` are kept where they differ."""
        implied = (self.capacity, self.target, *self._ends_around(own.target))
        wanted = (own.capacity, own.target, own.least, own.most)
        return self._with_own_values(
            *(None if value == usual else value for value, usual in zip(wanted, implied, strict=True))
        )

    def _ends_around(self, target: int) -> tuple[int, int]:
        """An end of the range that is the target itself goes with the target."""
        return target if self.least == self.target else self.least, target if self.most == self.target else self.most

    def _with_own_values(self, *values: int | None) -> "Station":
        if values == (self.own_capacity, self.own_target, self.own_target_min, self.own_target_max):
            return self
        capacity, target, least, most = values
        return replace(self, own_capacity=capacity, own_target=target, own_target_min=least, own_target_max=most)

    def problems(self) -> Iterator[str]:
        """Say what is wrong with this station, without naming it."""
        if not is_text(self.id) or not self.id:
            yield f"the id is {shown(self.id)}. Give it text of 1 to {MAX_TEXT} characters, in quotes."
        for key in ("name", "district", "note", "closed_hours"):
            if not is_text(value := getattr(self, key)):
                yield f"the {key} is {shown(value)}. Give it text of at most {MAX_TEXT} characters."
        if not isinstance(self.pinned, bool):
            yield f"pinned is {shown(self.pinned)}. Use true or false."
        if not is_number(self.priority, *PRIORITY_RANGE):
            yield f"priority is {shown(self.priority)}. Use a number from {PRIORITY_RANGE[0]} to {PRIORITY_RANGE[1]:,}."
        if not isinstance(self.exception, StationOverride | None):
            yield f"the exception is {shown(self.exception)}. Leave it out."
        elif self.is_left_out and (self.start, self.capacity) != (0, 0):
            yield "it is left out tonight, but its start or capacity is not 0. Set both to 0, or remove its exception."
        yield from self._closing_problems()
        yield from self._count_problems()
        yield from self._position_problems()

    def _closing_problems(self) -> Iterator[str]:
        if self.closed != () and (problem := periods_problem(self.closed)):
            yield problem
        try:
            if self.closed_hours and is_text(self.closed_hours):
                hours_from_text(self.closed_hours)
        except InputError as error:
            yield f"its closed hours {error}"

    def _count_problems(self) -> Iterator[str]:
        counts = {"start": self.start, "target": self.target, "capacity": 0 if self.capacity is None else self.capacity}
        counts |= {
            key: end for key in ("target_min", "target_max", *OWN_KEYS) if (end := getattr(self, key)) is not None
        }
        wrong = {key: value for key, value in counts.items() if not is_count(value, 0, MAX_CARS_AT_STATION)}
        for key, value in wrong.items():
            yield f"{key} is {shown(value)}. Use a whole number from 0 to {MAX_CARS_AT_STATION:,}."
        if wrong.keys() - {"start"}:
            return
        if not self.least <= self.target <= self.most:
            yield (
                f"target {self.target} is not within its range of {self.least} to {self.most} "
                "(target_min to target_max). Change the target or the range."
            )
        elif self.capacity is not None and self.most > self.capacity >= self.target:
            yield f"target_max {self.most} is more than its {self.capacity} places. Lower it or raise the capacity."
        if self.capacity is not None and self.target > self.capacity:
            yield (
                f"target {self.target} is more than its {self.capacity} places. Lower the target or raise the capacity."
            )

    def _position_problems(self) -> Iterator[str]:
        for key, reach in (("lat", 90), ("lon", 180), ("x", MAX_MAGNITUDE), ("y", MAX_MAGNITUDE)):
            if (value := getattr(self, key)) is not None and not is_number(value, -reach, reach):
                yield f"{key} is {shown(value)}. Use a number from {-reach:,.0f} to {reach:,.0f}."
        for first, second in (("lat", "lon"), ("x", "y")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                yield f"only one of {first} and {second} is given. Give both or neither."
