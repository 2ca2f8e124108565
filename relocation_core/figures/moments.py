"""A night's waits and violations, each with a station and a time, so that every view can point at one."""

from collections.abc import Sequence
from typing import NamedTuple

from relocation_core.figures import palette
from relocation_core.figures.charts import ClockAxis, Part
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.figures.names import driver_in_sentence
from relocation_core.figures.phases import for_a_break
from relocation_core.model.plan import INSTANT
from relocation_core.model.replay import Replay, Wait
from relocation_core.model.rules import Violation
from relocation_core.model.scenario import Draft
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, span, vehicles


class Moment(NamedTuple):
    """The first of the `drivers` waits or breaks the rule. The others cause that, or call there too."""

    station: str
    start: float
    end: float
    drivers: tuple[int, ...]
    sentence: str
    is_violation: bool = False

    def when(self, scenario: Draft) -> str:
        return " to ".join(dict.fromkeys(clock(scenario, time) for time in (self.start, self.end)))


def moments(scenario: Draft, replay: Replay) -> list[Moment]:
    """The violations, and then the waits by their time. One with no place, such as a false claim, has no station."""
    finish = max((stops[-1].depart for stops in replay.stops.values() if stops), default=0.0)
    calls: dict[str, list[tuple[float, int]]] = {violation.station or "": [] for violation in replay.violations}
    for stop in (stop for stops in replay.stops.values() for stop in stops if stop.station in calls):
        calls[stop.station] += [(stop.arrive, stop.driver)] * (stop.taken < 0 or stop.waits)
        calls[stop.station] += [(stop.depart, stop.driver)] * (stop.taken > 0)
    broken = [_of_violation(each, replay, calls[each.station or ""], finish) for each in replay.violations]
    return broken + [_of_wait(scenario, wait, replay) for wait in sorted(replay.waits, key=lambda wait: wait.start)]


def _of_wait(scenario: Draft, wait: Wait, replay: Replay) -> Moment:
    drivers = (wait.driver, *([wait.cause.driver] if wait.cause else []))
    return Moment(wait.station, wait.start, wait.end, drivers, wait_sentence(scenario, wait, replay.stops[wait.driver]))


def _of_violation(violation: Violation, replay: Replay, calls: Sequence[tuple[float, int]], finish: float) -> Moment:
    start = finish if violation.rule == "target" else violation.time or 0.0
    lasts = violation.rule in ("capacity", "shortage", "horizon")
    end = max(start, (finish if lasts else start) if violation.until is None else violation.until)
    drivers = [violation.driver] if violation.driver else []
    if lasts:
        drivers += [driver for time, driver in sorted(calls) if start - INSTANT <= time <= end + INSTANT]
    stops = replay.stops.get(violation.driver or 0)
    if stops and violation.rule == "break":  # where the break was due
        stops = tuple(stop for stop in stops if stop.reaches <= start) or stops
    station = violation.station or (stops[-1].station if stops and violation.time is not None else "")
    return Moment(station, start, end, tuple(dict.fromkeys(drivers)), violation.message, is_violation=True)


def wait_sentence(scenario: Draft, wait: Wait, tour: Sequence[Stop] = ()) -> str:
    """Who waits where, how long and for what, as plain text. Only the driver's `tour` tells if it is for a break."""
    what = (
        f"{clock(scenario, wait.start)} {scenario.driver(wait.driver).name} waits {span(wait.end - wait.start)} "
        f"at {scenario.label(wait.station)}"
    )
    if opening := wait.opening:
        place = "it" if opening.station == wait.station else scenario.label(opening.station)
        return f"{what} for {place} to open at {clock(scenario, opening.time)}."
    if (cause := wait.cause) is None:
        return f"{what}{for_a_break(scenario, wait, tour)}."
    other, cars = driver_in_sentence(scenario, cause.driver), vehicles(scenario, cause.cars)
    if cause.action == "drop":
        where = "" if cause.station == wait.station else f" to {scenario.label(cause.station)}"
        return f"{what} for {other} to bring {cars}{where}."
    return f"{what} for {other} to make room by taking {cars} from {scenario.label(cause.station)}."


def moment_shapes(axis: ClockAxis, moment: Moment | None, subplot: str = "", layer: str = "below") -> list[Part]:
    """A band across a chart, which the legend names by its station and time."""
    if moment is None or not moment.station:
        return []
    name = plotly_text(f"{shortened(axis.scenario.label(moment.station))}, {moment.when(axis.scenario)}")
    across = {"xref": f"x{subplot}", "yref": f"y{subplot} domain", "y0": 0, "y1": 1}
    look = {"fillcolor": palette.faded(palette.ACCENT, 0.16), "line": {"color": palette.ACCENT, "width": 1.5}}
    times = {"x0": axis.at(moment.start), "x1": axis.at(moment.end)}
    return [{"type": "rect", "layer": layer, "name": name, "showlegend": True} | across | look | times]


def moment_marks(axis: ClockAxis, marked: Sequence[tuple[int, Moment, str | int]]) -> Part:
    """Violations as crosses, or else waits as hourglasses, each with a line for as long as it lasts.

    A moment comes with its place among all, which is its custom data, and with its level on the chart.
    """
    is_violation = marked[0][1].is_violation
    colour = palette.VIOLATION if is_violation else palette.NOW
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "violation" if is_violation else "wait",
        "x": axis.all_at(time for _, moment, _ in marked for time in (moment.start, moment.end, None)),
        "y": [y for *_, level in marked for y in (level, level, None)],
        "customdata": [number for number, *_ in marked for _ in range(3)],
        "line": {"color": colour, "width": 4 if is_violation else 2},
        "marker": {
            "symbol": "x" if is_violation else "hourglass",
            "size": [12, 0, 0] * len(marked),
            "color": colour,
            "opacity": 1,
            "line": {"color": "white", "width": 1},
        },
        "hovertext": [plotly_text(moment.sentence) for _, moment, _ in marked for _ in range(3)],
        "hoverinfo": "text",
        "cliponaxis": False,
    }
