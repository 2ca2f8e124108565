"""Runs are named in words, and no two alike."""

import pytest

from relocation_core.editing.ranges import with_tolerance
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan, Revision
from relocation_core.storage.lists import entries
from relocation_core.storage.names import run_name, settings_in_words
from relocation_core.storage.store import Store
from tests.desks import desk_of
from tests.scenarios import line

LINE, PLAN = line(name="Line"), Plan("feasible", method="auto")
USUAL = "Line: 2 drivers, convoys of 3, within 20 min"


def names(workspace):
    return [entry.name for entry in entries(workspace, "runs")][::-1]


@pytest.mark.parametrize(
    ("scenario", "plan", "name"),
    [
        (LINE, PLAN.replace(method="ten", objective="makespan"), f"{USUAL}, by TEN, finish earliest"),
        (LINE.replace(drivers=1, horizon=None), PLAN, "Line: 1 driver, convoys of 3"),
        (LINE, PLAN.replace(revision=Revision(5, number=2)), USUAL.replace(":", ": revision 2,")),
        (with_tolerance(LINE, 40), PLAN, f"{USUAL}, ±40%"),
    ],
)
def test_a_name_says_what_was_asked_for(scenario, plan, name):
    assert run_name(scenario, plan) == name


def test_a_sweep_is_named_for_the_ends_of_its_ranges():
    words = settings_in_words("truck", [1, 2, 10], [5, 8], [120, None], [0, 15])
    assert words == "1 to 10 drivers, trucks of 5 to 8, within 2 h 00 to any time, ±0 to 15%"


def test_no_two_runs_share_a_name_and_a_run_keeps_its_own_as_it_improves(tmp_path):
    desk = desk_of(LINE, store=Store(tmp_path))
    workspace = desk.workspace
    first, second = (workspace.save_run(desk.id, each, PLAN) for each in (LINE, LINE.replace(stop_time=1)))
    workspace.save_run(desk.id, LINE, PLAN, second)
    workspace.duplicate("runs", first)
    workspace.duplicate("runs", first)
    assert names(workspace) == [USUAL, f"{USUAL} (2)", f"{USUAL} (copy)", f"{USUAL} (copy) (2)"]
    workspace.rename("runs", first, USUAL)
    with pytest.raises(InputError, match="already named"):
        workspace.rename("runs", second, USUAL)


def test_names_from_earlier_releases_are_reworded_unless_a_planner_typed_them(tmp_path):
    desk = desk_of(LINE, store=Store(tmp_path))
    old = ["Line: k 6, L 20, T 450, auto"] * 2 + ["Line: k 1, L 2 to 3, no horizon, ten, lowest cost"]
    typed = ["Mine: k 6, L 20, T 450, auto", "Line: k 6, L 20, T 450, auto, for Ann"]
    for name in old + typed:
        run = desk.workspace.save_run(desk.id, LINE, PLAN)
        desk.workspace.store.database.rows("UPDATE runs SET name = ? WHERE id = ?", name, run)
    assert names(Store(tmp_path).find(desk.workspace.id)) == [
        "Line: 6 drivers, loads of 20, within 7 h 30",
        "Line: 6 drivers, loads of 20, within 7 h 30 (2)",
        "Line: 1 driver, loads of 2 to 3, by TEN, lowest cost",
        *typed,
    ]
