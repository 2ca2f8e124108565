"""The morning report of one night, and the trend over many."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.charts import show_chart
from pages.widgets.common.inputs import edit
from pages.widgets.common.text import bullets, plain
from pages.widgets.plan.mishap_form import FETCHED, ask_for_readings
from relocation_core.exports.text import scenario_stem
from relocation_core.model.dates import date_in_words
from relocation_core.model.wording import counted
from relocation_core.nights.edits import on_system
from relocation_core.reporting.figures import reports_gantt, trend_chart
from relocation_core.reporting.files import morning_file
from relocation_core.reporting.morning import Morning, Row
from relocation_core.reporting.pace import LEAST_LEGS, suggested_pace
from relocation_core.service.dispatch import Dispatch


def show_morning(dispatch: Dispatch) -> None:
    if not dispatch.handouts:
        st.markdown("This night has no plan that drivers could follow, so there is nothing to report.")
        return
    morning = dispatch.morning()
    stem = f"{scenario_stem(morning.evening, 'night')}-morning-report"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.markdown(f"**{plain(morning.headline)}**  \n{plain(' '.join(morning.remarks))}", width="stretch")
        if st.button("Morning's counts", icon=":material/fact_check:"):
            _ask_for_counts(has_counts=bool(morning.counts))
        layout.download("Download", partial(morning_file, morning, "html"), f"{stem}.html", mime="text/html")
    if dispatch.outing is None:
        layout.link("Plan", "Drivers report from their phones. Give them their links on Plan, under Live.")
    left, right = st.columns([6, 5])
    with left:
        _show_rows("Drivers", morning.driver_rows())
        if said := [*morning.revisions(), *morning.logbook.differences]:
            st.markdown(f"**What happened**\n\n{bullets(said)}")
    with right:
        _show_rows("Stations off target or unknown", morning.station_rows())
    show_chart(reports_gantt(morning.logbook), key="morning_gantt")
    with st.expander("Every stop"):
        st.dataframe(morning.stop_rows(), hide_index=True, row_height=28)


def _show_rows(title: str, rows: Sequence[Row]) -> None:
    if rows:
        st.markdown(f"**{title}**")
        st.dataframe(rows, hide_index=True, row_height=28, height=min(38 + 28 * len(rows), 320))


@st.dialog("The morning's counts", on_dismiss=lambda: st.session_state.pop(FETCHED, None))
def _ask_for_counts(*, has_counts: bool) -> None:
    st.caption("What stood at the stations when the night was over. They change no plan.")
    with layout.showing_problems():
        readings = ask_for_readings()
        with st.container(horizontal=True):
            is_saved = st.button("Use these counts", type="primary", disabled=not readings)
            is_forgotten = has_counts and st.button("Forget the saved ones")
        if is_saved or is_forgotten:
            for doubt in state.dispatch().count_morning((readings or []) if is_saved else []).doubts(2):
                st.toast(plain(doubt), icon=":material/warning:", duration="long")
            st.session_state.pop(FETCHED, None)
            st.rerun()


def show_trend(dispatch: Dispatch) -> None:
    """Of the open system's last nights."""
    if not (mornings := dispatch.mornings()):
        st.markdown("The plans of the nights with reports have been deleted.")
        return
    names = {key: date_in_words(m.evening.date)[:-5] if m.evening.date else "No date" for key, m in mornings.items()}
    total = {key: sum(each.figures[key] for each in mornings.values()) for key in next(iter(mornings.values())).figures}
    simulated = " That includes simulated reports." * any(each.logbook.is_simulated for each in mornings.values())
    st.markdown(
        f"**In {counted(len(mornings), 'night')}, drivers reported {total['stops_reported']:,} of "
        f"{counted(total['stops_planned'], 'stop')}, and moved {total['moved_reported']:,} of "
        f"{counted(total['moved_planned'], state.draft().vehicle)}.**{simulated}"
    )
    show_chart(trend_chart({names[key]: each for key, each in mornings.items()}), key="trend")
    _offer_pace(dispatch, list(mornings.values()))
    rows = [_trend_row(names[key], each) for key, each in reversed(mornings.items())]
    st.dataframe(rows, hide_index=True, row_height=28)


def _trend_row(name: str, morning: Morning) -> Row:
    figures = morning.figures
    return {
        "Night": name + " (simulated)" * morning.logbook.is_simulated,
        "Stops reported": f"{figures['stops_reported']:,} of {figures['stops_planned']:,}",
        "Moved": f"{figures['moved_reported']:,} of {figures['moved_planned']:,}",
        "Revisions": f"{len(morning.revisions()):,}",
        "Stations off target": f"{len(morning.off_target):,}" + " (counted)" * bool(morning.counts),
        "Stations unknown": f"{len(morning.unknown):,}",
    }


def _offer_pace(dispatch: Dispatch, mornings: Sequence[Morning]) -> None:
    """For the system's latest night, from which the next begins."""
    latest = dispatch.desk.workspace.latest_night(dispatch.desk.system_id)[0]
    draft = dispatch.desk.workspace.store.nights.load(latest).system.draft
    real = [each.logbook for each in mornings if not each.logbook.is_simulated]
    if (pace := suggested_pace(draft, real or [each.logbook for each in mornings])) is None:
        st.caption(
            f"Once at least {LEAST_LEGS} reported drives agree, they suggest a stop time, a handling time and a speed."
        )
    elif not pace.is_news(draft):
        st.caption(
            f"The times of {counted(pace.legs, 'reported drive')} bear out your stop time, handling time and speed."
        )
    else:
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(plain(pace.sentence(draft) + " They are simulated." * (not real)), width="stretch")
            why = "For the latest night and those after it. That night's plan is then out of date. Undo takes it back."
            if st.button("Use these times", help=why):
                state.open_night(latest)
                edit(on_system, pace.applied)
                st.rerun()
