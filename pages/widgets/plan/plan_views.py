"""The three views of a plan: map, Gantt chart and timeline."""

from collections.abc import Callable, Collection, Mapping, Sequence

import streamlit as st

from pages.widgets.common.caching import by_identity
from pages.widgets.common.charts import show_chart
from pages.widgets.common.maps import Event, show_map
from pages.widgets.common.text import bullets, station_labels
from relocation_core.analysis.review import review
from relocation_core.figures.gantt import gantt, wait_sentence
from relocation_core.figures.names import driver_labels
from relocation_core.figures.scenes import plan_scene
from relocation_core.figures.timeline import Measure, notable_stations, stock_chart, timeline
from relocation_core.model.plan import Revision, Tour
from relocation_core.model.replay import Replay, replay
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock, counted, distance
from relocation_core.storage.store import Run

_MOST_LISTED = 6

replayed, reviewed = by_identity(replay), by_identity(review)
_scene, _gantt, _timeline = by_identity(plan_scene), by_identity(gantt), by_identity(timeline)
_stock_chart = by_identity(stock_chart)


def show_plan_map(run: Run, *, key: str, height: int = 520) -> None:
    """A run's map, as it was solved."""
    judged = replayed(run.scenario, run.plan)
    show_tours(
        run.scenario,
        run.plan.tours,
        judged,
        key=key,
        height=height,
        unserved=run.plan.unserved,
        revision=run.plan.revision,
    )


def show_tours(
    scenario: Draft,
    tours: Sequence[Tour],
    judged: Replay,
    *,
    key: str,
    height: int = 520,
    drivers: Collection[int] = (),
    unserved: Mapping[str, int] | None = None,
    selected: str | None = None,
    on_select: Callable[[Event], None] | None = None,
    revision: Revision | None = None,
) -> None:
    scene = _scene(
        scenario,
        tours,
        judged,
        drivers=frozenset(drivers),
        unserved=unserved,
        selectable=bool(on_select),
        selected=selected,
        revision=revision,
    )
    show_map(scene, key=key, height=height, on_event=on_select)


def show_crew(scenario: Draft, judged: Replay, *, drivers: Collection[int] = (), kept: Collection[int] = ()) -> None:
    """A line for each driver; for a single one, a line for each stop."""
    tours = {driver: stops for driver, stops in judged.stops.items() if stops and (not drivers or driver in drivers)}
    word = scenario.vehicles.capitalize()
    if len(tours) == 1:
        [stops] = tours.values()
        rows = [
            {
                "Stop": stop.number,
                "Time": clock(scenario, stop.reaches),
                word: f"{stop.taken:+}".replace("-", "−") if stop.taken else "",
                "Station": scenario.label(stop.station),
            }
            for stop in stops
        ]
    else:
        names = driver_labels(scenario, tours) if any(member.name for member in scenario.crew) else {}
        rows = [
            {
                "Driver": f"{names.get(driver, driver)}{' (kept)' * (driver in kept)}"
                if kept
                else names.get(driver, driver),
                word: stops[0].load_in + sum(max(0, stop.taken) for stop in stops),
                "Length": distance(scenario, judged.lengths[driver]),
                "Back": clock(scenario, stops[-1].arrive),
            }
            for driver, stops in tours.items()
        ]
    st.dataframe(rows, hide_index=True, row_height=28, height=min(38 + 28 * len(rows), 290))


def show_gantt(
    scenario: Draft,
    tours: Sequence[Tour],
    judged: Replay,
    *,
    key: str,
    drivers: Collection[int] = (),
    revision: Revision | None = None,
) -> None:
    show_chart(_gantt(scenario, tours, judged, drivers=frozenset(drivers), revision=revision), key=key)
    load = "cars it leads" if scenario.carrier == "convoy" else f"{scenario.vehicles} it carries"
    st.caption(
        f"A bar is the thicker the more {load}. "
        + ("A faint one widens with loading and narrows with unloading. " if scenario.handling_time else "")
        + "Point at one for its stations and times; drag to zoom in."
    )
    waits = sorted((w for w in judged.waits if not drivers or w.driver in drivers), key=lambda wait: wait.start)
    if waits:
        st.markdown(f"**{counted(len(waits), 'wait')}**")
        _show_list([wait_sentence(scenario, wait) for wait in waits], "Wait")


def show_timeline(scenario: Draft, judged: Replay, *, key: str) -> None:
    """All stations, the violations in words, and step charts for the stations that the planner picks."""
    if judged.violations:
        st.markdown(f"**:red[{counted(len(judged.violations), 'violation')}]**")
        _show_list([violation.message for violation in judged.violations], "Violation")
    goal = "range" if scenario.has_ranges else "target"
    measures: dict[Measure, str] = {"target": f"Against {goal}", "fill": "How full"}
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = st.segmented_control(
            "Colour",
            list(measures),
            default="target",
            required=True,
            format_func=measures.__getitem__,
            key=f"{key}_measure",
            label_visibility="collapsed",
        )
        verdict = "" if judged.violations else "No violations: no station ever overflows or runs below zero. "
        st.caption(f"{verdict}One row per station; drag to zoom in.")
    show_chart(_timeline(scenario, judged, measure=measure or "target"), key=key)
    notable = notable_stations(scenario, judged)
    labels = station_labels(scenario)
    chosen = st.multiselect(
        "Stations to look at closely",
        list(labels),
        default=notable,
        format_func=labels.__getitem__,
        max_selections=9,
        key=f"{key}_stations_{hash(tuple(notable))}",
    )
    if chosen:
        show_chart(_stock_chart(scenario, judged, tuple(chosen)), key=f"{key}_steps")


def _show_list(sentences: Sequence[str], heading: str) -> None:
    if len(sentences) <= _MOST_LISTED:
        st.markdown(bullets(sentences))
    else:
        st.dataframe({heading: sentences}, hide_index=True, height=210, row_height=28)
