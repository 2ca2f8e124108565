"""Nights in the database. A night is its system's version and a row of steps, each of which is one saved change."""

import json
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Literal

from relocation_core.formats.plan_json import plan_from_dict
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.nights.events import Event, Issued, Replanned, Reverted
from relocation_core.nights.night import Night
from relocation_core.storage.database import Database, new_id, pack, unpack
from relocation_core.storage.events import dict_from_event, event_from_dict, habits_of, system_from
from relocation_core.storage.versions import Recent, Versions, drop_unused

UNDO_STEPS = 50
UNDO_BYTES = 400_000_000  # of matrices kept only for undoing, per night
GONE = "That night has been deleted, so nothing was changed. Reload the page."

# Undo takes back an "edit", passes over a "plan", and stops at what is "fixed". An "opening" goes with its night.
Kind = Literal["edit", "plan", "fixed", "opening"]


class Nights:
    """By their ids, whatever the workspace. Reading one twice gives the same object, so that its caches hold."""

    def __init__(self, database: Database, versions: Versions) -> None:
        self._database, self._versions = database, versions
        self._loaded: Recent[Night] = Recent(16)
        self._plans: Recent[Plan] = Recent(16)

    def load(self, key: str) -> Night:
        return self._stamped(key)[1]

    def plan(self, blob: bytes, known: Plan | None = None) -> Plan:
        return self._plans.get(blob, lambda: known or plan_from_dict(unpack(blob)))

    def add(self, workspace: str, system: str, night: Night, kind: Kind = "fixed", key: str | None = None) -> str:
        key = key or new_id()
        with self._database.change() as connection:
            row = (key, workspace, system, night.date, *self._put(night), time.time())
            connection.execute("INSERT INTO nights VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0, random())", row)
            self._add_step(key, kind, night.events)
        return key

    def change(self, key: str, change: Callable[[Night], Night]) -> Night:
        """Save `change` of the night as it is now. If somebody else is quicker, it is made again to their result."""
        while True:
            stamp, before = self._stamped(key)
            after = change(before)
            if after.system == before.system and len(after.events) == len(before.events):
                return before
            with self._database.change():
                if self._stamped(key)[0] == stamp:
                    self.append(key, before, after)
                    return after

    def append(self, key: str, before: Night, after: Night) -> None:
        events, was = after.events[len(before.events) :], (None, None)
        if after.system != before.system:
            [was] = self._database.rows("SELECT version, habits FROM nights WHERE id = ?", key)
            query = "UPDATE nights SET version = ?, habits = ?, stations = ? WHERE id = ?"
            self._database.rows(query, *self._put(after), key)
        kind: Kind = "edit" if was[0] or any(each.stations or each.terms is not None for each in events) else "plan"
        self._add_step(key, "fixed" if any(isinstance(e, Replanned | Reverted) for e in events) else kind, events, *was)
        self._forget_old_edits(key)
        self.touch(key)

    def touch(self, key: str) -> None:
        """Stamps are random, so that one from a transaction that failed never comes again."""
        self._database.rows("UPDATE nights SET stamp = random(), changed = ? WHERE id = ?", time.time(), key)

    def last_step(self, key: str) -> tuple[int, Kind]:
        """The number and kind of the one that Undo is about."""
        query = "SELECT id, kind FROM steps WHERE night = ? AND kind != 'plan' ORDER BY id DESC LIMIT 1"
        return next(iter(self._database.rows(query, key)), (0, "fixed"))

    def undo(self, key: str) -> None:
        """Take back the last edit, and the revisions that were made for it. Their runs stay."""
        rows = self._database.rows
        with self._database.change() as connection:
            step, kind = self.last_step(key)
            if kind != "edit":
                return
            for version, habits in rows("SELECT version, habits FROM steps WHERE id = ? AND version NOT NULL", step):
                values = (version, habits, self._versions.draft(version).station_count, key)
                rows("UPDATE nights SET version = ?, habits = ?, stations = ? WHERE id = ?", *values)
            rows("DELETE FROM steps WHERE id = ?", step)
            night = self._read(key)
            fitting = night.scenario and night.scenario.fingerprint
            for later, run in rows("SELECT id, run FROM steps WHERE night = ? AND id > ?", key, step):
                if (plan := night.plans.get(run)) and plan.revision and plan.fingerprint != fitting:
                    rows("DELETE FROM steps WHERE id = ?", later)
            self.touch(key)
            drop_unused(connection)

    def _stamped(self, key: str) -> tuple[int, Night]:
        with self._database.reading():
            for (stamp,) in self._database.rows("SELECT stamp FROM nights WHERE id = ?", key):
                return stamp, self._loaded.get((key, stamp), lambda: self._read(key))
        raise InputError(GONE)

    def _read(self, key: str) -> Night:
        rows = self._database.rows
        [(version, habits, date, name, zone)] = rows(
            "SELECT version, habits, date, name, time_zone FROM nights JOIN systems ON systems.id = system "
            "WHERE nights.id = ?",
            key,
        )
        system = system_from(self._versions.draft(version).replace(name=name, time_zone=zone), json.loads(habits))
        steps = rows("SELECT events FROM steps WHERE night = ? ORDER BY id", key)
        events = tuple(event_from_dict(data) for (blob,) in steps for data in unpack(blob))
        query = "SELECT runs.id FROM steps JOIN runs ON runs.id = steps.run WHERE steps.night = ?"
        return Night(system, date, events, _Plans(self, self._database, {run for (run,) in rows(query, key)}))

    def _put(self, night: Night) -> tuple[str, str, int]:
        """The name and the time zone are the system's for all its nights, and no part of a version."""
        draft = night.system.draft.replace(name="", time_zone="")
        return self._versions.put(draft), json.dumps(habits_of(night.system)), draft.station_count

    def _add_step(
        self, key: str, kind: Kind, events: tuple[Event, ...], version: str | None = None, habits: str | None = None
    ) -> None:
        """`version` and `habits` are the system's before it, if it changes those."""
        run = next((event.run for event in events if isinstance(event, Issued | Reverted)), None)
        values = (key, kind, run, version, habits, pack(list(map(dict_from_event, events))))
        self._database.rows("INSERT INTO steps VALUES (NULL, ?, ?, ?, ?, ?, ?)", *values)

    def _forget_old_edits(self, key: str) -> None:
        steps = self._database.rows(
            "SELECT steps.id, travel, bytes FROM steps LEFT JOIN versions ON versions.id = version LEFT JOIN travels "
            "ON travels.id = travel WHERE night = ? AND kind = 'edit' ORDER BY steps.id DESC",
            key,
        )
        sizes: dict[str, int] = {}
        for count, (step, travel, size) in enumerate(steps):
            sizes |= {travel: size} if travel else {}
            if count >= UNDO_STEPS or (len(sizes) > 1 and sum(sizes.values()) > UNDO_BYTES):
                with self._database.change() as connection:
                    query = (
                        "UPDATE steps SET kind = 'fixed', version = NULL WHERE night = ? AND kind = 'edit' AND id <= ?"
                    )
                    connection.execute(query, (key, step))
                    connection.execute(
                        "DELETE FROM steps WHERE night = ? AND id < ? AND events = ?", (key, step, pack([]))
                    )
                    drop_unused(connection)
                return


class _Plans(Mapping[str, Plan]):
    """Each is read when it is asked for."""

    def __init__(self, nights: Nights, database: Database, runs: Collection[str]) -> None:
        self._nights, self._database, self._runs = nights, database, runs

    def __getitem__(self, run: str) -> Plan:
        for (blob,) in self._database.rows("SELECT plan FROM runs WHERE id = ?", run):
            return self._nights.plan(blob)
        raise KeyError(run)

    def __contains__(self, run: object) -> bool:
        return run in self._runs

    def __iter__(self) -> Iterator[str]:
        return iter(self._runs)

    def __len__(self) -> int:
        return len(self._runs)
