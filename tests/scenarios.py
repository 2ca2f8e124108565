"""Small invented scenarios and plans that tests share."""

import random
from pathlib import Path

from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.plan import Move, Plan, Tour
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.travel import Edges, Matrices, StraightLine

SMALL_CASES = Path(__file__).parents[1] / "benchmarks" / "scenarios" / "small"


def small_case(name):
    return load_scenario(SMALL_CASES / f"{name}.json")


def on_edges(stations, edges, *, drivers=2, convoy=3, horizon=None, stop_time=0):
    """`stations` maps id → (capacity, start, target); a depot with no room is added unless it is there."""
    rows = {"depot": (0, 0, 0)} | stations
    built = tuple(Station(name, *row) for name, row in rows.items())
    return Scenario(built, "depot", drivers, convoy, horizon, Edges(tuple(edges)), stop_time)


def line(**changes):
    """depot –2– A –3– B: two cars go from A to B, in a tour of length 10."""
    stations = {"A": (4, 3, 1), "B": (2, 0, 2)}
    return on_edges(stations, [("depot", "A", 2), ("A", "B", 3)], horizon=20).replace(**changes)


def relay(**changes):
    """A car goes from A to B. If driver 1 leaves it at H, driver 2 waits for it there."""
    stations = {"A": (1, 1, 0), "H": (1, 0, 0), "B": (1, 0, 1)}
    edges = [("depot", "A", 3), ("depot", "H", 1), ("depot", "B", 3), ("A", "H", 3), ("H", "B", 3)]
    return on_edges(stations, edges, horizon=12).replace(**changes)


def tour(driver, *moves):
    """Each move is (from, to, depart, arrive, load)."""
    return Tour(driver, tuple(Move(*move) for move in moves))


def plan_of(*tours, length, **fields):
    return Plan(**{"status": "feasible", "tours": tours, "total_length": length} | fields)


def random_scenario(seed, *, form="edges", size=None):
    """A few stations with tight room and time. `form` is edges, matrix (both in whole minutes) or straight."""
    rng = random.Random(seed)
    size = size or rng.randint(4, 7)
    capacities = [rng.choice([0, 0, 0, 3, None])] + [rng.randint(1, 4) for _ in range(size - 1)]
    room = [4 if capacity is None else capacity for capacity in capacities]
    starts = [rng.randint(0, places) for places in room]
    targets = [0] * size
    for i in rng.sample([j for j in range(size) for _ in range(room[j])], sum(starts)):
        targets[i] += 1
    ids = ["depot"] + [f"s{i}" for i in range(1, size)]
    places = [{"lat": 45 + rng.random() / 60, "lon": 3 + rng.random() / 45} for _ in ids]
    stations = [Station(*row, **place) for *row, place in zip(ids, capacities, starts, targets, places, strict=True)]
    if form == "edges":
        tree = [(ids[i], ids[rng.randrange(i)], rng.randint(1, 4)) for i in range(1, size)]
        travel = Edges((*tree, *((*rng.sample(ids, 2), rng.randint(1, 4)) for _ in range(size // 2))))
    elif form == "matrix":
        distances = [[rng.choice([1, 2, 3, 5, 8, None]) for _ in ids] for _ in ids]
        travel = Matrices(distances, [[rng.randint(1, 4) for _ in ids] for _ in ids])
    else:
        travel = StraightLine(25, 1.3)
    crew = rng.randint(1, 3), rng.randint(1, 4), rng.randint(9, 22)
    return Scenario(stations, "depot", *crew, travel, stop_time=rng.choice([0, 0, 0, 1]), name=f"Invented {seed}")
