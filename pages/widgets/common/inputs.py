"""Inputs that show a saved value and save each change."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.widgets.common.layout import showing_problems


def bound(key: str, value: Any, save: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for an input, so that it follows `value` through an undo or an edit made elsewhere."""

    def changed() -> None:
        with showing_problems():
            save(st.session_state[key])

    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": changed}
