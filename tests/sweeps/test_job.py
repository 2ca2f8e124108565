import io
import json
import zipfile

import psutil
import pytest

from relocation_core.formats.samples import load_sample
from relocation_core.jobs.queue import JobQueue
from relocation_core.model.errors import InputError
from relocation_core.storage.lists import entries
from relocation_core.storage.studies import latest_study
from relocation_core.sweeps.files import zipped
from relocation_core.sweeps.ledger import Ledger
from relocation_core.sweeps.request import Setting, SweepRequest
from relocation_core.sweeps.saved import (
    add_sweep,
    load_sweep,
    run_of_point,
    update_sweep,
)
from tests.chores import is_gone, until
from tests.desks import desk_of
from tests.scenarios import line, plan_of, tour

PLAN = plan_of(tour(1, ("depot", "A", 0, 2, 0), ("A", "B", 2, 5, 2), ("B", "depot", 5, 10, 0)), length=10)


@pytest.fixture
def ledger(desk, workspace):
    """That of the workspace's saved sweep "key"."""
    ledger = Ledger(desk.night.scenario, SweepRequest((1, 2), (3,), (8, None)))
    add_sweep(workspace, desk.id, "key", ledger.scenario, ledger.sweep())
    ledger.add(Setting(1, 3, None), PLAN)
    update_sweep(workspace.store.database, "key", ledger.scenario, ledger.sweep(), finished=True)
    return ledger


def test_a_sweep_is_read_back_as_it_was_saved(workspace, ledger):
    saved = load_sweep(workspace, workspace.duplicate("sweeps", "key"))
    assert (saved.sweep, dict(saved.sweep.plans), saved.finished) == (ledger.sweep(), ledger.sweep().plans, True)
    with zipfile.ZipFile(io.BytesIO(zipped(saved.files()))) as archive:
        assert json.loads(archive.read("k2-L3-Tnone.json"))["total_length"] == 10
        assert {"scenario.json", "summary.csv", "earliest/k1-L3-T10.json"} < set(archive.namelist())


@pytest.mark.usefixtures("ledger")
def test_a_point_is_one_run_with_the_horizon_that_it_needs_and_changes_the_night_only_once_adopted(desk, workspace):
    [key] = {run_of_point(workspace, "key", Setting(1, 3, 8), "makespan") for _ in range(2)}
    assert (desk.night.scenario, desk.run) == (line(name="Line"), None)
    desk.adopt(workspace.run(key))
    assert Setting.of(desk.night.draft) == Setting.of(desk.run.scenario) == Setting(1, 3, 10)
    assert (len(entries(workspace, "runs")), latest_study(workspace, desk.id)) == (1, "key")


@pytest.mark.usefixtures("ledger")
def test_a_sweep_stays_in_its_workspace_and_goes_with_its_night(store, desk, workspace):
    with pytest.raises(InputError, match="not in this workspace"):
        load_sweep(store.create(line()), "key")
    workspace.delete("nights", desk.id)
    assert entries(workspace, "sweeps") == store.database.rows("SELECT * FROM sweep_plans") == []


def test_a_sweep_that_is_deleted_while_it_runs_stays_deleted(store, workspace, ledger):
    workspace.delete("sweeps", "key")
    update_sweep(store.database, "key", ledger.scenario, ledger.sweep(), finished=True)
    assert entries(workspace, "sweeps") == store.database.rows("SELECT * FROM sweep_plans") == []


def test_a_sweep_outlasts_a_killed_solver_and_keeps_its_results_on_stop(store):
    scenario = load_sample("clermont-ferrand")
    job = desk_of(scenario, store=store, queue=JobQueue(1)).sweep(SweepRequest((2, 9), (5,), (scenario.horizon,), 300))
    workspace = job.workspace
    until(lambda: load_sweep(workspace, job.id).sweep.points[-1].verdict == "works")
    solvers = psutil.Process(job.pid).children()
    for solver in solvers:
        solver.kill()
    replacements = until(lambda: set(psutil.Process(job.pid).children()) - set(solvers))
    job.stop()
    assert job.wait(90)
    saved = load_sweep(workspace, job.id)
    assert (job.error, saved.finished) == ("", False)
    assert "1 solve ended with a lost solver process" in saved.sweep.notes[0]
    assert saved.sweep.open(scenario, saved.sweep.points[-1])[1].is_complete
    assert until(lambda: all(is_gone(process.pid) for process in replacements))
