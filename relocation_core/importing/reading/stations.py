"""From a table's rows to stations. A bad row is skipped and reported; it never sinks the file."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from relocation_core.importing.findings import Action, Choices, ImportReport, Unclear
from relocation_core.importing.reading import cells, doubts, placement
from relocation_core.importing.reading.capacities import Capacities, Tally
from relocation_core.importing.reading.cells import folded, is_blank
from relocation_core.importing.reading.columns import guess_columns
from relocation_core.importing.reading.projections import in_degrees
from relocation_core.importing.reading.repeats import one_row_each
from relocation_core.importing.reading.service import Service
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import (
    COUNT_ROLES,
    DEPOT,
    POSITION_ROLES,
    ROLES,
    TOTAL,
    UNLIMITED,
    YES,
    concepts,
    vehicles_named,
)
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_MAGNITUDE, PRIORITY_RANGE
from relocation_core.model.scenario import Vehicles
from relocation_core.model.station import Station
from relocation_core.model.values import is_number, shown

OUTLIER = "a far outlier"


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
    places: Mapping[str, int] = field(default_factory=dict)  # by id, those that work tonight; only with `counts_only`

    @property
    def is_placed(self) -> bool:
        return any(s.lat is not None or s.x is not None for s in self.stations)


def joint_report(readings: Sequence[Reading]) -> ImportReport:
    return ImportReport([finding for reading in readings for finding in reading.report.findings])


class _Skip(Exception):
    """Its arguments are the reason, and perhaps a detail."""


def read_stations(table: Table, choices: Choices | None = None, *, counts_only: bool = False) -> Reading:
    """Raises Unclear where the table can be read in more than one way. `counts_only` ignores positions and capacities.

    Besides roles, `choices` may hold "decimal" (point, comma), "axes" (as-given, swapped),
    "coordinates" (degrees, plane), "outliers" (skip, keep), "rows", "crs", "vehicle-type" and "out-of-service".
    """
    choices = choices or {}
    if table.parts and table.parts.must_ask and not choices.get(table.parts.question.key):
        raise Unclear(table.source, table.parts.question)
    table = table.part(choices)
    guess = guess_columns(table, choices)
    for reshape in (one_row_each,) if counts_only else (one_row_each, in_degrees):
        table, roles = reshape(table, guess.columns, choices)
        if roles:
            choices = {**roles, **choices} if reshape is one_row_each else {**choices, **roles}
            guess = guess_columns(table, choices)
    unused = (*POSITION_ROLES, "coordinates", "capacity", "free") if counts_only else ()
    for question in guess.questions:
        if counts_only and question.key == "max":  # the scenario has the capacities, so with a "min" it is a range
            guess.columns |= {"max": list(question.options)[:1]} if "min" in guess.columns else {}
        elif question.key not in unused:
            raise Unclear(table.source, question)
    reader = _Reader(table, {role: names for role, names in guess.columns.items() if role not in unused}, choices)
    for note in () if counts_only else guess.notes:
        reader.report.note(note)
    reading = reader.read()
    found = list(doubts.about_counts(table, reading.stations)) if reading.has_counts else []
    if reading.is_placed and "capacity" not in choices:
        found += doubts.about_capacities(table, guess.columns, are_limited=reader.capacities.are_known)
    for doubt in found:
        reading.report.doubt(doubt)
    return (
        dataclasses.replace(reading, places=_working_places(table, guess.columns, choices)) if counts_only else reading
    )


def _working_places(table: Table, columns: dict[str, list[str]], choices: Choices) -> dict[str, int]:
    """Where the table tells of fewer places than its capacities, or of free places with no capacities."""
    if "start" not in columns or not columns.keys() & {"free", "broken"}:
        return {}
    unplaced = {role: names for role, names in columns.items() if role not in (*POSITION_ROLES, "coordinates")}
    try:
        stations = (reader := _Reader(table, unplaced, choices)).read().stations
    except InputError:  # the counts are of use without them
        return {}
    from_free = not reader.capacities.are_stated and any((s.capacity or 0) > s.start for s in stations)
    return {s.id: s.capacity for s in stations if s.capacity is not None and (from_free or s.own_capacity is not None)}


class _Reader:
    def __init__(self, table: Table, columns: dict[str, list[str]], choices: Choices) -> None:
        self.table, self.columns, self.choices = table, columns, choices
        self.report = ImportReport(list(table.findings))
        self.at = {role: [table.header.index(name) for name in names] for role, names in columns.items()}
        self.is_geographic = bool(columns.keys() & {"lat", "lon", "position"})
        self._check_columns()
        plane = [] if self.is_geographic else self._cells("x", "y")
        numbers, angles = self._cells(*COUNT_ROLES) + plane, self._cells("lat", "lon")
        self.decimal = cells.decimal_mark(table.source, choices.get("decimal", ""), numbers, angles, whole=not plane)
        self.has_counts = any(self._count(cell) is not None for cell in self._cells("start"))
        self.has_targets = any(self._count(cell) is not None for cell in self._cells("target"))
        self.service = Service(table, columns, choices)
        tallies = [self._tally(row) for row in table.rows if self.service.closure(row) is None]
        self.capacities = Capacities(tallies, free_is_working=bool(table.fixed.get("free")))
        if self.capacities.are_known and not self.capacities.are_stated:
            self.report.add("Derived", "Each capacity is the station's vehicles plus its free places.")
        self.points = self._points() if self.is_geographic else None
        self.places: dict[str, str] = {}  # id → where it stands in the file
        self.ranges: dict[str, tuple[int | None, int | None]] = {}
        self.priorities: dict[str, float] = {}
        self.depots: list[tuple[bool, str]] = []  # whether only its name says so, and the id

    def read(self) -> Reading:
        stations = {}
        for index, row in enumerate(self.table.rows):
            mark = len(self.report.findings)
            try:
                stations[index] = self._station(index, row)
            except _Skip as skip:
                del self.report.findings[mark:]
                self._tell("Skipped", skip.args[0], index, *skip.args[1:])
        if self.is_geographic and stations:
            self._mend_strays(stations)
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
        )

    def _check_columns(self) -> None:
        columns, source = self.columns, self.table.source
        for pair in (("lat", "lon"), ("x", "y")):
            missing = [role for role in pair if role not in columns]
            if len(missing) == 1 and "position" not in columns and (pair[0] == "lat" or not self.is_geographic):
                raise InputError(f"{source}: no column was found for {ROLES[missing[0]].lower()}. Choose or add it.")
        if not columns.keys() & {*POSITION_ROLES, *COUNT_ROLES, "priority"}:
            raise InputError(
                f"{source}: no column of coordinates or counts was found among {shown(', '.join(self.table.header))}. "
                "Choose the columns, or name them id, name, lat, lon, capacity and cars."
            )

    def _cells(self, *roles: str) -> list[str]:
        return [row[i] for role in roles for i in self.at.get(role, ()) for row in self.table.rows]

    def _cell(self, role: str, row: Sequence[str]) -> str:
        return row[self.at[role][0]] if role in self.at else ""

    def _tell(self, action: Action, reason: str, index: int, detail: str = "") -> None:
        row = self.table.rows[index]
        label = (self._cell("name", row) or self._cell("id", row))[:60]
        self.report.add(
            action, reason, f"{self.table.noun} {self.table.numbers[index]}" + (f" ({label})" if label else ""), detail
        )

    def _count(self, cell: str) -> int | None:
        value = cells.number_from_cell(cell, self.decimal)
        return int(value) if value is not None and value.is_integer() and 0 <= value <= MAX_CARS_AT_STATION else None

    def _sum(self, role: str, row: Sequence[str], *, needed: bool) -> int | None:
        """None where the cells are blank. One that is no count skips the row if `needed`, and is else left out."""
        filled = [row[i] for i in self.at.get(role, ()) if not is_blank(row[i])]
        counts = [self._count(cell) for cell in filled]
        if needed and None in counts:
            raise _Skip(
                f"{ROLES[role].lower().split(' (')[0]} is not a whole number from 0 to {MAX_CARS_AT_STATION:,}",
                shown(str(filled[counts.index(None)])),
            )
        known = [count for count in counts if count is not None]
        return min(sum(known), MAX_CARS_AT_STATION) if known else None

    def _points(self) -> list[tuple[float, float] | None]:
        """Each row's (lat, lon), with the whole file's axes the right way round."""
        points = [self._point(row) for row in self.table.rows]
        is_settled = self.columns.get("lat") == [self.table.fixed.get("lat")]
        answer = self.choices.get("axes") or placement.axes(
            [p for p in points if p and any(p)], self.table.source, is_settled=is_settled
        )
        if answer != "swapped":
            return points
        self.report.add("Derived", "Latitude and longitude were swapped in the whole file, and are put right.")
        return [point and (point[1], point[0]) for point in points]

    def _point(self, row: Sequence[str]) -> tuple[float, float] | None:
        if "lat" in self.at and "lon" in self.at:
            lat, lon = (cells.angle_from_cell(self._cell(role, row)) for role in ("lat", "lon"))
            return None if lat is None or lon is None else (lat, lon)
        cell = self._cell("position", row)
        pair = cells.pair_from_cell(cell)
        order = [each for each in concepts(self.columns["position"][0]) if each in ("lat", "lon")]
        return (pair[1], pair[0]) if pair and order[:1] == ["lon"] and cell[:1] not in "{PpS" else pair

    def _station(self, index: int, row: Sequence[str]) -> Station:
        if index in self.table.faults:
            raise _Skip(self.table.faults[index])
        name, given_id = self._cell("name", row), self._cell("id", row)
        self._check_total(index, row)
        self._check_service(index, row)
        is_marked = folded(self._cell("depot", row)) in DEPOT | YES
        is_depot = is_marked or bool({folded(given_id), folded(name)} & DEPOT)
        values = self._position(index, row) | self._counts(index, row, is_depot)
        station_id = str(given_id) if given_id else self._made_id(index, name)
        if station_id in self.places:
            raise _Skip("twin id", f"{self.places[station_id]} has the id {shown(station_id)} too")
        self.places[station_id] = f"{self.table.noun.lower()} {self.table.numbers[index]}"
        if is_depot:
            self.depots.append((not is_marked, station_id))
        if not name and "name" in self.at:
            self._tell("Derived", "No name, so called by its id", index)
        self._read_range(index, row, station_id)
        self._read_priority(index, row, station_id)
        pinned = folded(self._cell("pinned", row)) in YES
        return Station(station_id, name=str(name), district=str(self._cell("district", row)), pinned=pinned, **values)

    def _read_range(self, index: int, row: Sequence[str], station_id: str) -> None:
        written = [self._cell(role, row) for role in ("min", "max")]
        if all(map(is_blank, written)):
            return
        least, most = ends = self._sum("min", row, needed=False), self._sum("max", row, needed=False)
        is_unread = any(end is None and not is_blank(cell) for end, cell in zip(ends, written, strict=True))
        if is_unread or (least is not None and most is not None and least > most):
            reason = "Range left out, since it is not two whole numbers with the lower first"
            self._tell("Note", reason, index, shown(" to ".join(written)))
        else:
            self.ranges[station_id] = ends

    def _read_priority(self, index: int, row: Sequence[str], station_id: str) -> None:
        if is_blank(cell := self._cell("priority", row)):
            return
        priority = cells.number_from_cell(cell, self.decimal)
        if priority is not None and is_number(priority, *PRIORITY_RANGE):
            self.priorities[station_id] = int(priority) if priority.is_integer() else priority
        else:
            reason = f"Priority left out, since it is not a number from {PRIORITY_RANGE[0]} to {PRIORITY_RANGE[1]:,}"
            self._tell("Note", reason, index, shown(str(cell)))

    def _made_id(self, index: int, name: str) -> str:
        if "id" not in self.at and name and name not in self.places:
            return str(name)
        if "id" in self.at:
            self._tell("Derived", "No id, so one was made from the row number", index)
        return f"{self.table.noun.lower()}-{self.table.numbers[index]}"

    def _check_total(self, index: int, row: Sequence[str]) -> None:
        """A station may be called Total, but then it has a position and an id of its own."""
        label = next((cell for cell in row if cell[:1].isalpha()), "")
        if TOTAL.match(folded(label)):
            own_id = self._cell("id", row) not in ("", label)
            exact = bool(TOTAL.fullmatch(folded(label)))
            if (self.points and not self.points[index]) or (exact and not own_id):
                raise _Skip("a row of totals")

    def _check_service(self, index: int, row: Sequence[str]) -> None:
        if (closure := self.service.closure(row)) is not None:
            raise _Skip("out of service", closure)
        for status in self.service.unknown(row):
            self._tell("Check", "Kept, with a status that is not understood", index, shown(status))

    def _position(self, index: int, row: Sequence[str]) -> dict[str, Any]:
        if self.points is not None:
            if (point := self.points[index]) is None:
                raise self._no_position(row, "lat", "lon", "position")
            if point == (0, 0):
                raise _Skip("at latitude 0, longitude 0, which stands for no position")
            if max(map(abs, point)) > 180 or min(map(abs, point)) > 90:
                raise _Skip("coordinates that are not degrees", f"{point[0]:g}, {point[1]:g}")
            return {"lat": point[0], "lon": point[1]}
        if "x" not in self.at:
            return {}
        x, y = (cells.number_from_cell(self._cell(role, row), self.decimal) for role in "xy")
        if x is None or y is None or max(abs(x), abs(y)) > MAX_MAGNITUDE:
            raise self._no_position(row, "x", "y")
        return {"x": x, "y": y}

    def _no_position(self, row: Sequence[str], *roles: str) -> _Skip:
        written = [self._cell(role, row) for role in roles if role in self.at]
        return (
            _Skip("no coordinates")
            if any(map(is_blank, written))
            else _Skip("unreadable coordinates", shown(" / ".join(written)))
        )

    def _counts(self, index: int, row: Sequence[str], is_depot: bool) -> dict[str, Any]:
        start = self._sum("start", row, needed=True) if self.has_counts else 0
        if start is None and not is_depot:
            raise _Skip("no count of vehicles")
        start = start or 0
        capacity, nominal = self._capacity(index, row, is_depot)
        if capacity is not None and start > capacity:
            self._tell("Note", "Over-full, so the extra vehicles must leave", index, f"{start} on {capacity}")
        target = self._sum("target", row, needed=False)
        says_more = (
            self.has_counts or self.at.keys() & set(POSITION_ROLES) or self._cell("min", row) or self._cell("max", row)
        )
        if target is None and self.has_targets and not says_more:
            raise _Skip("no usable target")
        if target is None:
            target = start if capacity is None else min(start, capacity)
            if self.has_targets and not is_depot:
                self._tell("Derived", "No usable target, so it keeps its vehicles", index)
        return {"capacity": capacity, "own_capacity": nominal, "start": start, "target": target}

    def _tally(self, row: Sequence[str]) -> Tally:
        stated, start, free, broken = (
            self._sum(role, row, needed=False) for role in ("capacity", "start", "free", "broken")
        )
        return Tally(stated, start or 0, free if self.has_counts else None, broken or 0)

    def _capacity(self, index: int, row: Sequence[str], is_depot: bool) -> tuple[int | None, int | None]:
        written, tally = self._cell("capacity", row), self._tally(row)
        if written == "∞" or folded(written) in UNLIMITED:
            self._tell("Note", "No limit, as the file says", index)
            return None, None
        self._sum("capacity", row, needed=tally.free is None and written != "-1")  # skips a row that has no number
        return self.capacities.places(
            tally, lambda action, reason, detail: self._tell(action, reason, index, detail), is_depot=is_depot
        )

    def _mend_strays(self, stations: dict[int, Station]) -> None:
        far, swapped, km = placement.strays(np.array([(s.lat, s.lon) for s in stations.values()], dtype=float))
        for i, (index, station) in enumerate(list(stations.items())):
            if swapped[i] or (abs(station.lat or 0) > 90 and not far[i]):
                stations[index] = dataclasses.replace(station, lat=station.lon, lon=station.lat)
                self._tell("Derived", "Latitude and longitude likely swapped, and put right", index)
            elif far[i]:
                is_depot = any(station.id == each for _, each in self.depots)
                is_kept = (is_depot or self.choices.get("outliers") == "keep") and abs(station.lat or 0) <= 90
                reason = "Kept, though a far outlier" if is_kept else OUTLIER
                self._tell("Note" if is_kept else "Skipped", reason, index, f"{km[i]:,.0f} km from the others")
                if not is_kept:
                    del stations[index]
