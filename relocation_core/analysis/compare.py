"""Two runs side by side: their figures, and what changed in the inputs. Everything returned is plain text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from relocation_core.model.plan import Plan
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges, Matrices, StraightLine, Travel
from relocation_core.model.wording import counted, distance, excess, span

STATUSES = {
    "optimal": "Proved best",
    "feasible": "Moves every car",
    "infeasible": "Proved impossible",
    "unknown": "No full plan found",
}


class Side(NamedTuple):
    scenario: Scenario
    plan: Plan
    replay: Replay


class Row(NamedTuple):
    what: str
    first: str
    second: str
    difference: str = ""


def verdict(first: Side, second: Side) -> str:
    """How B differs from A, in a sentence."""
    (_, a, _), (scenario, b, _) = first, second
    parts = []
    if more := _moved(second) - _moved(first):
        parts.append(f"moves {counted(abs(more), 'car')} {'more' if more > 0 else 'fewer'}")
    if _same_unit(first, second) and (longer := round(b.total_length - a.total_length, 1)):
        share = f" ({abs(longer) / a.total_length:.1%})" if a.total_length else ""
        parts.append(f"drives {distance(scenario, abs(longer))}{share} {'more' if longer > 0 else 'less'}")
    if later := round(b.finish - a.finish):
        parts.append(f"takes {span(abs(later))} {'longer' if later > 0 else 'less'}")
    if more := b.drivers_used - a.drivers_used:
        parts.append(f"uses {counted(abs(more), 'driver')} {'more' if more > 0 else 'fewer'}")
    if not parts:
        return "A and B move as many cars, with as many drivers, in the same time."
    return f"Against A, B {_listed(parts)}."


def figures(first: Side, second: Side) -> list[Row]:
    def row(what: str, value: Callable[[Side], float], text: Callable[[Scenario, Any], str]) -> Row:
        a, b = value(first), value(second)
        size = text(second.scenario, abs(b - a))
        comparable = abs(b - a) >= (0.5 if text is duration else 0.05) and (
            text is not distance or _same_unit(first, second)
        )
        difference = f"{'+' if b > a else '−'}{size}" if comparable else ""
        return Row(what, text(first.scenario, a), text(second.scenario, b), difference)

    def count(_: Scenario, value: int) -> str:
        return f"{value:,}"

    def duration(_: Scenario, value: float) -> str:
        return span(value)

    return [
        Row("Result", STATUSES[first.plan.status], STATUSES[second.plan.status]),
        row("Cars moved", _moved, count),
        row("Drivers used", lambda side: side.plan.drivers_used, count),
        row("Distance", lambda side: side.plan.total_length, distance),
        row("Driven empty", lambda side: side.replay.empty_length, distance),
        row("Finished after", lambda side: side.plan.finish, duration),
        row("Driver time in all", lambda side: sum(tour.finish for tour in side.plan.tours), duration),
        row("Waiting", lambda side: sum(wait.end - wait.start for wait in side.replay.waits), duration),
        row("Handover stations", lambda side: len(side.replay.handovers), count),
        Row("Proven gap", proven_gap(first.plan), proven_gap(second.plan)),
    ]


def gap_text(value: float | None, bound: float | None) -> str:
    """How far `value` lies above `bound` at most, measured and rounded as in a plan's headline."""
    if value is None or not bound or bound < 0:
        return "–"
    return f"≤ {excess(value, bound)}"


def proven_gap(plan: Plan) -> str:
    return "–" if plan.gap is None else gap_text(1, 1 - plan.gap)


def _moved(side: Side) -> int:
    return side.scenario.cars_to_move - side.plan.cars_left if side.plan.tours else 0


def _same_unit(first: Side, second: Side) -> bool:
    return first.scenario.travel.unit == second.scenario.travel.unit


def changes(first: Side, second: Side) -> list[Row]:
    """Every input that differs: settings first, then travel, then station by station."""
    a, b = _settings(first), _settings(second)
    rows = [Row(what, a[what], b[what]) for what in a if a[what] != b[what]]
    return [
        *rows,
        *_travel_changes(first.scenario, second.scenario),
        *_station_changes(first.scenario, second.scenario),
    ]


def _settings(side: Side) -> dict[str, str]:
    scenario, plan, _ = side
    return {
        "Drivers (k)": f"{scenario.drivers:,}",
        "Convoy size (L)": f"{scenario.convoy_capacity:,}",
        "Horizon (T)": "no limit" if scenario.horizon is None else f"{scenario.horizon:,.10g} min",
        "Stop time": f"{scenario.stop_time:,.10g} min",
        "Shift start": scenario.shift_start,
        "Depot": f"“{scenario.label(scenario.depot)}”",
        "Method": plan.method,
        "Aim": "finish earliest" if plan.objective == "makespan" else "shortest distance",
        "Travel": _describe_travel(scenario.travel),
    }


def _describe_travel(travel: Travel) -> str:
    if isinstance(travel, StraightLine):
        return f"straight line × {travel.detour_factor:g}, {travel.speed_kmh:g} km/h"
    if isinstance(travel, Edges):
        return counted(len(travel.edges), "link")
    return "roads" if travel.roads else "matrices"


def _travel_changes(first: Scenario, second: Scenario) -> Iterator[Row]:
    """For links and matrices, compare the trips between the stations that both have."""
    common = [name for name in first.index if name in second.index]
    same_form = type(first.travel) is type(second.travel) and isinstance(first.travel, Edges | Matrices)
    if not same_form or (first.travel.digest == second.travel.digest and first.index == second.index):
        return
    places = (np.array([each.index[name] for name in common], dtype=np.int64) for each in (first, second))
    a, b = (
        each.travel.legs(each.stations, at[:, None], at[None]) for each, at in zip((first, second), places, strict=True)
    )
    for what, old, new in zip(("Distances", "Driving times"), a, b, strict=True):
        if count := int(np.count_nonzero(old != new)):
            yield Row(what, "", f"{counted(count, 'trip')} changed")


def _station_changes(first: Scenario, second: Scenario) -> Iterator[Row]:
    for name in first.index | second.index:
        if name not in second.index:
            yield Row(f"Station {first.label(name)}", "present", "removed")
        elif name not in first.index:
            yield Row(f"Station {second.label(name)}", "absent", "added")
        elif first.station(name) != second.station(name):
            a, b = _station_values(first.station(name)), _station_values(second.station(name))
            yield from (Row(f"Station {first.label(name)}: {key}", a[key], b[key]) for key in a if a[key] != b[key])


def _station_values(station: Station) -> dict[str, str]:
    position: Sequence[float | None] = (station.lat, station.lon, station.x, station.y)
    return {
        "cars now": f"{station.start:,}",
        "target": f"{station.target:,}",
        "capacity": "no limit" if station.capacity is None else f"{station.capacity:,}",
        "name": f"“{station.name}”",
        "position": ", ".join(f"{value:.8g}" for value in position if value is not None),
    }


def race_verdict(scenario: Scenario, plans: Mapping[str, Plan]) -> str:
    """Which of several methods, by name, found the shortest complete plan."""
    lengths = {name: plan.total_length for name, plan in plans.items() if plan.is_complete}
    if not lengths:
        return "No method found a plan that moves every car."
    shortest = min(lengths.values())
    winners = [name for name, length in lengths.items() if length <= shortest * (1 + 1e-9)]
    return f"{_listed(winners)} found the shortest plan here: {distance(scenario, shortest)}."


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
