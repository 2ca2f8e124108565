"""GeoJSON, and plain JSON lists of stations."""

from typing import Any

from relocation_core.formats.documents import check_count
from relocation_core.importing.reading.cells import angle_from_cell, cell_from_value
from relocation_core.importing.reading.tables import Table, table_from_records
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_ROWS

_FIRST, _SECOND = "geometry x", "geometry y"


def table_from_json(document: Any, source: str) -> Table:
    """A row for each feature, or for each object of the document's longest list."""
    if isinstance(document, dict) and "geometry" in document:
        document = {"features": [document]}
    items = _longest_list(document)
    check_count(len(items), MAX_ROWS, "rows", source)
    records = [item for item in items if isinstance(item, dict)]
    if not records:
        raise InputError(f"{source}: this JSON holds no list of stations. Give GBFS, GeoJSON or a scenario file.")
    if not any("geometry" in record and "properties" in record for record in records) and "features" not in document:
        return table_from_records([_flat(record) for record in records], source, "Entry")
    rows = [_feature(record) for record in records]
    sizes = sorted(abs(row[_FIRST]) for row in rows if row[_FIRST] is not None)
    roles = ("lon", "lat") if sizes and sizes[len(sizes) // 2] <= 180 else ("x", "y")  # older files may be projected
    fixed = dict(zip(roles, (_FIRST, _SECOND), strict=True)) if sizes else {}
    return table_from_records(rows, source, "Feature", fixed=fixed)


def _longest_list(value: Any) -> list[Any]:
    if isinstance(value, dict):
        lists = (_longest_list(value[key]) for key in (["features"] if "features" in value else value))
        return max(lists, key=len, default=[])
    return value if isinstance(value, list) and any(isinstance(item, dict) for item in value[:10]) else []


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """One level of nesting opened up: {"position": {"lat": 1}} gives "position lat"."""
    inner = {f"{key[:80]} {k}": v for key, value in record.items() if isinstance(value, dict) for k, v in value.items()}
    return {key: value for key, value in record.items() if not isinstance(value, dict)} | inner


def _feature(feature: dict[str, Any]) -> dict[str, Any]:
    properties, geometry = feature.get("properties"), feature.get("geometry")
    points = _points(geometry.get("coordinates") if isinstance(geometry, dict) else None)
    centre = [(min(axis) + max(axis)) / 2 for axis in zip(*points, strict=True)] or [None, None]
    row = _flat(properties) if isinstance(properties, dict) else {}
    if feature.get("id") is not None:
        row["fid"] = feature["id"]  # used only if no property is an id
    return row | {_FIRST: centre[0], _SECOND: centre[1]}


def _points(coordinates: Any) -> list[tuple[float, float]]:
    """All points of any geometry. A station drawn as an area stands at its centre."""
    if not isinstance(coordinates, list) or not coordinates:
        return []
    if isinstance(coordinates[0], list):
        return [point for part in coordinates for point in _points(part)]
    x, y = (angle_from_cell(cell_from_value(value)) for value in (*coordinates, None)[:2])
    return [] if x is None or y is None else [(x, y)]
