"""From trip files to the arrays that demand is learnt from, with a report of what was left out and why."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from relocation_core.demand.learning import Trips
from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Choices, ImportReport
from relocation_core.importing.trips import clocks
from relocation_core.importing.trips.blocks import Block, Cells, blocks_of, by_value, numbers
from relocation_core.importing.trips.columns import End, Layout, guess_layout, is_station_list, settle, words_of
from relocation_core.importing.trips.files import TripFile, unpacked
from relocation_core.importing.trips.json_records import as_table
from relocation_core.importing.trips.moments import DAY, LOCAL, UNREAD, Moments, read_moments, seconds_from_duration
from relocation_core.importing.trips.places import StationFinder
from relocation_core.importing.trips.tally import Tally, report_closures, report_on
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_TRIP_BYTES, MAX_TRIP_FILES, MAX_TRIPS, MB
from relocation_core.model.scenario import Draft
from relocation_core.roads.extract import Report

_CLOCK_CHANGE = 3_600  # when summer time ends, a trip may seem to end this much before it began
_LONGEST = 366 * DAY
_FALSE_START = np.timedelta64(60, "s")
_ROUNDED = 0.1  # if this share of the trips to other stations is as short, the times are rounded


class _Rows(NamedTuple):
    """A block's trips, their times as the file has them. Equal `marks` and `vehicles` may be the same trip."""

    origin: NDArray[np.int32]
    destination: NDArray[np.int32]
    began: Moments
    until: Moments | NDArray[np.float64]  # or the duration in seconds
    marks: NDArray[np.uint64] | None
    vehicles: NDArray[np.uint64] | None


@dataclass
class _Table:
    file: TripFile
    layout: Layout
    unit: float
    orders: dict[str, str] = field(default_factory=dict)
    blocks: list[_Rows] = field(default_factory=list)


def read_trips(
    files: Sequence[TripFile], draft: Draft, answers: Choices, report: ImportReport, progress: Report
) -> Trips:
    """Raises Unclear for a question that `answers` leaves open."""
    zone = clocks.chosen_zone(answers)
    finder, found = StationFinder(draft), trip_tables(files, answers, report)
    tables = [_Table(file, layout, clocks.duration_unit(file.name, layout, answers)) for file, layout in found]
    for table in tables:
        finder.fit_ids(table.layout)
    for described in dict.fromkeys(table.layout.describe() for table in tables):
        report.note(f"Columns of the trips: {described}.")
    tally = Tally(files=len(tables), zone=zone)
    done, size = 0, max(1, sum(table.file.size for table in tables))
    progress(0, "Reading the trips")
    for table in tables:
        finder.next_file()
        for block in blocks_of(table.file, table.layout):
            tally.broken += block.broken
            if not len(block.columns[table.layout.used[0]]):
                continue
            table.blocks.append(rows := _rows(block, table, finder, tally, answers))
            if not answers.get(clocks.TIME_ZONE):
                clocks.check_offsets(table.file.name, rows.began, draft.stations)
            done, tally.rows = done + block.size, tally.rows + len(rows.origin)
            if tally.rows + tally.broken > MAX_TRIPS or done > MAX_TRIP_BYTES:
                raise _too_many(table.file.name)
            progress(min(0.9, 0.9 * done / size), f"Read {tally.rows:,} trips")
    parts = []
    for table in tables:
        order = clocks.date_order(table.file.name, table.orders, [each.orders for each in tables], answers)
        tally.orders.add(order)
        first_row = 0
        while table.blocks:
            rows = table.blocks.pop(0)
            parts.append(_on_local_clock(rows, first_row, order, tally))
            first_row += len(rows.origin)
    if not parts:
        raise InputError(f"{tables[0].file.name}: none of its rows can be read. Export the trips again, as CSV.")
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    parts.clear()
    is_new = ~pd.Series(columns.pop()).duplicated().to_numpy() | np.isnat(columns[1])
    tally.repeated = int((~is_new).sum())
    is_false = is_new & _false_starts(Trips(*columns))
    tally.false_starts, is_kept = int(is_false.sum()), is_new & ~is_false
    trips = Trips(*(columns.pop(0)[is_kept] for _ in Trips._fields))
    report_on(trips, tally, finder, tables[0].file.name if len(tables) == 1 else "The trip files", report)
    report_closures(trips, draft.stations, report)
    return trips


def _false_starts(trips: Trips) -> NDArray[np.bool_]:
    """A vehicle that was put back at once served nobody. None, unless the times can tell that from a real trip."""
    is_short, is_round = trips.ended - trips.began < _FALSE_START, trips.origin == trips.destination
    goes_elsewhere = ~is_round & (trips.origin >= 0) & (trips.destination >= 0)
    can_tell = (is_short & goes_elsewhere).sum() <= _ROUNDED * goes_elsewhere.sum() and not is_short.all()
    is_false: NDArray[np.bool_] = is_short & is_round & (trips.origin >= 0) & can_tell
    return is_false


def trip_tables(files: Sequence[TripFile], answers: Choices, report: ImportReport) -> list[tuple[TripFile, Layout]]:
    """Only the first lines of each file are read here, so that too many trips are refused at once."""
    found, others, size, lines = [], [], 0, 0.0
    for count, part in enumerate((as_table(part) for file in files for part in unpacked(file)), 1):
        check_count(count, MAX_TRIP_FILES, "files", "The trips")
        head = part.head()
        if layout := guess_layout(head):
            found.append((part, layout))
            size, lines = size + part.size, lines + part.size * head.count("\n") / len(head.encode())
        else:
            others.append(part.name)
        if size > MAX_TRIP_BYTES or lines > 1.1 * MAX_TRIPS:  # an estimate; the rows are counted as they are read
            raise _too_many(part.name)
    likely = [(part, layout) for part, layout in found if layout.origin.place or layout.destination.place]
    likely = likely or [(part, layout) for part, layout in found if not is_station_list(layout)]
    if not likely:
        raise InputError(
            f"{files[0].name if files else 'The folder'}: there are no trips in it. Give CSV, JSON or a workbook, "
            "zipped or not, with a row for each trip: where and when it began and ended."
        )
    for name in others + [part.name for part, layout in found if (part, layout) not in likely]:
        report.add("Skipped", "not a table of trips", name)
    for part, layout in likely:
        settle(layout, part.name, answers)
    if not all(layout.vehicle for _, layout in likely):  # else a trip in two files would differ from itself
        for _, layout in likely:
            layout.vehicle = []
    return likely


def _too_many(source: str) -> InputError:
    return InputError(
        f"{source}: with this file, the trips are past the limit of {MAX_TRIPS:,}, or of {MAX_TRIP_BYTES // MB:,} MB "
        "unpacked. Give fewer: the last four to eight weeks say most about tomorrow."
    )


def _rows(block: Block, table: _Table, finder: StationFinder, tally: Tally, answers: Choices) -> _Rows:
    layout, columns = table.layout, block.columns

    def moments(end: End) -> Moments:
        cells = pc.binary_join_element_wise(*(columns[column] for column in end.moment), " ")
        read = read_moments(cells, table.orders)
        is_named_utc = any("utc" in words_of(layout.header[column]) for column in end.moment)
        if answers.get(clocks.TRIP_CLOCK, "utc" if is_named_utc else "") == "utc":
            read.offset[read.offset == LOCAL] = 0
        elif answers.get(clocks.TRIP_CLOCK) == "local":
            read.offset[:] = LOCAL
        if end is layout.origin and (unread := np.flatnonzero(read.seconds < 0)).size and not tally.bad_time:
            tally.bad_time = cells[int(unread[0])].as_py()
        return read

    began = moments(layout.origin)
    until: Moments | NDArray[np.float64]
    if layout.destination.moment or layout.duration is None:
        until = moments(layout.destination)
    else:
        until = by_value(columns[layout.duration], _duration_reader(table.unit), float)
    if layout.destination.moment[1:] and layout.destination.moment[0] == layout.origin.moment[0]:
        assert isinstance(until, Moments)  # one date serves both times, so a trip past midnight ends a day later
        until.seconds[(until.seconds >= 0) & (until.seconds < began.seconds)] += DAY
    marks = None if layout.trip_id is None else _hashed(columns[layout.trip_id])
    named = [columns[column] for column in layout.vehicle]
    vehicles = _hashed(pc.binary_join_element_wise(*named, " ")) if named else None
    origin, destination = finder.find(columns, (layout.origin, layout.destination))
    if isinstance(until, Moments) and layout.duration is not None and not (began.seconds.clip(0) % 60).any():
        seconds, by_clock = numbers(columns[layout.duration]), until.seconds - began.seconds
        if (abs(seconds - by_clock) < 60).mean() > 0.5:  # a false start may span the turn of a minute
            until.seconds[(by_clock == 60) & (seconds < 60) & (origin == destination) & (origin >= 0)] -= 60
    return _Rows(origin, destination, began, until, marks, vehicles)


def _hashed(cells: Cells) -> NDArray[np.uint64]:
    hashes: NDArray[np.uint64] = pd.util.hash_array(cells.to_numpy(zero_copy_only=False), categorize=False)
    return hashes


def _duration_reader(unit: float) -> Callable[[str], float]:
    return lambda cell: seconds_from_duration(cell[:40], unit)


def _on_local_clock(rows: _Rows, first_row: int, order: str, tally: Tally) -> tuple[NDArray[Any], ...]:
    """The columns of `Trips`, and a number that is equal for trips that were given twice."""
    began = clocks.local_seconds(rows.began, order, tally.zone)
    if isinstance(rows.until, Moments):
        ended = clocks.local_seconds(rows.until, order, tally.zone)
    else:
        ended = began + np.nan_to_num(rows.until, nan=UNREAD).clip(UNREAD, 2 * _LONGEST).astype(np.int64)
    has_start = began >= 0
    has_end = has_start & (ended > began - _CLOCK_CHANGE) & (ended < began + _LONGEST)
    tally.no_start += int((~has_start).sum())
    tally.no_end += int((has_start & ~has_end).sum())
    tally.has_offsets |= bool((rows.began.offset != LOCAL).any())
    marks = rows.marks
    if marks is None:  # friends ride together within one minute, but not within one second
        has_seconds = has_end & ((began % 60 > 0) | (ended % 60 > 0)) & (rows.origin >= 0)
        marks = np.where(has_seconds, 0, first_row + 1 + np.arange(len(began))).astype(np.uint64)
    vehicles = 0 if rows.vehicles is None else rows.vehicles  # a group's bikes share a booking and its times
    same = pd.DataFrame(dict(enumerate((marks, vehicles, rows.origin, rows.destination, began, ended))))
    return (
        rows.origin,
        _times(began, has_start),
        rows.destination,
        _times(np.maximum(began, ended), has_end),
        pd.util.hash_pandas_object(same, index=False).to_numpy(),
    )


def _times(seconds: NDArray[np.int64], is_known: NDArray[np.bool_]) -> NDArray[np.datetime64]:
    return np.where(is_known, seconds.astype("datetime64[s]"), np.datetime64("NaT", "s"))
