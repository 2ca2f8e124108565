"""Workspaces: each planner's scenarios, with their undo history, and runs. Every query names its workspace."""

import json
import secrets
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.values import is_text, shown
from relocation_core.model.wording import counted, headline
from relocation_core.storage.database import Database, pack, unpack
from relocation_core.storage.versions import Recent, Versions, drop_unused

UNDO_STEPS = 50
UNDO_BYTES = 400_000_000  # of matrices kept only for undoing, per scenario

Kind = Literal["scenarios", "runs", "sweeps"]


@dataclass(frozen=True)
class Run:
    """A plan with its scenario as it was solved."""

    id: str
    name: str
    scenario: Scenario
    plan: Plan

    def named_as(self, edited: Scenario | None) -> "Run":
        """With the names and the shift start of the edited scenario, if nothing else has changed."""
        if edited is None or edited.fingerprint != self.scenario.fingerprint:
            return self
        return replace(self, scenario=edited)


@dataclass(frozen=True)
class Entry:
    """A line in a list of saved things. `changed` is in seconds since the epoch."""

    id: str
    name: str
    summary: str
    changed: float


def new_id() -> str:
    """128 random bits."""
    return secrets.token_hex(16)


class Store:
    """All workspaces in one data folder. It offers no way to list them: a workspace's id is its key."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.database = Database(folder)
        self.versions = Versions(self.database)
        self.plans: Recent[Plan] = Recent(16)

    def create(self, first: Draft) -> "Workspace":
        workspace = Workspace(self, new_id())
        with self.database.change() as connection:
            connection.execute("INSERT INTO workspaces (id, created) VALUES (?, ?)", (workspace.id, time.time()))
            workspace.insert_scenario(connection, first)
        return workspace

    def find(self, workspace_id: str | None) -> "Workspace | None":
        if not is_text(workspace_id):
            return None
        found = self.database.rows("SELECT id FROM workspaces WHERE id = ?", workspace_id)
        return Workspace(self, found[0][0]) if found else None


@dataclass(frozen=True)
class Workspace:
    """It always has a scenario. The current one is the one opened last, and each remembers its current run."""

    store: Store
    id: str

    def entries(self, kind: Kind) -> list[Entry]:
        """The newest first."""
        summary = "stations" if kind == "scenarios" else "summary"
        query = f"SELECT id, name, {summary}, changed FROM {kind} WHERE workspace = ? ORDER BY changed DESC, rowid DESC"
        return [
            Entry(key, name, counted(about, "station") if kind == "scenarios" else about, changed)
            for key, name, about, changed in self.store.database.rows(query, self.id)
        ]

    def columns(self, kind: Kind, key: str, names: str) -> Any:
        """Some columns of one of this workspace's rows."""
        found = self.store.database.rows(f"SELECT {names} FROM {kind} WHERE id = ? AND workspace = ?", key, self.id)
        if not found:
            raise InputError(f"That {kind[:-1]} is not in this workspace: it may have been deleted. Choose another.")
        return found[0]

    def rename(self, kind: Kind, key: str, name: str) -> None:
        if not is_text(name) or not (name := name.strip()):
            raise InputError(f"The name is {shown(name)}. Give one of 1 to {MAX_TEXT} characters.")
        if kind == "scenarios":
            self.set_draft(self.draft(key).replace(name=name), key)
            return
        with self.store.database.change() as connection:
            connection.execute(f"UPDATE {kind} SET name = ? WHERE id = ? AND workspace = ?", (name, key, self.id))

    def duplicate(self, kind: Kind, key: str) -> str:
        name, copy = f"{self.columns(kind, key, 'name')[0]} (copy)".strip()[-MAX_TEXT:], new_id()
        draft = self.draft(key).replace(name=name) if kind == "scenarios" else None
        with self.store.database.change() as connection:
            if draft is not None:
                copy = self.insert_scenario(connection, draft, opened=False)
                _copy_origin(connection, key, copy)
                return copy
            content = "plan" if kind == "runs" else "document"
            connection.execute(
                f"INSERT INTO {kind} SELECT ?, workspace, ?, scenario, version, ?, summary, {content} "
                f"FROM {kind} WHERE id = ?",
                (copy, name, time.time(), key),
            )
            connection.execute(
                "INSERT INTO sweep_plans SELECT ?, key, plan FROM sweep_plans WHERE sweep = ?", (copy, key)
            )
        return copy

    def delete(self, kind: Kind, key: str) -> None:
        """A scenario's runs and sweeps stay. An empty scenario takes the place of the last one."""
        with self.store.database.change() as connection:
            connection.execute(f"DELETE FROM {kind} WHERE id = ? AND workspace = ?", (key, self.id))
            if connection.execute("SELECT 1 FROM scenarios WHERE workspace = ?", (self.id,)).fetchone() is None:
                self.insert_scenario(connection, Draft())
            drop_unused(connection)

    def preferences(self) -> dict[str, Any]:
        return json.loads(self.store.database.rows("SELECT preferences FROM workspaces WHERE id = ?", self.id)[0][0])

    def prefer(self, **changes: Any) -> None:
        """Remember choices made on a screen, as JSON data."""
        text = json.dumps(self.preferences() | changes)
        with self.store.database.change() as connection:
            connection.execute("UPDATE workspaces SET preferences = ? WHERE id = ?", (text, self.id))

    def scenario_id(self) -> str:
        query = "SELECT id FROM scenarios WHERE workspace = ? ORDER BY opened DESC LIMIT 1"
        return str(self.store.database.rows(query, self.id)[0][0])

    def draft(self, key: str | None = None) -> Draft:
        return self.store.versions.draft(self.columns("scenarios", key or self.scenario_id(), "version")[0])

    def scenario(self) -> Scenario | None:
        return self.store.versions.scenario(self.columns("scenarios", self.scenario_id(), "version")[0])

    def set_draft(self, draft: Draft, key: str | None = None) -> None:
        """Save an edit of the current scenario, or of the one with id `key`. It can be undone."""
        key = key or self.scenario_id()
        with self.store.database.change() as connection:
            [before] = self.columns("scenarios", key, "version")
            if self._write_draft(connection, key, draft) != before:
                connection.execute("INSERT INTO history (scenario, version) VALUES (?, ?)", (key, before))
                _shorten_history(connection, key)

    def can_undo(self) -> bool:
        return bool(self.store.database.rows("SELECT 1 FROM history WHERE scenario = ? LIMIT 1", self.scenario_id()))

    def undo(self) -> None:
        key = self.scenario_id()
        with self.store.database.change() as connection:
            query = "SELECT step, version FROM history WHERE scenario = ? ORDER BY step DESC LIMIT 1"
            for step, version in connection.execute(query, (key,)).fetchall():
                self._write_draft(connection, key, self.store.versions.draft(version))
                connection.execute("DELETE FROM history WHERE step = ?", (step,))
                drop_unused(connection)

    def open_draft(self, draft: Draft) -> str:
        """Save `draft` as a new scenario and make it the current one."""
        with self.store.database.change() as connection:
            return self.insert_scenario(connection, draft)

    def open_once(self, draft: Draft) -> None:
        """Go back to a saved scenario that equals `draft`, such as an unchanged sample, rather than save a copy."""
        for entry in self.entries("scenarios"):
            if entry.name == draft.name and self.draft(entry.id) == draft:
                self.open_scenario(entry.id)
                return
        self.open_draft(draft)

    def open_scenario(self, key: str) -> None:
        with self.store.database.change() as connection:
            self._mark_opened(connection, key)

    def insert_scenario(self, connection: sqlite3.Connection, draft: Draft, *, opened: bool = True) -> str:
        key, version = new_id(), self.store.versions.put(connection, draft)
        row = (key, self.id, *_listing(draft), version, time.time())
        connection.execute("INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?, 0, NULL)", row)
        if opened:
            self._mark_opened(connection, key)
        return key

    def _mark_opened(self, connection: sqlite3.Connection, key: str) -> None:
        connection.execute(
            "UPDATE scenarios SET opened = (SELECT max(opened) + 1 FROM scenarios WHERE workspace = :workspace) "
            "WHERE id = :id AND workspace = :workspace",
            {"id": key, "workspace": self.id},
        )

    def _write_draft(self, connection: sqlite3.Connection, key: str, draft: Draft) -> str:
        version = self.store.versions.put(connection, draft)
        connection.execute(
            "UPDATE scenarios SET name = ?, stations = ?, version = ?, changed = ? WHERE id = ? AND version != ?",
            (*_listing(draft), version, time.time(), key, version),
        )
        return version

    def save_run(
        self, scenario: Scenario, plan: Plan, *, key: str | None = None, of: str | None = None, current: bool = False
    ) -> str:
        """Add a run, or replace the plan of run `key`. It belongs to scenario `of`, by default the current one."""
        key, of = key or new_id(), of or self.scenario_id()
        plan = self._as_revision(plan, of)
        blob = pack(dict_from_plan(plan))
        with self.store.database.change() as connection:
            version = self.store.versions.put(connection, scenario)
            connection.execute(
                "INSERT INTO runs VALUES (?, ?, ?, (SELECT id FROM scenarios WHERE id = ?), ?, ?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET changed = excluded.changed, summary = excluded.summary, "
                "plan = excluded.plan WHERE workspace = excluded.workspace",
                (key, self.id, _run_name(scenario, plan), of, version, time.time(), headline(scenario, plan), blob),
            )
            if current:
                connection.execute("UPDATE scenarios SET run = ? WHERE id = ? AND workspace = ?", (key, of, self.id))
        self.store.plans.get(blob, lambda: plan)
        return key

    def _as_revision(self, plan: Plan, of: str) -> Plan:
        """However a plan for the rest of a night was found, it knows what has been driven."""
        query = "SELECT run FROM remainders JOIN scenarios ON id = scenario WHERE id = ? AND run IS NOT NULL"
        found = [] if plan.revision else self.store.database.rows(query, of)
        return plan.replace(revision=self.run(found[0][0]).plan.revision) if found else plan

    def run(self, key: str) -> Run:
        name, version, blob = self.columns("runs", key, "name, version, plan")
        plan = self.store.plans.get(blob, lambda: plan_from_dict(unpack(blob)))
        return Run(key, name, self.solved(version), plan)

    def solved(self, version: str) -> Scenario:
        """The scenario of a run or a sweep."""
        return self.store.versions.scenario(version) or self.store.versions.draft(version).as_scenario()

    def current_run(self) -> Run | None:
        [key] = self.columns("scenarios", self.scenario_id(), "run")
        return self.run(key) if key else None

    def open_run(self, key: str, edit: Callable[[Draft], Draft] | None = None) -> None:
        """Make a run current, with its scenario as it was solved.

        Its k, L and T are an edit that can be undone, and so is `edit`, which led to the run.
        If other edits put the plan out of date, a copy is opened.
        """
        solved, [own] = self.run(key).scenario, self.columns("runs", key, "scenario")
        of = own
        crew = {name: getattr(solved, name) for name in ("drivers", "convoy_capacity", "horizon")}
        draft = self.draft(of) if of else None
        if draft is not None:
            draft = (edit(draft) if edit and not draft.problems() else draft).replace(**crew)
        if draft is not None and not draft.problems() and draft.as_scenario().fingerprint == solved.fingerprint:
            self.set_draft(draft, of)
        else:
            of = self.open_draft(solved.replace(name=f"{solved.name[:400]} (as solved)".strip()) if of else solved)
        with self.store.database.change() as connection:
            self._mark_opened(connection, of)
            _copy_origin(connection, own, of)
            connection.execute("UPDATE scenarios SET run = ? WHERE id = ?", (key, of))
            connection.execute("UPDATE runs SET scenario = ? WHERE id = ?", (of, key))


def _copy_origin(connection: sqlite3.Connection, source: str | None, copy: str) -> None:
    """A copy of the rest of a night leads back to the same whole night."""
    query = "INSERT OR IGNORE INTO remainders SELECT ?, night, earlier FROM remainders WHERE scenario = ?"
    connection.execute(query, (copy, source))


def _name(draft: Draft) -> str:
    return draft.name if is_text(draft.name) and draft.name.strip() else "Untitled"


def _listing(draft: Draft) -> tuple[str, int]:
    return _name(draft), draft.station_count


def _run_name(scenario: Scenario, plan: Plan) -> str:
    horizon = "no horizon" if scenario.horizon is None else f"T {scenario.horizon:g}"
    aim = {"makespan": "finish earliest", "cost": "lowest cost"}.get(plan.objective, "")
    sizes = sorted({driver.convoy_capacity for driver in scenario.on_duty})
    convoys = f"L {sizes[0]} to {sizes[-1]}" if sizes[1:] else f"L {sizes[0]}"
    revision = f"revision {plan.revision.number}" if plan.revision else ""
    parts = (revision, f"k {scenario.drivers}", convoys, horizon, plan.method, aim)
    return f"{_name(scenario)[:400]}: {', '.join(filter(None, parts))}"


def _shorten_history(connection: sqlite3.Connection, key: str) -> None:
    steps = connection.execute(
        "SELECT step, travel, bytes FROM history JOIN versions ON versions.id = version "
        "JOIN travels ON travels.id = travel WHERE scenario = ? ORDER BY step DESC",
        (key,),
    ).fetchall()
    sizes: dict[str, int] = {}
    for count, (step, travel, size) in enumerate(steps):
        sizes[travel] = size
        if count >= UNDO_STEPS or (len(sizes) > 1 and sum(sizes.values()) > UNDO_BYTES):
            connection.execute("DELETE FROM history WHERE scenario = ? AND step <= ?", (key, step))
            drop_unused(connection)
            return
