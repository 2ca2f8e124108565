"""All methods on the current scenario, with the same time and one core each."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.text import plain
from relocation_core.analysis.compare import proven_bound, race_verdict, result, unrepaired_in_time
from relocation_core.jobs.race import race_runs, start_race, stop_race, was_stopped
from relocation_core.jobs.solve_job import SolveJob
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import METHOD_NAMES, borrowed_note, distance, excess, money, span, vehicles
from relocation_core.storage.store import Run

_SECONDS = (2, 10, 30, 120, 600)


def _racing(keys: dict[str, str]) -> dict[str, SolveJob]:
    return {job.id: job for job in jobs.jobs_of(SolveJob) if job.id in keys.values()}


def offer_race(scenario: Scenario, bar: DeltaGenerator) -> bool:
    """Returns whether one is under way."""
    racing = _racing(race_runs(state.workspace(), scenario))
    active = any(job.is_active for job in racing.values())
    seconds = bar.selectbox(
        "Time for each method", _SECONDS, 1, "{} s each".format, "race_seconds", label_visibility="collapsed", width=130
    )
    if active:
        if bar.button("Stop and keep results", icon=":material/stop:"):
            stop_race(state.workspace(), racing.values())
    elif bar.button("Compare the methods", icon=":material/play_arrow:", type="primary"):
        with layout.showing_problems():
            start_race(state.queue(), state.workspace(), state.night_id(), scenario, seconds)
            st.rerun()
    return active


def show_race(scenario: Scenario, *, is_open: bool) -> None:
    """The last one is remembered, and shown while it fits the scenario."""
    if keys := race_runs(state.workspace(), scenario):
        racing = _racing(keys)
        active = any(job.is_active for job in racing.values())
        with st.expander("Details: all four methods on this night", expanded=is_open):
            st.fragment(_show_results, run_every=1.0 if active else None)(scenario, keys, racing, was_active=active)


def _show_results(scenario: Scenario, keys: dict[str, str], racing: dict[str, SolveJob], *, was_active: bool) -> None:
    running = {key for key, job in racing.items() if job.is_active}
    if was_active and not running:
        st.rerun()
    workspace = state.workspace()
    runs = {
        method: workspace.run(key) for method, key in keys.items() if key not in running and workspace.has("runs", key)
    }
    if not running:
        plans = {METHOD_NAMES[method]: runs[method].plan if method in runs else None for method in keys}
        st.markdown(f"**{plain(race_verdict(scenario, plans, was_stopped=was_stopped(workspace)))}**")
    best = min((run.plan.value for run in runs.values() if run.plan.is_complete), default=0)
    rows = [
        {"Method": METHOD_NAMES[method]} | _cells(runs.get(method), racing.get(key), best)
        for method, key in keys.items()
    ]
    cost = ["Cost"] * bool(scenario.rates) + ["Net cost"] * (scenario.per_customer is not None)
    figures = ("Distance", *cost, "Bound", "Proven gap", "Above the best", "Drivers", "Finish", "Took")
    columns = ("Method", "Result", *figures, "In time unrepaired")
    st.table({column: [plain(row.get(column, "")) for row in rows] for column in columns}, border="horizontal")
    st.caption(
        "No plan can beat a bound. “In time unrepaired” says whether the schedule that LiftFlow lifted from the "
        "whole city's flow kept the horizon. The plans in the table all do."
    )
    for method, run in runs.items():
        remarks = run.plan.notes or (() if run.plan.tours or run.plan.is_complete else (run.plan.reason,))
        if said := " ".join((borrowed_note(run.plan), *remarks)).strip():
            st.caption(f"{METHOD_NAMES[method]}: {plain(said)}")


def _cells(run: Run | None, job: SolveJob | None, best: float) -> dict[str, str]:
    if run is None:
        if job is None or not job.is_active:
            return {"Result": (job.error if job else "") or "No result"}
        return {
            "Result": f"Solving, {job.elapsed:.0f} s"
            if job.state == "running"
            else f"Number {job.place or 1} in the queue"
        }
    plan = run.plan
    cells = {"Result": result(run.scenario, plan), "Took": f"{plan.seconds:.1f} s"}
    if not (plan.is_complete or plan.tours):
        return cells
    cells["Result"] += "" if plan.is_complete else f"; {vehicles(run.scenario, plan.cars_left)} left"
    cells["Result"] += ", with ReOpt's tours" if borrowed_note(plan) else ""
    return cells | {
        "Distance": distance(run.scenario, plan.total_length),
        "Cost": money(run.scenario, plan.total_cost or 0),
        "Net cost": money(run.scenario, plan.value),
        "Above the best": f"{plan.value / best - 1:.1%}" if best and plan.is_complete else "–",
        "Bound": proven_bound(run.scenario, plan),
        "Proven gap": f"≤ {excess(1, 1 - plan.gap)}" if plan.gap is not None and plan.gap < 1 else "–",
        "In time unrepaired": unrepaired_in_time(run.scenario, plan),
        "Drivers": f"{plan.drivers_used:,}",
        "Finish": span(plan.finish),
    }
