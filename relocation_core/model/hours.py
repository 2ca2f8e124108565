"""Times of day and a station's closed hours as people write them, and the minutes of a night that those take up."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from relocation_core.model.dates import DAY, ClockChange
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CLOSED_PERIODS, MAX_MAGNITUDE
from relocation_core.model.plan import INSTANT
from relocation_core.model.values import is_number, shown

Period = tuple[float | None, float | None]  # from and until, in minutes of the night; None is no end
_Daily = tuple[int | None, int | None]  # the same in minutes after midnight

ALWAYS = "always"
_AHEAD = 18 * 60  # a time with no other end that comes later than this in the night is taken to have passed
_MOST_DAYS = 14
_CLOCK = re.compile(
    r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[ t]|1 day, )?"  # a workbook's date, or its 26:00
    r"([0-9]{1,2})(?:( ?[:h.] ?)?([0-5][0-9])(?::[0-5][0-9](?:\.[0-9]+)?)?)? ?(h|uhr|[ap]\.? ?m\.?)?"
)
_NAMED_TIMES = {"midnight": 0, "noon": 12 * 60}
_PERIOD = re.compile(r"(?:from |von |de |ab )?(.*?) ?(?:[-‐-―−~]|\b(?:to|until|till|bis|à)\b) ?(.*)|(?:from|ab) (.*)")


def time_of_day(text: str, *, is_certain: bool = False) -> int | None:
    """Minutes after midnight from "22:30", "22h30", "22.30", "22 Uhr" or "10:30 pm".

    Where the text `is_certain` to mean a time of day, "22" and "2230" count too, and a roster's "26:00" does not.
    """
    found = _CLOCK.fullmatch(text.lower())
    if not found or not (is_certain or found[2] or (found[4] and not found[3])):
        return None
    hours, half = int(found[1]), (found[4] or " ")[0]
    if hours > (12 if half in "ap" else 24 if is_certain else 36):
        return None
    return ((hours % 12 + 12 * (half == "p") if half in "ap" else hours) * 60 + int(found[3] or 0)) % DAY


def text_from_time(time: int) -> str:
    """Minutes after midnight as "22:30"."""
    return f"{time // 60:02}:{time % 60:02}"


def hours_from_text(text: str, *, is_opening: bool = False) -> str:
    """Closed hours as they are kept: "23:30–06:00", "from 23:30", "until 01:00" or "always", with commas between.

    If the text `is_opening` hours, they are the rest of the day. Raises InputError, which names no place.
    """
    daily = _daily(text)
    if is_opening and daily:
        ends = [(until, since) for since, until in daily if None in (since, until) and since != until]
        whole = [(0, DAY) if a == b else (a, b + DAY * (b < a)) for a, b in daily if a is not None and b is not None]
        is_open = _merged((a + shift, b + shift) for a, b in whole for shift in (-DAY, 0, DAY))
        gaps = zip((until for _, until in is_open), (since for since, _ in is_open[1:]), strict=False)
        daily = (*ends, *((int(a), int(b) % DAY) for a, b in gaps if 0 <= a < DAY))
    return _text(daily)


def periods_of_night(hours: str, shift_start: int, change: ClockChange | None, horizon: float) -> tuple[Period, ...]:
    """The closed periods that reach into the shift's first day, or up to a later `horizon`.

    In an hour that the clocks repeat, a station closes the first time and opens the second.
    """

    def elapsed(reading: float, *, opens: bool) -> float:
        if not change or reading < change.minute + min(0, change.shift) * opens:
            return reading
        return max(change.minute, reading - change.shift)

    found, length = list[tuple[float, float]](), min(max(DAY, horizon), _MOST_DAYS * DAY)
    for since, until in _daily(hours):
        if since is None or until is None:
            a, b = (None if t is None else (t - shift_start - _AHEAD) % DAY + _AHEAD - DAY for t in (since, until))
            found.append((-math.inf if a is None else a, math.inf if b is None else b))
        else:
            starts = range((since - shift_start) % DAY - DAY, math.ceil(length), DAY)
            found += [(a, a + (until - since) % DAY) for a in starts]
    periods = _merged((elapsed(a, opens=False), elapsed(b, opens=True)) for a, b in found)
    return tuple((None if a == -math.inf else a, None if b == math.inf else b) for a, b in periods if b > max(a, 0))


def hours_from_periods(periods: Sequence[Period], shift_start: int, change: ClockChange | None) -> str:
    """The clock times of a night's closed periods, to the minute."""

    def reading(minute: float | None) -> int | None:
        if minute is None:
            return None
        return round(shift_start + minute + (change.shift if change and minute >= change.minute else 0)) % DAY

    return _text([(reading(since), reading(until)) for since, until in periods])


def spans(periods: Iterable[Period]) -> tuple[tuple[float, float], ...]:
    """In order, and with infinite ends for None."""
    return tuple(sorted((-math.inf if a is None else a, math.inf if b is None else b) for a, b in periods))


def first_open(closed: Sequence[tuple[float, float]], time: float, minutes: float) -> float:
    """The first moment from `time` on at which so many `minutes` of work reach into none of the `closed` spans."""
    for since, until in closed:
        if time + minutes > since + INSTANT / 2 and time < until - INSTANT / 2:
            time = until
    return time


def periods_problem(periods: Any) -> str:
    """What is wrong with a station's `closed`, without naming it; empty if nothing is."""
    if not isinstance(periods, tuple) or len(periods) > MAX_CLOSED_PERIODS:
        return f"closed is {shown(periods)}. List at most {MAX_CLOSED_PERIODS} periods, such as [[90, 420]]."
    for period in periods:
        is_pair = isinstance(period, tuple) and len(period) == 2
        if not is_pair or not all(end is None or is_number(end, -MAX_MAGNITUDE) for end in period):
            return f"a closed period is {shown(period)}. Give from and until in minutes, such as [90, 420]."
        if None not in period and period[1] < period[0]:
            return f"a closed period ends (until {period[1]:g}) before it begins (from {period[0]:g}). Swap them."
    return ""


@lru_cache(maxsize=4096)
def _daily(text: str) -> tuple[_Daily, ...]:
    words = " ".join(text.lower().split())
    if words in (ALWAYS, "24/7", "24h", "24 h", "24 hours", "all day", "all night"):
        return ((None, None),)
    daily = [_period(part.strip(), text) for part in re.split(r"[,;&]| and ", words) if part.strip()]
    if len(daily) > MAX_CLOSED_PERIODS // (_MOST_DAYS + 1):
        raise InputError(f"{shown(text)} has too many periods. Give at most {MAX_CLOSED_PERIODS // (_MOST_DAYS + 1)}.")
    return ((None, None),) if any(since == until for since, until in daily) else tuple(daily)


def _period(part: str, text: str) -> _Daily:
    found = _PERIOD.fullmatch(part)
    ends = [(found[1] or found[3] or "").strip(), (found[2] or "").strip()] if found else ["", ""]
    since, until = (_NAMED_TIMES.get(end, time_of_day(end, is_certain=True)) for end in ends)
    if not any(ends) or (ends[0] and since is None) or (ends[1] and until is None):
        raise InputError(f"{shown(text)} cannot be read as hours. Write them as 23:30–06:00, or as “from 23:30”.")
    return since, until


def _text(daily: Iterable[_Daily]) -> str:
    parts = []
    for period in daily:
        since, until = (None if time is None else text_from_time(time) for time in period)
        if since == until:
            return ALWAYS
        parts.append(f"{since}–{until}" if since and until else f"from {since}" if since else f"until {until}")
    return ", ".join(dict.fromkeys(parts))


def _merged(periods: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for since, until in sorted(periods):
        if merged and since <= merged[-1][1]:
            since, until = merged[-1][0], max(merged.pop()[1], until)
        merged.append((since, until))
    return merged
