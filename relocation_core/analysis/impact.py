"""What a plan changes, and what its convoys save against moving the cars one at a time."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.wording import cars_moved, clock, counted, distance, money, span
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
        cars_moved=cars_moved(scenario, plan),
        empty_share=played.empty_length / played.length if played.length else 0.0,
    )


def key_facts(scenario: Scenario, plan: Plan, played: Replay) -> list[tuple[str, str]]:
    """Label and value of each figure in a summary, as plain text."""
    change = impact(scenario, plan, played)
    moved = f"{change.cars_moved:,}" + ("" if plan.is_complete else f" of {scenario.cars_to_move:,}")
    return [
        ("Empty stations", f"{change.before.empty:,} → {change.after.empty:,}"),
        ("Full stations", f"{change.before.full:,} → {change.after.full:,}"),
        (
            f"Stations {'out of range' if scenario.has_ranges else 'off target'}",
            f"{change.before.off_target:,} → {change.after.off_target:,}",
        ),
        (f"{scenario.vehicles.capitalize()} moved", moved),
        ("Distance", distance(scenario, played.length)),
        ("Driven empty", f"{change.empty_share:.0%}"),
        ("Drivers", f"{plan.drivers_used:,} of {len(scenario.working):,}"),
        ("Finished at", clock(scenario, plan.finish)),
        *((label, money(scenario, amount)) for label, amount in cost_parts(scenario, played).items()),
    ]


def cost_parts(scenario: Scenario, played: Replay) -> dict[str, float]:
    """The cost and what it is made of, by label. Empty without rates."""
    if scenario.rates is None:
        return {}
    cost = scenario.rates.cost_of(played.effort)
    labels = ("Cost", "Cost of call-outs", "Cost of hours", "Cost of distance")
    parts = dict(zip(labels, (cost.total, *cost), strict=True))
    if scenario.per_customer is not None:
        net = scenario.net_cost(cost.total, {s.id: s.need(played.stock[s.id][-1][1]) for s in scenario.stations})
        parts |= {"Value of customers still lost": net - cost.total, "Net cost": net}
    return parts


def one_at_a_time(scenario: Scenario, plan: Plan) -> Scenario:
    """The job that `plan` does, for convoys of one car. The cars that a partial plan leaves stay where they are.

    Ranges, shifts and bases stay. Cars aboard do not fit such a convoy, so they stand at their driver's start.
    """
    stations = (dataclasses.replace(s, start=scenario.evening_stock[s.id]) for s in scenario.stations)
    return scenario.replace(
        convoy_capacity=1,
        stations=[_ending_at(station, plan.unserved.get(station.id, 0)) for station in stations],
        crew=[dataclasses.replace(member, convoy_capacity=None, load=0) for member in scenario.crew],
    )


def is_one_at_a_time(scenario: Scenario) -> bool:
    return all(driver.convoy_capacity == 1 for driver in scenario.on_duty)


def has_deadline(scenario: Scenario) -> bool:
    return bool(scenario.closures) or any(math.isfinite(driver.until) for driver in scenario.on_duty)


def without_deadline(scenario: Scenario) -> Scenario:
    """With no horizon, no end to any shift, and no station that closes."""
    stations = [dataclasses.replace(station, closed=(), closed_hours="") for station in scenario.stations]
    crew = [dataclasses.replace(member, until=None) for member in scenario.crew]
    return scenario.replace(stations=stations, horizon=None, crew=crew)


def baseline_options(plan: Plan) -> SolveOptions:
    """The solver that made `plan`, for about as long, asked for the shortest distance."""
    seconds = min(max(plan.seconds, _LEAST_SECONDS), _MOST_SECONDS)
    return SolveOptions(method=plan.method if plan.method in METHODS else "auto", time_limit=seconds)


def cannot_fit(single: Scenario) -> str:
    """A sentence if a quick test proves that one car at a time cannot be done within the horizon, else empty."""
    from relocation_core.solvers.bounds.obstacles import driver_bound, find_obstacle  # SciPy is slow to import

    if not has_deadline(single) or find_obstacle(single) is None:
        return ""
    needed = driver_bound(single)
    crew = (
        f": that takes at least {counted(needed - single.drivers + len(single.working), 'driver')}"
        if needed > single.drivers
        else ""
    )
    return (
        f"One at a time, {counted(len(single.working), 'driver')} cannot finish within {_time_allowed(single)}{crew}."
    )


def not_fitted(single: Scenario, attempt: Plan) -> str:
    """A sentence on a solve for one car at a time that gave no complete plan within the horizon."""
    limits = f"{counted(len(single.working), 'driver')} within {_time_allowed(single)}"
    if attempt.status == "infeasible":
        return f"One at a time, the job is proved too much for {limits}."
    return f"One at a time, no plan was found for {limits}, though none is proved impossible."


def _time_allowed(scenario: Scenario) -> str:
    is_shared = all((driver.begins, driver.until) == (0, scenario.horizon) for driver in scenario.on_duty)
    shifts = span(scenario.horizon or 0) if is_shared else "their shifts"
    return f"{shifts} and the stations' hours" if scenario.closures else shifts


def saving(plan: Plan, baseline: Plan) -> float:
    """The share of the baseline's distance that `plan` does not drive; negative if it drives more."""
    return 1 - plan.total_length / baseline.total_length if baseline.total_length > INSTANT else 0.0


def saving_sentence(scenario: Scenario, plan: Plan, baseline: Plan) -> str:
    """Compare with a complete `baseline`. What is said to be certain comes from its lower bound."""
    ours, single = distance(scenario, plan.total_length), distance(scenario, baseline.total_length)
    share, convoys, car = saving(plan, baseline), f"{scenario.carrier.capitalize()}s", scenario.vehicle
    if round(share, 2) <= 0:
        return f"{convoys} save no distance here: {ours}, against {single} one {car} at a time."
    sentence = f"{convoys} save {share:.0%} of the distance: {ours}, against {single} one {car} at a time."
    if baseline.status == "optimal":
        return sentence
    certain = int(100 * (1 - plan.total_length / baseline.lower_bound)) if baseline.lower_bound else 0
    if certain <= 0:
        return f"{sentence} That is the best plan found for single {car}s; a shorter one may exist."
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
    end = (station.most if unserved > 0 else station.least) + unserved
    return dataclasses.replace(station, target=end, target_min=None, target_max=None, capacity=capacity)
