"""What the files of a revised plan tell the crew: whose sheet has changed, and who has none. All is plain text."""

from typing import NamedTuple

from relocation_core.exports.checked import CheckedPlan
from relocation_core.model.driver import Driver
from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import clock, vehicles
from relocation_core.replanning.changes import sheet_changes

_VERDICTS = {"same": "Not changed", "times": "New times", "stops": "Changed"}


class News(NamedTuple):
    """A `verdict` of a word or two, and a sentence on it that may be empty."""

    verdict: str
    detail: str = ""

    @property
    def is_change(self) -> bool:
        return self.verdict != _VERDICTS["same"]

    def __str__(self) -> str:
        return f"{self.verdict}. {self.detail}".strip()


def crew_news(checked: CheckedPlan) -> dict[int, News]:
    """By number, for each driver who has a sheet or had one. Empty unless the plan is a revision."""
    if (revision := checked.plan.revision) is None:
        return {}
    scenario, news = checked.scenario, dict[int, News]()
    changes = {change.driver: change for change in sheet_changes(scenario, checked.plan)}
    for number in sorted({*checked.stops, *changes, *(tour.driver for tour in revision.done)}):
        driver, change = scenario.driver(number), changes.get(number)
        if scenario.has_left(number) and number in checked.stops:
            news[number] = News("Last stop", f"{_parting(scenario, driver)} No more drives after that.")
        elif scenario.has_left(number):
            news[number] = News("Out", "No more drives, and no sheet.")
        elif number not in checked.stops:
            news[number] = News("No more drives" if change else "Finished", "No sheet.")
        elif change is None or change.kind == "same":
            news[number] = News(_VERDICTS["same"])
        else:
            detail = change.sentence.removeprefix(f"{driver.name}: ")
            news[number] = News(_VERDICTS[change.kind], detail[:1].upper() + detail[1:])
    return news


def _parting(scenario: Scenario, driver: Driver) -> str:
    where = f"{scenario.label(driver.start_at)} at {clock(scenario, driver.begins)}"
    return f"Leaves {vehicles(scenario, driver.load)} at {where}."
