"""GBFS feeds, 1.x to 3.0. Files are known by their content, and joined by station id."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Finding
from relocation_core.importing.reading.cells import cell_from_value
from relocation_core.importing.reading.tables import Table, table_from_records
from relocation_core.importing.reading.vocabulary import ROLES, vehicles_named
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
_OTHER = "other"

# Role → column of the joined table. Later versions say vehicles where earlier ones say bikes.
_INFORMATION_COLUMNS = {"name": "name", "lat": "lat", "lon": "lon", "capacity": "capacity", "district": "region"}
_STATUS_COLUMNS = {
    "start": "num_vehicles_available",
    "free": "num_docks_available",
    "broken": "num_vehicles_disabled + num_docks_disabled",
    "open": "is_installed",
}
FeedItem = dict[str, Any]


def feed_kind(document: Any) -> str | None:
    """Which file of a feed this is; None if it is not GBFS."""
    data = document.get("data") if isinstance(document, dict) else None
    if not isinstance(data, dict):
        return None
    if isinstance(data.get("stations"), list):
        keys = {key for record in _records(data["stations"][:100]) for key in record}
        if keys and "station_id" not in keys:
            return None
        return INFORMATION if keys & {"lat", "lon"} or not any(key.startswith("num_") for key in keys) else STATUS
    if feed_urls(document):
        return INDEX
    if TYPES in data:
        return TYPES
    if "system_id" in data or "regions" in data:
        return SYSTEM if "system_id" in data else REGIONS
    return _OTHER if "ttl" in document or "last_updated" in document else None


def feed_urls(document: Mapping[str, Any]) -> dict[str, str]:
    """Feed name → address, from a gbfs.json. Before 3.0 they are listed per language."""
    data = document["data"]
    lists = (part.get("feeds") for part in (*reversed(data.values()), data) if isinstance(part, dict))
    feeds = [feed for each in lists for feed in _records(each)]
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
    regions = {
        cell_from_value(r.get("region_id")): _text(r.get("name"))
        for r in _records(data.get(REGIONS, {}).get("regions"))
    }
    places = [_place(record, regions) for record in _records(data.get(INFORMATION, {}).get("stations"))]
    stations = data.get(STATUS, data.get(INFORMATION, {}))["stations"]  # some feeds put everything in one file
    states = [_state(record) for record in _records(stations)]
    has_states = STATUS in data or any(state["num_vehicles_available"] is not None for state in states)
    records, faults, findings = _joined(places, states) if places and has_states else (places or states, {}, [])
    fixed = {"id": "station_id", **(_INFORMATION_COLUMNS if places else {}), **(_STATUS_COLUMNS if has_states else {})}
    title = _text(data.get(SYSTEM, {}).get("name")) or _dated(
        max(documents, key=lambda each: feed_kind(each[1]) == STATUS)[1]
    )
    more = {"fixed": dict.fromkeys(ROLES, "") | fixed, "faults": faults, "findings": findings, "title": title}
    return table_from_records(
        records, source, "Station", vehicles=_vehicles(data.get(TYPES, {}), _records(stations)), **more
    )


def _vehicles(types: FeedItem, states: list[FeedItem]) -> Vehicles | None:
    """By form factor, else by the names of types and fields. Car feeds say "num_bikes_available" too."""
    forms = [cell_from_value(each.get("form_factor")) for each in _records(types.get(TYPES))]
    names = {key for state in states[:100] for key in state} - {"num_bikes_available", "num_bikes_disabled"}
    for state in states[:100]:
        names |= {cell_from_value(each.get("vehicle_type_id")) for each in _records(state.get(f"{TYPES}_available"))}
    return vehicles_named(forms) or vehicles_named(names)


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


def _records(items: Any) -> list[FeedItem]:
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []


def _text(value: Any) -> str:
    """A name, which since 3.0 is a list of translations."""
    return cell_from_value(next((each.get("text") for each in _records(value)), value))


def _place(record: FeedItem, regions: Mapping[str, str]) -> FeedItem:
    region = cell_from_value(record.get("region_id"))
    return {
        "station_id": cell_from_value(record.get("station_id")),
        "name": _text(record.get("name")),
        **{key: record.get(key) for key in ("lat", "lon", "capacity")},
        "region": regions.get(region) or region,
    }


def _state(record: FeedItem) -> FeedItem:
    return {
        "station_id": cell_from_value(record.get("station_id")),
        **{
            f"num_vehicles_{key}": record.get(f"num_vehicles_{key}", record.get(f"num_bikes_{key}"))
            for key in ("available", "disabled")
        },
        **{key: record.get(key) for key in ("num_docks_available", "num_docks_disabled", "is_installed")},
    }
