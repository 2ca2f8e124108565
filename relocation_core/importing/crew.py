"""A crew from a table with a row for each driver: name, convoy size, shift, and where they start and end."""

from dataclasses import replace

from relocation_core.importing.findings import Imported, ImportReport
from relocation_core.importing.reading.cells import Typed, is_blank, number_from_cell
from relocation_core.importing.reading.crew_tables import CrewTable, crew_table
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.sources import Upload, read_crew_sheet, read_grid
from relocation_core.importing.reading.times import clock_from_cell, ends_of_shift
from relocation_core.importing.reading.vocabulary import TOTAL
from relocation_core.model.clocks import next_showing, shift_problem
from relocation_core.model.dates import DAY
from relocation_core.model.driver import CrewMember
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CONVOY, MAX_DRIVERS, MAX_MAGNITUDE
from relocation_core.model.scenario import Draft
from relocation_core.model.values import shown
from relocation_core.model.wording import clock, counted, span
from relocation_core.nights.edits import with_other_crew
from relocation_core.nights.night import Night

_Row = dict[str, str]  # role → filled cell
_EITHER = {"start": ("from", "start_at"), "end": ("until", "end_at")}


def import_crew(night: Night, upload: Upload) -> Imported:
    """The night with the crew of a CSV file or a workbook. Raises InputError with all that is wrong in it."""
    table = read_crew_sheet(upload) or crew_table(read_grid(upload), upload.name, is_expected=True)
    if table is None:
        raise InputError(
            f"{upload.name}: no table of drivers was found. Head its columns Driver, Convoy size, From, Until, "
            "Start station and End station; not all are needed."
        )
    report = ImportReport()
    return Imported(with_crew(night, table, report), report)


def with_crew(night: Night, table: CrewTable, report: ImportReport) -> Night:
    """Everybody in the table is on duty, in place of the old crew. The night grows to hold their shifts."""
    return with_other_crew(
        night, lambda draft: _with_crew(draft, table, report if draft is night.draft else ImportReport())
    )


def _with_crew(draft: Draft, table: CrewTable, report: ImportReport) -> Draft:
    matcher = IdMatcher(draft.stations)
    columns = _columns(table, matcher)
    rows = _rows(table, columns)
    if not 1 <= len(rows) <= MAX_DRIVERS:
        raise InputError(f"{table.source}: it lists {counted(len(rows), 'driver')}. List 1 to {MAX_DRIVERS:,}.")
    listed = ", ".join(table.header[position] for position in sorted(columns.values()))
    report.note(f"The crew of {counted(len(rows), 'driver')} comes from {table.source}: {listed}.")
    if unread := [name for position, name in enumerate(table.header) if name and position not in columns.values()]:
        report.note(f"Columns of the crew that were not read: {', '.join(unread[:20])}.")
    draft = _with_first_start(draft.as_draft(), list(rows.values()), report)
    crew, problems = [], []
    for number, row in rows.items():
        try:
            crew.append(_member(draft, row, matcher))
        except InputError as error:
            name = f" ({row['name'][:60]})" if "name" in row else ""
            problems += [f"{table.source}, row {number}{name}: {problem}" for problem in error.problems]
    if problems:
        raise InputError(*problems)
    if draft.horizon is not None:
        ends = (m.begins + draft.horizon if m.until is None and m.begins >= draft.horizon else m.until for m in crew)
        if (last := max(end or 0 for end in ends)) > draft.horizon:
            report.note(f"The night now lasts {span(last)} (T = {last:g}), to the end of the last shift.")
            draft = draft.replace(horizon=last)
    return draft.replace(crew=crew, drivers=len(crew))


def _columns(table: CrewTable, matcher: IdMatcher) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role in sorted(table.columns, key=_EITHER.__contains__):
        for position in table.columns[role]:
            meant = _time_or_station(table, role, position, matcher) if role in _EITHER else role
            if (first := columns.setdefault(meant, position)) != position and meant != "name":
                raise InputError(
                    f"{table.source}: the columns {shown(table.header[first])} and {shown(table.header[position])} "
                    "seem to hold the same thing. Remove or rename one."
                )
    return columns


def _time_or_station(table: CrewTable, role: str, position: int, matcher: IdMatcher) -> str:
    time, station = _EITHER[role]
    if table.columns.keys() & {time, "shift", station}:
        return time if station in table.columns else station
    cells = [row[position] for row in table.rows.values() if position < len(row) and not is_blank(row[position])]
    if any(clock_from_cell(cell) is not None for cell in cells):
        return time
    if not cells or any(number_from_cell(cell) is None for cell in cells):
        return station
    if all(matcher.find(cell) is None for cell in cells):
        return time
    raise InputError(
        f"{table.source}: the column {shown(table.header[position])} may hold minutes or station ids. "
        f'Call it "{role.capitalize()} time" or "{role.capitalize()} station".'
    )


def _rows(table: CrewTable, columns: dict[str, int]) -> dict[int, _Row]:
    rows = {}
    for number, cells in table.rows.items():
        row = {role: cells[i] for role, i in columns.items() if i < len(cells) and not is_blank(cells[i])}
        if len(ends := ends_of_shift(row.get("shift", ""))) == 2:
            del row["shift"]
            row = {"from": ends[0], "until": ends[1]} | row
        if row and not TOTAL.fullmatch(row.get("name", "").lower().rstrip(":")):
            rows[number] = row
    times = [(row, role) for row in rows.values() for role in ("from", "until") if isinstance(row.get(role), Typed)]
    if any(clock_from_cell(row[role]) is not None for row, role in times):
        for row, role in times:  # among shares of a day, 0 and 1 are midnight
            row[role] = "0:00" if row[role] in ("0", "1") else row[role]
    return rows


def _with_first_start(draft: Draft, rows: list[_Row], report: ImportReport) -> Draft:
    """Let the night begin with the first driver, if some begin outside it."""
    starts = sorted({time for row in rows if (time := clock_from_cell(row.get("from", ""))) is not None})
    now = draft.shift_start_minutes
    first = min(starts, key=lambda start: max((other - start) % DAY for other in starts), default=now)
    if all((start - now) % DAY < min(draft.horizon or DAY, DAY / 2) for start in starts) or first == now:
        return draft
    draft = draft.replace(shift_start=f"{first // 60:02}:{first % 60:02}")
    report.note(f"The night now begins at {clock(draft, 0)}, with the first driver's shift.")
    return draft


def _member(draft: Draft, row: _Row, matcher: IdMatcher) -> CrewMember:
    if "shift" in row and not row.keys() & {"from", "until"}:
        raise InputError(f"the shift is {shown(str(row['shift']))}. Write its two ends, as in 22:00-04:00.")
    convoy = number_from_cell(row.get("convoy", "1")) or 0.0
    if not (convoy.is_integer() and 1 <= convoy <= MAX_CONVOY):
        raise InputError(
            f"the {draft.carrier} size is {shown(str(row['convoy']))}. Use a whole number from 1 to {MAX_CONVOY:,}."
        )
    start_at, end_at = (_station(draft, row.get(role) or row.get("base"), matcher) for role in ("start_at", "end_at"))
    begins = _minutes(draft, row["from"], 0) if "from" in row else 0
    member = CrewMember(name=str(row.get("name", "")), start_at=start_at, end_at=end_at, begins=begins)
    if "until" in row:
        member = replace(member, until=_minutes(draft, row["until"], begins))
        if clock_from_cell(row["until"]) is None and (member.until or 0) <= 24:
            raise InputError(
                f"the shift ends at {shown(str(row['until']))}, which looks like an hour. "
                "Write clock times, as in 22:00 and 04:00."
            )
        if member.until == begins:
            raise InputError("the shift ends as it begins. Change one of the two times.")
    if problem := shift_problem(draft, member):
        raise InputError(problem)
    if problems := list(member.problems(draft.index)):
        raise InputError(*problems)
    return replace(member, convoy_capacity=int(convoy) if "convoy" in row else None)


def _station(draft: Draft, cell: str | None, matcher: IdMatcher) -> str | None:
    if cell is None:
        return None
    if (position := matcher.find(cell)) is None:
        raise InputError(
            f"{shown(str(cell))} is not the id or name of exactly one station. "
            "Give its id, or leave the cell empty for the depot."
        )
    return draft.stations[position].id


def _minutes(draft: Draft, cell: str, earliest: float) -> float:
    """Minutes into the night. A clock time is the first such from `earliest` on."""
    if (time := clock_from_cell(cell)) is not None:
        return next_showing(draft, time, earliest)
    minutes = number_from_cell(cell.removesuffix("min").strip())
    if (
        minutes is None
        or not 0 <= minutes <= MAX_MAGNITUDE
        or (len(cell) == 4 and cell.isdecimal() and (minutes > DAY or cell[0] == "0"))
    ):
        raise InputError(
            f"{shown(str(cell))} is not a time. Write a clock time such as 23:30, or minutes after {clock(draft, 0)}."
        )
    return int(minutes) if minutes.is_integer() else minutes
