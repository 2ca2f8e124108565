"""Dates, times and durations in any usual spelling, a column at a time."""

import contextlib
import datetime as dt
import functools
import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from relocation_core.importing.reading.cells import folded, number_from_cell
from relocation_core.importing.trips.blocks import Cells, by_value, numbers

DAY = 86_400
UNREAD = -(10**12)  # still negative when a time of day is added
LOCAL = 9_999  # in place of an offset from UTC
_EPOCH = dt.date(1970, 1, 1)
_EARLIEST, _LATEST = (DAY * (dt.date(year, 1, 1) - _EPOCH).days for year in (1995, 2100))
_SPREADSHEET_EPOCH = 25_569  # 1970 in a spreadsheet's count of days
_PARTS = r"^(?P<day>.{6,40}?)(?:[ T,_]+(?P<clock>\d\d?[:.h]\d\d(?:[:.]\d\d)?)(?:[.,]\d+)?(?P<rest>\D.*)?)?$"
_COMPACT = r"^((?:19|20)\d\d)(\d\d)(\d\d)[T ]?(\d\d)(\d\d)(\d\d)?(Z?)$"
_REST = re.compile(r" ?(?:([ap])\.? ?m\.?)? ?(z|utc|gmt|[a-z]{1,5})? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?[(\[].*|)")
_LEADING_DAYS = re.compile(r"\+?([0-9]{1,9})(?: ?[^\W\d]+,? ?|[ .]|:(?=.*:.*:))([0-9]{1,2}:[0-9:.]+)")
_MONTHS = "jan|ene feb|fev mar apr|avr|abr ma[iy] jun|juin jul|juil aug|aou|ago sep o[ck]t nov de[cz]|dic"


class Moments(NamedTuple):
    """`seconds` since 1970 on the file's own clock, negative if unreadable, and that clock's `offset` in minutes.

    A date such as 01/05/2024 is taken day first. If the month comes first, it is `swap` days later.
    """

    seconds: NDArray[np.int64]
    swap: NDArray[np.int16]
    offset: NDArray[np.int16]


def read_moments(cells: Cells, orders: dict[str, str]) -> Moments:
    """`orders` gains a date that reads only "day-first", one that reads only "month-first", and one for "either"."""
    swap, offset = np.zeros(len(cells), np.int16), np.full(len(cells), LOCAL, np.int16)
    try:  # most large files are in ISO 8601, which is read ten times as fast
        filled = pc.if_else(pc.equal(cells, ""), None, cells)
        filled[:20].cast(pa.timestamp("ns"))  # failing on every cell is slow
        stamps = filled.cast(pa.timestamp("ns"))
        seconds = stamps.cast(pa.int64()).fill_null(0).to_numpy() // 10**9
    except pa.ArrowInvalid:
        if pc.any(pc.match_substring_regex(cells[:100], _COMPACT)).as_py():
            cells = pc.replace_substring_regex(cells, _COMPACT, r"\1-\2-\3 \4:\5\7")
        seconds, offset = _from_numbers(numbers(cells))
        if (is_text := seconds < 0).any():
            seconds[is_text], swap[is_text], offset[is_text] = _from_text(cells.filter(pa.array(is_text)), orders)
    return Moments(np.where((seconds >= _EARLIEST) & (seconds < _LATEST), seconds, UNREAD), swap, offset)


def _from_numbers(values: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.int16]]:
    """Seconds or their thousandths since 1970 are in UTC. A spreadsheet's days are local."""
    seconds, offset = np.full(len(values), UNREAD), np.full(len(values), LOCAL, np.int16)
    readings = [(values / 1000**power, 0) for power in range(4)]
    for reading, zone in (*readings, (np.round((values - _SPREADSHEET_EPOCH) * DAY), LOCAL)):
        fits = (reading >= _EARLIEST) & (reading < _LATEST)
        seconds[fits], offset[fits] = reading[fits], zone
    return seconds, offset


def _from_text(cells: Cells, orders: dict[str, str]) -> Moments:
    parts = pc.extract_regex(cells, _PARTS)
    day, clock, rest = (pc.struct_field(parts, name).fill_null("") for name in ("day", "clock", "rest"))
    midnight, swap = by_value(day, lambda text: _day(text, orders)).T
    half, offset = by_value(rest, _half_and_offset).T
    time = by_value(clock, _time_of_day)
    time = np.where((half >= 0) & (time >= 0) & (time < 13 * 3600), time % (DAY // 2) + half, time)
    return Moments(np.where(half == UNREAD, UNREAD, midnight + time), swap.astype(np.int16), offset.astype(np.int16))


def _day(text: str, orders: dict[str, str]) -> tuple[int, int]:
    """Its midnight, and its `swap`."""
    words = folded(text)
    figures = re.findall(r"[0-9]+", words)
    months = [n for word in words.split() for n, name in enumerate(_MONTHS.split(), 1) if re.match(name, word)]
    if len(figures) == 2 and months:
        day, year = figures[::-1] if len(figures[0]) == 4 else figures
        return _midnight(year, str(months[-1]), day), 0
    if len(figures) == 1 and len(figures[0]) == 8:
        figures = [figures[0][:4], figures[0][4:6], figures[0][6:]]
    if len(figures) != 3:
        return UNREAD, 0
    if len(figures[0]) == 4:
        return _midnight(*figures), 0
    first, second, year = figures
    day_first, month_first = _midnight(year, second, first), _midnight(year, first, second)
    if day_first == month_first:
        return day_first, 0
    if UNREAD in (day_first, month_first):
        orders.setdefault("day-first" if month_first == UNREAD else "month-first", text)
        return max(day_first, month_first), 0
    orders.setdefault("either", text)
    return day_first, (month_first - day_first) // DAY


def _midnight(year: str, month: str, day: str) -> int:
    with contextlib.suppress(ValueError, OverflowError):
        return DAY * (dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)) - _EPOCH).days
    return UNREAD


@functools.lru_cache(maxsize=100_000)
def _time_of_day(clock: str) -> int:
    """Some files leave out the time at midnight."""
    hours, minutes, seconds = [*map(int, re.findall(r"[0-9]+", clock)), 0, 0, 0][:3]
    return 3600 * hours + 60 * minutes + seconds if hours <= 24 and minutes < 60 and seconds <= 60 else UNREAD


def _half_and_offset(rest: str) -> tuple[int, int]:
    """From what follows the time: the seconds that AM or PM adds (-1 for neither), and the offset from UTC."""
    if not (found := _REST.fullmatch(" ".join(rest.lower().split()))):
        return UNREAD, LOCAL
    half, zone, sign, hours, minutes = found.groups()
    offset = int(f"{sign}1") * (60 * int(hours) + int(minutes or 0)) if sign else LOCAL
    return {"a": 0, "p": DAY // 2}.get(half, -1), 0 if not sign and zone in ("z", "utc", "gmt") else offset


def seconds_from_duration(cell: str, unit: float) -> float:
    """From a number of `unit` seconds, "0:14:30", "1 day, 0:14:30" or "1h 4m 30s". NaN if it is none of them."""
    if (number := number_from_cell(cell, "." if unit <= 1 else "")) is not None:
        return number * unit
    if found := _LEADING_DAYS.fullmatch(cell):
        return DAY * int(found[1]) + seconds_from_duration(found[2], 3600)
    if found := re.fullmatch(r"([0-9]{1,4}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?", cell):
        figures = [int(figure) for figure in found.groups() if figure]
        seconds = sum(figure * 60**power for power, figure in enumerate(reversed(figures)))
        return seconds * (60 if len(figures) == 2 and unit == 3600 else 1)
    parts = re.findall(r"([0-9]{1,9}(?:\.[0-9]+)?) ?(d|h|ms|m|s)", cell.lower())
    sizes = {"d": DAY, "h": 3600, "m": 60, "s": 1, "ms": 0.001}
    return sum(float(figure) * sizes[letter] for figure, letter in parts) if parts else np.nan
