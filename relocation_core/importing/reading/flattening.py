"""One nested object as one row, so that any of its fields can be chosen as a column."""

from collections.abc import Iterator
from typing import Any

from relocation_core.importing.reading.cells import angle_from_cell, cell_from_value
from relocation_core.importing.reading.vocabulary import concepts

GEOMETRY = ("geometry x", "geometry y")
TEXT = "#text"  # of an XML element that has attributes too
_WRAPPERS = {"properties", "attributes", "fields", "record", "tags", "data"}  # their names say nothing
_KEYS = ("key", "k", "name", "label", "attribute", "field", "type", "id")
_VALUES = ("value", "v", "val", "count", TEXT)


def flat(record: dict[str, Any]) -> dict[str, Any]:
    """{"position": {"lat": 1}} gives "position lat", and [{"key": "bikes", "value": 3}] gives "bikes"."""
    if isinstance(record.get("properties"), dict) and "geometry" in record:
        serial = {} if record.get("id") is None else {"fid": record["id"]}  # used only if no property is an id
        record = {"properties": record["properties"], **serial, "geometry": record["geometry"]}
    if isinstance(inner := record.get("record"), dict) and isinstance(inner.get("fields"), dict):
        record = inner["fields"]  # the id and size around them are those of the portal's record
    row: dict[str, Any] = {}
    for name, value in _fields("", record):
        row[f"inner {name}" if row.get(name) is not None else name] = value
    return row


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list):
        yield from _list_fields(name, value)
    elif not isinstance(value, dict):
        yield name, value
    elif points := _geometry(name, value):
        centre = [(min(axis) + max(axis)) / 2 for axis in zip(*points, strict=True)]
        yield from zip(GEOMETRY, centre, strict=True)
    else:
        for key in sorted(value, key=lambda key: (key != "geometry", isinstance(value[key], dict | list))):
            is_silent = key == TEXT or (key.lower() in _WRAPPERS and isinstance(value[key], dict))
            if key != "geometry" or _geometry(key, value[key]) or isinstance(value[key], str | list):
                yield from _fields(name if is_silent else f"{name[-80:]} {key[:80]}".strip(), value[key])


def _list_fields(name: str, items: list[Any]) -> Iterator[tuple[str, Any]]:
    pairs = [pair for item in items if (pair := _pair(item))]
    if concepts(name) == ("vehicle",) and not pairs:
        yield f"{name} count", len(items)
    elif pairs:
        for key, value in pairs:
            yield from _fields(f"{name} {key}" if "vehicle" in concepts(name) else key, value)
    elif len(items) == 1:
        yield from _fields(name, items[0])
    elif len(items) in (2, 3) and len(_points(items)) == 1:
        yield name, "{:.7f}, {:.7f}".format(*_points(items)[0])
        yield from ((f"{name} [{number}]", item) for number, item in enumerate(items, 1) if isinstance(item, float))


def _pair(item: Any) -> tuple[str, Any] | None:
    if not isinstance(item, dict):
        return None
    key = next((item[each] for each in _KEYS if isinstance(item.get(each), str)), None)
    value = next((each for each in _VALUES if each in item), None)
    if key and value:
        return key[:80], item[value]
    return next(iter(item.items())) if len(item) == 1 and not item.keys() & {*_KEYS, "number"} else None


def _geometry(name: str, value: Any) -> list[tuple[float, float]]:
    """The points of a geometry of GeoJSON or ArcGIS. A station drawn as an area stands at its centre."""
    if not isinstance(value, dict):
        return []
    if name != "geometry":
        return _points(value.get("coordinates")) if "type" in value else []
    shape = next((value[key] for key in ("coordinates", "rings", "points", "paths") if key in value), None)
    return _points(shape or [value.get("x", value.get("lon", value.get("lng"))), value.get("y", value.get("lat"))])


def _points(coordinates: Any) -> list[tuple[float, float]]:
    if not isinstance(coordinates, list) or not coordinates:
        return []
    if isinstance(coordinates[0], list):
        return [point for part in coordinates for point in _points(part)]
    x, y = (angle_from_cell(cell_from_value(value)) for value in (*coordinates, None)[:2])
    return [] if x is None or y is None else [(x, y)]
