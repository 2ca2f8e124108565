"""The state of the system through the night: all stations at a glance, and chosen ones against their capacity."""

import html
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import GRID, ClockAxis, Part, chart, margins
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.figures.moments import Moment, moment_marks, moment_shapes, moments
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Ints
from relocation_core.model.wording import clock

Measure = Literal["target", "fill"]

_MOST_NAMED_ROWS = 60  # past this, names thin out until the chart is zoomed
_CALM = palette.faded(palette.NEUTRAL, 0.1)
_COLUMNS = 3
_SHUT = {
    "shape": "/",
    "fgcolor": "#3b4654",
    "fgopacity": 0.7,
    "bgcolor": "rgba(220,225,232,0.4)",
    "size": 6,
    "solidity": 0.15,
}


def timeline(
    scenario: Draft, replay: Replay, *, measure: Measure = "target", moment: Moment | None = None
) -> go.Figure:
    """Stations × time, in the order in which they are settled. Colour is the distance from the range, or how full.

    Closed hours are hatched. Waits and violations are marked, and a `moment` is pointed at, as on the Gantt chart.
    """
    axis = _axis(scenario, replay)
    stations = sorted(scenario.stations, key=lambda station: _row_order(station, replay))
    names = _row_names(stations)
    edges = np.linspace(0, axis.end, 241 if len(stations) <= 300 else 101)
    stock = np.array([_sampled(replay.stock[station.id], edges) for station in stations])
    heatmap: Part = {
        "type": "heatmap",
        "x": axis.all_at(edges.tolist()),
        "y": list(names.values()),
        "customdata": stock.astype(np.int16 if np.abs(stock).max() < 2**15 else np.int32),
        "ygap": 1 if len(stations) <= _MOST_NAMED_ROWS else 0,
    } | (_against_target if measure == "target" else _fill)(scenario, stations, stock)
    heatmap["colorbar"] |= {
        "thickness": 10,
        "len": 220,
        "lenmode": "pixels",
        "y": 1,
        "yanchor": "top",
        "outlinewidth": 0,
    }
    marked = [(n, m, names[m.station]) for n, m in enumerate(moments(scenario, replay)) if m.station in names]
    shapes = [*axis.horizon_shapes(), *moment_shapes(axis, moment, layer="above")]
    if moment and moment.station in names:
        row, frame = list(names).index(moment.station), {"line": {"color": palette.ACCENT, "width": 2}}
        shapes.append(frame | {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": row - 0.5, "y1": row + 0.5})
    rows = {"type": "category", "range": [len(stations) - 0.5, -0.5], "showgrid": False}
    all_named = len(stations) <= _MOST_NAMED_ROWS
    return chart(
        [heatmap, *_closed(axis, names, 1), *_marks(axis, marked)],
        height=max(280, 80 + 14 * len(stations)) if all_named else 500,
        margin=margins(left=20 + 6 * max(len(html.unescape(name)) for name in names.values()), right=100),
        xaxis=axis.layout() | {"showgrid": False},
        yaxis=rows | {"tickfont": {"size": 11}} | ({"dtick": 1} if all_named else {"nticks": 36}),
        shapes=shapes,
        showlegend=True,
    )


def stock_chart(
    scenario: Draft, replay: Replay, station_ids: Sequence[str], *, moment: Moment | None = None, most: int = 1
) -> go.Figure:
    """A step chart for each station: its stock against its capacity, its target and its range.

    Each reaches up to `most` vehicles at least.
    """
    axis = _axis(scenario, replay)
    columns = min(_COLUMNS, len(station_ids)) or 1
    rows = math.ceil(len(station_ids) / columns) or 1
    traces: list[Part] = []
    layout: Part = {"annotations": [], "shapes": []}
    for number, name in enumerate(station_ids, 1):
        suffix = "" if number == 1 else str(number)
        steps = _steps(axis, scenario.station(name), replay)
        levels = [0, most, *(y for trace in steps for y in trace["y"] if y is not None)]
        low, high = min(levels), max(levels)
        steps = [*_closed(axis, {name: (low + high) / 2}, 1.2 * (high - low), opacity=0.45), *steps]
        named = {trace["name"] for trace in traces}
        traces += [
            t | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "showlegend": t["name"] not in named} for t in steps
        ]
        layout[f"xaxis{suffix}"] = axis.layout() | {"nticks": 6}
        ticks = {"dtick": 1} if high - low < 6 else {"nticks": 6}
        reach = [low - 0.04 * (high - low), high + 0.08 * (high - low)]
        layout[f"yaxis{suffix}"] = ticks | {"range": reach, "gridcolor": GRID}
        title = {"text": f"<b>{plotly_text(shortened(scenario.label(name), 40))}</b>", "showarrow": False}
        corner = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0, "y": 1}
        layout["annotations"].append(title | corner | {"xanchor": "left", "yanchor": "bottom"})
        if moment and moment.station == name:
            layout["shapes"] += moment_shapes(axis, moment, suffix)
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.12, "ygap": 0.35}
    legend = {"orientation": "h", "x": 0, "yref": "container", "y": 1, "yanchor": "top"}
    return chart(traces, height=70 + 200 * rows, grid=grid, margin=margins(left=40, top=60), legend=legend, **layout)


def notable_stations(scenario: Draft, replay: Replay, count: int = _COLUMNS) -> list[str]:
    """The ids most worth a step chart: those with violations, handovers or closed hours, and then the busiest."""
    worst = {v.station for v in replay.violations if v.rule in ("capacity", "shortage", "closed")}
    violated = {violation.station for violation in replay.violations}

    def interest(s: Station) -> tuple[int, ...]:
        calls = len(replay.stock[s.id]) - 1
        is_tied = bool(s.closed and calls)
        return s.id in worst, s.id in violated, s.id in replay.handovers, is_tied, calls, abs(s.surplus)

    return [station.id for station in sorted(scenario.stations, key=interest, reverse=True)[:count]]


def _axis(scenario: Draft, replay: Replay) -> ClockAxis:
    return ClockAxis.covering(scenario, max((stops[-1].depart for stops in replay.stops.values() if stops), default=0))


def _row_order(station: Station, replay: Replay) -> tuple[int, float]:
    """Surpluses, then shortages, then stations that are only borrowed from, then the untouched."""
    levels = replay.stock[station.id]
    group = 0 if station.surplus > 0 else 1 if station.surplus < 0 else 2 if len(levels) > 1 else 3
    return group, math.inf if station.need(levels[-1][1]) else levels[-1][0]


def _row_names(stations: Sequence[Station]) -> dict[str, str]:
    """Station id → its label on the axis. Rows with one label would merge, so twins are numbered."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    twins: Counter[str] = Counter()
    for station in stations:
        name = label = plotly_text(shortened(station.label)) or "·"
        while name in taken:
            twins[label] += 1
            name = f"{label} ({twins[label] + 1})"
        taken.add(name)
        names[station.id] = name
    return names


def _sampled(levels: Sequence[tuple[float, int]], edges: np.ndarray) -> Ints:
    """The stock in the middle of each slice of time."""
    times, cars = zip(*levels, strict=True)
    return np.array(cars)[np.searchsorted(times, (edges[:-1] + edges[1:]) / 2, side="right") - 1]


def _against_target(scenario: Draft, stations: Sequence[Station], stock: Ints) -> Part:
    excess = stock - stock.clip([[s.least] for s in stations], [[s.most] for s in stations])
    met, goal = ("in range", "range") if scenario.has_ranges else ("on target", "target")
    tip = f"%{{customdata}} {scenario.vehicles}, %{{z:+d}} against the {goal}"
    reach = max(2, math.ceil(np.quantile(np.abs(excess).max(axis=1), 0.9)))
    step = 0.4 / reach  # one car off must already show
    scale = [
        [0, palette.SHORTAGE],
        [0.5 - step, palette.faded(palette.SHORTAGE, 0.35)],
        [0.5, _CALM],
        [0.5 + step, palette.faded(palette.SURPLUS, 0.35)],
        [1, palette.SURPLUS],
    ]
    return {
        "z": excess.astype(np.int16 if np.abs(excess).max() < 2**15 else np.int32),
        "zmin": -reach,
        "zmax": reach,
        "colorscale": scale,
        "colorbar": {"tickvals": [-reach, 0, reach], "ticktext": [f"−{reach} short", met, f"+{reach} over"]},
        "hovertemplate": f"<b>%{{y}}</b><br>%{{x}}: {tip}<extra></extra>",
    }


def _fill(scenario: Draft, stations: Sequence[Station], stock: Ints) -> Part:
    """A station with no limit is measured against the most it ever holds."""
    places = [row.max() if s.capacity is None else s.capacity for s, row in zip(stations, stock, strict=True)]
    return {
        "z": np.clip(100 * stock / np.maximum(places, 1)[:, None], 0, 999).round().astype(np.int16),
        "zmin": 0,
        "zmax": 100,
        "colorscale": [[0, _CALM], [1, palette.ACCENT]],
        "colorbar": {"tickvals": [0, 50, 100], "ticktext": ["empty", "half", "full"]},
        "hovertemplate": f"<b>%{{y}}</b><br>%{{x}}: %{{customdata}} {scenario.vehicles}, %{{z}}% full<extra></extra>",
    }


def _closed(axis: ClockAxis, levels: Mapping[str, str | float], thickness: float, opacity: float = 1) -> list[Part]:
    """A hatched bar for each closed period of these stations, which are given by id with their level on the chart."""
    periods = [
        (levels[name], max(0, since), min(until, axis.end))
        for name, closed in axis.scenario.closures.items()
        for since, until in closed
        if name in levels and since < axis.end and until > 0
    ]
    bars = {"type": "bar", "orientation": "h", "name": "closed", "width": thickness, "hoverinfo": "skip"} | {
        "y": [level for level, _, _ in periods],
        "base": axis.all_at(since for _, since, _ in periods),
        "x": [axis.width(until - since) for _, since, until in periods],
        "marker": {"pattern": _SHUT, "opacity": opacity, "line": {"width": 0}},
    }
    return [bars] if periods else []


def _marks(axis: ClockAxis, marked: Sequence[tuple[int, Moment, str | int]]) -> list[Part]:
    """Each has its place among the moments, and its level on the chart."""
    kinds = ([mark for mark in marked if mark[1].is_violation == is_violation] for is_violation in (False, True))
    return [moment_marks(axis, of_kind) for of_kind in kinds if of_kind]


def _steps(axis: ClockAxis, station: Station, replay: Replay) -> list[Part]:
    levels = replay.stock[station.id]
    times, cars = zip(*levels, (axis.end, levels[-1][1]), strict=True)
    line = {"type": "scatter", "mode": "lines"}
    guides: Mapping[str, tuple[int | None, str]] = {
        "capacity": (station.capacity, "solid"),
        "target": (station.target, "dot"),
    }
    traces: list[Part] = [
        line
        | {"name": name, "x": axis.all_at((0, axis.end)), "y": [level, level], "hoverinfo": "skip"}
        | {"line": {"color": palette.NEUTRAL, "dash": dash, "width": 1.5}}
        for name, (level, dash) in guides.items()
        if level is not None
    ]
    if has_range := station.least != station.most:
        corners = {"x": axis.all_at((0, axis.end, axis.end, 0)), "y": [station.least] * 2 + [station.most] * 2}
        band = {"fill": "toself", "fillcolor": palette.faded(palette.NEUTRAL, 0.25), "line": {"width": 0}}
        traces.insert(0, line | corners | band | {"name": "range", "hoverinfo": "skip"})
    word = axis.scenario.vehicles
    traces.append(
        line
        | {"name": word, "x": axis.all_at(times), "y": cars, "text": [clock(axis.scenario, time) for time in times]}
        | {"hovertemplate": f"%{{text}}: %{{y}} {word}<extra></extra>"}
        | {"line": {"shape": "hv", "color": palette.ACCENT, "width": 2.5}}
        | ({} if has_range else {"fill": "tozeroy", "fillcolor": palette.faded(palette.ACCENT, 0.12)})
    )
    here = [(number, m) for number, m in enumerate(moments(axis.scenario, replay)) if m.station == station.id]
    held = [(n, m, [count for time, count in levels if time <= max(0, m.start)][-1]) for n, m in here]
    return traces + _marks(axis, held)
