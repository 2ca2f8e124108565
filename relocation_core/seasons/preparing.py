"""From a system and its trips to what a season plays. Targets are learnt only from the days before the first."""

from dataclasses import dataclass, replace

import numpy as np

from relocation_core.demand.learning import Trips, calendar_of, learn
from relocation_core.editing.from_trips import FEWEST_DAYS
from relocation_core.importing.counts import lacks_counts
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.fleet import with_fleet
from relocation_core.importing.vehicles import USUAL_TERMS
from relocation_core.model.dates import date_in_words
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft, Scenario
from relocation_core.model.wording import counted, vehicles
from relocation_core.seasons.days import Day, days_of
from relocation_core.seasons.request import Evening, SeasonRequest

_LEARNT_DAYS = 14  # by default, or else half of them


@dataclass(frozen=True)
class Setup:
    """`system` is the first evening, with what was learnt. `notes` say what was assumed."""

    system: Scenario
    request: SeasonRequest
    days: list[Day]
    notes: tuple[str, ...]

    @property
    def usual_seconds(self) -> float:
        """For one night's solve."""
        return min(0.5 + len(self.system.stations) / 100, 10)

    @property
    def time_limit(self) -> float:
        """If none was given, enough for one core."""
        solves = len(self.days) * (len(self.request.crews) + 2)
        return self.request.time_limit or 60 + 2 * solves * self.usual_seconds


def usual_fleet(draft: Draft) -> int:
    """Half of the places."""
    return max(1, sum(station.capacity or 0 for station in draft.stations if station.id != draft.depot) // 2)


def prepare(draft: Draft, trips: Trips, request: SeasonRequest, *, are_invented: bool = False) -> Setup:
    """Raises InputError if there is no season in these."""
    if draft.now or any(member.underway for member in draft.crew):
        raise InputError("This scenario is the rest of a night, with drivers underway. Give one of a whole night.")
    dates = [str(day) for day in calendar_of(trips)]
    first_day = request.first_day or dates[min(_LEARNT_DAYS, len(dates) // 2)]
    learnt, played = [day for day in dates if day < first_day], [day for day in dates if day >= first_day]
    if len(learnt) < FEWEST_DAYS or not played:
        cure = "Give trips of more days." if len(dates) <= FEWEST_DAYS + 1 else "Choose a first day well within them."
        raise InputError(
            f"The trips run from {date_in_words(dates[0])} to {date_in_words(dates[-1])}, which leaves "
            f"{counted(len(learnt), 'day')} to learn from and {len(played):,} to play. "
            f"It takes at least {FEWEST_DAYS} and 1. {cure}"
        )
    notes = ["The trips are invented, and say nothing about any real town."] * are_invented
    notes.append(
        f"Targets were learnt from the {counted(len(learnt), 'day')} before {date_in_words(played[0])} alone, "
        "for weekdays and for weekends."
    )
    draft, start = _with_fleet(draft, request.fleet)
    draft = draft.with_clock_hours().replace(rates=draft.rates or USUAL_TERMS[draft.vehicles]["rates"])
    earlier = Trips(*(column[trips.began < np.datetime64(played[0])] for column in trips))
    draft = draft.replace(demand=learn(earlier, draft.stations))
    system, days = first_evening(draft, played[0]).applied_to(draft).replace(date=""), days_of(trips, played)
    in_all = int(np.isin(trips.began.astype("datetime64[D]"), np.array(played, dtype="datetime64[D]")).sum())
    if not (playable := sum(len(day.trips) for day in days) // 2):
        raise InputError("No trip to play has both its stations in this scenario. Give trips with a start and an end.")
    if playable < in_all:
        notes.append(f"{in_all - playable:,} of {in_all:,} trips are left out, since one of their stations is unknown.")
    return Setup(system, replace(request, first_day=played[0]), days, (*notes, start))


def first_evening(draft: Draft, day: str) -> Evening:
    return Evening(day, tuple(station.start for station in draft.stations), draft.drivers)


def _with_fleet(draft: Draft, fleet: int | None) -> tuple[Draft, str]:
    if fleet is None and not lacks_counts(draft):
        counts = vehicles(draft, sum(station.start for station in draft.stations))
        return draft.as_draft(), f"The fleet is {counts}, which stand at first as the scenario has them."
    if fleet is None and not any(station.capacity for station in draft.stations):
        raise InputError("The stations have neither counts nor capacities. Give the size of the fleet (--fleet).")
    why, fleet = ", half of the places" * (fleet is None), usual_fleet(draft) if fleet is None else fleet
    bare = draft.as_draft().replace(stations=[replace(station, start=0) for station in draft.stations])
    return with_fleet(
        bare, fleet, ImportReport()
    ), f"The fleet is {vehicles(draft, fleet)}{why}, at first evenly spread."
