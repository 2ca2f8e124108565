"""Before and after at a glance, and the saving against moving the cars one at a time."""

import streamlit as st

from pages.widgets.common import jobs
from pages.widgets.common.text import plain
from pages.widgets.plan.plan_views import replayed
from relocation_core.analysis.impact import key_facts
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.storage.store import Run

_SHOWN = {
    "Empty stations": "Stations with no car, before and after the night.",
    "Full stations": "Stations with no free place, before and after the night.",
    "Cars moved": "Cars that end at another station than they began. One that is handed over counts once.",
    "Driven empty": "The share of the distance that drivers cover with no cars.",
}
_SAVING = "Saved by convoys"
_SAVING_HELP = "Distance saved against moving the same cars one at a time (L = 1), with the same drivers and solver."


def show_impact(run: Run) -> None:
    facts = dict(key_facts(run.scenario, run.plan, replayed(run.scenario, run.plan)))
    *columns, last = st.columns(len(_SHOWN) + 1)
    for column, (label, meaning) in zip(columns, _SHOWN.items(), strict=True):
        column.metric(label, facts[label], help=meaning)
    with last:
        remark = _show_saving(run)
    if remark:
        st.container(key="saving_remarks").caption(plain(remark))


def _show_saving(run: Run) -> str:
    """Draw the figure, or the way to it, and return what there is to say about it."""
    if run.scenario.convoy_capacity == 1:
        st.metric(_SAVING, "none", help="This plan already moves the cars one at a time (L = 1).")
        return ""
    baseline = jobs.baseline(run)
    if baseline.job and (baseline.is_running or baseline.retry_without_horizon()):
        _show_progress(baseline.job)
        return ""
    if baseline.saving is not None:
        st.metric(_SAVING, f"{baseline.saving:.0%}", help=_SAVING_HELP)
        return " ".join(baseline.remarks)
    if st.button("Work out the saving", icon=":material/calculate:", help=_SAVING_HELP):
        with st.spinner("Starting…"):
            baseline.start()
        st.rerun()
    return baseline.failure


@st.fragment(run_every=0.5)
def _show_progress(job: SolveJob) -> None:
    if not job.is_active:
        st.rerun()
    words = jobs.waiting_message(job) if job.state == "queued" else "Solving for one car at a time…"
    st.progress(min(1.0, job.elapsed / job.options.time_limit), words)
    st.button("Stop", on_click=job.stop, type="tertiary", icon=":material/stop:")
