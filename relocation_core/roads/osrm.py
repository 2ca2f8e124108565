"""Distances, times and routes from the OSRM server that the operator has configured."""

import json
import os
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_MAGNITUDE
from relocation_core.model.travel import Floats, Ints
from relocation_core.model.values import shown
from relocation_core.roads import cache
from relocation_core.roads.fetching import fetch

URL = "CONVOY_PLANNER_OSRM_URL"
TABLE_SIZE = "CONVOY_PLANNER_OSRM_TABLE_SIZE"
MAX_SNAP_METRES = 250
_CACHE_SECONDS = 7 * 86_400
_MALFORMED = f"The OSRM server's answer is not what OSRM sends. Ask the operator to check {URL}."

LatLon = tuple[float, float]


def server() -> str:
    """The server's address; empty if there is none. It never comes from a visitor or a file."""
    return os.environ.get(URL, "").strip().rstrip("/")


def table(
    origins: Floats, destinations: Floats, report: Callable[[float], None] = lambda share: None
) -> tuple[Floats, Floats]:
    """Km and minutes between (lat, lon) points; row = from. Infinite where there is no route or no road is near."""
    if not server():
        raise InputError(f"No OSRM server is configured. Ask the operator to set {URL}, or use a map extract.")
    key = cache.key_from(b"table 1", server().encode(), origins.tobytes(), destinations.tobytes())
    shape = (2, len(origins), len(destinations))
    if (kept := cache.recall(key, max_age=_CACHE_SECONDS)) and len(kept) == 8 * np.prod(shape):
        cells = np.frombuffer(kept).reshape(shape).copy()
    else:
        cells = np.empty(shape)
        blocks = list(product(_blocks(len(origins)), _blocks(len(destinations))))
        for done, (rows, columns) in enumerate(blocks):
            report(done / len(blocks))
            cells[:, rows[:, None], columns] = _table_block(origins[rows], destinations[columns])
        cache.remember(key, cells.tobytes())
    return cells[0] / 1000, cells[1] / 60


@lru_cache(maxsize=20_000)
def route(address: str, origin: LatLon, destination: LatLon) -> Floats | None:
    """The (lat, lon) points of the route that the server at `address` gives; None if it has none."""
    query = "overview=full&geometries=geojson"
    answer = _ask(f"{address}/route/v1/driving/{_coordinates([origin, destination])}?{query}", seconds=3)
    try:
        line = np.array(answer["routes"][0]["geometry"]["coordinates"], dtype=float).reshape(-1, 2)[:, ::-1]
    except (LookupError, TypeError, ValueError, OverflowError):
        return None
    return line if np.isfinite(line).all() else None


def _blocks(count: int) -> list[Ints]:
    setting = os.environ.get(TABLE_SIZE, "100")
    if not (setting.isdecimal() and int(setting) > 0):
        raise InputError(f"{TABLE_SIZE} is {shown(setting)}. Ask the operator to set it to a whole number above 0.")
    return np.array_split(np.arange(count), -(-count // min(300, int(setting)))) if count else []


def _table_block(origins: Floats, destinations: Floats) -> Floats:
    indices = [str(i) for i in range(len(origins) + len(destinations))]
    answer = _ask(
        f"{server()}/table/v1/driving/{_coordinates([*origins, *destinations])}?annotations=duration,distance"
        f"&sources={';'.join(indices[: len(origins)])}&destinations={';'.join(indices[len(origins) :])}",
        seconds=30,
    )
    if (code := answer["code"]) != "Ok":
        cure = f"lower {TABLE_SIZE}" if code == "TooBig" else "check that its map covers the stations"
        raise InputError(f"The OSRM server refused with {shown(code)}. Ask the operator to {cure}.")
    try:
        cells = np.array([answer["distances"], answer["durations"]], dtype=float)
        far_rows, far_columns = (
            np.array([point["distance"] > MAX_SNAP_METRES for point in answer[key]], dtype=bool)
            for key in ("sources", "destinations")
        )
        cells = cells.reshape(2, len(origins), len(destinations))
        cells[:, far_rows] = cells[:, :, far_columns] = np.inf
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(_MALFORMED) from error
    return np.where((cells <= MAX_MAGNITUDE).all(axis=0), np.maximum(cells, 0), np.inf)


def _coordinates(points: list[Any]) -> str:
    return ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points)


def _ask(url: str, *, seconds: float) -> dict[str, Any]:
    try:
        body = fetch(url, trusted=True, seconds=seconds).body
    except InputError as error:
        raise InputError(f"The OSRM server cannot be reached. {error}") from error
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(_MALFORMED) from error
    if not isinstance(answer, dict) or "code" not in answer:
        raise InputError(_MALFORMED)
    return answer
