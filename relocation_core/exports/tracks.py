"""The plan for other maps: GeoJSON and GPX. Both follow the streets where the scenario knows them."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any
from xml.etree import ElementTree as Xml

from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.instructions import driver_sheets, leg_lengths
from relocation_core.exports.text import xml_safe
from relocation_core.model.errors import InputError
from relocation_core.model.wording import clock, counted, vehicles
from relocation_core.roads.geometry import leg_paths

_Path = Sequence[tuple[Any, Any]]  # of (lat, lon)
_AUTHOR = "OpenStreetMap contributors"
_LICENCE = "https://www.openstreetmap.org/copyright"
_CREDIT = f"Streets © {_AUTHOR}, {_LICENCE}"


def lack_of_coordinates(checked: CheckedPlan) -> str:
    """Why this plan cannot go on a world map; empty if it can."""
    scenario = checked.scenario
    needed = {scenario.driver(1).start_at} | {stop.station for stops in checked.stops.values() for stop in stops}
    lacking = [station for station in scenario.stations if station.id in needed and station.lat is None]
    if not lacking:
        return ""
    who = lacking[0].label + (f" and {counted(len(lacking) - 1, 'other station')} have" if lacking[1:] else " has")
    return (
        f"GeoJSON and GPX need latitude and longitude, and {who} none. "
        "Give the stations lat and lon, or export the report, the sheets, XLSX or CSV."
    )


def geojson_from_plan(checked: CheckedPlan, colour: Callable[[int], str]) -> bytes:
    """A point per station and a line per drive. `colour` gives a driver's, as the `stroke` that many viewers read."""
    paths, has_streets = _paths(checked)
    features = [*_drive_features(checked, paths, colour), *_station_features(checked)]
    about = {"name": checked.title, "description": _description(checked)}
    about |= {"attribution": _CREDIT} if has_streets else {}
    return (
        json.dumps({"type": "FeatureCollection", **about, "features": features}, ensure_ascii=False) + "\n"
    ).encode()


def gpx_from_plan(checked: CheckedPlan, *, driver: int | None = None) -> bytes:
    """GPX 1.1. Each driver, or just `driver`, has a route through their stops and a track of the planned way."""
    paths, has_streets = _paths(checked)
    root = Xml.Element("gpx", version="1.1", creator="Convoy Planner", xmlns="http://www.topografix.com/GPX/1/1")
    about = _describe(Xml.SubElement(root, "metadata"), checked.title, _description(checked))
    if has_streets:
        Xml.SubElement(Xml.SubElement(about, "copyright", author=_AUTHOR), "license").text = _LICENCE
    sheets = [sheet for sheet in driver_sheets(checked) if driver in (None, sheet.driver)]
    for station in {step.station.id: step.station for sheet in sheets for step in sheet.steps}.values():
        change = f"{vehicles(checked.scenario, station.start)} before, {checked.final_stock(station.id)} after"
        change += f", {station.least} to {station.most} wanted" if station.least < station.most else ""
        change += f", closed {checked.scenario.hours_of(station)}" if station.closed else ""
        _describe(_point(root, "wpt", station.lat, station.lon), station.label, change)
    for sheet in sheets:
        route = _describe(Xml.SubElement(root, "rte"), sheet.name, " ".join(sheet.heading))
        for _, of_stop in groupby(sheet.steps, key=lambda step: step.stop):
            steps = list(of_stop)
            station = steps[0].station
            words = " ".join(f"{step.sentence}. {step.notes}".strip() for step in steps)
            _describe(_point(route, "rtept", station.lat, station.lon), f"{steps[0].clock} {steps[0].place}", words)
    for sheet in sheets:
        segment = Xml.SubElement(_describe(Xml.SubElement(root, "trk"), sheet.name, sheet.summary), "trkseg")
        stops = [stop.station for stop in checked.stops[sheet.driver]]
        for (lat, lon), _ in groupby(tuple(point) for pair in pairwise(stops) for point in paths[pair]):
            _point(segment, "trkpt", lat, lon)
    Xml.indent(root)
    return Xml.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _description(checked: CheckedPlan) -> str:
    return ". ".join(filter(None, (checked.stamp, checked.headline)))


def _paths(checked: CheckedPlan) -> tuple[Mapping[tuple[str, str], _Path], bool]:
    """The line of each drive, and whether any follows the streets."""
    if lack := lack_of_coordinates(checked):
        raise InputError(lack)
    scenario = checked.scenario
    pairs = list({(a.station, b.station) for stops in checked.replay.stops.values() for a, b in pairwise(stops)})
    streets = leg_paths(scenario, pairs)
    straight = {pair: [(s.lat, s.lon) for s in map(scenario.station, pair)] for pair in pairs}
    return {pair: streets.get(pair) or straight[pair] for pair in pairs}, bool(streets)


def _station_features(checked: CheckedPlan) -> Iterator[dict[str, Any]]:
    bases = {place for driver in checked.scenario.on_duty for place in (driver.start_at, driver.end_at)}
    for station in checked.scenario.stations:
        end = checked.final_stock(station.id)
        properties: dict[str, Any] = {
            "kind": "depot" if station.id == checked.scenario.depot else "station",
            **{"id": station.id, "name": station.label, "capacity": station.capacity, "start": station.start},
            **{"target": station.target, "end": end, "unserved": station.need(end)},
            "handover": station.id in checked.replay.handovers,
        }
        if checked.has_details:
            properties |= {"target_min": station.least, "target_max": station.most, "priority": station.priority}
            properties["base"] = station.id in bases
        texts = {"closed_hours": checked.scenario.hours_of(station), "note": station.note}
        properties |= {key: text for key, text in texts.items() if text}
        point = None if station.lat is None else {"type": "Point", "coordinates": [station.lon, station.lat]}
        yield {"type": "Feature", "geometry": point, "properties": properties}


def _drive_features(
    checked: CheckedPlan, paths: Mapping[tuple[str, str], _Path], colour: Callable[[int], str]
) -> Iterator[dict[str, Any]]:
    scenario = checked.scenario
    for driver, stops in checked.replay.stops.items():
        for (a, b), length in zip(pairwise(stops), leg_lengths(scenario, stops), strict=True):
            properties = {
                **{"kind": "drive", "driver": driver, "leg": b.number, "from": a.station, "to": b.station},
                **{"from_name": scenario.label(a.station), "to_name": scenario.label(b.station)},
                **{"depart": clock(scenario, a.depart), "arrive": clock(scenario, b.arrive)},
                **{"depart_minute": round(a.depart, 3), "arrive_minute": round(b.arrive, 3)},
                **{"load": a.load_out, "distance": round(length, 4), "stroke": colour(driver)},
            }
            if checked.has_details:
                properties["driver_name"] = checked.names[driver]
                properties |= {"leaves": clock(scenario, a.sets_off), "reaches": clock(scenario, b.reaches)}
            if scenario.breaks:
                properties["break_from"] = clock(scenario, a.leaves) if a.break_minutes else None
                properties["break_minutes"] = a.break_minutes
            line = [[round(lon, 7), round(lat, 7)] for lat, lon in paths[a.station, b.station]]
            yield {"type": "Feature", "geometry": {"type": "LineString", "coordinates": line}, "properties": properties}


def _point(parent: Xml.Element, tag: str, lat: Any, lon: Any) -> Xml.Element:
    return Xml.SubElement(parent, tag, lat=f"{lat:.6f}", lon=f"{lon:.6f}")


def _describe(element: Xml.Element, name: str, description: str) -> Xml.Element:
    Xml.SubElement(element, "name").text = xml_safe(name)
    if element.tag != "metadata":  # many navigation devices show only the comment
        Xml.SubElement(element, "cmt").text = xml_safe(description)
    Xml.SubElement(element, "desc").text = xml_safe(description)
    return element
