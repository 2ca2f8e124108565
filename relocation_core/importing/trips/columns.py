"""Which columns of a trip file say where and when each trip began and ended."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from relocation_core.importing.findings import Choices, Question, Unclear
from relocation_core.importing.reading.cells import cell_from_value, folded, is_blank
from relocation_core.importing.reading.tables import HEADER_WITHIN
from relocation_core.importing.reading.vocabulary import roles_named
from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

ORIGIN, DESTINATION, START, END = (f"trip-{role}" for role in ("origin", "destination", "start", "end"))
COLUMN_QUESTIONS = {
    ORIGIN: "the station where a trip began",
    DESTINATION: "the station where a trip ended",
    START: "when a trip began",
    END: "when a trip ended, or how long it took",
}

_SIDES = (
    r"\b(start|origin|origen|depart|check ?out|pick ?up|unlock|begin|debut|retiro|inicio|salida|abfahrt|ausleih)"
    r"|\b(from|von)\b",
    r"\b(end|dest|return|arriv|check ?in|drop ?off|finish|retour|arribo|llegada|ziel|ankunft|ruckgabe)"
    r"|^stop(?! id)|\b(to|until|fin|lock|nach|bis)\b",
)
_PLACE = r"station|estacion|terminal|kiosk|zone|hub|dock|emplacement|place|location|\b(id|name|nom|code)\b"
_NO_PLACE = r"descr|arrondissement|borough|district|city|address|capacity|\b(bike|vehicle|car|user|type)\b"
_GPS = r"altitude|heading|speed|accuracy|satellites"
_ID = r"(id|number|num|no|nr|code|terminal|pk)\b"
_DURATION = r"duration|duree|dauer|duracion|elapsed|ride length|\b(minutes|seconds)\b"
_TRIP_ID = r"(trip|ride|rental|journey|booking)( hal)? ?id|id|number|.* rental id"
_VEHICLE = (
    r"bike|cycle|vehic|velo|bici|fahrzeug|sykkel|fiets|scooter|voiture|device|asset|plate|frame|kennzeichen|matricul"
    r"|\b(car|carid|auto|vin|unit|qr|(fahr)?rad(nummer)?)\b"
)
_DATE = re.compile(  # but not the duration "0 days 02:12:00"
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d\d|\d\W+[^\W\d]{3,}\W+\d\d(?!:)|[^\W\d]{3,}\W+\d\d?\w*\W+\d{4}"
)
_CLOCK = re.compile(r"\d\d?[:h]\d\d")
_STAMP = re.compile(r"\d{10,19}(\.\d+)?|\d{8}T\d{4,6}Z?|[3-7]\d{4}[.,]\d+")  # since 1970, compact, a spreadsheet's
_SAMPLE_ROWS = 200


@dataclass
class End:
    """The columns of one end of a trip, by position. `moment` is one column, or a date and a time of day."""

    id: int | None = None
    name: int | None = None
    lat: int | None = None
    lon: int | None = None
    moment: list[int] = field(default_factory=list)
    other_ids: list[int] = field(default_factory=list)

    @property
    def labels(self) -> list[int]:
        return [column for column in (self.id, self.name) if column is not None]

    @property
    def position(self) -> list[int]:
        return [] if self.lat is None or self.lon is None else [self.lat, self.lon]

    @property
    def place(self) -> list[int]:
        return self.labels or self.position


@dataclass
class Layout:
    """`skip` lines, the last of them the header, come before the trips. `rows` are the first of these."""

    separator: str
    skip: int
    header: list[str]
    rows: list[list[str]]
    origin: End = field(default_factory=End)
    destination: End = field(default_factory=End)
    duration: int | None = None
    trip_id: int | None = None
    vehicle: list[int] = field(default_factory=list)

    @property
    def roles(self) -> dict[str, list[int]]:
        """The columns that answer each of `COLUMN_QUESTIONS`."""
        until = self.destination.moment or ([] if self.duration is None else [self.duration])
        return {ORIGIN: self.origin.place, DESTINATION: self.destination.place, START: self.origin.moment, END: until}

    @property
    def used(self) -> list[int]:
        ends = (self.origin, self.destination)
        columns = [column for each in (*self.roles.values(), *(end.position for end in ends)) for column in each]
        return sorted({*columns, *self.vehicle, *(each for each in (self.trip_id, self.duration) if each is not None)})

    def sample(self, column: int) -> list[str]:
        return [row[column] for row in self.rows if not is_blank(row[column])]

    def describe(self) -> str:
        return "; ".join(
            f"{key.removeprefix('trip-')} = {', '.join(self.header[column] for column in columns)}"
            for key, columns in self.roles.items()
        )


def guess_layout(head: str) -> Layout | None:
    """From a file's first lines. None unless they are a table with a column of dates, or named as one of trips is."""
    if head.lstrip().startswith(("{", "[", "<")):
        return None
    lines = [line[:20_000].replace("\0", "") for line in head.split("\n")[: HEADER_WITHIN + _SAMPLE_ROWS]]
    tops = [(at, mark, _cells(line, mark)) for at, line in enumerate(lines[:HEADER_WITHIN]) for mark in ",;\t|"]
    at, separator, header = max(tops, key=lambda top: _header_score(top[2]))
    rows = [row for line in lines[at + 1 :] if any(row := _cells(line, separator))]
    if not rows or len(header) < 3:
        return None
    width = Counter(map(len, rows)).most_common(1)[0][0]
    layout = Layout(separator, at + 1, (header + [""] * width)[:width], [row for row in rows if len(row) == width])
    _assign(layout)
    has_dates = any(_holds(layout.sample(column), _DATE, _STAMP) for column in range(width))
    return layout if has_dates or (layout.origin.place and layout.destination.place) else None


def settle(layout: Layout, source: str, answers: Choices) -> None:
    """Put in the columns that the planner has named, where the file has them. Raises Unclear if one is missing."""
    for key in COLUMN_QUESTIONS:
        if columns := _named(layout, answers.get(key, "")):
            _choose(layout, key, columns)
    for key, columns in layout.roles.items():
        if not columns:
            taken = {column for each in layout.roles.values() for column in each}
            options = {
                name: f"{name}, such as {shown(layout.sample(column)[0])}"
                for column, name in enumerate(layout.header)
                if name and column not in taken and layout.sample(column)
            }
            if not options:
                raise InputError(f"{source}: no column tells {COLUMN_QUESTIONS[key]}. Export the trips with one.")
            raise Unclear(source, Question(key, f"Which column tells {COLUMN_QUESTIONS[key]}?", options))
    for end in (layout.origin, layout.destination):
        cells = layout.sample(end.moment[-1]) if end.moment else []
        if _holds(cells, _DATE) and not any(re.search(r"\d[:h]\d|[ T]\d\d?\.\d\d\b", cell) for cell in cells):
            raise InputError(
                f"{source}: {shown(layout.header[end.moment[-1]])} has dates such as {shown(cells[0])}, but no time "
                "of day. Export the trips with their times."
            )


def is_station_list(layout: Layout) -> bool:
    """Operators pack one with their trips, and it may have a column of dates."""
    return len({"lat", "lon", "capacity"} & {role for name in layout.header for role in roles_named(name)}) > 1


def words_of(name: str) -> str:
    """Small words, also from a name such as FromStationId."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line.replace("\r", "")], delimiter=separator), [])
    except csv.Error:
        return []
    return [cell_from_value(cell) for cell in cells[:200]]


def _header_score(cells: Sequence[str]) -> tuple[int, int]:
    """A row with dates is no header."""
    if len(cells) < 3 or any(_DATE.search(cell) for cell in cells):
        return -1, 0
    sided = sum(_side(words_of(cell)) is not None for cell in cells)
    return sided if sided > 1 else 0, sum(map(bool, cells))


def _side(words: str) -> int | None:
    return next((side for side, pattern in enumerate(_SIDES) if re.search(pattern, words)), None)


def _holds(cells: Sequence[str], *patterns: re.Pattern[str]) -> bool:
    """Whether most cells fit one of the patterns. A stamp must be the whole cell."""
    fits = sum(any(p.fullmatch(cell) if p is _STAMP else p.search(cell) for p in patterns) for cell in cells)
    return 2 * fits > len(cells)


def _assign(layout: Layout) -> None:
    dates: dict[int | None, int] = {}  # by side
    clocks: dict[int | None, int] = {}
    for column, name in enumerate(layout.header):
        words, cells = words_of(name), layout.sample(column)
        side = _side(words)
        end = None if side is None else (layout.origin, layout.destination)[side]
        is_place = bool(re.search(_PLACE, words))
        if re.search(_DURATION, words) and end is None:
            layout.duration = column if layout.duration is None else layout.duration
        elif re.fullmatch(_TRIP_ID, words):
            layout.trip_id = column
        elif not is_place and _holds(cells, _DATE, _STAMP):
            dates.setdefault(side, column)
        elif not is_place and _holds(cells, _CLOCK):
            clocks.setdefault(side, column)
        elif end and re.search(r"latitud|lat\b|breite", words):
            end.lat = column
        elif end and re.search(r"longitud|(lon|lng|long)\b|\blae?nge", words):
            end.lon = column
        elif end and (is_place or not re.search(r" |time|date|zeit", words)):
            _add_label(end, column, words, cells)
        elif re.search(_VEHICLE, words) and not re.search(r"type|model", words):
            layout.vehicle.append(column)
    for side, end in enumerate((layout.origin, layout.destination)):
        clock = clocks.get(side, None if side else clocks.get(None))
        date = dates.get(side, dates.get(None, dates.get(0)) if clock is not None or not side else None)
        if date is not None:
            end.moment = [date] if clock is None or _holds(layout.sample(date), _CLOCK, _STAMP) else [date, clock]


def _add_label(end: End, column: int, words: str, cells: Sequence[str]) -> None:
    if re.search(f"{_NO_PLACE}|{_GPS}", words):
        return
    is_numeric = 2 * sum(cell.replace(".", "").isdecimal() for cell in cells) > len(cells)
    if "name" not in words and (is_numeric or re.search(_ID, words)):
        end.id = column if end.id is None else end.id
        end.other_ids += [column] * bool(re.search(_ID, words) and not re.search(r"dock|slot|zone|post|zip", words))
    elif end.name is None:
        end.name = column


def _named(layout: Layout, answer: str) -> list[int]:
    """One column by its name, or two as "Date + Time"."""
    names = [folded(name) for name in layout.header]
    for parts in ([answer], answer.split("+")[:2]):
        if all(folded(part) and folded(part) in names for part in parts):
            return [names.index(folded(part)) for part in parts]
    return []


def _choose(layout: Layout, key: str, columns: list[int]) -> None:
    end = layout.origin if key in (ORIGIN, START) else layout.destination
    if key in (ORIGIN, DESTINATION):
        end.id, end.name, end.other_ids = columns[0] if len(columns) == 1 else None, None, []
        if len(columns) == 2:
            end.lat, end.lon = columns
    elif key == START or _holds(layout.sample(columns[0]), _DATE, _STAMP):
        end.moment = columns
    else:
        end.moment, layout.duration = [], columns[0]
