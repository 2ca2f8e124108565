"""A station's places: its stated capacity, held against its vehicles, free places and broken ones."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from relocation_core.importing.findings import Action, Question
from relocation_core.model.limits import MAX_CARS_AT_STATION

Tell = Callable[[Action, str, str], None]  # an action, a reason and a detail about one station

ZERO_CAPACITY = Question(
    "zero-capacity",
    "Many stations have a capacity of 0. What does that mean?",
    {"unlimited": "They are marked areas with no limit", "keep": "Nothing may stand there"},
)
_MANY = 0.25  # of the stations, or of one station's places
_FEW_PLACES = 3


class Tally(NamedTuple):
    """What a row says, with None where it says nothing."""

    stated: int | None
    start: int
    free: int | None
    broken: int = 0

    @property
    def seen(self) -> int | None:
        """The places that hold a vehicle or are free."""
        return None if self.free is None else min(self.start + self.free, MAX_CARS_AT_STATION)


class Capacities:
    """`free_is_working` where the format says that free places are all those that work, as GBFS does."""

    def __init__(self, tallies: Sequence[Tally], *, free_is_working: bool) -> None:
        self.free_is_working = free_is_working
        self.are_stated = any(tally.stated is not None for tally in tallies)
        self.are_known = self.are_stated or any(tally.free is not None for tally in tallies)
        # Zeros all down a column stand for "not counted".
        self.is_counted = any(tally.free for tally in tallies) and any(tally.start for tally in tallies)
        beyond = sum((t.seen or 0) > 1 + t.stated for t in tallies if t.free and t.stated is not None)
        self.are_stale = beyond >= max(2, _MANY * len(tallies))

    def places(self, tally: Tally, tell: Tell, *, is_depot: bool) -> tuple[int | None, int | None]:
        """The places that work tonight, and the nominal capacity if that is more. None is no limit."""
        stated, seen = tally.stated, tally.seen
        if seen is not None and (stated is None or (stated == 0 and tally.free)) and not self.are_stale:
            if self.are_stated:
                tell("Derived", "No capacity, so it is the vehicles plus the free places", "")
            return seen, (min(seen + tally.broken, MAX_CARS_AT_STATION) if tally.broken else None)
        if stated is None:
            if seen is None and self.are_known:
                tell("Derived" if is_depot else "Check", "No capacity, so no limit, unlike the other stations", "")
            return seen, None
        detail = f"{tally.start} + {tally.free} free on {stated}"
        if seen is not None and seen > stated:
            if (self.are_stale and not is_depot) or (tally.free and tally.start > stated):
                tell("Check", "The capacity is less than the vehicles plus free places, so their sum is used", detail)
                return seen, None
            if tally.free:
                tell("Note", "The capacity is kept, though the vehicles plus free places are more", detail)
        working = max(0, stated - tally.broken)
        if working < stated:
            tell("Derived", "Capacity lowered for broken vehicles and docks", f"{stated} less {tally.broken}")
        if seen is not None and seen < working and self.is_counted:
            if self.free_is_working:
                reason = "Capacity lowered to the working places, which are the vehicles plus free docks"
                tell("Derived", reason, detail)
                working = seen
            elif working - seen >= max(_FEW_PLACES, _MANY * stated):
                tell("Check", "Many places are neither taken nor free: broken, or vehicles not counted", detail)
        return working, (stated if working < stated else None)
