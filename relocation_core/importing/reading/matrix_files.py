"""The forms in which a matrix comes: a labelled grid, from-to pairs, or the answer of OSRM's table service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from relocation_core.importing.findings import Choices, Question, Unclear
from relocation_core.importing.reading import cells
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.sources import Upload, read_grid_or_json
from relocation_core.importing.reading.tables import CellGrid
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_MAGNITUDE
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, great_circle_km
from relocation_core.model.values import is_number, shown
from relocation_core.roads.estimates import degrees
from relocation_core.roads.osrm import MAX_SNAP_METRES

_FROM = {"from", "origin", "orig", "source", "src", "start", "input", "von", "origine", "origen"}
_TO = {"to", "destination", "dest", "dst", "target", "end", "near", "nach", "ziel", "vers", "destino"}
_KIND_WORDS = {
    "distance": {"distance", "dist", "length", "entfernung", "distanz", "distancia"},
    "time": {"time", "duration", "zeit", "fahrzeit", "dauer", "duree", "temps", "tiempo"},
}
_UNIT_WORDS = {
    "distance": {"km": "km kilometers kilometres", "m": "m meters metres meter", "miles": "mi miles"},
    "time": {"min": "min mins minutes minuten", "s": "s sec secs seconds sekunden", "h": "h hours"},
}
_MOST_PAIR_COLUMNS = 20


@dataclass(frozen=True)
class FileMatrix:
    """`values[i, j]` leads from `rows[i]` to `columns[j]`; infinite for no way. `unit` is one that the file names."""

    source: str
    rows: list[str]
    columns: list[str]
    values: Floats
    unit: str = ""


def read_matrices(upload: Upload, kind: str, stations: Sequence[Station], answers: Choices) -> dict[str, FileMatrix]:
    """By kind, "distance" or "time". `kind` holds for a file that does not say what its numbers are."""
    grid, document = read_grid_or_json(upload)
    if grid is None:
        return _from_osrm(document, upload.name, stations)
    return _from_pairs(grid, upload.name, kind, stations, answers) or {
        kind: _from_grid(grid, upload.name, stations, answers.get("decimal", ""))
    }


def unlabelled(source: str, stations: Sequence[Station]) -> InputError:
    return InputError(
        f"{source}: its labels do not hold station ids such as {shown(stations[-1].id)}. Label the rows (from) and "
        'the columns (to) with them, or give a row for each pair under the headings "from", "to" and "distance".'
    )


def _from_grid(grid: CellGrid, source: str, stations: Sequence[Station], decimal: str) -> FileMatrix:
    find = IdMatcher(stations).find

    def as_header(number: int) -> int:
        row = grid[number]
        counts_up = len(row) > 3 and is_numbering(row[1:]) and not row[0].isdecimal()
        return max(len({find(cell) for cell in row} - {None}), len(row) * counts_up)

    header = max(list(grid)[:20], key=as_header, default=0)
    body = {number: row for number, row in grid.items() if number > header}
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in body.values()), default=0)
    names = grid.get(header, [])
    if len(names) == max(map(len, body.values()), default=0) - 1 and (
        find(names[0]) is not None or is_numbering(names)
    ):
        names = ["", *names]  # some programs leave the corner cell out

    def wanted(labels: dict[int, str]) -> dict[int, str]:
        return {key: label for key, label in labels.items() if find(label) is not None or label.isdecimal()}

    columns = wanted({i: name for i, name in enumerate(names) if i > margin})
    rows = wanted({number: row[margin] for number, row in body.items()})
    if not (rows and columns) or len(rows) * len(columns) > MAX_CELLS:
        raise unlabelled(source, stations)
    used = {number: [_at(body[number], i) for i in columns] for number in rows}
    mark = cells.decimal_mark(source, decimal, [cell for row in used.values() for cell in row])
    values = [[_cell(cell, mark, source, number) for cell in row] for number, row in used.items()]
    return FileMatrix(source, list(rows.values()), list(columns.values()), np.array(values, dtype=float))


def is_numbering(labels: Sequence[str]) -> bool:
    """Whether the labels count up from 0 or from 1."""
    return len(labels) > 1 and any(all(x == str(i) for i, x in enumerate(labels, first)) for first in (0, 1))


def _from_pairs(
    grid: CellGrid, source: str, kind: str, stations: Sequence[Station], answers: Choices
) -> dict[str, FileMatrix]:
    """Nothing if this is no list of pairs."""
    if not (layout := _pair_layout(grid, stations)):
        return {}
    header, start, end = layout
    find = cache(IdMatcher(stations).find)

    spellings = dict[int, str]()

    def label(cell: str) -> str:
        return cell if (station := find(cell)) is None else spellings.setdefault(station, cell)

    body = {
        number: row
        for number, row in grid.items()
        if number > header and all(find(_at(row, i)) is not None or _at(row, i).isdecimal() for i in (start, end))
    }
    labels = sorted({label(row[i]) for row in body.values() for i in (start, end)}, key=lambda x: (len(x), x))
    if not labels or len(labels) ** 2 > MAX_CELLS:
        raise unlabelled(source, stations)
    index, found = {each: i for i, each in enumerate(labels)}, {}
    headings = {
        i: _at(grid.get(header, []), i) or f"Column {i + 1}"
        for i in range(min(_MOST_PAIR_COLUMNS, max(map(len, body.values()))))
        if i not in (start, end)
        and (i > start or _at(grid.get(header, []), i))
        and any(cells.number_from_cell(_at(row, i)) is not None for row in body.values())
    }
    for each, column in _value_columns(headings, source, kind, answers).items():
        mark = cells.decimal_mark(source, answers.get("decimal", ""), [_at(row, column) for row in body.values()])
        values = np.full((len(labels), len(labels)), np.inf)
        for number, row in body.items():
            pair, value = (
                (index[label(row[start])], index[label(row[end])]),
                _cell(_at(row, column), mark, source, number),
            )
            if values[pair] not in (np.inf, value):
                raise InputError(
                    f"{source}, row {number}: a second value from {shown(row[start])} to {shown(row[end])}. "
                    "Keep one row for each pair."
                )
            values[pair] = value
        found[each] = FileMatrix(source, labels, labels, values, _unit_in(headings[column], each))
    return found


def _pair_layout(grid: CellGrid, stations: Sequence[Station]) -> tuple[int, int, int] | None:
    """The header's row, or 0, and the columns of origins and destinations: by their headings, else by their ids."""
    width, find = max(map(len, grid.values()), default=0), cache(IdMatcher(stations).find)
    if not 3 <= width <= _MOST_PAIR_COLUMNS:
        return None
    columns = [[_at(row, i) for row in grid.values()] for i in range(width)]
    ids = [[each for each in map(find, column) if each is not None] for column in columns]
    top = list(grid)[:20]
    for number in top:
        words = [_words(cell) if find(cell) is None else set() for cell in grid[number]]
        starts, ends = (
            [i for i, w in enumerate(words) if w & a and not w & b] for a, b in ((_FROM, _TO), (_TO, _FROM))
        )
        if starts and ends and sum(find(cell) is not None for cell in grid[number]) < 2:
            return number, max(starts, key=lambda i: len(ids[i])), max(ends, key=lambda i: len(ids[i]))
    repeating = [i for i in range(width) if len(set(ids[i])) < len(ids[i]) >= len(grid) / 2]
    if len(repeating) < 2 or len(grid) <= width:  # a grid has no more rows than columns, nor a label twice
        return None
    start, end = repeating[:2]
    if len(set(ids[0])) == len(ids[0]) and any(_heads_a_grid(grid[number], find) for number in top[:3]):
        return None
    headers = [
        n for n in top[:5] if all(find(c := _at(grid[n], i)) is None and c and not c.isdecimal() for i in (start, end))
    ]
    return headers[0] if headers else 0, start, end


def _heads_a_grid(row: Sequence[str], find: Callable[[str], int | None]) -> bool:
    return len(row) > 2 and not row[0].isdecimal() and all(find(cell) is not None for cell in row[1:])


def _value_columns(headings: dict[int, str], source: str, kind: str, answers: Choices) -> dict[str, int]:
    if not headings:
        raise InputError(f"{source}: the pairs have no column of numbers. Add their distances or times.")
    named = {
        each: [i for i, name in headings.items() if _words(name) & words or _unit_in(name, each)]
        for each, words in _KIND_WORDS.items()
    }
    found = {each: columns[0] for each, columns in named.items() if len(columns) == 1}
    if len(set(found.values())) < len(found):
        found = {kind: found[kind]}
    if chosen := [i for i, name in headings.items() if name == answers.get(f"{kind}-values")]:
        return {each: i for each, i in found.items() if i != chosen[0]} | {kind: chosen[0]}
    if kind in found or (found and len(headings) == 1):
        return found
    if len(headings) == 1:
        return {kind: next(iter(headings))}
    options = {name: f"{name} holds them" for name in headings.values()}
    raise Unclear(source, Question(f"{kind}-values", f"Which column holds the {kind}s?", options))


def _words(heading: str) -> set[str]:
    """Those of "InputID" are input and id."""
    parted = "".join(
        f" {b}" if a.islower() and b.isupper() else b for a, b in zip(f" {heading}", heading, strict=False)
    )
    return set(cells.folded(parted).split())


def _unit_in(heading: str, kind: str) -> str:
    words = _words(heading)
    return next((unit for unit, names in _UNIT_WORDS[kind].items() if words & set(names.split())), "")


def _from_osrm(document: Any, source: str, stations: Sequence[Station]) -> dict[str, FileMatrix]:
    answer, found = document if isinstance(document, dict) else {}, {}
    if answer.get("code", "Ok") != "Ok":
        raise InputError(
            f"{source}: OSRM refused this request with {shown(answer['code'])}. Ask it for the table again."
        )
    for kind, key, unit in (("distance", "distances", "m"), ("time", "durations", "s")):
        if (table := answer.get(key)) is None:
            continue
        if not (
            isinstance(table, list)
            and table
            and all(isinstance(row, list) and 0 < len(row) == len(table[0]) for row in table)
            and len(table) * len(table[0]) <= MAX_CELLS
            and all(cell is None or is_number(cell, -1, MAX_MAGNITUDE) for row in table for cell in row)
        ):
            raise InputError(
                f'{source}: "{key}" is not rows of numbers of one length. Give the answer as OSRM sent it.'
            )
        values = np.nan_to_num(np.array(table, dtype=float), nan=np.inf).clip(0)
        rows, columns = (
            _waypoint_labels(answer.get(side), count, source, stations)
            for side, count in zip(("sources", "destinations"), values.shape, strict=True)
        )
        found[kind] = FileMatrix(source, rows, columns, values, unit)
    if not found:
        raise InputError(
            f'{source}: this JSON has no "durations" or "distances". Give the answer of OSRM\'s table service, '
            "or a table as CSV or a workbook."
        )
    return found


def _waypoint_labels(points: Any, count: int, source: str, stations: Sequence[Station]) -> list[str]:
    """The id of the station at each point, or an empty one. All are empty where positions are lacking."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    lat, lon = degrees(stations).T
    if points is None or np.isnan(lat).all():
        return [""] * count
    try:
        places = np.array([point["location"] for point in points], dtype=float).reshape(count, 2)
    except (LookupError, TypeError, ValueError, OverflowError):
        places = np.array([np.nan])
    if not (np.abs(places) <= 180).all() or count * len(stations) > MAX_CELLS:
        raise InputError(f"{source}: its points do not match its table. Give the answer as OSRM sent it.")
    reach = MAX_SNAP_METRES / 1000
    km = np.fmin(great_circle_km(places[:, 1:], places[:, :1], lat, lon), reach)
    km += 1e-3 * np.array([station.capacity == 0 for station in stations])  # a depot yields to a station at its spot
    labels = [""] * count
    for point, station in zip(*linear_sum_assignment(km), strict=True):
        labels[point] = stations[station].id if km[point, station] < reach else ""
    if sum(map(bool, labels)) < min(2, count):
        raise InputError(
            f"{source}: its points lie more than {MAX_SNAP_METRES} m from the stations. "
            "Ask OSRM for these stations, each with its longitude first."
        )
    return labels


def _at(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _cell(cell: str, mark: str, source: str, row: int) -> float:
    value = cells.number_from_cell(cell, mark)
    if value is None and (cells.is_blank(cell) or cell.lower() in ("inf", "∞", "x")):
        return np.inf
    if value is None or not 0 <= value <= MAX_MAGNITUDE:
        raise InputError(
            f"{source}, row {row}: {shown(str(cell))} is no distance or time. "
            "Use a number from 0, or leave the cell empty for no direct way."
        )
    return value
