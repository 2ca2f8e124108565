"""Inputs that show a saved value and save each change."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.layout import showing_problems
from pages.widgets.common.text import bullets, plain
from relocation_core.editing.stations import check_editable, lost_bases
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft


def bound(key: str, value: Any, save: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for an input, so that it follows `value` through an undo or an edit made elsewhere."""

    def changed() -> None:
        with showing_problems():
            save(st.session_state[key])

    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": changed}


def setting(name: str, value: Any, convert: Callable[[Any], Any] = lambda new: new, *, key: str = "") -> dict[str, Any]:
    """Bind an input to a field of the scenario. A value that no screen could mend is refused."""

    def changed(draft: Draft, new: Any) -> Draft:
        check_editable(draft := draft.replace(**{name: convert(new)}))
        return draft

    return bound(f"solve_{key or name}", value, lambda new: edit(changed, new))


def edit(change: Callable[..., Draft], *args: Any, **kwargs: Any) -> None:
    """Save `change(draft, …)`, or say why it cannot be made."""
    before = state.draft()
    try:
        state.set_draft(after := change(before, *args, **kwargs))
    except InputError as error:
        st.toast(bullets(error.problems), icon=":material/edit_note:", duration="long")
        return
    for label in lost_bases(before, after):
        st.toast(plain(f"The drivers who were based at {label} now use the depot."), duration="long")
