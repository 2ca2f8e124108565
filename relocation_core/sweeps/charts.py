"""A sweep's charts. They take plain marks, since figures sit below the analysis that makes them.

Every mark carries `customdata` `[number, objective]`, which names the plan that a click opens.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import GRID, Part, chart
from relocation_core.figures.escaping import plotly_text
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import about, counted, money, span

_HEIGHT = 250
_CUSTOMERS = palette.faded(palette.SURPLUS, 0.6)
_SHADES = {
    "drivers": palette.faded(palette.ACCENT, 0.9),
    "hours": palette.faded(palette.ACCENT, 0.45),
    "distance": palette.NEUTRAL,
    "customers": _CUSTOMERS,
}
# Verdict → sign, colour and marker. They differ in shape, so that colour is never needed to tell them apart.
_LOOKS = {
    "works": ("✓", palette.ACCENT, "circle"),
    "impossible": ("✕", palette.NEUTRAL, "x"),
    "not_found": ("?", palette.SURPLUS, "diamond-open"),
    "untried": ("…", palette.faded(palette.NEUTRAL, 0.5), "circle-open"),
}
# Verdict → a cell's fill, border and ink. Solid fills keep the text readable on a light and on a dark page.
_CELLS = {
    "works": (palette.DARK_ACCENT, palette.DARK_ACCENT, "white"),
    "impossible": ("#66717f", "#66717f", "white"),
    "not_found": ("#fdeccd", palette.SURPLUS, "#5c3a00"),
    "untried": ("rgba(0,0,0,0)", GRID, palette.NEUTRAL),
}


class Mark(NamedTuple):
    """One plan in a chart. `number` is its point's place in the sweep, and `tip` holds plain lines."""

    number: int
    objective: str
    drivers: int
    value: float
    verdict: str
    tip: tuple[str, ...]


class Cell(NamedTuple):
    mark: Mark
    row: str
    text: str


def feasibility_map(cells: Sequence[Cell]) -> go.Figure:
    """k across, L and tolerance down. A cell is a bar, so it fills its place at any size and can be clicked."""
    rows = list(dict.fromkeys(cell.row for cell in cells))
    crews = sorted({cell.mark.drivers for cell in cells})
    traces = [
        _clickable([cell.mark for cell in of_verdict])
        | {
            "type": "bar",
            "name": verdict,
            "x": [crews.index(cell.mark.drivers) for cell in of_verdict],
            "base": [rows.index(cell.row) - 0.44 for cell in of_verdict],
            "y": [0.88] * len(of_verdict),
            "width": 0.95,
            "marker": {"color": fill, "line": {"color": border, "width": 1.5}},
            "textfont": {"color": ink, "size": 13, "weight": 600},
            "text": [
                f"{_LOOKS[verdict][0]} {plotly_text(cell.text) if len(crews) <= 14 else ''}" for cell in of_verdict
            ],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
        }
        for verdict, (fill, border, ink) in _CELLS.items()
        if (of_verdict := [cell for cell in cells if cell.mark.verdict == verdict])
    ]
    names = [counted(crew, "driver") if len(crews) <= 12 else f"k {crew}" for crew in crews]
    every = math.ceil(len(crews) / 20)
    across = {"tickvals": list(range(len(crews)))[::every], "ticktext": names[::every], "side": "top", "tickangle": 0}
    down = {"tickvals": list(range(len(rows))), "ticktext": list(map(plotly_text, rows)), "showgrid": False}
    return frame(
        traces,
        height=36 + len(rows) * (44 if len(rows) <= 6 else 26),
        barmode="overlay",
        margin={"l": 10, "r": 10, "t": 28, "b": 4},
        minreducedheight=20,
        xaxis=across | {"range": [-0.5, len(crews) - 0.5]},
        yaxis=down | {"range": [len(rows) - 0.5, -0.5]},
    )


def share_chart(marks: Sequence[Mark], crews: Sequence[int], limits: Sequence[tuple[int, float]] = ()) -> go.Figure:
    """Values are shares from 0 to 1. `limits` are the shares that no plan exceeds."""
    traces = [_line(marks, palette.NEUTRAL), *_markers(marks)]
    if limits:
        bar = {"symbol": "line-ew", "size": 18, "line": {"color": palette.NEUTRAL, "width": 2}}
        x, y = zip(*limits, strict=True)
        traces.insert(0, {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": bar, "hoverinfo": "skip"})
    return frame(traces, xaxis=_crew_axis(crews), yaxis={"range": [0, 1.08], "tickformat": ".0%"})


def distance_chart(marks: Sequence[Mark], crews: Sequence[int], unit: str) -> go.Figure:
    traces = [_line([mark for mark in marks if mark.verdict == "works"], palette.ACCENT), *_markers(marks)]
    suffix = plotly_text(unit[:12]) and f" {plotly_text(unit[:12])}"
    top = 1.12 * max((mark.value for mark in marks), default=0) or 1
    return frame(traces, xaxis=_crew_axis(crews), yaxis={"range": [0, top], "ticksuffix": suffix})


def time_chart(
    marks: Sequence[Mark], crews: Sequence[int], horizon: float | None, bounds: Sequence[tuple[int, float]] = ()
) -> go.Figure:
    """Minutes against k, with the horizon as a line. `bounds` are the proved least times."""
    joined = marks if bounds else [mark for mark in marks if mark.verdict == "works"]
    traces = [_line(joined, palette.ACCENT), *_markers(marks)]
    if bounds:
        dotted = {"color": palette.NEUTRAL, "width": 1.5, "dash": "dot"}
        x, y = zip(*bounds, strict=True)
        traces.insert(0, {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": dotted, "hoverinfo": "skip"})
    latest = max((mark.value for mark in marks), default=0)
    limit = [horizon] if horizon is not None and (horizon <= 4 * latest or not latest) else []
    top = 1.15 * max([latest, *limit]) or 1
    steps = (1, 2, 5, 10, 15, 30, *(60 * factor * 10**power for power in range(12) for factor in (1, 2, 4)))
    ticks = range(0, math.ceil(top), next(step for step in steps if top / step <= 6))
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    style = {
        "line": {"color": palette.NEUTRAL, "width": 1.5, "dash": "dash"},
        "label": {"text": "horizon", "textposition": "end", "yanchor": "bottom", "font": {"size": 11}},
    }
    return frame(
        traces,
        height=_HEIGHT + 50 * bool(bounds),
        xaxis=_crew_axis(crews),
        yaxis={"range": [0, top], "tickvals": list(ticks), "ticktext": list(map(span, ticks))},
        shapes=[line | style | {"y0": time, "y1": time} for time in limit],
    )


def customers_chart(marks: Sequence[Mark], crews: Sequence[int], at_home: float) -> go.Figure:
    """Customers turned away against k, from `at_home` with nobody driving."""
    x, y = [0, *(mark.drivers for mark in marks)], [at_home, *(mark.value for mark in marks)]
    labels = [f"{about(value)}<br> " if len(x) <= 16 else "" for value in y]
    line = _line(marks, palette.NEUTRAL) | {"x": x, "y": y, "mode": "lines+text", "text": labels, "cliponaxis": False}
    home: Part = {"type": "scatter", "mode": "markers", "x": [0], "y": [at_home], "hoverinfo": "skip"}
    square = {"symbol": "square", "color": palette.NEUTRAL, "size": 10}
    traces = [line | {"textposition": "top center"}, home | {"marker": square}, *_markers(marks)]
    return frame(
        traces,
        xaxis=_crew_axis([0, *crews]),
        yaxis={"range": [0, 1.25 * max(*y, 1)], "showgrid": False, "zeroline": True, "zerolinecolor": GRID},
    )


def cost_chart(
    parts: Mapping[str, Sequence[Mark]],
    crews: Sequence[int],
    cheapest: Mark | None,
    at_home: float | None = None,
    *,
    totals: Draft | None = None,
) -> go.Figure:
    """Stacked bars, one layer for each of `parts`. `at_home` is the cost if nobody drives, which has a bar at 0.

    With `totals`, each bar is labelled in that scenario's money.
    """
    traces = [
        _placed(marks)
        | _clickable(marks)
        | {"type": "bar", "name": name, "marker": {"color": _SHADES[name]}, "width": 0.7}
        for name, marks in parts.items()
    ]
    best = [(cheapest.drivers, cheapest.value)] if cheapest else []
    sums = {} if at_home is None else {0: at_home}
    for mark in (mark for marks in parts.values() for mark in marks):
        sums[mark.drivers] = sums.get(mark.drivers, 0) + mark.value
    above = {"showarrow": False, "yanchor": "bottom"}
    labels = (
        [above | {"x": x, "y": y, "text": plotly_text(money(totals, y))} for x, y in sums.items()] if totals else []
    )
    if at_home is not None:
        look = {"type": "bar", "marker": {"color": _CUSTOMERS}, "width": 0.7, "showlegend": False, "hoverinfo": "skip"}
        traces.append(look | {"x": [0], "y": [at_home]})
        crews, best = [0, *crews], [(0, at_home) if at_home <= y else (x, y) for x, y in best]
    label = {"text": "<b>★ cheapest</b>", "showarrow": True, "arrowcolor": palette.NEUTRAL, "ax": 0, "ay": -24}
    return frame(
        traces,
        barmode="stack",
        showlegend=True,
        xaxis=_crew_axis(crews),
        yaxis={"rangemode": "tozero"},
        annotations=[label | {"x": x, "y": y} for x, y in best] + labels,
    )


def frame(traces: Sequence[Part], *, xaxis: Part, yaxis: Part, height: int = _HEIGHT, **layout: object) -> go.Figure:
    still = {"fixedrange": True, "automargin": True, "zeroline": False, "gridcolor": GRID}
    quiet = {"showlegend": False, "dragmode": False, "margin": {"l": 10, "r": 10, "t": 6, "b": 6}}
    return chart(traces, height=height, xaxis=still | xaxis, yaxis=still | yaxis, **quiet | layout)


def _crew_axis(crews: Sequence[int]) -> Part:
    margin = max(0.6, (crews[-1] - crews[0]) / 30)
    ticks = list(crews)[:: math.ceil(len(crews) / 12)]
    title = {"text": "Drivers (k)", "standoff": 4}
    return {"range": [crews[0] - margin, crews[-1] + margin], "tickvals": ticks, "tickangle": 0, "title": title}


def _placed(marks: Sequence[Mark]) -> Part:
    return {"x": [mark.drivers for mark in marks], "y": [mark.value for mark in marks]}


def _clickable(marks: Sequence[Mark]) -> Part:
    return {
        "customdata": [[mark.number, mark.objective] for mark in marks],
        "hovertext": ["<br>".join(map(plotly_text, mark.tip)) for mark in marks],
        "hoverinfo": "text",
    }


def _line(marks: Sequence[Mark], colour: str) -> Part:
    line = {"color": palette.faded(colour, 0.6), "width": 2}
    return _placed(marks) | {"type": "scatter", "mode": "lines", "line": line, "hoverinfo": "skip"}


def _markers(marks: Sequence[Mark]) -> list[Part]:
    size = 11 if len(marks) <= 20 else 7
    return [
        _placed(of_verdict)
        | _clickable(of_verdict)
        | {
            "type": "scatter",
            "mode": "markers",
            "name": verdict,
            "marker": {"symbol": symbol, "color": colour, "size": size, "line": {"width": 2 * ("open" in symbol)}},
        }
        for verdict, (_, colour, symbol) in _LOOKS.items()
        if (of_verdict := [mark for mark in marks if mark.verdict == verdict])
    ]
