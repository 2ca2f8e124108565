"""Reading and writing JSON documents safely."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from relocation_core.model.errors import InputError


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error


def json_from_bytes(data: bytes, source: str) -> Any:
    """`source` names the file in messages."""
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). Mend it there."
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: not readable as JSON. Save it again as UTF-8 JSON.") from error


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file so that a crash leaves either the old content or the new."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be swapped
            target.write_bytes(data)
            return
        with tempfile.TemporaryDirectory(dir=target.resolve().parent) as folder:
            fresh = Path(folder) / "new"
            fresh.write_bytes(data)
            fresh.replace(target.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from error


def whole(value: Any) -> Any:
    """3.0 as 3, since some programs write every number with a point. Anything else is left for validation."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
