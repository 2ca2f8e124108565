"""The offer to prove more about a plan whose gap is wide."""

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from relocation_core.jobs.proof_job import ProofJob, proof_seconds
from relocation_core.model.wording import is_tight, span
from relocation_core.storage.store import Run


def offer_proof(run: Run) -> None:
    job = next((job for job in reversed(jobs.jobs_of(ProofJob)) if job.run_id == run.id), None)
    if job and job.is_active:
        _show_progress(job)
    elif run.plan.is_complete and not is_tight(run.plan.gap):
        why = "A bound has had too little time to come close. That says nothing against the plan. Details has the gap."
        said = "The gap is still wide" if job else "Proving how near the best this plan is needs more time"
        with st.container(horizontal=True, vertical_alignment="center", key="proof"):
            st.caption(plain(job.error if job and job.error else f"{said}."), help=why, width="content")
            label = f"Prove more, for {span(proof_seconds(run.plan) / 60)}"
            if st.button(label, icon=":material/verified:", type="tertiary", help="The tours stay as they are."):
                with layout.showing_problems():
                    state.queue().submit(ProofJob(state.workspace(), run))
                    st.rerun()


@st.fragment(run_every=1.0)
def _show_progress(job: ProofJob) -> None:
    if not job.is_active:
        st.rerun()
    doing = f"Proving, {job.elapsed:.0f} of {job.time_limit:g} s. The tours stay as they are."
    with st.container(horizontal=True, vertical_alignment="center", key="proof"):
        st.caption(jobs.waiting_message(job) if job.state == "queued" else doing, width="content")
        st.button("Stop", icon=":material/stop:", type="tertiary", on_click=job.stop, disabled=job.stopped)
