"""The drivable streets around the stations, and their packed form."""

import base64
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from relocation_core.model.limits import MAX_ROAD_POINTS, MB
from relocation_core.model.travel import Floats, Ints, great_circle_km
from relocation_core.roads import cache
from relocation_core.roads.notes import RoadNotes

MICRO = 1_000_000  # points are whole millionths of a degree, about 10 cm
MAX_EMBEDDED_BYTES = 3 * MB  # larger networks stay in the cache and do not travel with the scenario
MAX_NETWORK_KM = 200_000

# The columns of `StreetNetwork.ways`.
SIZE, SPEED, ONE_WAY, CAN_STOP, RANK = range(5)


@dataclass(frozen=True, eq=False)
class StreetNetwork:
    """`points` holds (lat, lon) of all ways, one way after the other. Ways join where they share a point.

    A row of `ways` has the way's number of points, its speed in km/h, whether it is one-way (in the order of its
    points), whether a station can lie on it, and its rank: 0 for motorways, higher for smaller roads.
    """

    points: NDArray[np.int32]
    ways: NDArray[np.int32]

    @cached_property
    def way_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self.ways)), self.ways[:, SIZE])

    @cached_property
    def steps_km(self) -> Floats:
        """The distance from each point to the next of its way; 0 at a way's end."""
        lat, lon = self.points.T / MICRO
        steps = great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:]) * (np.diff(self.way_of_point) == 0)
        return np.append(steps, 0)

    def pack(self) -> bytes:
        """Differences between points, their bytes regrouped by significance, compress to about 4 bytes a point."""
        steps = np.diff(self.points, axis=0, prepend=0)
        numbers = np.concatenate([[len(self.ways)], self.ways.T.ravel(), steps.T.ravel()]).astype("<i4")
        unsigned = ((numbers << 1) ^ (numbers >> 31)).astype("<i4")
        return zlib.compress(unsigned.view(np.uint8).reshape(-1, 4).T.tobytes())


def streets_from_bytes(packed: bytes) -> StreetNetwork | None:
    """None if `packed` is damaged or past the limits."""
    try:
        raw = zlib.decompressobj().decompress(packed, 18 * MAX_ROAD_POINTS)
        unsigned = np.frombuffer(raw, np.uint8).reshape(4, -1).T.copy().view("<u4").ravel()
        numbers = (unsigned >> 1).astype(np.int32) ^ -(unsigned & 1).astype(np.int32)
        end = 1 + 5 * int(numbers[0])
        ways, steps = numbers[1:end].reshape(5, -1).T, numbers[end:].reshape(2, -1).T
    except (zlib.error, ValueError, IndexError):
        return None
    network = StreetNetwork(np.cumsum(steps, axis=0, dtype=np.int32), ways)
    sound = (
        0 < len(steps) == ways[:, SIZE].sum() <= MAX_ROAD_POINTS
        and ways[:, SIZE].min() >= 2
        and ways[:, SPEED].min() >= 1
        and (np.abs(network.points / MICRO) <= (90, 180)).all()
        and network.steps_km.sum() <= MAX_NETWORK_KM
    )
    return network if sound else None


def embedded_text(network: StreetNetwork) -> str:
    """The copy of the streets that a scenario carries; empty if they are too many."""
    packed = network.pack()
    return base64.b64encode(packed).decode() if len(packed) <= MAX_EMBEDDED_BYTES else ""


def network_from_notes(notes: RoadNotes) -> StreetNetwork | None:
    """The streets of a scenario, from its own copy or else the cache."""
    try:
        return _load(notes.streets, notes.network) if notes.source == "osm" else None
    except LookupError:
        return None


@lru_cache(maxsize=4)
def _load(streets: str, key: str) -> StreetNetwork:
    """Raises LookupError for no streets, so that a miss is not remembered."""
    try:
        packed = base64.b64decode(streets) if streets else cache.recall(key)
    except ValueError:
        packed = None
    if not packed or (network := streets_from_bytes(packed)) is None:
        raise LookupError(key)
    return network
