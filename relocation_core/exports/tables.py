"""The plan as rows: every step as CSV, or a workbook with a tab per driver."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

from relocation_core.exports.checked import CheckedPlan
from relocation_core.exports.instructions import Sheet, driver_sheets, timing_note
from relocation_core.exports.text import csv_safe, xml_safe
from relocation_core.model.wording import clock, headline

Row = Sequence[str | float | None]

_STEP_COLUMNS = (
    *("driver", "stop", "time", "minute", "station_id", "station", "action"),
    *("take", "drop", "load", "distance", "lat", "lon", "instruction", "note"),
)
_WIDEST_COLUMN = 60


def csv_from_plan(checked: CheckedPlan) -> bytes:
    """One row per step. UTF-8 with a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_STEP_COLUMNS)
    for row in _step_rows(driver_sheets(checked)):
        writer.writerow(csv_safe(value) if isinstance(value, str) else value for value in row)
    return text.getvalue().encode("utf-8-sig")


def xlsx_from_plan(checked: CheckedPlan, facts: Sequence[tuple[str, str]] = ()) -> bytes:
    """A summary with `facts` (label, value), all steps, the stations, and a printable tab for each driver."""
    from openpyxl import Workbook  # slow to import

    sheets = driver_sheets(checked)
    book = Workbook(write_only=True)
    answer = [checked.title, headline(checked.scenario, checked.plan), checked.warning]
    crew = [(f"Driver {sheet.driver}", sheet.summary) for sheet in sheets]
    _add_tab(book, "Summary", ("Figure", "Value"), [*facts, *crew], above=answer)
    _add_tab(book, "Steps", _STEP_COLUMNS, list(_step_rows(sheets)))
    station_columns = ("id", "name", "lat", "lon", "capacity", "start", "target", "end", "unserved", "last_change")
    _add_tab(book, "Stations", station_columns, list(_station_rows(checked)))
    for sheet in sheets:
        above = [f"Driver {sheet.driver}: {checked.title}", sheet.summary, timing_note(checked.scenario)]
        rows = [(s.stop, s.clock, s.place, f"{s.words}. {s.note}" if s.note else s.words) for s in sheet.steps]
        _add_tab(book, f"Driver {sheet.driver}", ("Stop", "Time", "Station", "What to do"), rows, above=above)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _step_rows(sheets: Sequence[Sheet]) -> Iterator[Row]:
    for sheet in sheets:
        for step in sheet.steps:
            station = step.station
            yield (
                *(sheet.driver, step.stop, step.clock, round(step.time, 3), station.id, station.label, step.action),
                *(max(0, step.taken), max(0, -step.taken), step.load, round(step.length, 4)),
                *(station.lat, station.lon, step.words, step.note),
            )


def _station_rows(checked: CheckedPlan) -> Iterator[Row]:
    for s in checked.scenario.stations:
        levels = checked.replay.stock[s.id]
        time, end = levels[-1]
        last_change = clock(checked.scenario, time) if len(levels) > 1 else None
        yield (s.id, s.label, s.lat, s.lon, s.capacity, s.start, s.target, end, s.need(end), last_change)


def _add_tab(book: Any, name: str, columns: Sequence[str], rows: Sequence[Row], above: Sequence[str] = ()) -> None:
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
