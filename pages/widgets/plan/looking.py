"""A look at a plan that is not the night's: an earlier one, a point of a sweep, or one to compare with."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from relocation_core.model.dates import date_in_words
from relocation_core.model.wording import names_of
from relocation_core.seasons.saved import season_of
from relocation_core.service.adopting import other_settings
from relocation_core.storage.store import Run

_other_settings = by_identity(other_settings)


def show_look(run: Run) -> None:
    """Says so, and offers to make it the night's."""
    desk, night = state.desk(), state.night()
    if season := season_of(run.id):
        said, label = f"This is a simulated night of a season: {date_in_words(run.scenario.date)}.", ""
        take = desk.adopt
    elif desk.was_issued(run) and (run.plan.revision or (night.plan and night.plan.revision)):
        said = "This is another revision of the night. Going back to it takes back what was recorded since."
        label, take = "Go back to this plan", desk.go_back
    elif settings := _other_settings(night.draft, run.scenario):
        said = f"This is only a look. The plan has {'; '.join(settings)}."
        label, take = "Adopt its settings", desk.adopt
    elif night.scenario and night.scenario.fingerprint == run.scenario.fingerprint:
        said, label, take = "This is only a look, at another plan for the same settings.", "Use this plan", desk.adopt
    else:
        said, label, take = "This plan is for other counts, stations or terms than the night has now.", "", desk.adopt
    if label and take == desk.adopt and night.kept:
        said += f" Using it releases the kept tour{'s' * (len(night.kept) > 1)} of {names_of(night.draft, night.kept)}."
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False, key="look"):
        st.markdown(f":material/visibility: {plain(said)}", width="stretch")
        if label and st.button(label, type="primary"):
            with layout.showing_problems():
                take(run)
                state.look_at(run=None)
                st.rerun()
        if desk.workspace.has("sweeps", season) and st.button("Back to the season"):
            state.look_at(sweep=season)
            layout.go_to("What if")
        st.button("Back to the night", on_click=state.look_at, kwargs={"run": None})
