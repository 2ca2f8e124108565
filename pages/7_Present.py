"""Show the plan to stakeholders, and hand it to drivers."""

import streamlit as st

from pages.widgets import layout, state
from pages.widgets.delays import show_delays
from pages.widgets.exports import show_downloads
from pages.widgets.impact import show_impact
from pages.widgets.playback import show_playback
from relocation_core.model.wording import headline

layout.page("Present")
run = state.current_run()
if run is None:
    st.info("There is no plan to present yet. Solve the scenario first.")
    layout.link("Solve", "Go to Solve")
    st.stop()

layout.answer(headline(run.scenario, run.plan))
if not run.plan.tours:
    st.info("This run has no tours to play or to hand over. Change the scenario, and solve it again.")
    layout.link("Solve", "Go to Solve")
    st.stop()

edited = state.scenario()
if edited is None or edited.fingerprint != run.scenario.fingerprint:
    st.warning("Out of date: the scenario was edited after this plan was made. All here is for the scenario as solved.")

show_impact(run)
play, late, hand_over = st.tabs(["Play the night", "What if a driver is late?", "Hand over"], on_change="rerun")
with play:
    show_playback(run)
if late.open:
    with late:
        show_delays(run)
if hand_over.open:
    with hand_over:
        show_downloads(run)
