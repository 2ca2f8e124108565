"""Positions on a map grid or on another datum, turned into latitude and longitude."""

import dataclasses
import math
import re
import statistics
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from relocation_core.importing.findings import Choices, Finding, Question, Unclear
from relocation_core.importing.reading.cells import Typed, number_from_cell, pair_from_cell
from relocation_core.importing.reading.tables import Table, unique_names
from relocation_core.model.values import shown

PLANE = "plane"  # the answer that the positions belong to no system
_SAME_DATUM = 1e-4  # degrees, about 10 m
_GRID_FROM = 100_000  # a plan of a town has smaller numbers
# EPSG codes to offer where the stations would lie in their area: Web Mercator, national grids, European UTM zones.
_USUAL = (3857, 2154, 27700, 28992, 31370, 2056, 21781, 2157, 3067, 3006, 2180, 3763, 2263, *range(25829, 25834))

Point = tuple[float, float]


def in_degrees(table: Table, columns: Mapping[str, Sequence[str]], choices: Choices) -> tuple[Table, dict[str, str]]:
    """The table with two more columns if it needs them, and the choices that these settle.

    Raises Unclear if no system is named, or if the positions fit it either way round.
    """
    points = _points(table, columns)
    known = [point for point in points if point and any(point)]
    answer = choices.get("crs", "")
    if not known or answer == PLANE or (choices.get("coordinates") == PLANE and not answer):
        return table, {}
    middle = (statistics.median(x for x, _ in known), statistics.median(y for _, y in known))
    size, system = max(map(abs, middle)), _system(name) if (name := answer or table.crs) else None
    if size <= 360:
        moved = middle if system is None or system.is_projected else _converter(system).transform(*middle)
        if system is None or math.dist(moved, middle) < _SAME_DATUM:
            return table, {}
        is_turned = "position" in columns and table.sample(columns["position"][0])[0][:1] not in "{PpS"
        is_swapped = is_turned != (choices.get("axes") == "swapped")
    else:
        system = system if system and system.is_projected else None
        spread = statistics.median(math.dist(point, middle) for point in known)
        if system is None and not answer and size < max(_GRID_FROM, 4 * spread):  # a plan has its origin close by
            return table, {}
        is_swapped = system is not None and (choices.get("axes") or _axes(table, columns, system, middle)) == "swapped"
        if system is None or not _is_on_earth(_converter(system).transform(*middle[:: -1 if is_swapped else 1])):
            wrong = f"{shown(answer)} is no coordinate system that fits these positions. " if answer else ""
            text = f"{wrong}Which coordinate system are positions such as {middle[0]:.0f}, {middle[1]:.0f} in?"
            raise Unclear(table.source, Question("crs", text, _options(middle, may_be_plane="x" in columns)))
    convert, step = _converter(system).transform, -1 if is_swapped else 1
    degrees = [convert(*point[::step]) if point and any(point) else (math.inf, math.inf) for point in points]
    cells = [[Typed(round(angle, 7)) for angle in point] if _is_on_earth(point) else ["", ""] for point in degrees]
    header = unique_names([*table.header, "converted longitude", "converted latitude"])
    order = ", with the northing first," * (is_swapped and system.is_projected)
    note = Finding("Derived", f"Positions were converted from {system.name[:80]}{order} to latitude and longitude.")
    rows = [[*row, *more] for row, more in zip(table.rows, cells, strict=True)]
    table = dataclasses.replace(table, header=header, rows=rows, findings=[*table.findings, note])
    return table, {"lon": header[-2], "lat": header[-1], "x": "", "y": "", "position": "", "axes": "as-given"}


def _axes(table: Table, columns: Mapping[str, Sequence[str]], system: Any, middle: Point) -> str:
    """Surveyors of some countries call the northing X. A map format, or a name such as "easting", leaves no doubt."""
    first = next(columns[role][0] for role in ("lon", "x", "position") if role in columns)
    places = {} if first in table.fixed.values() else _places(system, middle)
    if len(places) == 2 and not re.search("(?i)east|rechts|lon", first):
        text = f'In {system.name[:80]}, X may be the northing, and "{first}" fits either way. Where are the stations?'
        raise Unclear(table.source, Question("axes", text, {key: f"At {place}" for key, place in places.items()}))
    return next(iter(places), "as-given")


def _places(system: Any, middle: Point) -> dict[str, str]:
    """Where the stations lie, for each order of the axes that puts them in the system's area."""
    import pyproj

    places, area, grid = {}, system.area_of_use, pyproj.Proj(system)
    for order, point in (("as-given", middle), ("swapped", middle[::-1])):
        lon, lat = grid(*point, inverse=True)
        if area and area.west <= lon <= area.east and area.south <= lat <= area.north:
            places[order] = f"latitude {lat:.2f}, longitude {lon:.2f}"
        if places and system.axis_info[0].direction != "north":
            break
    return places


def _points(table: Table, columns: Mapping[str, Sequence[str]]) -> list[Point | None]:
    for east, north in (("lon", "lat"), ("x", "y")):
        if east in columns and north in columns:
            xs, ys = (map(number_from_cell, table.column(columns[role][0])) for role in (east, north))
            return [None if x is None or y is None else (x, y) for x, y in zip(xs, ys, strict=True)]
    cells = table.column(columns["position"][0]) if "position" in columns else []
    pairs = [(pair_from_cell(cell), cell[:1] in "{PpS") for cell in cells]  # a WKT or GeoJSON point comes turned round
    return [(pair[1], pair[0]) if pair and is_turned else pair for pair, is_turned in pairs]


@lru_cache(maxsize=16)
def _system(name: str) -> Any:
    """The coordinate system of a code or a WKT text, else None. PROJ strings, which can name files, are not taken."""
    import pyproj  # slow to import

    code = re.fullmatch(
        r"(?:.{0,60}(?:EPSG|ESRI)(?:[:/][0-9.]*(?=[:/]))?[:/# ]?)?([0-9]{4,6})", name.strip(), re.IGNORECASE
    )
    try:
        if code:
            number = {102100: 3857, 900913: 3857}.get(int(code[1]), int(code[1]))
            system = pyproj.CRS.from_authority("ESRI" if number > 50_000 else "EPSG", number)
        elif re.match(r"[A-Z_]+ ?\[", name) and len(name) < 20_000 and not re.search("(?i)EXTENSION|FILE *\\[", name):
            system = pyproj.CRS.from_wkt(name)
        else:
            return None
        return system if (system.is_projected or system.is_geographic) and _converter(system) else None
    except (pyproj.exceptions.ProjError, ValueError):
        return None


@lru_cache(maxsize=16)  # finding the way between two systems is slow
def _converter(system: Any) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(system, 4326, always_xy=True)


def _is_on_earth(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 89


def _options(middle: Point, *, may_be_plane: bool) -> dict[str, str]:
    import pyproj

    options = {}
    for code in _USUAL:
        system = pyproj.CRS.from_epsg(code)
        if places := _places(system, middle):
            options[f"EPSG:{code}"] = f"{system.name}: the stations lie at {', or at '.join(places.values())}"
    return options | {PLANE: "None: metres on a flat plan" if may_be_plane else "None: leave them as they are"}
