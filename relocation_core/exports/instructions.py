"""What each driver is told, step by step. All of it is plain text, not markup."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relocation_core.exports.checked import CheckedPlan
from relocation_core.model.plan import INSTANT
from relocation_core.model.replay import Wait
from relocation_core.model.scenario import Scenario
from relocation_core.model.station import Station
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, counted, distance, span

Action = Literal["start", "take", "drop", "pass", "wait", "finish"]
_Notes = defaultdict[tuple[int, int], list[str]]  # by driver and stop number


@dataclass(frozen=True)
class Step:
    """One line of a sheet. A stop with a wait has several.

    `place` is the station's name, with its id if another has the same. `taken` is negative for cars dropped,
    `load` is the convoy after the step, and `length` is driven to get here.
    """

    stop: int
    time: float
    clock: str
    station: Station
    place: str
    action: Action
    words: str
    taken: int
    load: int
    length: float
    note: str

    @property
    def sentence(self) -> str:
        return f"{self.clock} {self.place}: {self.words}"


@dataclass(frozen=True)
class Sheet:
    driver: int
    summary: str
    steps: tuple[Step, ...]


def driver_sheets(checked: CheckedPlan) -> list[Sheet]:
    """A sheet for each driver who leaves the depot, in order."""
    waits = {(wait.driver, wait.start): wait for wait in checked.replay.waits}
    notes = _handover_notes(checked)
    uses = Counter(station.label for station in checked.scenario.stations)
    places = {s.id: s.label if uses[s.label] == 1 else f"{s.label} ({s.id})" for s in checked.scenario.stations}
    sheets = []
    for driver, stops in sorted(checked.replay.stops.items()):
        if len(stops) < 2:
            continue
        steps = [
            step
            for stop, length in zip(stops, [0.0, *leg_lengths(checked.scenario, stops)], strict=True)
            for step in _steps(
                checked.scenario,
                stop,
                place=places[stop.station],
                length=length,
                wait=waits[driver, stop.arrive] if stop.waits else None,
                is_last=stop is stops[-1],
                note=" ".join(notes[driver, stop.number]),
            )
        ]
        sheets.append(Sheet(driver, _summary(checked, stops), tuple(steps)))
    return sheets


def timing_note(scenario: Scenario) -> str:
    """How to read the times on a sheet; empty if stops take no time."""
    if not scenario.stop_time:
        return ""
    return f"Times include {span(scenario.stop_time)} of work at each stop: have it done by the time shown."


def _wait_reason(scenario: Scenario, wait: Wait) -> str:
    """Whom a driver waits for and why, to follow the word "wait". Empty if for nobody."""
    cause = wait.cause
    if cause is None:
        return ""
    when = clock(scenario, cause.time)
    if cause.action == "drop":
        return f"for driver {cause.driver}, who brings {counted(cause.cars, 'car')} at {when}"
    return f"for driver {cause.driver}, who makes room at {scenario.label(cause.station)} at {when}"


def leg_lengths(scenario: Scenario, stops: Sequence[Stop]) -> list[float]:
    """The length of the drive from each stop to the next."""
    places = np.array([scenario.index[stop.station] for stop in stops], dtype=np.int64)
    return scenario.legs(places[:-1], places[1:])[0].tolist()


def _summary(checked: CheckedPlan, stops: Sequence[Stop]) -> str:
    scenario = checked.scenario
    length = distance(scenario, checked.replay.lengths[stops[0].driver])
    return (
        f"{clock(scenario, stops[0].depart)} to {clock(scenario, stops[-1].arrive)}, "
        f"{counted(len(stops) - 2, 'stop')}, {counted(sum(max(0, stop.taken) for stop in stops), 'car')}, "
        f"{length if scenario.travel.unit else f'length {length}'}"
    )


def _steps(
    scenario: Scenario, stop: Stop, *, place: str, length: float, wait: Wait | None, is_last: bool, note: str
) -> Iterator[Step]:
    """Cars are dropped on arrival and taken on leaving, so a wait comes between the two."""
    cars = counted(abs(stop.taken), "car")
    leaving = f"leave with {stop.load_out}" if stop.load_out else "leave with no cars"
    lines: list[tuple[float, Action, str, int]] = []
    if is_last:
        lines.append((stop.arrive, "finish", f"drop {cars} and finish" if stop.taken else "finish", stop.taken))
    elif stop.taken < 0:
        lines.append((stop.arrive, "drop", f"drop {cars}" if wait else f"drop {cars}, {leaving}", stop.taken))
    if wait:
        reason = _wait_reason(scenario, wait) or f"until {clock(scenario, wait.end)}"
        lines.append((stop.arrive, "wait", f"wait {reason}", 0))
    if stop.taken > 0:
        lines.append((stop.depart, "take", f"take {cars}, {leaving}", stop.taken))
    elif stop.number == 0:
        lines.append((stop.depart, "start", "set out with no cars", 0))
    elif wait or not lines:
        lines.append((stop.depart, "pass", leaving if wait else f"drive through, {leaving}", 0))
    station, load = scenario.station(stop.station), stop.load_in
    for i, (time, action, words, taken) in enumerate(lines):
        load += taken
        told = note if taken else ""
        yield Step(
            stop.number,
            time,
            clock(scenario, time),
            station,
            place,
            action,
            words,
            taken,
            load,
            0 if i else length,
            told,
        )


def _handover_notes(checked: CheckedPlan) -> _Notes:
    """Tell both sides when a pickup needs cars that another driver brings first."""
    visits: defaultdict[str, list[Stop]] = defaultdict(list)
    for stop in (stop for stops in checked.replay.stops.values() for stop in stops):
        if stop.station in checked.replay.handovers:
            visits[stop.station].append(stop)
    notes: _Notes = defaultdict(list)
    for station, here in visits.items():
        for pickup in (stop for stop in here if stop.taken > 0):
            drop = _needed_drop(checked.scenario.station(station).start, pickup, here)
            if drop is None:
                continue
            taken_at, dropped_at = clock(checked.scenario, pickup.depart), clock(checked.scenario, drop.arrive)
            notes[drop.driver, drop.number].append(f"Driver {pickup.driver} needs these cars at {taken_at}.")
            if not pickup.waits:
                notes[pickup.driver, pickup.number].append(
                    f"Driver {drop.driver} brings cars here at {dropped_at}. If they are late, wait."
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
