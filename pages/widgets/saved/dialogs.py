"""What the Saved screen asks before it acts."""

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from relocation_core.jobs.queue import Job
from relocation_core.model.dates import zones
from relocation_core.model.limits import MAX_TEXT
from relocation_core.roads.fetching import check_address
from relocation_core.storage.lists import Entry
from relocation_core.storage.store import Kind, Workspace

_WITH = {"systems": " All its nights, runs and sweeps go with it.", "nights": " Its runs and sweeps go with it."}


@st.dialog("Rename")
def rename(workspace: Workspace, kind: Kind, entry: Entry) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", entry.name, max_chars=MAX_TEXT)
        if st.form_submit_button("Save name", type="primary"):
            with layout.showing_problems():
                workspace.rename(kind, entry.id, name)
                st.rerun()


@st.dialog("Feed and time zone", width="medium")
def ask_for_feed(workspace: Workspace, kind: Kind, entry: Entry) -> None:
    [zone], known = workspace.columns(kind, entry.id, "time_zone"), sorted(zones())
    with st.form("feed", border=False):
        why = "With a feed, Start has the button Plan tonight."
        address = st.text_input(
            "Address of the counts", workspace.feed(entry.id).address, 2000, placeholder="https://…/gbfs.json", help=why
        )
        why = "It tells which date tonight has, and when the clocks change."
        zone = st.selectbox(
            "Time zone", known, known.index(zone) if zone in known else None, placeholder="The server's", help=why
        )
        if st.form_submit_button("Save", type="primary"):
            with layout.showing_problems():
                if address.strip():
                    check_address(address)
                workspace.change_feed(entry.id, address=address.strip())
                workspace.set_time_zone(entry.id, zone or "")
                st.rerun()
    st.caption("To plan each night unattended, have the server run this. The plan then appears here.")
    st.code(f"relocate night plan {entry.id} --out tonight", language=None)


@st.dialog("Delete")
def delete(workspace: Workspace, kind: Kind, entry: Entry) -> None:
    st.markdown(f"Delete **{plain(entry.name)}**? This cannot be undone.{_WITH.get(kind, '')}")
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            workspace.delete(kind, entry.id)
            for job in jobs.jobs_of(Job):
                if job.id == entry.id or not workspace.has("nights", getattr(job, "night", state.night_id())):
                    job.stop()
            if not workspace.has("nights", state.night_id()):
                state.open_night(workspace.last_opened())
            st.rerun()
        if st.button("Keep it"):
            st.rerun()


@st.dialog("Start a new workspace")
def ask_for_new_workspace() -> None:
    st.markdown(
        "It begins with a sample, and the bare address of the dashboard opens it from then on. "
        "This workspace stays, but only its link leads back to it: **bookmark this page first.**"
    )
    if st.button("Start a new one", type="primary"):
        state.go_home(afresh=True)
        layout.go_to("Start")
