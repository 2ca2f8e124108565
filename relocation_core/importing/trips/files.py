"""Trip files as streams of text. They are too large to unpack in memory, as station lists are."""

import contextlib
import csv
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from relocation_core.formats.decoding import text_from_bytes
from relocation_core.formats.documents import check_count, check_size
from relocation_core.importing.reading.workbooks import XLS_MARK, ZIP_MARK, grids_from_workbook
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_FILE_BYTES, MAX_TRIP_BYTES, MAX_TRIP_FILES

_GZIP_MARK = b"\x1f\x8b"
HEAD = 64_000  # characters
BLOCK = 8_000_000
_DEPTH = 2  # a year's archive may hold one for each month
_DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile, EOFError, RuntimeError, OSError, ValueError, OverflowError)

Opener = Callable[[], contextlib.AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class TripFile:
    """A file that may hold trips, or an archive of such files. `size` is in bytes."""

    name: str
    size: int
    open: Opener = field(repr=False)

    def head(self) -> str:
        """The first lines."""
        with contextlib.closing(self.blocks(HEAD)) as blocks:
            return next(blocks, "")

    def blocks(self, characters: int = BLOCK) -> Generator[str, None, None]:
        """The text, in pieces that end with a line."""
        with _naming_damage(self.name), self.open() as stream:
            is_wide = stream.read(2) in (b"\xff\xfe", b"\xfe\xff")
            stream.seek(0)
            text = io.TextIOWrapper(stream, *(("utf-16", "replace") if is_wide else ("utf-8-sig", "surrogateescape")))
            while block := text.read(characters) + text.readline(HEAD):
                if not block.isascii():
                    block = text_from_bytes(block.encode("utf-8", "surrogateescape"), self.name)[0]
                yield block


def file_from_bytes(name: str, data: bytes) -> TripFile:
    return TripFile(name, len(data), lambda: io.BytesIO(data))


def files_from_path(path: str | Path) -> list[TripFile]:
    """A file, or the files in a folder."""
    try:
        is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        paths = sorted(each for each in Path(path).glob("[!.]*") if each.is_file()) if is_folder else [Path(path)]
        return [_file_at(each) for each in paths]
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error


def _file_at(path: Path) -> TripFile:
    with path.open("rb") as stream:
        if not stream.seekable():
            raise InputError(f"{path}: trips cannot be read from a pipe. Save them as a file.")
    return TripFile(path.name, path.stat().st_size, lambda: path.open("rb"))


def unpacked(file: TripFile, *, workbooks: bool = True, depth: int = _DEPTH) -> Iterator[TripFile]:
    """The files in a .zip or .gz archive, the sheets of a workbook, or else the file itself."""
    members: list[zipfile.ZipInfo] = []
    with _naming_damage(file.name), file.open() as stream:
        mark = stream.read(len(XLS_MARK))
        if mark.startswith((ZIP_MARK, _GZIP_MARK)):  # inside another archive, finding its end means unpacking it
            check_size(file.size, MAX_TRIP_BYTES, file.name)
        if mark.startswith(ZIP_MARK):
            members = zipfile.ZipFile(stream).infolist()
        elif mark.startswith(_GZIP_MARK):
            stream.seek(-4, os.SEEK_END)
            stated_size = int.from_bytes(stream.read(4), "little")
    if mark.startswith(XLS_MARK) or any(member.filename == "[Content_Types].xml" for member in members):
        yield from _sheets(file) if workbooks else ()
    elif mark.startswith(_GZIP_MARK):
        if stated_size > 1100 * file.size:  # more than gzip can pack
            raise _damaged(file.name)
        yield TripFile(file.name.removesuffix(".gz"), stated_size, lambda: _inside(file, gzip.open))
    elif members and depth:
        check_count(len(members), 2 * MAX_TRIP_FILES, "packed parts", file.name)
        for member in members:
            if member.file_size and not PurePosixPath(member.filename).name.startswith("."):
                yield from unpacked(_member(file, member), workbooks=workbooks, depth=depth - 1)
    else:
        yield file


def _member(archive: TripFile, member: zipfile.ZipInfo) -> TripFile:
    def open_member() -> contextlib.AbstractContextManager[IO[bytes]]:
        return _inside(archive, lambda stream: zipfile.ZipFile(stream).open(member))

    return TripFile(PurePosixPath(member.filename).name, member.file_size, open_member)


@contextlib.contextmanager
def _inside(archive: TripFile, unpack: Callable[[IO[bytes]], Any]) -> Iterator[IO[bytes]]:
    with archive.open() as stream, unpack(stream) as content:
        yield content


def _sheets(file: TripFile) -> Iterator[TripFile]:
    try:
        check_size(file.size, MAX_FILE_BYTES, file.name)
        with _naming_damage(file.name), file.open() as stream:
            data = stream.read()
        grids = grids_from_workbook(data, file.name)
    except InputError as error:
        raise InputError(*error.problems, "Trips that are saved as CSV may be many more.") from error
    for title, grid in grids.items():
        text, width = io.StringIO(), max(map(len, grid.values()))
        csv.writer(text).writerows(row + [""] * (width - len(row)) for row in grid.values())
        name = file.name if len(grids) == 1 else f'{file.name}, sheet "{title}"'
        yield file_from_bytes(name, text.getvalue().encode())


@contextlib.contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise _damaged(name) from error


def _damaged(name: str) -> InputError:
    return InputError(f"{name}: the file is damaged, cut short or has a password. Download or unpack it again.")
