"""Trips as JSON: one to a line, or a list of them as MDS has it. They are passed on as a table, as they stream in."""

import contextlib
import csv
import io
import json
import re
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from relocation_core.formats.documents import check_size
from relocation_core.importing.reading.cells import cell_from_value
from relocation_core.importing.trips.files import BLOCK, HEAD, TripFile
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TRIP_BYTES

_SAMPLE, _MOST_COLUMNS, _DEEPEST = 200, 200, 4  # the first records give the columns
_LONGEST = 2_000_000  # characters of one trip, with its route
_NAMED_LIST = re.compile(r'"(?:trips|rides|rentals|journeys)"\s*:\s*\[', re.IGNORECASE)
_PORTAL_LIST = re.compile(r'"(?:features|results|records|data|items|rows|value)"\s*:\s*\[(?=\s*\{)')
_ANY_LIST = re.compile(r'(?:"[^"\n]{1,80}"\s*:\s*)?\[(?=\s*\{)')
_GAP, _NEXT_LINE = re.compile(r"[\s,]*"), re.compile(r"\n(?=\{)")
_decode = json.JSONDecoder().raw_decode


@dataclass(frozen=True)
class _JsonTable(TripFile):
    """`size` is an estimate of the table's."""

    header: tuple[str, ...]

    def blocks(self, characters: int = BLOCK) -> Generator[str, None, None]:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(self.header)
        for record, _ in _records(TripFile(self.name, self.size, self.open)):
            row = dict(_fields("", record))
            writer.writerow(["?"] if record is None else [cell_from_value(row.get(name)) for name in self.header])
            if text.tell() >= characters:
                yield text.getvalue()
                text.truncate(text.seek(0))
        yield text.getvalue()


def as_table(file: TripFile) -> TripFile:
    """The file itself, unless it holds JSON objects. A line that is no JSON becomes a row with too few cells."""
    if not file.head().lstrip().startswith(("{", "[")):
        return file
    with contextlib.closing(_records(file)) as records:
        sample = list(islice(records, _SAMPLE))
    rows = [dict(_fields("", record)) for record, _ in sample if record]
    if not (header := tuple(dict.fromkeys(name for row in rows for name in row))[:_MOST_COLUMNS]):
        return file
    shrinking = sum(len(cell_from_value(value)) + 1 for row in rows for value in row.values()) / sample[-1][1]
    return _JsonTable(file.name, int(file.size * shrinking), file.open, header)


def _records(file: TripFile) -> Generator[tuple[dict[str, Any] | None, int], None, None]:
    """Each with the characters read so far. None for a broken line; a broken list is refused, as its rest is lost."""
    with contextlib.closing(file.blocks(HEAD)) as blocks:
        text, at, passed, lines = next(blocks, ""), 0, 0, 1
        opening = _list_opening(text)

        def has_more(keep_from: int) -> bool:
            nonlocal text, at, passed, lines
            if block := next(blocks, ""):
                passed, lines = passed + keep_from, lines + text.count("\n", 0, keep_from)
                text, at = text[keep_from:] + block, 0
                check_size(passed, MAX_TRIP_BYTES, file.name)
            return bool(block)

        wanted = opening
        while True:
            if found := (wanted or _GAP).search(text, at):
                at = found.end()
            if not found or (at == len(text) and not wanted):
                if has_more(max(at, len(text) - 100)):
                    continue
                if opening and not wanted:
                    raise _broken(file.name, lines + text.count("\n"))
                return
            if wanted:
                wanted = None
            elif opening and text[at] == "]":  # another page may follow
                wanted = opening
            else:
                try:
                    record, at = _decode(text, at)
                except (ValueError, RecursionError) as error:
                    stop = getattr(error, "pos", at)
                    is_cut = stop > len(text) - 10 or str(error).startswith("Unterminated")
                    if is_cut and len(text) - at < _LONGEST and has_more(at):
                        continue
                    if opening:
                        raise _broken(file.name, lines + text.count("\n", 0, stop)) from error
                    record, wanted = None, _NEXT_LINE
                yield record if isinstance(record, dict) else None, passed + max(1, at)


def _list_opening(head: str) -> re.Pattern[str] | None:
    """What comes before the trips. None if they stand one after another, in no list."""
    if _NAMED_LIST.search(head):
        return _NAMED_LIST
    if head.lstrip().startswith("{") and _NEXT_LINE.search(head.lstrip()) and not re.search(r"[\[,]\s*\n\{", head):
        return None
    found = (head.lstrip().startswith("{") and _PORTAL_LIST.search(head)) or _ANY_LIST.search(head)
    return re.compile(re.escape(found[0])) if found else None


def _broken(source: str, line: int) -> InputError:
    return InputError(f"{source}, line {line:,}: not valid JSON, or cut short. Download or export the file again.")


def _fields(name: str, value: Any, depth: int = _DEEPEST) -> Iterator[tuple[str, Any]]:
    """{"start": {"lat": 1}} gives "start lat". Of a route, only the two ends are kept."""
    if isinstance(value, list) and name.endswith("coordinates"):
        yield from zip((f"{name} lon", f"{name} lat"), value, strict=False)
    elif not isinstance(value, dict | list):
        yield name, value
    elif isinstance(value, list) or not depth:
        return
    elif name == "route" and isinstance(points := value.get("features"), list) and points:
        for side, point in (("start", points[0]), ("end", points[-1])):
            yield from (each for each in _fields(side, point, depth - 1) if each[0].endswith(("lat", "lon", "stop_id")))
    else:
        for key in sorted(value, key=lambda key: isinstance(value[key], dict)):  # a trip's own fields come first
            is_silent = key in ("properties", "attributes", "fields", "geometry")
            inner = name if is_silent else f"{name} {' '.join(key[:80].split())}".strip()
            yield from _fields(inner, value[key], depth - 1)
