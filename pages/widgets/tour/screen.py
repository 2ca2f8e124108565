"""Show me how it works: the guided tour, which takes the place of Start while its step is in the address."""

import plotly.graph_objects as go
import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from pages.widgets.tour.panel import show_panel
from relocation_core.explaining.tour import STEPS, Step, TourJob
from relocation_core.solvers.runtime.warmup import is_compiled


@st.cache_resource(show_spinner=False, validate=lambda job: not job.error)
def _job() -> TourJob:
    """One for all visitors."""
    job = TourJob(state.store())
    state.queue().submit(job)
    return job


def _number() -> int:
    return {str(number): number for number in range(1, len(STEPS) + 1)}.get(st.query_params[state.TOUR], 1)


def _go(number: int | None) -> None:
    state.look_at(**{state.TOUR: str(number) if number else None})


def show_tour() -> None:
    job, number = _job(), _number()
    step, is_last = STEPS[number - 1], number == len(STEPS)
    with layout.title_bar(step.title):
        st.caption(f"{number} of {len(STEPS)}", width="content")
        st.button("Back", on_click=_go, args=[number - 1], disabled=number == 1, shortcut="Left")
        if is_last:
            layout.button_to("Import", "Try your own stations", type="primary")
        else:
            st.button("Next", on_click=_go, args=[number + 1], type="primary", shortcut="Right")
        st.button("Close", on_click=_go, args=[None], type="tertiary", icon=":material/close:")
    if set(step.needs) <= job.solved.keys():
        panel = step.show(job.night, *(job.solved[name] for name in step.needs))
        for chart in (picture for picture in panel.pictures.values() if isinstance(picture, go.Figure)):
            chart.update_layout(height=max(chart.layout.height, 400))
        with st.container(key="tour"):
            show_panel(panel, key=f"tour_{number}")
        st.caption("An invented town, solved on this computer. Your own stations and plans are not touched.")
    else:
        _show_waiting(job, step)


@st.fragment(run_every=0.5)
def _show_waiting(job: TourJob, step: Step) -> None:
    if set(step.needs) <= job.solved.keys():
        st.rerun()
    if job.error:
        st.warning(plain(job.error), icon=":material/report:")
        if st.button("Try again"):
            st.rerun()
    elif job.state == "queued":
        st.info(jobs.waiting_message(job), icon=":material/hourglass_top:")
    else:
        first = "" if is_compiled() else " The solver is being prepared, which takes about 20 seconds the first time."
        st.info(f"Solving this night now.{first}", icon=":material/hourglass_top:")
