"""What a trip file may leave open about its times: day or month first, the time zone, the unit of durations."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from importlib import resources
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relocation_core.importing.findings import Choices, Question, Unclear
from relocation_core.importing.reading.cells import number_from_cell
from relocation_core.importing.trips.columns import Layout, words_of
from relocation_core.importing.trips.moments import DAY, LOCAL, Moments
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.travel import great_circle_km
from relocation_core.model.values import shown

DATE_ORDER, TIME_ZONE, TRIP_CLOCK, DURATION_UNIT = "date-order", "time-zone", "trip-clock", "duration-unit"
ORDERS = ("day-first", "month-first")
AS_WRITTEN = "as-written"  # in place of a time zone
SECONDS_PER_UNIT = {"ms": 0.001, "s": 1, "min": 60, "h": 3600}
_UNIT_NAMES = {"ms": r"ms\b|milli", "s": r"\b(s|se[ck]\w*|seg\w*)\b", "min": r"\bmin", "h": r"\b(h|hours?)\b"}
_ZONES_OFFERED = 6
_AHEAD_OF_SUN = (-45, 105)  # minutes by which a place's clock usually is, with summer time


def date_order(
    source: str, in_file: Mapping[str, str], everywhere: Sequence[Mapping[str, str]], answers: Choices
) -> str:
    """The order that a file's own dates show, else the planner's answer, else the one that all other files show.

    Empty if no date needs one. `in_file` and `everywhere` are the `orders` of `read_moments`.
    """
    if "either" not in in_file:
        return ""
    for known in (in_file, [answers.get(DATE_ORDER)], [order for each in everywhere for order in each]):
        if len(shown_orders := set(ORDERS) & set(known)) == 1:
            return shown_orders.pop()
    first, second = map(int, re.findall(r"[0-9]+", in_file["either"])[:2])
    days = (dt.date(2000, second, first), dt.date(2000, first, second))
    options = {
        order: f"{day.day} {day:%B}: the {order.replace('-', ' comes ')}"
        for order, day in zip(ORDERS, days, strict=True)
    }
    raise Unclear(source, Question(DATE_ORDER, f"Which day is {shown(in_file['either'])}?", options))


def duration_unit(source: str, layout: Layout, answers: Choices) -> float:
    """In seconds: the planner's answer, else what the column's name says. 1 if the cells say it, or none are read."""
    if layout.destination.moment or layout.duration is None:
        return 1
    name, cells = layout.header[layout.duration], layout.sample(layout.duration)
    named = next((unit for unit, pattern in _UNIT_NAMES.items() if re.search(pattern, words_of(name))), "")
    if (unit := answers.get(DURATION_UNIT, named)) in SECONDS_PER_UNIT:
        return SECONDS_PER_UNIT[unit]
    values = sorted(value for cell in cells if (value := number_from_cell(cell)) is not None)
    if not values:
        return 1
    question = f"A typical trip has {values[len(values) // 2]:,g} in the column {shown(name)}. In which unit?"
    options = {"s": "Seconds", "min": "Minutes", "h": "Hours", "ms": "Milliseconds"}
    raise Unclear(source, Question(DURATION_UNIT, question, options))


def chosen_zone(answers: Choices) -> str:
    """The planner's time zone in its proper spelling; empty if none is given."""
    if (answer := answers.get(TIME_ZONE, "")) in ("", AS_WRITTEN):
        return ""
    zones = {zone.lower(): zone for zone in available_timezones()}
    if (zone := zones.get(answer.strip().lower().replace(" ", "_"))) is None:
        raise InputError(f"{shown(answer)} is no time zone. Name one such as Europe/Oslo or America/New_York.")
    return zone


def check_offsets(source: str, moments: Moments, stations: Sequence[Station]) -> None:
    """Raises Unclear for times in UTC, or with an offset that no clock near the stations has."""
    has_offset = (moments.offset != LOCAL) & (moments.seconds >= 0)
    if not has_offset.any():
        return
    here = next((s for s in stations if s.lat is not None and s.lon is not None), None)
    zones, offsets = _zones_near(here), np.unique(moments.offset[has_offset]).tolist()
    year = moments.seconds[has_offset][0].astype("datetime64[s]").item().year
    usual = {dt.datetime(year, month, 15, tzinfo=ZoneInfo(zone)).utcoffset() for zone in zones for month in (1, 7)}

    def fits(offset: int) -> bool:
        """The sun speaks for a town that is far from its zone's main city, as Seattle is."""
        if here is None or here.lon is None:
            return True
        return dt.timedelta(minutes=offset) in usual or _AHEAD_OF_SUN[0] <= offset - 4 * here.lon <= _AHEAD_OF_SUN[1]

    if 0 in offsets:
        clock, unchanged = "UTC", "UTC"
    elif foreign := [offset for offset in offsets if not fits(offset)]:
        hours, minutes = divmod(abs(foreign[0]), 60)
        clock = f"UTC{'-' if foreign[0] < 0 else '+'}{hours:02}:{minutes:02}, as no clock near the stations is"
        unchanged = AS_WRITTEN
    else:
        return
    options = {zone: f"As in {zone.rpartition('/')[2].replace('_', ' ')}" for zone in zones}
    question = f"The times are in {clock}. Which time zone are the stations in?"
    raise Unclear(source, Question(TIME_ZONE, question, options | {unchanged: "Take the times as they are"}))


def _zones_near(here: Station | None) -> list[str]:
    """Those whose main cities are nearest."""
    if here is None:
        return ["Europe/London", "Europe/Paris", "America/New_York", "America/Chicago", "America/Los_Angeles"]
    table = (resources.files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    cities = re.findall(r"^\w\w\t([+-]\d{4})\d*([+-]\d{5})\d*\t(\S+)", table, re.MULTILINE)
    lat, lon = (np.array([int(city[axis]) / 100 for city in cities]) for axis in (0, 1))  # minutes as hundredths
    return [cities[i][2] for i in np.argsort(great_circle_km(here.lat, here.lon, lat, lon))[:_ZONES_OFFERED]]


def local_seconds(moments: Moments, order: str, zone: str) -> NDArray[np.int64]:
    """On the stations' own clock. Without a `zone`, a time with an offset is taken to be on it already."""
    seconds = moments.seconds + moments.swap.astype(np.int64) * (DAY if order == "month-first" else 0)
    if zone and (has_offset := (moments.offset != LOCAL) & (seconds >= 0)).any():
        utc = (seconds[has_offset] - 60 * moments.offset[has_offset].astype(np.int64)).astype("datetime64[s]")
        local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(ZoneInfo(zone)).tz_localize(None)
        seconds[has_offset] = local.to_numpy().astype("datetime64[s]").astype(np.int64)
    return seconds
