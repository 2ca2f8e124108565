import pytest

import relocation_core as core
from relocation_core.jobs.proof_job import ProofJob
from relocation_core.jobs.queue import JobQueue
from relocation_core.model.wording import headline, wide_gap_sentence, without_wide_gap
from tests.desks import desk_of
from tests.pages.screens import opened, said

RELAY = core.load_sample("relay")
QUICK = core.solve(RELAY, core.SolveOptions(method="reopt", time_limit=60))


@pytest.mark.parametrize(("above", "leads"), [(0.1, True), (0.101, False), (0.8, False)])
def test_a_gap_leads_only_when_it_is_tight_and_is_never_lost(above, leads):
    plan = QUICK.replace(lower_bound=QUICK.total_length / (1 + above))
    figure = f"at most {above * 100:g}% above"
    assert (figure in headline(RELAY, plan), figure in wide_gap_sentence(plan)) == (leads, not leads)
    saved = f"It takes 5 km, {figure} the shortest possible."
    assert without_wide_gap(saved) == (saved if leads else "It takes 5 km.")
    app, _ = opened("pages/4_Plan.py", RELAY, plan)
    assert any(button.label.startswith("Prove more") for button in app.button) != leads
    assert ("%" in said(app.subheader) + said(app.metric), figure in said(app.markdown)) == (leads, not leads)


def test_proving_more_raises_the_bound_and_changes_no_tour_though_a_better_plan_is_met(store):
    desk = desk_of(RELAY, QUICK.replace(lower_bound=30), store)
    issued = desk.night.issued
    JobQueue(1).submit(job := ProofJob(desk.workspace, desk.run))
    assert job.wait(120) and not job.error
    plan = desk.night.plan
    assert (plan.tours, plan.status, plan.lower_bound, desk.night.issued) == (QUICK.tours, "feasible", 62, issued)
    assert core.replay(RELAY, plan).is_valid
