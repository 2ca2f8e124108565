"""What if a driver is late? The planner sets a delay, and sees both ways that the night can go."""

import math
from collections.abc import Sequence

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import bullets, plain
from pages.widgets.plan.plan_views import replayed, show_gantt, show_timeline
from pages.widgets.plan.pointing import show_if_chosen
from pages.widgets.plan.replanning import ask_to_replan
from relocation_core.analysis.delays import (
    Delay,
    DelayEffects,
    critical_driver,
    delay_effects,
    holding_stops,
    keeping_times_sentence,
    waiting_sentence,
)
from relocation_core.analysis.review import Review
from relocation_core.figures.moments import wait_sentence
from relocation_core.figures.names import driver_labels
from relocation_core.model.plan import INSTANT, Plan, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, listed, span
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.storage.store import Run

_KEEP, _WAIT = "If the others keep to their times", "If they wait for each other"


@st.fragment
def show_delays(run: Run) -> None:
    driver, minutes, stop, slowdown = _ask_for_delay(run)
    effects = _effects(run.scenario, run.plan, driver, minutes, stop, slowdown)
    sentences = {_KEEP: keeping_times_sentence(run.plan, effects), _WAIT: waiting_sentence(run.plan, effects)}
    for column, (title, sentence) in zip(st.columns(2, border=True), sentences.items(), strict=True):
        column.markdown(f"**{title}**  \n{plain(sentence)}")
    views = {_KEEP: "What breaks, on the timeline", _WAIT: "Knock-on waits and new finish"}
    bar = st.container(horizontal=True, horizontal_alignment="distribute")
    view = bar.segmented_control(
        "Look at",
        list(views),
        default=_KEEP,
        required=True,
        format_func=views.__getitem__,
        label_visibility="collapsed",
    )
    why = "For when it has really happened: plans the rest of the night from then on. Slow traffic is left out."
    if (
        bar.button(
            "Re-plan with this delay",
            icon=":material/update:",
            disabled=driver is None or bool(state.looked_at()),
            help=why,
        )
        and driver
    ):
        held_from = math.floor(replayed(run.scenario, run.plan).stops[driver][stop].depart)
        at = min(held_from + minutes, math.inf if run.scenario.horizon is None else math.floor(run.scenario.horizon))
        ask_to_replan(run, at, Mishaps(late={driver: at - held_from}))
        layout.go_to("Plan")
    outcome = effects.keeping_times if view == _KEEP else effects.waiting
    if outcome is None:
        st.info("There is no schedule to show. Try a shorter delay, or solve again with a later shift start.")
        return
    seen = Review(effects.scenario, outcome.tours, outcome.replay, out_of_date=False)
    if view == _KEEP:
        show_timeline(seen)
    else:
        _show_waiting(run.plan, effects, outcome.tours)
        show_gantt(seen)
    show_if_chosen(seen)


def _ask_for_delay(run: Run) -> tuple[int | None, int, int, float]:
    scenario, played = run.scenario, replayed(run.scenario, run.plan)
    drivers = sorted(driver for driver, stops in played.stops.items() if stops)
    who, how_long, where, traffic = st.columns([2, 2, 4, 3], vertical_alignment="bottom")
    usual, names = drivers.index(critical_driver(scenario, played)), driver_labels(scenario, drivers)
    driver = who.selectbox("Who is late", drivers, usual, names.__getitem__, key=f"late_driver_{run.id}")
    minutes = how_long.number_input("By how many minutes", 0, 24 * 60, 15, 5, key="late_minutes")
    stops = {stop.number: _stop_label(scenario, stop) for stop in holding_stops(scenario, played, driver)}
    stop = where.selectbox(
        "Held up at",
        list(stops),
        format_func=stops.__getitem__,
        key=f"late_stop_{run.id}_{driver}",
        placeholder="No stop has room to wait",
        help=f"The stops that have room for the {scenario.carrier}'s {scenario.vehicles} to stand.",
    )
    unslowed = ["Stops", *["handling"] * bool(scenario.handling_time), *["breaks"] * bool(scenario.breaks)]
    slower = traffic.slider(
        "Extra driving time for all",
        0,
        100,
        0,
        5,
        "+%d%%",
        key="late_traffic",
        help=f"Slow traffic. {listed(unslowed)} take no longer.",
    )
    return None if stop is None else driver, minutes, stop or 0, 1 + slower / 100


def _stop_label(scenario: Scenario, stop: Stop) -> str:
    where = f"Stop {stop.number}" if stop.number else "The start"
    return f"{where}: {clock(scenario, stop.depart)} {scenario.label(stop.station)}"


@by_identity
def _effects(
    scenario: Scenario, plan: Plan, driver: int | None, minutes: float, stop: int, slowdown: float
) -> DelayEffects:
    return delay_effects(scenario, plan, Delay(driver=driver, minutes=minutes, stop=stop, slowdown=slowdown))


def _show_waiting(plan: Plan, effects: DelayEffects, tours: Sequence[Tour]) -> None:
    scenario, planned = effects.scenario, {tour.driver: tour.finish for tour in plan.tours}
    later = [
        f"{scenario.driver(tour.driver).name} is back at {clock(scenario, tour.finish)} instead of "
        f"{clock(scenario, planned[tour.driver])}, {span(tour.finish - planned[tour.driver])} later."
        for tour in sorted(tours, key=lambda tour: -tour.finish)
        if tour.finish > planned[tour.driver] + INSTANT
    ]
    waits = [f"{wait_sentence(scenario, each.wait)} That is {span(each.extra)} extra." for each in effects.knock_ons]
    left, right = st.columns(2)
    left.markdown("**Knock-on waits**\n\n" + bullets(waits or ["None."]))
    right.markdown("**New finish**\n\n" + bullets(later or ["Everyone is back as planned."]))
