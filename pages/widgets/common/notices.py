"""Telling visitors where they are: in whose workspace, in which night, and what its counts leave to be settled."""

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.inputs import edit
from pages.widgets.common.text import bullets, plain
from relocation_core.figures.escaping import shortened
from relocation_core.model.dates import date_in_words
from relocation_core.model.wording import clock, counted
from relocation_core.nights.newcomers import newcomers, with_newcomers


def show_place() -> None:
    """For the sidebar."""
    draft = state.draft()
    lines = [
        f"**{plain(shortened(str(draft.name or 'Unnamed scenario'), 60))}**",
        counted(draft.station_count, "station"),
    ]
    lines += [f"Night of {date_in_words(draft.date)}"] if draft.date else []
    lines += [f"The rest, from {plain(clock(draft, draft.now))}"] if draft.now else []
    st.caption("  \n".join(lines))
    if state.is_guest():
        with st.container(border=True, gap="xsmall", key="guest"):
            st.caption("A link has led you to this workspace. Your changes here reach all who share it.")
            st.button("Open my own", on_click=state.go_home, type="tertiary", icon=":material/home:")
            why = "The bare address of the dashboard then opens this workspace in this browser."
            st.button("Make this mine", on_click=state.make_own, type="tertiary", icon=":material/bookmark:", help=why)


def show_later_night() -> None:
    """New nights begin from the latest, so an edit to an earlier one would reach none of them."""
    desk = state.desk()
    key, date = desk.workspace.latest_night(desk.system_id)
    if key == desk.id:
        return
    this = f"the night of {date_in_words(day)}" if (day := desk.night.date) else "an earlier state of this system"
    with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False, key="earlier_night"):
        st.markdown(f":material/history: This is {this}. Changes made here do not reach later nights.", width="stretch")
        label = f"Open {date_in_words(date)}" if date else "Open the whole night"
        st.button(label, on_click=state.open_night, args=[key], type="tertiary", icon=":material/arrow_forward:")


def show_counts_news(*, with_doubts: bool = True) -> None:
    """What to check about the night's counts, and the stations that are new in them."""
    desk = state.desk()
    if (event := desk.night.counted) is None:
        return
    if event.doubts and with_doubts:
        st.warning(
            f"**Check these counts.** {bullets(event.doubts, 5)}"
            if len(event.doubts) == 1
            else f"**Check these counts**\n\n{bullets(event.doubts, 5)}",
            icon=":material/warning:",
        )
    if not (new := {station.id: station for station in newcomers(desk.night, desk.feed.passed_over)}):
        return
    labels = {key: f"{s.name} (id {key})" if s.name else f"Id {key}" for key, s in new.items()}
    named = plain(", ".join(shortened(label, 60) for label in list(labels.values())[:3]) + ", …" * (len(new) > 3))
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="newcomers"):
        st.markdown(
            f":material/add_location: Not planned: {counted(len(new), 'new station')} in the counts. {named}",
            width="stretch",
        )
        chosen = list(new)
        if len(new) > 1:
            with st.popover("Choose"):
                picked = st.multiselect(
                    "New stations", labels, format_func=labels.__getitem__, placeholder="All", width=360
                )
                chosen = picked or chosen
        which = "it" if len(chosen) == 1 else "them" if len(chosen) == len(new) else f"these {len(chosen):,}"
        st.button(
            f"Add {which}", on_click=edit, args=[with_newcomers, [new[key] for key in chosen]], key="add_newcomers"
        )
        st.button(f"Do not offer {which} again", on_click=state.routine().pass_over, args=[chosen], type="tertiary")
