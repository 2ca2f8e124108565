"""Seeded tiny nights, as the dicts of scenario files. Room and time are tight, and all times are whole minutes."""

import os
import random
from itertools import permutations

from tests.second_opinion.terms import terms_of

RULES = ("handling", "ranges", "priorities", "crew", "underway", "cost")
# The mixes of rules that the product is judged on. The empty one is format 1.
EVERY_MIX = [(), *((rule,) for rule in RULES), ("handling", "cost"), ("ranges", "priorities"), RULES]
EVERY_MIX += [("crew", "underway"), ("ranges", "crew", "cost"), ("handling", "ranges", "underway"), ("crew", "cost")]
SERVICE_RULES = ("breaks", "closed")  # those of format 3
SERVICE_MIX = [("breaks",), ("closed",), SERVICE_RULES, ("breaks", "cost"), ("closed", "cost"), ("closed", "handling")]
SERVICE_MIX += [("breaks", "handling", "cost"), ("breaks", "crew", "underway"), ("closed", "ranges", "crew")]
SERVICE_MIX += [RULES + SERVICE_RULES]

_TRAVELS = ("edges", "symmetric", "asymmetric", "missing ways", "one spot")


def cases(count, mixes=EVERY_MIX):
    """Names of nights, such as "7" or "7+ranges+cost": `count` in all, and at least one for each mix.

    For a long run, SECOND_OPINION_SEEDS=500 takes the first 500 seeds of each mix, and 500-900 takes those.
    """
    first, _, last = os.environ.get("SECOND_OPINION_SEEDS", "").rpartition("-")
    if last:
        return ["+".join((str(seed), *mix)) for mix in mixes for seed in range(int(first or 0), int(last))]
    return ["+".join((str(seed), *mixes[seed % len(mixes)])) for seed in range(max(count, len(mixes)))]


def all_cases(count, service=None):
    """Those of `cases`, and one for each mix with breaks or closed periods, or for the first so many."""
    return cases(count) + cases(0, SERVICE_MIX[: None if os.environ.get("SECOND_OPINION_SEEDS") else service])


def night_of(case):
    seed, *rules = case.split("+")
    return tiny_night(int(seed), rules)


def tiny_night(seed, rules=()):
    """`rules` are those to switch on, from RULES and SERVICE_RULES."""
    rng = random.Random(f"{seed} {sorted(rules)}")
    is_endless = rng.random() < 0.12
    is_third = any(rule in SERVICE_RULES for rule in rules)
    is_small = is_third or "handling" in rules  # the brute force has far more nodes
    size = rng.randint(3, 4 if is_endless or is_small else 5)
    stations = _stations(rng, size)
    night = {
        "format": f"relocation-scenario/{3 if is_third else 2 if rules else 1}",
        "name": f"Invented {seed}",
        "depot": "depot",
        "drivers": rng.randint(1, 2 if is_small else 3),
        "convoy_capacity": rng.randint(1, 2 if is_small else 3),
        "horizon": None if is_endless else rng.randint(6, 13),
        "stop_time": rng.choice([0, 0, 0, 1]),
        "stations": stations,
        "travel": _travel(rng, [s["id"] for s in stations], rng.choice(_TRAVELS)),
    }
    if is_third and not all(minutes for _, minutes in terms_of(night).ways.values()):
        night["stop_time"] = 1
    for rule in sorted(rules, key=list(_SWITCHES).index):
        _SWITCHES[rule](rng, night)
    return night


def _stations(rng, size):
    while True:
        capacities = [rng.choice([0, 0, 0, 3, None]), *(rng.choice([0, 1, 1, 2, 2, 3, None]) for _ in range(size - 1))]
        room = [3 if capacity is None else capacity for capacity in capacities]
        starts = [places + 1 if rng.random() < 0.1 else rng.randint(0, places) for places in room]
        targets = [rng.randint(0, places) for places in room]
        if sum(starts) == sum(targets) and starts != targets:
            rows = zip(["depot", *"ABCD"], capacities, starts, targets, strict=False)
            return [dict(zip(("id", "capacity", "start", "target"), row, strict=True)) for row in rows]


def _travel(rng, ids, kind):
    size = len(ids)
    if kind == "edges":
        tree = [[ids[i], ids[rng.randrange(i)], rng.randint(1, 3)] for i in range(1, size)]
        return {"edges": tree + [[*rng.sample(ids, 2), rng.randint(1, 4)] for _ in range(size // 2)]}
    lengths, minutes = ([[0] * size for _ in ids] for _ in range(2))
    for i, j in permutations(range(size), 2):
        if i > j and kind in ("symmetric", "one spot"):
            lengths[i][j], minutes[i][j] = lengths[j][i], minutes[j][i]
        elif kind == "missing ways" and rng.random() < 0.35:
            lengths[i][j] = minutes[i][j] = None
        else:
            lengths[i][j], minutes[i][j] = rng.choice([1, 2, 3, 5, 8]), rng.randint(1, 3)
    if kind == "one spot":
        twin, other = rng.sample(range(size), 2)
        for matrix in (lengths, minutes):
            matrix[twin] = matrix[other].copy()
            for row in matrix:
                row[twin] = row[other]
    return {"distances": minutes} if rng.random() < 0.3 else {"distances": lengths, "durations": minutes}


def _room(station):
    return 4 if station["capacity"] is None else station["capacity"]


def _handling(rng, night):
    night["handling_time"] = 1
    if night["horizon"]:
        night["horizon"] += rng.randint(0, 3)


def _ranges(rng, night):
    for station in night["stations"]:
        station["target_min"] = max(0, station["target"] - rng.choice([0, 0, 1]))
        station["target_max"] = min(_room(station), station["target"] + rng.choice([0, 0, 1]))


def _priorities(rng, night):
    for station in night["stations"]:
        station["priority"] = rng.choice([0.5, 1, 3, 8])
    if night["horizon"]:
        night["horizon"] -= 2  # so that less fits


def _crew(rng, night):
    """The list may be shorter or longer than `drivers`."""
    ids = [station["id"] for station in night["stations"]]
    choices = {"start_at": ids, "end_at": ids, "convoy_capacity": [1, 2], "from": [0, 1, 3], "until": [5, 8, 20]}
    night["crew"] = [
        {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.6}
        for _ in range(rng.randint(1, night["drivers"] + 1))
    ]


def _underway(rng, night):
    """Driver 1 is out, and can get home empty. Vehicles aboard have room where they are, and are wanted somewhere."""
    own, terms = night.setdefault("crew", [{}])[0], terms_of(night)
    shift, station = terms.shifts[0], rng.choice(night["stations"])
    wanting = [s for s in night["stations"] if s.get("target_max", s["target"]) < _room(s)]
    own.update(underway=True, start_at=station["id"])
    if wanting and station["start"] < _room(station) and rng.random() < 0.8:
        own["load"], taker = 1, rng.choice(wanting)
        taker.update({key: taker[key] + 1 for key in ("target", "target_min", "target_max") if key in taker})
    way_home = terms.ways.get((station["id"], shift.end_at))
    if way_home is None or shift.begin + way_home[1] + terms.handling > shift.until:
        own["end_at"] = station["id"]


def _cost(rng, night):
    choices = {"per_driver": [0, 2, 5], "per_hour": [0, 30, 120], "per_km": [0.25, 1]}
    night["rates"] = {key: rng.choice(values) for key, values in choices.items()}


def _breaks(rng, night):
    """Some drivers have worked already. One who is underway can still get home."""
    night["breaks"] = {"after": rng.randint(3, 6) + night.get("handling_time", 0), "minutes": rng.randint(1, 3)}
    if night["horizon"]:
        night["horizon"] += night["breaks"]["minutes"]
    for own in night.get("crew", []):
        own["worked"] = rng.choice([0, 1, 2, night["breaks"]["after"]])
    terms = terms_of(night)
    if (shift := terms.shifts[0]).underway and not shift.may_rest:
        way_home = terms.ways[shift.start_at, shift.end_at][1] + terms.handling
        if way_home > terms.after or shift.begin + terms.pause + way_home > shift.until:
            night["crew"][0]["end_at"] = shift.start_at


def _closed(rng, night):
    """A station closes for good, opens late, or shuts for a while. Vehicles aboard can be left where the shift ends."""
    ends = {shift.end_at for shift in terms_of(night).shifts if shift.load}
    for station in rng.sample(night["stations"], 2):
        since = rng.randint(1, 7)
        periods = [[since + 1, None]], [[None, since]], [[since, since + rng.randint(1, 4)]], [[0, 2], [since + 2, 11]]
        if station["id"] not in ends:
            station["closed"] = rng.choice(periods)


_FOR_EACH = (_handling, _ranges, _priorities, _crew, _underway, _cost, _breaks, _closed)
_SWITCHES = dict(zip(RULES + SERVICE_RULES, _FOR_EACH, strict=True))
