"""A shapefile, which is several files of one name, as GeoJSON."""

import codecs
import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

from relocation_core.formats.decoding import text_from_bytes
from relocation_core.formats.documents import check_count, check_size
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS

SHAPES_MARK = b"\x00\x00\x27\x0a"


def document_from_shapefile(parts: Mapping[str, bytes], source: str, encoding: str) -> dict[str, Any]:
    """`parts` are the files by their endings, such as "shp"."""
    import shapefile

    if "dbf" not in parts:
        raise InputError(f"{source}: its .dbf file is missing. Give all files of the shapefile, or their ZIP.")
    for data in parts.values():
        check_size(len(data), MAX_FILE_BYTES, source)
    features: list[dict[str, Any]] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            files: dict[str, Any] = {key: io.BytesIO(parts[key]) for key in ("shp", "shx", "dbf") if key in parts}
            reader = shapefile.Reader(**files, encoding=encoding or _encoding(parts, source), encodingErrors="replace")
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
    return {"features": features, "spatialReference": {"wkt": parts.get("prj", b"").decode("latin-1").strip()}}


def _encoding(parts: Mapping[str, bytes], source: str) -> str:
    """The one that the .cpg file names, else the one that the text suggests."""
    named = parts.get("cpg", b"")[:40].decode("ascii", "ignore").strip().removeprefix("ANSI ")
    try:
        return codecs.lookup(re.sub("^8859-?", "iso8859-", named)).name
    except (LookupError, ValueError):
        rows = parts["dbf"][int.from_bytes(parts["dbf"][8:10], "little") :]
        words = b" ".join(rows.replace(b"\x00", b" ").split())
        text = text_from_bytes(words, source)[0] if words else ""
        return next((each for each in ("utf-8", "cp1252", "cp1250") if words.decode(each, "replace") == text), "cp1252")
