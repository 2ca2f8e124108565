"""What has happened since a plan was made."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from relocation_core.model import limits
from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember, not_before
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.values import is_count, is_number, shown
from relocation_core.model.wording import clock, counted, span


@dataclass(frozen=True)
class Mishaps:
    """Drivers by number: those who are `lost` drop out, and those who are `late` are so by some minutes.

    Those `joining` get the next numbers. `counts` are by station id, and leave out what is aboard.
    """

    lost: tuple[int, ...] = ()
    late: Mapping[int, float] = field(default_factory=dict)
    joining: tuple[CrewMember, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict)

    @property
    def upset_the_plan(self) -> bool:
        return bool(self.lost or any(self.late.values()) or self.counts)

    def problems(self, scenario: Draft) -> Iterator[str]:
        for number in (*self.lost, *self.late):
            if not is_count(number, 1, scenario.drivers):
                yield f"There is no driver {shown(number)} on duty. Give a number from 1 to {scenario.drivers:,}."
            elif number in self.late and not is_number(self.late[number], 0, DAY):
                name = scenario.driver(number).name
                yield f"{name} is {shown(self.late[number])} minutes late. Use a number from 0 to {DAY:,}."
        for member in self.joining:
            yield from (f"The driver who joins: {problem}" for problem in member.problems(scenario.index))
        for name, count in self.counts.items():
            if name not in scenario.index:
                yield f"There is a count for {shown(name)}, which is not a station id. Check the id."
            elif not is_count(count, 0, limits.MAX_CARS_AT_STATION):
                most = limits.MAX_CARS_AT_STATION
                yield f"{scenario.label(name)}: the count is {shown(count)}. Use a whole number from 0 to {most:,}."

    def in_words(self, before: Draft, rest: Draft) -> Iterator[str]:
        """A sentence each, given the scenario `before` them and the `rest` of the night."""
        yield from (f"{rest.driver(number).name} drops out." for number in sorted(set(self.lost)))
        for number, minutes in sorted(self.late.items()):
            if minutes:
                yield f"{rest.driver(number).name} is {span(minutes)} late."
        for driver in rest.on_duty[before.drivers :][: len(self.joining)]:
            yield f"{driver.name} joins at {clock(rest, driver.begins)}."
        if self.counts:
            yield f"Fresh counts came in for {counted(len(self.counts), 'station')}."


def joiner(scenario: Draft, name: str = "", begins: float = 0) -> CrewMember:
    """A driver who comes on duty: on their own terms if the crew lists them as off duty, else on the usual ones."""
    name = " ".join(name.split())
    own = next((m for m in scenario.crew[scenario.drivers :] if name and m.name.casefold() == name.casefold()), None)
    return not_before(own or CrewMember(name=name), begins)


def driver_number(scenario: Draft, text: str) -> int:
    """Of the driver on duty who has this number or, failing that, this name."""
    word = " ".join(text.split()).casefold()
    for spelling in ("{0.number}", "{0.name}", "driver {0.number}"):
        for driver in scenario.on_duty:
            if spelling.format(driver).casefold() == word:
                return driver.number
    names = ", ".join(driver.name for driver in scenario.on_duty[:10]) + (", ..." if scenario.drivers > 10 else "")
    raise InputError(
        f"There is no driver {shown(text)} on duty. Give a number from 1 to {scenario.drivers:,}, or a name: {names}."
    )
