"""What a scenario file means, with every default filled in. Like the replay and the solver, it imports no product."""

import math
from dataclasses import dataclass
from itertools import permutations, product

CLOSE = 1e-6


@dataclass(frozen=True)
class Place:
    """A station. It ends with `least` to `most` vehicles, and never holds more than `limit`."""

    start: int
    least: int
    most: int
    limit: float
    priority: float
    closed: tuple

    def is_closed(self, begin, end):
        """At some time during work from `begin` to `end`, which may be an instant."""
        return any(
            (since is None or end > since + CLOSE) and (until is None or begin < until - CLOSE)
            for since, until in self.closed
        )


@dataclass(frozen=True)
class Shift:
    """One driver's terms."""

    start_at: str
    end_at: str
    convoy: int
    begin: float
    until: float
    underway: bool
    load: int
    worked: float

    @property
    def may_rest(self):
        return not self.underway or self.start_at == self.end_at


@dataclass(frozen=True)
class Terms:
    """`ways` maps (from, to) to (length, minutes with the stop time), where there is a direct way.

    A break of `pause` minutes is due `after` so many, which is infinite if there is no such rule.
    """

    places: dict
    shifts: list
    ways: dict
    handling: float
    per_driver: float
    per_hour: float
    per_km: float
    per_customer: float
    after: float
    pause: float


def terms_of(night):
    def extra(holder, key, default):
        return _value(holder, key, default) if night["format"] != "relocation-scenario/1" else default

    def third(holder, key, default):
        return _value(holder, key, default) if night["format"] == "relocation-scenario/3" else default

    breaks = third(night, "breaks", {"after": math.inf, "minutes": 0})
    places = {
        s["id"]: Place(
            s["start"],
            extra(s, "target_min", s["target"]),
            extra(s, "target_max", s["target"]),
            max(_value(s, "capacity", math.inf), s["start"]),
            extra(s, "priority", 1),
            tuple(map(tuple, third(s, "closed", []))),
        )
        for s in night["stations"]
    }
    crew = (extra(night, "crew", []) + [{}] * night["drivers"])[: night["drivers"]]
    shifts = [
        Shift(
            _value(own, "start_at", night["depot"]),
            _value(own, "end_at", night["depot"]),
            _value(own, "convoy_capacity", night["convoy_capacity"]),
            _value(own, "from", 0),
            min(_value(own, "until", math.inf), _value(night, "horizon", math.inf)),
            _value(own, "underway", False),
            _value(own, "load", 0),
            _value(own, "worked", 0) if breaks["minutes"] else 0,
        )
        for own in crew
    ]
    ways = {
        pair: (length, minutes + _value(night, "stop_time", 0))
        for pair, (length, minutes) in _travel(night["stations"], night["travel"]).items()
        if length is not None and length < math.inf
    }
    rates = (_value(extra(night, "rates", {}), key, 0) for key in ("per_driver", "per_hour", "per_km", "per_customer"))
    return Terms(places, shifts, ways, extra(night, "handling_time", 0), *rates, breaks["after"], breaks["minutes"])


def _value(holder, key, default):
    return default if holder.get(key) is None else holder[key]


def _travel(stations, travel):
    ids = [s["id"] for s in stations]
    if "edges" in travel:
        far = {(a, b): 0 if a == b else math.inf for a, b in product(ids, ids)}
        for a, b, length in travel["edges"]:
            far[a, b] = far[b, a] = min(far[a, b], length)
        for via, a, b in product(ids, ids, ids):
            far[a, b] = min(far[a, b], far[a, via] + far[via, b])
        return {pair: (far[pair], far[pair]) for pair in permutations(ids, 2)}
    if "distances" in travel:
        lengths, minutes = travel["distances"], _value(travel, "durations", travel["distances"])
        return {
            (a, b): (lengths[i][j], lengths[i][j] if minutes[i][j] is None else minutes[i][j])
            for (i, a), (j, b) in permutations(enumerate(ids), 2)
        }
    km = {(a["id"], b["id"]): _great_circle(a, b) * travel["detour_factor"] for a, b in permutations(stations, 2)}
    return {pair: (length, 60 * length / travel["speed_kmh"]) for pair, length in km.items()}


def _great_circle(a, b):
    lat_a, lat_b, east = math.radians(a["lat"]), math.radians(b["lat"]), math.radians(b["lon"] - a["lon"])
    haversine = math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin(east / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(haversine))
