"""Solve: the crew, the night and the method, then the solve as it runs."""

import dataclasses
from datetime import time
from typing import Any

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.inputs import bound, edit, setting
from pages.widgets.common.text import crew_sentence, plain, task_sentence
from pages.widgets.plan.proving import offer_proof
from pages.widgets.solve import solving
from pages.widgets.solve.crew import show_crew
from pages.widgets.solve.diagnosis import show_diagnosis
from pages.widgets.solve.terms import ask_for_terms, offer_rates, offer_value
from relocation_core.explaining.panels import METHOD_LINES
from relocation_core.importing.counts import lacks_counts
from relocation_core.model import limits
from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.travel import StraightLine
from relocation_core.model.wording import METHOD_NAMES, clock, names_of, nothing_to_move, rule_sentences
from relocation_core.nights.edits import on_system, with_kept
from relocation_core.replanning.orders import usual_time_limit
from relocation_core.roads.geometry import describe_travel

AIMS = {"length": "Shortest distance", "makespan": "Finish earliest", "cost": "Lowest cost", "value": "Best value"}
METHOD_NOTES = {
    "auto": "Runs the methods side by side and keeps the best. Right for nearly every night.",
    "liftflow": METHOD_LINES["liftflow"],
    "ten": f"{METHOD_LINES['ten']} Give it a minute.",
    "reopt": "A quick baseline with no handovers.",
}


def preference(name: str, default: Any) -> dict[str, Any]:
    """Bind an input to a choice that the workspace remembers."""
    value = state.workspace().preferences().get(name, default)
    return bound(name, value, lambda new: state.workspace().prefer(**{name: new}))


def ask_for_night(draft: Draft) -> None:
    first, second, third = st.columns(3, vertical_alignment="bottom")
    gone = draft.drivers - len(draft.working)
    why = f"The rows of the crew that are on duty. {gone:,} of them can drive no more." if gone else None
    first.number_input("Drivers (k)", 1, limits.MAX_DRIVERS, help=why, **setting("drivers", draft.drivers))
    second.number_input(
        f"{draft.vehicle.capitalize()}s per {draft.carrier} (L)",
        1,
        limits.MAX_CONVOY,
        help="For those with no size of their own under Crew." if draft.crew else None,
        **setting("convoy_capacity", draft.convoy_capacity),
    )
    minutes: dict[str, Any] = {"min_value": 0.0, "max_value": limits.MAX_MAGNITUDE, "format": "%g"}
    third.number_input(
        "Horizon (T), min",
        value=None,
        step=15.0,
        placeholder="no limit",
        help="Everyone is back this long after the shift starts. Leave it empty for no limit.",
        **minutes,
        **setting("horizon", None if draft.horizon is None else float(draft.horizon)),
    )
    first, second, third = st.columns(3, vertical_alignment="bottom")
    start = time(*divmod(draft.shift_start_minutes, 60))
    first.time_input("Shift start", **setting("shift_start", start, lambda new: f"{new:%H:%M}"))
    second.number_input(
        "Stop time, min",
        step=1.0,
        help="Added to every move, for parking" + (" and coupling." if draft.vehicles == "cars" else "."),
        **minutes,
        **setting("stop_time", float(draft.stop_time)),
    )
    if isinstance(travel := draft.travel, StraightLine):
        speed = bound("solve_travel", float(travel.speed_kmh), lambda new: edit(on_system, _at_speed, new))
        third.number_input("Speed, km/h", 0.1, 1000.0, step=1.0, format="%g", **speed)
    else:
        third.text_input("Speed", "as given", disabled=True)
    back = "" if draft.horizon is None else f"Everyone is back by {clock(draft, draft.horizon)}. "
    crew = f"{crew_sentence(draft)} " if draft.crew else back
    handling = f"Handling a {draft.vehicle} takes {draft.handling_time:g} min. " if draft.handling_time else ""
    rest = "Drivers are out, so k, L, T and the crew hold for the rest of tonight only. " * state.night().is_under_way
    st.caption(plain(" ".join([rest + crew + handling, *rule_sentences(draft), describe_travel(draft)])))


def _at_speed(draft: Draft, speed: float) -> Draft:
    if not isinstance(travel := draft.travel, StraightLine):  # another tab has loaded roads
        return draft
    return draft.replace(travel=dataclasses.replace(travel, speed_kmh=speed))


def ask_for_aim(draft: Draft) -> Objective:
    """The choice is remembered for each kind of night: with a value, with rates, and with neither."""
    name = {"length": "solve_aim", "cost": "solve_aim_with_rates", "value": "solve_aim_with_value"}[
        draft.usual_objective
    ]

    def choose(aim: Objective) -> None:
        st.session_state["wished_aim"] = (state.night_id(), aim)
        if draft.can_aim_for(aim):
            state.workspace().prefer(**{name: aim})

    aim: Objective = state.workspace().preferences().get(name, draft.usual_objective)
    night, wish = st.session_state.get("wished_aim", ("", aim))
    if night == state.night_id() and not draft.can_aim_for(wish):
        aim = wish
    else:
        st.session_state.pop("wished_aim", None)
    st.segmented_control("Aim", list(AIMS), required=True, format_func=AIMS.__getitem__, **bound("aim", aim, choose))
    if not draft.can_aim_for(aim):
        (offer_value if aim == "value" else offer_rates)(draft)
    return aim


def ask_for_choices(draft: Draft) -> dict[str, Any]:
    """For `Desk.plan`."""
    aim = ask_for_aim(draft)
    left, right = st.columns([2, 1])
    method = left.selectbox(
        "Method",
        list(METHOD_NAMES),
        format_func=METHOD_NAMES.__getitem__,
        **preference("solve_method", "auto"),
    )
    seconds = right.number_input(
        "Time limit, s",
        1,
        limits.MAX_TIME_LIMIT,
        **preference("solve_seconds", usual_time_limit(draft, method)),
    )
    st.caption(METHOD_NOTES[method])
    night, is_warm = state.night(), False
    if (dispatch := state.dispatch()).outing and not dispatch.has_ended:
        st.caption(
            "The drivers have their links, so a new plan reaches them at once. Once they are out, re-plan on Plan."
        )
    if kept := night.kept:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            said = f"The tour{'s' if kept[1:] else ''} of {names_of(draft, kept)} will be kept."
            st.markdown(f":material/lock: {plain(said)}", width="stretch")
            st.button("Release", on_click=edit, args=[with_kept, ()], type="tertiary")
    elif night.plan and night.plan.tours and method == "auto":
        why = "Keeps what still fits of it, so that solving again improves on it."
        is_warm = st.checkbox("Start from the last plan", help=why, **preference("solve_warm", True))
    is_even = method == "auto" and aim != "makespan" and draft.drivers > 1
    if is_even:
        price = "length" if aim == "length" else "cost"
        why = f"Makes the longest tour as short as 1% more {price} allows, with the same drivers."
        is_even = st.checkbox("Share the work evenly", help=why, **preference("solve_even", state.wants_even()))
    return {"method": method, "time_limit": seconds, "objective": aim, "afresh": not is_warm, "even": is_even}


def show_outcome(scenario: Scenario, aim: Objective) -> None:
    run, job = state.desk().run, state.desk().last_solve
    solving.show_failure()
    if lacks_counts(scenario):
        layout.show_answer(nothing_to_move(scenario, has_ranges=False))
        layout.link("Import", "Go to Import")
        return
    if run is None or run.scenario.fingerprint != scenario.fingerprint:
        layout.show_answer(task_sentence(scenario))
        st.markdown(
            ("The scenario has changed since the last plan. " if run else "")
            + "Check the crew and press **Solve**. The plan improves until the time limit, or until you stop it."
        )
        if aim != "value":
            show_diagnosis(scenario, None)
        return
    solving.show_headline(run)
    offer_proof(run)
    if run.plan.tours and st.button("Open the plan", type="primary", icon=":material/route:"):
        layout.go_to("Plan")
    if not run.plan.is_complete:
        show_diagnosis(scenario, run.plan)
    if job and job.id == run.id:
        solving.show_convergence(job)


layout.page("Solve")
draft, scenario, job = state.draft(), state.scenario(), state.desk().active_solve
if scenario is None:
    layout.show_answer("The stations are not ready to be solved yet.")
    layout.show_problems(draft.problems())
    layout.link("Stations", "Go to the stations")
    st.stop()

settings, outcome = st.columns([9, 10], gap="large")
with settings:
    with st.container(border=True):
        ask_for_night(draft)
    with st.container(border=True), layout.showing_problems():
        choices = ask_for_choices(draft)
        is_declined = choices["method"] == "ten" and solving.show_ten_refusal(scenario)
        blocked = bool(is_declined or job or lacks_counts(draft)) or not draft.can_aim_for(choices["objective"])
        if st.button("Solve", type="primary", icon=":material/play_arrow:", width="stretch", disabled=blocked):
            state.desk().plan(**choices)
            st.rerun()
with outcome:
    if job:
        solving.show_progress(job)
    else:
        show_outcome(scenario, st.session_state["aim"])

crew = st.expander(
    "Crew: names, sizes, shifts, bases and breaks", icon=":material/badge:", key="crew_fold", on_change="rerun"
)
if crew.open:
    with crew:
        show_crew(draft)
with st.expander("Handling time and rates", icon=":material/payments:"):
    ask_for_terms(draft)
