"""A forecast never stands alone: its caveat is beside it, with the way to the back-test."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from relocation_core.demand.forecast import forecast_sentence
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft

TARGETS_TAB = "2 · Targets"

_forecast = by_identity(forecast_sentence)


def show_forecast(draft: Draft, plan: Plan) -> None:
    """Nothing without a history."""
    show_with_caveat(_forecast(draft, plan))


def show_with_caveat(forecast: str) -> None:
    """`forecast` is plain text, and may be empty."""
    if not forecast:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="forecast"):
        caveat = "Trips that never happened are not in the data."
        st.markdown(f":material/query_stats: {plain(forecast)} :gray[{caveat}]", width="stretch")
        if st.button("See the back-test", type="tertiary", icon=":material/fact_check:"):
            st.session_state.update(stations_view=TARGETS_TAB, stations_view_of=state.night_id())
            layout.go_to("Stations")
