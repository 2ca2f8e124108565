"""What has happened since a plan was made."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from relocation_core.model import limits
from relocation_core.model.clocks import shift_problem
from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember, not_before
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.model.values import is_count, is_number, shown
from relocation_core.model.wording import clock, counted, listed, overfull_sentence, span, vehicles

_MOST_NAMED = 5


@dataclass(frozen=True)
class Mishaps:
    """Drivers by number: those `lost` drop out, and those `late` are where the plan had them so many minutes ago.

    Those `joining` get the next numbers. `counts` are by station id, and leave out what is aboard.
    `done` gives the number of the last stop that a driver has finished, 0 being to set out, and `aboard` their load.
    A station that has no count holds so many `more` than the plan has there, or fewer if negative.
    `breaks` has, by driver and stop, the minute before which the break there did not end, or None if it was left out.
    """

    lost: tuple[int, ...] = ()
    late: Mapping[int, float] = field(default_factory=dict)
    joining: tuple[CrewMember, ...] = ()
    counts: Mapping[str, int] = field(default_factory=dict)
    done: Mapping[int, int] = field(default_factory=dict)
    aboard: Mapping[int, int] = field(default_factory=dict)
    more: Mapping[str, int] = field(default_factory=dict)
    breaks: Mapping[tuple[int, int], float | None] = field(default_factory=dict)

    @property
    def upset_the_plan(self) -> bool:
        return any((self.lost, *self.late.values(), self.counts, self.done, self.aboard, self.more, self.breaks))

    def problems(self, scenario: Draft) -> Iterator[str]:
        if not all(ended is None or is_number(ended, -DAY) for ended in self.breaks.values()):
            yield f"The breaks are {shown(self.breaks)}. Give the minute at which each ended, or None."
        for number in (*self.lost, *self.late, *self.done, *self.aboard, *(number for number, _ in self.breaks)):
            if not is_count(number, 1, scenario.drivers):
                yield f"There is no driver {shown(number)} on duty. Give a number from 1 to {scenario.drivers:,}."
                continue
            name, room = scenario.driver(number).name, scenario.driver(number).convoy_capacity
            if not is_number(late := self.late.get(number, 0), 0, DAY):
                yield f"{name} is {shown(late)} minutes late. Use a number from 0 to {DAY:,}."
            if not is_count(done := self.done.get(number, 0), 0, limits.MAX_CARS_TO_MOVE):
                yield f"{name}: the last stop done is {shown(done)}. Give its number on the sheet, or 0 for the start."
            if not is_count(load := self.aboard.get(number, 0), 0, room):
                yield f"{name} has {shown(load)} aboard. Use a whole number from 0 to {room:,}."
        for member in self.joining:
            problems = (
                [backwards] if (backwards := shift_problem(scenario, member)) else member.problems(scenario.index)
            )
            yield from (f"The driver who joins: {problem}" for problem in problems)
        for name, more in self.more.items():
            if name not in scenario.index or not is_count(
                more, -limits.MAX_CARS_AT_STATION, limits.MAX_CARS_AT_STATION
            ):
                yield f"{shown(name)} is said to hold {shown(more)} more. Give a station id and a whole number."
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
        for number in sorted({*self.done, *self.aboard}):
            facts = (
                [f"has finished stop {self.done[number]}" if self.done[number] else "has set out"]
                if number in self.done
                else []
            )
            facts += [f"has {vehicles(rest, self.aboard[number])} aboard"] if number in self.aboard else []
            yield f"{rest.driver(number).name} {', and '.join(facts)}."
        for number, stop in (key for key, ended in self.breaks.items() if ended is None):
            yield f"{rest.driver(number).name} had no full break at stop {stop}, so it does not count."
        for driver in rest.on_duty[before.drivers :][: len(self.joining)]:
            yield f"{driver.name} joins at {clock(rest, driver.begins)}."
        if self.counts:
            yield f"Fresh counts came in for {counted(len(self.counts), 'station')}."
        yield from self.corrections(before)
        yield from self.slips(before)

    def corrections(self, scenario: Draft) -> Iterator[str]:
        """A sentence on the stations that hold `more` or fewer, if there are any."""
        said = [
            f"{abs(n):,} {'more' if n > 0 else 'fewer'} at {scenario.label(key)}"
            for key, n in self.more.items()
            if n and key not in self.counts
        ]
        if said:
            rest = [counted(len(said) - _MOST_NAMED, "other difference")] * (len(said) > _MOST_NAMED)
            yield f"{scenario.vehicles.capitalize()} against the plan: {listed([*said[:_MOST_NAMED], *rest])}."

    def slips(self, scenario: Draft) -> Iterator[str]:
        """A sentence each on the first few counts that are far more than their station holds."""
        crowded = (overfull_sentence(scenario, scenario.station(key).own, count) for key, count in self.counts.items())
        return islice(filter(None, crowded), _MOST_NAMED)


def joiner(scenario: Draft, name: str = "", begins: float = 0) -> CrewMember:
    """A driver who comes on duty: on their own terms if the crew lists them as off duty, else on the usual ones."""
    name = " ".join(name.split())
    known = next((m for m in scenario.crew[scenario.drivers :] if name and m.name.casefold() == name.casefold()), None)
    return not_before(known or CrewMember(name=name), begins)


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
