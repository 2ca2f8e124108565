"""The parts of a whole, as a few labelled bars."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import chart, margins
from relocation_core.figures.escaping import plotly_text


def amounts_chart(amounts: Mapping[str, float], worded: Callable[[float], str]) -> go.Figure:
    """The largest comes first. They are grey, since colours stand for drivers."""
    names = sorted(amounts, key=lambda name: -amounts[name])
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [name.capitalize() for name in names],
        "x": [amounts[name] for name in names],
        "text": [plotly_text(worded(amounts[name])) for name in names],
        "textposition": "outside",
        "textfont": {"size": 13},
        "cliponaxis": False,
        "marker": {"color": palette.NEUTRAL},
        "hoverinfo": "skip",
    }
    return chart(
        [bars],
        height=30 * len(names),
        margin=margins(left=70, right=80, top=0) | {"b": 0},
        bargap=0.3,
        xaxis={"visible": False, "fixedrange": True, "range": [0, max(amounts.values()) or 1]},
        yaxis={"autorange": "reversed", "fixedrange": True, "tickfont": {"size": 13}, "ticksuffix": " "},
    )
