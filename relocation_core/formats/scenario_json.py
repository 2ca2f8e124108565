"""The scenario file: `relocation-scenario/1` for the paper's night, or the lowest later format that holds it."""

import dataclasses
import difflib
import json
import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from relocation_core.formats.demand_json import demand_from_dict, dict_from_demand
from relocation_core.formats.documents import json_from_bytes, read_bytes, whole, write_whole
from relocation_core.formats.exception_json import dict_from_exception, exception_from_dict
from relocation_core.model.cost import Rates
from relocation_core.model.driver import Breaks, CrewMember
from relocation_core.model.errors import InputError, InputWarning
from relocation_core.model.limits import MAX_DRIVERS, MAX_STATIONS, TRAFFIC_RANGE
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import OWN_KEYS, Station
from relocation_core.model.travel import Edges, Floats, Matrices, StraightLine, Travel
from relocation_core.model.values import is_number, shown

FORMATS = ("relocation-scenario/1", "relocation-scenario/2", "relocation-scenario/3")
_SECOND_KEYS = ("vehicles", "handling_time", "rates", "crew", "now")
_SECOND_STATION_KEYS = ("target_min", "target_max", "priority")
_THIRD_STATION_KEYS = ("closed", "closed_hours")
_CREW_KEYS = {each.name: "from" if each.name == "begins" else each.name for each in dataclasses.fields(CrewMember)}
_RATE_KEYS = tuple(each.name for each in dataclasses.fields(Rates))
_OTHER_WORDS = {"begins": "from", "to": "until"}
_SHOWN_KEYS = ("date", "time_zone", "currency")
_COUNTS = ("capacity", "start", "target")


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario file. Raises InputError with all its problems, and warns of keys that count for nothing."""
    data = read_bytes(path)
    check_station_count(data)
    document = json_from_bytes(data, str(path))
    draft = draft_from_dict(document)
    if notice := ignored_keys_notice(document):
        warnings.warn(f"{path}: {notice}", InputWarning, stacklevel=2)
    return draft.as_scenario()


def ignored_keys_notice(data: Any) -> str:
    """What to tell of keys in a parsed scenario file that look like rules but count for nothing. Empty if none."""
    if not isinstance(data, dict):
        return ""
    if data.get("format") == FORMATS[1] and (third := _third_keys_in(data)):
        return _too_early(FORMATS[1], third, FORMATS[2])
    if data.get("format") in FORMATS[1:]:
        unknown = list(dict.fromkeys(shown(key) for _, key, _ in _unknown_terms(data)))
        return f"Unknown keys in the crew or the rates are ignored: {', '.join(unknown[:10])}." if unknown else ""
    rows, third = _objects_in(data.get("stations")), _third_keys_in(data)
    keys = [key for key in _SECOND_KEYS if data.get(key) is not None]
    keys += [key for key in _SECOND_STATION_KEYS if any(row.get(key) is not None for row in rows)]
    keys += [key for key in third if key != "per_customer"]
    return _too_early(FORMATS[0], keys, FORMATS[2 if third else 1]) if keys else ""


def _third_keys_in(data: dict[str, Any]) -> list[str]:
    keys = ["per_customer"] * (_value_in(data) is not None) + ["breaks"] * bool(data.get("breaks"))
    return keys + [key for key in _THIRD_STATION_KEYS if any(row.get(key) for row in _objects_in(data.get("stations")))]


def _too_early(given: str, keys: list[str], needed: str) -> str:
    return (
        f'The file\'s "format" is "{given}", in which these keys count for nothing: {", ".join(keys)}. '
        f'To use them, change the format to "{needed}".'
    )


def _value_in(data: dict[str, Any]) -> Any:
    return data["rates"].get("per_customer") if isinstance(data.get("rates"), dict) else None


def _objects_in(rows: Any) -> list[dict[str, Any]]:
    return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []


def _unknown_terms(data: dict[str, Any]) -> Iterator[tuple[str, str, Collection[str]]]:
    """Each unknown key in the rates or the crew, between its place and the keys that are known there."""
    for rates in _objects_in([data.get("rates")]):
        yield from (("Rates", key, _RATE_KEYS) for key in rates if key not in _RATE_KEYS)
    known = _CREW_KEYS.values()
    for number, row in enumerate(_objects_in(data.get("crew"))[:MAX_DRIVERS], 1):
        yield from ((f"Crew row {number}", key, known) for key in row if key not in known)


def _misspellings(data: dict[str, Any]) -> Iterator[str]:
    """A key that is nearly a known one was meant as a rule, and a plan made without it would be wrong."""
    for place, key, known in islice(_unknown_terms(data), 10 * MAX_DRIVERS):
        word = key[:40].lower()
        for meant in difflib.get_close_matches(_OTHER_WORDS.get(word, word), known, 1, cutoff=0.65):
            yield f'{place}: there is no key {shown(key)}. Write "{meant}", or remove it.'


def check_station_count(data: bytes) -> None:
    """Refuse a scenario file with far too many stations before it is parsed. Each station has a target."""
    if (count := data.count(b'"target"')) > 3 * MAX_STATIONS:
        raise InputError(_too_many(count))


def save_scenario(scenario: Draft, path: str | os.PathLike[str]) -> None:
    write_whole(path, json_from_scenario(scenario).encode())


def json_from_scenario(scenario: Draft) -> str:
    """The file's text, with one station a line."""
    data = dict_from_scenario(scenario)
    stations = ",\n".join(f"  {json.dumps(station, ensure_ascii=False)}" for station in data["stations"])
    parts = {key: json.dumps(value, ensure_ascii=False, separators=(",", ":")) for key, value in data.items()}
    parts["stations"] = f"[\n{stations}\n ]"
    return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in parts.items()) + "\n}\n"


def dict_from_scenario(scenario: Draft) -> dict[str, Any]:
    return {
        "format": FORMATS[scenario.format_version - 1],
        "name": scenario.name,
        "depot": scenario.depot,
        "drivers": scenario.drivers,
        "convoy_capacity": scenario.convoy_capacity,
        "horizon": scenario.horizon,
        "stop_time": scenario.stop_time,
        "shift_start": scenario.shift_start,
        **{key: value for key in _SHOWN_KEYS if (value := getattr(scenario, key))},
        **operator_terms(scenario),
        "stations": [_dict_from_station(station) for station in scenario.stations],
        "travel": _dict_from_travel(scenario.travel),
        **({"demand": dict_from_demand(scenario.demand)} if scenario.demand else {}),
    }


def operator_terms(scenario: Draft) -> dict[str, Any]:
    """The top-level keys of formats 2 and 3 that the scenario uses."""
    terms = {
        "vehicles": scenario.vehicles != "cars" and scenario.vehicles,
        "handling_time": scenario.handling_time,
        "rates": scenario.rates and scenario.rates.given,
        "crew": [_dict_from_member(member) for member in scenario.crew],
        "now": scenario.now,
        "breaks": scenario.breaks and dataclasses.asdict(scenario.breaks),
    }
    return {key: value for key, value in terms.items() if value}


def fields_from_terms(data: dict[str, Any]) -> dict[str, Any]:
    """The other way: the Draft's fields for those keys."""
    if misspelt := list(islice(_misspellings(data), 20)):
        raise InputError(*misspelt)
    given = {key: data[key] for key in _SECOND_KEYS if data.get(key) is not None}
    rates, crew = given.get("rates"), given.get("crew", [])
    if rates is not None:
        if not isinstance(rates, dict) or (rates and not rates.keys() & set(_RATE_KEYS)):
            raise InputError(f'"rates" is {shown(rates)}. Give an object with per_driver, per_hour and per_km.')
        given["rates"] = Rates(**{key: rates[key] for key in _RATE_KEYS if rates.get(key) is not None})
    if isinstance(rule := data.get("breaks"), dict) and rule:
        given["breaks"] = Breaks(**{key: rule.get(key) for key in ("after", "minutes")})  # type: ignore[arg-type]
    elif rule:
        raise InputError(f'"breaks" is {shown(rule)}. Give an object such as {{"after": 270, "minutes": 30}}.')
    if not isinstance(crew, list) or not all(isinstance(row, dict) for row in crew):
        raise InputError(f'"crew" is {shown(crew)}. Give a list with an object for each driver.')
    return given | {"crew": tuple(map(_member_from_dict, crew))}


def draft_from_dict(data: Any) -> Draft:
    """Take the file's shape apart. Values are judged by `Draft.problems`, so that all are reported at once."""
    if not isinstance(data, dict) or data.get("format") not in FORMATS:
        found = data.get("format") if isinstance(data, dict) else None
        raise InputError(
            f'The file\'s "format" is {shown(found)}, not "{FORMATS[0]}", "/2" or "/3". '
            "Give a scenario file; station lists and feeds go through import."
        )
    rows = data.get("stations")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError('"stations" must be a list of objects, each with id, capacity, start and target.')
    if len(rows) > MAX_STATIONS:
        raise InputError(_too_many(len(rows)))
    is_second, is_third = data["format"] in FORMATS[1:], data["format"] == FORMATS[2]
    if not is_third:
        data = data | {"breaks": None}
    if not is_third and _value_in(data) is not None:
        data = data | {"rates": data["rates"] | {"per_customer": None}}
    ignored = (*_SECOND_STATION_KEYS * (not is_second), *_THIRD_STATION_KEYS * (not is_third))
    stations = tuple(_station_from_dict(row, ignored) for row in rows)
    draft = Draft(
        stations=stations,
        depot=data.get("depot", ""),
        drivers=whole(data.get("drivers")),
        convoy_capacity=whole(data.get("convoy_capacity")),
        horizon=data.get("horizon"),
        travel=_travel_from_dict(data.get("travel")),
        demand=demand_from_dict(data.get("demand")),
        **{key: data[key] for key in ("stop_time", "name", "shift_start", *_SHOWN_KEYS) if data.get(key) is not None},
        **(fields_from_terms(data) if is_second else {}),
    )
    return _with_periods_as_given(draft, stations)


def _with_periods_as_given(draft: Draft, given: Sequence[Station]) -> Draft:
    """`closed` is the rule. Closed hours that contradict it, as after the file was edited, are left out."""
    stations = [
        dataclasses.replace(old, closed_hours="") if old.closed and old.closed != new.closed else new
        for old, new in zip(given, draft.stations, strict=True)
    ]
    return draft if tuple(stations) == draft.stations else draft.replace(stations=stations)


def _too_many(count: int) -> str:
    return f"{count:,} stations are more than the limit of {MAX_STATIONS:,}. Plan one district at a time."


def _dict_from_station(station: Station) -> dict[str, Any]:
    values = {each.name: (getattr(station, each.name), each.default) for each in dataclasses.fields(station)}
    values |= {"target_min": (station.least, station.target), "target_max": (station.most, station.target)}
    values["closed"] = (list(map(list, station.closed)), [])
    values["exception"] = (dict_from_exception(station.exception), None)
    return {key: value for key, (value, default) in values.items() if key in _COUNTS or value != default}


def _station_from_dict(row: dict[str, Any], ignored: tuple[str, ...]) -> Station:
    keys = [each.name for each in dataclasses.fields(Station) if each.name not in ignored]
    given = {key: row[key] for key in keys if row.get(key) is not None}
    counts = {key: whole(given.get(key)) for key in (*_COUNTS, "target_min", "target_max", *OWN_KEYS)}
    given["exception"] = exception_from_dict(row.get("exception"), row.get("id"))
    return Station(**{"id": "", **given, **counts})


def _dict_from_member(member: CrewMember) -> dict[str, Any]:
    usual = CrewMember()
    return {
        key: getattr(member, name) for name, key in _CREW_KEYS.items() if getattr(member, name) != getattr(usual, name)
    }


def _member_from_dict(row: dict[str, Any]) -> CrewMember:
    given = {name: row[key] for name, key in _CREW_KEYS.items() if row.get(key) is not None}
    return CrewMember(**given | {key: whole(given[key]) for key in ("convoy_capacity", "load") if key in given})


def _dict_from_travel(travel: Travel) -> dict[str, Any]:
    if isinstance(travel, StraightLine):
        return {key: value for key, value in dataclasses.asdict(travel).items() if (key, value) != ("traffic", 1)}
    if isinstance(travel, Edges):
        return {"edges": [list(edge) for edge in travel.edges]}
    data: dict[str, Any] = {"distances": _rows_from_matrix(travel.distances)}
    if travel.durations is not None:
        data["durations"] = _rows_from_matrix(travel.durations)
    return data | {key: value for key, value in (("unit", travel.unit), ("roads", dict(travel.roads))) if value}


def _travel_from_dict(data: Any) -> Travel:
    if isinstance(data, dict) and isinstance(data.get("edges"), list):
        return Edges(tuple(tuple(edge) if isinstance(edge, list) else edge for edge in data["edges"]))
    if isinstance(data, dict) and "distances" in data:
        durations = None if data.get("durations") is None else _matrix_from_rows(data["durations"], "durations")
        roads = data["roads"] if isinstance(data.get("roads"), dict) else {}
        return Matrices(_matrix_from_rows(data["distances"], "distances"), durations, data.get("unit", ""), roads)
    if isinstance(data, dict) and "speed_kmh" in data:
        traffic = data["traffic"] if is_number(data.get("traffic"), *TRAFFIC_RANGE) else 1
        return StraightLine(data["speed_kmh"], data.get("detour_factor", StraightLine.detour_factor), traffic)
    raise InputError(f'"travel" is {shown(data)}. Give it speed_kmh and detour_factor, a list of edges, or distances.')


def _rows_from_matrix(matrix: Floats) -> list[list[float | None]]:
    rows = matrix.tolist()
    for i, j in np.argwhere(np.isinf(matrix)):
        rows[i][j] = None
    return rows


def _matrix_from_rows(rows: Any, key: str) -> Floats:
    if not isinstance(rows, list):
        raise InputError(f"Travel: {key} is {shown(rows)}. Give a list of rows, one per station.")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(f"Travel: {key} row {number} does not have {len(rows)} cells. Give one per station.")
        if not set(map(type, row)) <= {int, float, type(None)}:
            raise InputError(f"Travel: {key} row {number} holds more than numbers. Use null for no direct way.")
    try:
        return np.array(rows, dtype=float).reshape(len(rows), len(rows))
    except OverflowError as error:
        raise InputError(f"Travel: {key} holds a number that is far too large. Use null for no direct way.") from error
