"""The planner's own distance and time matrices, labelled by station id."""

from collections.abc import Sequence

import numpy as np

from relocation_core.importing.reading import cells
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.sources import Upload, read_grid
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_MAGNITUDE, MAX_STATIONS, MAX_TEXT
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Matrices, StraightLine
from relocation_core.model.values import is_number, shown
from relocation_core.roads.building import matrices_with_estimates
from relocation_core.roads.estimates import degrees
from relocation_core.roads.notes import RoadNotes

KM_PER_UNIT = {"km": 1, "m": 0.001, "miles": 1.609344}
MINUTES_PER_UNIT = {"min": 1, "s": 1 / 60, "h": 60}


def travel_from_matrices(
    stations: Sequence[Station],
    distances: Upload | None,
    durations: Upload | None,
    *,
    distance_unit: str = "km",
    time_unit: str = "min",
    speed_kmh: float = StraightLine.speed_kmh,
    decimal: str = "",
) -> Matrices:
    """Row = from, column = to, in any order. An empty cell means no direct way.

    If one matrix is missing it follows from the other at `speed_kmh`. Stations left out get marked estimates.
    """
    if not 0 < len(stations) <= MAX_STATIONS or not is_number(speed_kmh, 0.1, 1000):
        raise InputError(f"Matrices need from 1 to {MAX_STATIONS:,} stations and a speed from 0.1 to 1,000 km/h.")
    km = _matrix(distances, stations, decimal) * KM_PER_UNIT[distance_unit] if distances else None
    minutes = _matrix(durations, stations, decimal) * MINUTES_PER_UNIT[time_unit] if durations else None
    if km is None and minutes is not None:
        km = minutes / 60 * speed_kmh
    if km is None:
        raise InputError("There is no matrix. Give one of distances, of times, or both.")
    if minutes is None:
        minutes = km / speed_kmh * 60
    label = ", ".join(upload.name for upload in (distances, durations) if upload)[:MAX_TEXT]
    unknown = np.flatnonzero(np.isnan(np.diag(km + minutes)))
    unplaced = [
        stations[i].id for i in unknown.tolist() if np.isnan(degrees([stations[i]])).any() and stations[i].x is None
    ]
    if unplaced:
        raise InputError(
            f"{label}: no row and column for {', '.join(map(shown, unplaced[:5]))}, and no position to estimate from. "
            "Add them to the matrix, or remove those stations."
        )
    return matrices_with_estimates(stations, km.round(6), minutes.round(6), unknown, RoadNotes(label=label))


def _matrix(upload: Upload, stations: Sequence[Station], decimal: str) -> Floats:
    """In station order; infinite where there is no way, NaN for stations that are left out."""
    grid, find = read_grid(upload), IdMatcher(stations).find
    top = list(grid)[:20]
    header = max(top, key=lambda number: len({find(cell) for cell in grid[number]} - {None}), default=0)
    body = {number: row for number, row in grid.items() if number > header}
    margin = min((next(i for i, cell in enumerate(row) if cell) for row in body.values()), default=0)
    names = grid.get(header, [])
    if len(names) == max(map(len, body.values()), default=0) - 1 and find(names[0]) is not None:
        names = ["", *names]  # some programs leave the corner cell out
    columns = _labelled({i: name for i, name in enumerate(names) if i > margin}, stations, upload.name)
    rows = _labelled({number: row[margin] for number, row in body.items()}, stations, upload.name)
    listed = sorted(set(columns.values()) & set(rows.values()))
    if len(listed) < min(2, len(stations)):
        raise InputError(
            f"{upload.name}: its first row and first column do not hold station ids such as {shown(stations[-1].id)}. "
            "Label the rows (from) and the columns (to) with them."
        )
    used = {number: [(body[number][i : i + 1] or [""])[0] for i in columns] for number in rows}
    mark = cells.decimal_mark(upload.name, decimal, [cell for row in used.values() for cell in row])
    matrix = np.full((len(stations), len(stations)), np.nan)
    for number, row in used.items():
        matrix[rows[number], list(columns.values())] = [_cell(cell, mark, upload.name, number) for cell in row]
    matrix[listed, listed] = 0
    return matrix


def _labelled(labels: dict[int, str], stations: Sequence[Station], source: str) -> dict[int, int]:
    """Row or column → station, for the labels that name one."""
    find, found = IdMatcher(stations).find, dict[int, int]()
    for key, label in labels.items():
        if (station := find(label)) is not None and found.setdefault(station, key) != key:
            raise InputError(f"{source}: the id {shown(label)} labels two rows or two columns. Remove one of them.")
    return {key: station for station, key in found.items()}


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
