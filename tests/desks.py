"""Saved nights to test with."""

from relocation_core.model.home import data_folder
from relocation_core.nights.events import Issued
from relocation_core.service.desk import Desk
from relocation_core.storage.store import open_store


def desk_of(draft, plan=None, store=None, queue=None):
    """A new workspace whose one night is this draft. It is in the data folder of the dashboard, or else in `store`."""
    workspace = (store or open_store(data_folder())).create(draft)
    desk = Desk(workspace, workspace.last_opened(), queue)
    if plan is not None:
        issue(desk, plan)
    return desk


def issue(desk, plan):
    """Make a plan that is at hand the night's."""
    run = desk.workspace.save_run(desk.id, desk.night.scenario, plan)
    desk.change(lambda night: night.after(Issued(run=run, kept=plan.kept, driver_ids=night.system.driver_ids)))
    return run
