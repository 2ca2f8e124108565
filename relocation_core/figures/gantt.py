"""Who drives and who waits, when."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import ClockAxis, Part, chart, margins
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.model.plan import Move, Tour
from relocation_core.model.replay import Replay, Wait
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock, counted, span

_MOST_BARS = 600  # a browser is slow to draw more, and their loads would not fit them
_LOAD_LABELS = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "textfont": {"color": "white"}}
_ARROW = "#66727f"
_WAITING = {"color": "rgba(0,0,0,0)", "pattern": {"shape": "/", "fgcolor": palette.NEUTRAL, "size": 6, "solidity": 0.4}}


class _Bar(NamedTuple):
    driver: int
    start: float
    end: float
    thickness: float
    tip: str


def gantt(
    scenario: Draft, tours: Sequence[Tour], replay: Replay, *, drivers: Collection[int] | None = None
) -> go.Figure:
    """A row for each of `drivers` (default: all). A bar is the thicker the more cars it leads."""
    axis = ClockAxis.covering(scenario, max((tour.finish for tour in tours), default=0))
    shown = [tour for tour in tours if not drivers or tour.driver in drivers]
    rows = {tour.driver: row for row, tour in enumerate(shown)}
    drives = [(tour.driver, move) for tour in shown for move in tour.moves if not move.is_wait]
    loaded = [(driver, move) for driver, move in drives if move.load]
    waits = [wait for wait in replay.waits if wait.driver in rows]
    fullest = max((move.load for _, move in loaded), default=1)
    bars = {
        "with cars": [_drive(scenario, driver, move, 0.32 + 0.36 * move.load / fullest) for driver, move in loaded],
        "empty run": [_drive(scenario, driver, move, 0.1) for driver, move in drives if not move.load],
        "wait": [_Bar(w.driver, w.start, w.end, 0.32, plotly_text(wait_sentence(scenario, w))) for w in waits],
    }
    traces = [_key(name) for name, own in bars.items() if own]
    if len(drives) > _MOST_BARS:
        traces += _outlines(axis, rows, bars.pop("with cars") + bars.pop("empty run"))
    labels = {"with cars": _LOAD_LABELS | {"text": [str(move.load) for _, move in loaded]}}
    traces += [_bars(axis, rows, name, own) | labels.get(name, {}) for name, own in bars.items() if own]
    if caused := [wait for wait in waits if wait.cause and wait.cause.driver in rows]:
        traces.append(_arrows(axis, rows, caused))
    names = {"tickvals": list(rows.values()), "ticktext": [f"Driver {driver}" for driver in rows]}
    return chart(
        traces,
        height=90 + len(rows) * (76 if len(rows) <= 5 else 46 if len(rows) <= 14 else 22),
        margin=margins(left=72),
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 11},  # a load is written once a zoom gives it room
        xaxis=axis.layout(),
        yaxis=names | {"range": [len(rows) - 0.5, -0.5], "showgrid": False, "zeroline": False},
        shapes=axis.horizon_shapes(overrun=any(v.rule == "horizon" for v in replay.violations)),
    )


def wait_sentence(scenario: Draft, wait: Wait) -> str:
    """Who waits where, how long and for whom, as plain text."""
    what = (
        f"{clock(scenario, wait.start)} Driver {wait.driver} waits {span(wait.end - wait.start)} "
        f"at {scenario.label(wait.station)}"
    )
    if (cause := wait.cause) is None:
        return f"{what}."
    cars = counted(cause.cars, "car")
    if cause.action == "drop":
        return f"{what} for driver {cause.driver} to bring {cars}."
    return f"{what} for driver {cause.driver} to make room by taking {cars} from {scenario.label(cause.station)}."


def _drive(scenario: Draft, driver: int, move: Move, thickness: float) -> _Bar:
    way = " → ".join(plotly_text(shortened(scenario.label(end), 40)) for end in (move.origin, move.destination))
    when = f"{clock(scenario, move.depart)} to {clock(scenario, move.arrive)}"
    tip = f"<b>Driver {driver}, {counted(move.load, 'car')}</b><br>{way}<br>{when}"
    return _Bar(driver, move.depart, move.arrive, thickness, tip)


def _bars(axis: ClockAxis, rows: Mapping[int, int], name: str, bars: Sequence[_Bar]) -> Part:
    gap = axis.end / 1000  # parts one move from the next
    # Colours as numbers on a scale are far quicker to check and to send than one name per bar.
    scale = [[row / len(rows), palette.driver_colour(driver)] for driver, row in rows.items()] + [[1, palette.NEUTRAL]]
    by_driver = {"color": [rows[bar.driver] for bar in bars], "colorscale": scale, "cmin": 0, "cmax": len(rows)}
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "showlegend": False,
        "y": [rows[bar.driver] for bar in bars],
        "base": axis.all_at(bar.start for bar in bars),
        "x": [axis.width(max(bar.end - bar.start - gap, gap)) for bar in bars],
        "width": [round(bar.thickness, 2) for bar in bars],
        "marker": (_WAITING if name == "wait" else by_driver) | {"line": {"width": 0}},
        "hovertext": [bar.tip for bar in bars],
        "hoverinfo": "text",
    }


def _outlines(axis: ClockAxis, rows: Mapping[int, int], bars: Sequence[_Bar]) -> Iterator[Part]:
    """Each driver's bars as a single shape, and one unseen line through them all that carries the tooltips."""
    lines = {"type": "scatter", "mode": "lines", "line": {"width": 0}, "showlegend": False}
    for driver, own in groupby(sorted(bars), key=lambda bar: bar.driver):
        edge: list[tuple[str | float, float]] = []
        for bar in own:
            start, end, half = axis.at(bar.start), axis.at(bar.end), round(bar.thickness / 2, 2)
            if edge and edge[-1][0] != start:  # a wait lies between
                edge += [(edge[-1][0], 0), (start, 0)]
            edge += [(start, half), (end, half)]
        ring = edge + [(x, -half) for x, half in reversed(edge)]
        shape = {"x": np.array([x for x, _ in ring]), "y": rows[driver] + np.array([half for _, half in ring])}
        yield lines | shape | {"fill": "toself", "fillcolor": palette.driver_colour(driver), "hoverinfo": "skip"}
    yield lines | {
        "x": np.array(axis.all_at((bar.start + bar.end) / 2 for bar in bars)),
        "y": np.array([rows[bar.driver] for bar in bars]),
        "hovertext": np.array([bar.tip for bar in bars]),
        "hoverinfo": "text",
        "hoverlabel": {"bgcolor": "#1c2733", "font": {"color": "white"}},
    }


def _key(name: str) -> Part:
    """A legend entry in grey, since the bars themselves have their drivers' colours."""
    blank = {"name": name, "x": [None], "y": [None], "showlegend": True}
    if name == "empty run":
        return blank | {"type": "scatter", "mode": "lines", "line": {"color": palette.NEUTRAL, "width": 4}}
    return blank | {
        "type": "bar",
        "orientation": "h",
        "marker": _WAITING if name == "wait" else {"color": palette.NEUTRAL},
    }


def _arrows(axis: ClockAxis, rows: Mapping[int, int], waits: Sequence[Wait]) -> Part:
    """From each cause to the end of the wait for it."""
    times: list[float | None] = []
    levels: list[float | None] = []
    for wait in waits:
        if cause := wait.cause:
            short_of_bar = 0.12 if rows[cause.driver] < rows[wait.driver] else -0.12
            times += [cause.time, wait.end, None]
            levels += [rows[cause.driver], rows[wait.driver] - short_of_bar, None]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "cause of a wait",
        "x": axis.all_at(times),
        "y": levels,
        "line": {"color": _ARROW, "width": 2.5},
        "marker": {
            "symbol": ["circle", "arrow", "circle"] * len(waits),
            "size": [10, 18, 0] * len(waits),
            "angleref": "previous",
            "opacity": 1,
            "color": _ARROW,
            "line": {"color": "white", "width": 1},
        },
        "hoverinfo": "skip",
    }
