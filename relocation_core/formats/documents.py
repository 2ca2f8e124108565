"""Reading and writing files safely: nothing past a limit is parsed, and nothing is left half written."""

import errno
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from relocation_core.formats.decoding import text_from_bytes
from relocation_core.model import limits
from relocation_core.model.errors import InputError

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def read_bytes(path: str | os.PathLike[str], limit: int = limits.MAX_DOCUMENT_BYTES) -> bytes:
    try:
        check_size(size := Path(path).stat().st_size, limit, str(path))
        with Path(path).open("rb") as file:
            data = file.read((size if Path(path).is_file() else limit) + 1)  # a pipe does not tell its size
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    check_size(len(data), limit, str(path))
    return data


def check_size(size: int, limit: int, source: str) -> None:
    if size > limit:
        raise InputError(f"{source}: larger than the limit of {limit // limits.MB:,} MB. Give a smaller file.")


def check_count(count: int, limit: int, what: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source}: more than the limit of {limit:,} {what}. Leave out what the plan does not need.")


def json_from_bytes(data: bytes, source: str) -> Any:
    """`source` names the file in messages."""
    check_size(len(data), limits.MAX_DOCUMENT_BYTES, source)
    return json_from_text(text_from_bytes(data, source)[0], source)


def json_from_text(text: str, source: str) -> Any:
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty. Save or export it again.")
    _check_shape(text, source)
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON ({_cause(error)}). Mend it there."
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: holds a number with thousands of digits. Mend that number.") from error


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[max(0, error.pos - 200) : error.pos], error.doc[error.pos : error.pos + 2]
    if before.rstrip().endswith(",") and after.startswith(("]", "}")):
        return "a comma after the last item"
    return {"//": "a comment", "/*": "a comment", "``": "a code fence"}.get(after, error.msg)


def _check_shape(text: str, source: str) -> None:
    """Parsed JSON takes many times its size in memory, so its parts are counted first."""
    objects, lists = text.count("{"), text.count("[")
    check_count(objects + lists, limits.MAX_JSON_CONTAINERS, "lists and objects", source)
    matrix_cells = 2 * min(objects, lists, limits.MAX_STATIONS) ** 2  # a station is an object, a matrix row a list
    check_count(text.count(",") - matrix_cells, limits.MAX_JSON_VALUES, "values", source)
    check_count(text.count('"') // 2, limits.MAX_JSON_VALUES, "texts", source)
    unescaped = text.replace("\\\\", "").replace('\\"', "").encode("ascii", "ignore")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~is_quote & ~np.logical_xor.accumulate(is_quote)]
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1))
    check_count(int(depth.max(initial=0)), limits.MAX_NESTING, "levels of nesting", source)


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file so that a crash leaves either the old content or the new."""
    write_together({Path(path): data})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Files that belong together. None takes the place of an old one until all are on the disk."""
    fresh: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            if path.exists() and not path.is_file():  # a device or a pipe cannot be swapped
                path.write_bytes(data)
                continue
            fresh[path] = path.resolve().with_name(f".{uuid.uuid4().hex}")  # Windows makes a temporary folder's private
            with fresh[path].open("xb") as file:
                with suppress(OSError):  # a new file, or a file system without modes
                    shutil.copymode(path, fresh[path])
                file.write(data)
        for path, written in fresh.items():
            written.replace(path.resolve())
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cure = "Make room on the disk" if is_full else "Close it if another program has it open"
        raise InputError(f"{path}: cannot be written ({error.strerror}). {cure}, or choose another place.") from error
    finally:
        for written in fresh.values():
            with suppress(OSError):
                written.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}). Name a folder to write to.") from error


def whole(value: Any) -> Any:
    """3.0 as 3, since some programs write every number with a point. Anything else is left for validation."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
