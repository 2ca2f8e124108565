"""Asking for the counts of a station list that came without any."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.inputs import edit
from pages.widgets.importing import import_form
from relocation_core.importing.counts import with_invented_counts
from relocation_core.importing.fleet import with_spread_fleet
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft


def ask_for_counts(draft: Draft) -> None:
    layout.show_answer(f"How many {draft.vehicle}s stand at each station?")
    st.markdown("This scenario has no counts yet, so there is nothing to move. A file needs only an id and a count.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Load counts from a file", type="primary", icon=":material/upload:", on_click=import_form.go_to_counts
        )
        is_trying = st.button("Try it with invented counts", icon=":material/casino:")
        with st.popover("I only know the fleet's size"):
            size = st.number_input(f"{draft.vehicles.capitalize()} in all", 1, MAX_CARS_AT_STATION, None)
            st.caption("Every station starts equally full. That is enough for targets, but not for a real plan.")
            st.button("Spread them", on_click=edit, args=[with_spread_fleet, size], disabled=size is None)
        layout.link("Stations", "Type them into the table")
    if is_trying:
        with layout.showing_problems():
            state.desk().change(with_invented_counts)
            st.rerun()
