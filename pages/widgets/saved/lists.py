"""Lists of saved nights, systems, runs and sweeps, and what can be done with each."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from pages.widgets.saved import dialogs
from relocation_core.exports.text import file_stem
from relocation_core.figures.escaping import shortened
from relocation_core.formats.plan_json import json_from_plan
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.wording import clock
from relocation_core.seasons.saved import SavedSeason, load_season
from relocation_core.service.desk import Desk
from relocation_core.storage.lists import Entry, entries
from relocation_core.storage.store import Kind, Workspace
from relocation_core.storage.studies import kind_of
from relocation_core.sweeps.files import zipped
from relocation_core.sweeps.saved import SavedSweep, load_sweep

_PAGE_SIZE = 8


def finished_runs() -> list[Entry]:
    """Without the solves under way, which are saved only in case the server stops."""
    running = {job.id for job in jobs.jobs_of(SolveJob) if job.is_active}
    return [entry for entry in entries(state.workspace(), "runs") if entry.id not in running]


def when(entry: Entry) -> str:
    """In the visitor's time zone."""
    offset = st.context.timezone_offset
    zone = timezone(timedelta(minutes=-offset)) if offset and abs(offset) < 24 * 60 else UTC
    moment = datetime.fromtimestamp(entry.changed, zone)
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def show_entries(kind: Kind, listed: Sequence[Entry], *, with_plans: bool = False) -> None:
    """A page of the list, with a search box once there are several pages. `with_plans` adds a night's revisions."""
    page = 1
    if len(listed) > _PAGE_SIZE:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            label = "Find by date or name" if kind == "nights" else "Find by name"
            wanted = st.text_input(label, key=f"find_{kind}", icon=":material/search:", width=320).strip()
            listed = [entry for entry in listed if wanted.casefold() in f"{entry.name} {entry.date}".casefold()]
            pages = max(1, -(-len(listed) // _PAGE_SIZE))
            page = st.number_input(f"Page, of {pages}", 1, pages, width=140)
        if not listed:
            st.markdown(f"Nothing here has “{plain(wanted)}” in its name. Clear the search to see all.")
    workspace, desk = state.workspace(), state.desk()
    current = (desk.id, desk.system_id, desk.night.run)
    for entry in listed[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE]:
        row = st.container(border=True, key=f"saved_{entry.id}", gap="xsmall")
        words, actions = row.columns([11, 9], vertical_alignment="center")
        night = {"nights": entry.id, "systems": kind == "systems" and workspace.latest_night(entry.id)[0]}.get(kind)
        badge = " :green-badge[open now]" if entry.id in current else ""
        badge += " :orange-badge[out of date]" if kind == "sweeps" and _is_out_of_date(workspace, entry.id) else ""
        about = f"{when(entry)} · {plain(shortened(entry.summary, 220))}"
        words.markdown(f"**{plain(shortened(entry.name, 160))}**{badge}  \n:small[:gray[{about}]]")
        with actions.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
            _show_actions(workspace, kind, entry, night or "")
        if night and with_plans:
            with row:
                _show_revisions(Desk(workspace, night))


def _study(workspace: Workspace, key: str) -> SavedSweep | SavedSeason:
    return load_sweep(workspace, key) if kind_of(workspace, key) == "sweep" else load_season(workspace, key)


def _is_out_of_date(workspace: Workspace, key: str) -> bool:
    saved = _study(workspace, key)
    night = Desk(workspace, saved.night).night
    if isinstance(saved, SavedSeason):
        return not saved.holds_for(night.own)
    return night.scenario is None or not saved.holds_for(night.scenario)


def _show_revisions(desk: Desk) -> None:
    """The plan before the first revision, and each revision."""
    issued = {event.revision: event.run for event in desk.night.ever_issued}
    if not any(issued):
        return
    with st.container(horizontal=True, gap="small"):
        for number, run in sorted(issued.items()):
            revision = desk.night.plans[run].revision
            since = f", from {clock(desk.night.draft, revision.at)}" if revision and revision.at is not None else ""
            label, why = (
                f"Revision {number}{since}" if number else "First plan",
                " ".join(revision.happened if revision else ()),
            )
            if st.button(
                plain(label),
                type="tertiary",
                icon=":material/route:",
                key=f"revision_{desk.id}_{run}",
                help=plain(why) or None,
            ):
                state.open_run(run)
                layout.go_to("Plan")


def _show_actions(workspace: Workspace, kind: Kind, entry: Entry, night: str) -> None:
    """`night` is the one that stands for a night or a system."""
    if st.button("Open", key=f"open_{entry.id}"):
        layout.go_to(_open(workspace, kind, entry.id, night))
    stem = file_stem(entry.name) or "saved"
    for label, (ending, make) in _downloads(workspace, kind, night or entry.id).items():
        name = (
            "-".join(filter(None, (file_stem(entry.name.partition(": ")[2]), entry.date))) if kind == "nights" else stem
        )
        layout.download(label, make, name + ending, key=f"{label}_{entry.id}")
    actions = {"nights": ["Delete"], "systems": ["Rename", "Duplicate", "Feed", "Delete"]}
    action = st.menu_button("More", actions.get(kind, ["Rename", "Duplicate", "Delete"]), key=f"more_{entry.id}")
    if action == "Duplicate":
        workspace.duplicate(kind, entry.id)
        st.rerun()
    elif action:
        {"Rename": dialogs.rename, "Feed": dialogs.ask_for_feed, "Delete": dialogs.delete}[action](
            workspace, kind, entry
        )


def _open(workspace: Workspace, kind: Kind, key: str, night: str) -> str:
    """Returns the screen that shows it."""
    if kind == "runs":
        state.open_run(key)
        return "Plan"
    state.open_night(night or workspace.columns("sweeps", key, "night")[0])
    if kind == "sweeps":
        state.look_at(sweep=key)
        return "What if"
    return "Plan" if kind == "nights" and state.night().issued else "Stations"


def _downloads(workspace: Workspace, kind: Kind, key: str) -> dict[str, tuple[str, Callable[[], str | bytes]]]:
    """Label → the file name's ending, and what builds the file once it is asked for."""
    if kind in ("nights", "systems"):
        return {"Scenario": (".json", lambda: json_from_scenario(Desk(workspace, key).night.draft))}
    if kind == "sweeps":
        return {"Plans and figures": (".zip", lambda: zipped(_study(workspace, key).files()))}
    return {
        "Plan": ("-plan.json", lambda: json_from_plan(workspace.run(key).plan)),
        "Scenario": ("-scenario.json", lambda: json_from_scenario(workspace.run(key).scenario)),
    }
