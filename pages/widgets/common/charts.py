"""A Plotly figure on a page."""

from collections.abc import Callable, Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

_CONFIG = {"displaylogo": False, "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]]}


def show_chart(figure: go.Figure, *, key: str, on_click: Callable[[Sequence[Any]], None] | None = None) -> None:
    """`on_click` gets the points that were clicked."""
    if on_click is None:
        st.plotly_chart(figure, key=key, config=_CONFIG)
        return
    figure.update_layout(dragmode="zoom", clickmode="event+select")
    st.plotly_chart(
        figure,
        key=key,
        on_select=lambda: on_click(st.session_state[key].selection.points),
        selection_mode="points",
        config=_CONFIG,
    )


def show_clickable(figure: go.Figure, *, key: str) -> None:
    """After a click on one of its marks, `clicked` gives that mark's `customdata`."""

    def note_click() -> None:
        for point in st.session_state[key].selection.points:
            st.session_state["chart_clicked"] = point.get("customdata")

    st.plotly_chart(figure, key=key, on_select=note_click, selection_mode="points", config={"displayModeBar": False})


def clicked() -> Any:
    return st.session_state.pop("chart_clicked", None)
