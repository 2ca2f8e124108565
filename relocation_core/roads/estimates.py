"""Straight-line estimates for the stations that a matrix does not cover."""

from collections.abc import Sequence

import numpy as np

from relocation_core.model.limits import MAX_MAGNITUDE
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Ints, StraightLine, great_circle_km
from relocation_core.model.values import is_number


def degrees(stations: Sequence[Station]) -> Floats:
    """A row (lat, lon) for each station; NaN where it has no usable position."""
    rows = [
        (s.lat, s.lon) if is_number(s.lat, -90, 90) and is_number(s.lon, -180, 180) else (None, None) for s in stations
    ]
    return np.array(rows, dtype=float).reshape(-1, 2)


def crow_flies(stations: Sequence[Station], origins: Ints) -> Floats:
    """From each origin to all stations: km on the globe, else plane units. NaN where a position is missing."""
    lat, lon = degrees(stations).T
    if np.isfinite(lat).any():
        return great_circle_km(lat[origins, None], lon[origins, None], lat, lon)
    rows = [
        (s.x, s.y) if is_number(s.x, -MAX_MAGNITUDE) and is_number(s.y, -MAX_MAGNITUDE) else (None, None)
        for s in stations
    ]
    x, y = np.array(rows, dtype=float).reshape(-1, 2).T
    return np.hypot(x[origins, None] - x, y[origins, None] - y)


def typical_ratio(values: Floats, straight: Floats, default: float) -> float:
    """The median of value ÷ straight line, over the cells where both are known."""
    known = np.isfinite(values) & (straight > 0)
    return float(np.median(values[known] / straight[known])) if known.any() else default


def fill_estimates(stations: Sequence[Station], distances: Floats, durations: Floats | None, unknown: Ints) -> None:
    """Overwrite the rows and columns of the `unknown` stations, with the detour and speed typical of the others."""
    if not len(unknown):
        return
    known = np.setdiff1d(np.arange(len(stations)), unknown)
    sample = known[:: len(known) // 100 + 1]
    among_known, straight = crow_flies(stations, sample)[:, known], crow_flies(stations, unknown)
    usual = StraightLine() if np.isfinite(degrees(stations)).any() else StraightLine(60, 1)
    for matrix, default in ((distances, usual.detour_factor), (durations, usual.detour_factor * 60 / usual.speed_kmh)):
        if matrix is not None:
            estimates = np.round(straight * typical_ratio(matrix[np.ix_(sample, known)], among_known, default), 3)
            matrix[unknown], matrix[:, unknown] = estimates, estimates.T
