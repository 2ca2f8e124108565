"""The precedence graph of pre-tours: a row of stops for each driver, and arrows between the rows."""

from collections.abc import Sequence

import networkx as nx
import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import ClockAxis, Part, chart, margins
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.figures.names import driver_labels
from relocation_core.model.plan import Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.timing import routes_from_tours
from relocation_core.model.wording import clock
from relocation_core.solvers.liftflow.precedences import Call, precedence_graph

_MOST_NAMED = 30  # stops


def precedences(scenario: Scenario, tours: Sequence[Tour]) -> nx.DiGraph:
    return precedence_graph(scenario, routes_from_tours(scenario, tours))


def precedence_chart(scenario: Scenario, graph: nx.DiGraph) -> go.Figure:
    axis = ClockAxis.covering(scenario, max((call.time for call in graph), default=0))
    names = driver_labels(scenario, sorted({call.tour for call in graph}))
    rows = {driver: row for row, driver in enumerate(names)}
    arrows = [(first, then) for first, then in graph.edges if first.tour != then.tour]
    named = (
        set(graph) if len(graph) <= _MOST_NAMED else {call for arrow in arrows[: _MOST_NAMED // 2] for call in arrow}
    )
    traces = [_stops(axis, sorted(call for call in graph if call.tour == d), row, named) for d, row in rows.items()]
    heads = {"arrowhead": 2, "arrowwidth": 2, "arrowcolor": palette.NOW, "standoff": 7, "axref": "x", "ayref": "y"}
    ticks = {"tickvals": list(rows.values()), "ticktext": list(map(plotly_text, names.values()))}
    return chart(
        traces,
        height=70 + len(rows) * (110 if len(rows) <= 3 else 56 if len(rows) <= 14 else 24),
        margin=margins(left=max([72, *(40 + 7 * len(name) for name in names.values())]), top=10),
        xaxis=axis.layout(),
        yaxis=ticks | {"range": [len(rows) - 0.5, -0.5], "showgrid": False, "zeroline": False, "ticklabelstandoff": 24},
        annotations=[
            heads | {"ax": axis.at(a.time), "ay": rows[a.tour], "x": axis.at(b.time), "y": rows[b.tour], "text": ""}
            for a, b in arrows
        ],
        showlegend=False,
    )


def _stops(axis: ClockAxis, calls: Sequence[Call], row: int, named: set[Call]) -> Part:
    stations = [plotly_text(shortened(axis.scenario.stations[call.station].label, 20)) for call in calls]
    deeds = [f"{'takes' if call.taken > 0 else 'drops'} {abs(call.taken):,}" if call.taken else "" for call in calls]
    rows = list(zip(calls, stations, deeds, strict=True))
    return {
        "type": "scatter",
        "mode": "lines+markers+text",
        "x": axis.all_at(call.time for call in calls),
        "y": [row] * len(calls),
        "line": {"color": palette.driver_colour(calls[0].tour), "width": 2},
        "marker": {"size": [(12 if call in named else 7) if call.taken else 4 for call in calls], "opacity": 1},
        "text": [f"{station}<br>{deed}" if deed and call in named else "" for call, station, deed in rows],
        "textposition": [("top center", "bottom center")[call.number % 2] for call in calls],
        "textfont": {"size": 11},
        "hovertext": [f"<b>{station}</b><br>{clock(axis.scenario, call.time)} {deed}" for call, station, deed in rows],
        "hoverinfo": "text",
        "cliponaxis": False,
    }
