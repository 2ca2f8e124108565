"""What a sweep's points cost, at the scenario's rates or at those that a workspace keeps for a scenario without."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relocation_core.model.cost import Cost, Rates
from relocation_core.model.plan import Objective
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted, money
from relocation_core.sweeps.answer import describe_setting
from relocation_core.sweeps.results import Found, Point

_USUAL = {"driver": 30.0, "hour": 20.0, "distance": 0.3}


class Priced(NamedTuple):
    """A point with its cheapest plan, which `objective` names. `customers` is the value of those that it loses."""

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


def costs(points: Sequence[Point], rates: Rates) -> list[Priced]:
    """One for each point that works. A plan that leaves cars behind has a price only if customers have a value."""

    def priced(point: Point, aim: Objective, found: Found) -> Priced:
        cost = rates.cost(found.drivers_used, found.driver_time, found.length)
        return Priced(point, aim, cost, point.per_customer * found.shortfall)

    def options(point: Point) -> list[Priced]:
        aims: tuple[Objective, ...] = ("value",) if point.paying else (point.aim, "makespan")
        return [
            priced(point, aim, found)
            for aim in aims
            if (found := point.found(aim)) and found.fits(point.setting) and (found.is_complete or aim == "value")
        ]

    return [best for point in points if (best := cheapest(options(point)))]


def cheapest(priced: Sequence[Priced]) -> Priced | None:
    """Of equal costs, the first: points come with the smallest T, L and k first."""
    return min(priced, key=lambda each: round(each.total, 6), default=None)


def cost_of_staying_home(scenario: Draft, point: Point) -> float | None:
    """The value of the customers lost if nobody drives. None unless they have one, and nobody has to drive."""
    if point.paying is None or point.last_underway:
        return None
    night = point.setting.edited(scenario)
    return night.net_cost(0, night.needs)


def cost_sentence(scenario: Draft, best: Priced) -> tuple[str, str]:
    """The lowest cost, and the rest of the sentence, as plain text."""
    found, drivers = best.point.found(best.objective), best.point.setting.drivers
    setting = describe_setting(scenario, best.point.setting)
    if found and found.drivers_used != drivers:
        used = f"{counted(found.drivers_used, 'driver')} of the {drivers:,} on duty"
        setting = setting.replace(counted(drivers, "driver"), used, 1)
    if best.objective != "value":
        return f"Lowest cost: {money(scenario, best.total)}", f"at your rates, with {setting}."
    is_idle = found and not found.drivers_used
    return f"Lowest net cost: {money(scenario, best.total)}", "if nobody drives." if is_idle else f"with {setting}."
