"""What the Plotly charts share: a quiet frame, a clock for an axis, and the horizon."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.escaping import script_json
from relocation_core.model.dates import DAY
from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock

Part = dict[str, Any]

GRID = palette.faded(palette.NEUTRAL, 0.18)
_MIDNIGHT = datetime(2001, 1, 1)  # a date axis needs some date; it is never shown


def chart(traces: Sequence[Part], *, height: int, **layout: Any) -> go.Figure:
    """A figure with a see-through ground, so that it sits on a light or a dark page."""
    frame = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": palette.NEUTRAL, "activecolor": palette.ACCENT},
        "hovermode": "closest",
        "hoverlabel": {"align": "left"},
    }
    return go.Figure(list(traces), frame | layout)


def json_from_chart(figure: go.Figure) -> str:
    """For a script in a white page."""
    return script_json(json.loads(figure.update_layout(template="plotly_white").to_json()))


def margins(*, left: int, right: int = 20, top: int = 36) -> Part:
    """Fixed margins, in pixels. A chart that finds its own is drawn several times over."""
    return {"l": left, "r": right, "t": top, "b": 28, "autoexpand": False}


@dataclass(frozen=True)
class ClockAxis:
    """The first `end` minutes of the shift. A date axis, whose ticks follow a zoom, if the clock runs evenly."""

    scenario: Draft
    end: float
    last_event: float

    @classmethod
    def covering(cls, scenario: Draft, last_event: float, until: float = 0) -> "ClockAxis":
        """Up to the last event, the horizon and the shifts' ends, but for those that would make the night a sliver."""
        last_event = max(last_event, scenario.now)
        limits = [scenario.horizon or 0, *(d.until for d in scenario.on_duty if math.isfinite(d.until))]
        end = max([last_event, until, *(limit for limit in limits if limit <= 4 * last_event or not last_event)])
        return cls(scenario, 1.02 * end or 1, last_event)

    @property
    def _is_in_minutes(self) -> bool:
        change = self.scenario.clock_change
        return self.end > DAY or (change is not None and change.minute <= self.end)

    def at(self, minutes: float) -> str | float:
        if self._is_in_minutes:
            return minutes
        return (_MIDNIGHT + timedelta(minutes=self.scenario.shift_start_minutes + minutes)).isoformat(
            " ", "milliseconds"
        )

    def all_at(self, times: Iterable[float | None]) -> list[str | float | None]:
        """None stays None, which breaks a line."""
        return [None if time is None else self.at(time) for time in times]

    def width(self, minutes: float) -> float:
        return minutes if self._is_in_minutes else minutes * 60_000

    def layout(self, start: float | None = None) -> Part:
        """From minute `start`. By default that is the scenario's first, before which its stocks are not known."""
        start = self.scenario.now if start is None else start
        common = {"range": [self.at(start), self.at(self.end)], "showgrid": True, "gridcolor": GRID}
        if not self._is_in_minutes:
            return common | {"type": "date", "tickformat": "%H:%M", "hoverformat": "%H:%M"}
        ticks = [start + (self.end - start) * i / 6 for i in range(6)]
        if self.end <= DAY:
            first = start + -(self.scenario.shift_start_minutes + start) % 60
            ticks = [first + 60 * hour for hour in range(int((self.end - first) // 60) + 1)]
        return common | {"tickvals": ticks, "ticktext": [clock(self.scenario, tick) for tick in ticks]}

    def now_shapes(self, now: float | None) -> list[Part]:
        """The moment of a re-plan, as a line across the chart."""
        if now is None:
            return []
        line = {"type": "line", "x0": self.at(now), "x1": self.at(now), "yref": "paper", "y0": 0, "y1": 1}
        name = {"name": f"now {clock(self.scenario, now)}", "showlegend": True}
        return [line | name | {"line": {"color": palette.NOW, "width": 2.5}}]

    def horizon_shapes(self) -> list[Part]:
        """The horizon as a labelled line across the chart; if it is overrun, the time after it in red."""
        horizon = self.scenario.horizon
        if horizon is None or horizon > self.end:
            return []
        overrun = self.last_event - horizon > INSTANT
        across = {"x0": self.at(horizon), "yref": "paper", "y0": 0, "y1": 1}
        line = {"color": palette.VIOLATION if overrun else palette.NEUTRAL, "width": 2, "dash": "dash"}
        name = {"name": f"horizon {clock(self.scenario, horizon)}", "showlegend": True}
        shapes = [across | name | {"type": "line", "x1": self.at(horizon), "line": line}]
        if overrun:
            late = {"fillcolor": palette.faded(palette.VIOLATION, 0.1), "line": {"width": 0}}
            shapes.append(across | late | {"type": "rect", "x1": self.at(self.end)})
        return shapes
