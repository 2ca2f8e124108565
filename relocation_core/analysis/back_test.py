"""The rule "From trips", judged on the history's last days, which it is not allowed to learn from."""

from datetime import date
from operator import sub
from typing import NamedTuple

from relocation_core.demand.curves import at
from relocation_core.demand.forecast import CAVEAT, NEXT_TO_NOTHING, period, turned_away
from relocation_core.demand.learning import DAYS_FOR_BACK_TEST
from relocation_core.editing.targets import proportional_targets, trip_targets
from relocation_core.model.demand import Demand, HeldOut, Usage
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import about, counted, customers

_DAYS = {"weekdays": "weekday", "weekend": "weekend day", "all": "day"}


class BackTest(NamedTuple):
    """Customers a day on the `days` held out, if each had begun with tonight's fleet placed in one of three ways.

    `from_trips` is at targets learnt from the days before, which also gave the `forecast` for them.
    """

    days: int
    forecast: float
    from_trips: float
    proportional: float
    as_now: float


def back_test(draft: Draft) -> BackTest | None:
    """None if there is too little history to hold days out, or if the rule cannot be applied."""
    demand = draft.demand
    if demand is None or demand.held_out is None:
        return None
    last = demand.replace(stations=demand.held_out.stations)
    replayed = {s.id: last.usages(s.id) for s in draft.stations}
    if not (days := max((sum(usage.days for usage in usages) for usages in replayed.values()), default=0)):
        return None
    earlier = draft.as_draft().replace(demand=_before(demand, demand.held_out))
    try:
        learnt, even = (
            {s.id: s.target for s in rule(earlier).stations} for rule in (trip_targets, proportional_targets)
        )
    except InputError:
        return None
    lost = (
        sum(at(usage.turned_away, stock[key]) for key, usages in replayed.items() for usage in usages) / days
        for stock in (learnt, even, draft.evening_stock)
    )
    return BackTest(days, turned_away(earlier, learnt), *lost)


def back_test_sentence(draft: Draft) -> str:
    """The back-test, or why there is none, and the caveat. Plain text; empty without a history."""
    if (demand := draft.demand) is None:
        return ""
    if demand.held_out is None:
        return f"There is no back-test: it takes trips of at least {DAYS_FOR_BACK_TEST} days. {CAVEAT}"
    if (test := back_test(draft)) is None:
        return f"There is no back-test for these days and stations. {CAVEAT}"
    hours = period(demand.replace(hours=demand.held_out.hours))
    if demand.held_out.hours != demand.hours:
        hours += " (over the hours that were chosen when the trips were read, not the present ones)"
    is_even = abs(test.proportional - test.from_trips) < NEXT_TO_NOTHING
    return (
        f"Back-test on your last {counted(test.days, _DAYS[demand.days])} "
        f"({_day(demand.held_out.first_day)} to {_day(demand.last_day)}): targets learnt from the days before "
        f"would have turned away {customers(test.from_trips)} on {hours}, where the forecast was "
        f"{about(test.forecast)}. Equally full stations would have turned away {about(test.proportional)}"
        f"{', much the same' if is_even else ''}, and the stock as it stands now {about(test.as_now)}. {CAVEAT}"
    )


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _before(demand: Demand, held_out: HeldOut) -> Demand:
    """What the days before the held-out ones teach, for the hours that were replayed."""
    stations: dict[str, dict[str, Usage]] = {}
    for key, kinds in demand.stations.items():
        for kind, usage in kinds.items():
            if last := held_out.stations.get(key, {}).get(kind):
                rentals, returns = map(sub, usage.rentals, last.rentals), map(sub, usage.returns, last.returns)
                usage = Usage(usage.days - last.days, tuple(rentals), tuple(returns))
            if usage.days:
                stations.setdefault(key, {})[kind] = usage
    return demand.replace(stations=stations, held_out=None, hours=held_out.hours)
