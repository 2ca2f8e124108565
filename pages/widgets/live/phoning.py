"""Entering a stop for a driver who phones."""

import streamlit as st

from pages.widgets.common import layout, state
from relocation_core.model.clocks import minute_of_night
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.wording import clock
from relocation_core.reporting.logbook import Entry, Logbook

_OPEN = "entering_stop"


def offer_entry(logbook: Logbook, now: float | None) -> None:
    st.button(
        "Enter a stop",
        icon=":material/call:",
        on_click=st.session_state.update,
        args=[{_OPEN: (state.night_id(), now)}],
    )
    night, opened_at = st.session_state.get(_OPEN, ("", None))
    if night == state.night_id():
        _show_form(logbook, opened_at)


def _close() -> None:
    st.session_state.pop(_OPEN, None)


def _label(logbook: Logbook, entry: Entry) -> str:
    return f"{logbook.place(entry.call)}: {'take' if entry.call.take > 0 else 'drop'} {abs(entry.call.take):,}"


@st.dialog("Enter a stop for a driver", on_dismiss=_close)
def _show_form(logbook: Logbook, now: float | None) -> None:
    scenario, drivers = logbook.scenario, [driver for driver, entries in logbook.by_driver.items() if entries]
    driver = st.selectbox("Driver", drivers, format_func=logbook.name, key="phoned_driver")
    entries = {entry.call.id: entry for entry in logbook.by_driver.get(driver, ())}
    if not entries:
        return
    reached = max((row for row, e in enumerate(entries.values(), 1) if e.report or not e.is_open), default=0)
    key = st.selectbox(
        "Stop",
        list(entries),
        min(reached, len(entries) - 1),
        lambda key: _label(logbook, entries[key]),
        f"phoned_{driver}",
    )
    (call, report, *_), most = entries[key], scenario.driver(logbook.number(driver)).convoy_capacity
    first, second, third = st.columns(3)
    count = first.number_input(
        "Taken" if call.take > 0 else "Dropped",
        0,
        max(most, abs(call.take), abs(entries[key].took or 0)),
        abs((report.took or 0) if report else call.take),
        key=f"phoned_count_{key}",
        help="0 is a skipped stop.",
    )
    standing = second.number_input(
        "Left standing", 0, MAX_CARS_AT_STATION, None, placeholder="not told", key=f"left_{key}"
    )
    minute = report.minute if report else now
    time = third.text_input("Time", "" if minute is None else clock(scenario, minute), 20, f"phoned_time_{key}")
    with st.container(horizontal=True):
        is_saved, is_undone = st.button("Save", type="primary"), report and st.button("Take its report back")
    if is_saved or is_undone:
        with layout.showing_problems():
            minute = (
                minute_of_night(scenario.as_draft().replace(now=0), time, "Time", call.ends) if time.strip() else None
            )
            took = (count if call.take > 0 else -count) if is_saved else None
            state.dispatch().enter(call, took, minute=minute, standing=standing)
            _close()
            st.rerun()
