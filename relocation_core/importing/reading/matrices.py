"""A scenario's travel from the planner's own distance and time matrices."""

from collections.abc import Sequence

import numpy as np

from relocation_core.importing.findings import Choices
from relocation_core.importing.reading.matrix_checks import MatrixCheck
from relocation_core.importing.reading.matrix_files import FileMatrix, read_matrices
from relocation_core.importing.reading.sources import Upload
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_STATIONS, MAX_TEXT
from relocation_core.model.station import Station
from relocation_core.model.travel import Matrices, StraightLine
from relocation_core.model.values import is_number, shown
from relocation_core.roads.building import matrices_with_estimates
from relocation_core.roads.estimates import degrees
from relocation_core.roads.notes import RoadNotes


def travel_from_matrices(
    stations: Sequence[Station],
    distances: Upload | None,
    durations: Upload | None,
    answers: Choices | None = None,
    *,
    speed_kmh: float = StraightLine.speed_kmh,
) -> Matrices:
    """Raises Unclear where a matrix does not fit the positions, until `answers` settle it. Units are answers too.

    If one matrix is missing it follows from the other at `speed_kmh`. Stations left out get marked estimates.
    """
    if not 0 < len(stations) <= MAX_STATIONS or not is_number(speed_kmh, 0.1, 1000):
        raise InputError(f"Matrices need from 1 to {MAX_STATIONS:,} stations and a speed from 0.1 to 1,000 km/h.")
    answers, files = answers or {}, dict[str, FileMatrix]()
    for kind, upload in (("distance", distances), ("time", durations)):
        for held, file in read_matrices(upload, kind, stations, answers).items() if upload else ():
            if held == kind or held not in files:  # a file may hold both kinds
                files[held] = file
    km, minutes = (
        MatrixCheck(files[kind], kind, stations, answers).matrix() if kind in files else None
        for kind in ("distance", "time")
    )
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
