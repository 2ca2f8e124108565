"""What can happen in a night. An event holds what was decided, so a later release reads the same night from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from relocation_core.model.plan import Plan
from relocation_core.model.station import Station
from relocation_core.nights.system import DriverIds

Values = Mapping[str, Any]

# The fields of a station and of a scenario in which a night can differ from its system.
STATION_VALUES = ("start", "capacity", "target", "target_min", "target_max", "priority", "exception")
TERMS = ("drivers", "convoy_capacity", "horizon", "crew", "now")


@dataclass(frozen=True, kw_only=True)
class Event:
    """A change for tonight only. As it stands it is an edit or an exception.

    `stations` has, for each id that it touches, all the values in which that station now differs from the system.
    `terms` likewise has all such terms, and `kept` the ids of the drivers who keep their tours. None changes nothing.
    `happened` is what the drivers are told with their next sheets.
    """

    stations: Mapping[str, Values] = field(default_factory=dict)
    terms: Values | None = None
    kept: tuple[int, ...] | None = None
    happened: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Counted(Event):
    """The evening's counts, with what to check about them and the `new` stations that came with them."""

    doubts: tuple[str, ...] = ()
    new: tuple[Station, ...] = ()
    is_invented: bool = False


@dataclass(frozen=True, kw_only=True)
class Replanned(Event):
    """From here on the night is only its rest. `start` and `homeward` are those of its `Remainder`.

    It has `heard` the drivers' reports up to that number.
    """

    start: Plan | None = None
    homeward: Plan | None = None
    heard: int = 0


@dataclass(frozen=True, kw_only=True)
class Issued(Event):
    """The plan of a `run` is the night's. It counts from the moment that the solve has saved one.

    Its tours are numbered by `driver_ids`. Once it is `handed_out`, any later plan is a revision.
    """

    run: str
    driver_ids: DriverIds = DriverIds()  # noqa: RUF009
    revision: int = 0
    handed_out: bool = False


@dataclass(frozen=True, kw_only=True)
class Reverted(Event):
    """The night is again as it was when this `run` was issued."""

    run: str
