"""Where a plan's time and money go, in the planner's words."""

from collections.abc import Mapping

from relocation_core.model.cost import Effort, Rates
from relocation_core.model.plan import INSTANT
from relocation_core.model.replay import Replay
from relocation_core.model.scenario import Draft
from relocation_core.model.stops import stretches_of_work
from relocation_core.model.wording import listed, span


def is_worth_itemising(scenario: Draft) -> bool:
    """With no handling, rates or breaks, the length and the Gantt chart say it all."""
    return bool(scenario.handling_time or scenario.rates or scenario.breaks)


def break_minutes(scenario: Draft, played: Replay, driver: int | None = None) -> float | None:
    """Of one driver, or of all. None on a night with no rule for breaks."""
    if not scenario.breaks:
        return None
    return sum(s.break_minutes for number, stops in played.stops.items() if driver in (None, number) for s in stops)


def longest_stretch(scenario: Draft, played: Replay, driver: int) -> float:
    """The most minutes that the driver works on end."""
    stretches = stretches_of_work(scenario.driver(driver), played.stops.get(driver, ()))
    return max((end - start for start, end in stretches), default=0.0)


def time_items(effort: Effort, breaks: float | None = None) -> dict[str, float]:
    """Minutes by what is done in them. If those of the `breaks` are given, they are told apart from the waiting."""
    items = {"driving": effort.driving, "stops": effort.stopping, "handling": effort.handling}
    waiting = max(0.0, round(effort.waiting - (breaks or 0), 6))
    return items | {"waiting": waiting} | ({} if breaks is None else {"breaks": breaks})


def money_items(rates: Rates, effort: Effort) -> dict[str, float]:
    cost = rates.cost_of(effort)
    return {"hours": cost.hours, "call-outs": cost.drivers, "distance": cost.distance}


def effort_sentence(scenario: Draft, effort: Effort, breaks: float | None = None) -> str:
    """Plain text, with the largest shares first."""
    wholes = {f"{span(effort.minutes)} on duty": time_items(effort, breaks)}
    if scenario.rates:
        wholes["the cost"] = money_items(scenario.rates, effort)
    return " ".join(f"Of {whole}, {shares}." for whole, items in wholes.items() if (shares := _shares(items)))


def _shares(items: Mapping[str, float]) -> str:
    total = sum(items.values())
    ranked = sorted((name for name in items if items[name] > INSTANT), key=lambda name: -items[name])
    parts = [
        f"{'under 1%' if items[name] < total / 100 else f'{items[name] / total:.0%}'} {'' if i else 'goes '}to {name}"
        for i, name in enumerate(ranked)
    ]
    return listed(parts)
