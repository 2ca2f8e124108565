"""Where compiled code is kept: a folder for each module with an entry point, named after all that the code depends on.

Numba's own cache goes by the file's path, and misses a change in a kernel's callees or constants.
"""

import errno
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_dir

# The folders that have kernels. The search takes longest to compile, and the others take turns beside it.
GROUPS = ("search", "bounds", "garage")
ALL_GROUPS = (*GROUPS, "walks")  # no solve waits for the last, and it is compiled once the others are
_PACKAGE = Path(__file__).parents[2]
_KEPT_FOR = 30 * 24 * 3600  # seconds
_ROOM = 4_000_000  # bytes, which is more than all the code takes

unsaved: set[Path] = set()  # the folders whose code this process has in memory only


@cache
def folder_for(source: Path) -> Path:
    from llvmlite import binding as llvm

    processor = [llvm.get_process_triple(), llvm.get_host_cpu_name()]
    with suppress(RuntimeError):  # not every system tells them
        processor.append(llvm.get_host_cpu_features().flatten())
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    texts = sorted(_with_imports(source, {}).values())
    key = hashlib.sha256(repr([sys.version, version("numba"), processor, settings, texts]).encode()).hexdigest()[:16]
    folder = _root() / f"{source.stem}-{key}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            return folder
    if not os.access(folder, os.W_OK) and not os.access(folder / _mark_of(source), os.R_OK):
        with suppress(OSError):
            os.environ["CONVOY_PLANNER_CACHE"] = tempfile.mkdtemp(prefix="convoy-planner-")  # for child processes too
            (folder := _root() / folder.name).mkdir()
    return folder


def _root() -> Path:
    return Path(os.environ.get("CONVOY_PLANNER_CACHE") or user_cache_dir("convoy-planner"))


def write_trouble() -> str:
    """Why there is no room for compiled code, or nothing."""
    try:
        _root().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=_root()) as trial:
            trial.write(os.urandom(_ROOM))
    except OSError as error:
        return f"{error.strerror}: {_root()}"
    return ""


def discard(folder: Path) -> None:
    """Delete its code, and the marks that say that it is ready."""
    for file in (*folder.glob("ready-*"), *folder.glob("*.nb[ci]")):
        with suppress(OSError):
            file.unlink()


def _with_imports(source: Path, texts: dict[Path, str]) -> dict[Path, str]:
    if source not in texts and source != Path(__file__):
        texts[source] = source.read_text(encoding="utf-8")
        for module in re.findall(r"(?:from|import) relocation_core\.([\w.]+)", texts[source]):
            path = _PACKAGE.joinpath(*module.split("."))
            for other in path.glob("*.py") if path.is_dir() else [path.with_suffix(".py")]:
                _with_imports(other, texts)
    return texts


def _mark_of(source: Path) -> str:
    """Code is compiled for the types of its arguments, and the modules beside it choose those. When one of them
    changes, the folder is not ready until the kernels have been loaded once more."""
    texts = [path.read_text(encoding="utf-8") for path in sorted(source.parent.glob("*.py"))]
    return f"ready-{hashlib.sha256(repr(texts).encode()).hexdigest()[:16]}"


def mark_for(source: Path) -> Path:
    return folder_for(source) / _mark_of(source)


@cache
def marks(group: str) -> list[Path]:
    """For each folder of a group, the file that says that it is ready."""
    sources = [path for path in sorted(_PACKAGE.glob("solvers/**/*.py")) if _group_of(path) == group]
    return [mark_for(source) for source in sources if b"\n@entry_point" in source.read_bytes()]


def _group_of(source: Path) -> str:
    return next((folder for folder in reversed(source.relative_to(_PACKAGE).parts) if folder in ALL_GROUPS), "")


def is_compiled(groups: Iterable[str] = GROUPS) -> bool:
    return all(mark.exists() for group in groups for mark in marks(group))


def prune(cache_folder: Path) -> None:
    """Delete the compiled code that no installation has loaded for a month. Loading it touches its mark."""
    for folder in cache_folder.iterdir():
        with suppress(OSError):
            files = list(folder.iterdir()) if re.fullmatch(r"\w+-[0-9a-f]{16}", folder.name) else []
            is_ours = files and all(re.fullmatch(r"lock|pulse|ready-\w+|.+\.nb[ci]", file.name) for file in files)
            if is_ours and max(file.stat().st_mtime for file in files) < time.time() - _KEPT_FOR:
                shutil.rmtree(folder)
