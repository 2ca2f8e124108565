"""Two runs side by side: their figures, and what changed in the inputs. Everything returned is plain text."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from relocation_core.analysis.differences import Row, differing, scenario_changes
from relocation_core.analysis.effort import break_minutes
from relocation_core.analysis.impact import cost_parts
from relocation_core.model.plan import INSTANT, OPTIMAL_GAP, Objective, Plan
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import (
    METHOD_NAMES,
    as_bound,
    borrowed_note,
    cars_moved,
    clock,
    counted,
    distance,
    excess,
    is_tight,
    listed,
    money,
    money_decimals,
    span,
    vehicles,
)

_STATUSES = {
    "optimal": "Proved best",
    "feasible": "Moves every {}",
    "infeasible": "Proved impossible",
    "unknown": "No full plan found",
}
AIMS = {"length": "shortest distance", "makespan": "finish earliest", "cost": "lowest cost", "value": "best value"}


class Side(NamedTuple):
    scenario: Scenario
    plan: Plan
    replay: Replay


def result(scenario: Scenario, plan: Plan) -> str:
    """The plan's status in a planner's words."""
    if plan.status == "feasible" and plan.unserved:
        return "Does the work that pays" if plan.tours else "Nobody drives"
    if plan.status == "feasible" and scenario.has_ranges:
        return "Meets every range"
    return _STATUSES[plan.status].format(scenario.vehicle)


def verdict(first: Side, second: Side) -> str:
    """How B differs from A, in a sentence."""
    (other, a, _), (scenario, b, _) = first, second
    if other.now != scenario.now:
        spans = (f"the rest of a night from {clock(s, s.now)}" if s.now else "a whole night" for s in (other, scenario))
        return "A is {} and B is {}, so their figures are not for the same work.".format(*spans)
    parts = []
    if (
        a.total_cost is not None
        and b.total_cost is not None
        and (dearer := _more(scenario, b.total_cost, a.total_cost))
    ):
        share = f" ({abs(dearer) / a.total_cost:.1%})" if a.total_cost else ""
        parts.append(f"costs {money(scenario, abs(dearer))}{share} {'more' if dearer > 0 else 'less'}")
    if None not in (other.per_customer, scenario.per_customer) and (a.unserved or b.unserved):
        nets = (side.scenario.net_cost(side.plan.total_cost, side.plan.unserved) for side in (second, first))
        if higher := _more(scenario, *nets):
            parts.append(f"has a net cost {money(scenario, abs(higher))} {'higher' if higher > 0 else 'lower'}")
    if more := _moved(second) - _moved(first):
        parts.append(f"moves {vehicles(scenario, abs(more))} {'more' if more > 0 else 'fewer'}")
    if _same_unit(first, second) and (longer := round(b.total_length - a.total_length, 1)):
        share = f" ({abs(longer) / a.total_length:.1%})" if a.total_length else ""
        parts.append(f"drives {distance(scenario, abs(longer))}{share} {'more' if longer > 0 else 'less'}")
    if later := round(b.finish - a.finish):
        parts.append(f"takes {span(abs(later))} {'longer' if later > 0 else 'less'}")
    if more := b.drivers_used - a.drivers_used:
        parts.append(f"uses {counted(abs(more), 'driver')} {'more' if more > 0 else 'fewer'}")
    only_method = other.fingerprint == scenario.fingerprint and a.objective == b.objective and a.method != b.method
    one, two = (
        METHOD_NAMES.get(plan.method, letter) if only_method else letter for plan, letter in ((a, "A"), (b, "B"))
    )
    if not parts:
        return f"{one} and {two} move as many {scenario.vehicles} as far, with as many drivers, in the same time."
    return f"Against {one}, {two} {listed(parts)}."


def _more(scenario: Scenario, amount: float, than: float) -> float:
    """Between the amounts as they are shown."""
    return round(amount + 1e-9, money_decimals(scenario)) - round(than + 1e-9, money_decimals(scenario))


def figures(first: Side, second: Side) -> list[Row]:
    def row(what: str, value: Callable[[Side], float], text: Callable[[Scenario, Any], str]) -> Row:
        a, b = value(first), value(second)
        size = text(second.scenario, abs(b - a))
        comparable = abs(b - a) >= (0.5 if text is duration else 0.05) and (
            text is not distance or _same_unit(first, second)
        )
        difference = f"{'+' if b > a else '−'}{size}" if comparable else ""
        return Row(what, text(first.scenario, a), text(second.scenario, b), difference)

    def count(_: Scenario, value: int) -> str:
        return f"{value:,}"

    def duration(_: Scenario, value: float) -> str:
        return span(value)

    handling = row("Handling", lambda side: side.replay.effort.handling, duration)
    breaks = row("Breaks", lambda side: break_minutes(side.scenario, side.replay) or 0, duration)
    shortfall = row("Shortfall, by priority", _shortfall, lambda _, value: f"{value:,.10g}")
    has_priorities = any(s.priority != 1 for side in (first, second) for s in side.scenario.stations)
    return [
        Row("Result", result(first.scenario, first.plan), result(second.scenario, second.plan)),
        *_cost_rows(first, second),
        row(f"{second.scenario.vehicles.capitalize()} moved", _moved, count),
        *([shortfall] if has_priorities and (first.plan.unserved or second.plan.unserved) else []),
        row("Drivers used", lambda side: side.plan.drivers_used, count),
        row("Distance", lambda side: side.plan.total_length, distance),
        row("Driven empty", lambda side: side.replay.empty_length, distance),
        row("Finished after", lambda side: side.plan.finish, duration),
        row("Driver time in all", lambda side: side.replay.effort.minutes, duration),
        *([handling] if first.scenario.handling_time or second.scenario.handling_time else []),
        row("Waiting", lambda side: sum(wait.end - wait.start for wait in side.replay.waits), duration),
        *([breaks] if first.scenario.breaks or second.scenario.breaks else []),
        row("Handover stations", lambda side: len(side.replay.handovers), count),
        Row("Proven gap", tight_gap(first.plan.gap), tight_gap(second.plan.gap)),
    ]


def _cost_rows(first: Side, second: Side) -> Iterator[Row]:
    """Each plan at its own scenario's rates."""
    a, b = (cost_parts(side.scenario, side.replay) for side in (first, second))
    for what in a | b:
        more = _more(second.scenario, b[what], a[what]) if what in a and what in b else 0
        shown = (money(side.scenario, of[what]) if what in of else "–" for side, of in ((first, a), (second, b)))
        yield Row(what, next(shown), next(shown), "+" * (more > 0) + money(second.scenario, more) if more else "")


def _shortfall(side: Side) -> float:
    stock = side.replay.stock
    return sum(station.priority * abs(station.need(stock[station.id][-1][1])) for station in side.scenario.stations)


def tight_gap(gap: float | None) -> str:
    """For a place where it leads. The figure of a wide one is for the details."""
    if gap is None or not is_tight(gap):
        return "–" if gap is None else "open"
    return "none" if gap <= OPTIMAL_GAP else f"≤ {excess(1, 1 - gap)}"


def proven_bound(scenario: Scenario, plan: Plan) -> str:
    """What no plan beats, in the measure of the plan's aim. Where there is no complete plan, that says nothing."""
    return as_bound(scenario, plan.bound, plan.objective) if plan.bound and plan.status != "infeasible" else "–"


def bound_sentences(scenario: Scenario, plan: Plan) -> list[str]:
    """They speak of complete plans within the shifts. If there is proved to be none, any figure would be true."""
    bounds: dict[Objective, tuple[str, float | None]] = {
        "length": ("the length", plan.lower_bound),
        "makespan": ("the night's duration", plan.finish_bound),
        "cost": ("the cost", plan.cost_bound),
        "value": ("the net cost", plan.net_bound),
    }
    of = "" if plan.is_complete else ", for a complete plan within the shifts"
    return [
        f"Lower bound on {words}{of}: {as_bound(scenario, bound, measure)}."
        for measure, (words, bound) in bounds.items()
        if bound and plan.status != "infeasible"
    ]


def unrepaired_in_time(scenario: Scenario, plan: Plan) -> str:
    """Whether LiftFlow's schedule kept every shift before it was repaired. Other methods have no such schedule."""
    if plan.method != "liftflow" or not (plan.unrepaired or plan.found_by == "liftflow"):
        return "–"
    late = max((tour.moves[-1].arrive - scenario.driver(tour.driver).until for tour in plan.unrepaired), default=0)
    return f"No, {span(max(late, 1))} over" if late > INSTANT else "Yes"


def _moved(side: Side) -> int:
    return cars_moved(side.scenario, side.plan) if side.plan.tours else 0


def _same_unit(first: Side, second: Side) -> bool:
    return first.scenario.travel.unit == second.scenario.travel.unit


def changes(first: Side, second: Side) -> list[Row]:
    """Every input that differs: method and aim, and then the scenario's."""
    a, b = (
        {"Method": METHOD_NAMES.get(plan.method, plan.method), "Aim": AIMS[plan.objective]}
        for plan in (first.plan, second.plan)
    )
    return [*differing(a, b), *scenario_changes(first.scenario, second.scenario)]


def race_verdict(scenario: Scenario, plans: Mapping[str, Plan | None], *, was_stopped: bool = False) -> str:
    """Which of several methods, by name, found the best complete plan for the scenario's usual objective.

    A method that has None was stopped before it had a result, or its run was deleted.
    """
    missing = [name for name, plan in plans.items() if plan is None]
    caveats = ["The comparison was stopped early, so the methods had unequal time."] * was_stopped
    if missing:
        caveats.append(f"There is no result for {listed(missing)}, which may have been stopped or deleted.")
    complete = {name: plan for name, plan in plans.items() if plan and plan.is_complete}
    if not complete:
        job = "meets every range" if scenario.has_ranges else f"moves every {scenario.vehicle}"
        none = f"None of the results is a plan that {job}." if caveats else f"No method found a plan that {job}."
        return " ".join([none] * (len(missing) < len(plans)) + caveats)
    best = min(plan.value for plan in complete.values())
    equals = {name: plan for name, plan in complete.items() if plan.value <= best * (1 + 1e-9)}
    winners = listed([name for name, plan in equals.items() if not borrowed_note(plan)] or ["ReOpt"])
    found = f"the shortest plan here: {distance(scenario, best)}"
    if scenario.usual_objective == "cost":
        found = f"the cheapest plan here, at a cost of {money(scenario, best)}"
    elif scenario.usual_objective == "value":
        found = f"the best value here, at a net cost of {money(scenario, best)}"
    return " ".join([f"{winners} found {found}.", *caveats])
