"""What a sweep's points cost, at the scenario's rates or at those that a workspace keeps for a scenario without."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relocation_core.model.cost import Cost, Rates
from relocation_core.model.plan import Objective
from relocation_core.sweeps.results import Point

_USUAL = {"driver": 30.0, "hour": 20.0, "distance": 0.3}


class Priced(NamedTuple):
    """A point with the cheaper of its two plans, which `objective` names."""

    point: Point
    objective: Objective
    cost: Cost


def rates_from_preference(saved: Mapping[str, float]) -> Rates:
    return Rates(*(float(saved.get(key, usual)) for key, usual in _USUAL.items()))


def preference_from_rates(rates: Rates) -> dict[str, float]:
    return dict(zip(_USUAL, (rates.per_driver, rates.per_hour, rates.per_km), strict=True))


def costs(points: Sequence[Point], rates: Rates) -> list[Priced]:
    """One for each point that works. A plan that leaves cars behind has no price to compare."""

    def options(point: Point) -> list[Priced]:
        aims: tuple[Objective, ...] = (point.aim, "makespan")
        return [
            Priced(point, aim, rates.cost(found.drivers_used, found.driver_time, found.length))
            for aim in aims
            if (found := point.found(aim)) and found.is_complete and found.fits(point.setting)
        ]

    return [best for point in points if (best := cheapest(options(point)))]


def cheapest(priced: Sequence[Priced]) -> Priced | None:
    """Of equal costs, the first: points come with the smallest T, L and k first."""
    return min(priced, key=lambda each: round(each.cost.total, 6), default=None)
