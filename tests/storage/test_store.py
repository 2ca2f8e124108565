import math
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from relocation_core.model.errors import InputError
from relocation_core.model.replay import replay
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Matrices
from relocation_core.storage import store as store_module
from relocation_core.storage.database import FILE_NAME, SCHEMA_VERSION
from relocation_core.storage.remainders import origin
from relocation_core.storage.store import Store
from relocation_core.sweeps.saved import load_sweep, shown_sweep
from tests.nights import bike_relay
from tests.scenarios import line, plan_of, random_scenario, tour

PLAN = plan_of(
    tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0)), length=10, method="auto"
)
# Saves a large change, and waits to be killed just before the commit.
INTERRUPTED_SAVE = """
import pathlib, sys, numpy
from relocation_core.model.travel import Matrices
from relocation_core.storage import store
store._shorten_history = lambda *_: (print("saving", flush=True), sys.stdin.read())
workspace = store.Store(pathlib.Path(sys.argv[1])).find(sys.argv[2])
workspace.set_draft(workspace.draft().replace(name="Half saved", travel=Matrices(numpy.ones((1000, 1000)))))
"""


def after_restart(workspace):
    return Store(workspace.store.folder).find(workspace.id)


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
def test_any_draft_survives_a_restart(workspace, draft):
    workspace.set_draft(draft)
    assert after_restart(workspace).draft() == draft


def test_the_scenario_is_one_object_until_an_edit_and_none_while_it_has_problems(workspace):
    assert workspace.scenario() is workspace.scenario()
    workspace.set_draft(workspace.draft().replace(drivers=0))
    assert workspace.scenario() is None


def test_edits_are_undone_in_order_after_a_restart_too(workspace):
    for drivers in (3, 3, 4):
        workspace.set_draft(workspace.draft().replace(drivers=drivers))
    workspace, seen = after_restart(workspace), []
    while workspace.can_undo():
        workspace.undo()
        seen.append(workspace.draft().drivers)
    assert seen == [3, 2]


def test_matrices_are_stored_once_and_go_with_their_last_user(store, workspace):
    key = workspace.open_draft(with_matrix(5))
    for drivers in range(3, 9):
        workspace.set_draft(workspace.draft().replace(drivers=drivers))
    assert count(store, "travels") == 2
    workspace.delete("scenarios", key)
    assert (count(store, "travels"), count(store, "versions"), workspace.draft().name) == (1, 1, "Line")


@pytest.mark.parametrize(("limit", "value", "kept"), [("UNDO_STEPS", 3, 3), ("UNDO_BYTES", 1, 1)])
def test_the_undo_history_is_capped(store, workspace, monkeypatch, limit, value, kept):
    monkeypatch.setattr(store_module, limit, value)
    for size in range(8):
        workspace.set_draft(with_matrix(size))
    assert (count(store, "history"), count(store, "travels")) == (kept, kept + 1)


def test_each_scenario_keeps_its_current_run(workspace):
    first, run = workspace.scenario_id(), workspace.save_run(line(name="Line"), PLAN, current=True)
    workspace.open_draft(Draft(name="Other"))
    assert workspace.current_run() is None
    workspace.open_scenario(first)
    found = after_restart(workspace).current_run()
    assert (found.id, found.name, found.scenario, found.plan) == (
        run,
        "Line: k 2, L 3, T 20, auto",
        line(name="Line"),
        PLAN,
    )


def test_opening_a_run_brings_back_its_crew_as_an_edit(workspace):
    workspace.open_run(workspace.save_run(line(name="Old name", shift_start="23:00", drivers=7), PLAN))
    assert (workspace.draft().drivers, workspace.can_undo(), len(workspace.entries("scenarios"))) == (7, True, 1)


def test_opening_a_run_never_overwrites_later_edits(workspace):
    edited, run = workspace.scenario_id(), workspace.save_run(line(name="Line"), PLAN)
    workspace.set_draft(workspace.draft().replace(stop_time=1))
    workspace.open_run(run)
    workspace.open_run(run)
    assert [entry.name for entry in workspace.entries("scenarios")] == ["Line (as solved)", "Line"]
    assert (workspace.draft().stop_time, workspace.draft(edited).stop_time) == (0, 1)


def test_a_run_outlives_its_scenario(workspace):
    run = workspace.save_run(line(name="Line"), PLAN, current=True)
    workspace.delete("scenarios", workspace.scenario_id())
    assert workspace.draft() == Draft()
    workspace.open_run(run)
    assert (workspace.scenario(), workspace.current_run().plan) == (line(name="Line"), PLAN)


@pytest.mark.parametrize("kind", ["scenarios", "runs"])
def test_rename_duplicate_and_delete(workspace, kind):
    workspace.save_run(line(), PLAN, current=True)
    [entry] = workspace.entries(kind)
    workspace.rename(kind, entry.id, " x'; DELETE FROM runs -- ")
    workspace.duplicate(kind, entry.id)
    workspace.delete(kind, entry.id)
    assert [entry.name for entry in workspace.entries(kind)] == ["x'; DELETE FROM runs -- (copy)"]
    with pytest.raises(InputError, match="The name is"):
        workspace.rename(kind, entry.id, "  ")


def test_a_visitor_reaches_nothing_of_another_workspace(store, workspace):
    scenario, run = workspace.scenario_id(), workspace.save_run(line(), PLAN, current=True)
    before = workspace.entries("scenarios"), workspace.entries("runs")
    visitor = store.create(Draft())
    for attempt in (
        lambda: visitor.run(run),
        lambda: visitor.open_run(run),
        lambda: visitor.draft(scenario),
        lambda: visitor.set_draft(Draft(), scenario),
        lambda: visitor.duplicate("runs", run),
    ):
        with pytest.raises(InputError, match="not in this workspace"):
            attempt()
    visitor.rename("runs", run, "Mine")
    visitor.delete("runs", run)
    visitor.delete("scenarios", scenario)
    visitor.open_scenario(scenario)
    assert (visitor.draft(), visitor.entries("runs")) == (Draft(), [])
    assert (workspace.entries("scenarios"), workspace.entries("runs")) == before


def test_only_the_whole_id_finds_a_workspace(store, workspace):
    assert len(bytes.fromhex(workspace.id)) == 16
    assert [store.find(guess) for guess in (None, "", "%", workspace.id[:-1], "' OR 1=1 --", "\ud800")] == [None] * 6


def test_a_kill_during_a_save_leaves_the_workspace_whole(store, workspace, pytestconfig):
    command = [sys.executable, "-c", INTERRUPTED_SAVE, str(store.folder), workspace.id]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as saver:
        assert saver.stdout.readline().strip() == b"saving"
        assert (store.folder / f"{FILE_NAME}-wal").stat().st_size > 1_000_000  # part of it is on the disk
        saver.kill()
        saver.wait()
    store.database.close()
    workspace = after_restart(workspace)
    assert workspace.store.database.rows("PRAGMA integrity_check") == [("ok",)]
    assert (workspace.scenario(), workspace.can_undo()) == (line(name="Line"), False)
    workspace.set_draft(Draft(name="Next"))
    assert after_restart(workspace).draft().name == "Next"


def test_a_file_from_a_newer_version_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as connection:
        connection.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    with pytest.raises(InputError, match="newer Convoy Planner"):
        Store(tmp_path)


def test_a_damaged_file_is_reported_and_left_alone(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(damaged := b"not a database" * 100)
    with pytest.raises(InputError, match="cannot be read or written"):
        Store(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == damaged


def test_a_file_of_schema_1_opens(tmp_path):
    shutil.copy(Path(__file__).with_name("schema-1.sqlite"), tmp_path / FILE_NAME)
    store = Store(tmp_path)
    workspace = store.find(store.database.rows("SELECT id FROM workspaces")[0][0])
    drafts = [workspace.draft(entry.id) for entry in workspace.entries("scenarios")]
    assert sorted(type(draft.travel).__name__ for draft in drafts) == ["Edges", "Matrices", "StraightLine"]
    assert [draft.problems() for draft in drafts] == [[], [], []]
    run, saved = workspace.current_run(), load_sweep(workspace, shown_sweep(workspace))
    assert (run.plan.total_length, replay(run.scenario, run.plan).is_valid, workspace.can_undo()) == (10, True, True)
    assert [saved.sweep.open(saved.scenario, point)[1].total_length for point in saved.sweep.points] == [0, 0, 10, 10]
    assert workspace.preferences()["rates"] == {"driver": 10.0, "hour": 15.0, "distance": 0.5}


def test_a_file_of_schema_2_opens(tmp_path):
    shutil.copy(Path(__file__).with_name("schema-2.sqlite"), tmp_path / FILE_NAME)
    store = Store(tmp_path)
    workspace = store.find(store.database.rows("SELECT id FROM workspaces")[0][0])
    (scenario, plan), run = bike_relay(), workspace.current_run()
    assert (workspace.scenario(), run.scenario, run.plan.tours) == (scenario, scenario, plan.tours)
    assert (run.plan.total_cost, run.plan.fingerprint) == (58.5, scenario.fingerprint)
    workspace.undo()
    assert workspace.draft().format_version == 1


def test_a_file_of_schema_3_opens(tmp_path):
    shutil.copy(Path(__file__).with_name("schema-3.sqlite"), tmp_path / FILE_NAME)
    store = Store(tmp_path)
    workspace = store.find(store.database.rows("SELECT id FROM workspaces")[0][0])
    run, (night, earlier) = workspace.current_run(), origin(workspace)
    assert (run.scenario.now, run.plan.revision.at, replay(run.scenario, run.plan).is_valid) == (5, 5, True)
    assert (workspace.draft(night).now, workspace.run(earlier).plan.revision) == (0, None)


def test_a_run_is_listed_with_its_aim_its_trucks_and_its_cost(tmp_path):
    workspace = Store(tmp_path).create(line())
    workspace.save_run(*bike_relay())
    [entry] = workspace.entries("runs")
    assert entry.name == "Relay: k 2, L 2 to 3, T 40, lowest cost"
    assert "bikes" in entry.summary and "58.50" in entry.summary
