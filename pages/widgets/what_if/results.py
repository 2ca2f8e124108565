"""A sweep's answer, the chart that shows it, and the others in a fold. A click on any point opens its plan."""

from collections.abc import Sequence
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.charts import clicked, show_clickable
from pages.widgets.common.forecast import show_with_caveat
from pages.widgets.common.text import plain
from relocation_core.model.cost import Rates
from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import listed, rate, rates_in_words
from relocation_core.sweeps.answer import (
    answers,
    best_paying,
    conditions,
    describe_crew,
    describe_horizon,
    describe_limits,
    describe_tolerance,
    main_line,
    remarks,
)
from relocation_core.sweeps.board_page import sweep_page
from relocation_core.sweeps.costs import (
    cheapest,
    cost_of_staying_home,
    cost_sentence,
    costs,
    preference_from_rates,
    rates_from_preference,
)
from relocation_core.sweeps.customers import what_drivers_buy
from relocation_core.sweeps.figures import SweepFigures
from relocation_core.sweeps.files import csv_from_sweep
from relocation_core.sweeps.request import Setting
from relocation_core.sweeps.results import Point
from relocation_core.sweeps.saved import SavedSweep, run_of_point


def show_results(saved: SavedSweep) -> None:
    if click := clicked():
        _open(saved, saved.sweep.points[click[0]], click[1])
    scenario, sweep = saved.scenario, saved.sweep
    words, choices = st.columns([3, 1]) if sweep.points[len(sweep.request.drivers) :] else (st.container(), st.empty())
    with choices:
        line = _choose_line(saved)
    with words.container(gap="xsmall"):
        lead, second = answers(scenario, sweep, line)
        layout.show_answer(lead)
        st.markdown(
            plain(
                " ".join(
                    (
                        second,
                        conditions(scenario, sweep, line),
                        *_unlike_the_night(line),
                        *remarks(scenario, sweep, line),
                        *sweep.notes,
                    )
                )
            )
            + " :gray[Click any point to open its plan.]"
        )
    figures, is_by_value = SweepFigures(scenario, sweep, line), best_paying(line) is not None
    show_with_caveat(bought := what_drivers_buy(scenario, line))
    with st.container(gap="xsmall"):
        (_show_cost if is_by_value else _show_feasibility)(saved, figures)
    _show_picker(saved, line)
    topics = ["what is moved", "distance", "finish time", *["cost"] * (not is_by_value), *["customers"] * bool(bought)]
    fold = st.expander(f"More charts: {listed(topics)}", icon=":material/bar_chart:", key="charts", on_change="rerun")
    if fold.open:
        with fold:
            _show_more(saved, figures, is_by_value=is_by_value, has_forecast=bool(bought))


def _show_feasibility(saved: SavedSweep, figures: SweepFigures) -> None:
    _show_chart(saved, "map", figures.feasibility())
    st.caption(f"{_legend(saved.scenario, saved.sweep.points)} {describe_crew(saved.scenario)}")


def _show_more(saved: SavedSweep, figures: SweepFigures, *, is_by_value: bool, has_forecast: bool) -> None:
    scenario, line = saved.scenario, figures.line
    if is_by_value:
        with st.container(gap="xsmall"):
            st.markdown(f"**To move every {scenario.vehicle}**")
            _show_feasibility(saved, figures)
    if has_forecast:
        with st.container(gap="xsmall", key="customers"):
            st.markdown("**Customers turned away a day** :gray[(forecast, partial plans included)]")
            _show_chart(saved, "customers", figures.customers())
    moved = "Work done" if line[0].work else f"{scenario.vehicle.capitalize()}s moved"
    charts = {moved: figures.share(), "Distance": figures.distance(), "Finish time": figures.finish()}
    for column, (title, figure) in zip(st.columns(3), charts.items(), strict=True):
        with column.container(gap="xsmall"):
            st.markdown(f"**{title}**")
            _show_chart(saved, title, figure)
    st.caption(_explain_plans(scenario, line))
    soonest, *cheap = st.columns(1 if is_by_value else 2, gap="large")
    with soonest.container(gap="xsmall"):
        st.markdown("**Earliest finish**")
        st.caption(
            "With the work spread to end as early as possible, which is also the shortest horizon that works. "
            "Below the dotted line is proved impossible; far above it, a longer sweep may find more."
        )
        _show_chart(saved, "earliest", figures.earliest())
    if not is_by_value:
        with cheap[0].container(gap="xsmall"):
            _show_cost(saved, figures)


def _unlike_the_night(line: list[Point]) -> list[str]:
    draft = state.draft()
    swept = line[-1].setting
    planned = swept._replace(convoy_capacity=draft.convoy_capacity, horizon=draft.horizon)
    return [f"Your night itself has {describe_limits(draft, planned)}."] * (planned != swept)


def _legend(scenario: Scenario, points: Sequence[Point]) -> str:
    is_weighted = any(point.work for point in points)
    share = "of the way to the stations' ranges, by priority" if is_weighted else f"{scenario.vehicle}s moved"
    word, figure = scenario.vehicle, "cost" if scenario.rates else "distance"
    return (
        f"✓ moves every {word}, with its {figure} &emsp; ✕ **proved impossible** &emsp; "
        f"? **not found in time**, though a plan may exist &emsp; … not tried. &ensp; "
        f"Percentages are {share}."
    )


def _explain_plans(scenario: Scenario, line: Sequence[Point]) -> str:
    priority = ", by priority" if len({station.priority for station in scenario.stations}) > 1 else ""
    bound = ", ― no plan moves more" if any(point.cars_left_bound and not point.work for point in line) else ""
    return (
        f"These plans move the most {scenario.vehicle}s{priority}, then {'cost' if scenario.rates else 'drive'} least. "
        f"Marks: ● works, ✕ proved impossible, ◇ not found{bound}."
    )


def _choose_line(saved: SavedSweep) -> list[Point]:
    request = saved.sweep.request
    _, convoy, horizon, tolerance = main_line(saved.sweep, Setting.of(saved.scenario))[0].setting
    with st.container(horizontal=True):
        if request.convoys[1:]:
            first = request.convoys.index(convoy)
            convoy = st.selectbox("Show size (L)", request.convoys, first, key=f"L_{saved.id}")
        if request.horizons[1:]:
            chosen = st.selectbox(
                "Show horizon (T)",
                range(len(request.horizons)),
                request.horizons.index(horizon),
                lambda number: describe_horizon(request.horizons[number]),
                key=f"T_{saved.id}",
            )
            horizon = request.horizons[chosen]
        if request.tolerances[1:]:
            last = len(request.tolerances) - 1
            tolerance = st.selectbox(
                "Show tolerance", request.tolerances, last, describe_tolerance, key=f"tolerance_{saved.id}"
            )
    return saved.sweep.line(convoy, horizon, tolerance)


def _show_cost(saved: SavedSweep, figures: SweepFigures) -> None:
    heading, scenario = st.empty(), saved.scenario
    unit = plain(scenario.travel.unit or "unit of length")
    if rates := scenario.rates:
        value = "" if rates.per_customer is None else f" A customer is worth {rate(scenario, rates.per_customer)}."
        st.caption(plain(f"The scenario's rates: {rates_in_words(scenario, rates)}.{value}"))
    else:
        rates = _ask_for_rates(unit)
    best = cheapest(costs(saved.sweep.alike_in_tolerance(figures.line[0]), rates))
    if best is None:
        heading.markdown(f"**Cost** is shown once a plan moves every {scenario.vehicle}.")
        return
    amount, rest = cost_sentence(scenario, best)
    heading.markdown(f"**{plain(amount)}** {plain(rest)}")
    at_home = cost_of_staying_home(scenario, figures.line[0])
    _show_chart(saved, "cost", figures.cost(costs(figures.line, rates), best, at_home))


def _ask_for_rates(unit: str) -> Rates:
    workspace = state.workspace()
    saved = rates_from_preference(workspace.preferences().get("rates", {}))
    fields = {
        "per_driver": ("Per driver", "For each driver who drives."),
        "per_hour": ("Per hour", "For each hour that a driver is out, waits and breaks included."),
        "per_km": (f"Per {unit}", "For the distance that each driver covers."),
    }
    values = {}
    with st.container(horizontal=True):
        for name, (label, explanation) in fields.items():
            key = f"sweep_rate_{name}_{workspace.id}"
            st.session_state.setdefault(key, getattr(saved, name))
            values[name] = st.number_input(label, 0.0, 1e9, step=1.0, key=key, help=explanation)
    if (rates := Rates(**values)) != saved:
        workspace.prefer(rates=preference_from_rates(rates))
    return rates


def _show_picker(saved: SavedSweep, line: list[Point]) -> None:
    """The keyboard's way to a point."""
    crews = saved.sweep.request.drivers
    first = next((number for number, point in enumerate(line) if point.verdict == "works"), len(line) - 1)
    first = line.index(paying) if (paying := best_paying(line)) else first
    with st.container(horizontal=True, vertical_alignment="bottom", border=True):
        drivers = st.selectbox("Drivers (k) to open", crews, first, key=f"open_{saved.id}_{first}", width=160)
        point = next(point for point in line if point.setting.drivers == drivers)
        label = f"Open {'cheapest' if point.aim == 'cost' else 'shortest'} plan"
        if paying:
            label = f"Open the plan that moves {'most' if point.best.cars_left else 'all'}"
            if st.button("Open best value", icon=":material/savings:", type="primary", disabled=not point.paying):
                _open(saved, point, "value")
        if st.button(label, icon=":material/route:", disabled=point.best.key is None):
            _open(saved, point, point.aim)
        if st.button("Open earliest finish", icon=":material/timer:", disabled=point.earliest is None):
            _open(saved, point, "makespan")
        st.space("stretch")
        _offer_table(saved)
        page = partial(sweep_page, saved.scenario, saved.sweep, line)
        layout.download("Page for the board", page, "drivers.html", mime="text/html")


def _offer_table(saved: SavedSweep) -> None:
    st.download_button(
        "All figures (CSV)",
        csv_from_sweep(saved.scenario, saved.sweep),
        "summary.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )


def _show_chart(saved: SavedSweep, name: str, figure: go.Figure) -> None:
    show_clickable(figure, key=f"sweep_{name}_{saved.id}".replace(" ", "_"))


def _open(saved: SavedSweep, point: Point, objective: Objective) -> None:
    with layout.showing_problems():
        state.open_run(run_of_point(state.workspace(), saved.id, point.setting, objective))
        layout.go_to("Plan")
