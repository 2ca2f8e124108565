"""A night, and the one way from it to the scenario to solve and back."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any, Self

from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.plan import Plan, Tour
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.station import Station
from relocation_core.nights.events import STATION_VALUES, TERMS, Counted, Event, Issued, Replanned, Reverted, Values
from relocation_core.nights.system import System

_INVENTED = " (invented counts)"


@dataclass(frozen=True)
class Night:
    """A system, a `date` if it has one, and what has happened. `plans` has, by run, the issued plans that exist."""

    system: System
    date: str = ""
    events: tuple[Event, ...] = ()
    plans: Mapping[str, Plan] = field(default_factory=dict, compare=False)

    @cached_property
    def draft(self) -> Draft:
        """The scenario to solve: the system with tonight's values, and the planner's own beside those that differ."""
        system, values = self.system.draft, _station_values(self.history)
        stations = [
            dataclasses.replace(s, **values[s.id]).with_own(s) if values and values.get(s.id) else s
            for s in system.stations
        ]
        is_invented = self.counted is not None and self.counted.is_invented
        name = system.name[: MAX_TEXT - len(_INVENTED)] + _INVENTED if is_invented else system.name
        return system.replace(stations=stations, name=name, date=self.date, **self.terms)

    @cached_property
    def scenario(self) -> Scenario | None:
        """The draft, once it keeps the rules."""
        try:
            return self.draft.as_scenario()
        except InputError:
            return None

    @cached_property
    def own(self) -> Draft:
        """The system with the evening's counts, which its targets need not match."""
        evening = _station_values(list(takewhile(lambda event: not isinstance(event, Replanned), self.history)))

        def counted(station: Station) -> Station:
            values = evening.get(station.id, {})
            aside = values.get("exception") and values["exception"].left_out
            return dataclasses.replace(station, start=aside.start if aside else values.get("start", station.start))

        system = self.system.draft
        return system.replace(stations=list(map(counted, system.stations))) if evening else system

    @cached_property
    def history(self) -> list[Event]:
        """The events that count: without those that were reverted, and without plans that were never saved."""
        events: list[Event] = []
        until: dict[str, list[Event]] = {}
        for event in self.events:
            if isinstance(event, Reverted):
                events = list(until.get(event.run, events))
            elif not isinstance(event, Issued) or event.run in self.plans:
                events.append(event)
            if isinstance(event, Issued):
                until[event.run] = list(events)
        return events

    @property
    def terms(self) -> Values:
        return next((event.terms for event in reversed(self.history) if event.terms is not None), {})

    @property
    def counted(self) -> Counted | None:
        return next((event for event in reversed(self.history) if isinstance(event, Counted)), None)

    @property
    def is_under_way(self) -> bool:
        """Whether only the rest of the night is left to plan."""
        return bool(self.draft.now) or any(isinstance(event, Replanned) for event in self.history)

    @property
    def has_values(self) -> bool:
        """Whether it has counts or other values that are not the system's."""
        return self.counted is not None or self.is_under_way or any(_station_values(self.history).values())

    @property
    def issued(self) -> list[Issued]:
        """The night's plan is the last."""
        return [event for event in self.history if isinstance(event, Issued)]

    @property
    def run(self) -> str | None:
        """The id of the run whose plan is the night's."""
        return issued[-1].run if (issued := self.issued) else None

    @property
    def ever_issued(self) -> list[Issued]:
        """With those that were reverted."""
        return [event for event in self.events if isinstance(event, Issued) and event.run in self.plans]

    @property
    def pending(self) -> list[Event]:
        """What has happened since the last plan."""
        return list(takewhile(lambda event: not isinstance(event, Issued), reversed(self.history)))[::-1]

    @cached_property
    def plan(self) -> Plan | None:
        """The last one issued, which may be out of date. Its tours have the numbers that their drivers have now."""
        if not (issued := self.issued):
            return None
        plan, then, now = self.plans[issued[-1].run], issued[-1].driver_ids, self.system.driver_ids
        numbers = {number: now.number(then.of(number)) for number in (*plan.kept, *(t.driver for t in plan.tours))}
        if all(old == new for old, new in numbers.items()):
            return plan
        tours = tuple(Tour(new, tour.moves) for tour in plan.tours if (new := numbers[tour.driver]))
        return plan.replace(tours=tours, kept=tuple(filter(None, map(numbers.get, plan.kept))), fingerprint="")

    @property
    def kept(self) -> tuple[int, ...]:
        """The numbers of the drivers whose tours the next plan keeps."""
        ids = next((event.kept for event in reversed(self.history) if event.kept is not None), ())
        return tuple(sorted(filter(None, map(self.system.driver_ids.number, ids)))) if self.issued else ()

    def after(self, event: Event) -> Self:
        return dataclasses.replace(self, events=(*self.events, event))

    def with_system(self, **changes: Any) -> Self:
        """Tonight's own values stay."""
        return dataclasses.replace(self, system=dataclasses.replace(self.system, **changes))

    def becoming(self, tonight: Draft, event: Event | None = None) -> Self:
        """With an event that makes this the night's draft. It has the system's stations, in their order."""
        system, before, stations = self.system.draft, _station_values(self.history), {}
        for own, station in zip(system.stations, tonight.stations, strict=True):
            values = {} if station is own else _differences(station, own, STATION_VALUES)
            if values != (before.get(own.id, {}) if before else {}):
                stations[own.id] = values
        stations |= {key: {} for key, values in before.items() if values and key not in system.index}
        terms = _differences(tonight, system, TERMS)
        if event is None and not stations and terms == self.terms:
            return self
        changed = None if terms == self.terms else terms
        return self.after(dataclasses.replace(event or Event(), stations=stations, terms=changed))


def night_from_scenario(draft: Draft, plan: Plan | None = None) -> Night:
    """The night whose draft this is, as from a file: the `own_` fields go to the system, and the rest to an event."""
    draft = draft.with_clock_hours()
    own = draft.as_draft().replace(stations=[station.own for station in draft.stations], date="")
    night = Night(System(own), draft.date, plans={"": plan} if plan else {}).becoming(draft)
    return night.after(Issued(run="", kept=plan.kept)) if plan else night


def _station_values(events: Sequence[Event]) -> dict[str, Values]:
    return {key: values for event in events for key, values in event.stations.items()}


def _differences(tonight: object, own: object, keys: Sequence[str]) -> dict[str, Any]:
    return {key: value for key in keys if (value := getattr(tonight, key)) != getattr(own, key)}
