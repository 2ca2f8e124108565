"""A table of text cells, which is what every kind of file is read into."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Choices, Finding, Question
from relocation_core.importing.reading.cells import cell_from_value, is_blank, number_from_cell, pair_from_cell
from relocation_core.importing.reading.vocabulary import roles_named
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from relocation_core.model.scenario import Vehicles

CellGrid = dict[int, list[str]]  # row number, from 1 → cells, for the rows that are not empty

HEADER_WITHIN = 40  # rows


@dataclass(frozen=True)
class Parts:
    """A choice among parts of a file, such as a feed's vehicle types. Unless `must_ask`, the default is the whole."""

    question: Question
    must_ask: bool
    table_for: Callable[[str], "Table"]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of one cell per `header` entry; `numbers` says where each stands in the file, as a `noun` such as "Row".

    `fixed` maps roles to columns where the format settles them. `faults` gives reasons why rows cannot be used.
    `title` is a name for the scenario, if the file has one, and `vehicles` what a feed says that it rents out.
    """

    source: str
    header: tuple[str, ...]
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int]
    noun: str = "Row"
    fixed: Mapping[str, str] = field(default_factory=dict)
    faults: Mapping[int, str] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    title: str = ""
    vehicles: Vehicles | None = None
    crs: str = ""  # the coordinate system that the file declares
    parts: Parts | None = None
    time_zone: str = ""
    caveats: Sequence[Finding] = ()  # findings that are true every night, and so are told only for a new scenario
    valets: frozenset[str] = frozenset()  # the ids of stations that have no limit for the moment
    is_renting: bool = True
    shut: frozenset[str] = frozenset()  # the ids of stations that neither rent nor take returns, among open ones
    elsewhere: frozenset[str] = frozenset()  # the roles that columns of the other files are named for

    def noting(self, findings: Sequence[Finding]) -> "Table":
        return replace(self, findings=[*findings, *self.findings])

    def part(self, choices: Choices) -> "Table":
        """The table for the part that the planner chose, with the same columns."""
        answer = self.parts and choices.get(self.parts.question.key)
        return self.parts.table_for(answer) if self.parts and answer else self

    def column(self, name: str) -> list[str]:
        index = self.header.index(name)
        return [row[index] for row in self.rows]

    def sample(self, name: str, size: int = 300) -> list[str]:
        """Filled cells from all over a column."""
        cells = [cell for cell in self.column(name) if not is_blank(cell)]
        return cells[:: len(cells) // size + 1]


def side_by_side(tables: Sequence[Table]) -> list[Table]:
    """Each with a name of its own, and knowing what the others have."""
    roles = [{role for name in table.header[:200] for role in roles_named(name)} for table in tables]
    return [
        replace(table, source=source, elsewhere=frozenset[str]().union(*roles[:i], *roles[i + 1 :]))
        for i, (table, source) in enumerate(zip(tables, unique_names([each.source for each in tables]), strict=True))
    ]


def grid_from_rows(rows: Iterable[Sequence[Any]], source: str) -> CellGrid:
    """Tidy the cells and drop empty rows, stopping as soon as a limit is passed."""
    grid: CellGrid = {}
    cells = characters = 0
    for number, row in enumerate(rows, 1):
        cells += max(1, len(row))
        check_count(cells, MAX_CELLS, "cells", source)
        tidy = [cell_from_value(value) for value in row]
        while tidy and not tidy[-1]:
            tidy.pop()
        if tidy:
            check_count(len(tidy), MAX_COLUMNS, "columns", source)
            check_count(len(grid), MAX_ROWS, "rows", source)
            characters += sum(map(len, tidy))  # a workbook can repeat one long text at no cost to its size
            check_count(characters, MAX_UNPACKED_BYTES, "characters", source)
            grid[number] = tidy
    return grid


def header_score(row: Sequence[str]) -> int:
    """How many different roles the cells of a row name outright."""
    named = (roles_named(cell) for cell in row[:100] if cell)
    return len({next(iter(roles)) for roles in named if roles and not next(iter(roles.values())).loose})


def best_header_score(rows: Iterable[Sequence[str]]) -> int:
    return max(map(header_score, islice(rows, HEADER_WITHIN)), default=0)


def table_from_grid(grid: CellGrid, source: str, findings: Sequence[Finding] = ()) -> Table:
    """Find the header below any titles. Columns without a name are called "Column 3"."""
    if not grid:
        raise InputError(f"{source}: the file is empty. Save or export it again.")
    at = _header_row(grid)
    names = grid.get(at, [])
    body = {number: row for number, row in grid.items() if number > at and row != names}
    if not body:
        raise InputError(f"{source}: there are no rows below the column names. Export it again with its stations.")
    widths = sorted(map(len, body.values()))
    width = max(len(names), widths[len(widths) // 2])
    check_count(width * len(body), MAX_CELLS, "cells", source)
    usual = next(row for row in body.values() if len(row) <= width)
    faults = {
        i: "more cells than columns (a separator inside a value?)"
        for i, row in enumerate(body.values())
        if len(row) > width and _has_slipped(row, width, usual)
    }
    if names and widths[len(widths) // 2] >= len(names) + 2 and _has_split_decimals(names, next(iter(body.values()))):
        raise InputError(f"{source}: commas separate both the columns and the decimals. Save it with semicolons.")
    rows = [row[:width] + [""] * (width - len(row)) for row in body.values()]
    return Table(
        source, unique_names(names + [""] * (width - len(names))), rows, list(body), faults=faults, findings=findings
    )


def table_from_records(records: Sequence[Mapping[str, Any]], source: str, noun: str, **more: Any) -> Table:
    """A table of JSON objects, with a column for each key."""
    check_count(len(records), MAX_ROWS, "rows", source)
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_count(len(keys), MAX_COLUMNS, "columns", source)
    check_count(len(keys) * len(records), MAX_CELLS, "cells", source)
    if not keys:
        raise InputError(f"{source}: there are no stations in it. Export it again with its stations.")
    rows = [[cell_from_value(record.get(key)) for key in keys] for record in records]
    header = unique_names([cell_from_value(key) for key in keys])
    return Table(source, header, rows, range(1, len(rows) + 1), noun, **more)


def unique_names(names: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        name = name or f"Column {position}"
        while name in taken:
            name += f" ({position})"
        taken[name] = None
    return tuple(taken)


def _is_numeric(cell: str) -> bool:
    return number_from_cell(cell) is not None or pair_from_cell(cell) is not None


def _header_row(grid: CellGrid) -> int:
    """The number of the header's row; if there is no header, of the row before the data."""
    top = dict(islice(grid.items(), HEADER_WITHIN))
    filled = {number: [cell for cell in row[:100] if cell] for number, row in top.items()}
    wordy = [number for number, cells in filled.items() if sum(map(_is_numeric, cells)) < max(1, len(cells) / 3)]
    best = max(wordy, key=lambda number: header_score(top[number]), default=0)
    if best and header_score(top[best]) >= 2:
        return best
    usual = Counter(len(cells) for cells in filled.values()).most_common(1)[0][0]
    first = next(number for number, cells in filled.items() if len(cells) >= 0.6 * usual)
    return first if first in wordy and not any(map(_is_numeric, filled[first])) else first - 1


def _has_slipped(row: Sequence[str], width: int, usual: Sequence[str]) -> bool:
    """Whether an overlong row has text where the others have numbers, or runs on with a number."""
    shifted = any(_is_numeric(a) and b and not _is_numeric(b) for a, b in zip(usual, row, strict=False))
    return shifted or _is_numeric(row[width])


def _has_split_decimals(names: Sequence[str], row: Sequence[str]) -> bool:
    angles = [i for i, name in enumerate(names) if roles_named(name).keys() & {"lat", "lon"}]
    return bool(angles) and all(cell.lstrip("-").isdecimal() for cell in row[angles[0] : angles[0] + 2])
