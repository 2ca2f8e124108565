"""Sweeps and seasons in the store. The figures are one small document, and a plan is read only when it is opened."""

import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Scenario
from relocation_core.storage.database import Database, pack, unpack
from relocation_core.storage.names import titled
from relocation_core.storage.store import Workspace

T = TypeVar("T")
Document = dict[str, Any]


def add_study(workspace: Workspace, night: str, key: str, scenario: Scenario, about: str, document: Document) -> None:
    with workspace.store.database.change() as connection:
        name = workspace.free_name("sweeps", titled(scenario, about))
        row = (key, workspace.id, name, night, workspace.store.versions.put(scenario), time.time(), pack(document))
        connection.execute("INSERT INTO sweeps VALUES (?, ?, ?, ?, ?, ?, 'There is no answer yet.', ?)", row)


def update_study(
    database: Database, key: str, summary: str, document: Document, parts: Collection[int], part: Callable[[int], Any]
) -> None:
    """Save the results so far, unless the study was deleted meanwhile. A part that is saved never changes."""
    saved = {number for (number,) in database.rows("SELECT key FROM sweep_plans WHERE sweep = ?", key)}
    rows = [(key, number, pack(part(number))) for number in set(parts) - saved]
    with database.change() as connection:
        query = "UPDATE sweeps SET summary = ?, document = ? WHERE id = ?"
        if connection.execute(query, (summary, pack(document), key)).rowcount:
            connection.executemany("INSERT INTO sweep_plans VALUES (?, ?, ?)", rows)
            beaten = [(key, number) for number in saved - set(parts)]
            connection.executemany("DELETE FROM sweep_plans WHERE sweep = ? AND key = ?", beaten)


def load_study(workspace: Workspace, key: str) -> tuple[str, str, Scenario, Document]:
    """Its name, its night's id, its scenario and its document."""
    name, night, version, blob = workspace.columns("sweeps", key, "name, night, version, document")
    return name, night, workspace.solved(version), unpack(blob)


def kind_of(workspace: Workspace, key: str) -> str:
    return str(unpack(workspace.columns("sweeps", key, "document")[0]).get("kind", "sweep"))


def latest_study(workspace: Workspace, night: str, kind: str | None = None) -> str | None:
    query = "SELECT id FROM sweeps WHERE workspace = ? AND night = ? ORDER BY changed DESC"
    keys = (key for (key,) in workspace.store.database.rows(query, workspace.id, night))
    return next((key for key in keys if kind in (None, kind_of(workspace, key))), None)


class SavedParts(Mapping[int, T]):
    def __init__(self, database: Database, study: str, read: Callable[[Any], T]) -> None:
        self._database, self._study, self._read = database, study, read

    def __getitem__(self, key: int) -> T:
        query = "SELECT plan FROM sweep_plans WHERE sweep = ? AND key = ?"
        for (blob,) in self._database.rows(query, self._study, key):
            return self._read(unpack(blob))
        raise InputError("That plan has just been replaced by a better one, or deleted. Try again.")

    def __iter__(self) -> Iterator[int]:
        return (key for (key,) in self._database.rows("SELECT key FROM sweep_plans WHERE sweep = ?", self._study))

    def __len__(self) -> int:
        return sum(1 for _ in self)
