"""CSV, TSV and their kin."""

import contextlib
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from relocation_core.formats.documents import check_count
from relocation_core.importing.reading.tables import CellGrid, best_header_score, grid_from_rows
from relocation_core.model.limits import MAX_CELLS

_SEPARATORS = "\t;|,"  # among equals the comma comes last, since it also marks decimals
_LINES_IN_A_ROW = 20  # a quoted cell may hold line breaks, but a lost quote must not swallow the file
_MAX_LINES = 1_100_000  # a spreadsheet may write all its empty rows


def grid_from_text(text: str, source: str) -> CellGrid:
    check_count(max(text.count("\n"), text.count("\r")), _MAX_LINES, "lines", source)
    check_count(max(map(text.count, _SEPARATORS)), MAX_CELLS, "cells", source)
    ends = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = _unwrapped(["" if line.startswith("```") else line for line in ends.split("\n")])
    if hint := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        separator, lines = hint[1], lines[1:]
    else:
        top = [line[:20_000] for line in lines[:200]]
        separator = max(_SEPARATORS, key=lambda each: _fit(top, each))
    return grid_from_rows(_rows(lines, separator), source)


def _unwrapped(lines: list[str]) -> list[str]:
    """A spreadsheet that took each row for one cell saves it in quotes, perhaps with empty cells after it."""

    def inside(line: str) -> str:
        text = line.rstrip(",;\t ")
        is_whole = len(text) > 2 and text[0] == text[-1] == '"' and '"' not in text[1:-1].replace('""', "")
        return text[1:-1].replace('""', '"') if is_whole else line

    top = [inside(line[:20_000]) for line in lines[:200] if line]
    marks = {mark: Counter(len(row) for row in _rows(top, mark)).most_common(1) for mark in _SEPARATORS}
    widths = {mark: found[0][0] for mark, found in marks.items() if found and found[0][0] >= 3}

    def is_row(text: str) -> bool:
        return any(len(next(_rows([text], mark))) == width for mark, width in widths.items())

    return [text if line[:1] == '"' and (text := inside(line)) != line and is_row(text) else line for line in lines]


def _fit(lines: Sequence[str], separator: str) -> tuple[int, int]:
    """How well a separator brings out column names, and then how many rows it gives one width."""
    rows = [[cell.strip() for cell in row] for row in _rows(lines, separator) if len(row) > 1]
    return best_header_score(rows), max(Counter(map(len, rows)).values(), default=0)


def _rows(lines: Sequence[str], separator: str) -> Iterator[list[str]]:
    at = 0
    while at < len(lines):
        row, used = _quoted_row(lines[at : at + _LINES_IN_A_ROW], separator) if '"' in lines[at] else (None, 1)
        yield lines[at].split(separator) if row is None else row
        at += used


def _quoted_row(lines: Sequence[str], separator: str) -> tuple[list[str] | None, int]:
    """The first row and how many lines it takes; None if its quotes make no sense."""
    with contextlib.suppress(csv.Error, ValueError):
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
        return next(reader), reader.line_num
    with contextlib.suppress(csv.Error, ValueError):
        if lines[0].count('"') % 2 == 0:
            return next(csv.reader(lines[:1], delimiter=separator, skipinitialspace=True)), 1
    return None, 1
