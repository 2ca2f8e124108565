"""One station's day: when its customers come, and how many each morning stock turns away."""

import plotly.graph_objects as go

from relocation_core.demand.curves import at, curves, hourly_rates
from relocation_core.demand.forecast import demand_of, period
from relocation_core.figures import palette
from relocation_core.figures.charts import GRID, Part, chart
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import about, customers, vehicles

_HEIGHT = 250
_STILL = {"fixedrange": True, "automargin": True, "zeroline": False, "gridcolor": GRID}


def hourly_chart(draft: Draft, station_id: str) -> go.Figure:
    """Returns stand above the line and rentals below it, as they raise and lower the stock."""
    demand = demand_of(draft)
    rentals, returns = hourly_rates(demand, station_id)
    first, last = demand.hours
    kinds = (("Returns", returns, 1, palette.SURPLUS), ("Rentals", rentals, -1, palette.SHORTAGE))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": [hour + 0.5 for hour in range(24)],
            "y": (sign * rates).tolist(),
            "marker": {"color": colour},
            "hovertext": [f"{hour:02}:00 to {hour + 1:02}:00: {about(rate)}" for hour, rate in enumerate(rates)],
            "hoverinfo": "text+name",
        }
        for name, rates, sign, colour in kinds
    ]
    peak = max(rentals.max(), returns.max(), 0.2)
    step = next(size * 10.0**power for power in range(-1, 9) for size in (1, 2, 5) if 3 * size * 10.0**power >= peak)
    ticks, hours = [count * step for count in range(-3, 4)], range(0, 25, 3)
    uncovered = [(start, end) for start, end in ((0, first), (last, 24)) if start < end]
    return _frame(
        traces,
        across={"range": [0, 24], "tickvals": list(hours), "ticktext": [f"{hour:02}:00" for hour in hours]},
        up={"range": [-1.1 * peak, 1.1 * peak], "tickvals": ticks, "ticktext": [f"{abs(y):g}" for y in ticks]},
        barmode="relative",
        bargap=0.15,
        shapes=[
            _band(start, end, palette.NEUTRAL) | {"name": "Not covered", "showlegend": not number}
            for number, (start, end) in enumerate(uncovered)
        ],
    )


def stock_chart(draft: Draft, station_id: str) -> go.Figure:
    """The forecast for every morning stock, with the stock now, the target and the range."""
    station, now = draft.station(station_id), draft.evening_stock[station_id]
    curve = curves(demand_of(draft), [station])[0]
    stocks = sorted({*range(len(curve)), now, station.target})

    def points(counts: list[int]) -> Part:
        return {
            "type": "scatter",
            "x": counts,
            "y": [at(curve, count) for count in counts],
            "hovertext": [f"{vehicles(draft, count)}: about {customers(at(curve, count))}" for count in counts],
            "hoverinfo": "text",
            "cliponaxis": False,
        }

    ring = {"symbol": "diamond-open", "color": palette.SURPLUS, "size": 14, "line": {"width": 2.5}}
    dot = {"color": palette.ACCENT, "size": 11}
    traces = [
        points(stocks) | {"mode": "lines", "line": {"color": palette.NEUTRAL, "width": 2}, "showlegend": False},
        points([now]) | {"mode": "markers", "name": f"Now {now:,}", "marker": ring},
        points([station.target]) | {"mode": "markers", "name": f"Target {station.target:,}", "marker": dot},
    ]
    ends = f"{station.least:,} to {station.most:,}" if station.least < station.most else f"{station.least:,} only"
    name = {"name": f"Range {ends}", "showlegend": True}
    title = {"text": f"{draft.vehicles.capitalize()} in the morning", "standoff": 4}
    return _frame(
        traces,
        across={"range": [-0.5, stocks[-1] + 0.5], "title": title, "tickformat": ",d"}
        | ({"dtick": 1} if stocks[-1] < 12 else {}),
        up={"range": [0, 1.1 * max(curve.max(), 1)]},
        shapes=[_band(station.least - 0.5, station.most + 0.5, palette.ACCENT) | name],
    )


def station_sentence(draft: Draft, station_id: str) -> str:
    """What the two charts show, as plain text."""
    demand, station, now = demand_of(draft), draft.station(station_id), draft.evening_stock[station_id]
    if not demand.usages(station_id):
        return "No trip began or ended here on these days, so there is no forecast."
    rentals, returns = (about(rates[slice(*demand.hours)].sum()) for rates in hourly_rates(demand, station_id))
    curve = curves(demand, [station])[0]
    return (
        f"About {rentals} rentals and {returns} returns on {period(demand)}. Forecast: {customers(at(curve, now))} "
        f"turned away with the {vehicles(draft, now)} here now, {about(at(curve, station.target))} at the target."
    )


def most_in_need(draft: Draft) -> list[str]:
    """The ids of the stations with places, by the customers that reaching the target would save, the most first."""
    stations = [station for station in draft.stations if station.capacity != 0]
    saved = {
        station.id: at(curve, draft.evening_stock[station.id]) - at(curve, station.target)
        for station, curve in zip(stations, curves(demand_of(draft), stations), strict=True)
    }
    return sorted(saved, key=lambda key: -saved[key])


def _band(start: float, end: float, colour: str) -> Part:
    look = {"fillcolor": palette.faded(colour, 0.16), "line": {"width": 0}, "layer": "below"}
    return look | {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}


def _frame(traces: list[Part], *, across: Part, up: Part, **layout: object) -> go.Figure:
    return chart(traces, height=_HEIGHT, dragmode=False, xaxis=_STILL | across, yaxis=_STILL | up, **layout)
