"""A fleet of a given size, for stations whose counts are not known."""

import contextlib
import dataclasses

from relocation_core.editing.targets import proportional_targets
from relocation_core.importing.counts import invented_counts, lacks_counts, with_assumed_counts
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.first_crew import new_draft, with_workable_crew
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.values import is_count, shown
from relocation_core.model.wording import vehicles
from relocation_core.nights.night import Night

ALL_AT_ZERO = "All start at 0 until you add tonight's counts."


def with_fleet(draft: Draft, fleet: int, report: ImportReport) -> Draft:
    """The stations start equally full, with `fleet` vehicles in all. Their targets are not touched."""
    if not is_count(fleet, 1, MAX_CARS_AT_STATION):
        raise InputError(f"The fleet is {shown(fleet)}. Give a whole number from 1 to {MAX_CARS_AT_STATION:,}.")
    if not lacks_counts(draft):
        raise InputError("These stations have counts, which give the size of the fleet. Leave out --fleet.")
    even = _evenly(draft, fleet)
    report.findings[:] = [finding for finding in report.findings if ALL_AT_ZERO not in finding.reason]
    report.doubt(
        f"There are no counts, so the {vehicles(draft, fleet)} were spread in proportion to capacity. "
        "The targets hold for that fleet, but a plan needs tonight's counts."
    )
    stations = [dataclasses.replace(s, start=count) for s, count in zip(draft.stations, even, strict=True)]
    return draft.as_draft().replace(stations=stations)


def with_spread_fleet(night: Night, fleet: int) -> Night:
    """As `with_fleet`, for a screen: the counts are marked as invented, and the night gets targets and a crew."""
    spread = with_fleet(night.own, fleet, ImportReport())
    return with_assumed_counts(night, {station.id: station.start for station in spread.stations})


def has_provisional_crew(night: Night) -> bool:
    """Whether its drivers were chosen for counts that were missing or assumed, and the planner has not changed them.

    A scenario file does not say so. It shows in counts and a crew that are just those which an import would make up.
    """
    draft, counts = night.draft, [station.start for station in night.draft.stations]
    if not any(station.most for station in night.own.stations):  # as an import chooses for no work, or a new draft has
        return draft.drivers == 1 or (draft.drivers, draft.horizon) == (Draft.drivers, new_draft("").horizon)
    if draft.crew or not any(counts) or (night.counted and not night.counted.is_invented) or draft.problems():
        return False
    with contextlib.suppress(InputError):
        if night.counted or counts in (_evenly(draft, sum(counts)), list(invented_counts(draft).values())):
            return with_workable_crew(draft, horizon=own_horizon(draft)).drivers == draft.drivers
    return False


def own_horizon(draft: Draft) -> float | None:
    """Its shift, unless that is the one which an import would choose."""
    return None if with_workable_crew(draft).horizon == draft.horizon else draft.horizon


def _evenly(draft: Draft, fleet: int) -> list[int]:
    bare = [Station(s.id, s.capacity) for s in draft.stations]
    holder = next((s for s in bare if s.id not in draft.bases), bare[0])
    heaped = [dataclasses.replace(s, start=fleet) if s is holder else s for s in bare]
    even = proportional_targets(draft.as_draft().replace(stations=heaped, crew=(), demand=None))
    return [station.target for station in even.stations]
