"""Each driver's terms, and where their time and money go."""

import math
from typing import NamedTuple

from relocation_core.exports.checked import CheckedPlan
from relocation_core.model.cost import Cost, Effort
from relocation_core.model.driver import Driver
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, vehicles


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
