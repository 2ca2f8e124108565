"""The frame around every screen: navigation, style, and the guard that keeps tracebacks away."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple, NoReturn

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.common import state
from pages.widgets.common.notices import show_later_night, show_place
from pages.widgets.common.text import bullets, plain
from relocation_core.model.errors import InputError
from relocation_core.solvers.runtime.warmup import start_compiling

_HERE = Path(__file__).resolve().parent


class Screen(NamedTuple):
    file: str
    icon: str
    group: str


SCREENS = {
    "Start": Screen("app.py", "home", ""),
    "Import": Screen("pages/1_Import.py", "upload_file", "Prepare"),
    "Stations": Screen("pages/2_Stations.py", "location_on", "Prepare"),
    "Solve": Screen("pages/3_Solve.py", "play_circle", "Plan the night"),
    "Plan": Screen("pages/4_Plan.py", "route", "Plan the night"),
    "What if": Screen("pages/5_What_if.py", "groups", "Explore"),
    "Compare": Screen("pages/6_Compare.py", "compare_arrows", "Explore"),
    "Present": Screen("pages/7_Present.py", "slideshow", "Share and keep"),
    "Saved": Screen("pages/8_Saved.py", "folder_open", "Share and keep"),
}


def page(title: str, *, heading: bool = True) -> None:
    """Begin a screen."""
    st.set_page_config(f"{title} · Convoy Planner", _HERE / "icon.svg", layout="wide", initial_sidebar_state=210)
    st.set_option("client.showErrorDetails", "none")
    st.html(_HERE / "style.css")
    state.enter()
    start_compiling()
    _show_sidebar()
    with st.container(key="notices"):
        if title != "Saved":
            show_later_night()
    if heading:
        st.title(title, anchor=False)


def go_to(screen: str) -> NoReturn:
    """Switch to a screen, named as in SCREENS. Not for use in a widget's callback."""
    st.switch_page(SCREENS[screen].file, query_params=_params_for(screen))


def button_to(screen: str, label: str, **options: Any) -> None:
    if st.button(label, **options):
        go_to(screen)


def undo_button() -> None:
    desk = state.desk()

    def undo() -> None:
        system = desk.system_id
        desk.undo()
        if not desk.workspace.has("nights", desk.id):
            state.open_night(desk.workspace.latest_night(system)[0])

    st.button("Undo", icon=":material/undo:", on_click=undo, disabled=not desk.can_undo)


def link(screen: str, label: str, *, width: Literal["content", "stretch"] = "content") -> None:
    """A link to a screen that stays with this night. `label` is Markdown."""
    file, icon, _ = SCREENS[screen]
    st.page_link(file, label=label, icon=f":material/{icon}:", width=width, query_params=_params_for(screen))


def download(label: str, data: Any, file_name: str, **options: Any) -> None:
    """A button that saves a file and draws nothing anew. `data` may be a function, which is called on the click."""
    st.download_button(label, data, file_name, on_click="ignore", icon=":material/download:", **options)


def title_bar(title: str) -> DeltaGenerator:
    """The title, and a container for buttons at its right. For a `page` with no heading."""
    bar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="title_bar")
    bar.title(title, anchor=False, width="stretch")
    return bar


def show_answer(sentence: str) -> None:
    """A screen's answer, from plain text, set large."""
    st.subheader(plain(sentence), anchor=False)


def show_problems(problems: Sequence[str], *, most: int = 12) -> None:
    """Plain sentences about input that cannot be used."""
    if problems:
        st.warning(bullets(problems, most), icon=":material/edit_note:")


@contextmanager
def showing_problems() -> Iterator[None]:
    """Show an InputError from the block where it stands, and carry on with the page."""
    try:
        yield
    except InputError as error:
        show_problems(error.problems)


def _params_for(screen: str) -> dict[str, str]:
    return state.query_params(with_run=screen in ("Plan", "Present"))


def _show_sidebar() -> None:
    with st.sidebar:
        st.markdown("**Convoy Planner**")
        with st.container(key="navigation", gap=None):
            group = ""
            for name, screen in SCREENS.items():
                if screen.group != group:
                    group = screen.group
                    st.caption(group)
                link(name, name, width="stretch")
        show_place()


def show_error(error: Exception) -> bool:
    """An uncaught InputError shows as its sentences, and any other error as an apology."""
    if isinstance(error, InputError):
        show_problems(error.problems)
    else:
        st.warning(
            "This screen ran into a fault of ours. Your scenario and plans are saved. "
            "Reload the page; if it happens again, the server's log has the details.",
            icon=":material/build:",
        )
    return True
