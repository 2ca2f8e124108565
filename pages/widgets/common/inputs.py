"""Inputs that show a saved value and save each change."""

from collections.abc import Callable, Container
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.widgets.common import state
from pages.widgets.common.text import bullets, plain
from relocation_core.model.errors import InputError
from relocation_core.nights.edits import with_settings
from relocation_core.nights.night import Night
from relocation_core.nights.wording import side_effects


def bound(key: str, value: Any, save: Callable[[Any], None], *, among: Container[Any] | None = None) -> dict[str, Any]:
    """Arguments for an input, so that it follows `value` through an undo or an edit made elsewhere.

    Give a list its options as `among`. The browser reports a choice by its label, so after a rename it reports one
    that is no option, which is no edit.
    """

    def changed() -> None:
        new = st.session_state[key]
        chosen = new if isinstance(new, list) else [] if new is None else [new]
        try:
            if among is None or all(each in among for each in chosen):
                save(new)
        except InputError as error:
            _refuse(error)

    if key not in st.session_state or st.session_state[key] != value or not _is_in_browser(key):
        st.session_state[key] = value
    return {"key": key, "on_change": changed}


def _is_in_browser(key: str) -> bool:
    """Whether the browser named this input when it asked for this run. Streamlit has no public way to tell.

    Until it does, the value is sent with every run: the first may have been cut short, and the input would then report
    its default as an edit. Sending it always would erase what is being typed.
    """
    try:
        known = get_script_run_ctx().session_state._state  # type: ignore[union-attr]
        return known._key_id_mapper.get_id_from_key(key) in known._new_widget_state.states
    except AttributeError:
        return True


def setting(name: str, value: Any, convert: Callable[[Any], Any] = lambda new: new, *, key: str = "") -> dict[str, Any]:
    """Bind an input to a field of the scenario."""
    return bound(f"solve_{key or name}", value, lambda new: edit(with_settings, **{name: convert(new)}))


def edit(change: Callable[..., Night], *args: Any, **kwargs: Any) -> None:
    """`save_edit`, as a widget's callback."""
    save_edit(change, *args, **kwargs)


def save_edit(change: Callable[..., Night], *args: Any, **kwargs: Any) -> Night | None:
    """Save `change(night, …)` for this tab's night, or say why it cannot be made. Tells of what else it has changed."""
    seen = list[Night]()

    def noting(night: Night) -> Night:
        seen.append(night)
        return change(night, *args, **kwargs)

    try:
        after = state.desk().change(noting)
    except InputError as error:
        _refuse(error)
        return None
    for sentence in side_effects(seen[-1], after):
        st.toast(plain(sentence), duration="long")
    return after


def _refuse(error: InputError) -> None:
    st.toast(bullets(error.problems), icon=":material/edit_note:", duration="long")
