"""Why a scenario has no complete plan, and the smallest changes that were checked to give one."""

import copy
from typing import TYPE_CHECKING

import streamlit as st

from pages.widgets.common import jobs, layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from relocation_core.diagnosis.fixes import Fix, changes_for
from relocation_core.diagnosis.job import DiagnosisJob
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, distance, money, names_of, span

if TYPE_CHECKING:
    from relocation_core.solvers.bounds.obstacles import Obstacle


@by_identity
def _obstacle(scenario: Scenario) -> "Obstacle | None":
    from relocation_core.solvers.bounds.obstacles import find_obstacle  # brings in SciPy

    return find_obstacle(copy.copy(scenario))  # the copy's matrices are let go afterwards


def show_diagnosis(scenario: Scenario, plan: Plan | None) -> None:
    """Draws nothing for a complete plan, nor without a plan if the quick tests find no obstacle.

    With a plan, its own reason is taken to be on the screen already.
    """
    if plan is not None and plan.is_complete:
        return
    obstacle = _obstacle(scenario)
    if obstacle is None and plan is None:
        return
    with st.container(border=True, gap="xsmall", key="diagnosis"):
        if obstacle is not None and (plan is None or plan.reason != obstacle.message):
            st.markdown(f":material/block: **Not every {scenario.vehicle} can be moved.** {plain(obstacle.message)}")
        kind = obstacle.kind if obstacle is not None else None
        if kind in ("no_way", "no_break") and not scenario.crew:  # another driver may have another base
            st.caption(f"More drivers, larger {scenario.carrier}s or more time cannot help.")
            layout.link("Stations", "Edit the stations")
            return
        if kind == "closed":
            if not scenario.crew:
                st.caption(f"More drivers or larger {scenario.carrier}s cannot help.")
            layout.link("Stations", "Edit the stations")
        with layout.showing_problems():
            job = _job_for(scenario, plan)
            st.fragment(_show_fixes, run_every=1.0 if job.is_active else None)(scenario, job, was_active=job.is_active)


def _job_for(scenario: Scenario, plan: Plan | None) -> DiagnosisJob:
    """The search starts by itself. One for settings that have since changed is stopped."""
    matching = None
    for job in jobs.jobs_of(DiagnosisJob):
        if job.scenario.fingerprint == scenario.fingerprint and not job.stopped:
            matching = job
        elif job.is_active:
            job.stop()
    if matching is None:
        matching = DiagnosisJob(state.workspace(), scenario, plan)
        state.queue().submit(matching)
    return matching


def _show_fixes(scenario: Scenario, job: DiagnosisJob, *, was_active: bool) -> None:
    words = {"horizon": "time", "shifts": "time", "convoy_capacity": f"{scenario.carrier} size"}
    *others, last = dict.fromkeys(words.get(change, change) for change in changes_for(scenario))
    kinds = " or ".join(filter(None, (", ".join(others), last)))
    if job.fixes:
        st.markdown("**Any one of these makes it work.** Each was checked with a full plan.")
        if kept := state.night().kept:
            said = f"Those plans keep no tours. You have kept {names_of(scenario, kept)}, so the rest is solved again"
            st.caption(plain(f"{said} after the change, and may need more."))
        with st.container(horizontal=True):
            for fix in job.fixes:
                _show_fix(scenario, fix, is_smallest=fix is job.fixes[0])
    if job.is_active:
        waiting = f" {jobs.waiting_message(job)}" if job.place else ""
        st.caption(f":material/hourglass_top: Looking for the smallest change of {kinds}…{waiting}")
    elif was_active:
        st.rerun()  # ends the polling
    elif job.error or not job.fixes:
        st.caption(plain(job.error or f"No single change of {kinds} was found to work."))
        if st.button("Look again", key="diagnose_again"):
            job.stop()
            st.rerun()


def _show_fix(scenario: Scenario, fix: Fix, *, is_smallest: bool) -> None:
    with st.container(width="content", gap="xsmall"):
        if st.button(
            plain(fix.describe(scenario)), key=f"fix_{fix.change}", type="primary" if is_smallest else "secondary"
        ):
            with layout.showing_problems():
                state.desk().use_fix(scenario, fix)
                layout.go_to("Plan")
        least = "; less is proved impossible" if fix.is_least else ""
        cost = "" if fix.plan.total_cost is None else f", cost {money(scenario, fix.plan.total_cost)}"
        done = f"at {clock(scenario, fix.plan.finish)}" if scenario.now else f"in {span(fix.plan.finish)}"
        st.caption(plain(f"{distance(scenario, fix.plan.total_length)}, done {done}{cost}{least}"))
