"""What each driver buys, in customers who are not turned away. These are forecasts, and worded as such."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from relocation_core.demand.forecast import NEXT_TO_NOTHING, forecast, next_to_nothing, period
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import about, customers
from relocation_core.sweeps.results import Point

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_STEPS_TOLD = 5
_WORTH_TELLING = NEXT_TO_NOTHING / 2


def turned_away_by_crew(scenario: Draft, line: Sequence[Point]) -> dict[int, float]:
    """Customers a day by k, from 0 for nobody driving, for the points with a plan. Empty without a history."""
    if (expected := forecast(scenario)) is None:
        return {}
    known = ((point.setting.drivers, point.best.turned_away) for point in line if point.has_plan)
    return {0: expected.without} | {drivers: lost for drivers, lost in known if lost is not None}


def what_drivers_buy(scenario: Draft, line: Sequence[Point]) -> str:
    """What each further driver saves, as plain text. Empty while nothing is known."""
    lost, expected = turned_away_by_crew(scenario, line), forecast(scenario)
    if expected is None or scenario.demand is None or len(lost) < 2:
        return ""
    idle = f"Forecast for {period(scenario.demand)}: about {customers(lost[0])} turned away if nobody drives."
    if expected.buys_nothing:
        return f"{idle} {next_to_nothing(expected)}"
    crews = list(lost)
    changes = [more for fewer, more in pairwise(crews) if abs(lost[fewer] - lost[more]) >= _WORTH_TELLING]
    if not changes:
        return f"{idle} These plans save next to none of them, so look at the targets again."
    told = [0, *[drivers for drivers in crews if 0 < drivers <= changes[-1]][-_STEPS_TOLD:]]
    rest = " More drivers save next to none." if told[-1] < crews[-1] else ""
    return f"{idle} {', '.join(_steps({drivers: lost[drivers] for drivers in told}))}.{rest}"


def _steps(lost: Mapping[int, float]) -> Iterator[str]:
    """A plan aims at the ranges and at its cost, so that of a larger crew may turn more customers away."""
    verb = ""
    for fewer, more in pairwise(lost):
        saved, is_one = lost[fewer] - lost[more], more - fewer == 1
        if abs(saved) >= 10:  # as the chart's labels give it
            saved = round(lost[fewer]) - round(lost[more])
        before, verb = verb, "lose" if saved <= -_WORTH_TELLING else "save"
        does, is_little = verb + "s" * is_one, abs(saved) < _WORTH_TELLING
        if not fewer:
            who = "The first driver" if is_one else f"The first {more:,} drivers"
            yield f"{who} {does} {'next to no customers' if is_little else f'about {customers(abs(saved))} a day'}"
        else:
            amount = "next to none" if is_little else about(abs(saved))
            who = ordinal(more) if is_one else f"the next {more - fewer:,}"
            is_plain = verb == before and is_one and more <= len(_ORDINALS)
            yield f"{who} {amount}" if is_plain else f"{who} {does} {amount}"


def ordinal(driver: int) -> str:
    return f"the {_ORDINALS[driver - 1]}" if driver <= len(_ORDINALS) else f"driver {driver:,}"
