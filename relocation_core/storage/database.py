"""The SQLite file behind all workspaces. Each change is one transaction, so a kill leaves the old state or the new."""

import json
import secrets
import sqlite3
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

from relocation_core.model.errors import InputError

FILE_NAME = "workspaces.sqlite"
_RESTORE = "Stop the program and put a backup in its place, or move it away to start afresh."

# Step n brings the schema from version n to n + 1. Released steps never change: add a new one.
_MIGRATIONS = (
    """
    CREATE TABLE travels (
        id TEXT PRIMARY KEY, bytes INTEGER NOT NULL, document BLOB NOT NULL, distances BLOB, durations BLOB);
    CREATE TABLE versions (id TEXT PRIMARY KEY, travel TEXT NOT NULL REFERENCES travels, document BLOB NOT NULL);
    CREATE TABLE workspaces (id TEXT PRIMARY KEY, created REAL NOT NULL, preferences TEXT NOT NULL DEFAULT '{}');
    CREATE TABLE scenarios (
        id TEXT PRIMARY KEY, workspace TEXT NOT NULL REFERENCES workspaces, name TEXT NOT NULL,
        stations INTEGER NOT NULL, version TEXT NOT NULL REFERENCES versions, changed REAL NOT NULL,
        opened INTEGER NOT NULL, run TEXT REFERENCES runs ON DELETE SET NULL);
    CREATE TABLE history (
        step INTEGER PRIMARY KEY, scenario TEXT NOT NULL REFERENCES scenarios ON DELETE CASCADE,
        version TEXT NOT NULL REFERENCES versions);
    CREATE TABLE runs (
        id TEXT PRIMARY KEY, workspace TEXT NOT NULL REFERENCES workspaces, name TEXT NOT NULL,
        scenario TEXT REFERENCES scenarios ON DELETE SET NULL, version TEXT NOT NULL REFERENCES versions,
        changed REAL NOT NULL, summary TEXT NOT NULL, plan BLOB NOT NULL);
    CREATE TABLE sweeps (
        id TEXT PRIMARY KEY, workspace TEXT NOT NULL REFERENCES workspaces, name TEXT NOT NULL,
        scenario TEXT REFERENCES scenarios ON DELETE SET NULL, version TEXT NOT NULL REFERENCES versions,
        changed REAL NOT NULL, summary TEXT NOT NULL, document BLOB NOT NULL);
    CREATE TABLE sweep_plans (
        sweep TEXT NOT NULL REFERENCES sweeps ON DELETE CASCADE, key INTEGER NOT NULL, plan BLOB NOT NULL,
        PRIMARY KEY (sweep, key));
    CREATE INDEX scenarios_by_workspace ON scenarios (workspace, opened);
    CREATE INDEX history_by_scenario ON history (scenario);
    CREATE INDEX runs_by_workspace ON runs (workspace);
    CREATE INDEX sweeps_by_workspace ON sweeps (workspace)
    """,
    # The same tables, but documents may be of format 2. A release that cannot read those must refuse the file.
    "",
    """
    CREATE TABLE remainders (
        scenario TEXT PRIMARY KEY REFERENCES scenarios ON DELETE CASCADE,
        night TEXT REFERENCES scenarios ON DELETE SET NULL, earlier TEXT REFERENCES runs ON DELETE SET NULL)
    """,
    # Runs and sweeps follow the renamed table to its successor. `upgrade.to_nights` then moves the rows.
    """
    ALTER TABLE scenarios RENAME TO nights;
    CREATE TABLE old_scenarios AS SELECT * FROM nights;
    DROP TABLE nights;
    CREATE TABLE systems (
        id TEXT PRIMARY KEY, workspace TEXT NOT NULL REFERENCES workspaces, name TEXT NOT NULL,
        time_zone TEXT NOT NULL DEFAULT '', feed TEXT NOT NULL DEFAULT '{}');
    CREATE TABLE nights (
        id TEXT PRIMARY KEY, workspace TEXT NOT NULL REFERENCES workspaces,
        system TEXT NOT NULL REFERENCES systems ON DELETE CASCADE, date TEXT NOT NULL,
        version TEXT NOT NULL REFERENCES versions, habits TEXT NOT NULL, stations INTEGER NOT NULL,
        changed REAL NOT NULL, opened INTEGER NOT NULL, stamp INTEGER NOT NULL);
    CREATE TABLE steps (
        id INTEGER PRIMARY KEY, night TEXT NOT NULL REFERENCES nights ON DELETE CASCADE, kind TEXT NOT NULL, run TEXT,
        version TEXT REFERENCES versions, habits TEXT, events BLOB NOT NULL);
    CREATE TABLE demands (id TEXT PRIMARY KEY, document BLOB NOT NULL);
    ALTER TABLE versions ADD COLUMN demand TEXT REFERENCES demands;
    ALTER TABLE runs RENAME COLUMN scenario TO night;
    ALTER TABLE sweeps RENAME COLUMN scenario TO night;
    CREATE INDEX systems_by_workspace ON systems (workspace);
    CREATE INDEX nights_by_workspace ON nights (workspace, opened);
    CREATE INDEX nights_by_system ON nights (system, date);
    CREATE INDEX steps_by_night ON steps (night);
    CREATE INDEX runs_by_night ON runs (night);
    CREATE INDEX sweeps_by_night ON sweeps (night)
    """,
    """
    CREATE TABLE outings (
        night TEXT PRIMARY KEY REFERENCES nights ON DELETE CASCADE, date TEXT NOT NULL, zone TEXT NOT NULL,
        counts BLOB);
    CREATE TABLE links (
        night TEXT NOT NULL REFERENCES outings ON DELETE CASCADE, driver INTEGER NOT NULL, token TEXT UNIQUE,
        PRIMARY KEY (night, driver));
    CREATE TABLE reports (
        number INTEGER PRIMARY KEY AUTOINCREMENT, night TEXT NOT NULL REFERENCES outings ON DELETE CASCADE,
        driver INTEGER NOT NULL, id TEXT NOT NULL, received REAL NOT NULL, document TEXT NOT NULL,
        UNIQUE (night, driver, id))
    """,
)
SCHEMA_VERSION = len(_MIGRATIONS)


class Database:
    """Opens, creates or upgrades the file in `folder`. Any thread or process may use it.

    `to_nights` is the part of the step to schema 4 that SQL cannot do.
    """

    def __init__(self, folder: Path, to_nights: Callable[["Database"], None]) -> None:
        self.path, self._thread = folder / FILE_NAME, threading.local()
        with self._explained():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.touch(mode=0o600)
            # While one connection stays open, the others close without folding the log into the file.
            self._keeper = self._connect()
            self._keeper.execute("PRAGMA journal_mode = WAL")
            if _schema_version(self._keeper) != SCHEMA_VERSION:
                self._migrate(to_nights)

    def close(self) -> None:
        self._keeper.close()

    def rows(self, query: str, *values: Any) -> list[Any]:
        """Run one statement, as part of this thread's transaction if there is one."""
        with self._transaction("") as connection:
            return connection.execute(query, values).fetchall()

    def reading(self) -> AbstractContextManager[sqlite3.Connection]:
        """All that is read within it is of one moment."""
        return self._transaction("BEGIN")

    def change(self, *, is_synced: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        """A transaction: all of it is saved, or none. One within another is part of it.

        Any outlasts a killed process. One that `is_synced` also outlasts a power cut.
        """
        return self._transaction("PRAGMA synchronous = FULL; " * is_synced + "BEGIN IMMEDIATE")

    @contextmanager
    def _transaction(self, opening: str) -> Iterator[sqlite3.Connection]:
        if outer := getattr(self._thread, "connection", None):
            yield outer
            return
        with self._explained(), closing(self._connect()) as connection:
            connection.executescript(opening)
            self._thread.connection = connection
            try:
                yield connection
                connection.commit()
            finally:
                self._thread.connection = None

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=60, isolation_level=None, check_same_thread=False)
        connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = FAST")
        return connection

    def _migrate(self, to_nights: Callable[["Database"], None]) -> None:
        with self._transaction("PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE") as connection:
            if (found := _schema_version(connection)) > SCHEMA_VERSION:
                raise InputError(
                    f"{self.path} was saved by a newer Convoy Planner (schema {found}; this one reads up to "
                    f"{SCHEMA_VERSION}). Update the program, or set CONVOY_PLANNER_HOME to another folder."
                )
            for step in _MIGRATIONS[found:]:
                for statement in step.split(";"):
                    connection.execute(statement)
            if found < 4:
                to_nights(self)
            connection.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise InputError(f"The saved work in {self.path} is damaged ({error}). {_RESTORE}") from error
            raise InputError(
                f"The saved work in {self.path} cannot be read or written ({error}). Check that the disk has room "
                "and the file is writable, or set CONVOY_PLANNER_HOME to another folder."
            ) from error


def new_id() -> str:
    """128 random bits."""
    return secrets.token_hex(16)


def _schema_version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def pack(document: Any) -> bytes:
    """JSON data as a compressed blob. NumPy numbers count as numbers."""
    text = json.dumps(document, separators=(",", ":"), default=lambda value: getattr(value, "tolist", lambda: None)())
    return zlib.compress(text.encode(), 1)


def unpack(blob: bytes) -> Any:
    try:
        return json.loads(zlib.decompress(blob))
    except (zlib.error, ValueError, TypeError) as error:
        raise damaged() from error


def damaged() -> InputError:
    return InputError(
        f"A part of the saved work in {FILE_NAME} is damaged. Open something else under Saved. Or: {_RESTORE}"
    )
