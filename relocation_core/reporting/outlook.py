"""Where the drivers are by their reports, and what that does to the rest of the night."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from relocation_core.figures.names import driver_in_sentence
from relocation_core.model.dates import DAY
from relocation_core.model.driver import Driver
from relocation_core.model.hours import first_open
from relocation_core.model.plan import INSTANT
from relocation_core.model.stops import Stop
from relocation_core.model.wording import clock, span, vehicles
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.progress import last_stop_done
from relocation_core.reporting.handouts import Call
from relocation_core.reporting.logbook import Entry, Logbook, minutes_between

_ON_TIME, _SILENT = 2, 15  # minutes


@dataclass(frozen=True)
class Status:
    """A driver of the last plan. They have done their `last` call, and are `delay` minutes late, if that is known."""

    driver: Driver
    last: Entry | None
    ahead: list[Call]
    delay: float | None
    aboard: int
    has_reported: bool

    @property
    def timing(self) -> str:
        if self.delay is None or abs(self.delay) < _ON_TIME:
            return "" if self.delay is None else "on time"
        return f"{span(abs(self.delay))} {'behind' if self.delay > 0 else 'ahead'}"

    def is_silent(self, now: float | None) -> bool:
        """Whether the next report is long overdue. The driver may just have no signal."""
        return bool(self.ahead) and now is not None and now > self.ahead[0].ends + (self.delay or 0) + _SILENT


class Expected(NamedTuple):
    """A call that is ahead: when it will end, and how many can then be taken."""

    call: Call
    ends: float
    take: int


class Outlook:
    """Drivers are expected to keep their order and the plan's pace, and to wait and rest where their sheets say so.

    `troubles` are sentences, the earliest first, and at most one of a kind for each driver.
    """

    def __init__(self, logbook: Logbook) -> None:
        self.logbook, self.scenario, self.handout = logbook, logbook.scenario, logbook.last
        self._open = {d: [e for e in each if e.is_open] for d, each in logbook.by_driver.items() if logbook.number(d)}
        self.statuses = {driver: self._status(driver, count) for driver, count in self._reached().items()}
        self._delays = {driver: status.delay or 0.0 for driver, status in self.statuses.items()}
        self._troubles: dict[tuple[int, str], str] = {}
        self.expected = list(self._play())
        self.finishes = {driver: self._finish(driver) for driver in self.statuses if driver in self.handout.sheets}
        for driver in self.finishes:
            self._note_long_stretch(driver)
        self.troubles = list(self._troubles.values())

    def _reached(self) -> dict[int, int]:
        """How many calls each driver has behind them: up to the last with a report, or whose vehicles another took."""
        reached = {d: max((n for n, e in enumerate(each, 1) if e.report), default=0) for d, each in self._open.items()}
        while True:
            stock = self._stock(entry.call for driver, count in reached.items() for entry in self._open[driver][:count])
            drops = [
                (entry.call.order, driver, count)
                for driver, entries in self._open.items()
                for count, entry in enumerate(entries, 1)
                if count > reached[driver] and entry.call.take < 0 and stock[entry.call.station] < 0
                if any(
                    e.report and e.call.station == entry.call.station and e.call.order > entry.call.order
                    for each in self._open.values()
                    for e in each
                )
            ]
            if not drops:
                return reached
            reached |= dict([min(drops)[1:]])

    def _stock(self, done: Iterable[Call]) -> dict[str, int]:
        stock = {key: count + self.logbook.stock_corrections[key] for key, count in self.handout.stock.items()}
        for call in done:
            stock[call.station] -= call.take
        return stock

    def _status(self, driver: int, reached: int) -> Status:
        terms, behind = self.scenario.driver(self.logbook.number(driver)), self._open[driver][:reached]
        timed = [(e.report.minute, e.call.ends) for e in behind if e.report and e.report.minute is not None]
        aboard = (behind[-1].call.load if behind else terms.load) + self.logbook.load_correction(driver)
        return Status(
            terms,
            last=behind[-1] if behind else None,
            ahead=[entry.call for entry in self._open[driver][reached:]],
            delay=timed[-1][0] - timed[-1][1] if timed else None,
            aboard=min(max(0, aboard), terms.convoy_capacity),
            has_reported=bool(behind) or any(entry.report for entry in self.logbook.by_driver[driver]),
        )

    def _play(self) -> Iterator[Expected]:
        ahead = sorted((call for status in self.statuses.values() for call in status.ahead), key=lambda c: c.order)
        stock = self._stock({call for calls in self.handout.calls.values() for call in calls} - set(ahead))
        loads = {driver: status.aboard for driver, status in self.statuses.items()}
        meetings = {(call.station, call.order[0]) for call in ahead if call.take > 0}
        before: dict[str, Expected] = {}  # by station
        for call in ahead:
            here, load, terms = max(0, stock[call.station]), loads[call.driver], self.statuses[call.driver].driver
            is_met = (call.station, call.order[0]) in meetings
            room = math.inf if is_met else max(0, self.scenario.station(call.station).limit - here)
            there, aboard = (here, terms.convoy_capacity - load) if call.take > 0 else (room, load)
            count = int(min(abs(call.take), there, aboard))
            if count < abs(call.take):
                self._note_shortfall(call, count, is_at_station=there < aboard)
            self._keep_time(call, before.get(call.station), spare=there - count)
            count *= self._finds_it_open(call)
            take = count if call.take > 0 else -count
            stock[call.station], loads[call.driver] = stock[call.station] - take, load + take
            before[call.station] = Expected(call, call.ends + self._delays[call.driver], take)
            yield before[call.station]

    def _note_shortfall(self, call: Call, count: int, *, is_at_station: bool) -> None:
        words = {(True, True): "find", (True, False): "have room aboard for", (False, True): "find room for"}
        some = f"only {count:,}" if count else "none"
        self._troubles.setdefault(
            (call.driver, "count"),
            f"{self.logbook.name(call.driver)} will {words.get((call.take > 0, is_at_station), 'have')} {some} of the "
            f"{vehicles(self.scenario, abs(call.take))} to {'take' if call.take > 0 else 'drop'} "
            f"at {self.logbook.place(call)}.",
        )

    def _keep_time(self, call: Call, other: Expected | None, spare: float) -> None:
        """A planned wait takes up a delay. A driver who needs the `other` call's vehicles or room waits for it."""
        delay = self._delays[call.driver]
        delay = max(0.0, delay - call.waited) if call.waited else delay
        if other and other.call.driver != call.driver and other.take * call.take < 0 and spare < abs(other.take):
            wait = other.call.time + other.ends - other.call.ends - call.time - delay
            if wait >= _ON_TIME and other.ends - other.call.ends >= _ON_TIME:
                whom = driver_in_sentence(self.scenario, self.logbook.number(other.call.driver))
                self._troubles.setdefault(
                    (call.driver, "wait"),
                    f"{self.logbook.name(call.driver)} will have to wait about {span(wait)} longer at "
                    f"{self.logbook.place(call)} for {whom}, who is late for the handover.",
                )
            delay += max(0.0, wait)
        self._delays[call.driver] = delay

    def _finds_it_open(self, call: Call) -> bool:
        """A driver who is early waits for the opening. One who is too late drives on."""
        begins, closed = call.begins + self._delays[call.driver], self.scenario.closures.get(call.station, ())
        opens = first_open(closed, begins, call.ends - call.begins)
        if opens > max(begins, call.begins) + INSTANT:
            hours = self.scenario.hours_of(self.scenario.station(call.station))
            self._troubles.setdefault(
                (call.driver, "closed"),
                f"{self.logbook.name(call.driver)} will get to {self.logbook.place(call)} at about "
                f"{clock(self.scenario, begins)}, too late for its work: it is closed ({hours}).",
            )
            return False
        self._delays[call.driver] += opens - begins
        return True

    def _stops(self, driver: int) -> tuple[Stop, ...]:
        return self.handout.checked.replay.stops.get(self.logbook.number(driver), ())

    def _breaks(self, driver: int) -> dict[int, float | None]:
        """By stop, for the breaks since a timed report: the earliest that each can have ended.

        Phones do not report breaks. One is None if the reports on either side of it leave no time for it.
        """
        entries, found = self._open[driver], dict[int, float | None]()
        for entry, following in pairwise([*entries, None]):
            if entry and entry.report and entry.report.minute is not None and entry.report.source != "phoned":
                gap = minutes_between(entry, following) if following else None
                stops = self._stops(driver)[entry.call.number : following.call.number if following else None]
                for stop in (stop for stop in stops if stop.break_minutes):
                    is_left_out = gap is not None and gap < stop.break_minutes
                    found[stop.number] = None if is_left_out else entry.report.minute + stop.break_minutes
        return found

    def _note_long_stretch(self, driver: int) -> None:
        """The first that is not over yet, and will be longer than the rule allows."""
        status, stops, rule = self.statuses[driver], self._stops(driver), self.scenario.breaks
        if rule is None:
            return
        reached, known = status.last.call.number if status.last else 0, self._breaks(driver)
        delays = {reached: status.delay or 0.0}
        delays |= {call.number: ends - call.ends for call, ends, _ in self.expected if call.driver == driver}
        rested, delay = status.driver.begins - status.driver.worked, min(0.0, status.delay or 0.0)
        for stop in stops:
            delay, ended = delays.get(stop.number, delay), known.get(stop.number, -math.inf)
            if ended is None or not (stop.break_minutes or stop is stops[-1]):
                continue
            if (worked := stop.leaves + delay - rested) - rule.after >= _ON_TIME and stop.number >= reached:
                self._troubles[driver, "break"] = (
                    f"{status.driver.name} will have worked about {span(worked)} with no break by "
                    f"{clock(self.scenario, stop.leaves + delay)}. The most is {span(rule.after)}."
                )
                return
            rested = max(ended, stop.sets_off + delay)

    def _finish(self, driver: int) -> float:
        terms = self.statuses[driver].driver
        finish = self.handout.sheets[driver].steps[-1].ends + self._delays[driver]
        if finish - terms.until >= _ON_TIME and not self.scenario.has_left(terms.number):
            late = f"{clock(self.scenario, finish)}, {span(finish - terms.until)} after the end of the shift"
            self._troubles[driver, "shift"] = f"{terms.name} will be back at about {late}."
        return finish

    def mishaps(self, at: float) -> Mishaps:
        """What a re-plan at that minute should know. Drivers who have never reported are as planned."""
        late, done, aboard = dict[int, float](), dict[int, int](), dict[int, int]()
        more = Counter(self.logbook.stock_corrections)
        breaks = {(self.logbook.number(d), n): end for d in self.statuses for n, end in self._breaks(d).items()}
        for key, status in (item for item in self.statuses.items() if item[1].has_reported):
            driver, stops = status.driver, self._stops(key)
            minute = min([at - (status.delay or 0), at, *(call.begins for call in status.ahead[:1])])
            aboard[driver.number] = status.aboard
            if (behind := math.ceil(round(at - minute, 4))) and (status.ahead or (stops and minute < stops[-1].arrive)):
                late[driver.number] = min(behind, DAY)
            if status.last and stops:
                passed = last_stop_done(stops, at - late.get(driver.number, 0)) or 0
                done[driver.number] = max(status.last.call.number, passed)
            elif status.last and driver.begins >= at - INSTANT:  # has unloaded, where the plan has them still coming
                more[driver.start_at] += driver.load
        corrections = {key: n for key, n in more.items() if n and key in self.scenario.index}
        return Mishaps(late=late, done=done, aboard=aboard, more=corrections, breaks=breaks)
