"""Positions that are probably wrong: far outliers, and latitude and longitude swapped."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from relocation_core.importing.findings import Question, Unclear
from relocation_core.model.travel import Floats, great_circle_km

_FAR_KM = 50
_GAP = 4  # an outlier is this many times farther out than the last ordinary station

# (south, north, west, east) of where shared fleets are usual. A hint to ask the planner, never a reason to refuse.
_USUAL = (
    (35, 71, -25, 45),  # Europe
    (27, 35, -19, 60),  # the Canaries to Iran
    (22, 27, 45, 57),  # the Gulf
    (14, 62, -160, -52),  # North America
    (-56, 14, -92, -34),  # Central and South America
    (5, 60, 66, 146),  # Asia
    (-47, 5, 95, 179),  # South-East Asia and Oceania
    (-35, -22, 16, 33),  # Southern Africa
)


def axes(points: Sequence[tuple[float, float]], source: str, *, is_settled: bool = False) -> str:
    """Whether a whole file is "as-given" or "swapped".

    Raises Unclear if only the other way round is a usual place, unless the format has settled which is which.
    """
    lat, lon = np.median(points or [(0, 0)], axis=0)
    if 90 < abs(lat) <= 180 and abs(lon) <= 90:
        return "swapped"
    if is_settled or _is_usual(lat, lon) or not _is_usual(lon, lat):
        return "as-given"
    options = {
        "swapped": f"Swap them: latitude {lon:.2f}, longitude {lat:.2f}",
        "as-given": f"Keep them: latitude {lat:.2f}, longitude {lon:.2f}",
    }
    text = "Latitude and longitude are likely swapped: few fleets are where they point. Which is right?"
    raise Unclear(source, Question("axes", text, options))


def strays(points: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Floats]:
    """Which points lie far from the rest, which of those would not if swapped, and each one's km from the centre."""
    middle = np.median(points, axis=0)  # which stray rows do not move
    km = great_circle_km(*points.T, *middle)
    ordered = np.sort(km)
    is_gap = (ordered[1:] > _FAR_KM) & (ordered[1:] > _GAP * ordered[:-1])
    is_gap[: len(points) // 2] = False  # outliers are a minority
    reach = max(_FAR_KM, ordered[is_gap.argmax()]) if is_gap.any() else np.inf
    far = km > reach
    return far, far & (great_circle_km(*points.T[::-1], *middle) <= reach), km


def _is_usual(lat: float, lon: float) -> bool:
    return any(south <= lat <= north and west <= lon <= east for south, north, west, east in _USUAL)
