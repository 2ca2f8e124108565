"""The parts of the re-plan form: where drivers really are, who joins, and what stands at the stations."""

import dataclasses
from collections.abc import Mapping, Sequence

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import plain, station_labels
from pages.widgets.importing.files import batch_from_files
from pages.widgets.importing.report import show_doubts
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.pipeline import fresh_counts
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.clocks import minute_of_night
from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_CONVOY, MAX_TEXT
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, counted
from relocation_core.replanning.mishaps import Mishaps

FETCHED = "replan_fetched"  # the feed's readings, while the form is open


def ask_for_progress(
    scenario: Scenario, stops: Mapping[int, Sequence[Stop]], names: Mapping[int, str], known: Mishaps
) -> tuple[dict[int, int], dict[int, int]]:
    """By driver: the last stop done, and the load. They open on what is `known`. What is left empty is as planned."""
    done, aboard = dict[int, int](), dict[int, int]()
    label = "Has told you their last stop or their load"
    for driver in st.multiselect(
        label,
        names,
        [n for n in known.aboard if n in names],
        names.__getitem__,
        key="replan_told",
        placeholder="Nobody",
    ):
        labels = {stop.number: _stop_label(scenario, stop) for stop in stops.get(driver, ())}
        left, right = st.columns([3, 1])
        stop = left.selectbox(
            plain(f"{names[driver]}: last stop done"),
            labels,
            known.done.get(driver),
            labels.__getitem__,
            key=f"replan_done_{driver}",
            placeholder="As planned",
        )
        room = scenario.driver(driver).convoy_capacity
        load = right.number_input(
            f"{scenario.vehicles.capitalize()} aboard",
            0,
            room,
            known.aboard.get(driver),
            key=f"replan_aboard_{driver}",
            placeholder="As planned",
        )
        done |= {} if stop is None else {driver: stop}
        aboard |= {} if load is None else {driver: load}
    return done, aboard


def _stop_label(scenario: Scenario, stop: Stop) -> str:
    work = f", {'take' if stop.taken > 0 else 'drop'} {abs(stop.taken):,}" if stop.taken else ""
    where = f"Stop {stop.number}" if stop.number else "Start"
    return f"{where}: {clock(scenario, stop.reaches)} {scenario.label(stop.station)}{work}"


@dataclasses.dataclass(frozen=True)
class Joiner:
    """With the shift as it was typed."""

    terms: CrewMember
    begins: str
    until: str

    def member(self, scenario: Scenario, at: float) -> CrewMember:
        at = max(at, scenario.now)
        begins = max(at, minute_of_night(scenario, self.begins, "Joins at", at + DAY / 2)) if self.begins else at
        until = minute_of_night(scenario, self.until, "Works until", at + DAY) if self.until else None
        return dataclasses.replace(self.terms, begins=begins, until=until)


def ask_for_joiner(scenario: Scenario) -> Joiner:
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
    return Joiner(terms, begins.strip(), until.strip())


def ask_for_counts(scenario: Scenario) -> dict[str, int]:
    """By station id, from the feed or a file. Those that are typed come before either."""
    counts: dict[str, int] = {}
    with st.container(border=True):
        st.caption(f"The {scenario.vehicles} that stand at the stations now, without those aboard.")
        with layout.showing_problems():
            if readings := ask_for_readings():
                counts = fresh_counts(scenario, readings, report := ImportReport())
                show_doubts(report)
        labels = station_labels(scenario)
        chosen = st.multiselect(
            "Or type the counts of",
            labels,
            None,
            labels.__getitem__,
            key="replan_typed",
            placeholder="Choose stations",
            select_all=False,
        )
        with st.container(horizontal=True):
            for key in chosen:
                count = st.number_input(
                    plain(labels[key]), 0, MAX_CARS_AT_STATION, None, key=f"replan_count_{key}", width=200
                )
                counts |= {} if count is None else {key: count}
        if counts:
            known = sum(scenario.station(key).capacity != 0 or key not in scenario.bases for key in counts)
            st.caption(
                f"Counts for {known:,} of {counted(scenario.station_count, 'station')}. "
                + "The others are taken to be as planned." * (known < scenario.station_count)
            )
    return counts


def ask_for_readings() -> list[Reading] | None:
    feed = state.desk().feed
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        wants_feed = bool(feed.address) and st.button("Fetch your feed", icon=":material/cloud_download:")
        files = st.file_uploader(
            "A feed or a table", accept_multiple_files=True, key="replan_upload", label_visibility="collapsed"
        )
    if wants_feed:
        with st.spinner("Fetching the counts"):
            st.session_state[FETCHED] = state.routine().read()
    if not (batch := batch_from_files("replan_files", files)):
        return st.session_state.get(FETCHED)
    if not (sources := batch.sources()):
        return None
    batch.assume(feed.answers, sources)
    if (readings := batch.readings(sources, counts_only=True)) == []:
        raise InputError("There is no table of counts here. Give a file with each station's id and its count.")
    return readings
