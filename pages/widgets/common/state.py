"""What all screens share: the visitor's workspace, its current scenario and its current run. All of it is saved."""

from pathlib import Path

import streamlit as st

from relocation_core.formats.samples import load_sample
from relocation_core.model.home import data_folder
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.storage.store import Run, Store, Workspace

_PARAMETER = "w"
_COOKIE = "convoy_planner_workspace"
_REMEMBER = (
    '<style>[data-testid="stElementContainer"]:has(.workspace-cookie) {{display: none}}</style>'
    '<span class="workspace-cookie"></span>'
    '<script>document.cookie = "{cookie}={id}; path=/; max-age=34560000; samesite=strict"</script>'
)


@st.cache_resource(show_spinner=False)
def _store(folder: Path) -> Store:
    return Store(folder)


def enter() -> None:
    """Keep the workspace's id in the URL, and in a cookie for when the bare address is opened again."""
    current = workspace()
    if st.query_params.get(_PARAMETER) != current.id:
        st.query_params[_PARAMETER] = current.id
    if st.session_state.pop("workspace_unknown", False):
        st.toast("That link leads to no workspace on this server, so your own is shown. Check that it is complete.")
    # Following a colleague's link must not make this browser forget its own workspace.
    own = current.store.find(st.context.cookies.get(_COOKIE)) or current
    st.html(_REMEMBER.format(cookie=_COOKIE, id=own.id), unsafe_allow_javascript=True)


def workspace() -> Workspace:
    """The one in the URL, else this session's, else this browser's, else a new one that opens on a sample."""
    store = _store(data_folder())
    asked, known = st.query_params.get(_PARAMETER), st.session_state.get("workspace_id")
    if known and asked in (None, known):
        return Workspace(store, known)
    found = store.find(asked)
    st.session_state["workspace_unknown"] = bool(asked) and found is None
    found = (
        found
        or store.find(known)
        or store.find(st.context.cookies.get(_COOKIE))
        or store.create(load_sample("clermont-ferrand"))
    )
    st.session_state["workspace_id"] = st.query_params[_PARAMETER] = found.id
    return found


def query_params() -> dict[str, str]:
    """What a link must carry to stay in this workspace."""
    return {_PARAMETER: workspace().id}


def draft() -> Draft:
    return workspace().draft()


def set_draft(draft: Draft) -> None:
    """Save an edit of the current scenario. It can be undone."""
    workspace().set_draft(draft)


def open_draft(draft: Draft) -> None:
    """Save `draft` as a new scenario, with no run yet, and make it the current one."""
    workspace().open_draft(draft)


def scenario_id() -> str:
    """Changes when another scenario is opened, but not with an edit."""
    return workspace().scenario_id()


def scenario() -> Scenario | None:
    """The draft, once it keeps the rules. It is the same object until the next edit."""
    return workspace().scenario()


def current_run() -> Run | None:
    return workspace().current_run()
