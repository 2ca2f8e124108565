"""A station's `exception`, in the scenario file and in the workspace."""

from typing import Any

from relocation_core.formats.documents import whole
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.override import SetAside, StationOverride
from relocation_core.model.values import is_count, shown


def dict_from_exception(exception: StationOverride | None) -> dict[str, Any] | None:
    if exception is None:
        return None
    aside = exception.left_out
    parts = {"recount": exception.recount, "left_out": aside and aside._asdict(), "gave_way": dict(exception.gave_way)}
    return {key: value for key, value in parts.items() if value}


def exception_from_dict(data: Any, station_id: Any) -> StationOverride | None:
    if data is None:
        return None

    def require(holds: bool) -> None:
        if not holds:
            raise InputError(
                f"Station {shown(station_id)}: the exception is {shown(data)}. Give it a whole number as recount, "
                "or start, capacity, least, target and most as left_out, or remove it."
            )

    def number(value: Any, least: int) -> int:
        require(is_count(whole(value), least, MAX_CARS_AT_STATION))
        return int(value)

    require(isinstance(data, dict))
    given, shifts, aside = data.get("left_out"), data.get("gave_way") or {}, None
    require(isinstance(given, dict | None) and isinstance(shifts, dict))
    if given is not None:
        start, least, target, most = (number(given.get(key), 0) for key in ("start", "least", "target", "most"))
        capacity = None if given.get("capacity") is None else number(given["capacity"], most)
        require(least <= target <= most)
        aside = SetAside(start, capacity, least, target, most)
    recount = number(data.get("recount") or 0, -MAX_CARS_AT_STATION)
    gave_way = tuple((key, number(shift, -MAX_CARS_AT_STATION)) for key, shift in shifts.items())
    return StationOverride(recount, aside, gave_way) if recount or aside else None
