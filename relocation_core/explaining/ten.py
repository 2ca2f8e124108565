"""A plan as flows in the time-expanded network: stations against time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from relocation_core.explaining.panels import Panel
from relocation_core.figures import palette
from relocation_core.figures.charts import ClockAxis, Part, chart, margins
from relocation_core.figures.escaping import plotly_text, shortened
from relocation_core.model.plan import INSTANT, Move, Plan
from relocation_core.model.positions import map_positions
from relocation_core.model.replay import Replay, replay_tours
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, span, vehicles

MOST_STATIONS = 20  # in one picture of all drivers
_MOST_NODES, _MOST_ARCS = 1200, 700  # more would be a grey wall
_WIDTHS = 6
_Line = tuple[float, int, float, int]  # from a time and a row, to a time and a row


def network_panel(scenario: Scenario, plan: Plan, driver: int | None = None) -> Panel:
    """With a `driver`, only their stations and their moves."""
    step, cars = plan.origin.step if plan.origin else 0.0, scenario.vehicles
    is_whole = plan.origin is not None and plan.origin.source == "whole network"
    is_on_grid = step and all(abs(math.remainder(m.arrive, step)) < INSTANT for t in plan.tours for m in t.moves)
    if is_on_grid:
        first = f"TEN, the time-expanded network, has a dot for each station every {span(step)}, and drives join them."
    elif step:
        first = f"TEN's network had a dot for each station about every {span(step)}. The plan has its true times."
    else:
        first = "A part's network has a dot for each call that may be made, and none for the times in between."
    second = f"Drivers (lines) and {cars} (bands) flow through it together, so waits and room are planned as well."
    if not is_whole or (plan.origin and plan.origin.reworked):
        second = f"This is the finished plan in that form, with drivers as lines and {cars} as bands."
    return Panel([first, second], {"": _network_chart(scenario, plan, driver, step if is_on_grid else 0.0)})


def _network_chart(scenario: Scenario, plan: Plan, driver: int | None, step: float) -> go.Figure:
    played, axis = replay_tours(scenario, plan.tours), ClockAxis.covering(scenario, plan.finish)
    tours = {t.driver: list(_standing_still(scenario, t.moves)) for t in plan.tours if driver in (None, t.driver)}
    stations = [stop.station for stop in played.stops[driver]] if driver else _along_the_town(scenario)
    rows = {station: row for row, station in enumerate(dict.fromkeys(stations))}
    traces = [
        *(_grid(axis, rows, step) if step else []),
        *_cars(axis, rows, played, [move for moves in tours.values() for move in moves]),
    ]
    traces += [_driver(axis, rows, number, moves) for number, moves in tours.items()]
    names = [shortened(scenario.label(station), 24) for station in rows]
    ticks = {"tickvals": list(rows.values()), "ticktext": list(map(plotly_text, names)), "tickfont": {"size": 12}}
    return chart(
        traces,
        height=80 + len(rows) * (42 if len(rows) <= 10 else 26),
        margin=margins(left=24 + 7 * max(map(len, names))),
        xaxis=axis.layout() | {"showgrid": not step},
        yaxis=ticks | {"range": [len(rows) - 0.5, -0.7], "showgrid": False, "zeroline": False, "ticklabelstandoff": 8},
    )


def _standing_still(scenario: Scenario, moves: Sequence[Move]) -> Iterator[Move]:
    """With each break as a stay at its drive's origin."""
    for move in moves:
        if move.has_break and scenario.breaks:
            sets_off = move.depart + scenario.breaks.minutes
            yield replace(move, destination=move.origin, arrive=sets_off)
            yield replace(move, depart=sets_off)
        else:
            yield move


def _along_the_town(scenario: Scenario) -> list[str]:
    """In the order of the town's longest direction, so that short drives stay near their row."""
    points = map_positions(scenario).points
    centred = np.array(list(points.values())) - np.mean(list(points.values()), axis=0)
    along = centred @ np.linalg.svd(centred)[2][0]
    return [station for _, station in sorted(zip(along.tolist(), points, strict=True))]


def _lines(axis: ClockAxis, lines: Sequence[_Line], colour: str, width: float) -> Part:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": axis.all_at(time for start, _, end, _ in lines for time in (start, end, None)),
        "y": [row for _, first, _, last in lines for row in (first, last, None)],
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _grid(axis: ClockAxis, rows: Mapping[str, int], step: float) -> Iterator[Part]:
    """The network's points, and the drives that it offers."""
    from relocation_core.solvers.arcs import Arcs  # slow to import
    from relocation_core.solvers.network import Network
    from relocation_core.solvers.ten.expansion import expand
    from relocation_core.solvers.ten.size import Grid

    scenario, steps = axis.scenario, int(axis.end / step)
    if (steps + 1) * len(rows) > _MOST_NODES:
        return
    if len(rows) == len(scenario.stations) and not scenario.handling_time:
        network, row = Network(scenario.as_scenario()), [rows[station.id] for station in scenario.stations]
        arcs = expand(Arcs(network, network.essential), Grid(step, steps, "up", covers=False))
        moves = [arc for arc in arcs if arc.is_move]
        drives = {(a.time * step, row[a.station], b.time * step, row[b.station]) for a, b in moves}
        if len(drives) <= _MOST_ARCS:
            key = {"name": "a drive that was possible", "showlegend": True}
            yield _lines(axis, sorted(drives), palette.faded(palette.NEUTRAL, 0.3), 1) | key
    yield {
        "type": "scatter",
        "mode": "markers",
        "name": "a station at a time",
        "x": axis.all_at(number * step for number in range(steps + 1) for _ in rows),
        "y": list(rows.values()) * (steps + 1),
        "marker": {"size": 5, "color": palette.NEUTRAL},
        "hoverinfo": "skip",
    }


def _cars(axis: ClockAxis, rows: Mapping[str, int], played: Replay, moves: Sequence[Move]) -> Iterator[Part]:
    """Bands that are the wider the more vehicles stand or ride, each with its number."""
    bands = [((m.depart, rows[m.origin], m.arrive, rows[m.destination]), m.load) for m in moves if not m.is_wait]
    for station, row in rows.items():
        levels = pairwise([*played.stock[station], (axis.end, 0)])
        bands += [((max(start, axis.scenario.now), row, end, row), cars) for (start, cars), (end, _) in levels]
    bands = [(line, cars) for line, cars in bands if cars > 0 and line[2] > line[0]]
    most, by_width = max([4, *(cars for _, cars in bands)]), defaultdict(list)
    for line, cars in bands:
        by_width[math.ceil(_WIDTHS * cars / most)].append(line)
    colour = palette.faded(palette.SURPLUS, 0.4)
    for number, (width, lines) in enumerate(sorted(by_width.items())):
        key = {"name": f"{axis.scenario.vehicles}, parked or riding", "showlegend": number == 0}
        yield _lines(axis, lines, colour, 2 + 2.6 * width) | key
    roomy = [(line, cars) for line, cars in bands if line[2] - line[0] > axis.end / 50]
    yield {
        "type": "scatter",
        "mode": "text",
        "x": axis.all_at((start + end) / 2 for (start, _, end, _), _ in roomy),
        "y": [(first + last) / 2 - 0.3 * (first == last) for (_, first, _, last), _ in roomy],
        "text": [str(cars) if line[1] == line[3] else f"<b>  ×{cars}</b>" for line, cars in roomy],
        "textposition": ["middle center" if line[1] == line[3] else "middle right" for line, _ in roomy],
        "textfont": {"size": 11},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _driver(axis: ClockAxis, rows: Mapping[str, int], number: int, moves: Sequence[Move]) -> Part:
    scenario = axis.scenario
    calls = [(moves[0].depart, moves[0].origin, 0), *((m.arrive, m.destination, m.load) for m in moves)]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": plotly_text(shortened(scenario.driver(number).name)),
        "x": axis.all_at(time for time, *_ in calls),
        "y": [rows[station] for _, station, _ in calls],
        "line": {"color": palette.driver_colour(number), "width": 2.5},
        "marker": {"size": 8},
        "hovertext": [
            plotly_text(f"{clock(scenario, time)} at {scenario.label(station)}, with {vehicles(scenario, load)}")
            for time, station, load in calls
        ],
        "hoverinfo": "text",
        "cliponaxis": False,
    }
