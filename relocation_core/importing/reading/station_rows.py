"""From a table's rows to stations. A bad row is skipped and reported; it never sinks the file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from relocation_core.importing.findings import Choices, ImportReport
from relocation_core.importing.reading import cells
from relocation_core.importing.reading.capacities import ZERO_CAPACITY, Capacities, Tally
from relocation_core.importing.reading.cells import folded, is_blank
from relocation_core.importing.reading.closing import closed_hours_of, note_of
from relocation_core.importing.reading.positions import Positions
from relocation_core.importing.reading.rows import OUT_OF_USE, REPEAT, TOTALS, Rows, Skip
from relocation_core.importing.reading.service import Service
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import (
    COUNT_ROLES,
    DEPOT,
    HOURS_ROLES,
    POSITION_ROLES,
    ROLES,
    TOTAL,
    UNLIMITED,
    YES,
    vehicles_named,
)
from relocation_core.model.errors import InputError
from relocation_core.model.limits import PRIORITY_RANGE
from relocation_core.model.scenario import Vehicles
from relocation_core.model.station import Station
from relocation_core.model.values import is_number, shown

WORTH_READING = (*POSITION_ROLES, *COUNT_ROLES, *HOURS_ROLES, "note", "priority")


@dataclass(frozen=True)
class Reading:
    """The usable stations of one table. Without counts each starts at 0; without targets each keeps its cars.

    `ranges` and `priorities` are by id, and apart from the stations, since they apply once the targets are settled.
    """

    source: str
    stations: tuple[Station, ...]
    depot: str
    has_counts: bool
    has_targets: bool
    report: ImportReport
    title: str = ""
    vehicles: Vehicles | None = None
    ranges: Mapping[str, tuple[int | None, int | None]] = field(default_factory=dict)
    priorities: Mapping[str, float] = field(default_factory=dict)
    places: Mapping[str, int | None] = field(default_factory=dict)  # with `counts_only`, those that work tonight
    omits_empty: bool = False  # a list of vehicles does not name the stations that have none
    closed: Mapping[str, str] = field(default_factory=dict)  # the ids and names of those out of service
    sites: tuple[Station, ...] = ()  # with `counts_only`, the stations with positions and capacities, if it has those
    is_feed: bool = False  # which lists every station that there is
    time_zone: str = ""
    untargeted: frozenset[str] = frozenset()  # ids that have a range, but neither a target nor a count to stand in
    is_renting: bool = True
    shut: frozenset[str] = frozenset()  # as the table has them
    always_open: frozenset[str] = frozenset()  # ids whose hours say so
    has_ids: bool = True  # else they were made from names or row numbers
    other_ids: Mapping[str, frozenset[str]] = field(default_factory=dict)  # the values of columns that may be ids too
    read_by: Callable[[str], "Reading"] | None = field(default=None, compare=False)  # with one of those as the id

    @property
    def says_what_is_wanted(self) -> bool:
        return bool(self.has_targets or self.ranges or self.priorities)

    @property
    def has_only_details(self) -> bool:
        """Whether it is a table of closed hours or notes, with no counts or targets."""
        has_details = bool(self.always_open) or any(s.closed_hours or s.note for s in self.stations)
        return has_details and not (self.has_counts or self.says_what_is_wanted)

    @property
    def is_placed(self) -> bool:
        return any(s.lat is not None or s.x is not None for s in self.stations)


class RowReader:
    def __init__(self, table: Table, columns: dict[str, list[str]], choices: Choices) -> None:
        self.table, self.columns, self.choices = table, columns, choices
        self._check_columns()
        self.rows = Rows(table, columns, choices)
        self.report, self.at = self.rows.report, self.rows.at
        self.has_counts = any(self.rows.count(cell) is not None for cell in self.rows.cells("start"))
        self.has_targets = any(self.rows.count(cell) is not None for cell in self.rows.cells("target"))
        self.service = Service(table, columns, choices)
        tallies = [self._tally(row) for row in table.rows if self.service.closure(row) is None]
        self.capacities = Capacities(tallies, free_is_working=bool(table.fixed.get("free")))
        if self.capacities.are_known and not self.capacities.are_stated:
            self.report.add("Derived", "Each capacity is the station's vehicles plus its free places.")
        self.positions = Positions(self.rows, choices)
        self.firsts: dict[str, int] = {}  # id → the index of its row
        self.ranges: dict[str, tuple[int | None, int | None]] = {}
        self.priorities: dict[str, float] = {}
        self.closed: dict[str, str] = {}
        self.always_open: list[str] = []
        self.unread: list[tuple[int, str]] = []  # rows whose count is none, with that cell
        self.depots: list[tuple[bool, str]] = []  # whether only its name says so, and the id

    def read(self) -> Reading:
        stations = {}
        for index, row in enumerate(self.table.rows):
            mark = len(self.report.findings)
            try:
                stations[index] = self._station(index, row)
            except Skip as skip:
                del self.report.findings[mark:]
                self.rows.tell("Skipped", skip.args[0], index, *skip.args[1:])
                cell = self.rows.cell("start", row)
                if self.has_counts and not is_blank(cell) and self.rows.count(cell) is None:
                    self.unread.append((index, shown(str(cell))))
        if self.rows.is_geographic and stations:
            self.positions.mend_strays(stations, {each for _, each in self.depots})
        if not stations:
            raise InputError(
                f"{self.table.source}: no row gives a usable station. Check the columns.", *self.report.lines()
            )
        kept = {station.id for station in stations.values()}
        depots = [each for _, each in sorted(self.depots, key=lambda depot: depot[0]) if each in kept]
        if len(depots) > 1:
            self.report.note(f"{len(depots)} rows are marked as the depot. The first, {shown(depots[0])}, is used.")
        depot = depots[0] if depots else ""
        table = self.table
        return Reading(
            table.source,
            tuple(stations.values()),
            depot,
            self.has_counts,
            self.has_targets,
            self.report,
            table.title,
            vehicles=table.vehicles if table.fixed.get("id") else vehicles_named(table.header[:200]),
            ranges={key: ends for key, ends in self.ranges.items() if key in kept},
            priorities={key: priority for key, priority in self.priorities.items() if key in kept},
            closed=self.closed,
            is_renting=table.is_renting,
            shut=table.shut,
            always_open=frozenset(self.always_open),
            has_ids="id" in self.at,
            is_feed=bool(table.fixed.get("id")),
            time_zone=table.time_zone,
            untargeted=frozenset(s.id for index, s in stations.items() if self._lacks_target(table.rows[index])),
        )

    def has_many_zeros(self) -> bool:
        """Whether the capacity is 0 at so many stations that it may stand for something else."""
        rows = [row for row in self.table.rows if self.service.closure(row) is None and not self._is_depot(row)]
        return sum(t.stated == 0 and not t.free for t in map(self._tally, rows)) >= max(2, len(rows) / 4)

    def _is_depot(self, row: Sequence[str]) -> bool:
        mark, *labels = (folded(self.rows.cell(role, row)) for role in ("depot", "id", "name"))
        return mark in DEPOT | YES or bool(set(labels) & DEPOT)

    def _lacks_target(self, row: Sequence[str]) -> bool:
        return self.has_targets and not self.has_counts and self.rows.sum("target", row, needed=False) is None

    def _check_columns(self) -> None:
        columns, source = self.columns, self.table.source
        pair = ("lat", "lon") if columns.keys() & {"lat", "lon"} else ("x", "y")
        if len(missing := [role for role in pair if role not in columns]) == 1 and "position" not in columns:
            raise InputError(f"{source}: no column was found for {ROLES[missing[0]].lower()}. Choose or add it.")
        if not columns.keys() & set(WORTH_READING):
            empty = [f"{shown(name)} has no values. " for name in self.table.header[:30] if not self.table.sample(name)]
            raise InputError(
                f"{source}: no column of coordinates or counts was found among {shown(', '.join(self.table.header))}. "
                f"{''.join(empty[:3])}Choose the columns, or name them id, name, lat, lon, capacity and cars."
            )

    def _station(self, index: int, row: Sequence[str]) -> Station:
        if index in self.table.faults:
            raise Skip(self.table.faults[index])
        name, given_id = self.rows.cell("name", row), self.rows.cell("id", row)
        self._check_total(index, row)
        self._check_service(index, row)
        is_depot = self._is_depot(row)
        values = self.positions.of(index, row) | self._counts(index, row, is_depot)
        station_id = str(given_id) if given_id else self._made_id(index, name)
        if (first := self.firsts.setdefault(station_id, index)) != index:
            twin = f"{self.table.noun.lower()} {self.table.numbers[first]} has the id {shown(station_id)} too"
            raise Skip(REPEAT if row == self.table.rows[first] else "twin id", twin)
        if is_depot:
            self.depots.append((folded(self.rows.cell("depot", row)) not in DEPOT | YES, station_id))
        if not name and "name" in self.at:
            self.rows.tell("Derived", "No name, so called by its id", index)
        self._read_range(index, row, station_id)
        self._read_priority(index, row, station_id)
        pinned = folded(self.rows.cell("pinned", row)) in YES
        if (hours := closed_hours_of(self.rows, index)) == "":
            self.always_open.append(station_id)
        values |= {"closed_hours": hours or "", "note": note_of(self.rows, row)}
        district = str(self.rows.cell("district", row))
        return Station(station_id, name=str(name), district=district, pinned=pinned, **values)

    def _read_range(self, index: int, row: Sequence[str], station_id: str) -> None:
        written = [self.rows.cell(role, row) for role in ("min", "max")]
        if all(map(is_blank, written)):
            return
        least, most = ends = self.rows.sum("min", row, needed=False), self.rows.sum("max", row, needed=False)
        is_unread = any(end is None and not is_blank(cell) for end, cell in zip(ends, written, strict=True))
        if is_unread or (least is not None and most is not None and least > most):
            reason = "Range left out, since it is not two whole numbers with the lower first"
            self.rows.tell("Check", reason, index, shown(" to ".join(written)))
        else:
            self.ranges[station_id] = ends

    def _read_priority(self, index: int, row: Sequence[str], station_id: str) -> None:
        if is_blank(cell := self.rows.cell("priority", row)):
            return
        priority = cells.number_from_cell(cell, self.rows.decimal)
        if priority is not None and is_number(priority, *PRIORITY_RANGE):
            self.priorities[station_id] = int(priority) if priority.is_integer() else priority
        else:
            reason = f"Priority left out, since it is not a number from {PRIORITY_RANGE[0]} to {PRIORITY_RANGE[1]:,}"
            self.rows.tell("Note", reason, index, shown(str(cell)))

    def _made_id(self, index: int, name: str) -> str:
        if "id" not in self.at and name and name not in self.firsts:
            return str(name)
        if "id" in self.at:
            self.rows.tell("Derived", "No id, so one was made from the row number", index)
        return f"{self.table.noun.lower()}-{self.table.numbers[index]}"

    def _check_total(self, index: int, row: Sequence[str]) -> None:
        """A station may be called Total, but then it has a position and an id of its own."""
        label = next((cell for cell in row if cell[:1].isalpha()), "")
        if TOTAL.match(folded(label)):
            own_id = self.rows.cell("id", row) not in ("", label)
            exact = bool(TOTAL.fullmatch(folded(label)))
            if (self.positions.points and not self.positions.points[index]) or (exact and not own_id):
                raise Skip(TOTALS)

    def _check_service(self, index: int, row: Sequence[str]) -> None:
        if (closure := self.service.closure(row)) is not None:
            name = str(self.rows.cell("name", row))
            self.closed[str(self.rows.cell("id", row)) or name] = name
            raise Skip(OUT_OF_USE, closure)
        for status in self.service.unknown(row):
            self.rows.tell("Check", "Kept, with a status that is not understood", index, shown(status))

    def _counts(self, index: int, row: Sequence[str], is_depot: bool) -> dict[str, Any]:
        start = self.rows.sum("start", row, needed=True) if self.has_counts else 0
        if start is None and not is_depot:
            raise Skip("no count of vehicles")
        start = start or 0
        capacity, nominal = self._capacity(index, row, is_depot)
        if capacity is not None and start > capacity:
            self.rows.tell("Note", "Over-full, so the extra vehicles must leave", index, f"{start} on {capacity}")
        target = self.rows.sum("target", row, needed=False)
        has_range = self.rows.cell("min", row) or self.rows.cell("max", row)
        says_more = self.has_counts or has_range or self.at.keys() & set(POSITION_ROLES)
        if target is None and self.has_targets and not says_more:
            raise Skip("no usable target")
        if target is None:
            target = start if capacity is None else min(start, capacity)
            if self.has_targets and not is_depot:
                self.rows.tell("Derived", "No usable target, so it keeps its vehicles", index)
        return {"capacity": capacity, "own_capacity": nominal, "start": start, "target": target}

    def _tally(self, row: Sequence[str]) -> Tally:
        stated, start, free, broken = (
            self.rows.sum(role, row, needed=False) for role in ("capacity", "start", "free", "broken")
        )
        return Tally(stated, start or 0, free if self.has_counts else None, broken or 0)

    def _capacity(self, index: int, row: Sequence[str], is_depot: bool) -> tuple[int | None, int | None]:
        written, tally = self.rows.cell("capacity", row), self._tally(row)
        if self.rows.cell("id", row) in self.table.valets:
            self.rows.tell("Note", "No limit tonight, since a valet takes the vehicles", index)
            return None, tally.stated or None
        is_area = (
            tally.stated == 0 and not (tally.free or is_depot) and self.choices.get(ZERO_CAPACITY.key) == "unlimited"
        )
        if is_area or written == "∞" or folded(written) in UNLIMITED:
            self.rows.tell("Note", "No limit, as the file says", index)
            return None, None
        self.rows.sum("capacity", row, needed=tally.free is None and written != "-1")  # skips a row that has no number
        return self.capacities.places(
            tally, lambda action, reason, detail: self.rows.tell(action, reason, index, detail), is_depot=is_depot
        )
