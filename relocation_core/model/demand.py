"""What trips have taught about the stations: totals for each hour of the day, and never a trip."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, Self, get_args

from relocation_core.model.errors import InputError
from relocation_core.model.values import is_count, shown

Days = Literal["weekdays", "weekend", "all"]
Hours = tuple[int, int]

KINDS = ("weekdays", "weekend")
WHOLE_DAY: Hours = (0, 24)


@dataclass(frozen=True)
class Usage:
    """A station's `rentals` and `returns` in each of the 24 hours, added up over `days` days of one kind.

    For held-out days, item n of `turned_away` is the customers that a morning stock of n would have lost on them.
    """

    days: int
    rentals: tuple[int, ...]
    returns: tuple[int, ...]
    turned_away: tuple[int, ...] = ()


Usages = Mapping[str, Mapping[str, Usage]]  # station id → one of KINDS → usage


@dataclass(frozen=True)
class HeldOut:
    """The history's last days, from `first_day` on, as they were replayed over `hours`."""

    first_day: date
    hours: Hours
    stations: Usages = field(hash=False, repr=False)


@dataclass(frozen=True)
class Demand:
    """The stations' use from `first_day` to `last_day`, and which `days` and `hours` to plan for.

    The hours run from the first to just before the second. While `sets_targets` holds, new counts get new targets
    from it. No plan depends on any of this.
    """

    first_day: date
    last_day: date
    stations: Usages = field(hash=False, repr=False)
    held_out: HeldOut | None = None
    days: Days = "weekdays"
    hours: Hours = WHOLE_DAY
    sets_targets: bool = False

    def __post_init__(self) -> None:
        if self.days not in get_args(Days):
            raise InputError(f'Demand: the days are {shown(self.days)}. Use "weekdays", "weekend" or "all".')
        object.__setattr__(self, "hours", checked_hours(self.hours))

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of day that `days` takes in."""
        return KINDS if self.days == "all" else (self.days,)

    def usages(self, station_id: str) -> list[Usage]:
        """Those of the chosen days; none for a station that no trip has touched on them."""
        known = self.stations.get(station_id, {})
        return [known[kind] for kind in self.kinds if kind in known]

    def renamed(self, old: str, new: str) -> Self:
        """With a station's history under its new id, unless that has a history of its own."""
        if new in self.stations:
            return self

        def moved(stations: Usages) -> Usages:
            return {new if key == old else key: kinds for key, kinds in stations.items()}

        held_out = self.held_out and dataclasses.replace(self.held_out, stations=moved(self.held_out.stations))
        return self.replace(stations=moved(self.stations), held_out=held_out)


def checked_hours(hours: Any) -> Hours:
    is_pair = isinstance(hours, list | tuple) and len(hours) == 2
    if is_pair and hours[0] == hours[1] and is_count(hours[0], 0, 24):
        raise InputError(f"The hours to cover begin and end at {hours[0]:02}:00. Choose at least one hour.")
    if not (is_pair and is_count(hours[0], 0, 23) and is_count(hours[1], hours[0] + 1, 24)):
        raise InputError(
            f"Demand: the hours to cover are {shown(hours)}. Give two whole hours from 0 to 24, the earlier first."
        )
    return int(hours[0]), int(hours[1])
