"""Workspaces: each planner's systems, nights, runs and sweeps. Every query names its workspace."""

import dataclasses
import functools
import json
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from relocation_core.formats.plan_json import dict_from_plan
from relocation_core.model.dates import zone_problem
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.values import is_text, shown
from relocation_core.model.wording import headline
from relocation_core.nights.night import Night, night_from_scenario
from relocation_core.storage.database import Database, new_id, pack
from relocation_core.storage.names import free_name, reword_old_runs, run_name
from relocation_core.storage.nights import Nights
from relocation_core.storage.outings import Outings
from relocation_core.storage.upgrade import storable, to_nights
from relocation_core.storage.versions import Versions, drop_unused

Kind = Literal["systems", "nights", "runs", "sweeps"]


@dataclass(frozen=True)
class Run:
    """A plan with its scenario as it was solved, and the id of its `night`."""

    id: str
    name: str
    scenario: Scenario
    plan: Plan
    night: str

    def named_as(self, edited: Scenario | None) -> "Run":
        """With the names, the currency and the shift start of the edited scenario, if nothing else has changed."""
        if edited is None or edited.fingerprint != self.scenario.fingerprint:
            return self
        return dataclasses.replace(self, scenario=edited)


@dataclass(frozen=True)
class Feed:
    """Where a system's counts come from, the `answers` on how to read them, and the ids of stations not wanted."""

    address: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)
    passed_over: tuple[str, ...] = ()


class Store:
    """All workspaces in one data folder. It offers no way to list them: an id is the key."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder, to_nights)
        self.versions = Versions(self.database)
        self.nights = Nights(self.database, self.versions)
        self.outings = Outings(self.database)
        reword_old_runs(self.database)

    def create(self, first: Draft) -> "Workspace":
        workspace = Workspace(self, new_id())
        with self.database.change() as connection:
            connection.execute("INSERT INTO workspaces (id, created) VALUES (?, ?)", (workspace.id, time.time()))
            workspace.add_system(night_from_scenario(first))
        return workspace

    def find(self, workspace_id: str | None) -> "Workspace | None":
        return self._found("SELECT id FROM workspaces WHERE id = ?", workspace_id)

    def home_of(self, system_id: str) -> "Workspace | None":
        return self._found("SELECT workspace FROM systems WHERE id = ?", system_id)

    def _found(self, query: str, key: str | None) -> "Workspace | None":
        found = self.database.rows(query, key) if is_text(key) else []
        return Workspace(self, found[0][0]) if found else None


@dataclass(frozen=True)
class Workspace:
    """It always has a system, and a system always has a night."""

    store: Store
    id: str

    def has(self, kind: Kind, key: str | None) -> bool:
        query = f"SELECT 1 FROM {kind} WHERE id = ? AND workspace = ?"
        return is_text(key) and bool(self.store.database.rows(query, key, self.id))

    def columns(self, kind: Kind, key: str, names: str) -> Any:
        """Some columns of one of this workspace's rows."""
        found = self.store.database.rows(f"SELECT {names} FROM {kind} WHERE id = ? AND workspace = ?", key, self.id)
        if not found:
            raise InputError(f"That {kind[:-1]} is not in this workspace: it may have been deleted. Choose another.")
        return found[0]

    def preferences(self) -> dict[str, Any]:
        return json.loads(self.store.database.rows("SELECT preferences FROM workspaces WHERE id = ?", self.id)[0][0])

    def prefer(self, **changes: Any) -> None:
        """Remember choices made on a screen, as JSON data."""
        with self.store.database.change() as connection:
            text = json.dumps(self.preferences() | changes)
            connection.execute("UPDATE workspaces SET preferences = ? WHERE id = ?", (text, self.id))

    def add_system(self, night: Night, *, opened: bool = True) -> str:
        """Save a new system with this as its first night, and return the night's id."""
        system, draft = new_id(), night.system.draft
        with self.store.database.change() as connection:
            row = (system, self.id, storable(draft.name), storable(draft.time_zone))
            connection.execute("INSERT INTO systems (id, workspace, name, time_zone) VALUES (?, ?, ?, ?)", row)
            key = self.store.nights.add(self.id, system, night)
            if opened:
                self.mark_opened(key)
        return key

    def feed(self, system: str) -> Feed:
        data = json.loads(self.columns("systems", system, "feed")[0])
        return Feed(**data | {"passed_over": tuple(data.get("passed_over", ()))})

    def change_feed(self, system: str, **changes: Any) -> None:
        with self.store.database.change() as connection:
            text = json.dumps(dataclasses.asdict(dataclasses.replace(self.feed(system), **changes)))
            connection.execute("UPDATE systems SET feed = ? WHERE id = ?", (text, system))

    def set_time_zone(self, system: str, zone: str) -> None:
        if problem := zone_problem(zone):
            raise InputError(problem)
        self._set("systems", system, "time_zone", zone)

    def rename(self, kind: Kind, key: str, name: str) -> None:
        if not is_text(name) or not (name := name.strip()):
            raise InputError(f"The name is {shown(name)}. Give one of 1 to {MAX_TEXT} characters.")
        with self.store.database.change():
            if kind == "runs" and name != self.free_name(kind, name) and name != self.columns(kind, key, "name")[0]:
                raise InputError(f"Another run is already named {shown(name)}. Give this one a name of its own.")
            self._set(kind, key, "name", name)

    def free_name(self, kind: Kind, wanted: str) -> str:
        return free_name(self.store.database, kind, self.id, wanted)

    def _set(self, kind: Kind, key: str, column: str, value: str) -> None:
        with self.store.database.change() as connection:
            connection.execute(f"UPDATE {kind} SET {column} = ? WHERE id = ? AND workspace = ?", (value, key, self.id))
            connection.execute("UPDATE nights SET stamp = random() WHERE system = ?", (key,))

    def last_opened(self) -> str:
        """The id of the night that an address without one leads to."""
        query = "SELECT id FROM nights WHERE workspace = ? ORDER BY opened DESC, rowid DESC LIMIT 1"
        return str(self.store.database.rows(query, self.id)[0][0])

    def mark_opened(self, night: str) -> None:
        self.store.database.rows(
            "UPDATE nights SET opened = (SELECT max(opened) + 1 FROM nights WHERE workspace = ?1) "
            "WHERE id = ?2 AND workspace = ?1",
            self.id,
            night,
        )

    def latest_night(self, system: str, until: str = "9999") -> tuple[str, str]:
        """The id and date of the system's last night up to a date, or else of its first."""
        self.columns("systems", system, "id")
        query = "SELECT id, date FROM nights WHERE system = ? AND date {} ? ORDER BY date {}, rowid LIMIT 1"
        rows = self.store.database.rows
        return (rows(query.format("<=", "DESC"), system, until) or rows(query.format(">", "ASC"), system, until))[0]

    def duplicate(self, kind: Kind, key: str) -> str:
        """A system's copy has only its latest night, with no plan."""
        name, copy = f"{self.columns(kind, key, 'name')[0]} (copy)".strip()[-MAX_TEXT:], new_id()
        with self.store.database.change() as connection:
            if kind == "systems":
                night = self.store.nights.load(self.latest_night(key)[0])
                bare = Night(night.system, night.date).with_system(draft=night.system.draft.replace(name=name))
                [copy] = self.columns("nights", self.add_system(bare.becoming(night.draft), opened=False), "system")
                self.change_feed(copy, **vars(self.feed(key)))
                return copy
            content = "plan" if kind == "runs" else "document"
            connection.execute(
                f"INSERT INTO {kind} SELECT ?, workspace, ?, night, version, ?, summary, {content} "
                f"FROM {kind} WHERE id = ?",
                (copy, self.free_name(kind, name), time.time(), key),
            )
            connection.execute(
                "INSERT INTO sweep_plans SELECT ?, key, plan FROM sweep_plans WHERE sweep = ?", (copy, key)
            )
        return copy

    def delete(self, kind: Kind, key: str) -> None:
        """With all that belongs to it. A system goes with its last night, and an empty one replaces the last."""
        with self.store.database.change() as connection:
            if not self.has(kind, key):
                return
            connection.execute(
                "UPDATE nights SET stamp = random() WHERE id IN (SELECT night FROM steps WHERE run = ?)", (key,)
            )
            connection.execute(f"DELETE FROM {kind} WHERE id = ?", (key,))
            for table in ("runs", "sweeps"):
                connection.execute(f"DELETE FROM {table} WHERE workspace = ? AND night IS NULL", (self.id,))
            connection.execute(
                "DELETE FROM systems WHERE workspace = ? AND id NOT IN (SELECT system FROM nights)", (self.id,)
            )
            if connection.execute("SELECT 1 FROM systems WHERE workspace = ?", (self.id,)).fetchone() is None:
                self.add_system(night_from_scenario(Draft()))
            drop_unused(connection)

    def save_run(self, night: str, scenario: Scenario, plan: Plan, key: str | None = None) -> str:
        """Add a run to a night, or replace the plan of run `key`. Nothing is saved for a night that was deleted."""
        key, blob = key or new_id(), pack(dict_from_plan(plan))
        with self.store.database.change() as connection:
            if self.has("nights", night):
                version, summary = self.store.versions.put(scenario), headline(scenario, plan)
                name = self.free_name("runs", run_name(scenario, plan))
                connection.execute(
                    "INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET changed = "
                    "excluded.changed, summary = excluded.summary, plan = excluded.plan "
                    "WHERE workspace = excluded.workspace",
                    (key, self.id, name, night, version, time.time(), summary, blob),
                )
                self.store.nights.touch(night)
        self.store.nights.plan(blob, plan)
        return key

    def run(self, key: str) -> Run:
        name, night, version, blob = self.columns("runs", key, "name, night, version, plan")
        return Run(key, name, self.solved(version), self.store.nights.plan(blob), night)

    def solved(self, version: str) -> Scenario:
        """The scenario of a run or a sweep."""
        return self.store.versions.scenario(version)


@functools.lru_cache(maxsize=4)
def open_store(folder: Path) -> Store:
    """One for all callers in this process."""
    return Store(folder)
