import math
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Matrices
from relocation_core.nights.edits import on_system, with_settings
from relocation_core.nights.night import night_from_scenario
from relocation_core.service.desk import Desk
from relocation_core.storage import nights as nights_module
from relocation_core.storage.database import FILE_NAME, SCHEMA_VERSION
from relocation_core.storage.lists import entries
from relocation_core.storage.store import Run, Store
from tests.commuters import town
from tests.desks import desk_of, issue
from tests.nights import bike_relay
from tests.scenarios import line, plan_of, random_scenario, tour

PLAN = plan_of(
    tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0)), length=10, method="auto"
)
# Saves a large change, and waits to be killed just before the commit.
INTERRUPTED_SAVE = """
import pathlib, sys, numpy
from relocation_core.model.travel import Matrices
from relocation_core.storage.store import Store
nights = Store(pathlib.Path(sys.argv[1])).nights
nights.touch = lambda *_: (print("saving", flush=True), sys.stdin.read())
travel = Matrices(numpy.ones((1000, 1000)))
nights.change(sys.argv[2], lambda night: night.with_system(draft=night.draft.replace(travel=travel)))
"""


def after_restart(desk):
    return Desk(Store(desk.workspace.store.folder).find(desk.workspace.id), desk.id)


def set_draft(desk, draft):
    return desk.change(on_system, lambda _: draft)


def count(store, table):
    return store.database.rows(f"SELECT count(*) FROM {table}")[0][0]


def with_matrix(size):
    return line(travel=Matrices(np.full((3, 3), size), np.ones((3, 3)), "km", {"streets": "packed"})).as_draft()


@pytest.mark.parametrize(
    "draft",
    [
        *(random_scenario(1, form=form).as_draft() for form in ("edges", "matrix", "straight")),
        with_matrix(math.inf),
        Draft(),
        Draft((Station("", None, None, np.int64(-3), "'); DROP TABLE runs; -- \ud800", lat=999.0),), name="\x00"),
    ],
)
def test_any_draft_survives_a_restart(store, draft):
    assert after_restart(desk_of(draft, store=store)).night.draft == draft


def test_the_scenario_is_one_object_until_an_edit_and_none_while_it_has_problems(desk):
    assert desk.night.scenario is desk.night.scenario
    set_draft(desk, desk.night.draft.replace(drivers=0))
    assert desk.night.scenario is None


def test_edits_are_undone_in_order_after_a_restart_too_but_a_new_name_is_not(desk):
    for drivers in (3, 3, 4):
        desk.change(with_settings, drivers=drivers)
    desk.workspace.rename("systems", desk.system_id, "Renamed")
    desk, seen = after_restart(desk), []
    while desk.can_undo:
        desk.undo()
        seen.append(desk.night.draft.drivers)
    assert (seen, desk.night.draft.name) == ([3, 2], "Renamed")


def test_matrices_and_demand_are_stored_once_and_go_with_their_last_user(store, workspace):
    other = Desk(workspace, workspace.add_system(night_from_scenario(with_matrix(5).replace(demand=town().demand))))
    for drivers in range(3, 9):
        other.change(with_settings, drivers=drivers)
    assert (count(store, "travels"), count(store, "demands")) == (2, 1)
    workspace.delete("systems", other.system_id)
    assert [count(store, table) for table in ("travels", "demands", "versions", "nights")] == [1, 0, 1, 1]


@pytest.mark.parametrize(("limit", "value", "kept"), [("UNDO_STEPS", 3, 3), ("UNDO_BYTES", 1, 1)])
def test_the_undo_history_is_capped(store, desk, monkeypatch, limit, value, kept):
    monkeypatch.setattr(nights_module, limit, value)
    for size in range(8):
        set_draft(desk, with_matrix(size))
    assert (count(store, "steps"), count(store, "travels")) == (kept + 1, kept + 1)


def test_each_night_keeps_its_own_run(desk, workspace):
    run = issue(desk, PLAN)
    assert Desk(workspace, workspace.add_system(night_from_scenario(Draft(name="Other")))).run is None
    found = after_restart(desk).run
    assert found == Run(run, "Line: 2 drivers, convoys of 3, within 20 min", line(name="Line"), PLAN, desk.id)


def test_the_last_system_takes_its_runs_along_and_leaves_an_empty_one(desk, workspace):
    issue(desk, PLAN)
    workspace.delete("systems", desk.system_id)
    workspace.save_run(desk.id, line(), PLAN)  # as a job does that is still running
    assert (Desk(workspace, workspace.last_opened()).night.draft, entries(workspace, "runs")) == (Draft(), [])


@pytest.mark.parametrize("kind", ["systems", "runs"])
def test_rename_duplicate_and_delete(desk, workspace, kind):
    issue(desk, PLAN)
    [entry] = entries(workspace, kind)
    workspace.rename(kind, entry.id, " x'; DELETE FROM runs -- ")
    workspace.duplicate(kind, entry.id)
    workspace.delete(kind, entry.id)
    assert [entry.name for entry in entries(workspace, kind)] == ["x'; DELETE FROM runs -- (copy)"]
    with pytest.raises(InputError, match="The name is"):
        workspace.rename(kind, entry.id, "  ")


def test_a_visitor_reaches_nothing_of_another_workspace(store, desk, workspace):
    run, kinds = issue(desk, PLAN), ("systems", "nights", "runs")
    before, visitor = [entries(workspace, kind) for kind in kinds], store.create(Draft())
    for attempt in (
        lambda: visitor.run(run),
        lambda: Desk(visitor, desk.id),
        lambda: visitor.latest_night(desk.system_id),
        lambda: visitor.change_feed(desk.system_id, address="x"),
        lambda: visitor.duplicate("runs", run),
    ):
        with pytest.raises(InputError, match="not in this workspace"):
            attempt()
    visitor.save_run(desk.id, line(), PLAN)
    visitor.mark_opened(desk.id)
    visitor.rename("runs", run, "Mine")
    for kind, key in zip(kinds, (desk.system_id, desk.id, run), strict=True):
        visitor.delete(kind, key)
    assert (Desk(visitor, visitor.last_opened()).night.draft, entries(visitor, "runs")) == (Draft(), [])
    assert [entries(workspace, kind) for kind in kinds] == before


def test_only_the_whole_id_finds_a_workspace(store, workspace):
    assert len(bytes.fromhex(workspace.id)) == 16
    assert [store.find(guess) for guess in (None, "", "%", workspace.id[:-1], "' OR 1=1 --", "\ud800")] == [None] * 6


def test_a_kill_during_a_save_leaves_the_workspace_whole(store, desk, pytestconfig):
    command = [sys.executable, "-c", INTERRUPTED_SAVE, str(store.folder), desk.id]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as saver:
        assert saver.stdout.readline().strip() == b"saving"
        assert (store.folder / f"{FILE_NAME}-wal").stat().st_size > 1_000_000  # part of it is on the disk
        saver.kill()
        saver.wait()
    store.database.close()
    desk = after_restart(desk)
    assert desk.workspace.store.database.rows("PRAGMA integrity_check") == [("ok",)]
    assert (desk.night.scenario, desk.can_undo) == (line(name="Line"), False)
    desk.change(with_settings, drivers=9)
    assert after_restart(desk).night.draft.drivers == 9


@pytest.mark.parametrize(("table", "column"), [("versions", "document"), ("steps", "events"), ("travels", "distances")])
def test_a_damaged_part_is_called_so(store, table, column):
    desk = desk_of(with_matrix(1), store=store)
    store.database.rows(f"UPDATE {table} SET {column} = x'789c00'")
    with pytest.raises(InputError, match="is damaged"):
        _ = after_restart(desk).night


def test_a_file_from_a_newer_version_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as connection:
        connection.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    with pytest.raises(InputError, match="newer Convoy Planner"):
        Store(tmp_path)


def test_a_damaged_file_is_reported_and_left_alone(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(damaged := b"not a database" * 100)
    with pytest.raises(InputError, match=r"is damaged .* put a backup in its place"):
        Store(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == damaged


def test_a_run_is_listed_with_its_aim_its_trucks_and_its_cost(tmp_path):
    workspace = Store(tmp_path).create(line())
    workspace.save_run(workspace.last_opened(), *bike_relay())
    [entry] = entries(workspace, "runs")
    assert entry.name == "Relay: 2 drivers, trucks of 2 to 3, within 40 min, lowest cost"
    assert "bikes" in entry.summary and "59" in entry.summary
