"""What each driver is told, step by step. All of it is plain text, not markup."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.crew import terms, working_time
from relocation_core.exports.revisions import News, crew_news
from relocation_core.figures.names import driver_in_sentence
from relocation_core.figures.phases import for_a_break
from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT
from relocation_core.model.replay import Wait
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.stops import Stop
from relocation_core.model.values import closed_text
from relocation_core.model.wording import clock, clock_change_note, counted, distance, span, vehicles

StepKind = Literal["start", "take", "drop", "pass", "wait", "break", "finish"]
_SOON = 12 * 60  # a station that closes later than this after a stop does not close that night
_Notes = defaultdict[tuple[int, int], list[str]]  # by driver and stop number


@dataclass(frozen=True)
class Step:
    """One line of a sheet. A stop with a wait or a break has several.

    `place` is the station's name, with its id if another has the same. `taken` is negative for cars dropped,
    `load` is the convoy after the step, and `length` is driven to get here.
    The driver is busy with it from minute `begins`, which `clock` shows, until `ends`. The stock changes at `time`.
    The `note` tells of handovers and closed hours. Only a stop's first line has the `station_note`.
    """

    stop: int
    time: float
    begins: float
    ends: float
    clock: str
    station: Station
    place: str
    action: StepKind
    words: str
    taken: int
    load: int
    length: float
    note: str
    station_note: str = ""

    @property
    def notes(self) -> str:
        return f"{self.note} {self.station_note}".strip()

    @property
    def sentence(self) -> str:
        return f"{self.clock} {self.place}: {self.words}"


@dataclass(frozen=True)
class Sheet:
    """`terms` is empty for the paper's night, in which all drivers are alike. Only a revision has `news`.

    Under a rule for breaks, `working_time` has labels and their text.
    """

    driver: int
    name: str
    terms: str
    summary: str
    steps: tuple[Step, ...]
    news: News | None = None
    stamp: str = ""
    working_time: tuple[tuple[str, str], ...] = ()

    @property
    def working_lines(self) -> list[str]:
        return [f"{label}: {words}." for label, words in self.working_time]

    @property
    def heading(self) -> list[str]:
        """The lines above the steps."""
        return list(filter(None, (self.notice, self.terms, *self.working_lines, self.summary)))

    @property
    def notice(self) -> str:
        """Which revision this is, and whether it changes anything for the driver."""
        return f"{self.stamp}: {self.news}" if self.news else ""


class _Line(NamedTuple):
    time: float
    begins: float
    ends: float
    action: StepKind
    words: str
    taken: int = 0


def driver_sheets(checked: CheckedPlan, *, names_others: bool = True) -> list[Sheet]:
    """A sheet for each driver with something to do, in order. Unless it `names_others`, they are "another driver"."""
    scenario = checked.scenario
    waits = {(wait.driver, wait.start): wait for wait in checked.replay.waits}
    notes = _handover_notes(checked, checked.names if names_others else dict.fromkeys(checked.names, "Another driver"))
    uses = Counter(station.label for station in scenario.stations)
    places = {s.id: s.label if uses[s.label] == 1 else f"{s.label} ({s.id})" for s in scenario.stations}
    sheets, news = [], crew_news(checked)
    for driver, stops in checked.stops.items():
        steps = [
            step
            for stop, length in zip(stops, [0.0, *leg_lengths(scenario, stops)], strict=True)
            for step in _steps(
                scenario,
                stop,
                _lines(
                    scenario,
                    stop,
                    waits[driver, stop.arrive] if stop.waits else None,
                    names_others,
                    stops,
                ),
                place=places[stop.station],
                length=length,
                note=" ".join([*_hours_notes(scenario, stop), *notes[driver, stop.number]]),
            )
        ]
        own_terms = terms(scenario, scenario.driver(driver)) if checked.has_details else ""
        name, summary = checked.names[driver], _summary(checked, stops)
        times = tuple(working_time(checked, driver))
        sheets.append(Sheet(driver, name, own_terms, summary, tuple(steps), news.get(driver), checked.stamp, times))
    return sheets


def timing_note(checked: CheckedPlan) -> str:
    """How to read the times on a sheet; empty if there is nothing to know."""
    return f"{clock_change_note(checked.scenario, checked.plan.finish)} {_stop_note(checked.scenario)}".strip()


def _stop_note(scenario: Scenario) -> str:
    if scenario.handling_time:
        parking = f", and {span(scenario.stop_time)} at each stop to pull in" if scenario.stop_time else ""
        each = span(scenario.handling_time) if scenario.handling_time < 1 else f"{scenario.handling_time:.3g} min"
        return f"Begin to load or unload at the time shown. The plan allows {each} a {scenario.vehicle}{parking}."
    if not scenario.stop_time:
        return ""
    return f"Times include {span(scenario.stop_time)} of work at each stop: have it done by the time shown."


def _hours_notes(scenario: Scenario, stop: Stop) -> list[str]:
    """The opening before the work at this stop, and the closing after it."""
    closed, (start, end) = scenario.closures.get(stop.station, ()), stop.work
    opened = [f"Opens {clock(scenario, until)}." for _, until in closed if scenario.now < until <= start + INSTANT]
    closing = [f"Closes {clock(scenario, since)}." for since, _ in closed if -INSTANT <= since - end < _SOON]
    return opened[-1:] + closing[:1]


def _wait_words(scenario: Scenario, wait: Wait, ends: float, names_others: bool, tour: Sequence[Stop]) -> str:
    """What a driver waits for and why. With handling it also says until when, since the other shows up sooner."""
    cause, until = wait.cause, f"wait until {clock(scenario, ends)}"
    if opening := wait.opening:
        if opening.station == wait.station and until.endswith(clock(scenario, opening.time)):
            return f"{until}, when it opens"
        return f"{until}, since {scenario.label(opening.station)} opens at {clock(scenario, opening.time)}"
    if cause is None:
        return until + for_a_break(scenario, wait, tour)
    when, other = (
        clock(scenario, cause.time),
        driver_in_sentence(scenario, cause.driver) if names_others else "another driver",
    )
    if cause.action == "pickup":
        deed = f"makes room at {scenario.label(cause.station)} at {when}"
    elif cause.station != wait.station:
        deed = f"brings {vehicles(scenario, cause.cars)} to {scenario.label(cause.station)} at {when}"
    elif scenario.handling_time:
        deed = f"unloads {vehicles(scenario, cause.cars)} here" + ("" if until.endswith(when) else f" by {when}")
    else:
        deed = f"brings {vehicles(scenario, cause.cars)} at {when}"
    return f"{until if scenario.handling_time else 'wait'} for {other}, who {deed}"


def leg_lengths(scenario: Scenario, stops: Sequence[Stop]) -> list[float]:
    """The length of the drive from each stop to the next."""
    places = np.array([scenario.index[stop.station] for stop in stops], dtype=np.int64)
    return scenario.legs(places[:-1], places[1:])[0].tolist()


def _summary(checked: CheckedPlan, stops: Sequence[Stop]) -> str:
    scenario, first = checked.scenario, stops[0]
    length = distance(scenario, checked.replay.lengths.get(first.driver, 0))
    carried = first.load_in + sum(max(0, stop.taken) for stop in stops)
    return (
        f"{clock(scenario, first.arrive if first.load_in else first.depart)} to {clock(scenario, stops[-1].arrive)}, "
        f"{counted(max(0, len(stops) - 2), 'stop')}, {vehicles(scenario, carried)}, "
        f"{length if scenario.travel.unit else f'length {length}'}"
    )


def _lines(scenario: Scenario, stop: Stop, wait: Wait | None, names_others: bool, tour: Sequence[Stop]) -> list[_Line]:
    """Cars are dropped on arrival and taken on leaving, so a wait comes between the two. A break comes last."""
    cars, none = vehicles(scenario, abs(stop.taken)), f"no {scenario.vehicles}"
    minutes = stop.handling_before + stop.handling_after
    unloaded, loads = (stop.reaches + minutes, stop.leaves) if stop.taken < 0 else (stop.arrive, stop.depart)
    leave = f"leave at {clock(scenario, stop.leaves)}" if minutes and not (wait and stop.taken < 0) else "leave"
    leaving = f"{leave} with {stop.load_out or none}"
    then = "" if stop.break_minutes else f", {leaving}"
    if stop is tour[-1]:
        finish = f"finish at {clock(scenario, unloaded)}" if minutes else "finish"
        words = f"drop {cars} and {finish}" if stop.taken else finish
        return [_Line(stop.arrive, stop.reaches, unloaded, "finish", words, stop.taken)]
    lines = []
    if stop.taken < 0:
        words = f"drop {cars}" if wait else f"drop {cars}{then}"
        lines.append(_Line(stop.arrive, stop.reaches, unloaded, "drop", words, stop.taken))
    if wait:
        words = _wait_words(scenario, wait, loads, names_others, tour)
        lines.append(_Line(stop.arrive, unloaded, loads, "wait", words))
    if stop.taken > 0:
        lines.append(_Line(stop.depart, loads, stop.leaves, "take", f"take {cars}{then}", stop.taken))
    if stop.break_minutes:
        is_shut = first_open(scenario.closures.get(stop.station, ()), stop.leaves, stop.break_minutes) > stop.leaves
        words = f"break of {span(stop.break_minutes)}{' outside the gate' * is_shut}"
        words += f", leave at {clock(scenario, stop.sets_off)}"
        lines.append(_Line(stop.leaves, stop.leaves, stop.sets_off, "break", f"{words} with {stop.load_out or none}"))
    elif stop.number == 0 and not stop.taken:
        aboard = vehicles(scenario, stop.load_out) if stop.load_out else none
        verb = "go on" if scenario.now and scenario.driver(stop.driver).underway else "set out"
        lines.append(_Line(stop.depart, loads, loads, "start", f"{verb} with {aboard}"))
    elif stop.taken <= 0 and (wait or not lines):
        lines.append(_Line(stop.depart, loads, loads, "pass", leaving if wait else f"drive through, {leaving}"))
    return lines


def _steps(
    scenario: Scenario, stop: Stop, lines: Sequence[_Line], *, place: str, length: float, note: str
) -> Iterator[Step]:
    station, load = scenario.station(stop.station), stop.load_in
    for i, line in enumerate(lines):
        load += line.taken
        yield Step(
            **line._asdict(),
            stop=stop.number,
            clock=clock(scenario, line.begins),
            station=station,
            place=place,
            load=load,
            length=0 if i else length,
            note=note if line.taken else "",
            station_note="" if i else closed_text(station.note),
        )


def _handover_notes(checked: CheckedPlan, names: Mapping[int, str]) -> _Notes:
    """Tell both sides when a pickup needs cars that another driver brings first."""
    visits: defaultdict[str, list[Stop]] = defaultdict(list)
    for stop in (stop for stops in checked.replay.stops.values() for stop in stops):
        if stop.station in checked.replay.handovers:
            visits[stop.station].append(stop)
    notes: _Notes = defaultdict(list)
    cars = checked.scenario.vehicles
    brings = f"unloads {cars} here by" if checked.scenario.handling_time else f"brings {cars} here at"
    for station, here in visits.items():
        for pickup in (stop for stop in here if stop.taken > 0):
            drop = _needed_drop(checked.scenario.station(station).start, pickup, here)
            if drop is None:
                continue
            taken_at, dropped_at = clock(checked.scenario, pickup.depart), clock(checked.scenario, drop.arrive)
            notes[drop.driver, drop.number].append(f"{names[pickup.driver]} needs these {cars} at {taken_at}.")
            if not pickup.waits:
                notes[pickup.driver, pickup.number].append(
                    f"{names[drop.driver]} {brings} {dropped_at}. If they are late, wait."
                )
    return notes


def _needed_drop(start: int, pickup: Stop, here: Sequence[Stop]) -> Stop | None:
    """The drop of another driver with which the station first has enough cars for `pickup`, if it needs one."""
    by_then = pickup.depart + INSTANT
    drops = sorted((stop for stop in here if stop.taken < 0 and stop.arrive <= by_then), key=lambda stop: stop.arrive)
    lacking = sum(stop.taken for stop in here if stop.taken > 0 and stop.depart <= by_then) - start
    lacking += sum(drop.taken for drop in drops if drop.driver == pickup.driver)
    for drop in (drop for drop in drops if drop.driver != pickup.driver):
        if 0 < lacking <= -drop.taken:
            return drop
        lacking += drop.taken
    return None
