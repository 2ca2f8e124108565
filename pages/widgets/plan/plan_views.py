"""The three views of a plan: map, Gantt chart and timeline."""

from collections.abc import Callable, Collection, Mapping, Sequence

import streamlit as st

from pages.widgets.common.caching import by_identity
from pages.widgets.common.charts import show_chart
from pages.widgets.common.maps import Event, show_map
from pages.widgets.common.text import station_labels
from pages.widgets.plan import pointing
from relocation_core.analysis.review import Review, edits_sentence, review
from relocation_core.figures.gantt import gantt
from relocation_core.figures.moments import Moment
from relocation_core.figures.names import driver_labels
from relocation_core.figures.scenes import plan_scene
from relocation_core.figures.timeline import Measure, notable_stations, stock_chart, timeline
from relocation_core.model.plan import Revision, Tour
from relocation_core.model.replay import Replay, replay
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock, counted, distance
from relocation_core.storage.store import Run

_CHOOSE = "Choose one, here or on the chart, to see where and when it is."

replayed, reviewed, edits = by_identity(replay), by_identity(review), by_identity(edits_sentence)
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
    moment: Moment | None = None,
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
        moment=moment,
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
                "Time": clock(scenario, stop.leaves if is_break else stop.reaches),
                word: "break" if is_break else f"{stop.taken:+}".replace("-", "−") if stop.taken else "",
                "Station": scenario.label(stop.station),
            }
            for stop in stops
            for is_break in [False, *[True] * bool(stop.break_minutes)]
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


def show_gantt(seen: Review, *, drivers: Collection[int] = (), revision: Revision | None = None) -> None:
    scenario, moment = seen.scenario, pointing.chosen(seen)
    chart = _gantt(scenario, seen.tours, seen.replay, drivers=frozenset(drivers), revision=revision, moment=moment)
    pointing.show_choosing_chart(chart, seen, key="gantt")
    load = "cars it leads" if scenario.carrier == "convoy" else f"{scenario.vehicles} it carries"
    st.caption(
        f"A bar is the thicker the more {load}. "
        + ("A faint one widens with loading and narrows with unloading. " if scenario.handling_time else "")
        + "Point at one for its stations and times; drag to zoom in."
    )
    waits = [m for m in pointing.moments_of(seen) if not m.is_violation and (not drivers or m.drivers[0] in drivers)]
    if waits:
        st.markdown(f"**{counted(len(waits), 'wait')}** :gray[· {_CHOOSE}]")
        pointing.show_list(waits, key="waits")


def show_timeline(seen: Review) -> None:
    """All stations, the violations in words, and step charts for the stations that the planner picks."""
    scenario, judged, moment, key = seen.scenario, seen.replay, pointing.chosen(seen), "timeline"
    if judged.violations:
        st.markdown(f"**:red[{counted(len(judged.violations), 'violation')}]** :gray[· {_CHOOSE}]")
        pointing.show_list([m for m in pointing.moments_of(seen) if m.is_violation], key="violations")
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
    pointing.show_choosing_chart(_timeline(scenario, judged, measure=measure or "target", moment=moment), seen, key=key)
    pointed = [moment.station] if moment and moment.station in scenario.index else []
    notable = list(dict.fromkeys([*pointed, *notable_stations(scenario, judged)]))[:3]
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
        show_chart(_stock_chart(scenario, judged, tuple(chosen), moment=moment), key=f"{key}_steps")
