"""A trip file's columns, a block of rows at a time."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from relocation_core.importing.trips.columns import Layout
from relocation_core.importing.trips.files import TripFile

Cells = Any  # a pyarrow array of text
_NUMBER = r"^[+-]?\d{1,20}(\.\d*)?([eE][+-]?\d\d?)?$"


class Block(NamedTuple):
    """`columns` are by position. `broken` counts the lines that gave no row, and `size` the characters."""

    columns: dict[int, Cells]
    broken: int
    size: int


def blocks_of(file: TripFile, layout: Layout) -> Iterator[Block]:
    for number, text in enumerate(file.blocks()):
        body = text if number else "".join(text.split("\n", layout.skip)[layout.skip :])
        table, broken = _table(body, layout)
        if broken and '"' in body:  # a lost quote swallows the lines after it
            lines = body.split("\n")
            whole = [line for line in lines if line.count('"') % 2 == 0]
            mended, still_broken = _table("\n".join(whole), layout)
            if len(mended) > len(table):
                table, broken = mended, still_broken + len(lines) - len(whole)
        columns = {column: pc.utf8_trim_whitespace(table[str(column)].combine_chunks()) for column in layout.used}
        is_filled = functools.reduce(pc.or_, (pc.not_equal(cells, "") for cells in columns.values()))
        if is_filled.false_count:
            columns = {column: cells.filter(is_filled) for column, cells in columns.items()}
        yield Block(columns, broken, len(text))


def _table(text: str, layout: Layout) -> tuple[Any, int]:
    skipped = []

    def skip(row: Any) -> str:
        skipped.append(bool(row.text.strip(f"{layout.separator} ")) + row.text.strip().count("\n"))
        return "skip"

    data, used = text.encode() + b"\n", [str(column) for column in layout.used]
    names = [str(column) for column in range(len(layout.header))]
    table = csv.read_csv(
        pa.py_buffer(data),
        csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        csv.ParseOptions(delimiter=layout.separator, invalid_row_handler=skip),
        csv.ConvertOptions(include_columns=used, column_types=dict.fromkeys(used, pa.string())),
    )
    return table, sum(skipped)


def by_value(cells: Cells, read: Callable[[str], Any], dtype: Any = np.int64) -> NDArray[Any]:
    """`read` for every cell, called once for each distinct one."""
    coded = cells.dictionary_encode()
    values: NDArray[Any] = np.array([read(cell) for cell in coded.dictionary.to_pylist()], dtype=dtype)
    return np.take(values, coded.indices.to_numpy(), axis=0)


def numbers(cells: Cells) -> NDArray[np.float64]:
    """NaN for what is no number. A comma is a decimal mark."""
    text = pc.replace_substring(cells, ",", ".")
    values = pc.if_else(pc.match_substring_regex(text, _NUMBER), text, None).cast(pa.float64())
    return np.array(values.to_numpy(zero_copy_only=False))
