"""Drafts stored by content. Travel and demand are stored apart, so that a new count rewrites neither."""

import dataclasses
import hashlib
import io
import sqlite3
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from relocation_core.formats.demand_json import demand_from_dict, dict_from_demand
from relocation_core.formats.exception_json import dict_from_exception, exception_from_dict
from relocation_core.formats.scenario_json import fields_from_terms, operator_terms
from relocation_core.model.demand import Demand
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import OWN_KEYS, Station
from relocation_core.model.travel import Edges, Floats, Matrices, StraightLine, Travel
from relocation_core.storage.database import Database, damaged, pack, unpack

T = TypeVar("T")
_SETTINGS = ("depot", "drivers", "convoy_capacity", "horizon", "stop_time", "name", "shift_start", "date", "time_zone")
_COLUMNS = [each.name for each in dataclasses.fields(Station)]
# Left out if no station uses them, so that such a draft keeps its id.
_IF_USED = ("target_min", "target_max", "priority", *OWN_KEYS, "exception", "note", "closed", "closed_hours")


class Recent(Generic[T]):
    """The last few values used. Unlike `lru_cache`, it can be given a value that is already at hand."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._values: OrderedDict[Hashable, T] = OrderedDict()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        made = make()
        with self._lock:
            value = self._values.setdefault(key, made)
            if len(self._values) > self._size:
                self._values.popitem(last=False)
            return value


class Versions:
    """A version's id is a hash of the draft. Reading one twice gives the same object, so that its caches hold."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._drafts: Recent[Draft] = Recent(16)
        self._scenarios: Recent[Scenario] = Recent(16)
        self._demands: Recent[Demand | None] = Recent(4)
        self._packed: Recent[tuple[Demand, bytes]] = Recent(4)
        self._travels: Recent[Travel] = Recent(8)
        self._travel_ids: WeakKeyDictionary[Matrices, str] = WeakKeyDictionary()

    def put(self, draft: Draft) -> str:
        """Within a transaction."""
        travel, demand = self._put_travel(draft.travel), draft.demand and self._put_demand(draft.demand)
        columns = {key: [getattr(station, key) for station in draft.stations] for key in _COLUMNS}
        columns["exception"] = list(map(dict_from_exception, columns["exception"]))
        for key in (key for key in _IF_USED if all(value == getattr(Station, key) for value in columns[key])):
            del columns[key]
        settings = {key: getattr(draft, key) for key in _SETTINGS} | operator_terms(draft) | {"stations": columns}
        document = pack(settings | ({"currency": draft.currency} if draft.currency else {}))
        version = hashlib.sha256(f"{travel}{demand or ''}".encode() + document).hexdigest()
        self._database.rows("INSERT OR IGNORE INTO versions VALUES (?, ?, ?, ?)", version, travel, document, demand)
        self._drafts.get(version, draft.as_draft)
        if isinstance(draft, Scenario):
            self._scenarios.get(version, lambda: draft)
        return version

    def draft(self, version: str) -> Draft:
        return self._drafts.get(version, lambda: self._read_draft(version))

    def scenario(self, version: str) -> Scenario:
        return self._scenarios.get(version, lambda: self.draft(version).as_scenario())

    def _read_draft(self, version: str) -> Draft:
        found = self._database.rows("SELECT travel, document, demand FROM versions WHERE id = ?", version)
        if not found:
            raise InputError("That scenario was deleted meanwhile. Reload the page.")
        travel, settings, key = found[0][0], unpack(found[0][1]), found[0][2]
        columns = settings.pop("stations")
        if "exception" in columns:
            columns["exception"] = list(map(exception_from_dict, columns["exception"], columns["id"]))
        demand = self._demands.get(key, lambda: self._read_demand(key)) if key else None
        settings |= fields_from_terms(settings) | {"demand": demand or demand_from_dict(settings.get("demand"))}
        stations = (Station(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))
        return Draft(tuple(stations), travel=self._travels.get(travel, lambda: self._read_travel(travel)), **settings)

    def _put_demand(self, demand: Demand) -> str:
        _, document = self._packed.get(id(demand), lambda: (demand, pack(dict_from_demand(demand))))
        key = hashlib.sha256(document).hexdigest()
        self._database.rows("INSERT OR IGNORE INTO demands VALUES (?, ?)", key, document)
        self._demands.get(key, lambda: demand)
        return key

    def _read_demand(self, key: str) -> Demand | None:
        return demand_from_dict(unpack(self._database.rows("SELECT document FROM demands WHERE id = ?", key)[0][0]))

    def _put_travel(self, travel: Travel) -> str:
        document = None
        key = self._travel_ids.get(travel) if isinstance(travel, Matrices) else None
        if key is None:
            document = _document_from_travel(travel)
            key = hashlib.sha256(
                document + (travel.digest if isinstance(travel, Matrices) else "").encode()
            ).hexdigest()
        if not self._database.rows("SELECT 1 FROM travels WHERE id = ?", key):
            matrices = (travel.distances, travel.durations) if isinstance(travel, Matrices) else (None, None)
            blobs = [document or _document_from_travel(travel), *map(_blob_from_matrix, matrices)]
            size = sum(len(blob) for blob in blobs if blob is not None)
            self._database.rows("INSERT INTO travels VALUES (?, ?, ?, ?, ?)", key, size, *blobs)
        if isinstance(travel, Matrices):
            self._travel_ids[travel] = key
        self._travels.get(key, lambda: travel)
        return key

    def _read_travel(self, key: str) -> Travel:
        [(document, *blobs)] = self._database.rows(
            "SELECT document, distances, durations FROM travels WHERE id = ?", key
        )
        data = unpack(document)
        if "edges" in data:
            return Edges(tuple(tuple(edge) if isinstance(edge, list) else edge for edge in data["edges"]))
        if blobs[0] is None:
            return StraightLine(**data)
        try:
            distances, durations = np.load(io.BytesIO(blobs[0])), blobs[1] and np.load(io.BytesIO(blobs[1]))
        except (ValueError, EOFError) as error:
            raise damaged() from error
        travel = Matrices(distances, durations, **data)
        self._travel_ids[travel] = key
        return travel


def drop_unused(connection: sqlite3.Connection) -> None:
    """Delete the versions, travels and demands that nothing refers to any more."""
    connection.execute(
        "DELETE FROM versions WHERE id NOT IN (SELECT version FROM nights UNION SELECT version FROM steps "
        "WHERE version NOT NULL "
        "UNION SELECT version FROM runs UNION SELECT version FROM sweeps)"
    )
    connection.execute("DELETE FROM travels WHERE id NOT IN (SELECT travel FROM versions)")
    connection.execute("DELETE FROM demands WHERE id NOT IN (SELECT demand FROM versions WHERE demand NOT NULL)")


def _document_from_travel(travel: Travel) -> bytes:
    fields: dict[str, Any] = {each.name: getattr(travel, each.name) for each in dataclasses.fields(travel)}
    return pack({"unit": travel.unit, "roads": dict(travel.roads)} if isinstance(travel, Matrices) else fields)


def _blob_from_matrix(matrix: Floats | None) -> bytes | memoryview | None:
    if matrix is None:
        return None
    buffer = io.BytesIO()
    np.save(buffer, matrix)
    return buffer.getbuffer()
