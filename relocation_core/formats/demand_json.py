"""The `demand` key of a scenario file. It is the same in both formats, and no plan depends on it."""

from datetime import date
from operator import gt
from typing import Any

from relocation_core.demand.limits import MAX_AN_HOUR, MAX_DAYS, MAX_PLACES, check_rates
from relocation_core.formats.documents import whole
from relocation_core.model.demand import KINDS, WHOLE_DAY, Demand, HeldOut, Usage, Usages, checked_hours
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_STATIONS
from relocation_core.model.values import is_count, is_text, shown

_CURE = 'Import the trips again, or remove "demand" from the file.'
_LARGEST = 48 * MAX_AN_HOUR * MAX_DAYS


def dict_from_demand(demand: Demand) -> dict[str, Any]:
    data: dict[str, Any] = {
        "days": demand.days,
        "hours": list(demand.hours),
        "sets_targets": demand.sets_targets,
        "first_day": demand.first_day.isoformat(),
        "last_day": demand.last_day.isoformat(),
        "stations": _dict_from_usages(demand.stations),
    }
    if held := demand.held_out:
        stations = _dict_from_usages(held.stations)
        data["held_out"] = {"first_day": held.first_day.isoformat(), "hours": list(held.hours), "stations": stations}
    return data


def demand_from_dict(data: Any) -> Demand | None:
    """Raises InputError at the first thing that is wrong."""
    if data is None:
        return None
    data = _object(data, "it")
    stations = _usages(data.get("stations"), "stations")
    check_rates(stations)
    if not isinstance(sets_targets := data.get("sets_targets", False), bool):
        raise _wrong("sets_targets", sets_targets, "true or false")
    held_out = _held_out(_object(data["held_out"], "held_out"), stations) if "held_out" in data else None
    first, last = (_date(data.get(key), key) for key in ("first_day", "last_day"))
    return Demand(first, last, stations, held_out, data.get("days", "weekdays"), _hours(data), sets_targets)


def _dict_from_usages(stations: Usages) -> dict[str, Any]:
    def written(usage: Usage) -> dict[str, Any]:
        lists = {"rentals": usage.rentals, "returns": usage.returns, "turned_away": usage.turned_away}
        return {"days": usage.days} | {key: list(counts) for key, counts in lists.items() if counts}

    return {key: {kind: written(usage) for kind, usage in kinds.items()} for key, kinds in stations.items()}


def _held_out(data: dict[str, Any], everything: Usages) -> HeldOut:
    stations = _usages(data.get("stations"), "held_out stations", replayed=True)
    for key, kinds in stations.items():
        for kind, part in kinds.items():
            total = everything.get(key, {}).get(kind)
            if total is None or any(map(gt, _numbers(part), _numbers(total))):
                raise InputError(f"Demand: station {shown(key)} has more held out than in its whole history. {_CURE}")
    return HeldOut(_date(data.get("first_day"), "held_out first_day"), _hours(data), stations)


def _numbers(usage: Usage) -> tuple[int, ...]:
    return usage.days, *usage.rentals, *usage.returns


def _usages(data: Any, place: str, *, replayed: bool = False) -> Usages:
    if len(rows := _object(data, place)) > MAX_STATIONS:
        raise InputError(f"Demand: {len(rows):,} stations are more than the limit of {MAX_STATIONS:,}. {_CURE}")
    stations = {}
    for key, row in rows.items():
        if not is_text(key):
            raise _wrong(f"an id in {place}", key, "a station's id")
        kinds = _object(row, f"{place}, {shown(key)}")
        stations[key] = {
            kind: _usage(kinds[kind], f"{place}, {shown(key)}, {kind}", replayed) for kind in KINDS if kind in kinds
        }
    return stations


def _usage(data: Any, place: str, replayed: bool) -> Usage:
    data = _object(data, place)
    if not is_count(days := whole(data.get("days")), 1, MAX_DAYS):
        raise _wrong(f"{place}, days", days, f"a whole number from 1 to {MAX_DAYS:,}")
    rentals, returns = (_counts(data.get(key), f"{place}, {key}", 24, 24) for key in ("rentals", "returns"))
    lost = _counts(data.get("turned_away"), f"{place}, turned_away", 1, MAX_PLACES + 1) if replayed else ()
    return Usage(days, rentals, returns, lost)


def _counts(data: Any, place: str, fewest: int, most: int) -> tuple[int, ...]:
    if isinstance(data, list) and fewest <= len(data) <= most:
        counts = data if set(map(type, data)) == {int} else list(map(whole, data))
        if set(map(type, counts)) == {int} and min(counts) >= 0 and max(counts) <= _LARGEST:
            return tuple(counts)
    raise _wrong(place, data, f"a list of {fewest if fewest == most else f'{fewest} to {most:,}'} counts")


def _hours(data: dict[str, Any]) -> tuple[int, int]:
    hours = data.get("hours", WHOLE_DAY)
    return checked_hours(list(map(whole, hours)) if isinstance(hours, list) else hours)


def _date(text: Any, place: str) -> date:
    try:
        return date.fromisoformat(text)
    except (TypeError, ValueError):
        raise _wrong(place, text, 'a date such as "2025-05-31"') from None


def _object(data: Any, place: str) -> dict[str, Any]:
    """A key that is null counts as absent."""
    if not isinstance(data, dict):
        raise _wrong(place, data, "an object")
    return {key: value for key, value in data.items() if value is not None}


def _wrong(place: str, value: Any, wanted: str) -> InputError:
    return InputError(f"Demand: {place} is {shown(value)}, not {wanted}. {_CURE}")
