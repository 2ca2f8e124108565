"""Lists of saved scenarios, runs and sweeps, and what can be done with each."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from relocation_core.exports.text import file_stem
from relocation_core.figures.escaping import shortened
from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.jobs.queue import Job
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.limits import MAX_TEXT
from relocation_core.storage.store import Entry, Kind, Workspace
from relocation_core.sweeps.files import zip_from_sweep
from relocation_core.sweeps.saved import load_sweep, open_sweep, shown_sweep

_PAGE_SIZE = 8


def finished_runs() -> list[Entry]:
    """Without the solves under way, which are saved only in case the server stops."""
    running = {job.id for job in jobs.jobs_of(SolveJob) if job.is_active}
    return [entry for entry in state.workspace().entries("runs") if entry.id not in running]


def when(entry: Entry) -> str:
    """In the visitor's time zone."""
    offset = st.context.timezone_offset
    zone = timezone(timedelta(minutes=-offset)) if offset and abs(offset) < 24 * 60 else UTC
    moment = datetime.fromtimestamp(entry.changed, zone)
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def show_entries(kind: Kind, entries: Sequence[Entry]) -> None:
    """A page of the list, with a search box once there are several pages."""
    page = 1
    if len(entries) > _PAGE_SIZE:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            wanted = st.text_input("Find by name", key=f"find_{kind}", icon=":material/search:", width=320).casefold()
            entries = [entry for entry in entries if wanted in entry.name.casefold()]
            pages = max(1, -(-len(entries) // _PAGE_SIZE))
            page = st.number_input(f"Page, of {pages}", 1, pages, width=140)
    workspace = state.workspace()
    run = state.current_run() if kind == "runs" else None
    current = (workspace.scenario_id(), shown_sweep(workspace), run.id if run else None)
    for entry in entries[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE]:
        row = st.container(border=True, key=f"saved_{entry.id}")
        words, actions = row.columns([11, 9], vertical_alignment="center")
        badge = " :green-badge[open now]" if entry.id in current else ""
        about = f"{when(entry)} · {plain(shortened(entry.summary, 150))}"
        words.markdown(f"**{plain(shortened(entry.name, 160))}**{badge}  \n:small[:gray[{about}]]")
        with actions.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
            _show_actions(workspace, kind, entry)


def _show_actions(workspace: Workspace, kind: Kind, entry: Entry) -> None:
    if st.button("Open", key=f"open_{entry.id}"):
        {"scenarios": Workspace.open_scenario, "runs": Workspace.open_run, "sweeps": open_sweep}[kind](
            workspace, entry.id
        )
        layout.go_to({"scenarios": "Stations", "runs": "Plan", "sweeps": "What if"}[kind])
    stem = file_stem(entry.name) or "saved"
    for label, (ending, make) in _downloads(workspace, kind, entry.id).items():
        layout.download(label, make, stem + ending, key=f"{label}_{entry.id}")
    action = st.menu_button("More", ["Rename", "Duplicate", "Delete"], key=f"more_{entry.id}")
    if action == "Rename":
        _rename(workspace, kind, entry)
    elif action == "Delete":
        _delete(workspace, kind, entry)
    elif action == "Duplicate":
        workspace.duplicate(kind, entry.id)
        st.rerun()


def _downloads(workspace: Workspace, kind: Kind, key: str) -> dict[str, tuple[str, Callable[[], str | bytes]]]:
    """Label → the file name's ending, and what builds the file once it is asked for."""

    def archive() -> bytes:
        saved = load_sweep(workspace, key)
        return zip_from_sweep(saved.scenario, saved.sweep)

    if kind == "scenarios":
        return {"Scenario": (".json", lambda: json_from_scenario(workspace.draft(key)))}
    if kind == "sweeps":
        return {"Plans and figures": (".zip", archive)}
    return {
        "Plan": ("-plan.json", lambda: json_from_plan(workspace.run(key).plan)),
        "Scenario": ("-scenario.json", lambda: json_from_scenario(workspace.run(key).scenario)),
    }


@st.dialog("Rename")
def _rename(workspace: Workspace, kind: Kind, entry: Entry) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", entry.name, max_chars=MAX_TEXT)
        if st.form_submit_button("Save name", type="primary"):
            with layout.showing_problems():
                workspace.rename(kind, entry.id, name)
                st.rerun()


@st.dialog("Delete")
def _delete(workspace: Workspace, kind: Kind, entry: Entry) -> None:
    kept = " Its runs and sweeps are kept." if kind == "scenarios" else ""
    st.markdown(f"Delete **{plain(entry.name)}**? This cannot be undone.{kept}")
    with st.container(horizontal=True):
        if st.button("Delete for good", type="primary"):
            for job in jobs.jobs_of(Job):
                if job.id == entry.id:
                    job.stop()
            workspace.delete(kind, entry.id)
            st.rerun()
        if st.button("Keep it"):
            st.rerun()
