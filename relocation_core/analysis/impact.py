"""What a plan changes, and what its convoys save against moving the cars one at a time."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.wording import clock, counted, distance, span
from relocation_core.solvers.options import METHODS, SolveOptions

_LEAST_SECONDS, _MOST_SECONDS = 5.0, 60.0


@dataclass(frozen=True)
class Census:
    """Counts of stations. One with no places, such as a bare depot, is neither empty nor full."""

    empty: int
    full: int
    off_target: int


@dataclass(frozen=True)
class Impact:
    """`empty_share` is the part of the distance, from 0 to 1, that is driven with no cars."""

    before: Census
    after: Census
    cars_moved: int
    empty_share: float


def impact(scenario: Scenario, plan: Plan, played: Replay) -> Impact:
    stations = scenario.stations
    return Impact(
        before=_census(stations, [station.start for station in stations]),
        after=_census(stations, [played.stock[station.id][-1][1] for station in stations]),
        cars_moved=scenario.cars_to_move - plan.cars_left,
        empty_share=played.empty_length / played.length if played.length else 0.0,
    )


def key_facts(scenario: Scenario, plan: Plan, played: Replay) -> list[tuple[str, str]]:
    """Label and value of each figure in a summary, as plain text."""
    change = impact(scenario, plan, played)
    return [
        ("Empty stations", f"{change.before.empty:,} → {change.after.empty:,}"),
        ("Full stations", f"{change.before.full:,} → {change.after.full:,}"),
        ("Stations off target", f"{change.before.off_target:,} → {change.after.off_target:,}"),
        ("Cars moved", f"{change.cars_moved:,}" + ("" if plan.is_complete else f" of {scenario.cars_to_move:,}")),
        ("Distance", distance(scenario, played.length)),
        ("Driven empty", f"{change.empty_share:.0%}"),
        ("Drivers", f"{plan.drivers_used:,} of {scenario.drivers:,}"),
        ("Finished at", clock(scenario, plan.finish)),
    ]


def one_at_a_time(scenario: Scenario, plan: Plan) -> Scenario:
    """The job that `plan` does, for convoys of one car. The cars that a partial plan leaves stay where they are."""
    stations = tuple(_ending_at(station, plan.unserved.get(station.id, 0)) for station in scenario.stations)
    return scenario.replace(convoy_capacity=1, stations=stations)


def baseline_options(plan: Plan) -> SolveOptions:
    """The solver that made `plan`, for about as long, asked for the shortest distance."""
    seconds = min(max(plan.seconds, _LEAST_SECONDS), _MOST_SECONDS)
    return SolveOptions(method=plan.method if plan.method in METHODS else "auto", time_limit=seconds)


def cannot_fit(single: Scenario) -> str:
    """A sentence if a quick test proves that one car at a time cannot be done within the horizon, else empty."""
    from relocation_core.solvers.bounds.obstacles import driver_bound, find_obstacle  # SciPy is slow to import

    if single.horizon is None or find_obstacle(single) is None:
        return ""
    needed = driver_bound(single)
    crew = f": that takes at least {counted(needed, 'driver')}" if needed > single.drivers else ""
    return f"One at a time, {counted(single.drivers, 'driver')} cannot finish within {span(single.horizon)}{crew}."


def not_fitted(single: Scenario, attempt: Plan) -> str:
    """A sentence on a solve for one car at a time that gave no complete plan within the horizon."""
    limits = f"{counted(single.drivers, 'driver')} within {span(single.horizon or 0)}"
    if attempt.status == "infeasible":
        return f"One at a time, the job is proved too much for {limits}."
    return f"One at a time, no plan was found for {limits}, though none is proved impossible."


def saving(plan: Plan, baseline: Plan) -> float:
    """The share of the baseline's distance that `plan` does not drive; negative if it drives more."""
    return 1 - plan.total_length / baseline.total_length if baseline.total_length > INSTANT else 0.0


def saving_sentence(scenario: Scenario, plan: Plan, baseline: Plan) -> str:
    """Compare with a complete `baseline`. What is said to be certain comes from its lower bound."""
    ours, single = distance(scenario, plan.total_length), distance(scenario, baseline.total_length)
    share = saving(plan, baseline)
    if round(share, 2) <= 0:
        return f"Convoys save no distance here: {ours}, against {single} one car at a time."
    sentence = f"Convoys save {share:.0%} of the distance: {ours}, against {single} one car at a time."
    if baseline.status == "optimal":
        return sentence
    certain = int(100 * (1 - plan.total_length / baseline.lower_bound)) if baseline.lower_bound else 0
    if certain <= 0:
        return f"{sentence} That is the best plan found for single cars; a shorter one may exist."
    return f"{sentence} At least {certain}% is proved."


def _census(stations: Sequence[Station], stock: Sequence[int]) -> Census:
    counts = list(zip(stations, stock, strict=True))
    return Census(
        empty=sum(cars == 0 for station, cars in counts if station.capacity != 0),
        full=sum(cars >= station.capacity for station, cars in counts if station.capacity),
        off_target=sum(station.need(cars) != 0 for station, cars in counts),
    )


def _ending_at(station: Station, unserved: int) -> Station:
    if not unserved:
        return station
    capacity = None if station.capacity is None else int(station.limit)  # an over-full station may stay so
    return dataclasses.replace(station, target=station.target + unserved, capacity=capacity)
