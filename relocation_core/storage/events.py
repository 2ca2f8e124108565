"""A night's events, and what a system holds besides its draft, as JSON data."""

import dataclasses
from collections.abc import Callable
from typing import Any

from relocation_core.editing.targets import Rule
from relocation_core.formats.exception_json import dict_from_exception, exception_from_dict
from relocation_core.formats.plan_json import dict_from_plan, plan_from_dict
from relocation_core.model.driver import CrewMember
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.nights.events import Counted, Event, Issued, Replanned, Reverted, Values
from relocation_core.nights.system import DriverIds, System

# The names are stored, so they never change.
_KINDS = {"edited": Event, "counted": Counted, "replanned": Replanned, "issued": Issued, "reverted": Reverted}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def _changing(values: Values, key: str, convert: Callable[[Any], Any]) -> dict[str, Any]:
    return {name: convert(value) if name == key else value for name, value in values.items()}


def _ids(data: Any) -> DriverIds:
    return DriverIds(tuple(data[0]), data[1])


# Field → how it is written, and how it is read. Any other is JSON data as it stands.
_FORMS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "stations": (
        lambda all_: {key: _changing(values, "exception", dict_from_exception) for key, values in all_.items()},
        lambda all_: {key: _changing(v, "exception", lambda e: exception_from_dict(e, "")) for key, v in all_.items()},
    ),
    "terms": (
        lambda terms: _changing(terms, "crew", lambda crew: list(map(dataclasses.asdict, crew))),
        lambda terms: _changing(terms, "crew", lambda crew: tuple(CrewMember(**each) for each in crew)),
    ),
    "new": (lambda new: list(map(dataclasses.asdict, new)), lambda new: tuple(Station(**each) for each in new)),
    "start": (dict_from_plan, plan_from_dict),
    "homeward": (dict_from_plan, plan_from_dict),
    "driver_ids": (list, _ids),
    **dict.fromkeys(("kept", "happened", "doubts"), (list, tuple)),
}


def dict_from_event(event: Event) -> dict[str, Any]:
    given = {each.name: value for each in dataclasses.fields(event) if (value := getattr(event, each.name)) is not None}
    return {"kind": _NAMES[type(event)]} | {k: _FORMS[k][0](v) if k in _FORMS else v for k, v in given.items()}


def event_from_dict(data: dict[str, Any]) -> Event:
    kind = _KINDS[data.pop("kind")]
    return kind(**{key: _FORMS[key][1](value) if key in _FORMS else value for key, value in data.items()})


def habits_of(system: System) -> dict[str, Any]:
    return {"rule": system.rule and dataclasses.asdict(system.rule), "driver_ids": system.driver_ids}


def system_from(draft: Draft, habits: dict[str, Any]) -> System:
    rule = habits["rule"] and Rule(habits["rule"]["band"] and tuple(habits["rule"]["band"]))
    return System(draft, rule, _ids(habits["driver_ids"]))
