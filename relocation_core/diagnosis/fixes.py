"""A change of k, T or L that is checked to make a scenario possible."""

from dataclasses import dataclass
from typing import Literal

from relocation_core.model.plan import INSTANT, Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import counted, span
from relocation_core.sweeps.request import Setting

Change = Literal["drivers", "horizon", "convoy_capacity", "nothing"]


@dataclass(frozen=True)
class Fix:
    """A setting that differs in one value, with its replayed plan. `is_least` means that less is proved impossible.

    With the change "nothing", a plan was found for the scenario as it is.
    """

    change: Change
    setting: Setting
    plan: Plan
    is_least: bool = False

    def describe(self, scenario: Scenario) -> str:
        if self.change == "drivers":
            return f"{counted(self.setting.drivers, 'driver')} instead of {scenario.drivers:,}"
        if self.change == "convoy_capacity":
            return f"Convoys of {self.setting.convoy_capacity:,} instead of {scenario.convoy_capacity:,}"
        if self.change == "horizon":
            return f"{span(self.setting.time)} instead of {span(Setting.of(scenario).time)}"
        return "No change: a further search found a full plan"

    def size(self, scenario: Scenario) -> float:
        """The new value as a multiple of the old."""
        if self.change == "nothing":
            return 1.0
        return float(getattr(self.setting, self.change) / max(getattr(scenario, self.change), INSTANT))


def suggested_time_limit(scenario: Scenario) -> float:
    return 6 + len(scenario.stations) / 30
