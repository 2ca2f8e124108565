"""What a tab shows, as its address names it: a workspace, one of its nights, and perhaps a run or a sweep."""

import streamlit as st

from relocation_core.formats.samples import load_sample
from relocation_core.jobs import settings
from relocation_core.jobs.queue import JobQueue
from relocation_core.model.home import data_folder
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.nights.night import Night
from relocation_core.service.desk import Desk
from relocation_core.service.dispatch import Dispatch
from relocation_core.service.routine import Routine
from relocation_core.storage.store import Run, Store, Workspace, open_store

_WORKSPACE, _NIGHT, RUN, SWEEP, TOUR = "w", "n", "run", "sweep", "tour"
_COOKIE = "convoy_planner_workspace"
_REMEMBER = (
    '<style>[data-testid="stElementContainer"]:has(.workspace-cookie) {{display: none}}</style>'
    '<span class="workspace-cookie"></span>'
    '<script>document.cookie = "{cookie}={id}; path=/; max-age=34560000; samesite=strict"</script>'
)


@st.cache_resource(show_spinner=False)
def queue() -> JobQueue:
    """The one queue of this server."""
    return JobQueue(settings.cores())


def enter() -> None:
    """Complete the address, and keep the visitor's own workspace in a cookie for when the bare address is opened."""
    current = workspace()
    if st.session_state.pop("workspace_unknown", False):
        st.toast("That link leads to no workspace on this server, so your own is shown. Check that it is complete.")
    asked = st.query_params.get(_NIGHT) or st.session_state.get("night_id")
    if not current.has("nights", asked):
        if st.query_params.get(_NIGHT):
            st.toast("That night is no longer in this workspace, so the one that was opened last is shown.")
        asked = current.last_opened()
    _show(current, str(asked))
    for name, kind in ((RUN, "runs"), (SWEEP, "sweeps")):
        if name in st.query_params and not current.has(kind, st.query_params[name]):  # type: ignore[arg-type]
            del st.query_params[name]
    if remembered := _own_workspace():
        st.html(_REMEMBER.format(cookie=_COOKIE, id=remembered.id), unsafe_allow_javascript=True)


def workspace() -> Workspace:
    """The one in the address, else this tab's, else the visitor's own, which opens on a sample if it is new."""
    asked, known = st.query_params.get(_WORKSPACE), st.session_state.get("workspace_id")
    if known and asked in (None, known):
        return Workspace(store(), known)
    found = store().find(asked)
    st.session_state["workspace_unknown"] = bool(asked) and found is None
    found = found or store().find(known) or _own_workspace() or _new_workspace()
    st.session_state["workspace_id"] = st.query_params[_WORKSPACE] = found.id
    return found


def is_guest() -> bool:
    """Whether a link has led the visitor to another workspace than the bare address would."""
    return _own_workspace() != workspace()


def make_own() -> None:
    st.session_state["own_workspace"] = workspace().id


def go_home(*, afresh: bool = False) -> None:
    """To the visitor's own workspace, or `afresh` to a new one that takes its place."""
    home = (not afresh and _own_workspace()) or _new_workspace()
    _show(home, home.last_opened())


def store() -> Store:
    return open_store(data_folder())


def _own_workspace() -> Workspace | None:
    return store().find(st.session_state.get("own_workspace") or st.context.cookies.get(_COOKIE))


def _new_workspace() -> Workspace:
    new = store().create(load_sample("clermont-ferrand"))
    st.session_state["own_workspace"] = new.id
    return new


def _show(shown: Workspace, night_id: str) -> None:
    if st.query_params.get(_NIGHT) not in (None, night_id):
        look_at(**{RUN: None, SWEEP: None})
    st.session_state.update(workspace_id=shown.id, night_id=night_id)
    look_at(**{_WORKSPACE: shown.id, _NIGHT: night_id})


def look_at(**names: str | None) -> None:
    """Put a `run` or a `sweep` into the address, or take it out."""
    for name, key in names.items():
        if key is None:
            st.query_params.pop(name, None)
        elif st.query_params.get(name) != key:
            st.query_params[name] = key


def query_params(*, with_run: bool = False) -> dict[str, str]:
    """What a link must carry to stay with this night."""
    carried = {name: key for name in (SWEEP, *[RUN] * with_run) if (key := st.query_params.get(name))}
    return {_WORKSPACE: workspace().id, _NIGHT: night_id(), **carried}


def open_night(key: str) -> None:
    """In this tab. Other tabs stay where they are."""
    workspace().mark_opened(key)
    look_at(**{RUN: None})
    _show(workspace(), key)


def open_run(key: str) -> None:
    """Look at a run. Its night is opened, but not changed."""
    open_night(workspace().run(key).night)
    look_at(**{RUN: key})


def night_id() -> str:
    return str(st.query_params.get(_NIGHT) or st.session_state["night_id"])


def desk() -> Desk:
    return Desk(workspace(), night_id(), queue())


def dispatch() -> Dispatch:
    return Dispatch(desk())


def routine() -> Routine:
    return Routine(workspace(), desk().system_id, queue())


def night() -> Night:
    return desk().night


def draft() -> Draft:
    return night().draft


def scenario() -> Scenario | None:
    """The draft, once it keeps the rules. It is the same object until the night changes."""
    return night().scenario


def looked_at() -> Run | None:
    """The run in the address, unless that is the night's plan anyway."""
    key = st.query_params.get(RUN)
    return None if not key or key == night().run else workspace().run(key)


def wants_even() -> bool:
    """Whether solves end by evening the tours out, as set on Solve."""
    return bool(workspace().preferences().get("solve_even", True))
