"""What OpenStreetMap's tags mean for a car. Where it may drive follows OSRM's car profile."""

import re
from collections.abc import Callable

Tag = Callable[[str], str | None]  # a way's or a node's value for a key

VERSION = b"streets 2"  # part of the cache key: change it with any rule, so that networks are built again

# highway → (km/h where no limit is tagged, rank)
HIGHWAYS = {
    "motorway": (90, 0),
    "motorway_link": (45, 1),
    "trunk": (70, 0),
    "trunk_link": (40, 1),
    "primary": (45, 1),
    "primary_link": (30, 2),
    "secondary": (40, 1),
    "secondary_link": (30, 2),
    "tertiary": (35, 2),
    "tertiary_link": (25, 2),
    "unclassified": (25, 3),
    "residential": (22, 3),
    "road": (20, 3),
    "living_street": (10, 3),
    "service": (12, 4),
}
SHARE_OF_LIMIT = 0.8  # junctions and lights keep the mean speed below the limit

ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_FOR_OTHERS = {"no", "agricultural", "forestry", "emergency", "emergency_vehicle", "military", "official", "restricted"}
_FOR_OTHERS |= {"psv", "bus", "minibus", "taxi", "share_taxi", "foot"}
_CLOSED = _FOR_OTHERS | {"private"}
_OPEN_BARRIERS = {"gate", "lift_gate", "toll_booth", "border_control", "cattle_grid", "sally_port", "entrance", "arch"}
_OPEN_BARRIERS |= {"height_restrictor", "no"}

# The car's height, width and length in metres and its weight in tonnes, with the keys that limit each.
_CAR = (
    (2.0, ("maxheight:physical", "maxheight")),
    (1.9, ("maxwidth:physical", "maxwidth", "width", "est_width")),
    (4.8, ("maxlength",)),
    (2.0, ("maxweight",)),
)
_UNITS = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "'": 0.3048, "t": 1, "kg": 0.001, "lbs": 0.000454, "st": 0.907}
_MEASURE = re.compile(r"([0-9]{1,6}(?:[.,][0-9]+)?) ?([a-z']*) ?(?:([0-9]{1,2}) ?(?:\"|in|''))?")


def directions(tag: Tag) -> tuple[bool, bool]:
    """Whether a car may drive the way forwards, and backwards."""
    one_way = tag("oneway:motorcar") or tag("oneway:motor_vehicle") or tag("oneway:vehicle") or tag("oneway")
    if one_way == "reversible" or not _is_passable(tag):
        return False, False
    is_reversed = one_way in ("-1", "reverse")
    is_implied = tag("junction") in ("roundabout", "circular") or tag("highway") == "motorway"
    is_one_way = is_implied if one_way is None else one_way in ("yes", "true", "1")
    return not is_reversed and _has_access(tag, "forward"), not is_one_way and _has_access(tag, "backward")


def blocks_cars(tag: Tag) -> bool:
    """Whether a node stops a car. Its access tags count for more than its kind of barrier."""
    if _is_too_tight(tag) and tag("barrier"):
        return True
    if access := _first(tag, ACCESS_KEYS):
        return _values(access) <= _FOR_OTHERS
    barrier = tag("barrier")
    is_flat = tag("kerb") in ("lowered", "flush") or (barrier == "kerb" and tag("highway") == "crossing")
    return not (barrier is None or _values(barrier) <= _OPEN_BARRIERS or tag("bollard") == "rising" or is_flat)


def _is_passable(tag: Tag) -> bool:
    return (
        tag("highway") in HIGHWAYS
        and "yes" not in (tag("area"), tag("impassable"))
        and "impassable" not in (tag("status"), tag("smoothness"))
        and tag("construction") in (None, "no", "widening", "minor")
        and tag("service") != "emergency_access"
        and not _is_too_tight(tag)
    )


def _has_access(tag: Tag, direction: str) -> bool:
    """The most specific tag decides. Of a list of values, one that admits a car is enough."""
    for key in ACCESS_KEYS:
        if access := tag(f"{key}:{direction}") or tag(key):
            return not _values(access) <= _CLOSED
    return True


def _is_too_tight(tag: Tag) -> bool:
    for size, keys in _CAR:
        found = _MEASURE.fullmatch(limit) if (limit := _first(tag, keys)) else None
        if found and found[2] in _UNITS:
            room = float(found[1].replace(",", ".")) * _UNITS[found[2]] + int(found[3] or 0) * 0.0254
            if 0 < room < size:
                return True
    return False


def _first(tag: Tag, keys: tuple[str, ...]) -> str | None:
    return next(filter(None, map(tag, keys)), None)


def _values(text: str) -> set[str]:
    return {value.strip() for value in text.split(";")} - {""} or {text}


def speed_kmh(tag: Tag) -> int:
    limit = re.fullmatch(r"([1-9][0-9]{0,2}) ?(mph|km/h)?", tag("maxspeed") or "")
    if not limit:
        return HIGHWAYS[tag("highway") or ""][0]
    return round(min(140, int(limit[1]) * (1.609 if limit[2] == "mph" else 1)) * SHARE_OF_LIMIT)


def can_stop(tag: Tag) -> bool:
    """Whether a station beside the way is reached from it. One above a tunnel or by a motorway is not."""
    return tag("tunnel") in (None, "no", "building_passage") and tag("highway") not in ("motorway", "motorway_link")
