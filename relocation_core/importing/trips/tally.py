"""What the planner is told about the trips that were read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from relocation_core.demand.learning import Trips, calendar_of, closures
from relocation_core.importing.findings import ImportReport
from relocation_core.importing.joining import NEAR_METRES
from relocation_core.importing.trips.places import StationFinder
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.values import shown
from relocation_core.model.wording import counted

_MUCH = 0.1  # leaving out more than this share is a doubt
_SMALL_HOURS, _ODD_SHARE, _ENOUGH = (1, 5), 0.12, 200  # about 3% of real trips begin in these hours
_NAMED = 5


@dataclass
class Tally:
    """`rows` were read, beside `broken` lines. `bad_time` is the first start that could not be read."""

    files: int
    zone: str
    rows: int = 0
    broken: int = 0
    no_start: int = 0
    no_end: int = 0
    repeated: int = 0
    false_starts: int = 0
    bad_time: str = ""
    has_offsets: bool = False
    orders: set[str] = field(default_factory=set)


def report_on(trips: Trips, tally: Tally, finder: StationFinder, source: str, report: ImportReport) -> None:
    """Raises InputError if nothing can be used."""
    began = trips.began[~np.isnat(trips.began)]
    example = f", such as {shown(tally.bad_time)}" if tally.bad_time else ""
    if not len(began):
        raise InputError(f"{source}: no trip's start time can be read{example}. Write them as 2024-05-31 08:15.")
    if not finder.found_by.total():
        example = f", such as {shown(next(iter(finder.unknown)))}," if finder.unknown else ""
        raise InputError(f"{source}: none of the trips' stations{example} is in the list. Give trips of this system.")
    ways = ", ".join(f"{count:,} by {way}" for way, count in finder.found_by.most_common() if count)
    files = f" in {tally.files:,} files" if tally.files > 1 else ""
    whose = "Their ends" if len(began) == tally.rows else f"The ends of all {tally.rows:,} rows"
    report.note(f"Read {counted(len(began), 'trip')}{files}. {whose} were matched to stations: {ways}.")

    def left_out(count: int, among: int, noun: str, reason: str) -> None:
        if count:
            report.add("Check" if count > _MUCH * among else "Skipped", f"Left out {counted(count, noun)} {reason}.")

    unknown = "; ".join(f"{label} ({count:,})" for label, count in finder.unknown.most_common(_NAMED))
    unknown += f"; and {len(finder.unknown) - _NAMED:,} more" if len(finder.unknown) > _NAMED else ""
    rows, ends = tally.rows + tally.broken, 2 * tally.rows
    left_out(tally.broken, rows, "line", "with more or fewer cells than the others, or cut short")
    left_out(tally.no_start, rows, "trip", f"whose start time is missing or cannot be read{example}")
    left_out(tally.repeated, rows, "trip", "that an earlier row has too")
    left_out(tally.no_end, rows, "return", "whose time is missing, unreadable or before the rental, which still counts")
    left_out(finder.unknown.total(), ends, "trip end", f"at stations that are not in the list: {unknown}")
    left_out(finder.nowhere, ends, "trip end", f"with no station named, or none within {NEAR_METRES} m")
    if tally.false_starts:
        reason = "back at the same station within a minute"
        report.add("Skipped", f"Left out {counted(tally.false_starts, 'false start')}, {reason}.")
    if finder.has_foreign_ids:
        report.note("The trips' station ids are not those of the list, so names and positions were used instead.")
    for label, detail in finder.overruled.items():
        report.add("Note", "The trips use its id for another station, whose trips it does not get", label, detail)
    for label, name in finder.renamed.items():
        report.add("Note", "Has another name in the trips, and was taken to be the same station", label, name)
    for order in sorted(tally.orders - {""}):
        report.note(f"Dates were read with the {order.replace('-', ' ')}.")
    is_converted = tally.zone and tally.has_offsets
    report.note(f"Times were converted to {tally.zone}." if is_converted else "Times were taken as local time.")
    hours = began.astype("datetime64[h]").astype(np.int64) % 24
    share = float(((hours >= _SMALL_HOURS[0]) & (hours < _SMALL_HOURS[1])).mean())
    if share > _ODD_SHARE and len(began) >= _ENOUGH:
        cure = "Check the time zone" if is_converted else "If the times are in UTC, say so and name the time zone"
        report.doubt(f"{share:.0%} of the trips begin between 1 and 5 at night. {cure}.")


def report_closures(trips: Trips, stations: Sequence[Station], report: ImportReport) -> None:
    """A station that is silent to the end may be shut tonight too, which is a doubt."""
    calendar = calendar_of(trips)
    for row, days in closures(trips, calendar):
        first, last = (f"{day.day} {day:%B %Y}" for day in calendar[[days[0], days[-1]]].tolist())
        if days.stop < len(calendar):
            reason = "Taken to have been shut, so these days do not count for its rates"
            report.add("Note", reason, stations[row].label, f"no trip from {first} to {last}")
        else:
            reason = "Shut when the trips end, so its rates are of the days before. If it still is, leave it out"
            report.add("Check", reason, stations[row].label, f"no trip from {first} on")
