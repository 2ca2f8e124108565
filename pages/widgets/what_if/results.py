"""A sweep's answer and charts. A click on any point opens its plan."""

import dataclasses

import plotly.graph_objects as go
import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import plain
from relocation_core.model.plan import Objective
from relocation_core.model.wording import money
from relocation_core.sweeps.answer import (
    Rates,
    answer,
    cheapest,
    costs,
    describe_horizon,
    describe_setting,
    main_line,
    remarks,
)
from relocation_core.sweeps.figures import SweepFigures
from relocation_core.sweeps.files import csv_from_sweep
from relocation_core.sweeps.request import Point, Setting, Sweep
from relocation_core.sweeps.saved import SavedSweep, open_point

_LEGEND = (
    "✓ moves every car, with its distance &emsp; ✕ **proved impossible** &emsp; "
    "? **not found in time**, though a plan may exist &emsp; … not tried. &ensp; Percentages are cars moved."
)


def show_results(saved: SavedSweep) -> None:
    if clicked := st.session_state.pop("sweep_clicked", None):
        _open(saved, saved.sweep.points[clicked[0]], clicked[1])
    sweep = saved.sweep
    words, choices = st.columns([3, 1]) if sweep.points[len(sweep.request.drivers) :] else (st.container(), st.empty())
    with choices:
        line = _choose_line(saved)
    with words.container(gap="xsmall"):
        layout.show_answer(answer(sweep, line))
        st.markdown(
            plain(" ".join((*remarks(sweep, line), *sweep.notes))) + " :gray[Click any point to open its plan.]"
        )
    figures = SweepFigures(saved.scenario, sweep, line)
    with st.container(gap="xsmall"):
        _show_chart(saved, "map", figures.feasibility())
        st.caption(_LEGEND)
    charts = {"Cars moved": figures.share(), "Distance": figures.distance(), "Finish time": figures.finish()}
    for column, (title, figure) in zip(st.columns(3), charts.items(), strict=True):
        with column.container(gap="xsmall"):
            st.markdown(f"**{title}**")
            _show_chart(saved, title, figure)
    st.caption("These plans move the most cars, then drive least. Marks: ● works, ✕ proved impossible, ◇ not found.")
    soonest, cheap = st.columns(2, gap="large")
    with soonest.container(gap="xsmall"):
        st.markdown("**Earliest finish**")
        st.caption(
            "With the work spread to end as early as possible, which is also the shortest horizon that works. "
            "Below the dotted line is proved impossible; far above it, a longer sweep may find more."
        )
        _show_chart(saved, "earliest", figures.earliest())
    with cheap.container(gap="xsmall"):
        _show_cost(saved, figures)
    _show_picker(saved, line)


def _choose_line(saved: SavedSweep) -> list[Point]:
    request = saved.sweep.request
    _, convoy, horizon = main_line(saved.sweep, Setting.of(saved.scenario))[0].setting
    with st.container(horizontal=True):
        if request.convoys[1:]:
            convoy = st.selectbox("Show L", request.convoys, request.convoys.index(convoy), key=f"L_{saved.id}")
        if request.horizons[1:]:
            chosen = st.selectbox(
                "Show T",
                range(len(request.horizons)),
                request.horizons.index(horizon),
                lambda number: describe_horizon(request.horizons[number]),
                key=f"T_{saved.id}",
            )
            horizon = request.horizons[chosen]
    return saved.sweep.line(convoy, horizon)


def _show_cost(saved: SavedSweep, figures: SweepFigures) -> None:
    heading = st.empty()
    rates = _ask_for_rates(saved.scenario.travel.unit)
    best, here = cheapest(costs(saved.sweep.points, rates)), costs(figures.line, rates)
    if best is None:
        heading.markdown("**Cost** is shown once a plan moves every car.")
        return
    heading.markdown(
        f"**Lowest cost: {money(best.total)}** at your rates, with {plain(describe_setting(best.point.setting))}."
    )
    _show_chart(saved, "cost", figures.cost(here, best))


def _ask_for_rates(unit: str) -> Rates:
    workspace = state.workspace()
    saved = Rates(**workspace.preferences().get("rates", {}))
    fields = {
        "driver": ("Per driver", "For each of the k drivers called in, whether or not the plan needs them."),
        "hour": ("Per hour", "For each hour that a driver is out, waiting included."),
        "distance": (f"Per {plain(unit or 'unit of length')}", "For the distance that each driver covers."),
    }
    values = {}
    with st.container(horizontal=True):
        for name, (label, explanation) in fields.items():
            key = f"rate_{name}_{workspace.id}"
            st.session_state.setdefault(key, float(getattr(saved, name)))
            values[name] = st.number_input(label, 0.0, 1e9, step=1.0, key=key, help=explanation)
    if (rates := Rates(**values)) != saved:
        workspace.prefer(rates=dataclasses.asdict(rates))
    return rates


def _show_picker(saved: SavedSweep, line: list[Point]) -> None:
    """The keyboard's way to a point."""
    crews = saved.sweep.request.drivers
    first = next((number for number, point in enumerate(line) if point.verdict == "works"), len(line) - 1)
    with st.container(horizontal=True, vertical_alignment="bottom", border=True):
        drivers = st.selectbox("Drivers (k) to open", crews, first, key=f"open_{saved.id}_{first}", width=160)
        point = next(point for point in line if point.setting.drivers == drivers)
        if st.button("Open shortest plan", icon=":material/route:"):
            _open(saved, point, "length")
        if st.button("Open earliest finish", icon=":material/timer:", disabled=point.earliest is None):
            _open(saved, point, "makespan")
        st.space("stretch")
        _offer_table(saved.sweep)


def _offer_table(sweep: Sweep) -> None:
    st.download_button(
        "All figures (CSV)",
        csv_from_sweep(sweep),
        "summary.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )


def _show_chart(saved: SavedSweep, name: str, figure: go.Figure) -> None:
    key = f"sweep_{name}_{saved.id}".replace(" ", "_")

    def note_click() -> None:
        for point in st.session_state[key].selection.points:
            st.session_state["sweep_clicked"] = point["customdata"]

    st.plotly_chart(figure, key=key, on_select=note_click, selection_mode="points", config={"displayModeBar": False})


def _open(saved: SavedSweep, point: Point, objective: Objective) -> None:
    with layout.showing_problems():
        open_point(state.workspace(), saved.id, point.setting, objective)
        layout.go_to("Plan")
