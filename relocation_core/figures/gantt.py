"""Who drives, who loads, who waits and who rests, when."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import ClockAxis, Part, chart, margins
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.figures.moments import Moment, moment_marks, moment_shapes, moments
from relocation_core.figures.names import driver_labels
from relocation_core.figures.phases import Activity, drives_of, phases
from relocation_core.model.plan import INSTANT, Revision, Tour
from relocation_core.model.replay import Replay, Wait
from relocation_core.model.scenario import Draft
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, vehicles

_MOST_BARS = 600  # a browser is slow to draw more, and their loads would not fit them
_MOST_ROWS_NAMED = 5
_LOAD_LABELS = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "textfont": {"color": "white"}}
_ARROW = "#66727f"
_WAITING = {"color": "rgba(0,0,0,0)", "pattern": {"shape": "/", "fgcolor": palette.NEUTRAL, "size": 6, "solidity": 0.4}}
_HANDLING_OPACITY = 0.4
_BREAK_THICKNESS = 0.32
_SHIFT = palette.faded(palette.NEUTRAL, 0.17)


class _Bar(NamedTuple):
    """Its `thickness` is that at its start and at its end."""

    driver: int
    start: float
    end: float
    thickness: tuple[float, float]
    tip: str
    moment: int = -1


def gantt(
    scenario: Draft,
    tours: Sequence[Tour],
    replay: Replay,
    *,
    drivers: Collection[int] | None = None,
    revision: Revision | None = None,
    moment: Moment | None = None,
    width: int = 900,
    until: float = 0,
) -> go.Figure:
    """A row for each of `drivers` (default: all). A bar is the thicker the more vehicles it carries.

    What was driven before a `revision` is grey. A wait's or a violation's mark has its place among the `moments` as its
    custom data, and one `moment` may be pointed at. Stops are named if they fit a chart that is `width` pixels wide.
    The clock runs at least `until` that minute.
    """
    done, now = (revision.done, revision.at) if revision else ((), None)
    axis = ClockAxis.covering(scenario, max((tour.finish for tour in (*tours, *done)), default=0), until)
    everyone = {tour.driver: Tour(tour.driver, ()) for tour in done} | {tour.driver: tour for tour in tours}
    shown = [everyone[driver] for driver in sorted(everyone) if not drivers or driver in drivers]
    rows = {tour.driver: row for row, tour in enumerate(shown)}
    driven = [drive for tour in done if tour.driver in rows for drive in drives_of(tour)]
    work = [phase for driver in rows for phase in phases(replay.stops.get(driver, ())) if phase.kind != "wait"]
    drives = [phase for phase in work if phase.kind == "drive"]
    marked = [(number, m) for number, m in enumerate(moments(scenario, replay)) if m.drivers and m.drivers[0] in rows]
    fullest = max([1, *(max(phase.load_in, phase.load_out) for phase in (*work, *driven))])
    loaded = f"with {scenario.vehicles}"
    bars = {
        loaded: [_bar(scenario, drive, fullest) for drive in drives if drive.load_in],
        "empty run": [_bar(scenario, drive, fullest) for drive in drives if not drive.load_in],
        "handling": [_bar(scenario, phase, fullest) for phase in work if phase.kind == "handling"],
        "break": [_bar(scenario, phase, fullest) for phase in work if phase.kind == "break"],
        "wait": [
            _Bar(m.drivers[0], m.start, m.end, (0.32, 0.32), plotly_text(m.sentence), number)
            for number, m in marked
            if not m.is_violation
        ],
    }
    usual = palette.driver_colour(work[0].driver) if driven and work else palette.NEUTRAL
    traces = [_key(name, usual) for name, of_kind in bars.items() if of_kind]
    if driven:
        past = [_bar(scenario, drive, fullest) for drive in driven]
        traces += [_key("done or under way", palette.DONE), *_outlines(axis, rows, past, colour=palette.DONE)]
    if handling := bars.pop("handling"):
        traces += _outlines(axis, rows, handling, opacity=_HANDLING_OPACITY)
    if len(drives) > _MOST_BARS:
        traces += _outlines(axis, rows, bars.pop(loaded) + bars.pop("empty run"))
    labels = {loaded: _LOAD_LABELS | {"text": [str(drive.load_in) for drive in drives if drive.load_in]}}
    labels["break"] = _LOAD_LABELS | {"text": ["break"] * len(bars["break"]), "textfont": {"color": palette.NEUTRAL}}
    traces += [_bars(axis, rows, name, of_kind) | labels.get(name, {}) for name, of_kind in bars.items() if of_kind]
    if caused := [wait for wait in replay.waits if wait.cause and {wait.driver, wait.cause.driver} <= rows.keys()]:
        traces.append(_arrows(axis, rows, caused))
    if broken := [(number, m, rows[m.drivers[0]]) for number, m in marked if m.is_violation]:
        traces.append(moment_marks(axis, broken))
    if width and len(rows) <= _MOST_ROWS_NAMED:
        traces += _station_names(axis, {row: replay.stops.get(driver, ()) for driver, row in rows.items()}, width)
    out = {driver for driver in rows if not everyone[driver].moves and scenario.has_left(driver)}
    names = [name + " (out)" * (driver in out) for driver, name in driver_labels(scenario, rows).items()]
    ticks = {"tickvals": list(rows.values()), "ticktext": list(map(plotly_text, names))}
    return chart(
        traces,
        height=90 + len(rows) * (84 if len(rows) <= _MOST_ROWS_NAMED else 46 if len(rows) <= 14 else 22),
        margin=margins(left=max([72, *(9 + 7 * len(name) for name in names)]), top=36 if width > 700 else 56),
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 11},  # a load is written once a zoom gives it room
        xaxis=axis.layout(0 if done else None),
        yaxis=ticks | {"range": [len(rows) - 0.5, -0.5], "showgrid": False, "zeroline": False},
        shapes=[*axis.horizon_shapes(), *axis.now_shapes(now), *_shifts(axis, shown), *moment_shapes(axis, moment)],
    )


def _bar(scenario: Draft, phase: Activity, fullest: int) -> _Bar:
    who, origin, destination = (
        plotly_text(shortened(name, 40))
        for name in (scenario.driver(phase.driver).name, *map(scenario.label, (phase.origin, phase.destination)))
    )
    if phase.kind == "drive":
        what = f"<b>{who}, {vehicles(scenario, phase.load_in)}</b><br>{origin} → {destination}"
        what += ", with a break" * phase.has_break
    elif phase.kind == "break":
        what = f"<b>{who} takes a break</b><br>{origin}"
    else:
        what = f"<b>{who} {'' if phase.taken > 0 else 'un'}loads {vehicles(scenario, abs(phase.taken))}</b><br>{origin}"
    first, last = (0.32 + 0.36 * load / fullest if load else 0.1 for load in (phase.load_in, phase.load_out))
    if phase.kind == "break":
        first = last = _BREAK_THICKNESS
    when = f"{clock(scenario, phase.start)} to {clock(scenario, phase.end)}"
    return _Bar(phase.driver, phase.start, phase.end, (first, last), f"{what}<br>{when}")


def _shifts(axis: ClockAxis, tours: Sequence[Tour]) -> Iterator[Part]:
    """A band behind each row, and overtime in red. Where all work from the start to the horizon, its line says so."""
    horizon = math.inf if axis.scenario.horizon is None else axis.scenario.horizon
    if all((driver.begins, driver.until) == (0, horizon) for driver in axis.scenario.on_duty):
        return
    for row, tour in enumerate(tours):
        driver = axis.scenario.driver(tour.driver)
        band = {"type": "rect", "y0": row - 0.43, "y1": row + 0.43, "layer": "below", "line": {"width": 0}}
        begins, until = (axis.at(min(time, axis.end)) for time in (driver.begins, driver.until))
        yield band | {"x0": begins, "x1": until, "fillcolor": _SHIFT, "name": "shift", "showlegend": row == 0}
        if tour.finish - driver.until > INSTANT:
            red = {"fillcolor": palette.faded(palette.VIOLATION, 0.2), "line": {"color": palette.VIOLATION, "width": 1}}
            yield band | red | {"x0": until, "x1": axis.at(tour.finish), "name": "overtime"}


def _bars(axis: ClockAxis, rows: Mapping[int, int], name: str, bars: Sequence[_Bar]) -> Part:
    gap = axis.end / 1000  # parts one move from the next
    # Colours as numbers on a scale are far quicker to check and to send than one name per bar.
    scale = [[row / len(rows), palette.driver_colour(driver)] for driver, row in rows.items()] + [[1, palette.NEUTRAL]]
    by_driver = {"color": [rows[bar.driver] for bar in bars], "colorscale": scale, "cmin": 0, "cmax": len(rows)}
    look = _WAITING if name == "wait" else by_driver
    if name == "break":
        look = _hollow([palette.driver_colour(bar.driver) for bar in bars])
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "showlegend": False,
        "y": [rows[bar.driver] for bar in bars],
        "base": axis.all_at(bar.start for bar in bars),
        "x": [axis.width(max(bar.end - bar.start - gap, gap)) for bar in bars],
        "width": [round(bar.thickness[0], 2) for bar in bars],
        "marker": {"line": {"width": 0}} | look,
        "hovertext": [bar.tip for bar in bars],
        "hoverinfo": "text",
    } | ({"customdata": [bar.moment for bar in bars]} if name == "wait" else {})


def _hollow(colour: str | list[str]) -> Part:
    return {"color": "rgba(0,0,0,0)", "line": {"color": colour, "width": 2}}


def _station_names(axis: ClockAxis, stops: Mapping[int, Sequence[Stop]], width: int) -> list[Part]:
    """Under each row, or over the first. Those with a pause or with work come first. None if many have no room."""
    placed: list[tuple[float, float, float, str]] = []
    calls = [(row, stop) for row, tour in stops.items() for stop in tour[1:-1]]
    for row, stop in sorted(calls, key=lambda call: (not (call[1].waits or call[1].break_minutes), not call[1].taken)):
        name = shortened(axis.scenario.label(stop.station), 18)
        middle, half = (stop.reaches + stop.sets_off) / 2, (3 * len(name) + 3) / width * axis.end
        taken = {level for level, at, reach, _ in placed if abs(middle - at) < half + reach}
        free = [level for level in ([row + 0.42] if row else [0.42, -0.41]) if level not in taken]
        placed += [(level, middle, half, name) for level in free[:1]]
    if not placed or len(placed) < 0.7 * len(calls):
        return []
    levels, times, _, names = zip(*placed, strict=True)
    text = {
        "type": "scatter",
        "mode": "text",
        "name": "stops",
        "textfont": {"size": 11},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [text | {"x": axis.all_at(times), "y": levels, "text": list(map(plotly_text, names))}]


def _outlines(
    axis: ClockAxis, rows: Mapping[int, int], bars: Sequence[_Bar], *, opacity: float = 1, colour: str = ""
) -> Iterator[Part]:
    """Each driver's bars as a single shape, and one unseen line through them all that carries the tooltips."""
    lines = {"type": "scatter", "mode": "lines", "line": {"width": 0}, "showlegend": False}
    for driver, of_driver in groupby(sorted(bars), key=lambda bar: bar.driver):
        edge: list[tuple[str | float, float]] = []
        for bar in of_driver:
            start, end = axis.at(bar.start), axis.at(bar.end)
            if edge and edge[-1][0] != start:  # something else lies between
                edge += [(edge[-1][0], 0), (start, 0)]
            edge += [(start, round(bar.thickness[0] / 2, 2)), (end, round(bar.thickness[1] / 2, 2))]
        ring = edge + [(x, -half) for x, half in reversed(edge)]
        shape = {"x": np.array([x for x, _ in ring]), "y": rows[driver] + np.array([half for _, half in ring])}
        fill = {"fill": "toself", "fillcolor": colour or palette.driver_colour(driver), "opacity": opacity}
        yield lines | shape | fill | {"hoverinfo": "skip"}
    yield lines | {
        "x": np.array(axis.all_at((bar.start + bar.end) / 2 for bar in bars)),
        "y": np.array([rows[bar.driver] for bar in bars]),
        "hovertext": np.array([bar.tip for bar in bars]),
        "hoverinfo": "text",
        "hoverlabel": {"bgcolor": "#1c2733", "font": {"color": "white"}},
    }


def _key(name: str, colour: str) -> Part:
    """A legend entry. It is grey, since bars have their drivers' colours, unless grey stands for what is done."""
    blank = {"name": name, "x": [None], "y": [None], "showlegend": True}
    if name == "empty run":
        return blank | {"type": "scatter", "mode": "lines", "line": {"color": colour, "width": 4}}
    if name == "handling":
        wedge = {"symbol": "triangle-left", "size": 14, "color": palette.faded(colour, 0.6)}
        return blank | {"type": "scatter", "mode": "markers", "marker": wedge}
    return blank | {
        "type": "bar",
        "orientation": "h",
        "marker": {"wait": _WAITING, "break": _hollow(colour)}.get(name, {"color": colour}),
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
