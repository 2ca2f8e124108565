"""A Plotly figure on a page."""

import plotly.graph_objects as go
import streamlit as st

_CONFIG = {"displaylogo": False, "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]]}


def show_chart(figure: go.Figure, *, key: str) -> None:
    st.plotly_chart(figure, key=key, config=_CONFIG)
