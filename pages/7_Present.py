"""Show the plan to stakeholders, and hand it to drivers."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.forecast import show_forecast
from pages.widgets.common.text import plain
from pages.widgets.live.morning import show_morning
from pages.widgets.plan.changes import show_changes
from pages.widgets.plan.looking import show_look
from pages.widgets.present.delays import show_delays
from pages.widgets.present.exports import show_downloads
from pages.widgets.present.impact import show_impact
from pages.widgets.present.playback import show_playback
from relocation_core.model.wording import headline, left_sentence, vehicles

layout.page("Present")
look = state.looked_at()
run, dispatch = look or state.desk().run, state.dispatch()
if run is None:
    layout.show_answer("There is no plan to present yet.")
    layout.link("Solve", "Solve the scenario first")
    st.stop()

layout.show_answer(headline(run.named_as(state.scenario()).scenario, run.plan))
if left := left_sentence(run.scenario, run.plan):
    st.markdown(plain(left))
if not run.plan.tours:
    if run.plan.is_complete:
        show_forecast(run.named_as(state.scenario()).scenario, run.plan)
    if run.scenario.now and not look:
        show_morning(dispatch)
        st.stop()
    st.info("This run has no tours to play or to hand over. Change the scenario, and solve it again.")
    layout.link("Solve", "Go to Solve")
    st.stop()

run = run.named_as(state.scenario())
with st.container():  # whatever comes and goes in here, the player below is not reloaded
    if look:
        show_look(look)
    elif run.scenario is not state.scenario():
        st.warning("**Out of date.** The scenario has been edited since. This plan is shown as it was solved.")
    show_changes(run.scenario, run.plan)
    if run.scenario.now and not look and dispatch.handouts:
        whole = vehicles(run.scenario, dispatch.morning().figures["moved_planned"])
        st.markdown(
            f"These figures are for the rest of the night. The whole night moves {whole}: see *Morning report*."
        )
    show_impact(run)
    show_forecast(run.scenario, run.plan)
names = ["Play the night", "What if a driver is late?", "Hand over", *["Morning report"] * (not look)]
play, late, hand_over, *morning = st.tabs(names, key="present_view", on_change="rerun")
with play:
    show_playback(run)
if late.open:
    with late:
        show_delays(run)
if hand_over.open:
    with hand_over:
        show_downloads(run)
if morning and morning[0].open:
    with morning[0]:
        show_morning(dispatch)
