"""Reading the streets from an OpenStreetMap extract."""

import io
from collections.abc import Callable, Iterator

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_ROAD_FILE_BYTES, MAX_ROAD_POINTS, MAX_ROAD_UNPACKED_BYTES, MB
from relocation_core.model.travel import Floats
from relocation_core.roads import cache, street_rules
from relocation_core.roads.osm_ways import OsmWays
from relocation_core.roads.streets import MAX_NETWORK_KM, MICRO, StreetNetwork, streets_from_bytes

Report = Callable[[float, str], None]  # called with the share of the work that is done, and what is being done

_MARGIN_DEGREES = 0.05  # of latitude: about 5 km around the stations, for detours and stations added later
_SMALLER = "Cut the extract down to the city, for instance with `osmium extract`."


def network_from_extract(data: bytes, name: str, points: Floats, report: Report) -> tuple[StreetNetwork, str]:
    """The drivable streets around `points` (lat, lon) in a .osm.pbf or .osm file, and their cache key."""
    form = _checked_form(data, name)
    box = _box_around(points)
    key = cache.key_from(street_rules.VERSION, data, box.tobytes())
    if (packed := cache.recall(key)) and (network := streets_from_bytes(packed)):
        return network, key
    from osmium import InvalidLocationError  # slow to import

    try:
        network = _read(data, form, name, box, report)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, InvalidLocationError) as error:
        raise InputError(f"{name}: this OpenStreetMap file is damaged or cut short. Download it again.") from error
    cache.remember(key, network.pack())
    return network, key


def extract_form(data: bytes) -> str:
    """Either "pbf" or "osm"; empty if this is no OpenStreetMap file."""
    return "pbf" if b"OSMHeader" in data[:32] else "osm" if b"<osm" in data[:500] else ""


def _checked_form(data: bytes, name: str) -> str:
    if len(data) > MAX_ROAD_FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_ROAD_FILE_BYTES // MB} MB. {_SMALLER}")
    if not (form := extract_form(data)):
        raise InputError(f"{name}: not an OpenStreetMap extract. Give a .osm.pbf file of the city.")
    if form == "pbf" and sum(_unpacked_sizes(data)) > MAX_ROAD_UNPACKED_BYTES:
        raise InputError(f"{name}: unpacks to more than {MAX_ROAD_UNPACKED_BYTES // MB:,} MB. {_SMALLER}")
    return form


def _unpacked_sizes(data: bytes) -> Iterator[int]:
    """The size that each block of a PBF file declares. The parser holds the block to it."""
    stream = io.BytesIO(data)
    for _ in range(100_000):  # far more blocks than a real file of the largest size has
        if not (header_size := int.from_bytes(stream.read(4))):
            return
        block_size = min(len(data), _protobuf_numbers(stream.read(header_size)).get(3, 0))
        yield _protobuf_numbers(stream.read(block_size)).get(2, block_size)
    yield MAX_ROAD_UNPACKED_BYTES


def _protobuf_numbers(message: bytes) -> dict[int, int]:
    """The number fields among the first few of a message."""
    stream, numbers = io.BytesIO(message), {}

    def varint() -> int:
        value = 0
        for shift in range(0, 56, 7):
            byte = int.from_bytes(stream.read(1))
            value |= (byte & 127) << shift
            if byte < 128:
                break
        return value

    for _ in range(4):
        key, value = varint(), varint()
        if key & 7 == 0:
            numbers[key >> 3] = value
        else:
            stream.seek(value, io.SEEK_CUR)
    return numbers


def _box_around(points: Floats) -> Floats:
    """[[south, west], [north, east]], rounded outwards so that small edits find the same cache entry."""
    low, high = points.min(axis=0), points.max(axis=0)
    margin = _MARGIN_DEGREES / np.array([1, max(0.1, np.cos(np.radians(low[0])))]) + 0.1 * (high - low)
    return np.array([np.floor((low - margin) * 50), np.ceil((high + margin) * 50)]) / 50


def _read(data: bytes, form: str, name: str, box: Floats, report: Report) -> StreetNetwork:
    (south, west), (north, east) = box.tolist()
    lines: list[Floats] = []
    ways: list[tuple[int, ...]] = []
    size = 0
    source = OsmWays(data, form)
    for number, way in enumerate(source):
        if number % 5000 == 0:
            report(0.4 * number / (number + len(data) / 1000), f"Reading streets: {len(ways):,} so far")
        for whole in source.lines(way):
            if not any(west <= lon <= east and south <= lat <= north for lon, lat in (whole[0], whole[-1])):
                continue
            tag = dict(way.tags).get
            forward, backward = street_rules.directions(tag)
            rank = street_rules.HIGHWAYS[tag("highway", "")][1]
            for line in source.between_barriers(whole) if forward or backward else ():
                lines.append(line if forward else line[::-1])
                ways.append(
                    (len(line), street_rules.speed_kmh(tag), forward != backward, street_rules.can_stop(tag), rank)
                )
                size += len(line)
        if size > MAX_ROAD_POINTS:
            raise InputError(f"{name}: its streets have more than the limit of {MAX_ROAD_POINTS:,} points. {_SMALLER}")
    if not ways:
        raise InputError(f"{name}: no drivable street near the stations. Give an extract of the stations' own city.")
    network = StreetNetwork(
        np.rint(np.concatenate(lines)[:, ::-1] * MICRO).astype(np.int32), np.array(ways, dtype=np.int32)
    )
    if network.steps_km.sum() > MAX_NETWORK_KM:
        raise InputError(f"{name}: more than the limit of {MAX_NETWORK_KM:,} km of streets. {_SMALLER}")
    return network
