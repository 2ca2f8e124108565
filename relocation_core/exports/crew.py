"""Each driver's terms, and where their time and money go."""

import math
from typing import NamedTuple

from relocation_core.exports.checked import CheckedPlan
from relocation_core.model.cost import Cost, Effort
from relocation_core.model.driver import Driver
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import stretches_of_work
from relocation_core.model.wording import breaks_in_words, clock, span, vehicles


class Account(NamedTuple):
    """`cost` is None without rates."""

    driver: Driver
    name: str
    effort: Effort
    cost: Cost | None


def accounts(checked: CheckedPlan) -> list[Account]:
    """One for each driver who has a sheet."""
    scenario, rates = checked.scenario, checked.scenario.rates
    efforts = {number: checked.replay.efforts.get(number, Effort()) for number in checked.stops}
    return [
        Account(scenario.driver(number), checked.names[number], effort, rates.cost_of(effort) if rates else None)
        for number, effort in efforts.items()
    ]


def terms(scenario: Scenario, driver: Driver) -> str:
    """What a driver takes out, where and when, in plain sentences."""
    start, end = scenario.label(driver.start_at), scenario.label(driver.end_at)
    aboard = f", with {driver.load:,} aboard" if driver.load else ""
    way = f"Starts and ends at {start}" if driver.start_at == driver.end_at else f"Starts at {start}, ends at {end}"
    begins = clock(scenario, driver.begins)
    shift = f"{begins} to {clock(scenario, driver.until)}" if math.isfinite(driver.until) else f"from {begins}"
    size = f"{scenario.carrier.capitalize()} of up to {vehicles(scenario, driver.convoy_capacity)}"
    if scenario.has_left(driver.number) and driver.load:
        return f"Takes the {vehicles(scenario, driver.load)} aboard to {start}, and stops work there by {begins}."
    if scenario.now and driver.underway:
        load = vehicles(scenario, driver.load) if driver.load else "nothing"
        by = f" by {clock(scenario, driver.until)}" if math.isfinite(driver.until) else ""
        return f"Goes on from {start} at {begins}, with {load} aboard. Ends at {end}{by}. {size}."
    return f"{size}{aboard}. {way}. Shift {shift}."


def working_time(checked: CheckedPlan, number: int) -> list[tuple[str, str]]:
    """What a driver or an inspector needs to check the breaks, as labels and plain text. Empty with no such rule."""
    scenario, driver, stops = checked.scenario, checked.scenario.driver(number), checked.stops[number]
    if not (rule := scenario.breaks):
        return []

    def period(start: float, end: float) -> str:
        return f"{clock(scenario, start)} to {clock(scenario, end)}"

    def minutes(start: float, end: float) -> float:
        """Between the two times as they are shown, so that a reader's own sum comes out the same."""
        return round(scenario.shift_start_minutes + end) - round(scenario.shift_start_minutes + start)

    duty = (driver.begins, stops[-1].arrive)
    before = f", after {span(driver.worked)} of work with no break" if driver.worked else ""
    breaks = [f"{period(s.leaves, s.sets_off)} at {scenario.label(s.station)}" for s in stops if s.break_minutes]
    done = checked.plan.revision.done if checked.plan.revision else ()
    earlier = [scenario.label(m.origin) for tour in done if tour.driver == number for m in tour.moves if m.has_break]
    longest = max(stretches_of_work(driver, stops), key=lambda stretch: minutes(*stretch))
    return [
        *(("Break on an earlier sheet", f"at {place}") for place in earlier),
        (
            "Rest of the shift" if scenario.now and driver.underway else "On duty",
            f"{period(*duty)} ({span(minutes(*duty))}){before}",
        ),
        *(("Break", words) for words in breaks or ["no more needed" if earlier else "none needed"]),
        ("Longest stretch of work", f"{period(*longest)} ({span(min(rule.after, minutes(*longest)))})"),
        ("Rule", f"a break of {breaks_in_words(scenario)}, waits included"),
    ]
