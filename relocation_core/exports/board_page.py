"""One printable page for those who decide. It needs no internet, and has no solver's terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from relocation_core.figures.charts import json_from_chart
from relocation_core.figures.templating import render


@dataclass(frozen=True)
class BoardPage:
    """All text is plain. Charts and `maps` are by title; the maps and the charts `on_screen` are not printed.

    Further `tables`, by title, come last, and may run to more pages.
    """

    title: str
    answer: str
    remarks: Sequence[str]
    facts: Sequence[tuple[str, str]]
    charts: Mapping[str, Figure]
    table: Sequence[Mapping[str, str]]
    assumptions: Sequence[str]
    on_screen: Mapping[str, Figure] = field(default_factory=dict)
    maps: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Mapping[str, str]]] = field(default_factory=dict)

    def html(self) -> str:
        charts = [json_from_chart(chart) for chart in (*self.charts.values(), *self.on_screen.values())]
        return render(__package__, "board_page.html", page=self, charts=charts, plotly_js=get_plotlyjs())
