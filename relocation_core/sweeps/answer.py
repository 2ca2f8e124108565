"""A sweep in the planner's words and money. Everything returned is plain text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from relocation_core.model.plan import Objective
from relocation_core.model.wording import counted, span
from relocation_core.sweeps.request import Found, Point, Setting, Sweep

VERDICTS = {
    "works": "Works",
    "impossible": "Proved impossible",
    "not_found": "Not found in time",
    "untried": "Not tried",
}


def describe_horizon(horizon: float | None) -> str:
    return "no time limit" if horizon is None else span(horizon)


def describe_setting(setting: Setting) -> str:
    return f"{counted(setting.drivers, 'driver')}, {_describe_line(setting)}"


def _describe_line(setting: Setting) -> str:
    time = "no time limit" if setting.horizon is None else f"a horizon of {span(setting.horizon)}"
    return f"convoys of {setting.convoy_capacity:,} and {time}"


def percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(share * 100 + 1e-9)}%"


def main_line(sweep: Sweep, own: Setting) -> list[Point]:
    """The points with the scenario's own L and T where they were swept, else with the largest."""
    convoys, horizons = sweep.request.convoys, sweep.request.horizons
    return sweep.line(
        own.convoy_capacity if own.convoy_capacity in convoys else convoys[-1],
        own.horizon if own.horizon in horizons else horizons[-1],
    )


def fewest_drivers(line: Sequence[Point]) -> int | None:
    """The smallest crew on a line that has a complete plan."""
    plans = [found for point in line for _, found in _complete_plans(point)]
    return min((found.drivers_used for found in plans), default=None)


def answer(sweep: Sweep, line: Sequence[Point]) -> str:
    """How many drivers are needed with one L and T. "Need" and "too few" are said only with a proof."""
    if not sweep.cars:
        return "Every station already has its target: no driver is needed."
    fewest = fewest_drivers(line)
    text = _none_works(sweep, line[-1]) if fewest is None else _enough(sweep, line, fewest)
    if len(line) == len(sweep.points):
        return text
    return f"With {_describe_line(line[0].setting)}, {text[0].lower()}{text[1:]}"


def _enough(sweep: Sweep, line: Sequence[Point], fewest: int) -> str:
    crew = counted(fewest, "driver")
    if fewest == 1:
        return f"You need {crew}."
    below = next((point for point in line if point.setting.drivers == fewest - 1), None)
    if below is None or below.verdict == "untried":
        return f"{crew} are enough. {fewest - 1:,} was not tried."
    share = percent(sweep.share_moved(below))
    if below.verdict == "impossible":
        moved = f", and would move {share} of the cars" if below.shortest.drivers_used else ""
        return f"You need {crew}. {fewest - 1:,} is proved too few{moved}."
    return (
        f"{crew} are enough. With {fewest - 1:,} the best plan found moves {share} of the cars, "
        "but a full one is not ruled out."
    )


def _none_works(sweep: Sweep, top: Point) -> str:
    crew, share = counted(top.setting.drivers, "driver"), percent(sweep.share_moved(top))
    if top.verdict == "impossible":
        moved = f" The best plan found moves {share} of the cars." if top.shortest.drivers_used else ""
        return f"It is proved impossible to move every car with up to {crew}.{moved}"
    if top.verdict == "untried":
        return "There is no answer yet."
    return f"No full plan was found with up to {crew}, but one is not ruled out. The best moves {share} of the cars."


def remarks(sweep: Sweep, line: Sequence[Point]) -> list[str]:
    """What else would change the answer: one driver more, one fewer, or another L or T."""
    found, fewest = [], fewest_drivers(line)
    by_crew = {point.setting.drivers: point for point in line}
    short = line[-1] if fewest is None else by_crew.get(fewest - 1)
    if short and short.earliest:
        crew, horizon = counted(short.setting.drivers, "driver"), short.setting_for("makespan").time
        found.append(f"With a horizon of {span(horizon)}, {crew} would do.")
    enough, more = (by_crew.get(fewest + extra) if fewest else None for extra in (0, 1))
    if enough and more and enough.earliest and more.earliest and enough.earliest.finish - more.earliest.finish >= 1:
        now, then = span(enough.earliest.finish), span(more.earliest.finish)
        crew = counted(enough.setting.drivers, "driver")
        found.append(f"The earliest finish found is {now} with {crew}, and {then} with {more.setting.drivers:,}.")
    working = [point.setting for point in sweep.points if point.verdict == "works"]
    leanest = min(working, key=lambda setting: setting.drivers, default=None)
    if leanest and (fewest is None or leanest.drivers < fewest):
        found.append(f"It also works with {describe_setting(leanest)}.")
    return found


@dataclass(frozen=True)
class Rates:
    """Money for each of the k drivers called in, for each hour that one is out, and for each unit of distance."""

    driver: float = 30.0
    hour: float = 20.0
    distance: float = 0.3


@dataclass(frozen=True)
class Cost:
    """What a point costs with the cheaper of its two plans, which `objective` names."""

    point: Point
    objective: Objective
    drivers: float
    hours: float
    distance: float

    @property
    def total(self) -> float:
        return self.drivers + self.hours + self.distance


def costs(points: Sequence[Point], rates: Rates) -> list[Cost]:
    """One for each point that works. A plan that leaves cars behind has no price to compare."""

    def cost(point: Point, objective: Objective, found: Found) -> Cost:
        called = point.setting.drivers * rates.driver
        return Cost(point, objective, called, found.driver_time / 60 * rates.hour, found.length * rates.distance)

    options = ([cost(point, *plan) for plan in _complete_plans(point)] for point in points)
    return [min(pair, key=lambda each: each.total) for pair in options if pair]


def cheapest(priced: Sequence[Cost]) -> Cost | None:
    """Of equal costs, the first: points come with the smallest T, L and k first."""
    return min(priced, key=lambda cost: round(cost.total, 6), default=None)


def _complete_plans(point: Point) -> list[tuple[Objective, Found]]:
    plans: list[tuple[Objective, Found | None]] = [("length", point.shortest), ("makespan", point.earliest)]
    return [(aim, found) for aim, found in plans if found and not found.cars_left and found.fits(point.setting)]
