"""The three forms of travel. Each gives the length and the driving time of a direct move, without stop time."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.limits import MAX_EDGES, MAX_MAGNITUDE
from relocation_core.model.station import Station
from relocation_core.model.values import is_number, is_text, shown

EARTH_RADIUS_KM = 6371.0088
_BLOCK_CELLS = 100_000

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def blocks(size: int) -> Iterator[slice]:
    """The rows of a square matrix, a few at a time. Work on them stays in the cache and needs no second matrix."""
    step = max(1, _BLOCK_CELLS // max(size, 1))
    return (slice(first, min(first + step, size)) for first in range(0, size, step))


def great_circle_km(lat1: Any, lon1: Any, lat2: Any, lon2: Any) -> Floats:
    """Distance between points given in degrees. The arguments broadcast."""
    return _km_between(_in_space(lat1, lon1), _in_space(lat2, lon2))


def _in_space(lat: Any, lon: Any) -> Sequence[Floats]:
    """Points on a sphere of diameter 1. With them, a pair costs no sine or cosine."""
    lat, lon = np.radians(lat), np.radians(lon)
    return np.cos(lat) * np.cos(lon) / 2, np.cos(lat) * np.sin(lon) / 2, np.sin(lat) / 2


def _km_between(one: Sequence[Floats], other: Sequence[Floats]) -> Floats:
    chord = np.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2 + (one[2] - other[2]) ** 2)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord, 1))


@dataclass(frozen=True)
class StraightLine:
    """Great-circle distance times a detour factor, in km, at one speed. Times are in minutes.

    `traffic` only remembers the traffic factor that `speed_kmh` already includes.
    """

    speed_kmh: float = 25
    detour_factor: float = 1.3
    traffic: float = 1

    @property
    def unit(self) -> str:
        return "km"

    @property
    def digest(self) -> str:
        return repr((float(self.speed_kmh), float(self.detour_factor)))

    def legs(self, stations: Sequence[Station], origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        """Lengths and driving times between station indices, which broadcast."""
        lat, lon = np.array([(s.lat, s.lon) for s in stations], dtype=float).T
        lengths = great_circle_km(lat[origins], lon[origins], lat[destinations], lon[destinations]) * self.detour_factor
        return lengths, lengths / self.speed_kmh * 60

    def matrices(self, stations: Sequence[Station]) -> tuple[Floats, Floats]:
        """`legs` between all stations."""
        points = _in_space(*np.array([(s.lat, s.lon) for s in stations], dtype=float).T)
        lengths, times = (np.empty((len(stations), len(stations))) for _ in range(2))
        for rows in blocks(len(stations)):
            lengths[rows] = _km_between([axis[rows, None] for axis in points], points) * self.detour_factor
            times[rows] = lengths[rows] / self.speed_kmh * 60
        return lengths, times

    def problems(self, stations: Sequence[Station]) -> Iterator[str]:
        if not is_number(self.speed_kmh, 0.1, 1000):
            yield f"Travel: speed_kmh is {shown(self.speed_kmh)}. Use a number from 0.1 to 1,000."
        if not is_number(self.detour_factor, 0.1, 100):
            yield f"Travel: detour_factor is {shown(self.detour_factor)}. Use a number from 0.1 to 100, such as 1.3."
        for row, station in enumerate(stations, 1):
            if station.lat is None and station.lon is None:
                yield (
                    f"Row {row} ({shown(station.label)}): no latitude and longitude, which straight-line travel "
                    "needs. Add them, or load a table of your own distances."
                )


@dataclass(frozen=True)
class Edges:
    """Two-way links `(id, id, length)`. A move follows the shortest path, and takes as long as it is long."""

    edges: tuple[tuple[str, str, float], ...]

    @property
    def unit(self) -> str:
        return ""

    @property
    def digest(self) -> str:
        return repr([(a, b, float(length)) for a, b, length in self.edges])

    def links(self, stations: Sequence[Station]) -> tuple[Ints, Ints, Floats]:
        """Origins, destinations and lengths of the links, both ways, the shortest of any twins."""
        index = {station.id: i for i, station in enumerate(stations)}
        shortest: dict[tuple[int, int], float] = {}
        for a, b, length in self.edges:
            for pair in ((index[a], index[b]), (index[b], index[a])) if a != b else ():
                shortest[pair] = min(length, shortest.get(pair, length))
        ends = np.array(list(shortest), dtype=np.int64).reshape(-1, 2)
        return ends[:, 0], ends[:, 1], np.array(list(shortest.values()), dtype=float)

    def legs(self, stations: Sequence[Station], origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        sources, rows = np.unique(origins, return_inverse=True)
        lengths = self._shortest(stations, sources)[rows.reshape(origins.shape), destinations]
        return lengths, lengths

    def matrices(self, stations: Sequence[Station]) -> tuple[Floats, Floats]:
        lengths = self._shortest(stations, np.arange(len(stations)))
        return lengths, lengths

    def _shortest(self, stations: Sequence[Station], sources: Ints) -> Floats:
        from scipy.sparse import csgraph, csr_array  # slow to import, and only this form needs it

        tails, heads, weights = self.links(stations)
        graph = csr_array((weights, (tails, heads)), shape=(len(stations), len(stations)))
        return np.asarray(csgraph.dijkstra(graph, indices=sources))

    def problems(self, stations: Sequence[Station]) -> Iterator[str]:
        if len(self.edges) > MAX_EDGES:
            yield f"Travel: {len(self.edges):,} edges are more than the limit of {MAX_EDGES:,}. Give fewer."
            return
        ids = {station.id for station in stations if isinstance(station.id, str)}
        for number, edge in enumerate(self.edges, 1):
            if not isinstance(edge, tuple) or len(edge) != 3:
                yield f"Edge {number} is {shown(edge)}. Write it as [id, id, length]."
                continue
            for end in edge[:2]:
                if not isinstance(end, str) or end not in ids:
                    yield f"Edge {number}: {shown(end)} is not a station id. Correct it, or add that station."
            if not is_number(edge[2]):
                yield f"Edge {number}: the length is {shown(edge[2])}. Use a number from 0 to {MAX_MAGNITUDE:,.0f}."


@dataclass(frozen=True, eq=False)
class Matrices:
    """Row = from, column = to, in station order. Infinity, NaN or None means no direct way.

    Without `durations` a move takes as long as it is long. `unit` names the unit of `distances`, if known.
    `roads` is what the road builder wants kept with the scenario, as JSON data; it never changes a length or a time.
    """

    distances: Floats
    durations: Floats | None = None
    unit: str = ""
    roads: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key in ("distances", "durations"):
            if (cells := getattr(self, key)) is not None:
                matrix = np.array(cells, dtype=float, order="C")
                matrix[np.isnan(matrix)] = np.inf
                if matrix.ndim == 2:
                    np.fill_diagonal(matrix, 0)
                matrix.flags.writeable = False
                object.__setattr__(self, key, matrix)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrices) and (
            (self.digest, self.unit, self.roads) == (other.digest, other.unit, other.roads)
        )

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(np.ascontiguousarray(self.distances).data)
        if self.durations is not None:
            digest.update(np.ascontiguousarray(self.durations).data)
        return digest.hexdigest()

    def legs(self, stations: Sequence[Station], origins: Ints, destinations: Ints) -> tuple[Floats, Floats]:
        return self._cells((origins, destinations))

    def matrices(self, stations: Sequence[Station]) -> tuple[Floats, Floats]:
        return self._cells(...)

    def _cells(self, index: Any) -> tuple[Floats, Floats]:
        lengths = self.distances[index]
        times = lengths if self.durations is None else self.durations[index]
        if not (closed := np.isinf(lengths) != np.isinf(times)).any():
            return lengths, times
        return np.where(closed, np.inf, lengths), np.where(closed, np.inf, times)

    def problems(self, stations: Sequence[Station]) -> Iterator[str]:
        count = len(stations)
        if not is_text(self.unit):
            yield f'Travel: unit is {shown(self.unit)}. Use text, such as "km".'
        for key, matrix in (("distances", self.distances), ("durations", self.durations)):
            if matrix is None:
                continue
            if matrix.shape != (count, count):
                size = " × ".join(map(str, matrix.shape))
                yield f"Travel: {key} has {size} cells for {count} stations. Give one row and one column per station."
                continue
            for i, j in np.argwhere((matrix < 0) | ((matrix > MAX_MAGNITUDE) & (matrix < np.inf)))[:10]:
                yield (
                    f"Travel: {key} row {i + 1}, column {j + 1} is {matrix[i, j]:g}. "
                    f"Use a number from 0 to {MAX_MAGNITUDE:,.0f}, or null for no direct way."
                )


Travel = StraightLine | Edges | Matrices
