"""Choosing a station of the plan, changing it for tonight only, and the list of such exceptions."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.maps import Event
from pages.widgets.common.text import plain, station_labels
from relocation_core.editing import tonight
from relocation_core.figures.scenes import station_facts
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import Station
from relocation_core.replanning.orders import KeptInTheWay
from relocation_core.storage.store import Run

_CHOSEN, _REFUSED = "plan_station", "plan_refused"
_NAMED = 5
Edit = Callable[..., Scenario]


def chosen_station(draft: Draft) -> str | None:
    chosen = st.session_state.get(_CHOSEN)
    return chosen if chosen in draft.index else None


def choose(event: Event) -> None:
    """For a click on the map."""
    st.session_state[_CHOSEN] = event.get("id")


def show_finder(scenario: Scenario) -> None:
    labels = station_labels(scenario)
    if st.session_state.get(_CHOSEN) not in labels:
        st.session_state[_CHOSEN] = None
    st.selectbox(
        "Find a station",
        list(labels),
        index=None,
        format_func=labels.__getitem__,
        placeholder="Find a station",
        key=_CHOSEN,
        on_change=lambda: st.session_state.update(plan_view="Map"),
        label_visibility="collapsed",
        width=200,
    )


def show_station(run: Run, scenario: Scenario, station_id: str, judged: Replay) -> None:
    """What happens at the chosen station, and the two things that can be changed there."""
    station = scenario.station(station_id)
    with st.container(border=True, key="station_card", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(station.label)}**", width="stretch")
            st.button("Close", type="tertiary", icon=":material/close:", on_click=choose, args=[{}])
        st.caption("  \n".join(map(plain, station_facts(scenario, station, judged))))
        if station.is_left_out:
            _button("Put it back", tonight.undo_exception, station, icon=":material/undo:")
        elif station.capacity != 0 or station.start:
            _button("Leave out tonight", tonight.leave_out, station, icon=":material/block:", width="stretch")
            _ask_for_count(run, scenario, station)


def show_exceptions(scenario: Scenario | None) -> None:
    if scenario is None or not (stations := tonight.exceptions(scenario)):
        return
    counted = state.night().counted
    with st.container(border=True, key="exceptions", gap="xsmall"):
        st.markdown("**Tonight's exceptions**", help="They end with the next counts. Your own values are kept.")
        closed = [s for s in stations if counted and counted.stations.get(s.id, {}).get("exception") == s.exception]
        if closed:
            names = ", ".join(s.label for s in closed[:_NAMED]) + f" and {len(closed) - _NAMED:,} more" * (
                len(closed) > _NAMED
            )
            st.markdown(f":small[Left out, as out of service or not in the feed: {plain(names)}.]")
        for station in (station for station in stations if station not in closed):
            with st.container(horizontal=True, wrap=False):
                said = plain(tonight.exception_sentence(scenario, station))
                gave_way = plain(tonight.gave_way_sentence(scenario, station))
                st.markdown(f":small[{said}]" + (f"  \n:gray[:small[{gave_way}]]" if gave_way else ""), width="stretch")
                _button("Undo", tonight.undo_exception, station, type="tertiary")


def show_refusal() -> None:
    """Why the last change was not made. If kept tours were in its way, they can be released."""
    if (refused := st.session_state.pop(_REFUSED, None)) is None:
        return
    error, change = refused
    layout.show_problems([f"Nothing was changed. {error}"] if isinstance(error, KeptInTheWay) else error.problems)
    if isinstance(error, KeptInTheWay):
        st.button("Release the tours and mend", on_click=_apply, args=change, kwargs={"release": True})


def _ask_for_count(run: Run, scenario: Scenario, station: Station) -> None:
    key = f"plan_count_{run.id}_{station.id}"
    with st.form("plan_count", border=False), st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.number_input(f"{scenario.vehicles.capitalize()} now", 0, MAX_CARS_AT_STATION, station.start, key=key)
        st.form_submit_button(
            "Change count", on_click=lambda: _apply(tonight.change_count, station.id, st.session_state[key])
        )


def _button(label: str, edit: Edit, station: Station, **options: Any) -> None:
    st.button(label, key=f"{label}_{station.id}", on_click=_apply, args=[edit, station.id], **options)


def _apply(edit: Edit, station_id: str, *details: object, release: bool = False) -> None:
    """Save the change and start its mend, or else change nothing and remember why."""
    try:
        state.desk().mend(edit, station_id, *details, release=release)
        choose({})
    except InputError as error:
        st.session_state[_REFUSED] = (error, (edit, station_id, *details))
