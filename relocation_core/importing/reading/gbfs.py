"""GBFS feeds, 1.x to 3.0. Files are known by their content, and joined by station id."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Finding
from relocation_core.importing.reading.cells import cell_from_value
from relocation_core.importing.reading.doubts import latest_time
from relocation_core.importing.reading.gbfs_fleet import (
    BY_TYPE,
    CAPACITIES_BY_TYPE,
    FeedItem,
    Fleet,
    capacity_of,
    counts_of,
    has_count,
    is_no,
    is_yes,
    records,
    states_from_vehicles,
    text,
    with_shared_places,
)
from relocation_core.importing.reading.tables import Parts, Table, table_from_records
from relocation_core.importing.reading.vocabulary import ROLES, vehicles_named
from relocation_core.model.dates import zones
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_ROWS
from relocation_core.model.scenario import Vehicles
from relocation_core.model.values import is_number

INFORMATION, STATUS, SYSTEM, REGIONS, TYPES, INDEX = (
    "station_information",
    "station_status",
    "system_information",
    "system_regions",
    "vehicle_types",
    "gbfs",
)
VEHICLE_LISTS = ("vehicle_status", "free_bike_status")  # since 3.0, and before
_VEHICLES, _OTHER = VEHICLE_LISTS[0], "other"

# Role → column of the joined table. Later versions say vehicles where earlier ones say bikes.
_INFORMATION_COLUMNS = {"name": "name", "lat": "lat", "lon": "lon", "capacity": "capacity", "district": "region"}
_STATUS_COLUMNS = {
    "start": "num_vehicles_available",
    "free": "num_docks_available",
    "broken": "num_vehicles_disabled + num_docks_disabled",
    "open": "is_installed",
}


def feed_kind(document: Any) -> str | None:
    """Which file of a feed this is; None if it is not GBFS."""
    data = document.get("data") if isinstance(document, dict) else None
    if not isinstance(data, dict):
        return None
    if isinstance(data.get("stations"), list):
        keys = {key for record in records(data["stations"][:100]) for key in record}
        if keys and "station_id" not in keys:
            return None
        is_status = any(key.startswith(("num_", BY_TYPE, "is_installed")) for key in keys)
        return STATUS if is_status and not keys & {"lat", "lon"} else INFORMATION
    if isinstance(listed := data.get("vehicles", data.get("bikes")), list) and (
        "ttl" in document or any("is_disabled" in each for each in records(listed[:100]))
    ):
        is_forecast = any("availabilities" in each and "is_disabled" not in each for each in records(listed[:100]))
        return _OTHER if is_forecast else _VEHICLES  # vehicle_availability lists bookable times to come
    if feed_urls(document):
        return INDEX
    if TYPES in data:
        return TYPES
    if "system_id" in data or "regions" in data:
        return SYSTEM if "system_id" in data else REGIONS
    return _OTHER if "ttl" in document or "last_updated" in document else None


def has_counts(document: Any) -> bool:
    """Whether it is a station file with counts, so that the feed's list of vehicles is not needed."""
    return feed_kind(document) in (INFORMATION, STATUS) and any(map(has_count, records(document["data"]["stations"])))


def feed_urls(document: Mapping[str, Any]) -> dict[str, str]:
    """Feed name → address, from a gbfs.json. Before 3.0 they are listed per language."""
    data = document["data"]
    lists = (part.get("feeds") for part in (*reversed(data.values()), data) if isinstance(part, dict))
    feeds = [feed for each in lists for feed in records(each)]
    return {
        feed["name"].removesuffix(".json"): feed["url"]
        for feed in feeds
        if isinstance(feed.get("name"), str) and isinstance(feed.get("url"), str)
    }


def table_from_feed(documents: Sequence[tuple[str, Any]]) -> Table:
    """One table from (file name, document) pairs. Either of the two station files may be missing."""
    names: dict[str, str] = {}
    data: dict[str, Any] = {}
    for name, document in documents:
        kind = feed_kind(document) or _OTHER
        if kind in (INFORMATION, STATUS) and kind in names:
            raise InputError(f"{names[kind]} and {name} are both a {kind} file. Give one of each of the two kinds.")
        names[kind], data[kind] = name, document["data"]
    if INFORMATION not in data and STATUS not in data:
        raise InputError(
            f"{documents[0][0]}: this part of a GBFS feed lists no stations. "
            f"Give {INFORMATION}.json and {STATUS}.json, or the web address of gbfs.json."
        )
    source = " + ".join(names[kind] for kind in (INFORMATION, STATUS) if kind in names)
    for kind in (INFORMATION, STATUS):
        check_count(len(data.get(kind, {}).get("stations", ())), MAX_ROWS, "rows", source)
    feed = _Feed(source, data, {feed_kind(document): document for _, document in documents})
    fleet = feed.fleet
    return dataclasses.replace(feed.table(""), parts=Parts(fleet.question(), fleet.is_mixed, feed.table))


class _Feed:
    """`data` and `documents` are by kind of file."""

    def __init__(self, source: str, data: Mapping[str, Any], documents: Mapping[str | None, Any]) -> None:
        self.source, self.findings = source, list[Finding]()
        self.regions = {
            cell_from_value(each.get("region_id")): text(each.get("name"))
            for each in records(data.get(REGIONS, {}).get("regions"))
        }
        self.places = records(data.get(INFORMATION, {}).get("stations"))
        self.states = records(data.get(STATUS, data.get(INFORMATION, {}))["stations"])  # some feeds are one file
        counted_in = documents.get(STATUS, documents.get(INFORMATION))
        if _VEHICLES in data and not any(map(has_count, self.states)):
            listed = records(data[_VEHICLES].get("vehicles", data[_VEHICLES].get("bikes")))
            self.states, self.findings = states_from_vehicles(listed, self.states)
            counted_in = documents[_VEHICLES]
        self.places, capacities = with_shared_places(self.places, CAPACITIES_BY_TYPE, "capacity")
        self.states, docks = with_shared_places(self.states, ["vehicle_docks_available"], "num_docks_available")
        self.caveats = capacities + docks
        self.has_states = STATUS in data or any(map(has_count, self.states))
        self.updated = counted_in.get("last_updated")
        self.title = text(data.get(SYSTEM, {}).get("name")) or _dated(counted_in)
        self.time_zone = data.get(SYSTEM, {}).get("timezone")
        self.fleet = Fleet(records(data.get(TYPES, {}).get(TYPES)), self.states)
        updated = latest_time(cell_from_value(self.updated))
        self.findings += _silent(self.states, updated or datetime.now(UTC))

    def table(self, answer: str) -> Table:
        """For the vehicle types that `answer` names."""
        types = self.fleet.chosen(answer, self.source)
        by_id = {cell_from_value(each.get("station_id")): each for each in reversed(self.places)}
        places = [self._place(each, types) for each in self.places]
        states = [self._state(each, by_id, types) for each in self.states]
        rows, faults, findings = _joined(places, states) if places and self.has_states else (places or states, {}, [])
        if types or len(self.fleet.present) > 1:
            listed = ", ".join(sorted(types or self.fleet.present)[:12])
            findings.append(Finding("Note", f"Vehicle types counted: {listed}."))
        installed = [state for state in self.states if not is_no(state.get("is_installed"))]
        fixed = dict.fromkeys(ROLES, "") | {"id": "station_id"}
        fixed |= (_INFORMATION_COLUMNS if places else {}) | (_STATUS_COLUMNS if self.has_states else {})
        more = {"fixed": fixed, "faults": faults, "findings": self.findings + findings, "title": self.title}
        more["time_zone"] = self.time_zone if isinstance(self.time_zone, str) and self.time_zone in zones() else ""
        more["caveats"] = self.caveats + self.fleet.round_trips(types)
        more["valets"] = frozenset(key for key, place in by_id.items() if is_yes(place.get("is_valet_station")))
        idle = [state for state in installed if is_no(state.get("is_renting"))]
        shut = frozenset(cell_from_value(each.get("station_id")) for each in idle if is_no(each.get("is_returning")))
        more["is_renting"] = 2 * len(idle) <= len(installed)
        more["shut"] = shut if 2 * len(shut) < len(installed) else frozenset()  # many systems close at night
        return table_from_records(rows, self.source, "Station", vehicles=self._vehicles(types), **more)

    def _vehicles(self, types: set[str] | None) -> Vehicles | None:
        """By form factor, else by the names of types and fields. Car feeds say "num_bikes_available" too."""
        kinds = [self.fleet.kinds[key] for key in types or self.fleet.present or self.fleet.kinds]
        names = {key for state in self.states[:100] for key in state} - {"num_bikes_available", "num_bikes_disabled"}
        return vehicles_named(kinds) or (None if self.fleet.is_mixed else vehicles_named(names))

    def _place(self, record: FeedItem, types: set[str] | None) -> FeedItem:
        region = cell_from_value(record.get("region_id"))
        return {
            "station_id": cell_from_value(record.get("station_id")),
            "name": text(record.get("name")),
            **{key: record.get(key) for key in ("lat", "lon")},
            "capacity": capacity_of(record, types),
            "region": self.regions.get(region) or region,
        }

    def _state(self, record: FeedItem, places: Mapping[str, FeedItem], types: set[str] | None) -> FeedItem:
        station = cell_from_value(record.get("station_id"))
        counts = counts_of(record, places.get(station, {}), types)
        return {
            "station_id": station,
            **counts,
            "is_installed": record.get("is_installed"),
            "last_updated": self.updated,
        }


def _silent(states: Sequence[FeedItem], updated: datetime) -> list[Finding]:
    """A feed that is up to date may repeat counts that are not."""
    times = [latest_time(cell_from_value(state.get("last_reported"))) for state in states if has_count(state)]
    old = sum(time is not None and (updated - time).days > 0 for time in times)
    if not old:
        return []
    sentence = f"{old:,} of {len(times):,} stations last reported their count over a day before the feed was made."
    return [Finding("Stop" if 2 * old > len(times) else "Note", sentence)]


def _joined(places: list[FeedItem], states: list[FeedItem]) -> tuple[list[FeedItem], dict[int, str], list[Finding]]:
    by_id: dict[str, FeedItem] = {}
    findings = []
    for state in states:
        if by_id.setdefault(state["station_id"], state) != state and state["station_id"]:
            findings.append(
                Finding("Note", f"Twin ids in {STATUS}, of which the first counts", f"Id {state['station_id']}")
            )
    by_id.pop("", None)
    known = {place["station_id"] for place in places}
    if not known & by_id.keys():
        raise InputError(f"{INFORMATION} and {STATUS} have no station id in common. Give the two files of one feed.")
    findings += [Finding("Skipped", f"id only in {STATUS}", f"Id {each}") for each in by_id if each not in known]
    faults = {
        i: f"id only in {INFORMATION}" if place["station_id"] else "no id"
        for i, place in enumerate(places)
        if place["station_id"] not in by_id
    }
    return [place | by_id.get(place["station_id"], {}) for place in places], faults, findings


def _dated(document: FeedItem) -> str:
    """A name from the feed's time, which is in seconds before 3.0 and text since."""
    updated = document.get("last_updated", "")
    if is_number(updated, 1e9, 4e9):
        updated = datetime.fromtimestamp(updated, UTC).isoformat()
    day = re.match(r"\d{4}-\d\d-\d\d", str(updated))
    return f"Feed of {day[0]}" if day else "GBFS feed"
