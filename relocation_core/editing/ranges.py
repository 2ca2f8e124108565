"""Target ranges."""

import dataclasses
import math
from typing import TypeVar

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.values import is_number, shown

_Draft = TypeVar("_Draft", bound=Draft)


def with_tolerance(draft: _Draft, percent: float) -> _Draft:
    """Give each station `percent` of its capacity to either side of its target, or of its target if it has no limit."""
    if not is_number(percent, 0, 100):
        raise InputError(f"The tolerance is {shown(percent)}. Use a percentage from 0 to 100.")
    return draft.replace(stations=[_widened(station, percent) for station in draft.stations])


def _widened(station: Station, percent: float) -> Station:
    target, capacity = station.target, station.capacity
    slack = math.floor((target if capacity is None else capacity) * percent / 100 + 0.5)
    least, most = max(0, target - slack), min(target + slack, MAX_CARS_AT_STATION if capacity is None else capacity)
    return dataclasses.replace(
        station, target_min=least if least < target else None, target_max=most if most > target else None
    )
