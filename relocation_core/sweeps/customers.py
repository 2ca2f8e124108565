"""What each driver buys, in customers who are not turned away. These are forecasts, and worded as such."""

from collections.abc import Sequence
from itertools import pairwise

from relocation_core.demand.forecast import NEXT_TO_NOTHING, about, customers, forecast, period
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted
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
    """ "The third driver saves 9 customers a day, the fourth 1", as plain text. Empty while nothing is known."""
    lost, expected = turned_away_by_crew(scenario, line), forecast(scenario)
    if expected is None or scenario.demand is None or len(lost) < 2:
        return ""
    idle = f"Forecast for {period(scenario.demand)}: about {customers(lost[0])} turned away if nobody drives."
    if expected.buys_nothing:
        return f"{idle} Relocating buys next to nothing tonight: less than one customer a day."
    crews = list(lost)
    changes = [more for fewer, more in pairwise(crews) if abs(lost[fewer] - lost[more]) >= _WORTH_TELLING]
    if not changes:
        return f"{idle} These plans save next to none of them, so look at the targets again."
    told = [0, *[drivers for drivers in crews if 0 < drivers <= changes[-1]][-_STEPS_TOLD:]]
    first, *later = ((fewer, more, lost[fewer] - lost[more]) for fewer, more in pairwise(told))
    rest = " More drivers save next to none." if told[-1] < crews[-1] else ""
    return f"{idle} {', '.join([_first_step(*first[1:]), *(_later_step(*step) for step in later)])}.{rest}"


def _first_step(drivers: int, saved: float) -> str:
    who, ending = ("The first driver", "s") if drivers == 1 else (f"The first {counted(drivers, 'driver')}", "")
    if abs(saved) < _WORTH_TELLING:
        return f"{who} save{ending} next to none"
    return f"{who} {'save' if saved > 0 else 'lose'}{ending} about {customers(abs(saved))} a day"


def _later_step(fewer: int, more: int, saved: float) -> str:
    """A plan aims at the ranges and at its cost, so that of a larger crew may turn more customers away."""
    who = f"the next {more - fewer:,}" if more - fewer > 1 else _ordinal(more)
    if abs(saved) < _WORTH_TELLING:
        return f"{who} saves next to none" if more - fewer == 1 else f"{who} save next to none"
    return f"{who} {'save' if saved > 0 else 'lose'}{'s' * (more - fewer == 1)} {about(abs(saved))}"


def _ordinal(driver: int) -> str:
    return f"the {_ORDINALS[driver - 1]}" if driver <= len(_ORDINALS) else f"driver {driver:,}"
