"""What a sweep's points cost, at the scenario's rates or at those that a workspace keeps for a scenario without."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relocation_core.demand.forecast import forecast
from relocation_core.model.cost import Cost, Rates
from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted, money
from relocation_core.sweeps.answer import describe_setting
from relocation_core.sweeps.results import Found, Point

_USUAL = {"driver": 30.0, "hour": 20.0, "distance": 0.3}


class Priced(NamedTuple):
    """A point with the cheaper of its two plans, which `objective` names.

    `customers` is the value of those whom it is forecast to turn away in a day.
    """

    point: Point
    objective: Objective
    cost: Cost
    customers: float = 0.0

    @property
    def total(self) -> float:
        return self.cost.total + self.customers

    @property
    def parts(self) -> dict[str, float]:
        return self.cost._asdict() | ({"customers": self.customers} if self.customers else {})


def rates_from_preference(saved: Mapping[str, float]) -> Rates:
    return Rates(*(float(saved.get(key, usual)) for key, usual in _USUAL.items()))


def preference_from_rates(rates: Rates) -> dict[str, float]:
    return dict(zip(_USUAL, (rates.per_driver, rates.per_hour, rates.per_km), strict=True))


def costs(points: Sequence[Point], rates: Rates, per_customer: float = 0) -> list[Priced]:
    """One for each point that works. A plan that leaves cars behind has a price only if customers have a value."""

    def priced(point: Point, aim: Objective, found: Found) -> Priced:
        cost = rates.cost(found.drivers_used, found.driver_time, found.length)
        return Priced(point, aim, cost, per_customer * (found.turned_away or 0))

    def options(point: Point) -> list[Priced]:
        aims: tuple[Objective, ...] = (point.aim, "makespan")
        return [
            priced(point, aim, found)
            for aim in aims
            if (found := point.found(aim)) and found.fits(point.setting)
            if found.is_complete or (per_customer and point.has_plan and found.turned_away is not None)
        ]

    return [best for point in points if (best := cheapest(options(point)))]


def cheapest(priced: Sequence[Priced]) -> Priced | None:
    """Of equal costs, the first: points come with the smallest T, L and k first."""
    return min(priced, key=lambda each: round(each.total, 6), default=None)


def cost_of_staying_home(scenario: Draft, per_customer: float) -> float | None:
    """The value of the customers turned away if nobody drives. None unless they have a value and a forecast."""
    expected = forecast(scenario) if per_customer else None
    return None if expected is None else per_customer * expected.without


def cost_sentence(scenario: Draft, best: Priced, at_home: float | None) -> tuple[str, str]:
    """The lowest cost, and the rest of the sentence, as plain text. `at_home` is the `cost_of_staying_home`."""
    found, drivers = best.point.found(best.objective), best.point.setting.drivers
    setting = describe_setting(scenario, best.point.setting)
    if found and found.drivers_used != drivers:
        used = f"{counted(found.drivers_used, 'driver')} of the {drivers:,} on duty"
        setting = setting.replace(counted(drivers, "driver"), used, 1)
    if at_home is None:
        return f"Lowest cost: {money(best.total)}", f"at your rates, with {setting}."
    lowest = f"Lowest expected cost: {money(min(at_home, best.total))}"
    if at_home <= best.total:
        return lowest, f"if nobody drives. The cheapest plan comes to {money(best.total)}, with {setting}."
    plan = "a partial plan" if found and found.cars_left else "the night"
    parts = f"{money(best.cost.total)} for {plan} and {money(best.customers)} for the customers turned away"
    return lowest, f"with {setting}. That is {parts}, against {money(at_home)} if nobody drives."
