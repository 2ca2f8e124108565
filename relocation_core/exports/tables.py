"""The plan as rows: every step as CSV, or a workbook with a tab per driver."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

from relocation_core.analysis.effort import break_minutes, longest_stretch, time_items
from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.crew import accounts
from relocation_core.exports.instructions import Sheet, driver_sheets, timing_note
from relocation_core.exports.names import tab_name
from relocation_core.exports.revisions import crew_news
from relocation_core.exports.text import csv_safe, xml_safe
from relocation_core.model.wording import clock

Cells = Sequence[str | float | None]

_STEP_COLUMNS = (
    *("driver", "stop", "time", "minute", "station_id", "station", "action"),
    *("take", "drop", "load", "distance", "lat", "lon", "instruction", "note"),
)
_STEP_DETAILS = ("driver_name", "work_from", "work_until", "work_minutes")
_STATION_COLUMNS = ("id", "name", "lat", "lon", "capacity", "start", "target", "end", "unserved", "last_change")
_STATION_DETAILS = ("target_min", "target_max", "priority")
_CREW_COLUMNS = (
    *("driver", "name", "start_at", "end_at", "from", "until", "convoy_capacity", "load", "distance"),
    *("driving_minutes", "stopping_minutes", "handling_minutes", "waiting_minutes"),
)
_COST_COLUMNS = ("cost_call_out", "cost_hours", "cost_distance", "cost")
_BREAK_COLUMNS = ("break_minutes", "longest_stretch_minutes")
_WIDEST_COLUMN = 60


def csv_from_plan(checked: CheckedPlan) -> bytes:
    """One row per step. UTF-8 with a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in _step_table(checked, driver_sheets(checked)):
        writer.writerow(csv_safe(value) if isinstance(value, str) else value for value in row)
    return text.getvalue().encode("utf-8-sig")


def xlsx_from_plan(checked: CheckedPlan, facts: Sequence[tuple[str, str]] = ()) -> bytes:
    """A summary with `facts` (label, value), all steps, the stations, and a printable tab for each driver."""
    from openpyxl import Workbook  # slow to import

    sheets, timing = driver_sheets(checked), timing_note(checked)
    book = Workbook(write_only=True)
    answer = [checked.title, checked.stamp, checked.headline, checked.warning]
    crew = [(sheet.name, sheet.summary) for sheet in sheets]
    news = [(f"Sheet of {checked.scenario.driver(n).name}", str(each)) for n, each in crew_news(checked).items()]
    _add_tab(book, "Summary", ("Figure", "Value"), [*facts, *crew, *news], above=answer)
    tables = {"Steps": _step_table(checked, sheets), "Stations": _station_table(checked)}
    for name, (columns, *rows) in (tables | ({"Crew": _crew_table(checked)} if checked.has_details else {})).items():
        _add_tab(book, name, list(map(str, columns)), rows)
    for sheet in sheets:
        above = [f"{sheet.name}: {checked.title}", *sheet.heading, timing]
        rows = [(s.stop, s.clock, s.place, f"{s.words}. {s.notes}" if s.notes else s.words) for s in sheet.steps]
        _add_tab(book, tab_name(sheet.driver, sheet.name), ("Stop", "Time", "Station", "What to do"), rows, above=above)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _step_table(checked: CheckedPlan, sheets: Sequence[Sheet]) -> Iterator[Cells]:
    """Like the other tables, its header comes first."""
    scenario = checked.scenario
    yield (*_STEP_COLUMNS, *(_STEP_DETAILS if checked.has_details else ()))
    for sheet in sheets:
        for step in sheet.steps:
            station = step.station
            details = (sheet.name, step.clock, clock(scenario, step.ends), round(step.ends - step.begins, 3))
            yield (
                *(sheet.driver, step.stop, clock(scenario, step.time), round(step.time, 3), station.id, station.label),
                *(step.action, max(0, step.taken), max(0, -step.taken), step.load, round(step.length, 4)),
                *(station.lat, station.lon, step.words, step.notes),
                *(details if checked.has_details else ()),
            )


def _station_table(checked: CheckedPlan) -> Iterator[Cells]:
    """With the further columns that some station needs, so that it can be imported again."""
    scenario = checked.scenario
    further: dict[str, list[str | float | None]] = {
        "district": [s.district for s in scenario.stations],
        "pinned": ["yes" * s.pinned for s in scenario.stations],
        "depot": ["yes" * (s.id == scenario.depot != "depot") for s in scenario.stations],
        "closed_hours": [scenario.hours_of(s) for s in scenario.stations],
        "note": [s.note for s in scenario.stations],
    }
    further = {name: cells for name, cells in further.items() if any(cells)}
    yield (*_STATION_COLUMNS, *(_STATION_DETAILS if checked.has_details else ()), *further)
    for row, s in enumerate(scenario.stations):
        levels = checked.replay.stock[s.id]
        time, end = levels[-1]
        last_change = clock(checked.scenario, time) if len(levels) > 1 else None
        terms = (s.least, s.most, s.priority) if checked.has_details else ()
        details = (*terms, *(cells[row] for cells in further.values()))
        yield (s.id, s.label, s.lat, s.lon, s.capacity, s.start, s.target, end, s.need(end), last_change, *details)


def _crew_table(checked: CheckedPlan) -> Iterator[Cells]:
    scenario, played = checked.scenario, checked.replay
    yield (*_CREW_COLUMNS, *_COST_COLUMNS * bool(scenario.rates), *_BREAK_COLUMNS * bool(scenario.breaks))
    for driver, name, effort, cost in accounts(checked):
        until = clock(scenario, driver.until) if math.isfinite(driver.until) else None
        times = time_items(effort, break_minutes(scenario, played, driver.number))
        breaks = (times.pop("breaks"), longest_stretch(scenario, played, driver.number)) if scenario.breaks else ()
        figures = (effort.length, *times.values(), *((*cost, cost.total) if cost else ()), *breaks)
        yield (
            *(driver.number, name, scenario.label(driver.start_at), scenario.label(driver.end_at)),
            *(clock(scenario, driver.begins), until, driver.convoy_capacity, driver.load),
            *(round(figure, 2) for figure in figures),
        )


def _add_tab(book: Any, name: str, columns: Sequence[str], rows: Sequence[Cells], above: Sequence[str] = ()) -> None:
    """A table under the lines `above`, one page wide, whose header stays in view and repeats on each page."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    tab = book.create_sheet(name)
    wrapped = Alignment(wrap_text=True, vertical="top")

    def cell(value: str | float | None, **style: Any) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        made = WriteOnlyCell(tab, xml_safe(value))
        made.data_type = "s"  # else "=…" is stored as a formula, and "#N/A" as an error
        for key, setting in style.items():
            setattr(made, key, setting)
        if len(value) > _WIDEST_COLUMN:
            made.alignment = wrapped
        return made

    widths = [
        min(_WIDEST_COLUMN, max(len(str(v or "")) for v in cells)) + 4 for cells in zip(columns, *rows, strict=True)
    ]
    for number, width in enumerate(widths, 1):
        tab.column_dimensions[get_column_letter(number)].width = width
    lines, last = [line for line in above if line], get_column_letter(len(columns))
    header = len(lines) + 1
    tab.freeze_panes = f"A{header + 1}"
    tab.print_title_rows = f"{header}:{header}"
    tab.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    tab.page_setup.fitToHeight = 0
    if not lines:
        tab.auto_filter.ref = f"A1:{last}{len(rows) + 1}"
    for number, line in enumerate(lines, 1):
        tab.merged_cells.add(f"A{number}:{last}{number}")
        tab.row_dimensions[number].height = 18 * (1 + len(line) // sum(widths)) + 2
        tab.append([cell(line, alignment=wrapped, font=Font(name="Calibri", size=11, bold=number == 1))])
    heading = {"font": Font(name="Calibri", size=11, bold=True), "fill": PatternFill("solid", fgColor="E5E9F0")}
    tab.append([cell(column, **heading) for column in columns])
    for row in rows:
        tab.append([cell(value) for value in row])
    tab.close()  # each open tab holds a file, and a large crew would use up a process's share
