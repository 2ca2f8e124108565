"""Starting a solve and watching it."""

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.charts import show_chart
from pages.widgets.common.text import plain
from relocation_core.analysis.compare import tight_gap
from relocation_core.figures.convergence import convergence
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import (
    as_bound,
    distance,
    headline,
    kept_sentence,
    money,
    remarks_on,
    span,
    vehicles,
)
from relocation_core.solvers.options import Progress
from relocation_core.solvers.runtime.warmup import is_compiled
from relocation_core.storage.store import Run

_BEST = {"length": "Best length", "makespan": "Shortest night", "cost": "Best cost", "value": "Best net cost"}


@st.fragment(run_every=0.5)
def show_progress(job: SolveJob) -> None:
    """Live figures and a Stop button. The whole page is drawn again once the solve is over."""
    if not job.is_active:
        st.rerun()
    latest = job.history[-1] if job.history else Progress(0, "")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(_state_of(job, latest)), anchor=False, width="stretch")
        why = "Stop now and keep the best plan so far."
        st.button("Stop", icon=":material/stop:", on_click=job.stop, disabled=job.stopped, help=why)
    st.progress(min(1.0, latest.elapsed / job.options.time_limit), plain(latest.stage) or None)
    aim = job.options.objective

    def shown(value: float | None) -> str:
        if value is None:
            return "–"
        return plain(
            {"length": distance(job.scenario, value), "makespan": span(value)}.get(aim, money(job.scenario, value))
        )

    with st.container(horizontal=True):
        st.metric(_BEST[aim], shown(latest.value))
        st.metric(
            "Bound",
            "–" if latest.bound is None else plain(as_bound(job.scenario, latest.bound, aim)),
            help="Proved: no plan can do better than this.",
        )
        st.metric("Gap", tight_gap(1 - (latest.bound or 0) / latest.value if latest.value else None))
        st.metric("Elapsed", f"{latest.elapsed:.0f} of {job.options.time_limit:g} s")
    show_convergence(job)


def show_ten_refusal(scenario: Scenario) -> bool:
    """If TEN would decline the night, say so and offer Auto. Returns whether it would."""
    from relocation_core.solvers.ten.size import refusal  # slow to import, and only this method needs it

    if reason := refusal(scenario):
        layout.show_problems([reason])
        st.button(
            "Use Auto", icon=":material/swap_horiz:", on_click=lambda: state.workspace().prefer(solve_method="auto")
        )
    return bool(reason)


def show_convergence(job: SolveJob) -> None:
    if not any(step.value is not None or step.bound for step in job.history):
        return
    until = job.options.time_limit if job.is_active else 0
    figure = convergence(job.history, objective=job.options.objective, unit=job.scenario.travel.unit, until=until)
    show_chart(figure, key="convergence")


def show_headline(run: Run) -> None:
    """The plan's answer, large. Why it is partial, and what holds with its kept tours, follow in ordinary type."""
    run = run.named_as(state.scenario())
    partial = run.plan.tours and run.plan.reason
    layout.show_answer(headline(run.scenario, run.plan.replace(reason="" if partial else run.plan.reason, kept=())))
    if partial:
        st.markdown(plain(run.plan.reason))
    if remarks := remarks_on(run.scenario, run.plan):
        st.container(key="remarks").markdown(plain(" ".join(remarks)))
    if if_kept := kept_sentence(run.scenario, run.plan):
        st.container(key="if_kept").markdown(f":material/lock: {plain(if_kept)}")


def show_failure() -> None:
    """Why the latest solve ended early, if it did."""
    if (job := state.desk().last_solve) and job.error:
        st.warning(plain(job.error), icon=":material/report:")


def _state_of(job: SolveJob, latest: Progress) -> str:
    if job.stopped:
        return "Stopping…"
    if job.state == "queued":
        return jobs.waiting_message(job)
    if job.options.method in ("auto", "liftflow") and not is_compiled():
        return "Preparing the solver. This takes about 20 seconds, the first time only."
    if latest.value is not None and job.best and job.best.tours:
        return "A plan is ready. Looking for a better one…"
    if job.best and not job.best.is_complete and job.best.cars_left:
        return f"Looking for a way to move the last {vehicles(job.scenario, job.best.cars_left)}…"
    return "Looking for a first plan…"
