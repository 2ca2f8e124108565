"""Who is credited with a plan, on Compare and on Plan."""

import pytest

from relocation_core.analysis.compare import race_verdict
from relocation_core.model.wording import borrowed_note
from tests.desks import desk_of
from tests.nights import partial_night, timed
from tests.pages.screens import app_on, opened, said
from tests.scenarios import line

WHOLE = timed(line(), [[("A", 0), ("B", 2), ("depot", 0)]], method="reopt", found_by="reopt")
BORROWED = WHOLE.replace(method="liftflow")


def raced(scenario, plans, **more):
    desk = desk_of(scenario)
    runs = {method: desk.workspace.save_run(desk.id, scenario, plan) for method, plan in plans.items()}
    desk.workspace.prefer(race={"fingerprint": scenario.fingerprint, "runs": runs, **more})
    return desk, runs


def test_a_start_plan_is_credited_to_the_method_that_made_it():
    note = "These tours are ReOpt's, from which LiftFlow starts. LiftFlow found none better in its time."
    assert (borrowed_note(BORROWED), borrowed_note(WHOLE)) == (note, "")
    assert race_verdict(line(), {"LiftFlow": BORROWED, "ReOpt": WHOLE}) == "ReOpt found the shortest plan here: 10."
    assert note in said(opened("pages/4_Plan.py", line(), BORROWED)[0].markdown)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_deleted_winner_is_not_taken_for_a_failure_and_a_partial_plan_has_its_figures(stopped):
    desk, runs = raced(line(), {"reopt": WHOLE, "ten": partial_night()[1]}, stopped=stopped)
    desk.workspace.delete("runs", runs["reopt"])
    app = app_on("pages/6_Compare.py", w=desk.workspace.id)
    verdict = said(app.markdown)
    assert "There is no result for ReOpt" in verdict and "No method found" not in verdict
    assert ("was stopped early" in verdict) == stopped
    row = app.table[0].value.iloc[1]
    assert (row["Distance"], row["Drivers"]) == ("10", "1") and "1 car left" in row["Result"]
