"""The live view: who is where by their reports, what differed, and what that will break."""

import math

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.charts import show_chart
from pages.widgets.common.maps import show_map
from pages.widgets.common.text import bullets, plain
from pages.widgets.live import links
from pages.widgets.live.phoning import offer_entry
from relocation_core.model.wording import clock, counted
from relocation_core.reporting.figures import live_scene, reports_gantt
from relocation_core.reporting.logbook import Logbook
from relocation_core.reporting.morning import SIMULATED
from relocation_core.reporting.outlook import Outlook, Status
from relocation_core.service.dispatch import Dispatch

_STEP = 20  # minutes that a simulated crew drives on


def show_live(dispatch: Dispatch) -> None:
    if not dispatch.handouts:
        st.markdown("There is no plan yet that drivers could follow.")
        return
    if dispatch.outing is None:
        st.markdown(
            "Drivers can report each stop from their phones. You then see here who is where, and what differed. "
            "Nobody's position is tracked."
        )
        with st.container(horizontal=True):
            links.offer_links(dispatch)
            if dispatch.can_simulate:
                _simulate(dispatch, "Try it with a simulated crew", _STEP)
        return
    logbook = dispatch.logbook()
    outlook, now = Outlook(logbook), dispatch.now(logbook)
    _watch(logbook.heard, _tick(dispatch))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"**{plain(_summary(outlook, now))}**" + f" {SIMULATED}" * logbook.is_simulated, width="stretch")
        if outlook.expected and dispatch.can_simulate:
            _simulate(dispatch, f"Simulate {_STEP} min", _STEP)
            _simulate(dispatch, "To the end", math.inf)
        offer_entry(logbook, now)
        _offer_links(dispatch, logbook)
    if outlook.troubles:
        st.warning(
            f"{bullets(outlook.troubles, 4)}\n\n*Re-plan from now* starts from the reports.", icon=":material/warning:"
        )
    left, right = st.columns(2)
    with left:
        show_map(live_scene(outlook), key="live_map", height=420)
    with right:
        rows = [_row(outlook, driver, status, now) for driver, status in outlook.statuses.items()]
        st.dataframe(rows, hide_index=True, row_height=28, height=min(38 + 28 * len(rows), 240))
        if logbook.differences:
            st.markdown(f"**What differed**\n\n{bullets(logbook.differences, 5)}")
    show_chart(reports_gantt(logbook, logbook.scenario.now if now is None else max(now, 0)), key="live_gantt")
    st.caption(
        "A mark under a driver's row is a report, at its time. Its line leads back to when the stop was planned."
    )


def _tick(dispatch: Dispatch) -> int | None:
    return None if (minute := dispatch.in_night(dispatch.minute())) is None else math.floor(minute)


@st.fragment(run_every=3)
def _watch(heard: int, tick: int | None) -> None:
    """The screen is drawn anew for a report, and once a minute in the night."""
    if state.workspace().has("nights", state.night_id()) and ((fresh := state.dispatch()).heard, _tick(fresh)) != (
        heard,
        tick,
    ):
        st.rerun()


def _simulate(dispatch: Dispatch, label: str, minutes: float) -> None:
    if st.button(label, icon=":material/smart_toy:"):
        with layout.showing_problems():
            dispatch.simulate(minutes)
            st.rerun()


def _offer_links(dispatch: Dispatch, logbook: Logbook) -> None:
    with st.popover("Links", icon=":material/qr_code_2:"), st.container(width=460):
        driver = st.selectbox("The link of", list(dispatch.paths()), format_func=logbook.name, key="link_of")
        if driver is not None:
            links.show_link(dispatch, driver)
        st.caption("The driver sheets under Downloads have these codes too.")
        is_asked = st.button("End all links and forget the reports", type="tertiary", icon=":material/delete:")
    if is_asked:
        links.ask_to_forget()


def _summary(outlook: Outlook, now: float | None) -> str:
    entries = outlook.logbook.entries
    if not (reported := sum(entry.report is not None for entry in entries)):
        return "The drivers have their links. No stop has been reported yet."
    when = "" if now is None else f"{clock(outlook.scenario, now)}: "
    return f"{when}{reported:,} of {counted(len(entries), 'stop')} reported."


def _row(outlook: Outlook, driver: int, status: Status, now: float | None) -> dict[str, str]:
    scenario, finish = outlook.scenario, outlook.finishes.get(driver)
    timing = f"silent, due {clock(scenario, status.ahead[0].ends)}" if status.is_silent(now) else status.timing
    ended = "out" if scenario.has_left(status.driver.number) else "done"
    return {
        "Driver": status.driver.name,
        "Timing": timing or "no report" * (not status.has_reported),
        "Aboard": f"{status.aboard:,}",
        "Back": "" if finish is None else clock(scenario, finish),
        "Next stop": scenario.label(status.ahead[0].station) if status.ahead else ended,
    }
