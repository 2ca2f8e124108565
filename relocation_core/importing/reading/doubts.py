"""Signs that a table was misread, or does not hold tonight's counts."""

import contextlib
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from relocation_core.importing.reading.cells import folded, is_blank, number_from_cell
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import HOURS_ROLES, NO, YES, concepts
from relocation_core.model.station import Station
from relocation_core.model.values import shown
from relocation_core.model.wording import counted

_DAY = timedelta(days=1)
_STALE = timedelta(hours=2)  # for a time whose zone is known. Any other may be a day off.
_HAS_ZONE = re.compile(r"^1[0-9]{9}|:[0-9]{2}(\.[0-9]+)? ?(Z|[-+][0-9]{2}(:?[0-9]{2})?)$")
_TIME_OF_COUNTS = re.compile(
    r"update|reported|actuali[sz]|aktualis|mise a jour|\bmaj\b|timestamp|zeitstempel|snapshot|counted|duedate|epoch"
    r"|^(date|time|date ?time|datum|zeit|stand|fecha|as of)$"
)
_DAY_FIRST_OR_SECOND = re.compile(r"([0-9]{1,2})[./]([0-9]{1,2})[./]([0-9]{4})")
_ROOM = {"capacity", "max", "place", "parking"}
_VAGUE = {"false", "falsch", "falso", "close", "future", "verdadero", "enabled", "available"}
_OPEN, _SHUT = (re.compile(rf"\b({'|'.join(w for w in words - _VAGUE if len(w) > 4)})\b") for words in (YES, NO))
_NOT_SERVICE = re.compile(r"pay|paie|card|charg|shelter|cover|light|wifi|owner|operator|\btype\b")
_PERIOD = re.compile(
    r"^[^0-9]*[0-9]{1,2}(:[0-9]{2}|h[0-9]{0,2}| ?[ap]m) ?[-–] ?[0-9]{1,2}(:[0-9]|h| ?[ap]m)", re.IGNORECASE
)
_NOT_ROOM = {"id", "code", "serial", "other", "district", "quarter", "town", "target", "min", "priority", "broken"}


def about_counts(table: Table, stations: Sequence[Station], *, are_tonights: bool) -> Iterator[str]:
    """A table for a new scenario may be a day old before that is worth a word."""
    if not any(station.start for station in stations):
        yield f"Every count in {table.source} is 0. The system may have been closed, or the column is the wrong one."
    elif not table.is_renting and 20 * sum(s.start for s in stations) < sum(s.capacity or 0 for s in stations):
        yield f"The stations of {table.source} are nearly all empty and not renting, as in a feed that has closed."
    names = [name for name in table.header if _TIME_OF_COUNTS.search(folded(name))]
    times = [(time, name, cell) for name in names for cell in set(table.column(name)) if (time := latest_time(cell))]
    if not times:
        return
    time, name, cell = max(times)
    if (age := datetime.now(UTC) - time) >= (_STALE if are_tonights and _HAS_ZONE.search(cell) else _DAY):
        old = counted(age.days, "day") if age.days else counted(age.seconds // 3600, "hour")
        yield f'The counts are {old} old, going by "{name}". Load newer ones to plan tonight.'


def about_capacities(table: Table, columns: Mapping[str, Sequence[str]], *, are_limited: bool) -> Iterator[str]:
    """A capacity that many counts exceed, and unused columns that are named like one, or could be one where none is."""
    starts = table.column(columns["start"][0]) if "start" in columns else []
    if "capacity" in columns:
        name = columns["capacity"][0]
        room = _room([cell.lstrip("0") for cell in table.column(name)], starts)  # a capacity of 0 is asked about
        is_alone = "free" not in columns and len(columns["capacity"]) == 1
        if is_alone and sum(each < 0 for each in room) >= max(3, len(room) / 4):
            yield f'Many stations hold more than "{name}" allows. If it counts the free places, choose it for those.'
        return
    for name in unused(table, columns):
        named, numbers = set(concepts(name)), [number_from_cell(cell) for cell in table.sample(name)]
        sizes = [number for number in numbers if number is not None and number.is_integer() and 0 <= number < 1000]
        if not any(sizes) or len(sizes) < 0.8 * len(numbers) or named & _NOT_ROOM:
            continue
        room = _room(table.column(name), starts)
        holds = any(room) and sum(each >= 0 for each in room) >= 0.95 * len(room)
        could_be = not are_limited and (named & _ROOM or holds)
        if "capacity" in named or could_be:
            now = "capacities are the vehicles plus free places" if are_limited else "no station has a limit"
            role = "the capacity" if "capacity" in named else "the capacity, or as the free places if it counts those"
            yield f'"{name}" looks like a capacity but was not used, so {now}. If it is one, choose it as {role}.'


def about_service(table: Table, columns: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Where no status is read: unused columns of a few values, of which one says "closed", or the usual one "open"."""
    for name in () if columns.keys() & {"open", "closed"} else unused(table, columns):
        values = Counter(table.column(name))
        if not 1 < len(values) <= 8 or _NOT_SERVICE.search(folded(name)):
            continue
        shut = [value for value in values if _SHUT.search(folded(value))]
        if _OPEN.fullmatch(folded(values.most_common(1)[0][0])):
            shut += [value for value in values if not is_blank(value) and folded(value) not in YES]
        if shut:
            yield (
                f'"{name}" says {shown(shut[0])} of {counted(values[shut[0]], "station")}, but was not used. '
                "All are planned. If it tells which are in service, choose it for that (--open-column)."
            )


def about_terms(table: Table, columns: Mapping[str, Sequence[str]], choices: Collection[str]) -> Iterator[str]:
    """Unused columns of periods such as 23:30-06:00, and of numbers whose name speaks of a target."""
    for name in unused(table, columns):
        cells = table.sample(name, 50)
        if 2 * sum(bool(_PERIOD.search(cell)) for cell in cells) > len(cells) and not set(HOURS_ROLES) & set(choices):
            yield f'"{name}" looks like hours but was not used. If it is, choose it as the closed or the opening hours.'
        is_wanted = {"target", "other"} & set(concepts(name)) == {"target"} and "target" not in {*columns, *choices}
        if is_wanted and "min" not in columns and 2 * sum(cell[:1].isdecimal() for cell in cells) > len(cells):
            yield f'"{name}" looks like targets but was not used. If it is, choose it as the target.'


def unused(table: Table, columns: Mapping[str, Sequence[str]]) -> list[str]:
    used = {name for names in columns.values() for name in names}
    return [name for name in table.header[:200] if name not in used]


def latest_time(cell: str) -> datetime | None:
    """The latest moment that a cell can mean: ISO 8601, Unix seconds or milliseconds, or day and month in any order."""
    times = []
    if re.fullmatch(r"1[0-9]{9}([0-9]{3}|\.[0-9]+)?", cell):
        return datetime.fromtimestamp(int(cell[:10]), UTC)
    if found := _DAY_FIRST_OR_SECOND.match(cell):
        first, second, year = map(int, found.groups())
        for month, day in ((first, second), (second, first)):
            with contextlib.suppress(ValueError, OverflowError):
                times.append(datetime(year, month, day, tzinfo=UTC) + _DAY)
    elif cell.startswith("20"):
        with contextlib.suppress(ValueError, OverflowError):
            time = datetime.fromisoformat(cell.replace("Z", "+00:00")).astimezone(UTC)
            times.append(time + _DAY if len(cell) <= len("2000-01-01") or cell.endswith(" 00:00:00") else time)
    return max((time for time in times if time < datetime.now(UTC) + 2 * _DAY), default=None)


def _room(column: Sequence[str], starts: Sequence[str]) -> list[float]:
    """By how much a column lies above the counts."""
    pairs = [(number_from_cell(a), number_from_cell(b)) for a, b in zip(column, starts, strict=False)]
    return [a - b for a, b in pairs if a is not None and b is not None]
