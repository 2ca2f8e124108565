"""A change that is checked to make a scenario possible: of its drivers, their time, their convoys or its ranges."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

from relocation_core.editing.ranges import with_tolerance
from relocation_core.model.driver import CrewMember
from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import Station
from relocation_core.model.wording import clock, counted, span, vehicles

Change = Literal["horizon", "shifts", "drivers", "convoy_capacity", "tolerance", "nothing"]


def changes_for(scenario: Scenario) -> list[Change]:
    """Those worth a search. The paper's night keeps its exact targets. In mid-shift there is only overtime, or help."""
    if scenario.now:
        return ["shifts", "drivers"]
    has_shifts = any(member.until is not None for member in scenario.crew[: scenario.drivers])
    wanted: dict[Change, bool] = {
        "horizon": not has_shifts or any(driver.until == scenario.horizon for driver in scenario.on_duty),
        "shifts": has_shifts,
        "drivers": True,
        "convoy_capacity": True,
        "tolerance": scenario.format_version > 1,
    }
    return [change for change, is_wanted in wanted.items() if is_wanted]


def changed(draft: Draft, change: Change, amount: int) -> Draft:
    """`amount` is the new value of "drivers", "horizon" or "tolerance". The last narrows no range.

    "shifts" adds minutes to the horizon and to each own shift on duty, and "convoy_capacity" likewise adds places.
    """
    draft = draft.as_draft()
    if change in ("drivers", "horizon"):
        return draft.replace(**{change: amount})
    if change == "shifts":
        horizon = None if draft.horizon is None else draft.horizon + amount
        return draft.replace(horizon=horizon, crew=_crew_with_more(draft, "until", amount))
    if change == "convoy_capacity":
        return draft.replace(
            convoy_capacity=draft.convoy_capacity + amount, crew=_crew_with_more(draft, change, amount)
        )
    if change == "tolerance":
        return draft.replace(stations=list(map(_wider, draft.stations, with_tolerance(draft, amount).stations)))
    return draft


def _crew_with_more(draft: Draft, term: str, amount: int) -> list[CrewMember]:
    return [
        dataclasses.replace(member, **{term: value + amount})
        if number <= draft.drivers and (value := getattr(member, term)) is not None and not draft.has_left(number)
        else member
        for number, member in enumerate(draft.crew, 1)
    ]


def _wider(one: Station, other: Station) -> Station:
    lower, upper = min(one, other, key=lambda s: s.least), max(one, other, key=lambda s: s.most)
    return dataclasses.replace(one, target_min=lower.target_min, target_max=upper.target_max)


@dataclass(frozen=True)
class Fix:
    """One change by an `amount`, as `changed` makes it, with its replayed plan. `is_least`: less is proved impossible.

    With the change "nothing", a plan was found for the scenario as it is.
    """

    change: Change
    amount: int
    plan: Plan
    is_least: bool = False

    def edited(self, draft: Draft) -> Draft:
        return changed(draft, self.change, self.amount)

    def describe(self, scenario: Scenario) -> str:
        called = [scenario.driver(tour.driver).begins for tour in self.plan.tours if tour.driver > scenario.drivers]
        if called and scenario.now:  # those of the crew who could not help in time are passed over
            return f"{counted(len(called), 'more driver')} from {clock(scenario, min(called))}"
        if self.change == "shifts" and scenario.now:
            return f"Up to {span(self.amount)} of overtime"
        if self.change == "drivers":
            return f"{counted(self.amount, 'driver')} instead of {scenario.drivers:,}"
        if self.change == "convoy_capacity":
            now, *others = {driver.convoy_capacity for driver in scenario.on_duty}
            if others:
                return f"Room for {vehicles(scenario, self.amount)} more in each {scenario.carrier}"
            return f"{scenario.carrier.capitalize()}s of {now + self.amount:,} instead of {now:,}"
        if self.change == "horizon":
            return f"{span(self.amount)} instead of {span(scenario.horizon or 0)}"
        if self.change == "shifts":
            return f"Every shift ends {span(self.amount)} later"
        if self.change == "tolerance":
            return f"A tolerance of ±{self.amount}%"
        return "No change: a further search found a full plan"

    def size(self, scenario: Scenario) -> float:
        """What the crew can do after the change, or has to do before it, as a multiple of the other."""
        after = self.edited(scenario)
        if self.change == "tolerance":
            return scenario.cars_to_move / max(after.cars_to_move, INSTANT)
        if self.change == "shifts":
            shifts = (d.until - d.begins for d in scenario.on_duty if not scenario.has_left(d.number))
            return 1 + self.amount / max(INSTANT, min(shifts, default=0))
        if self.change == "convoy_capacity":
            return 1 + self.amount * scenario.drivers / sum(driver.convoy_capacity for driver in scenario.on_duty)
        return 1.0 if self.change == "nothing" else self.amount / max(getattr(scenario, self.change), INSTANT)


def suggested_time_limit(scenario: Scenario) -> float:
    return (2 + len(scenario.stations) / 90) * len(changes_for(scenario))
