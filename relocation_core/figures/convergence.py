"""How a solve's best plan and its bound close in on each other."""

from collections.abc import Sequence

import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import GRID, Part, chart
from relocation_core.figures.escaping import plotly_text
from relocation_core.model.plan import Objective
from relocation_core.solvers.options import Progress


def convergence(history: Sequence[Progress], *, objective: Objective, unit: str, until: float) -> go.Figure:
    """`unit` is that of lengths, and may be empty. The time axis reaches at least `until` seconds."""
    quantities = {"length": f"length ({unit})" if unit else "length", "makespan": "minutes to finish", "cost": "cost"}
    quantities["value"] = "net cost"
    bounds = _steps([(step.elapsed, step.bound) for step in history if step.bound])
    values = _steps([(step.elapsed, step.value) for step in history if step.value is not None])
    traces = [
        values | {"name": "best plan so far", "line": {"shape": "hv", "color": palette.ACCENT, "width": 3}},
        bounds | {"name": "no plan can beat this", "line": {"shape": "hv", "color": palette.NEUTRAL, "dash": "dash"}},
    ]
    seconds = {"range": [0, max([until, *(step.elapsed for step in history[-1:])]) * 1.01], "ticksuffix": " s"}
    return chart(
        traces,
        height=270,
        showlegend=True,
        xaxis=seconds | {"gridcolor": GRID, "automargin": True},
        yaxis={
            "title": {"text": plotly_text(quantities[objective])},
            "range": _reach(values["y"], bounds["y"]),
            "gridcolor": GRID,
            "automargin": True,
        },
    )


def _reach(values: Sequence[float], bounds: Sequence[float]) -> list[float] | None:
    """Leave a poor first plan or bound off the chart, rather than flatten the gap that remains."""
    if not values or not bounds or not values[-1]:
        return None
    margin = max(2 * (values[-1] - bounds[-1]), 0.15 * values[-1])
    low, high = max(bounds[0], bounds[-1] - margin), min(values[0], values[-1] + margin)
    return [max(0, low - 0.05 * margin), high + 0.05 * margin]


def _steps(points: Sequence[tuple[float, float]]) -> Part:
    """The first point, the last, and those where the level changes."""
    kept = [p for i, p in enumerate(points) if i in (0, len(points) - 1) or p[1] != points[i - 1][1]]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [seconds for seconds, _ in kept],
        "y": [level for _, level in kept],
        "marker": {"size": [0] * (len(kept) - 1) + [8], "opacity": 1, "line": {"width": 0}},
        "hovertemplate": "%{y:,.1f} after %{x:.1f} s<extra></extra>",
    }
