"""Stations that came with a night's counts, and that the system does not have yet."""

from collections.abc import Collection, Sequence

from relocation_core.editing.stations import edit_stations
from relocation_core.editing.targets import match_totals
from relocation_core.model.station import Station
from relocation_core.nights.edits import on_system, on_tonight
from relocation_core.nights.night import Night


def newcomers(night: Night, passed_over: Collection[str] = ()) -> list[Station]:
    new = night.counted.new if night.counted else ()
    return [station for station in new if station.id not in night.draft.index and station.id not in passed_over]


def with_newcomers(night: Night, stations: Sequence[Station]) -> Night:
    """Each is to be as full as the others are on average."""
    sized = [s for s in night.own.stations if s.capacity]
    fill = sum(s.target for s in sized) / max(1, sum(s.capacity or 0 for s in sized))
    added = [
        {key: getattr(s, key) for key in ("id", "name", "lat", "lon", "x", "y", "district", "start")}
        | {"capacity": s.own.capacity, "target": s.start if s.own.capacity is None else round(fill * s.own.capacity)}
        for s in stations
        if s.id not in night.draft.index
    ]
    return on_tonight(on_system(night, edit_stations, {}, added), match_totals) if added else night
