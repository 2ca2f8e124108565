"""Before and after at a glance, and the saving against moving the cars one at a time."""

import streamlit as st

from pages.widgets.common import jobs
from pages.widgets.common.text import plain
from pages.widgets.plan.plan_views import replayed
from relocation_core.analysis.impact import is_one_at_a_time, key_facts
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.storage.store import Run


def show_impact(run: Run) -> None:
    car, cars = run.scenario.vehicle, run.scenario.vehicles.capitalize()
    shown = {
        "Empty stations": f"Stations with no {car}, before and after the night.",
        "Full stations": "Stations with no free place, before and after the night.",
        f"{cars} moved": f"{cars} that end at another station than they began. One that is handed over counts once.",
        "Driven empty": f"The share of the distance that drivers cover with no {car}s.",
    }
    facts = dict(key_facts(run.scenario, run.plan, replayed(run.scenario, run.plan)))
    *columns, last = st.columns(len(shown) + 1)
    for column, (label, meaning) in zip(columns, shown.items(), strict=True):
        column.metric(label, facts[label], help=meaning)
    with last:
        remark = _show_saving(run)
    if remark:
        st.container(key="saving_remarks").caption(plain(remark))


def _show_saving(run: Run) -> str:
    """Draw the figure, or the way to it, and return what there is to say about it."""
    label, singly = f"Saved by {run.scenario.carrier}s", f"{run.scenario.vehicles} one at a time (L = 1)"
    meaning = f"Distance saved against moving the same {singly}, with the same drivers and solver."
    if is_one_at_a_time(run.scenario):
        st.metric(label, "none", help=f"This plan already moves the {singly}.")
        return ""
    baseline = jobs.baseline(run)
    if baseline.job and (baseline.is_running or baseline.retry_without_horizon()):
        _show_progress(baseline.job)
        return ""
    if baseline.saving is not None:
        st.metric(label, f"{baseline.saving:.0%}", help=meaning)
        return " ".join(baseline.remarks)
    if st.button("Work out the saving", icon=":material/calculate:", help=meaning):
        with st.spinner("Starting…"):
            baseline.start()
        st.rerun()
    return baseline.failure


@st.fragment(run_every=0.5)
def _show_progress(job: SolveJob) -> None:
    if not job.is_active:
        st.rerun()
    words = jobs.waiting_message(job) if job.state == "queued" else f"Solving for one {job.scenario.vehicle} at a time…"
    st.progress(min(1.0, job.elapsed / job.options.time_limit), words)
    st.button("Stop", on_click=job.stop, type="tertiary", icon=":material/stop:")
