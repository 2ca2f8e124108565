"""Re-plan from now: the planner says what has happened, and the rest of the night is solved."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import bullets, plain
from pages.widgets.plan import mishap_form as form
from pages.widgets.plan.plan_views import replayed
from relocation_core.figures.names import driver_labels
from relocation_core.model.clocks import minute_of_night, next_showing
from relocation_core.model.dates import DAY
from relocation_core.model.wording import clock
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.whereabouts import whereabouts
from relocation_core.storage.store import Run

TITLE = "Re-plan from now"
_ASKED = "replan_asked"  # while the form is open: the run's id, and what it opens with


def ask_to_replan(run: Run, at: float, known: Mishaps, heard: int = 0) -> None:
    """Have the Plan screen open the form on minute `at` and what is `known`, by the reports up to number `heard`."""
    st.session_state[_ASKED] = run.id, at, known, heard


def offer_replanning(run: Run) -> None:
    """Buttons for the title bar: the one that opens the form, and after a re-plan the way back."""
    if run.plan.revision and len(issued := state.night().issued) > 1:
        why = "Shows the plan that this one revises, and lets you go back to it."
        st.button("Earlier plan", icon=":material/undo:", on_click=state.open_run, args=[issued[-2].run], help=why)
    run = run.named_as(state.scenario())
    if run.plan.tours and st.button(TITLE, icon=":material/update:", key="replan"):
        if (dispatch := state.dispatch()).heard and dispatch.handouts:
            ask_to_replan(run, *dispatch.for_replan())
        else:
            ask_to_replan(run, _minute_now(run), Mishaps())
    asked, *opening = st.session_state.get(_ASKED, [None])
    if asked == run.id:
        _show_form(run, *opening)


def _minute_now(run: Run) -> float:
    """By the system's clock, or else the visitor's, if the night is under way. Otherwise the plan's first minute."""
    zone, offset = run.scenario.time_zone, timedelta(minutes=st.context.timezone_offset or 0)
    here = datetime.now(ZoneInfo(zone)) if zone else datetime.now(UTC) - offset
    minute = next_showing(run.scenario, 60 * here.hour + here.minute, int(run.scenario.now))
    return minute if minute <= run.plan.finish else run.scenario.now


def _close() -> None:
    for key in (_ASKED, form.FETCHED):
        st.session_state.pop(key, None)


@st.dialog(TITLE, width="medium", on_dismiss=_close)
def _show_form(run: Run, usual_time: float, known: Mishaps, heard: int) -> None:
    scenario = run.scenario
    if scenario is not state.scenario():
        st.info("The night has been edited since this plan. The re-plan takes it as it is now.")
    if heard:
        said = [
            "Filled in from the drivers' reports. One who has never reported is as planned.",
            *known.corrections(scenario),
        ]
        st.info(plain(" ".join(said)), icon=":material/assignment_turned_in:")
    names = driver_labels(scenario, [driver.number for driver in scenario.working])
    left, right = st.columns([1, 3], vertical_alignment="bottom")
    time = left.text_input("Time now", clock(scenario, usual_time), max_chars=20, key="replan_time")
    right.caption(
        f"The plan runs from {clock(scenario, scenario.now)} to {clock(scenario, run.plan.finish)}. "
        "All before this time counts as done, and drives under way are finished."
        + " Kept tours are released."
        * bool(state.night().kept)
    )
    left, right = st.columns(2)
    lost = left.multiselect("Drops out", names, None, names.__getitem__, key="replan_lost", placeholder="Nobody")
    usual_late = {driver: round(minutes) for driver, minutes in known.late.items() if driver in names}
    held = right.multiselect("Is late", names, usual_late, names.__getitem__, key="replan_late", placeholder="Nobody")
    late = {
        driver: right.number_input(
            plain(f"{names[driver]}: minutes late"),
            0,
            DAY,
            usual_late.get(driver, 15),
            5,
            key=f"replan_late_{driver}",
            help="They are where the plan had them this long ago.",
        )
        for driver in held
    }
    done, aboard = form.ask_for_progress(scenario, replayed(scenario, run.plan).stops, names, known)
    joiner = form.ask_for_joiner(scenario) if st.toggle("Another driver joins", key="replan_joins") else None
    has_counts = st.toggle("Fresh counts have come in", key="replan_counted")
    counts = form.ask_for_counts(scenario) if has_counts else {}
    news, button = st.container(), st.container()
    is_asked = button.button(
        "Re-plan", type="primary", icon=":material/play_arrow:", disabled=has_counts and not counts, key="replan_go"
    )
    with news, layout.showing_problems():
        at = minute_of_night(scenario, time, "Time now", run.plan.finish)
        joining = (joiner.member(scenario, at),) if joiner else ()
        mishaps = Mishaps(tuple(lost), late, joining, counts, done, aboard, known.more, known.breaks)
        if is_asked:
            state.desk().replan(at, mishaps, after=run.id, heard=heard)
            _close()
            st.rerun()
        _show_consequences(run, at, mishaps)


def _show_consequences(run: Run, at: float, mishaps: Mishaps) -> None:
    """What the planner should know before pressing the button. A change of the fleet's size comes first."""
    scenario = run.scenario
    if not mishaps.upset_the_plan or any(mishaps.problems(scenario)):
        return
    found = whereabouts(scenario, run.plan, max(at, scenario.now), mishaps)
    if said := list(filter(None, (found.fleet_note, *found.notes, *mishaps.slips(scenario)))):
        st.warning(bullets(said), icon=":material/warning:")
    if found.fleet_note:
        st.caption("If none has really come or gone, check the time, who is late, and each load and count.")
