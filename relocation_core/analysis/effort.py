"""Where a plan's time and money go, in the planner's words."""

from collections.abc import Mapping

from relocation_core.model.cost import Effort, Rates
from relocation_core.model.plan import INSTANT
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import listed, span


def is_worth_itemising(scenario: Draft) -> bool:
    """With neither handling nor rates, the length and the Gantt chart say it all."""
    return bool(scenario.handling_time or scenario.rates)


def time_items(effort: Effort) -> dict[str, float]:
    """Minutes by what is done in them."""
    return {"driving": effort.driving, "stops": effort.stopping, "handling": effort.handling, "waiting": effort.waiting}


def money_items(rates: Rates, effort: Effort) -> dict[str, float]:
    cost = rates.cost_of(effort)
    return {"hours": cost.hours, "call-outs": cost.drivers, "distance": cost.distance}


def effort_sentence(scenario: Draft, effort: Effort) -> str:
    """Plain text, with the largest shares first."""
    wholes = {f"{span(effort.minutes)} on duty": time_items(effort)}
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
