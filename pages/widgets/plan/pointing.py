"""Choosing a wait or a violation. It is then shown in all three views at once, and stays marked in each."""

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from pages.widgets.common.caching import by_identity
from pages.widgets.common.charts import show_chart
from pages.widgets.common.maps import show_map
from pages.widgets.common.text import plain
from relocation_core.analysis.review import Review
from relocation_core.figures.gantt import gantt
from relocation_core.figures.moments import Moment, moments
from relocation_core.figures.scenes import plan_scene
from relocation_core.figures.timeline import stock_chart

_CHOSEN, _IS_OPEN, _CHOICES = "moment", "moment_is_open", "moment_choices"
_MOST_LISTED, _MOST_DRIVERS = 6, 3

moments_of = by_identity(lambda seen: moments(seen.scenario, seen.replay))


def chosen(seen: Review) -> Moment | None:
    """It is forgotten when another plan or schedule is drawn."""
    return next((moment for moment in moments_of(seen) if moment == st.session_state.get(_CHOSEN)), None)


def _choose(moment: Moment | None) -> None:
    st.session_state.update({_CHOSEN: moment, _IS_OPEN: bool(moment and moment.station)})
    st.session_state[_CHOICES] = st.session_state.get(_CHOICES, 0) + 1


def _fresh(key: str) -> str:
    """A chart or a table would keep its selection, and take the next click on it for letting go."""
    return f"{key}_{st.session_state.get(_CHOICES, 0)}"


def show_choosing_chart(figure: go.Figure, seen: Review, *, key: str) -> None:
    """A chart whose marks have their places among the moments as custom data."""

    def choose(points: Sequence[dict[str, object]]) -> None:
        for point in points:
            if isinstance(number := point.get("customdata"), int) and "z" not in point:
                _choose(moments_of(seen)[number])

    show_chart(figure, key=_fresh(key), on_click=choose)


def show_list(listed: Sequence[Moment], *, key: str) -> None:
    if len(listed) > _MOST_LISTED:
        key = _fresh(key)
        st.selectbox(
            "Show one on the map and the charts",
            range(len(listed)),
            None,
            lambda number: listed[number].sentence,
            key=key,
            on_change=lambda: _choose(listed[st.session_state[key]]),
        )
        return
    with st.container(key=f"moments_{key}", gap=None):
        for number, moment in enumerate(listed):
            icon = ":material/error:" if moment.is_violation else ":material/hourglass_top:"
            label, is_placed = plain(moment.sentence), bool(moment.station)
            st.button(
                label, f"{key}_{number}", None, _choose, [moment], type="tertiary", icon=icon, disabled=not is_placed
            )


def show_if_chosen(seen: Review) -> None:
    if st.session_state.get(_IS_OPEN) and (moment := chosen(seen)):
        title = "A violation" if moment.is_violation else "A wait"
        st.dialog(title, width="large", on_dismiss=lambda: st.session_state.pop(_IS_OPEN, None))(_show)(seen, moment)


def _show(seen: Review, moment: Moment) -> None:
    scenario, drivers = seen.scenario, moment.drivers[:_MOST_DRIVERS]
    st.markdown(f"**{plain(moment.sentence)}**")
    left, right = st.columns([2, 3])
    with left:
        scene = plan_scene(scenario, seen.tours, seen.replay, drivers=drivers, moment=moment)
        show_map(scene, key="moment_map", height=450)
    with right:
        if drivers:
            chart = gantt(scenario, seen.tours, seen.replay, drivers=drivers, moment=moment, width=560)
            show_chart(chart.update_layout(height=250), key="moment_gantt")
        if moment.station in scenario.index:
            chart = stock_chart(scenario, seen.replay, [moment.station], moment=moment)
            show_chart(chart.update_layout(height=190, margin={"l": 72}), key="moment_stock")
