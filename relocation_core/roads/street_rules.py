"""What OpenStreetMap's tags mean for a car."""

import re
from collections.abc import Callable

Tag = Callable[[str], str | None]  # a way's value for a key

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

_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus"}


def is_drivable(tag: Tag) -> bool:
    """The most specific access tag decides."""
    access = tag("motorcar") or tag("motor_vehicle") or tag("vehicle") or tag("access")
    return (
        tag("highway") in HIGHWAYS
        and access not in _CLOSED
        and tag("area") != "yes"
        and tag("service") != "emergency_access"
        and tag("oneway") != "reversible"
    )


def direction(tag: Tag) -> int:
    """1 if the way may only be driven forwards, -1 only backwards, 0 both ways."""
    one_way = tag("oneway")
    if one_way in ("-1", "reverse"):
        return -1
    if one_way is None:
        return int(tag("junction") in ("roundabout", "circular") or tag("highway") == "motorway")
    return int(one_way in ("yes", "true", "1"))


def speed_kmh(tag: Tag) -> int:
    limit = re.fullmatch(r"([1-9][0-9]{0,2}) ?(mph|km/h)?", tag("maxspeed") or "")
    if not limit:
        return HIGHWAYS[tag("highway") or ""][0]
    return round(min(140, int(limit[1]) * (1.609 if limit[2] == "mph" else 1)) * SHARE_OF_LIMIT)


def can_stop(tag: Tag) -> bool:
    """Whether a station beside the way is reached from it. One above a tunnel or by a motorway is not."""
    return tag("tunnel") in (None, "no", "building_passage") and tag("highway") not in ("motorway", "motorway_link")
