"""Customers expected to be turned away tomorrow, with and without a plan. These are forecasts, and worded as such."""

from collections.abc import Mapping
from typing import NamedTuple

from relocation_core.demand.curves import at, curves, hourly_rates
from relocation_core.demand.sharing import best_stocks
from relocation_core.model.demand import WHOLE_DAY, Demand
from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import about, customers

CAVEAT = "Trips that never happened, because a station was empty or full, are not in the data: real demand is higher."
NEXT_TO_NOTHING = 1.0  # customers a day
_SMALL_SHARE, _A_FEW = 0.02, 5.0  # in a busier system, so is this share of its rentals and returns, up to a few
_A_DAY = {"weekdays": "a weekday", "weekend": "a weekend day", "all": "an average day"}


class Forecast(NamedTuple):
    """Customers turned away a day: if nobody drives, after the plan, and with the fleet placed as well as it can be.

    `served` is all the rentals and returns of such a day.
    """

    without: float
    with_plan: float
    at_best: float
    served: float

    @property
    def saved(self) -> float:
        return self.without - self.with_plan

    @property
    def buys_nothing(self) -> bool:
        """Whether even the best placing of tonight's fleet would save next to nothing."""
        return self.without - self.at_best < max(NEXT_TO_NOTHING, min(_SMALL_SHARE * self.served, _A_FEW))


def demand_of(draft: Draft) -> Demand:
    if draft.demand is None:
        raise InputError("This scenario has no trip history. Import a file of trips first.")
    return draft.demand


def morning_stock(draft: Draft, plan: Plan | None = None) -> dict[str, int]:
    """What a plan, complete or partial, leaves at each station. Without one, what stands there now."""
    stock = dict(draft.evening_stock)
    for move in (move for tour in (plan.tours if plan else ()) for move in tour.moves):
        stock[move.origin] -= move.load
        stock[move.destination] += move.load
    return stock


def turned_away(draft: Draft, stock: Mapping[str, int]) -> float:
    """Expected customers a day at all stations, if the day begins with this stock by station id."""
    lines = curves(demand_of(draft), draft.stations)
    return sum(at(curve, stock[s.id]) for s, curve in zip(draft.stations, lines, strict=True))


def forecast(draft: Draft, plan: Plan | None = None) -> Forecast | None:
    """None if the chosen days have no history at these stations. Without a plan, the targets stand in for it."""
    draft = _as_customers_find_it(draft)
    if draft.demand is None or not any(draft.demand.usages(s.id) for s in draft.stations):
        return None
    lines, now = curves(draft.demand, draft.stations), [draft.evening_stock[s.id] for s in draft.stations]
    after = morning_stock(draft, plan) if plan else {s.id: s.target for s in draft.stations}
    room = [sum(now)] * len(now)
    room = [most if s.capacity is None else s.capacity for s, most in zip(draft.stations, room, strict=True)]
    if not any(now):  # nothing has been counted
        return None
    best, _ = best_stocks(lines, room, min(sum(now), sum(room)))
    without, with_plan, at_best = (
        sum(map(at, lines, stock)) for stock in (now, [after[s.id] for s in draft.stations], best)
    )
    hours = slice(*draft.demand.hours)
    served = sum(float(rates[hours].sum()) for s in draft.stations for rates in hourly_rates(draft.demand, s.id))
    return Forecast(without, with_plan, at_best, served)


def _as_customers_find_it(draft: Draft) -> Draft:
    """A station that is left out of the plan still has its places, and keeps its vehicles."""
    if not any(s.is_left_out for s in draft.stations):
        return draft
    stations = [(s.without_exception, s.is_left_out) for s in draft.stations]
    return draft.as_draft().replace(
        stations=[s.wanting(s.start, s.start, s.start) if out else s for s, out in stations]
    )


def forecast_sentence(draft: Draft, plan: Plan | None = None) -> str:
    """The forecast in plain text; empty if there is none."""
    if (expected := forecast(draft, plan)) is None:
        return ""
    means = "with this plan" if plan else "at the targets"
    figures = (
        f"Forecast for {period(demand_of(draft))}: about {customers(expected.with_plan)} turned away {means}, "
        f"and {about(expected.without)} if nobody drives."
    )
    if expected.saved <= -NEXT_TO_NOTHING:
        return f"{figures} That is about {about(-expected.saved)} more, so look at the targets again."
    if expected.buys_nothing:
        return f"{figures} {next_to_nothing(expected)}"
    if expected.saved < NEXT_TO_NOTHING:
        best = about(expected.without - expected.at_best)
        return f"{figures} That saves next to nothing, where the best placing of the fleet would save about {best}."
    return f"{figures} That saves about {about(expected.saved)} a day."


def next_to_nothing(expected: Forecast) -> str:
    return (
        "Relocating buys next to nothing tonight: the best placing of the fleet would save about "
        f"{about(max(0, expected.without - expected.at_best))} of {about(expected.served)} rentals and returns a day."
    )


def period(demand: Demand) -> str:
    """What is planned for: "a weekday", "a weekend day from 08:00 to 20:00"."""
    hours = "" if demand.hours == WHOLE_DAY else " from {:02}:00 to {:02}:00".format(*demand.hours)
    return _A_DAY[demand.days] + hours
