"""A last look at the whole result of an import, whatever it came from. Each function yields its doubts."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from relocation_core.importing.findings import Finding, ImportReport
from relocation_core.importing.reading.matrix_checks import cut_off
from relocation_core.importing.reading.rows import NO_STATION, OUT_OF_USE
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Matrices, great_circle_km
from relocation_core.model.wording import counted, span, vehicles
from relocation_core.roads.estimates import degrees
from relocation_core.roads.geometry import estimated_stations

_TOWNS_APART = 50  # km with no station on the way
_DEPOT_AWAY = 40  # km from the nearest station
_NIGHT = 10 * 60  # minutes
_FAIR_SHARE = 0.15


def lost_rows(report: ImportReport, kept: int, others: Collection[str] = ()) -> Iterator[str]:
    """For a new scenario of `kept` stations. Ids that only the `others` among its files have are no loss."""
    skipped = [each.reason for each in report.findings if each.action == "Skipped"]
    routine = {OUT_OF_USE, *NO_STATION, *(f"id only in {source}" for source in others)}
    lost = [reason for reason in skipped if reason not in routine]
    if "no id" in lost:  # such a station of a feed is missed in both of its files
        lost = [reason for reason in lost if not reason.startswith("id only in")]
    if _are_many(len(lost), kept + len(lost)):
        yield (
            f"Only {kept:,} of {kept + len(lost):,} stations could be used. The commonest cause: "
            f"{max(dict.fromkeys(lost), key=lost.count)}. Mend the rows that were skipped, or check the columns."
        )
    if (closed := skipped.count(OUT_OF_USE)) > max(1, kept):
        yield f"{closed:,} of {kept + closed:,} stations were skipped as out of service. Check the column that says so."


def lost_counts(
    draft: Draft, counted_ids: Collection[str], closed: Collection[str], report: ImportReport
) -> Iterator[str]:
    """A file may be meant for only a few stations. Then it has no rows that found none."""
    total = draft.station_count
    missed = sum(s.id not in counted_ids and s.id not in closed and s.id != draft.depot for s in draft.stations)
    unused = sum(each.action == "Skipped" and each.reason not in (OUT_OF_USE, *NO_STATION) for each in report.findings)
    if _are_many(min(missed, unused), total) or missed > max(1, total / 2):
        yield f"{missed:,} of your {total:,} stations got no new count, so the old one stays. Check the ids."
    if _are_many(len(closed), total):
        yield f"{len(closed):,} of your {total:,} stations are closed or gone from the feed. Check the file."


def far_apart(draft: Draft) -> Iterator[str]:
    stations = [s for s in draft.stations if s.id != draft.depot and s.lat is not None]
    if not stations:
        return
    points, depot = degrees(stations), draft.station(draft.depot)
    town_of, gap = _towns(points)
    if town_of.any():
        towns = [[s for s, its in zip(stations, town_of, strict=True) if its == town] for town in np.unique(town_of)]
        named = "; ".join(map(_town_name, sorted(towns, key=len, reverse=True)[:4]))
        cure = "choose its districts (--district)" if any(s.district for s in stations) else "give a file of its own"
        yield f"The stations lie in {len(towns):,} places, {gap:,.0f} km or more apart: {named}. To plan one, {cure}."
    elif depot.lat is not None and (km := great_circle_km(depot.lat, depot.lon, *points.T).min()) > _DEPOT_AWAY:
        yield f"The depot, {depot.label}, lies {km:,.0f} km from the nearest station. Check its position."


def long_shift(draft: Draft) -> Iterator[str]:
    """For a shift that was chosen to fit the longest trip."""
    if draft.horizon is not None and draft.horizon > _NIGHT:
        yield (
            f"The longest trip needs a shift of {span(draft.horizon)}, which is more than a night. "
            "Check the positions, the depot and the driving times, or plan a smaller area."
        )


def no_routes(draft: Draft) -> Iterator[str]:
    """Stations that are linked only by the estimates for others, such as a depot that was added."""
    estimated = set(estimated_stations(draft))
    if isinstance(draft.travel, Matrices) and estimated:
        rows = [row for row, station in enumerate(draft.stations) if station.id not in estimated]
        if lone := cut_off(np.asarray(draft.travel.durations)[np.ix_(rows, rows)]):
            yield (
                f"The matrix has no route to or from {counted(len(lone), 'station')}, such as "
                f"{draft.stations[rows[lone[0]]].label}. Drives there go by estimates: complete the matrix."
            )


def no_places(draft: Draft) -> Iterator[str]:
    """Vehicles have to leave a station whose capacity is 0."""
    stations = [s for s in draft.stations if s.id not in draft.bases and not s.is_left_out]
    homeless = [s for s in stations if s.own.capacity == 0 and s.start]
    if len(homeless) > 1 and 4 * (count := sum(s.start for s in homeless)) >= sum(s.start for s in stations):
        yield (
            f"{vehicles(draft, count)} stand at {len(homeless):,} stations whose capacity is 0, such as "
            f"{homeless[0].label}. If those are marked areas with no limit, empty their capacity."
        )


def shut_stations(draft: Draft, ids: Collection[str]) -> Iterator[Finding]:
    """A large feed always has a few. They are a doubt where they are a fair share of the stations or of the work."""
    shut = [s for s in draft.stations if s.id in ids and not s.is_left_out]
    moved = sum(abs(s.start - s.target) for s in shut)
    matters = _FAIR_SHARE * draft.station_count <= len(shut) or moved >= max(10, draft.cars_to_move / 4)
    reason = "Planned, though it neither rents nor takes returns. If it is closed, leave it out for tonight"
    return (Finding("Check" if matters else "Note", reason, station.label[:60]) for station in shut)


def _are_many(part: int, whole: int) -> bool:
    return (part >= 2 and part > whole / 3) or (part >= 5 and part > _FAIR_SHARE * whole)


def _towns(points: Floats) -> tuple[np.ndarray, float]:
    """Each point's town, and the least km between two towns."""
    spots, spot_of = np.unique(points.round(2), axis=0, return_inverse=True)
    km = great_circle_km(spots[:, :1], spots[:, 1:], *spots.T)
    towns = connected_components(km < _TOWNS_APART, directed=False)[1]
    return towns[spot_of.ravel()], float(km[towns[:, None] != towns].min(initial=np.inf))


def _town_name(stations: Sequence[Station]) -> str:
    districts = list(dict.fromkeys(s.district for s in stations if s.district))
    listed = ", ".join(districts[:2]) + ", …" * (len(districts) > 2)
    where = f"in {listed}" if districts else f"around {stations[0].label}"
    return f"{len(stations):,} {where}"
