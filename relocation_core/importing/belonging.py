"""Whether counts are those of this system. Numbers recur as ids from city to city, so ids alone prove little."""

import statistics
from collections.abc import Mapping

from relocation_core.importing.reading.cells import folded
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import great_circle_km

_FAR = 1.0  # km between the two positions of a typical station
_FEWEST = 3  # stations, to tell anything from names or sizes
FOREIGN = "seems to be of another system"


def why_foreign(own: Draft, reading: Reading, matched: Mapping[int, Station]) -> str:
    """A sentence if the reading seems to be of another system. `matched` has its stations by their row in `own`."""
    pairs = [(own.stations[row], read) for row, read in matched.items()]
    known, unknown = len(pairs), len(reading.stations) - len(pairs)
    if 2 * known < own.station_count and unknown > known:
        sign = f"it has only {known:,} of your {own.station_count:,} stations, and {unknown:,} others"
    else:
        sign = _by_stations(reading, pairs)
    return sign and f"{reading.source} {FOREIGN}: {sign}."


def _by_stations(reading: Reading, pairs: list[tuple[Station, Station]]) -> str:
    """By the best evidence that there is: positions, else names, else sizes."""
    sites = {site.id: site for site in reading.sites or reading.stations if site.lat is not None}
    placed = [(ours, sites[read.id]) for ours, read in pairs if ours.lat is not None and read.id in sites]
    if placed:
        apart = statistics.median(float(great_circle_km(a.lat, a.lon, b.lat, b.lon)) for a, b in placed)
        return f"its stations lie about {apart:,.0f} km from yours of the same ids" if apart > _FAR else ""
    named = [(ours.name, read.name) for ours, read in pairs if ours.name and read.name]
    if len(named) >= _FEWEST:
        other = [(a, b) for a, b in named if not set(folded(a).split()) & set(folded(b).split())]
        if 3 * len(other) <= 2 * len(named):
            return ""
        return f"{len(other):,} of {len(named):,} names differ, such as {other[0][1]} for your {other[0][0]}"
    sizes = [(ours.capacity, reading.places.get(read.id, read.start) or 0) for ours, read in pairs if ours.capacity]
    larger = sum(seen > 1.25 * places + 1 for places, seen in sizes)
    if larger < max(_FEWEST, len(sizes) / 4):
        return ""
    return f"{larger:,} of {len(sizes):,} stations have far more places or vehicles than your capacities allow"
