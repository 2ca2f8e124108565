"""Before and after at a glance, and the saving against moving the cars one at a time."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st

from pages.widgets.common import jobs, state
from pages.widgets.common.text import plain
from pages.widgets.plan.plan_views import replayed
from relocation_core.analysis.impact import (
    baseline_options,
    cannot_fit,
    key_facts,
    not_fitted,
    one_at_a_time,
    saving,
    saving_sentence,
)
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.storage.store import Run

_SHOWN = {
    "Empty stations": "Stations with no car, before and after the night.",
    "Full stations": "Stations with no free place, before and after the night.",
    "Cars moved": "Cars that end at another station than they began. One that is handed over counts once.",
    "Driven empty": "The share of the distance that drivers cover with no cars.",
}
_SAVING = "Saved by convoys"
_SAVING_HELP = "Distance saved against moving the same cars one at a time (L = 1), with the same drivers and solver."
_REMEMBERED = 30


class _Baseline(NamedTuple):
    """A run for L = 1. `misfit` says why it was solved without the horizon, if it was."""

    run: Run
    misfit: str


def show_impact(run: Run) -> None:
    facts = dict(key_facts(run.scenario, run.plan, replayed(run.scenario, run.plan)))
    *columns, last = st.columns(len(_SHOWN) + 1)
    for column, (label, meaning) in zip(columns, _SHOWN.items(), strict=True):
        column.metric(label, facts[label], help=meaning)
    with last:
        remarks = _show_saving(run)
    if remarks:
        st.container(key="saving_remarks").caption(plain(" ".join(remarks)))


def saving_remarks(run: Run) -> list[str]:
    """The saving in plain sentences, once it has been worked out."""
    baseline = _saved_baseline(run)
    if baseline is None or not baseline.run.plan.is_complete:
        return []
    lifted = [f"{baseline.misfit} The comparison therefore lifts the horizon."] if baseline.misfit else []
    return [saving_sentence(run.scenario, run.plan, baseline.run.plan), *lifted]


def _show_saving(run: Run) -> list[str]:
    """Draw the figure, or the way to it, and return what there is to say about it."""
    if run.scenario.convoy_capacity == 1:
        st.metric(_SAVING, "none", help="This plan already moves the cars one at a time (L = 1).")
        return []
    job, baseline = jobs.side_solve(_purpose(run)), _saved_baseline(run)
    if job is not None and job.is_active:
        _show_progress(run)
        return []
    if baseline is not None and baseline.run.plan.is_complete:
        st.metric(_SAVING, f"{max(0, saving(run.plan, baseline.run.plan)):.0%}", help=_SAVING_HELP)
        return saving_remarks(run)
    ran_its_course = job is not None and not job.stopped and not job.error
    if ran_its_course and baseline is not None and baseline.run.scenario.horizon is not None:
        _start(run, baseline.run.scenario, not_fitted(baseline.run.scenario, baseline.run.plan))
    if st.button("Work out the saving", icon=":material/calculate:", help=_SAVING_HELP):
        with st.spinner("Starting…"):
            single = one_at_a_time(run.scenario, run.plan)
            _start(run, single, cannot_fit(single))
    if job is not None and job.error:
        return [job.error]
    return [] if baseline is None else [_failure(baseline.run.plan)]


def _failure(plan: Plan) -> str:
    return f"There is no complete plan for single cars to compare with. {plan.reason}"


def _start(run: Run, single: Scenario, misfit: str) -> None:
    """Solve for L = 1, without the horizon if there is a `misfit`."""
    scenario = single.replace(horizon=None) if misfit else single
    job = jobs.start_side_solve(_purpose(run), scenario, baseline_options(run.plan))
    workspace = state.workspace()
    others = [item for item in workspace.preferences().get("baselines", {}).items() if item[0] != run.id]
    workspace.prefer(baselines=dict([*others[-_REMEMBERED:], (run.id, {"run": job.id, "misfit": misfit})]))
    st.rerun()


@st.fragment(run_every=0.5)
def _show_progress(run: Run) -> None:
    job = jobs.side_solve(_purpose(run))
    if job is None or not job.is_active:
        st.rerun()
    words = jobs.waiting_message(job) if job.state == "queued" else "Solving for one car at a time…"
    st.progress(min(1.0, job.elapsed / job.options.time_limit), words)
    st.button("Stop", on_click=job.stop, type="tertiary", icon=":material/stop:")


def _saved_baseline(run: Run) -> _Baseline | None:
    workspace = state.workspace()
    if record := workspace.preferences().get("baselines", {}).get(run.id):
        with suppress(InputError):  # not saved yet, or deleted since
            return _Baseline(workspace.run(record["run"]), record["misfit"])
    return None


def _purpose(run: Run) -> str:
    return f"one at a time: {run.id}"
