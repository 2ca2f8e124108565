"""A step of an explanation on a page."""

from pathlib import Path

import streamlit as st

from pages.widgets.common.charts import show_chart
from pages.widgets.common.maps import show_map
from pages.widgets.common.text import plain
from relocation_core.explaining.panels import Panel
from relocation_core.figures.scenes import Scene


def show_panel(panel: Panel, *, key: str) -> None:
    st.html(Path(__file__).with_name("style.css"))
    st.container(key="panel_words").markdown("  \n".join(map(plain, panel.sentences)))
    pictures = list(panel.pictures.items())
    with st.container(key="panel_pictures"):
        for row in range(0, len(pictures), 2):
            pair = pictures[row : row + 2]
            for number, (column, (caption, picture)) in enumerate(zip(st.columns(len(pair)), pair, strict=True), row):
                with column.container(gap="xxsmall"):
                    if caption:
                        st.markdown(f"**{plain(caption)}**")
                    (show_map if isinstance(picture, Scene) else show_chart)(picture, key=f"{key}_{number}")
