"""A night's date, which is that of its evening, and the two nights a year on which the clocks change."""

import bisect
import functools
import re
import zoneinfo
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

DAY = 24 * 60
_MORNING = 6 * 60  # a shift that starts before this time of day belongs to the evening before
_USUAL_SHIFT, _LONGEST_SHIFT = 6 * 60, 12 * 60


class ClockChange(NamedTuple):
    """At `minute` of the night the clocks go forward by `shift` minutes, and the zone's short name changes."""

    minute: int
    shift: int
    before: str
    after: str


@functools.cache
def zones() -> frozenset[str]:
    return frozenset(zoneinfo.available_timezones() - {"localtime", "Factory"})


def date_problem(text: Any) -> str:
    """Why this is no night's date; empty if it is one."""
    try:
        if re.fullmatch(r"(19|2[0-9])[0-9]{2}-[0-9]{2}-[0-9]{2}", text) and date.fromisoformat(text):
            return ""
    except (TypeError, ValueError):
        pass
    return f"The date is {shown(text)}. Write the evening's as year, month and day, such as 2027-03-27."


def zone_problem(name: Any) -> str:
    is_known = isinstance(name, str) and (not name or name in zones())
    return "" if is_known else f"The time zone is {shown(name)}. Name one such as Europe/Oslo or America/Chicago."


def checked_date(day: date | str) -> str:
    if problem := date_problem(text := f"{day:%Y-%m-%d}" if isinstance(day, date) else day):
        raise InputError(problem)
    return text


def date_in_words(text: str) -> str:
    """As in "Sat 27 Mar 2027"."""
    day = date.fromisoformat(text)
    return f"{day:%a} {day.day} {day:%b %Y}"


def tonight(shift_start: int, horizon: float | None, zone: str, now: datetime | None = None) -> str:
    """The date of the night that is under way, or else of the next. Without a `zone`, by this machine's clock."""
    local = (now or datetime.now(UTC)).astimezone(zoneinfo.ZoneInfo(zone) if zone else None).replace(tzinfo=None)
    yesterday = local.date() - timedelta(days=1)
    lasts = timedelta(minutes=min(_USUAL_SHIFT if horizon is None else horizon, _LONGEST_SHIFT))
    return (yesterday if local < _start(yesterday, shift_start) + lasts else local.date()).isoformat()


def shift_begins(day: str, shift_start: int, zone: str) -> float:
    """In seconds since the epoch. Without a `zone`, by this machine's clock."""
    return (
        _start(date.fromisoformat(day), shift_start)
        .replace(tzinfo=zoneinfo.ZoneInfo(zone) if zone else None)
        .timestamp()
    )


def clock_change(day: str, shift_start: int, zone: str) -> ClockChange | None:
    """That within a day of the shift's start, if there is one."""
    place = zoneinfo.ZoneInfo(zone)
    start = _start(date.fromisoformat(day), shift_start).replace(tzinfo=place)

    def after(minutes: int) -> datetime:
        return (start.astimezone(UTC) + timedelta(minutes=minutes)).astimezone(place)

    def shift(minutes: int) -> int:
        return round((after(minutes).replace(tzinfo=None) - start.replace(tzinfo=None)).total_seconds() / 60) - minutes

    if not shift(DAY):
        return None
    minute = bisect.bisect_left(range(DAY), True, key=lambda each: shift(each) != 0)
    return ClockChange(minute, shift(DAY), start.tzname() or "", after(DAY).tzname() or "")


def _start(evening: date, shift_start: int) -> datetime:
    return datetime.combine(evening, time()) + timedelta(minutes=shift_start + DAY * (shift_start < _MORNING))
