"""Reports on the map and the Gantt chart, and the trend over nights."""

from collections.abc import Iterator, Mapping

import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.charts import GRID, ClockAxis, Part, chart, margins
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.figures.gantt import gantt
from relocation_core.figures.scenes import Pin, Scene, plan_scene
from relocation_core.model.wording import clock
from relocation_core.reporting.logbook import Entry, Logbook
from relocation_core.reporting.morning import Morning
from relocation_core.reporting.outlook import Outlook

_MARKS = {
    "as planned": ("circle", 9),
    "another number": ("diamond", 13),
    "skipped": ("x", 13),
    "no report": ("circle-open", 9),
}


def live_scene(outlook: Outlook) -> Scene:
    """Each driver at the last station that they have reported, with their tour until there in grey."""
    logbook, checked = outlook.logbook, outlook.handout.checked
    pins, reached = list[Pin](), dict[int, int]()
    for status in outlook.statuses.values():
        driver = status.driver
        words = ", ".join(filter(None, (shortened(driver.name, 16), status.timing if status.ahead else "done")))
        station = status.last.call.station if status.last else driver.start_at
        pins.append(Pin(station, words, palette.driver_colour(driver.number), f"{words}: last heard of here"))
        reached[driver.number] = status.last.call.number if status.last else 0
    differing = (entry for entry in logbook.entries if entry.differs)
    pins += [Pin(each.call.station, _short(each), palette.NOW, logbook.difference(each)) for each in differing]
    plan = checked.plan
    return plan_scene(checked.scenario, plan.tours, checked.replay, revision=plan.revision, pins=pins, reached=reached)


def _short(entry: Entry) -> str:
    return f"{abs(entry.took):,} for {abs(entry.call.take):,}" if entry.took else "skipped"


def reports_gantt(logbook: Logbook, now: float | None = None) -> go.Figure:
    """The plan's chart, with a mark at the time of each report and a line back to when it was planned.

    Without `now` the night is over, and every call with no report is marked.
    """
    checked = logbook.last.checked
    plan, latest = checked.plan, max([now or 0, *(report.minute or 0 for report in logbook.reports)])
    figure = gantt(checked.scenario, plan.tours, checked.replay, revision=plan.revision, until=latest, width=0)
    tours = (*plan.tours, *(plan.revision.done if plan.revision else ()))
    axis = ClockAxis.covering(checked.scenario, max((tour.finish for tour in tours), default=0), latest)
    rows = {driver: row for row, driver in enumerate(sorted({tour.driver for tour in tours}))}
    figure.add_traces(list(_marks(logbook, axis, rows, now)))
    kept = [shape for shape in figure.layout.shapes if not (shape.name or "").startswith("now")]
    figure.layout.shapes = [*kept, *axis.now_shapes(now)]
    return figure


def _marks(logbook: Logbook, axis: ClockAxis, rows: Mapping[int, int], now: float | None) -> Iterator[Part]:
    kinds: dict[str, list[tuple[float, float, float, str]]] = {kind: [] for kind in _MARKS}
    for entry in (entry for entry in logbook.entries if logbook.number(entry.call.driver) in rows):
        call, report, row = entry.call, entry.report, rows[logbook.number(entry.call.driver)]
        done = call.ends if report is None or report.minute is None else report.minute
        kind = "skipped" if entry.took == 0 else "another number" if entry.differs else "as planned"
        said = logbook.difference(entry) or f"{logbook.place(call)}: {kind if report else 'no report'}"
        if report or now is None or not entry.is_open:
            times = f"Planned {clock(axis.scenario, call.ends)}" + f", done {clock(axis.scenario, done)}" * (
                done != call.ends
            )
            kinds[kind if report else "no report"].append((call.ends, done, row, f"{plotly_text(said)}<br>{times}"))
    every = [mark for marks in kinds.values() for mark in marks]
    yield {
        "type": "scatter",
        "mode": "lines",
        "x": axis.all_at(time for planned, done, *_ in every for time in (planned, done, None)),
        "y": [level for _, _, row, _ in every for level in (row + 0.1, row + 0.44, None)],
        "line": {"color": palette.NEUTRAL, "width": 1},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    for kind, marks in (each for each in kinds.items() if each[1]):
        colour = palette.SURPLUS if kind in ("another number", "skipped") else palette.NOW
        yield {
            "type": "scatter",
            "mode": "markers",
            "name": kind,
            "x": axis.all_at(done for _, done, *_ in marks),
            "y": [row + 0.44 for _, _, row, _ in marks],
            "marker": {"symbol": _MARKS[kind][0], "size": _MARKS[kind][1] - 3 * (len(every) > 100), "color": colour},
            "hovertext": [tip for *_, tip in marks],
            "hoverinfo": "text",
            "cliponaxis": False,
        }


def trend_chart(mornings: Mapping[str, Morning]) -> go.Figure:
    """Each night's stops by what became of them. The keys are the nights' names."""
    figures = [morning.figures for morning in mornings.values()]
    odd = [each["stops_skipped"] + each["stops_with_another_number"] for each in figures]
    parts = {
        "as planned": (
            [each["stops_reported"] - count for each, count in zip(figures, odd, strict=True)],
            palette.ACCENT,
        ),
        "skipped, or another number": (odd, palette.SURPLUS),
        "no report": ([each["stops_unknown"] for each in figures], palette.faded(palette.NEUTRAL, 0.45)),
    }
    bars = [
        {"type": "bar", "name": name, "x": list(mornings), "y": counts, "marker": {"color": colour}, "width": 0.7}
        for name, (counts, colour) in parts.items()
    ]
    nights = {"type": "category", "range": [-0.5, max(len(mornings), 7) - 0.5], "tickangle": 0, "nticks": 8}
    stops = {"title": {"text": "Stops"}, "gridcolor": GRID}
    figure = chart(bars, height=260, barmode="stack", margin=margins(left=56), xaxis=nights, yaxis=stops)
    return figure.update_layout(legend_traceorder="normal")
