"""Excel workbooks, new (.xlsx) and old (.xls)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Question, Unclear
from relocation_core.importing.reading.tables import CellGrid, best_header_score, grid_from_rows
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_FILES, MAX_UNPACKED_BYTES, MB
from relocation_core.model.values import shown

ZIP_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
_PARTS = "[Content_Types].xml"


def open_archive(data: bytes, source: str) -> zipfile.ZipFile:
    """A ZIP file whose stated unpacked size is within the limit. Reading a member stops at its stated size."""
    check_count(data.count(b"PK\x01\x02"), 100 * MAX_FILES, "packed parts", source)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"{source}: the file is damaged or cut short. Save or download it again.") from error
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise unpacks_too_large(source)
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise InputError(f"{source}: packed in an unusual way. Unpack it, and give the files inside.")
    return archive


def is_workbook(data: bytes, source: str) -> bool:
    """Of a ZIP file. One that holds a workbook uncompressed shows the workbook's parts too, but does not list them."""
    return _PARTS.encode() in data and _PARTS in open_archive(data, source).namelist()


def unpacks_too_large(source: str) -> InputError:
    return InputError(f"{source}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MB} MB. Give less.")


def grids_from_workbook(data: bytes, source: str) -> dict[str, CellGrid]:
    """The visible sheets that hold anything, by name."""
    grids: dict[str, CellGrid] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            for number, (name, rows) in enumerate(
                (_new_sheets if data.startswith(ZIP_MARK) else _old_sheets)(data, source), 1
            ):
                check_count(number, MAX_FILES, "sheets", source)
                grids[name] = grid_from_rows(rows, source)
                cells += sum(len(row) + len("".join(row)) // 25 for row in grids[name].values())  # long ones weigh more
                check_count(cells, MAX_CELLS, "cells", source)
    except InputError:
        raise
    except Exception as error:  # both libraries raise nearly every kind of error on a damaged file
        raise InputError(
            f"{source}: not readable as a workbook. It may be damaged or have a password. Save it as .xlsx or CSV."
        ) from error
    return {name: grid for name, grid in grids.items() if grid}


def choose_sheet(grids: dict[str, CellGrid], source: str, sheet: str) -> str:
    """The sheet that was asked for, else the only one that looks like a list of stations."""
    if not grids:
        raise InputError(f"{source}: all its sheets are empty. Save or export it again.")
    if sheet in grids or len(grids) == 1:
        return sheet if sheet in grids else next(iter(grids))
    scores = {name: best_header_score(grid.values()) for name, grid in grids.items()}
    likely = [name for name, score in scores.items() if score >= max(scores.values()) - 1]
    if len(likely) == 1 and not sheet:
        return likely[0]
    unknown = f"There is no sheet {shown(sheet)}. " if sheet else ""
    raise Unclear(source, Question("sheet", f"{unknown}Which sheet should be read?", {name: name for name in grids}))


def _new_sheets(data: bytes, source: str) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    import openpyxl  # slow to import

    _check_elements(open_archive(data, source), source)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # the stated size is often wrong
            yield sheet.title, ([_as_shown(cell) for cell in row] for row in sheet.iter_rows())


def _check_elements(archive: zipfile.ZipFile, source: str) -> None:
    """openpyxl builds an object for each XML element, so they are counted first."""
    elements = 0
    for member in archive.infolist():
        with archive.open(member) as part:
            while chunk := part.read(MB):
                elements += chunk.count(b"<") - chunk.count(b"</")
                check_count(elements, MAX_CELLS, "cells and styles", source)


def _as_shown(cell: Any) -> Any:
    """A cell's value; an id such as 7 in the format "000" as the "007" that the planner sees."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _check_chains(data: bytes) -> None:
    """xlrd follows a small stream's chain of sectors for ever if damage has bent it into a circle."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO())
    steps_left = len(container.SSAT)
    for entry in container.dirlist:
        is_small_book = entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream
        sector = entry.first_SID if is_small_book else -1
        while sector >= 0:
            sector, steps_left = container.SSAT[sector], steps_left - 1
            if steps_left < 0:
                raise ValueError("a circular chain")


def _old_sheets(data: bytes, source: str) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    import xlrd

    _check_chains(data)
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
    check_count(book.nsheets, MAX_FILES, "sheets", source)
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        if not sheet.visibility:
            rows = sheet.get_rows()
            yield (
                sheet.name,
                (["#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row] for row in rows),
            )
        book.unload_sheet(index)
