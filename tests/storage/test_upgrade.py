"""Workspaces of every schema open whole. The JSON beside a fixture is what its own release read from it."""

import json
import shutil
from pathlib import Path

from relocation_core.formats.scenario_json import dict_from_scenario
from relocation_core.model.replay import replay
from relocation_core.service.desk import Desk
from relocation_core.service.dispatch import Dispatch
from relocation_core.service.routine import Routine
from relocation_core.storage.database import FILE_NAME
from relocation_core.storage.lists import entries
from relocation_core.storage.store import Store
from relocation_core.storage.studies import latest_study
from relocation_core.sweeps.saved import load_sweep
from tests.nights import bike_relay

HERE = Path(__file__).parent


def opened(name, folder):
    shutil.copy(HERE / f"{name}.sqlite", folder / FILE_NAME)
    Store(folder).database.close()
    store = Store(folder)
    assert store.database.rows("PRAGMA foreign_key_check") == []
    workspace = store.find(store.database.rows("SELECT id FROM workspaces")[0][0])
    return workspace, Desk(workspace, workspace.last_opened())


def test_schema_1(tmp_path):
    workspace, desk = opened("schema-1", tmp_path)
    drafts = [Desk(workspace, entry.id).night.draft for entry in entries(workspace, "nights")]
    assert sorted(type(draft.travel).__name__ for draft in drafts) == ["Edges", "Matrices", "StraightLine"]
    assert [draft.problems() for draft in drafts] == [[], [], []]
    run, saved = desk.run, load_sweep(workspace, latest_study(workspace, desk.id))
    assert (run.plan.total_length, replay(run.scenario, run.plan).is_valid, desk.can_undo) == (10, True, True)
    assert [saved.sweep.open(saved.scenario, point)[1].total_length for point in saved.sweep.points] == [0, 0, 10, 10]
    assert workspace.preferences()["rates"] == {"driver": 10.0, "hour": 15.0, "distance": 0.5}


def test_schema_2(tmp_path):
    _, desk = opened("schema-2", tmp_path)
    (scenario, plan), run = bike_relay(), desk.run
    assert (desk.night.scenario, run.scenario, run.plan.tours) == (scenario, scenario, plan.tours)
    assert (run.plan.total_cost, run.plan.fingerprint) == (58.5, scenario.fingerprint)
    desk.undo()
    assert desk.night.draft.format_version == 1


def test_schema_3(tmp_path):
    workspace, desk = opened("schema-3", tmp_path)
    run, earlier = desk.run, workspace.run(desk.night.issued[-2].run)
    assert (run.scenario.now, run.plan.revision.at, replay(run.scenario, run.plan).is_valid) == (5, 5, True)
    assert (Desk(workspace, earlier.night).night.draft.now, earlier.plan.revision) == (0, None)


def test_schema_3_with_every_step_of_undo_as_its_own_release_read_it(tmp_path):
    workspace, _ = opened("schema-3-in-use", tmp_path)
    for key, was in json.loads((HERE / "schema-3-in-use.json").read_text()).items():
        desk = Desk(workspace, key)
        assert (desk.run.id, desk.night.draft.name) == (was["run"], was["name"].partition(", from")[0])
        for expected in was["undone"]:
            found = dict_from_scenario(desk.night.draft)
            found["demand"] = found.get("demand", {}).get("sets_targets")
            assert json.loads(json.dumps(found)) == expected | {"name": found["name"]}
            assert desk.can_undo == (expected is not was["undone"][-1])
            desk.undo()


def test_schema_3_keeps_kept_tours_sweeps_and_orphaned_runs_and_its_next_night_has_the_whole_crew(tmp_path):
    workspace, rest = opened("schema-3-in-use", tmp_path)
    desks = {e.name: Desk(workspace, workspace.latest_night(e.id)[0]) for e in entries(workspace, "systems")}
    assert sorted(desks) == ["Commuters", "Deleted", "Errands", "Street"] and len(entries(workspace, "runs")) == 7
    assert (desks["Street"].night.kept, desks["Deleted"].run.plan.is_complete) == ((2,), True)
    assert load_sweep(workspace, latest_study(workspace, desks["Commuters"].id)).holds_for(
        desks["Commuters"].night.scenario
    )
    assert rest.plan(time_limit=1).run_here().revision.number == 3
    following = Routine(workspace, rest.system_id).night_on("2027-01-01").scenario
    assert (following.now, following.drivers, following.station("A").start) == (0, 3, 2)


def test_schema_4(tmp_path):
    workspace, desk = opened("schema-4", tmp_path)
    routine, night = Routine(workspace, desk.system_id), desk.night
    assert (night.date, night.draft.time_zone, night.draft.now) == ("2026-10-24", "Europe/Oslo", 3)
    assert [event.revision for event in night.issued] == [0, 1, 2] and night.draft.station("2").is_left_out
    assert replay(night.scenario, desk.run.plan).is_valid
    assert (desk.feed.answers, desk.feed.passed_over) == ({"start": "count"}, ("9",))
    assert (routine.desk_on("2026-10-23").night.kept, night.system.rule.band) == ((1,), (0.3, 0.7))


def test_schema_5(tmp_path):
    _, desk = opened("schema-5", tmp_path)
    dispatch, morning = Dispatch(desk), Dispatch(desk).morning()
    assert [bool(path) for path in dispatch.paths().values()] == [False, True]
    assert [(each.revision, each.heard) for each in dispatch.handouts] == [(0, None), (1, 1)]
    assert [(r.call.station, r.took, r.minute, r.note) for r in morning.logbook.reports] == [
        ("old-town", 1, 16, "One is flat."),
        ("orchard", 1, 10, ""),
    ]
    assert (dispatch.tour(2)["aboard"], morning.counts, desk.night.draft.station("market").note) == (
        1,
        {"orchard": 1},
        "Gate 7",
    )
