"""A plan as its drivers get it: for each, the calls at which there is something to report."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.instructions import Sheet, driver_sheets
from relocation_core.exports.revisions import crew_news
from relocation_core.model.plan import INSTANT
from relocation_core.nights.system import DriverIds


@dataclass(frozen=True)
class Call:
    """A stop with work, which has its `number` on the sheet of a `revision`. `driver` is an id, not a number.

    By the plan the work `begins` and `ends` at these minutes and changes the stock at `time`. It leaves a `load` aboard
    and so many `standing`. Since the last call the driver has followed a `path` of stations, `waited` some minutes
    and `rested` some in breaks.
    """

    id: str
    driver: int
    revision: int
    number: int
    station: str
    take: int
    begins: float
    ends: float
    time: float
    load: int
    standing: int
    path: tuple[str, ...]
    waited: float
    rested: float = 0.0

    @property
    def order(self) -> tuple[int, bool]:
        """At one moment, drops come before pickups."""
        return round(self.time / INSTANT / 10), self.take > 0


@dataclass(frozen=True, eq=False)
class Handout:
    """The plan of a `run`. A re-plan has `heard` the reports up to that number; a plan that begins anew has None."""

    run: str
    checked: CheckedPlan
    driver_ids: DriverIds
    heard: int | None = None

    @property
    def revision(self) -> int:
        return self.checked.plan.revision.number if self.checked.plan.revision else 0

    @cached_property
    def sheets(self) -> dict[int, Sheet]:
        """By the drivers' ids. They name no other driver."""
        return {self.driver_ids.of(sheet.driver): sheet for sheet in driver_sheets(self.checked, names_others=False)}

    @cached_property
    def news(self) -> dict[int, str]:
        return {self.driver_ids.of(number): str(news) for number, news in crew_news(self.checked).items()}

    @cached_property
    def stock(self) -> dict[str, int]:
        """By station, before any call. What a driver with no sheet has brought stands there."""
        scenario, brought = self.checked.scenario, Counter[str]()
        for driver in (driver for driver in scenario.on_duty if driver.number not in self.checked.stops):
            brought[driver.start_at] += driver.load
        return {station.id: station.start + brought[station.id] for station in scenario.stations}

    @cached_property
    def calls(self) -> dict[int, list[Call]]:
        """By the drivers' ids."""
        stock, standing = dict(self.stock), dict[str, int]()
        for call in sorted((c for driver in self.sheets for c in self._calls(driver, {})), key=lambda c: c.order):
            stock[call.station] -= call.take
            standing[call.id] = max(0, stock[call.station])
        return {driver: list(self._calls(driver, standing)) for driver in self.sheets}

    def _calls(self, driver: int, standing: dict[str, int]) -> Iterator[Call]:
        path, waited, since = list[str](), 0.0, 0
        stops = self.checked.stops[self.sheets[driver].driver]
        for step in self.sheets[driver].steps:
            path += [step.station.id] * (path[-1:] != [step.station.id])
            waited += (step.ends - step.begins) * (step.action == "wait")
            if step.taken:
                key = hashlib.sha256(f"{self.run} {driver} {step.stop}".encode()).hexdigest()[:12]
                where, when = (step.stop, step.station.id, step.taken), (step.begins, step.ends, step.time)
                after = (step.load, standing.get(key, 0))
                rested = sum(stop.break_minutes for stop in stops[since : step.stop])
                yield Call(key, driver, self.revision, *where, *when, *after, tuple(path), waited, rested)
                path, waited, since = path[-1:], 0.0, step.stop

    def done_before(self, cut: "Handout", call: Call) -> int:
        """What the re-plan that follows this plan has taken to be done of one of its calls, by the clock alone."""
        number, revision = self.driver_ids.number(call.driver) or 0, cut.checked.plan.revision
        ahead = next((t.moves for t in (revision.earlier if revision else ()) if t.driver == number), ())
        stops = self.checked.stops[number]
        reached = len(stops) - 1 - sum(not move.is_wait for move in ahead)
        if call.number != reached:
            return call.take * (call.number < reached)
        is_corrected = ahead and ahead[0].is_wait and ahead[0].depart == ahead[0].arrive
        expected = ahead[0].load if is_corrected else cut.checked.scenario.driver(number).load
        return expected - stops[reached].load_in
