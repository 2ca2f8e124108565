"""How two scenarios differ, as rows of plain text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relocation_core.model.driver import CrewMember
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges, Matrices, StraightLine, Travel
from relocation_core.model.wording import breaks_in_words, counted


class Row(NamedTuple):
    what: str
    first: str
    second: str
    difference: str = ""


def scenario_changes(first: Draft, second: Draft) -> Iterator[Row]:
    """Settings first, then the crew, then travel, then station by station."""
    yield from differing(_settings(first), _settings(second))
    yield from _crew_changes(first, second)
    yield from _travel_changes(first, second)
    yield from _station_changes(first, second)


def differing(first: Mapping[str, str], second: Mapping[str, str], prefix: str = "") -> list[Row]:
    return [Row(prefix + key, first[key], second[key]) for key in first if first[key] != second[key]]


def _settings(scenario: Draft) -> dict[str, str]:
    rates = scenario.rates.given if scenario.rates else {}
    return {
        "Drivers (k)": f"{scenario.drivers:,}",
        "Convoy size (L)": f"{scenario.convoy_capacity:,}",
        "Horizon (T)": "no limit" if scenario.horizon is None else f"{scenario.horizon:,.10g} min",
        "Stop time": f"{scenario.stop_time:,.10g} min",
        "Handling time": f"{scenario.handling_time:,.10g} min",
        "Breaks": breaks_in_words(scenario) or "none",
        "Vehicles": scenario.vehicles,
        **{
            f"Cost {key.replace('_', ' ')}": f"{rates[key]:,.10g}" if key in rates else "not set"
            for key in ("per_driver", "per_hour", "per_km", "per_customer")
        },
        "Shift start": scenario.shift_start,
        "Depot": f"“{scenario.label(scenario.depot)}”",
        "Travel": _describe_travel(scenario.travel),
    }


def _crew_changes(first: Draft, second: Draft) -> Iterator[Row]:
    """Drivers' own terms only, so that a change of L, T or the depot is listed once."""
    for number in range(1, max(len(first.crew), len(second.crew)) + 1):
        a, b = _member_values(first, number), _member_values(second, number)
        yield from differing(a, b, f"{first.driver(number).name}: ")


def _member_values(scenario: Draft, number: int) -> dict[str, str]:
    member = scenario.crew[number - 1] if number <= len(scenario.crew) else CrewMember()
    return {
        "name": f"“{member.name}”" if member.name else "none",
        "starts at": f"“{scenario.label(member.start_at)}”" if member.start_at else "the depot",
        "ends at": f"“{scenario.label(member.end_at)}”" if member.end_at else "the depot",
        "most aboard": f"{member.convoy_capacity:,}" if member.convoy_capacity else "the usual (L)",
        "shift from": f"{member.begins:,.10g} min",
        "shift until": "the horizon" if member.until is None else f"{member.until:,.10g} min",
        "underway": "yes" if member.underway else "no",
        "aboard at the start": f"{member.load:,}",
        "worked before": f"{member.worked:,.10g} min",
    }


def _describe_travel(travel: Travel) -> str:
    if isinstance(travel, StraightLine):
        return f"straight line × {travel.detour_factor:g}, {travel.speed_kmh:g} km/h"
    if isinstance(travel, Edges):
        return counted(len(travel.edges), "link")
    return "roads" if travel.roads else "matrices"


def _travel_changes(first: Draft, second: Draft) -> Iterator[Row]:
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


def _station_changes(first: Draft, second: Draft) -> Iterator[Row]:
    for name in first.index | second.index:
        if name not in second.index:
            yield Row(f"Station {first.label(name)}", "present", "removed")
        elif name not in first.index:
            yield Row(f"Station {second.label(name)}", "absent", "added")
        elif first.station(name) != second.station(name):
            a, b = (_station_values(each, each.station(name), second.vehicles) for each in (first, second))
            yield from differing(a, b, f"Station {first.label(name)}: ")


def _station_values(scenario: Draft, station: Station, cars: str) -> dict[str, str]:
    position: Sequence[float | None] = (station.lat, station.lon, station.x, station.y)
    return {
        f"{cars} now": f"{station.start:,}",
        "target": f"{station.target:,}",
        "range": f"{station.least:,} to {station.most:,}" if station.least < station.most else "exact",
        "priority": f"{station.priority:,.10g}",
        "capacity": "no limit" if station.capacity is None else f"{station.capacity:,}",
        "closed hours": scenario.hours_of(station) or "none",
        "name": f"“{station.name}”",
        "position": ", ".join(f"{value:.8g}" for value in position if value is not None),
    }
