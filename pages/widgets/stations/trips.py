"""The rule "From trips": its days and hours, its forecast and back-test, and any station's day."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.widgets.common import layout
from pages.widgets.common.caching import by_identity
from pages.widgets.common.inputs import bound, edit
from pages.widgets.common.text import plain, station_labels
from pages.widgets.stations.trip_files import ask_for_trips, show_trip_report
from relocation_core.analysis.back_test import back_test_sentence
from relocation_core.demand.forecast import demand_of, forecast_sentence
from relocation_core.editing.from_trips import short_history, short_history_note
from relocation_core.editing.targets import trip_targets
from relocation_core.figures.demand import hourly_chart, most_in_need, station_sentence, stock_chart
from relocation_core.model.scenario import Draft
from relocation_core.nights.edits import with_demand
from relocation_core.nights.night import Night

_DAYS = {"weekdays": "Weekdays", "weekend": "Weekends", "all": "All days"}

_proposal = by_identity(trip_targets)
_forecast, _back_test = by_identity(forecast_sentence), by_identity(back_test_sentence)


def show_trips(draft: Draft, show_offer: Callable[[Draft], None]) -> None:
    """`show_offer` draws the proposal's size and its button."""
    with st.container(border=True, gap="xsmall", key="from_trips"):
        if draft.demand is None:
            words, files = st.columns([1, 2], gap="medium", vertical_alignment="center")
            with words.container(gap="xsmall"):
                st.markdown("**From trips**")
                st.caption(
                    f"Puts the {draft.vehicles} where customers will want them. Drop a few weeks of trip files, "
                    "zipped or not. Only hourly totals are kept."
                )
            with files:
                ask_for_trips(draft)
            return
        offer, period = st.columns([2, 3], gap="medium", vertical_alignment="bottom")
        days, hours = period.columns(2, gap="medium", vertical_alignment="bottom")
        with days:
            _ask_for_days(draft)
        with hours:
            _ask_for_hours(draft)
        with layout.showing_problems():
            proposal = _proposal(draft)
            with offer.container(gap="xsmall", width=334):
                st.markdown("**From trips**")
                show_offer(proposal)
            if forecast := _forecast(proposal):
                left, right = st.columns([2, 3], gap="medium")
                left.markdown(f":material/query_stats: {plain(forecast)}")
                right.caption(plain(_back_test(proposal)))
            if note := short_history_note(proposal):
                st.markdown(f":material/info: {plain(note)}")
            _show_station(proposal)
        show_trip_report(draft)


def _ask_for_days(draft: Draft) -> None:
    chosen = bound("trip_days", demand_of(draft).days, lambda days: edit(_covering, days=days))
    st.radio("Tomorrow is like", list(_DAYS), format_func=_DAYS.__getitem__, horizontal=True, **chosen)


def _ask_for_hours(draft: Draft) -> None:
    chosen = bound("trip_hours", demand_of(draft).hours, lambda hours: edit(_covering, hours=hours))
    why = "From the end of the night's work until the next relocation."
    st.slider("Hours to cover", 0, 24, format="%02d:00", help=why, **chosen)


def _covering(night: Night, **period: Any) -> Night:
    return with_demand(night, demand_of(night.draft).replace(**period))


def _show_station(draft: Draft) -> None:
    labels = station_labels(draft)
    labels |= {each.id: f"{labels[each.id]} (too little history)" for each in short_history(draft)}
    if not (by_need := most_in_need(draft)):
        return
    if st.session_state.get("trip_station") not in by_need:
        st.session_state["trip_station"] = by_need[0]
    choice, words = st.columns([2, 3], gap="medium", vertical_alignment="bottom")
    station = choice.selectbox(
        "Station (those with most to gain first)", by_need, format_func=labels.__getitem__, key="trip_station"
    )
    words.markdown(plain(station_sentence(draft, station)))
    charts = {"Rentals and returns by hour": hourly_chart, "Customers turned away a day (forecast)": stock_chart}
    for column, (title, chart) in zip(st.columns(2, gap="medium"), charts.items(), strict=True):
        with column.container(gap=None):
            st.markdown(f"**{title}**")
            st.plotly_chart(chart(draft, station), key=chart.__name__, config={"displayModeBar": False})
