"""A cache of road results in the data folder. It may be deleted at any time, and failing to write it is no error."""

import contextlib
import hashlib
import math
import time
import uuid
from pathlib import Path

from relocation_core.model.home import data_folder
from relocation_core.model.limits import MB

MAX_CACHE_BYTES = 500 * MB


def key_from(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def recall(key: str, *, max_age: float = math.inf) -> bytes | None:
    """What was kept under `key` at most `max_age` seconds ago."""
    try:
        path = _path(key)
        return path.read_bytes() if time.time() - path.stat().st_mtime <= max_age else None
    except OSError:
        return None


def remember(key: str, data: bytes) -> None:
    with contextlib.suppress(OSError):
        path = _path(key)
        path.parent.mkdir(exist_ok=True)
        fresh = path.with_name(uuid.uuid4().hex)
        fresh.write_bytes(data)
        fresh.replace(path)
        _drop_oldest(path.parent)


def _path(key: str) -> Path:
    # A key can come from a scenario file. Hashed, it cannot name anything outside the folder.
    return data_folder() / "road-cache" / key_from(key.encode())


def _drop_oldest(folder: Path) -> None:
    total = 0
    for path in sorted(folder.iterdir(), key=lambda path: -path.stat().st_mtime):
        total += path.stat().st_size
        if total > MAX_CACHE_BYTES:
            path.unlink()
