"""The station at each end of a trip, by its id, its name or its position."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy.spatial import KDTree

from relocation_core.importing.reading.cells import cell_from_value, folded, is_blank
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.trips.blocks import Cells, by_value, numbers
from relocation_core.importing.trips.columns import End
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import Floats

NEAR_METRES = 75
_FAR_METRES = 500  # a station that was moved keeps its id
_EARTH_METRES = 6_371_000
_NONE, _BLANK = -1, -2
_MOST_UNKNOWN = 10_000  # names that are counted


class StationFinder:
    """Keeps count of the trip ends that are at no station of the draft, and of how the others were found."""

    def __init__(self, draft: Draft) -> None:
        stations = draft.stations
        self._ids = IdMatcher(stations)
        uses = Counter(folded(s.label) for s in stations)
        self._names = {name: i for i, s in enumerate(stations) if uses[name := folded(s.label)] == 1}
        lat, lon = np.array([(s.lat, s.lon) for s in stations], dtype=float).T
        self._points = _on_earth(lat, lon)
        self._docks = np.flatnonzero(np.isfinite(lat + lon) & np.array([s.capacity != 0 for s in stations]))
        self._tree = KDTree(self._points[self._docks])
        self._id_votes = 0
        self.found_by: Counter[str] = Counter()
        self.unknown: Counter[str] = Counter()
        self.nowhere = 0
        self.has_foreign_ids = False

    def next_file(self) -> None:
        self._id_votes = 0

    def find(self, columns: Mapping[int, Cells], end: End) -> NDArray[np.int32]:
        """Each row's station, or -1. An end with an empty id and name was at no station, wherever it lies."""
        size = len(next(iter(columns.values())))
        by_id, by_name = (
            np.full(size, _BLANK) if column is None else by_value(columns[column], self._station)
            for column in (end.id, end.name)
        )
        points = _on_earth(*(numbers(columns[column]) for column in end.position)) if end.position else None
        is_given = (by_id != _BLANK) | (by_name != _BLANK)
        if points is not None and not end.labels:
            is_given = np.isfinite(points).all(axis=1)
        if not self._trusts_ids(by_id, by_name, points):
            by_id[:], self.has_foreign_ids = _NONE, True
        found = np.where(by_id >= 0, by_id, np.maximum(by_name, _NONE)).astype(np.int32)
        self.found_by.update(id=int((by_id >= 0).sum()), name=int(((by_id < 0) & (by_name >= 0)).sum()))
        if points is not None:
            rows = np.flatnonzero((found < 0) & is_given & np.isfinite(points).all(axis=1))
            metres, nearest = self._tree.query(points[rows], distance_upper_bound=NEAR_METRES)
            is_near = np.isfinite(metres)
            found[rows[is_near]] = self._docks[nearest[is_near]]
            self.found_by.update(position=int(is_near.sum()))
        is_unknown = (found < 0) & is_given & bool(end.labels)
        self.nowhere += int(((found < 0) & ~is_unknown).sum())
        self._count_unknown([columns[column].filter(pa.array(is_unknown)) for column in end.labels])
        return found

    def _station(self, cell: str) -> int:
        label = cell_from_value(cell)
        if (station := self._ids.find(label)) is not None:
            return station
        return _BLANK if is_blank(label) or label == "\\N" else self._names.get(folded(label), _NONE)

    def _trusts_ids(self, by_id: NDArray[np.int64], by_name: NDArray[np.int64], points: Floats | None) -> bool:
        """Trips may number the stations otherwise than the list does, and then an id fits the wrong station."""
        has_id = by_id >= 0
        is_named = has_id & (by_name >= 0)
        self._id_votes += int(np.where(by_id == by_name, 1, -1)[is_named].sum())
        if points is not None:
            rows = has_id & ~is_named
            metres = np.linalg.norm(points[rows] - self._points[by_id[rows]], axis=1)
            self._id_votes += int((metres <= _FAR_METRES).sum() - (metres > _FAR_METRES).sum())
        return self._id_votes >= 0

    def _count_unknown(self, labels: Sequence[Cells]) -> None:
        for each in pc.binary_join_element_wise(*labels, " ").value_counts().to_pylist() if labels else ():
            label = cell_from_value(each["values"])[:80]
            is_counted = label in self.unknown or len(self.unknown) < _MOST_UNKNOWN
            self.unknown[label if is_counted else "Others"] += each["counts"]


def _on_earth(lat: Floats, lon: Floats) -> Floats:
    """Points in space, in metres."""
    north, east = np.radians(lat), np.radians(lon)
    return _EARTH_METRES * np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))
