"""A season's charts, its calendar and its map."""

import plotly.graph_objects as go

from relocation_core.figures import palette
from relocation_core.figures.escaping import plotly_text
from relocation_core.figures.scenes import Scene, losses_scene
from relocation_core.model.dates import date_in_words
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import counted, customers, money, vehicles
from relocation_core.seasons.answer import WEEKDAYS
from relocation_core.seasons.request import evening_before
from relocation_core.seasons.results import Chain, Season
from relocation_core.sweeps import charts
from relocation_core.sweeps.charts import Mark

_OFF = "#66717f"


def crew_charts(system: Scenario, season: Season) -> dict[str, go.Figure]:
    """By their titles. There are none if only nobody driving was played."""
    means, value = {crew: chain.means() for crew, chain in season.by_crew.items()}, system.per_customer
    at_rest, crews = means.pop(0).turned_away, list(means)
    if not crews:
        return {}

    def marks(amounts: list[float]) -> list[Mark]:
        tips = (
            (counted(crew, "driver"), f"{customers(lost)} turned away a day", f"{money(system, cost)} a night")
            for crew, (cost, lost, _) in means.items()
        )
        return [Mark(0, "", crew, each, "works", tip) for crew, each, tip in zip(crews, amounts, tips, strict=True)]

    layers = {"drivers": marks([each.cost for each in means.values()])}
    if value is not None:
        layers["customers"] = marks([value * each.turned_away for each in means.values()])
    lost = charts.customers_chart(marks([each.turned_away for each in means.values()]), crews, at_rest)
    cost = charts.cost_chart(layers, crews, None, None if value is None else value * at_rest, totals=system)
    figures = {"Customers turned away a day": lost, "Cost a night" if value is None else "Net cost a day": cost}
    across = "Drivers every night" if value is None else "Drivers at hand, sent only if that pays"
    return {title: figure.update_xaxes(title_text=across) for title, figure in figures.items()}


def calendar(system: Scenario, season: Season, chain: Chain) -> go.Figure:
    """A row for each week and a cell for each night, whose `customdata` is its key."""
    evenings = [evening_before(day) for day in season.days]
    sundays = [evening.toordinal() // 7 for evening in evenings]
    weeks = list(dict.fromkeys(sundays))
    nights = list(zip(evenings, chain.nights, strict=True))
    tips = (
        (
            f"Night of {date_in_words(str(evening))}",
            f"{counted(night.drivers_used, 'driver')}, {vehicles(system, night.moved)} moved",
            f"Cost {money(system, night.cost)}",
            f"Next day: {counted(night.turned_away, 'customer')} turned away",
        )
        for evening, night in nights
    )
    cells = {
        "type": "bar",
        "x": [evening.toordinal() % 7 for evening in evenings],
        "base": [weeks.index(sunday) - 0.45 for sunday in sundays],
        "y": [0.9] * len(evenings),
        "width": 0.95,
        "marker": {"color": [palette.DARK_ACCENT if night.drivers_used else _OFF for night in chain.nights]},
        "text": [
            f"<b>{evening.day} {evening:%b}</b><br>{counted(night.drivers_used, 'driver')} · {night.turned_away:,} lost"
            for evening, night in nights
        ],
        "textfont": {"color": "white", "size": 12},
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "customdata": [[night.key] for night in chain.nights],
        "hovertext": ["<br>".join(map(plotly_text, tip)) for tip in tips],
        "hoverinfo": "text",
    }
    names = [WEEKDAYS[day] for day in (6, *range(6))]
    return charts.frame(
        [cells],
        height=34 + 48 * len(weeks),
        barmode="overlay",
        margin={"l": 0, "r": 0, "t": 28, "b": 4},
        minreducedheight=20,
        xaxis={"tickvals": list(range(7)), "ticktext": names, "side": "top", "tickangle": 0, "range": [-0.5, 6.5]},
        yaxis={"visible": False, "range": [len(weeks) - 0.5, -0.5]},
    )


def losses(system: Scenario, chain: Chain) -> Scene:
    weeks = len(chain.nights) / 7
    return losses_scene(system, [n / weeks for n in chain.no_vehicle], [n / weeks for n in chain.no_place])


def worst_stations(system: Scenario, chain: Chain, most: int = 3) -> str:
    """Where customers are still lost, as a sentence; empty if nowhere."""
    lost = [a + b for a, b in zip(chain.no_vehicle, chain.no_place, strict=True)]
    if not (worst := [row for row in sorted(range(len(lost)), key=lambda row: -lost[row])[:most] if lost[row]]):
        return ""
    named = "; ".join(f"{7 * lost[row] / len(chain.nights):,.0f} at {system.stations[row].label}" for row in worst)
    return f"Still turned away in a week: {named}."
