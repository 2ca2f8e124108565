"""A night's calls across its revisions, each with what was reported of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from relocation_core.model.scenario import Scenario
from relocation_core.model.wording import vehicles
from relocation_core.reporting.handouts import Call, Handout

Source = Literal["page", "phoned", "simulated"]
_TAPPED_TOGETHER = 0.25  # minutes between two reports that were not made at their stops


@dataclass(frozen=True)
class Report:
    """The driver `took` so many at a call, and may have counted those left `standing`. None takes an answer back.

    Its `id` is the sender's, and its `number` says in which order the night heard of it.
    The `minute` is None if the clock was far from the night, as in a trial by day.
    """

    id: str
    call: Call
    took: int | None
    standing: int | None = None
    note: str = ""
    minute: float | None = None
    source: Source = "page"
    number: int = 0


class Entry(NamedTuple):
    """The night's last plan rests on its driver's having taken, or going to take, the `assumed` number at the call.

    A call `is_open` if it is one of that plan's. The `report` is the one that counts.
    """

    call: Call
    report: Report | None
    assumed: int
    is_open: bool = False

    @property
    def took(self) -> int | None:
        return self.report.took if self.report else None

    @property
    def correction(self) -> int:
        """How many more are aboard than the plan assumes."""
        return (self.call.take if self.took is None else self.took) - self.assumed

    @property
    def differs(self) -> bool:
        return self.took not in (None, self.call.take)


def minutes_between(first: Entry, second: Entry) -> float | None:
    """From one call's report to the next's, if the driver seems to have made each on the spot."""
    one, other = first.report, second.report
    if not (one and other) or "phoned" in (one.source, other.source) or one.minute is None or other.minute is None:
        return None
    return other.minute - one.minute if other.minute - one.minute > _TAPPED_TOGETHER else None


class _Answers:
    """One driver's reports, by the call that they stand for."""

    def __init__(self, reports: Iterable[Report]) -> None:
        self.by_call: defaultdict[str, list[Report]] = defaultdict(list)
        for report in reports:
            self.by_call[report.call.id].append(report)

    def of(self, call: Call, heard: float = math.inf) -> Report | None:
        """The one that counts, of those up to the number `heard`."""
        last = max((r for r in self.by_call.get(call.id, ()) if r.number <= heard), key=_number, default=None)
        return last if last and last.took is not None else None

    def first(self, call: Call) -> int:
        return min(map(_number, self.by_call[call.id]))

    def pass_on(self, replaced: Call, free: list[Call]) -> bool:
        """To the next of a later plan's `free` calls, if that is the same work."""
        twin = next((call for call in free if not self.of(call, self.first(replaced))), None)
        if not twin or twin.station != replaced.station or twin.take * replaced.take < 0:
            return False
        free.remove(twin)
        self.by_call[twin.id] += self.by_call[replaced.id]
        return True

    def was_unaware_of(self, call: Call) -> bool:
        """Whether the driver still followed an older plan when the call was due."""
        older = (r for reports in self.by_call.values() for r in reports if r.call.revision < call.revision)
        return any(report.took is not None and (report.minute or 0) >= call.begins for report in older)


def _number(report: Report) -> int:
    return report.number


def entries_of(driver: int, handouts: Sequence[Handout], reports: Sequence[Report]) -> list[Entry]:
    """One driver's calls in order: those done or passed before each re-plan, and then those of the last plan.

    A call that a later plan has replaced is left out, unless it was reported. That report then stands for the later
    plan's next call if this is the same work, and otherwise for a call of its own.
    A call that was taken to be done, by a driver who cannot have known of it, is left with no work.
    """
    answers = _Answers(report for report in reports if report.call.driver == driver)
    planned = {call.id for handout in handouts for call in handout.calls.get(driver, ())}
    strays = [told[0].call for key, told in answers.by_call.items() if key not in planned and answers.of(told[0].call)]
    replaced: list[Call] = []  # with a report that the plan which replaced them had not heard
    past: list[tuple[Call, int]] = []  # each with what was taken to be done of it, by the clock
    heard = 0
    for handout, following in zip(handouts, [*handouts[1:], None], strict=True):
        calls, heard = handout.calls.get(driver, []), max(heard, following.heard or 0 if following else 0)
        due = [call for call in strays if following is None or answers.first(call) <= heard]
        strays, free = [call for call in strays if call not in due], list(calls)
        past += [(call, 0) for call in (*replaced, *due) if not answers.pass_on(call, free)]
        replaced = []
        for call in calls if following else ():
            done = handout.done_before(following, call) if following and following.heard is not None else 0
            if answers.of(call, heard) or (done and answers.of(call)):
                past.append((call, done))
            elif done:
                past.append((replace(call, take=0 if answers.was_unaware_of(call) else done), done))
            elif answers.of(call):
                replaced.append(call)
    known = ((call, answers.of(call, heard), done) for call, done in past)
    entries = [Entry(call, answers.of(call), then.took or 0 if then else done) for call, then, done in known]
    return entries + [Entry(call, answers.of(call), call.take, is_open=True) for call in calls]


def load_correction(driver: int, handouts: Sequence[Handout], entries: Sequence[Entry]) -> int:
    """How many more the driver had aboard when the last plan took over than that plan assumes.

    A re-plan may have been told another load than the reports gave. A late report that explains this is no news.
    """
    first, last = (
        h.checked.scenario.driver(h.driver_ids.number(driver) or 0).load for h in (handouts[0], handouts[-1])
    )
    past = [entry for entry in entries if not entry.is_open]
    told, more = last - first - sum(entry.assumed for entry in past), sum(entry.correction for entry in past)
    return more - min(told, more, key=abs) if told * more > 0 else more


@dataclass(frozen=True, eq=False)
class Logbook:
    """`handouts` are the night's plans in order, and there is at least one. Drivers are known by their ids."""

    handouts: Sequence[Handout]
    reports: Sequence[Report]

    @property
    def last(self) -> Handout:
        return self.handouts[-1]

    @property
    def scenario(self) -> Scenario:
        return self.last.checked.scenario

    @property
    def heard(self) -> int:
        return self.reports[-1].number if self.reports else 0

    @property
    def is_simulated(self) -> bool:
        return any(report.source == "simulated" for report in self.reports)

    @cached_property
    def _by_driver(self) -> dict[int, list[Entry]]:
        drivers = {driver for each in self.handouts for driver in each.calls} | {r.call.driver for r in self.reports}
        return {driver: entries_of(driver, self.handouts, self.reports) for driver in sorted(drivers)}

    @cached_property
    def by_driver(self) -> dict[int, list[Entry]]:
        """Those with work, for each driver who has any, or a sheet."""
        found = {driver: [e for e in entries if e.call.take] for driver, entries in self._by_driver.items()}
        return {driver: entries for driver, entries in found.items() if entries or driver in self.last.calls}

    def load_correction(self, driver: int) -> int:
        entries = self._by_driver[driver]
        return load_correction(driver, self.handouts, entries) + sum(e.correction for e in entries if e.is_open)

    @cached_property
    def entries(self) -> list[Entry]:
        return [entry for entries in self.by_driver.values() for entry in entries]

    @cached_property
    def stock_corrections(self) -> Counter[str]:
        """By station, how many more stand there than the last plan assumes. A driver's count settles all before it."""
        heard, more = max(each.heard or 0 for each in self.handouts), Counter[str]()
        entries = (entry for entries in self._by_driver.values() for entry in entries)
        for entry in sorted(entries, key=lambda entry: (entry.is_open, entry.call.revision, entry.call.order)):
            call, report = entry.call, entry.report
            more[call.station] -= entry.correction
            if report and report.standing is not None and report.number > heard:
                more[call.station] = report.standing - call.standing - call.take + entry.assumed
        return more

    def number(self, driver: int) -> int:
        """In the last plan; 0 for one who has been deleted from the crew."""
        return self.last.driver_ids.number(driver) or 0

    def name(self, driver: int) -> str:
        return self.scenario.driver(number).name if (number := self.number(driver)) else "A former driver"

    def place(self, call: Call) -> str:
        plan = f"revision {call.revision}" if call.revision else "the first plan"
        sheet = "" if call.revision == self.last.revision else f" of {plan}"
        return f"{self.scenario.label(call.station)} (stop {call.number}{sheet})"

    def difference(self, entry: Entry) -> str:
        """What was not as planned, with the driver's note, as a sentence. Empty if there is nothing to tell."""
        call, report, took = entry.call, entry.report, entry.took or 0
        if report is None:
            return ""
        is_surplus = not entry.is_open and not entry.assumed and took
        is_recounted = report.standing not in (None, call.standing + call.take - took)
        if not (entry.differs or is_surplus or is_recounted or report.note):
            return ""
        deed = f"{'took' if took > 0 else 'dropped'} {vehicles(self.scenario, abs(took))} at" if took else "skipped"
        said = f"{self.name(call.driver)} {deed} {self.place(call)}"
        said += f", where {abs(call.take):,} {'was' if abs(call.take) == 1 else 'were'} planned" * entry.differs
        said += ", which a later plan had replaced." if is_surplus else "."
        said += f" Standing there afterwards: {report.standing:,}." if is_recounted else ""
        return said + (f" “{report.note}”" if report.note else "")

    @cached_property
    def differences(self) -> list[str]:
        """The latest first."""
        told = sorted(self.entries, key=lambda entry: -entry.report.number if entry.report else 0)
        return list(filter(None, map(self.difference, told)))
