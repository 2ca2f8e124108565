"""XML as the nested objects that JSON would give, and KML as GeoJSON."""

import html
import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import ParseError

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Finding
from relocation_core.importing.reading.flattening import TEXT
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_JSON_CONTAINERS, MAX_NESTING
from relocation_core.model.wording import counted


def is_web_page(head: str) -> bool:
    return bool(re.search(r"<(!doctype html|html|head|body|div|table)[\s>]", head[:300], re.IGNORECASE))


def document_from_xml(text: str, source: str) -> tuple[Any, list[Finding]]:
    """Attributes and child elements become fields, and repeated elements lists. The findings tell what is left out."""
    from defusedxml.ElementTree import iterparse

    check_count(text.count("<") - text.count("</"), MAX_JSON_CONTAINERS, "elements", source)
    check_count(text.count("="), MAX_CELLS, "values", source)
    children: list[dict[str, list[Any]]] = [{}]
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end"), forbid_dtd=True):
            if event == "start":
                check_count(len(children), MAX_NESTING, "levels of nesting", source)
                children.append({})
                continue
            fields = {key: each if len(each) > 1 else each[0] for key, each in children.pop().items()}
            fields |= {_local(key): value for key, value in element.attrib.items()}
            words = (element.text or "").strip()
            value = fields | ({TEXT: words} if words else {}) if fields else words
            children[-1].setdefault(_local(element.tag), []).append(value)
            element.clear()
    except InputError:
        raise
    except ParseError as error:
        raise InputError(f"{source}, line {error.position[0]}: not valid XML. Export it again.") from error
    except (ValueError, LookupError) as error:
        raise InputError(f"{source}: XML with a DOCTYPE or odd characters is not read. Save it without.") from error
    ((tag, (root,)),) = children[0].items()
    return _features(root) if tag == "kml" else (root, [])


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _all(value: Any, tag: str, folder: str = "") -> Iterator[tuple[Any, str]]:
    """Each element of this name at any depth, with the name of what holds it."""
    if isinstance(value, list):
        for item in value:
            yield from _all(item, tag, folder)
    elif isinstance(value, dict):
        folder = value["name"] if isinstance(value.get("name"), str) else folder
        for key, inner in value.items():
            if key == tag:
                yield from ((item, folder) for item in (inner if isinstance(inner, list) else [inner]))
            else:
                yield from _all(inner, tag, folder)


def _features(kml: Any) -> tuple[dict[str, Any], list[Finding]]:
    """Beside points, a line or an area is a station if it has most of their fields. Else it is a route or a zone."""
    marks = [(mark, folder) for mark, folder in _all(kml, "Placemark") if isinstance(mark, dict)]
    points = [mark for mark, _ in marks if any(_all(mark, "Point"))]
    usual = {key for mark in points[:100] for key in _data(mark)}
    kept = [
        (mark, folder)
        for mark, folder in marks
        if not points or any(_all(mark, "Point")) or 2 * len(usual & _data(mark).keys()) >= max(1, len(usual))
    ]
    has_folders = len({folder for _, folder in kept}) > 1
    features = [_feature(mark, {"area": folder} if has_folders else {}) for mark, folder in kept]
    note = f"Left out {counted(len(marks) - len(kept), 'shape')} that had neither a point nor the stations' fields."
    return {"features": features}, [Finding("Note", note)] * (len(kept) < len(marks))


def _data(mark: dict[str, Any]) -> dict[str, Any]:
    data = [each for tag in ("Data", "SimpleData") for each, _ in _all(mark, tag) if isinstance(each, dict)]
    fields = {str(each.get("name")): each.get("value", each.get(TEXT)) for each in data}
    return fields or _described(str(mark.get("description", "")))


def _feature(mark: dict[str, Any], more: dict[str, str]) -> dict[str, Any]:
    name = {"name": mark["name"]} if mark.get("name") else {}
    written = next((str(each) for each, _ in _all(mark.get("Point", mark), "coordinates")), "")
    points = [point.split(",") for point in re.sub(r" ?, ?", ",", " ".join(written.split())).split()]
    return {"id": mark.get("id"), "properties": name | _data(mark) | more, "geometry": {"coordinates": points}}


def _described(description: str) -> dict[str, Any]:
    """The fields in a balloon: a table of two columns, or lines such as "Bikes: 4"."""
    text = description[:20_000]
    if re.search(r"</t[dh]>", text, re.IGNORECASE):
        text = re.sub(r"(?i):?</t[dh]> ?<td[^<>]*>", ":", " ".join(text.split()))
    text = re.sub(r"<[^<>]*>", "", re.sub(r"(?i)<(br|/?tr|/p|/li|/div)\b[^<>]*>", "\n", text))
    lines = (html.unescape(line).partition(":") for line in text.splitlines())
    return {key.strip(): value.strip() for key, colon, value in lines if colon and key.strip()}
