"""From whatever was uploaded, named or linked to tables. Files are known by their content, not by their names."""

import contextlib
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

from relocation_core.formats.decoding import text_from_bytes
from relocation_core.formats.documents import check_count, check_size, json_from_text, read_bytes
from relocation_core.formats.scenario_json import check_station_count, draft_from_dict, ignored_keys_notice
from relocation_core.importing.findings import Choices, Finding, Question, Unclear, answers_for, asking_about
from relocation_core.importing.reading import gbfs
from relocation_core.importing.reading.crew_tables import CrewTable, crew_table, names_a_crew
from relocation_core.importing.reading.delimited import grid_from_text
from relocation_core.importing.reading.markup import document_from_xml, is_web_page
from relocation_core.importing.reading.nested import table_from_document
from relocation_core.importing.reading.shapefiles import SHAPES_MARK, document_from_shapefile
from relocation_core.importing.reading.tables import CellGrid, Table, side_by_side, table_from_grid
from relocation_core.importing.reading.workbooks import (
    XLS_MARK,
    ZIP_MARK,
    choose_sheet,
    grids_from_workbook,
    is_workbook,
    open_archive,
    unpacks_too_large,
)
from relocation_core.importing.trips.files import file_from_bytes, files_from_path
from relocation_core.importing.trips.recognition import TripsAsStations, refuse_trips, table_holds_trips
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_DOCUMENT_BYTES, MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES
from relocation_core.model.scenario import Draft
from relocation_core.roads.extract import extract_form
from relocation_core.roads.fetching import fetch, linked_url

_KINDS = "Give GBFS, CSV, TSV, XLSX, XLS, JSON, XML, KML, a shapefile or a scenario file."
_WITH_SHAPES = ("dbf", "prj", "cpg", "cst", "sbn", "sbx", "qix", "qpj", "qmd", "qml", "xml", "txt", "pdf", "html")
_JSON_LINES = re.compile(r"\{.*\}[ \t\r]*\n\s*\{")
_HEAD_BYTES = 100_000
_SCENARIO_MARK = b"relocation-scenario/"


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes = field(repr=False)
    was_packed: bool = field(default=False, compare=False)


@dataclass
class Sources:
    """What a set of files holds. `sheets` names the sheets or lists to choose, `notices` what counts for nothing."""

    tables: list[Table] = field(default_factory=list)
    scenario: Draft | None = None
    sheets: list[str] = field(default_factory=list)
    guessed_encoding: bool = False
    crew: CrewTable | None = None
    notices: list[str] = field(default_factory=list)


def uploads_from_path(path: str | Path) -> list[Upload]:
    """A file, or the files in a folder."""
    paths = [Path(path)]
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        paths = sorted(each for each in paths[0].glob("[!.]*") if each.is_file())
        check_count(len(paths), MAX_FILES, "files", str(path))
    for each in paths:
        if _head(each) and each.stat().st_size > MAX_FILE_BYTES:  # smaller ones are told apart once they are read
            refuse_trips(*files_from_path(each))
    return [Upload(each.name, read_bytes(each, _size_limit(_head(each)))) for each in paths]


def uploads_from_url(url: str) -> list[Upload]:
    """The file at a web address. For a GBFS feed, the station files, found from gbfs.json or from each other."""
    url, first = _download(url)
    document = _document(first)
    kind = gbfs.feed_kind(document)
    if document and kind == gbfs.INDEX:
        urls = gbfs.feed_urls(document)
        if gbfs.INFORMATION not in urls:
            raise InputError(f"{first.name}: this feed has no {gbfs.INFORMATION}, so no stations. Give one that has.")
        needed = [_download(linked_url(url, urls[name]))[1] for name in (gbfs.INFORMATION, gbfs.STATUS) if name in urls]
        has_counts = gbfs.has_counts(_document(needed[-1]))
        extras = (gbfs.SYSTEM, gbfs.REGIONS, gbfs.TYPES, *(() if has_counts else gbfs.VEHICLE_LISTS))
        return needed + _optional([linked_url(url, urls[name]) for name in extras if name in urls])
    other = {gbfs.INFORMATION: gbfs.STATUS, gbfs.STATUS: gbfs.INFORMATION}.get(kind or "")
    return [first, *_optional([url.replace(kind, other)] if kind and other and kind in url else [])]


def uploads_from_places(places: Sequence[str | os.PathLike[str]]) -> list[Upload]:
    """Each is a file, a folder or a web address."""
    return [
        each
        for place in map(str, places)
        for each in (uploads_from_url if "://" in place else uploads_from_path)(place)
    ]


def read_sources(
    uploads: Sequence[Upload], *, encoding: str = "", sheet: str = "", answers: Choices | None = None
) -> Sources:
    """Raises Unclear if a file has several likely sheets, lists or layers and `sheet` names none of them.

    `answers` may name the sheet or the encoding of a single file.
    """
    sources, feed, feed_notes = Sources(), [], []
    for upload in uploads[:MAX_FILES]:
        refuse_trips(file_from_bytes(upload.name, upload.data))
    files = _all_unpacked(uploads)
    is_taken = bool(sheet) and len(files) > 1  # then the answer for all files may be needed for another
    for upload in _without_shapefiles(files, encoding, sheet, sources):
        own = {"encoding": encoding, "sheet": sheet} | answers_for(upload.name, answers or {})
        with asking_about(upload.name, when=is_taken):
            content, notes = _content(upload, own["encoding"], own["sheet"], sources)
        if not isinstance(content, _Json):
            if crew := crew_table(content, upload.name):
                _add_crew(sources, crew)
            elif table_holds_trips(content):  # in a workbook
                raise TripsAsStations(upload.name)
            else:
                sources.tables.append(table_from_grid(content, upload.name, notes))
        elif isinstance(content.value, dict) and str(content.value.get("format")).startswith("relocation-"):
            if sources.scenario is not None:
                raise InputError(f"{upload.name}: this is a second scenario file. Give one at a time.")
            sources.scenario = draft_from_dict(content.value)
            sources.notices += filter(None, [ignored_keys_notice(content.value)])
        elif gbfs.feed_kind(content.value):
            feed.append((upload.name, content.value))
            feed_notes += notes
        else:
            with asking_about(upload.name, when=is_taken):
                table, lists = table_from_document(content.value, upload.name, own["sheet"])
            sources.tables.append(table.noting(notes))
            sources.sheets += lists
    if feed:
        sources.tables.insert(0, gbfs.table_from_feed(feed).noting(feed_notes))
    sources.tables = side_by_side(sources.tables)
    return sources


def read_grid(upload: Upload) -> CellGrid:
    """The bare cells of a text file or a workbook."""
    grid, _ = read_grid_or_json(upload)
    if grid is None:
        raise InputError(f"{upload.name}: this is JSON or XML. Give a table, as CSV or a workbook.")
    return grid


def read_grid_or_json(upload: Upload) -> tuple[CellGrid | None, Any]:
    """The cells of a table, or else no cells and the document."""
    content, _ = _content(upload, "", "", Sources())
    return (None, content.value) if isinstance(content, _Json) else (content, None)


def read_crew_sheet(upload: Upload) -> CrewTable | None:
    """The first sheet of a workbook that lists drivers."""
    if not upload.data.startswith((ZIP_MARK, XLS_MARK)):
        return None
    check_size(len(upload.data), MAX_FILE_BYTES, upload.name)
    return next(iter(_crew_sheets(grids_from_workbook(upload.data, upload.name), upload.name).values()), None)


def _without_shapefiles(files: list[Upload], encoding: str, sheet: str, sources: Sources) -> list[Upload]:
    """Read the shapefile among the files. What remains is neither a part of one nor its documentation."""
    layers = {PurePosixPath(each.name).stem: each for each in files if _is_shapes(each)}
    if not layers:
        return files
    if len(layers) > 1 and sheet not in layers:
        question = Question("sheet", "Which layer holds the stations?", {name: name for name in layers})
        raise Unclear("The shapefiles", question)
    stem = sheet if sheet in layers else next(iter(layers))
    paths = [(PurePosixPath(each.name.lower()), each) for each in files]
    parts = {path.suffix[1:]: each.data for path, each in paths if path.stem == stem.lower()}
    name = layers[stem].name
    document, guess = document_from_shapefile(parts | {"shp": layers[stem].data}, name, encoding)
    sources.tables.append(table_from_document(document, name)[0].noting(_guessed(name, guess, sources)))
    sources.sheets += layers if len(layers) > 1 else ()
    return [
        each for path, each in paths if path.suffix[1:] not in _WITH_SHAPES and not each.data.startswith(SHAPES_MARK)
    ]


def _is_shapes(upload: Upload) -> bool:
    """The index beside the shapes starts as they do."""
    return upload.data.startswith(SHAPES_MARK) and not upload.name.lower().endswith(".shx")


def _crew_sheets(grids: dict[str, CellGrid], source: str) -> dict[str, CrewTable]:
    return {
        sheet: crew
        for sheet, grid in grids.items()
        if (crew := crew_table(grid, f'{source}, sheet "{sheet}"', is_expected=names_a_crew(sheet))) and crew.rows
    }


def _add_crew(sources: Sources, crew: CrewTable) -> None:
    if sources.crew is None:
        sources.crew = crew
    else:
        sources.notices.append(f"{crew.source} is a second table of drivers, and was not read.")


@dataclass(frozen=True)
class _Json:
    value: Any


def _content(upload: Upload, encoding: str, sheet: str, sources: Sources) -> tuple[CellGrid | _Json, list[Finding]]:
    name, data = upload.name, upload.data
    check_size(len(data), max(_size_limit(data), MAX_UNPACKED_BYTES * upload.was_packed), name)
    if _size_limit(data) == MAX_DOCUMENT_BYTES:
        check_station_count(data)
    if data.startswith((ZIP_MARK, XLS_MARK)):
        grids = grids_from_workbook(data, name)
        crews = _crew_sheets(grids, name)
        if len(crews) < len(grids):
            for crew in crews.values():
                _add_crew(sources, crew)
            grids = {title: grid for title, grid in grids.items() if title not in crews}
        chosen = choose_sheet(grids, name, sheet)
        if len(grids) == 1:
            return grids[chosen], []
        sources.sheets += grids
        return grids[chosen], [Finding("Note", f'{name}: read the sheet "{chosen}", one of {len(grids)}.')]
    if extract_form(data):
        raise InputError(f"{name}: this is a road map. Load the stations first, then give it as their roads.")
    text, guess = text_from_bytes(data, name, encoding)
    head = text[:2000].lstrip()
    if head.startswith("<") and is_web_page(head):
        raise InputError(f"{name}: this is a web page, not a list of stations. {_KINDS}")
    if head.startswith("%PDF") or len(re.findall(r"[\x01-\x08\x0e-\x1a\ufffd]", head)) > 2 + len(head) / 30:
        raise InputError(f"{name}: this is not a kind of file that can be read. {_KINDS}")
    notes = _guessed(name, guess, sources)
    if not _is_json(head):
        check_size(len(data), MAX_FILE_BYTES, name)
    if head.startswith("<"):
        document, left_out = document_from_xml(text, name)
        return _Json(document), notes + left_out
    if _JSON_LINES.match(text):  # a logger writes a station or a snapshot to a line
        text = "[" + re.sub(r"\}([ \t\r]*\n)(?=\s*\{)", r"},\1", text) + "]"
    return _Json(json_from_text(text, name)) if _is_json(head) else grid_from_text(text, name), notes


def _guessed(name: str, guess: str, sources: Sources) -> list[Finding]:
    sources.guessed_encoding |= bool(guess)
    note = Finding("Note", f"{name} is not UTF-8 and was read as {guess}. If names look wrong, choose the encoding.")
    return [note] if guess else []


def _head(path: Path) -> bytes:
    """Nothing for a pipe, which cannot be read twice, or for a file that `read_bytes` will complain about."""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_HEAD_BYTES)
    return b""


def _size_limit(data: bytes) -> int:
    return MAX_DOCUMENT_BYTES if _SCENARIO_MARK in data[:_HEAD_BYTES] else MAX_FILE_BYTES


def _is_json(text: str) -> bool:
    """A comment or a fence before it still counts, so that the message is about JSON."""
    return bool(re.match(r'\s*(?:(?://|```)[^\n]*\n\s*)?(?:\{|\[\s*(?:[\[\]{"0-9]|$))', text[:2000]))


def _all_unpacked(uploads: Sequence[Upload]) -> list[Upload]:
    check_count(len(uploads), MAX_FILES, "files", "The import")
    files: list[Upload] = []
    growth = 0
    for upload in uploads:
        for each in (inner for outer in _unpacked(upload) for inner in _unpacked(outer)):  # portals pack archives too
            growth += len(each.data) * each.was_packed
            if growth > MAX_UNPACKED_BYTES:
                raise unpacks_too_large(upload.name)
            files.append(each)
            check_count(len(files), MAX_FILES, "files", upload.name)
    if not files:
        raise InputError(f"There is no file to read. {_KINDS}")
    return files


def _unpacked(upload: Upload) -> Iterator[Upload]:
    """The files in a .zip or .gz archive; any other file as it is."""
    try:
        if upload.data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(upload.data)).read(MAX_UNPACKED_BYTES + 1)
            check_size(len(data), MAX_UNPACKED_BYTES, f"{upload.name}, unpacked")
            yield Upload(upload.name.removesuffix(".gz"), data, was_packed=True)
        elif not upload.data.startswith(ZIP_MARK) or is_workbook(upload.data, upload.name):
            yield upload
        elif b"opendocument" in upload.data[:100]:
            raise InputError(f"{upload.name}: OpenDocument files cannot be read. Save it as .xlsx or CSV.")
        else:
            check_size(len(upload.data), MAX_FILE_BYTES, upload.name)
            archive = open_archive(upload.data, upload.name)
            maps = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
            for member in archive.infolist():
                if maps and member.filename.lower().endswith((".png", ".jpg", ".jpeg", ".gif", ".xsl")):
                    continue  # the icons and styles of a KMZ
                name = PurePosixPath(member.filename).name
                if member.file_size and not name.startswith("."):
                    with archive.open(member) as file:
                        yield Upload(name, file.read(member.file_size), was_packed=True)
    except InputError:
        raise
    except (zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{upload.name}: the archive is damaged or has a password. Give the files inside.") from error


def _download(url: str) -> tuple[str, Upload]:
    answer = fetch(url)
    parts = urlsplit(answer.url)
    name = PurePosixPath(parts.path).name or parts.hostname or "download"
    if answer.status != 200:
        needs_login = answer.status in (401, 403)
        cure = "It needs a login: download the files and give those" if needs_login else "Check the address"
        raise InputError(f"{parts.hostname} answered {answer.status} for {name}. {cure}.")
    upload = Upload(name, answer.body)
    return answer.url, next(_unpacked(upload)) if answer.body.startswith(b"\x1f\x8b") else upload


def _document(upload: Upload) -> Any:
    """None if it is no JSON."""
    text = text_from_bytes(upload.data, upload.name)[0]
    return json_from_text(text, upload.name) if _is_json(text) else None


def _optional(urls: Sequence[str]) -> list[Upload]:
    """Those of the addresses that give a part of a GBFS feed."""
    found = []
    for url in urls:
        with contextlib.suppress(InputError):
            if gbfs.feed_kind(_document(upload := _download(url)[1])):
                found.append(upload)
    return found
