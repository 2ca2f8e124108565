"""The gate in front of every export."""

from dataclasses import dataclass
from functools import cached_property

from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.replay import Replay, replay
from relocation_core.model.scenario import Scenario
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, headline, left_sentence, title

_FAULTS_SHOWN = 10


class UnfitPlanError(InputError):
    """The plan was read, but there is nothing in it that drivers could follow."""


@dataclass(frozen=True)
class CheckedPlan:
    """A complete or partial plan that keeps the rules of its scenario. Made by `checked_plan`."""

    scenario: Scenario
    plan: Plan
    replay: Replay

    @property
    def title(self) -> str:
        return title(self.scenario, "Relocation plan")

    @property
    def headline(self) -> str:
        return f"{headline(self.scenario, self.plan)} {left_sentence(self.scenario, self.plan)}".strip()

    @property
    def warning(self) -> str:
        """What whoever receives a partial plan must know; empty for a complete one."""
        if self.plan.is_complete:
            return ""
        left = f"{self.plan.cars_left:,} of {self.scenario.cars_to_move:,}"
        return f"Partial plan. {self.scenario.vehicles.capitalize()} not moved: {left}."

    @property
    def stamp(self) -> str:
        """As in "Revision 2, from 00:30"; empty for a plan that revises none."""
        if (revision := self.plan.revision) is None:
            return ""
        since = "before the shift" if revision.at is None else f"from {clock(self.scenario, revision.at)}"
        return f"Revision {revision.number}, {since}"

    @property
    def has_details(self) -> bool:
        """Whether files get the columns and lines of format 2. Without, they keep the shape that others rely on."""
        return self.scenario.format_version > 1

    @cached_property
    def names(self) -> dict[int, str]:
        return {driver.number: driver.name for driver in self.scenario.on_duty}

    @cached_property
    def stops(self) -> dict[int, tuple[Stop, ...]]:
        """Of each driver with something to do, in order. One who only unloads where they stand has a single stop.

        So has one who drops out with a load.
        """
        revision, found = self.plan.revision, {}
        driven = {tour.driver for tour in revision.done} if revision else self.names  # a mere delivery has not
        for driver in self.scenario.on_duty:
            if len(stops := self.replay.stops.get(driver.number, ())) > 1:
                found[driver.number] = stops
            elif driver.load and (not self.scenario.has_left(driver.number) or driver.number in driven):
                stay = Stop(driver.number, 0, driver.start_at, driver.begins, driver.begins, driver.load, 0)
                found[driver.number] = (stay,)
        return found

    def final_stock(self, station_id: str) -> int:
        return self.replay.stock[station_id][-1][1]


def checked_plan(scenario: Scenario, plan: Plan) -> CheckedPlan:
    """Raises UnfitPlanError if the plan breaks a rule, or is a failure with no tours."""
    if not plan.tours and not plan.is_complete:
        raise UnfitPlanError(f"The plan has no tours, so there is nothing to hand over. {plan.reason}".strip())
    played = replay(scenario, plan)
    if faults := [violation.message for violation in played.violations]:
        more = [f"… and {len(faults) - _FAULTS_SHOWN:,} more."] if len(faults) > _FAULTS_SHOWN else []
        raise UnfitPlanError(
            "The plan breaks the rules of this scenario, so it is not exported. Solve the scenario again.",
            *faults[:_FAULTS_SHOWN],
            *more,
        )
    return CheckedPlan(scenario, plan, played)
