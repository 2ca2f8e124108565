"""What the planner has changed at a station for tonight only."""

from dataclasses import dataclass
from typing import NamedTuple


class SetAside(NamedTuple):
    """Tonight's values of a station, as they were when it was left out."""

    start: int
    capacity: int | None
    least: int
    target: int
    most: int


@dataclass(frozen=True)
class StationOverride:
    """`recount` is what was added to the count. A station that is `left_out` has no places and no vehicles meanwhile.

    `gave_way` has the ids of the stations whose targets were shifted to keep the totals, each with its shift.
    """

    recount: int = 0
    left_out: SetAside | None = None
    gave_way: tuple[tuple[str, int], ...] = ()
