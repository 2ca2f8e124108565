"""The list of stations in a nested document, such as GeoJSON or the answer of a service or a data portal."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Finding, Question, Unclear
from relocation_core.importing.reading.cells import cell_from_value, pair_from_cell
from relocation_core.importing.reading.flattening import GEOMETRY, flat
from relocation_core.importing.reading.gbfs_fleet import is_no
from relocation_core.importing.reading.services import as_its_service_means
from relocation_core.importing.reading.tables import Table, table_from_records
from relocation_core.importing.reading.vocabulary import concepts, roles_named
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_FILES, MAX_ROWS

Path = tuple[str, ...]
_TIMES = ("timestamp", "time", "datetime", "date", "last_updated", "lastUpdate", "fetched_at")
# Keys beside a list, in small letters and without marks. A bare "total" may count vehicles, unless pages are spoken of.
_TOTAL = re.compile(
    r"nhits|numbermatched|odatacount|(hydra|list)?total(count|features|results|records|items|elements|rows)"
)
_PAGES = re.compile(r"(total|num|nb)?pages|pagecount|lastpage")
_PAGED = re.compile(r"limit|offset|(per|current)?page(s|size|number)?|next|previous|resourceid")
_MORE = re.compile(r"(odata|links)?next(link|url|cursor|page(token|url)?)?|has(more|next)(page)?|exceededtransferlimit")
_SAMPLE = 20  # entries by which a list is judged


class _Entry(NamedTuple):
    record: dict[str, Any]
    parent: str  # the name of the nearest object around it that has one
    time: Any  # likewise, for a log of snapshots


class _Look(NamedTuple):
    is_placed: bool
    has_counts: bool
    is_named: bool


def table_from_document(document: Any, source: str, chosen: str = "") -> tuple[Table, list[str]]:
    """The list that is `chosen`, else the one that looks like stations; and the names of all that might be."""
    lists = _lists(document)
    if not lists:
        raise InputError(f"{source}: this file holds no list of stations. Give GBFS, GeoJSON or a scenario file.")
    looks = {path: _look(entries) for path, entries in lists.items()}
    likely = _likely(lists, looks)
    offered = {_name(path): path for path in lists if path in likely or looks[path].is_placed}
    if chosen not in offered and len(likely) > 1:
        options = {_name(path): f"{_name(path)} ({len(lists[path]):,} entries)" for path in likely}
        raise Unclear(source, Question("sheet", "Which list holds the stations?", options))
    path = offered.get(chosen, likely[0])
    notes = [Finding("Note", f'{source}: read the list "{_name(path)}", one of {len(offered)}.')]
    rows = _rows(lists[path], source)
    sizes = sorted(abs(row[GEOMETRY[0]]) for row in rows if isinstance(row.get(GEOMETRY[0]), float))
    roles = ("lon", "lat") if sizes and sizes[len(sizes) // 2] <= 180 else ("x", "y")
    table = table_from_records(
        rows,
        source,
        "Feature" if path[-1:] == ("features",) else "Entry",
        fixed=dict(zip(roles, GEOMETRY, strict=True)) if sizes else {},
        findings=notes * (len(offered) > 1) + _missing_pages(document, len(rows), source),
        crs=_declared_system(document),
    )
    return as_its_service_means(table), list(offered) if len(offered) > 1 else []


def _name(path: Path) -> str:
    return cell_from_value(".".join(path)) or "all"


def _lists(document: Any) -> dict[Path, list[_Entry]]:
    """The longest lists of objects. Those under the same keys are one list, however many parents they have."""
    found: dict[Path, list[_Entry]] = defaultdict(list)
    listed: set[Path] = set()

    def visit(value: Any, path: Path, parent: str, time: Any = None) -> None:
        if isinstance(value, list):
            listed.add(path)
            for item in value:
                if isinstance(item, dict | list):
                    visit(item, path, parent, time)
        elif path not in listed and _is_keyed(value):
            visit([{"key": key, **item} for key, item in value.items()], path, parent, time)
        else:
            found[path].append(_Entry(value, parent, time))
            time = next((value[key] for key in _TIMES if isinstance(value.get(key), str | int | float)), time)
            name = value["name"] if isinstance(value.get("name"), str) else parent
            for key, inner in _with_named_rows(value).items():
                if isinstance(inner, dict | list) and key != "geometry":
                    visit(inner, (*path, key[:80]), name, time)

    if isinstance(document, dict | list):
        visit([document] if "geometry" in document and isinstance(document, dict) else document, (), "")
    longest = sorted((path for path in found if path in listed), key=lambda path: -len(found[path]))
    return {path: found[path] for path in longest[:MAX_FILES]}


def _is_keyed(value: dict[str, Any]) -> bool:
    """Whether this is a list written as an object, with the ids as keys."""
    items = list(value.values())
    if len(items) < 2 or not all(isinstance(item, dict) and len(item) > 1 for item in items):
        return False
    is_alike = 2 * len(items[0].keys() & items[-1].keys()) > len(items[0])
    return is_alike and (len(items) > 3 or all(re.search("[0-9]", key) for key in value))


def _with_named_rows(value: dict[str, Any]) -> dict[str, Any]:
    """Portals may list the columns once, and then each row as bare values."""
    columns = value.get("columns") or value.get("fields") or _within(value, "meta", "view", "columns")
    if not isinstance(columns, list):
        return value
    names = [cell_from_value(each.get("name", each.get("id")) if isinstance(each, dict) else each) for each in columns]
    skipped = {i for i, each in enumerate(columns) if _within(each, "dataTypeName") == "meta_data"}
    return value | {
        key: [
            {n: cell for i, (n, cell) in enumerate(zip(names, row, strict=False)) if i not in skipped} for row in rows
        ]
        for key, rows in value.items()
        if isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)
    }


def _within(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _look(entries: list[_Entry]) -> _Look:
    rows = [flat(entry.record) for entry in entries[:: len(entries) // _SAMPLE + 1]]
    cells = {name: cell for row in rows for name, value in list(row.items())[:200] if (cell := cell_from_value(value))}
    roles = {role for name in cells for role in roles_named(name)}
    has_pair = any(pair_from_cell(cell) for name, cell in cells.items() if "position" in roles_named(name))
    return _Look(
        has_pair or roles >= {"lat", "lon"} or roles >= {"x", "y"},
        bool(roles & {"start", "capacity", "free", "places", "target"}),
        bool(roles & {"name", "id"}),
    )


def _likely(lists: dict[Path, list[_Entry]], looks: dict[Path, _Look]) -> list[Path]:
    """Lists with positions, else with counts, else the longest. A city is no station, and nor is a bike at one."""

    def says(path: Path, concept: str) -> bool:
        return bool(path) and concept in concepts(path[-1])

    def is_inside(inner: Path, outer: Path) -> bool:
        return inner != outer and inner[: len(outer)] == outer

    def holds_stations(outer: Path, inner: Path) -> bool:
        look = looks[inner]
        is_part = says(inner, "vehicle") or not look.is_named or (says(outer, "station") and not says(inner, "station"))
        has_more = len(lists[inner]) > len(lists[outer])
        return is_inside(inner, outer) and not is_part and (look.has_counts or has_more or says(inner, "station"))

    paths = [path for path in lists if looks[path].is_placed] or [path for path in lists if looks[path].has_counts]
    paths = [outer for outer in paths if not any(holds_stations(outer, inner) for inner in paths)]
    paths = [inner for inner in paths if not any(is_inside(inner, outer) for outer in paths)]
    if any(looks[path].has_counts for path in paths):
        paths = [path for path in paths if looks[path].has_counts or says(path, "station")]
    return paths or list(lists)[:1]


def _rows(entries: list[_Entry], source: str) -> list[dict[str, Any]]:
    """Stations of several parents, such as cities, get the parent's name as their area, and its time."""
    check_count(len(entries), MAX_ROWS, "rows", source)
    has_areas = len({entry.parent for entry in entries}) > 1
    has_times = len({entry.time for entry in entries}) > 1
    rows, cells = [], 0
    for entry in entries:
        row = flat(entry.record)
        if has_times:
            row.setdefault("time", entry.time)
        if has_areas:
            row.setdefault("area", entry.parent)
        rows.append(dict(sorted(row.items(), key=lambda field: field[0] in GEOMETRY)))
        check_count(cells := cells + len(row), MAX_CELLS, "cells", source)
    return rows


def _missing_pages(document: Any, rows: int, source: str) -> list[Finding]:
    """By the total that the document states, else by its pointing to a next page."""
    facts = {re.sub("[^a-z]", "", key.lower()): cell_from_value(value) for key, value in _facts(document) if value}
    numbers = {key: int(text) for key, text in facts.items() if re.fullmatch("[0-9]{1,12}", text)}
    bare = ("total", "count") if any(map(_PAGED.fullmatch, facts)) or _within(document, "result", "total") else ()
    total = max((number for key, number in numbers.items() if _TOTAL.fullmatch(key) or key in bare), default=0)
    is_whole = total and facts.keys() & {"total", "numbermatched"}  # some portals link to a next page from the last
    has_more = any(_MORE.fullmatch(key) and not is_no(text) for key, text in facts.items())
    has_more |= not total and any(_PAGES.fullmatch(key) and number > 1 for key, number in numbers.items())
    if total <= rows and (is_whole or not has_more):
        return []
    part = f"{rows:,} of {total:,} entries" if total > rows else f"{rows:,} entries, and says that there are more"
    return [Finding("Check", f"{source} is one page of a list: it holds only {part}. Download the whole list.")]


def _facts(value: Any, depth: int = 3) -> Iterator[tuple[str, Any]]:
    """The fields around a document's lists, and its links by their relation."""
    for key, inner in value.items() if isinstance(value, dict) and depth and len(value) < 50 else ():
        if isinstance(inner, list):
            yield from ((str(_within(link, "rel")), True) for link in inner[:20] if "link" in key)
        else:
            yield key, inner
            yield from _facts(inner, depth - 1)


def _declared_system(document: Any) -> str:
    reference = _within(document, "spatialReference")
    code = (
        _within(reference, "latestWkid") or _within(reference, "wkid") or _within(document, "crs", "properties", "code")
    )
    declared = code or _within(reference, "wkt") or _within(document, "crs", "properties", "name")
    return str(declared) if isinstance(declared, str | int) else ""
