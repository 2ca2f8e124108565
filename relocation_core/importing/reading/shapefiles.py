"""A shapefile, which is several files of one name, as GeoJSON."""

import codecs
import contextlib
import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

from relocation_core.formats.decoding import CODE_PAGES, text_from_bytes
from relocation_core.formats.documents import check_count, check_size
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS

SHAPES_MARK = b"\x00\x00\x27\x0a"
# Code page → the values of a .dbf file's byte 29 that name it. Programs write Western ones whatever the text is.
_LANGUAGE_DRIVERS = {
    437: b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    737: b"\x6a\x86",
    850: b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    852: b"\x1f\x22\x23\x40\x64\x87",
    857: b"\x6b\x88",
    860: b"\x24",
    861: b"\x67",
    863: b"\x1c\x6c",
    865: b"\x08\x17\x66",
    866: b"\x26\x65",
    874: b"\x50\x7c",
    932: b"\x13\x7b",
    936: b"\x4d\x7a",
    949: b"\x4e\x79",
    950: b"\x4f\x78",
    1250: b"\xc8",
    1251: b"\xc9",
    1253: b"\xcb",
    1254: b"\xca",
    1255: b"\x7d",
    1256: b"\x7e",
    1257: b"\xcc",
}


def document_from_shapefile(parts: Mapping[str, bytes], source: str, encoding: str) -> tuple[dict[str, Any], str]:
    """`parts` are the files by their endings, such as "shp". Also gives the code page, if one had to be guessed."""
    import shapefile

    if "dbf" not in parts:
        raise InputError(f"{source}: its .dbf file is missing. Give all files of the shapefile, or their ZIP.")
    for data in parts.values():
        check_size(len(data), MAX_FILE_BYTES, source)
    features: list[dict[str, Any]] = []
    encoding, guess = (encoding, "") if encoding else _encoding(parts, source)
    try:
        with warnings.catch_warnings(action="ignore"):
            files: dict[str, Any] = {key: io.BytesIO(parts[key]) for key in ("shp", "shx", "dbf") if key in parts}
            reader = shapefile.Reader(**files, encoding=encoding, encodingErrors="replace")
            check_count(len(reader), MAX_ROWS, "rows", source)
            check_count(len(reader.fields), MAX_COLUMNS, "columns", source)
            check_count(len(reader) * len(reader.fields), MAX_CELLS, "cells", source)
            for number, shape in zip(range(len(reader)), reader.iterShapes(), strict=False):
                if shape is not None and (record := reader.record(number)) is not None:  # else it was deleted
                    corners = list(zip(*(point[:2] for point in shape.points), strict=True))
                    geometry = {"coordinates": [[end(axis) for axis in corners] for end in (min, max)]}
                    features.append({"properties": record.as_dict(), "geometry": geometry})
    except InputError:
        raise
    except Exception as error:  # the library raises nearly every kind of error on a damaged file
        raise InputError(f"{source}: the shapefile is damaged. Export it again, or as GeoJSON.") from error
    system = {"wkt": parts.get("prj", b"").decode("latin-1").strip()}
    return {"features": features, "spatialReference": system}, guess


def _encoding(parts: Mapping[str, bytes], source: str) -> tuple[str, str]:
    """The one that the .cpg file names, else UTF-8 if it fits, else that of the .dbf file's header, else a guess."""
    named = re.sub("^(ANSI|OEM) *", "", parts.get("cpg", b"")[:40].decode("ascii", "ignore").strip().upper())
    named = re.sub("^(ISO[ -]?)?8859[-_]?", "iso8859-", named)
    with contextlib.suppress(LookupError, ValueError):
        return codecs.lookup(f"cp{named}" if named.isdecimal() else named).name, ""
    dbf = parts["dbf"]
    words = b" ".join(dbf[int.from_bytes(dbf[8:10], "little") :].replace(b"\x00", b" ").split())
    guess = text_from_bytes(words, source)[1]
    declared = [page for page, marks in _LANGUAGE_DRIVERS.items() if len(dbf) > 29 and dbf[29] in marks]
    if guess and declared:
        return f"cp{declared[0]}", ""
    return next((page for page, name in CODE_PAGES.items() if name == guess), "utf-8"), guess
