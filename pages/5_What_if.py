"""How many drivers are needed, and what longer convoys or more time would change."""

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from pages.widgets.what_if.form import ask_for_sweep
from pages.widgets.what_if.results import show_results
from relocation_core.sweeps.job import SweepJob
from relocation_core.sweeps.saved import SavedSweep, latest_sweep, load_sweep


@st.fragment(run_every=2.0)
def follow(job: SweepJob) -> None:
    """Progress, Stop and the results so far. The whole screen is drawn again when the sweep ends."""
    if not job.is_active or not job.workspace.has("sweeps", job.id):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        left = f"Solving: at most {job.time_limit * (1 - job.progress):.0f} s to go. Results improve as it runs."
        text = "Stopping…" if job.stopped else left if job.progress else jobs.waiting_message(job)
        st.progress(job.progress, text)
        st.button("Stop and keep results", icon=":material/stop:", on_click=job.stop, disabled=job.stopped)
    show_results(load_sweep(job.workspace, job.id))


def show_caveats(saved: SavedSweep, job: SweepJob | None) -> None:
    current = state.scenario()
    if job is not None and job.error:
        st.warning(plain(job.error), icon=":material/warning:")
    elif not saved.finished:
        st.info("This sweep was stopped early. These are its results until then.", icon=":material/info:")
    if current is None or not saved.holds_for(current):
        st.info("Out of date: the scenario was edited after this sweep. Run it again.", icon=":material/history:")


layout.page("What if")
workspace, scenario = state.workspace(), state.scenario()
key = st.query_params.get(state.SWEEP) or latest_sweep(workspace, state.night_id())
saved = load_sweep(workspace, key) if key else None
job = next((each for each in jobs.jobs_of(SweepJob) if each.id == key), None)

if job is not None and job.is_active:
    follow(job)
    st.stop()

if scenario is None:
    layout.show_problems(state.draft().problems())
    layout.link("Stations", "Mend the scenario on the Stations screen")
else:
    with layout.showing_problems():
        if request := ask_for_sweep(scenario, saved):
            state.look_at(sweep=state.desk().sweep(request).id)
            st.rerun()

if saved is not None:
    show_caveats(saved, job)
    show_results(saved)
elif scenario is not None:
    layout.show_answer("How many drivers do you need?")
    st.markdown(
        "Press **Run sweep** to plan this night for each crew size. You will see the fewest drivers that move every "
        f"{scenario.vehicle}, how much sooner a larger crew finishes, and what each costs. To try other "
        f"{scenario.carrier} sizes, horizons or tolerances as well, list several, such as `5, 8`."
    )
