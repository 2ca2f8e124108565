"""The plan file: `relocation-plan/1`, or a later one to go with its scenario's format."""

import json
import os
from collections.abc import Callable, Sequence
from typing import Any, get_args

from relocation_core.formats.documents import json_from_bytes, read_bytes, whole, write_whole
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Lift, Move, Objective, Origin, Plan, Revision, Source, Status, Tour, Uneven
from relocation_core.model.values import is_count, is_number, is_text, shown

FORMATS = ("relocation-plan/1", "relocation-plan/2", "relocation-plan/3")

_Kind = tuple[Callable[[Any], bool], str]
_TEXT: _Kind = (lambda value: isinstance(value, str), "text")
_ID: _Kind = (is_text, "a station id in quotes")
_NUMBER: _Kind = (lambda value: is_number(value, -1e18, 1e18), "a number")
_WHOLE: _Kind = (lambda value: is_count(value, -(10**9), 10**9), "a whole number")
_FLAG: _Kind = (lambda value: isinstance(value, bool), "true or false")
_LIST: _Kind = (lambda value: isinstance(value, list), "a list")
_DRIVERS: _Kind = (
    lambda value: isinstance(value, list) and all(is_count(whole(number), 1, 10**9) for number in value),
    "a list of drivers' numbers",
)
_FLOW: _Kind = (
    lambda value: isinstance(value, list) and all(map(_is_pass, value)),
    "a list of [station id, station id, passes]",
)
_OBJECT: _Kind = (lambda value: isinstance(value, dict), "an object")
_REQUIRED = object()


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan file. Only its shape is checked here; `replay` judges it."""
    return plan_from_dict(json_from_bytes(read_bytes(path), str(path)))


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    write_whole(path, json_from_plan(plan).encode())


def json_from_plan(plan: Plan) -> str:
    return json.dumps(dict_from_plan(plan), ensure_ascii=False, indent=1) + "\n"


def dict_from_plan(plan: Plan) -> dict[str, Any]:
    optional = {
        "reason": plan.reason,
        "unserved": dict(plan.unserved),
        "cars_left_bound": plan.cars_left_bound,
        "kept": list(plan.kept),
        "notes": list(plan.notes),
        "seconds": plan.seconds,
        "fingerprint": plan.fingerprint,
        "unrepaired": _list_from_tours(plan.unrepaired),
        "revision": plan.revision and _dict_from_revision(plan.revision),
        "origin": plan.origin and _dict_from_origin(plan.origin),
        "uneven": plan.uneven and {"value": plan.uneven.value, "longest": plan.uneven.longest},
    }
    return {
        "format": FORMATS[plan.format_version - 1],
        "status": plan.status,
        "method": plan.method,
        "found_by": plan.found_by,
        "objective": plan.objective,
        "total_length": plan.total_length,
        "lower_bound": plan.lower_bound,
        "finish_bound": plan.finish_bound,
        **({} if plan.total_cost is None else {"total_cost": plan.total_cost, "cost_bound": plan.cost_bound}),
        **({} if plan.net_cost is None else {"net_cost": plan.net_cost, "net_bound": plan.net_bound}),
        **({"unserved": {}} if plan.objective == "value" else {}),
        **({} if plan.kept_bound is None else {"kept_bound": plan.kept_bound}),
        "tours": _list_from_tours(plan.tours),
    } | {key: value for key, value in optional.items() if value}


def plan_from_dict(data: Any) -> Plan:
    if not isinstance(data, dict) or data.get("format", FORMATS[0]) not in FORMATS:
        raise InputError(
            f'The file\'s "format" is not "{FORMATS[0]}", "/2" or "/3". '
            "Give a plan file, as `relocate solve` writes it."
        )
    unserved = _field(data, "unserved", _OBJECT, "Plan", {})
    uneven = _field(data, "uneven", _OBJECT, "Plan", None)
    return Plan(
        uneven=Uneven(*(_field(uneven, key, _NUMBER, "Uneven") for key in ("value", "longest"))) if uneven else None,
        status=_field(data, "status", _one_of(get_args(Status)), "Plan"),
        objective=_field(data, "objective", _one_of(get_args(Objective)), "Plan", "length"),
        tours=_tours_from_list(_field(data, "tours", _LIST, "Plan", [])),
        unrepaired=_tours_from_list(_field(data, "unrepaired", _LIST, "Plan", [])),
        revision=_revision_from_dict(_field(data, "revision", _OBJECT, "Plan", None)),
        origin=_origin_from_dict(_field(data, "origin", _OBJECT, "Plan", None)),
        unserved={name: _field(unserved, name, _WHOLE, "Unserved") for name in unserved},
        cars_left_bound=_field(data, "cars_left_bound", _WHOLE, "Plan", 0),
        format_version=FORMATS.index(data.get("format", FORMATS[0])) + 1,
        kept=tuple(map(whole, _field(data, "kept", _DRIVERS, "Plan", []))),
        notes=tuple(map(str, _field(data, "notes", _LIST, "Plan", []))),
        **{key: _field(data, key, _NUMBER, "Plan", 0.0) for key in ("total_length", "seconds")},
        **{
            key: _field(data, key, _NUMBER, "Plan", None)
            for key in (
                "lower_bound",
                "finish_bound",
                "total_cost",
                "cost_bound",
                "kept_bound",
                "net_cost",
                "net_bound",
            )
        },
        **{key: _field(data, key, _TEXT, "Plan", "") for key in ("method", "found_by", "reason", "fingerprint")},
    )


def _dict_from_revision(revision: Revision) -> dict[str, Any]:
    tours = {"done": _list_from_tours(revision.done), "earlier": _list_from_tours(revision.earlier)}
    return {"number": revision.number, "at": revision.at, "happened": list(revision.happened), **tours}


def _revision_from_dict(data: dict[str, Any] | None) -> Revision | None:
    if data is None:
        return None
    return Revision(
        at=_field(data, "at", _NUMBER, "Revision", None),
        done=_tours_from_list(_field(data, "done", _LIST, "Revision", [])),
        earlier=_tours_from_list(_field(data, "earlier", _LIST, "Revision", [])),
        number=_field(data, "number", _WHOLE, "Revision", 1),
        happened=tuple(map(str, _field(data, "happened", _LIST, "Revision", []))),
    )


def _dict_from_origin(origin: Origin) -> dict[str, Any]:
    data = {key: getattr(origin, key) for key in ("source", "first_length", "reworked", "step")}
    if lift := origin.lift:
        tours = {"schedule": _list_from_tours(lift.schedule), "repaired": _list_from_tours(lift.repaired)}
        data["lift"] = {"flow": list(map(list, lift.flow)), **tours}
    return data


def _origin_from_dict(data: dict[str, Any] | None) -> Origin | None:
    if data is None:
        return None
    if (lift := _field(data, "lift", _OBJECT, "Origin", None)) is not None:
        flow = tuple(map(tuple, _field(lift, "flow", _FLOW, "Lift", [])))
        lift = Lift(flow, *(_tours_from_list(_field(lift, key, _LIST, "Lift", [])) for key in ("schedule", "repaired")))
    return Origin(
        source=_field(data, "source", _one_of(get_args(Source)), "Origin", "earlier plan"),
        reworked=_field(data, "reworked", _WHOLE, "Origin", 0),
        lift=lift,
        **{key: _field(data, key, _NUMBER, "Origin", 0.0) for key in ("first_length", "step")},
    )


def _is_pass(row: Any) -> bool:
    return isinstance(row, list) and len(row) == 3 and all(map(is_text, row[:2])) and _NUMBER[0](row[2])


def _one_of(choices: Sequence[str]) -> _Kind:
    return (lambda value: value in choices, f"one of {', '.join(choices)}")


def _field(data: Any, key: str, kind: _Kind, place: str, default: Any = _REQUIRED) -> Any:
    if not isinstance(data, dict):
        raise InputError(f"{place} is {shown(data)}. Use an object.")
    value = whole(data.get(key)) if kind is _WHOLE else data.get(key)
    if value is None and default is not _REQUIRED:
        return default
    if not kind[0](value):
        raise InputError(f"{place}: {shown(key)} is {shown(value)}. Use {kind[1]}.")
    return value


def _list_from_tours(tours: Sequence[Tour]) -> list[dict[str, Any]]:
    return [
        {
            "driver": tour.driver,
            "moves": [
                {"from": m.origin, "to": m.destination, "depart": m.depart, "arrive": m.arrive, "load": m.load}
                | ({"break": True} if m.has_break else {})
                for m in tour.moves
            ],
        }
        for tour in tours
    ]


def _tours_from_list(items: list[Any]) -> tuple[Tour, ...]:
    return tuple(_tour_from_dict(item, f"Tour {number}") for number, item in enumerate(items, 1))


def _tour_from_dict(data: Any, place: str) -> Tour:
    keys: list[Any] = [("from", _ID), ("to", _ID), ("depart", _NUMBER), ("arrive", _NUMBER), ("load", _WHOLE)]
    keys.append(("break", _FLAG, False))
    moves = tuple(
        Move(*(_field(move, key, kind, f"{place}, move {number}", *default) for key, kind, *default in keys))
        for number, move in enumerate(_field(data, "moves", _LIST, place), 1)
    )
    return Tour(_field(data, "driver", _WHOLE, place), moves)
