"""Re-plan from now: the planner says what has happened, and the rest of the night is solved."""

import dataclasses
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import plain, station_labels
from pages.widgets.importing.files import batch_from_files
from pages.widgets.importing.report import show_doubts
from relocation_core.figures.names import driver_labels
from relocation_core.importing.counts import counts_by_id
from relocation_core.importing.reading.stations import joint_report
from relocation_core.model.clocks import minute_of_night, next_showing
from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CONVOY, MAX_TEXT
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, counted
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.storage.store import Run

TITLE = "Re-plan from now"
_ASKED = "replan_asked"  # while the form is open: the run's id, and the time and delays that it opens with


def ask_to_replan(run: Run, at: float, late: Mapping[int, int]) -> None:
    """Have the Plan screen open the form with minute `at`, and the minutes that drivers are `late`, filled in."""
    st.session_state[_ASKED] = run.id, at, late


def offer_replanning(run: Run) -> None:
    """Buttons for the title bar: the one that opens the form, and after a re-plan the way back."""
    if run.plan.revision and len(issued := state.night().issued) > 1:
        why = "Shows the plan that this one revises, and lets you go back to it."
        st.button("Earlier plan", icon=":material/undo:", on_click=state.open_run, args=[issued[-2].run], help=why)
    run = run.named_as(state.scenario())
    if run.plan.tours and st.button(TITLE, icon=":material/update:", key="replan"):
        ask_to_replan(run, _minute_now(run), {})
    asked, at, late = st.session_state.get(_ASKED, (None, 0, {}))
    if asked == run.id:
        _show_form(run, at, late)


def _minute_now(run: Run) -> float:
    """By the visitor's clock if the night is under way, else the plan's first minute."""
    here = datetime.now(UTC) - timedelta(minutes=st.context.timezone_offset or 0)
    minute = next_showing(run.scenario, 60 * here.hour + here.minute, int(run.scenario.now))
    return minute if minute <= run.plan.finish else run.scenario.now


def _close() -> None:
    st.session_state.pop(_ASKED, None)


@st.dialog(TITLE, width="medium", on_dismiss=_close)
def _show_form(run: Run, usual_time: float, usual_late: Mapping[int, int]) -> None:
    scenario = run.scenario
    if scenario is not state.scenario():
        st.info("The night has been edited since this plan. The re-plan takes it as it is now.")
    names = driver_labels(scenario, [n for n in range(1, scenario.drivers + 1) if not scenario.has_left(n)])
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
    held = right.multiselect("Is late", names, usual_late, names.__getitem__, key="replan_late", placeholder="Nobody")
    late = {
        driver: right.number_input(
            plain(f"{names[driver]}: minutes late"), 0, DAY, usual_late.get(driver, 15), 5, key=f"replan_late_{driver}"
        )
        for driver in held
    }
    joiner = _ask_for_joiner(scenario) if st.toggle("Another driver joins", key="replan_joins") else None
    counts = _ask_for_counts(scenario) if st.toggle("Fresh counts have come in", key="replan_counted") else {}
    if st.button("Re-plan", type="primary", icon=":material/play_arrow:", disabled=counts is None, key="replan_go"):
        with layout.showing_problems():
            at = minute_of_night(scenario, time, "Time now", run.plan.finish)
            joining = (joiner.member(scenario, at),) if joiner else ()
            state.desk().replan(at, Mishaps(tuple(lost), late, joining, counts or {}), after=run.id)
            _close()
            st.rerun()


@dataclasses.dataclass(frozen=True)
class _Joiner:
    """With the shift as it was typed."""

    terms: CrewMember
    begins: str
    until: str

    def member(self, scenario: Scenario, at: float) -> CrewMember:
        at = max(at, scenario.now)
        begins = max(at, minute_of_night(scenario, self.begins, "Joins at", at + DAY / 2)) if self.begins else at
        until = minute_of_night(scenario, self.until, "Works until", at + DAY) if self.until else None
        return dataclasses.replace(self.terms, begins=begins, until=until)


def _ask_for_joiner(scenario: Scenario) -> _Joiner:
    with st.container(border=True):
        first, second, third = st.columns(3)
        name = first.text_input("Name", max_chars=MAX_TEXT, placeholder=f"Driver {scenario.drivers + 1}")
        begins = second.text_input("Joins at", max_chars=20, placeholder="now")
        end = "no limit" if scenario.horizon is None else clock(scenario, scenario.horizon)
        until = third.text_input("Works until", max_chars=20, placeholder=end)
        first, second = st.columns([1, 2])
        room = f"{scenario.vehicles.capitalize()} per {scenario.carrier}"
        size = first.number_input(room, 1, MAX_CONVOY, scenario.convoy_capacity)
        places = station_labels(scenario)
        base = second.selectbox("Starts and ends at", places, list(places).index(scenario.depot), places.__getitem__)
    terms = CrewMember(name=name.strip(), start_at=base, end_at=base, convoy_capacity=size)
    return _Joiner(terms, begins.strip(), until.strip())


def _ask_for_counts(scenario: Scenario) -> dict[str, int] | None:
    """By station id. None until a file has been read."""
    label = f"A feed or table of the {scenario.vehicles} that stand at the stations now, without those aboard"
    batch = batch_from_files("replan_files", st.file_uploader(label, accept_multiple_files=True, key="replan_upload"))
    with layout.showing_problems():
        if (
            batch
            and (sources := batch.sources())
            and (readings := batch.readings(sources, counts_only=True)) is not None
        ):
            if not readings:
                raise InputError("There is no table of counts here. Give a file with each station's id and its count.")
            report = joint_report(readings)
            counts = counts_by_id(scenario, readings, report)
            show_doubts(report)
            if not any(counts.values()) and 2 * len(counts) > scenario.station_count:
                st.warning("Every count is 0, as in a feed that has closed for the night. Check the file.")
            st.caption(
                f"Counts for {len(counts):,} of {counted(scenario.station_count, 'station')}. "
                + "The others are taken to be as planned." * (len(counts) < scenario.station_count)
            )
            return counts
    return None
