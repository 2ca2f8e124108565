"""Single cells: text, numbers and coordinates as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import filterfalse
from typing import Any

from relocation_core.importing.findings import Question, Unclear
from relocation_core.model.limits import MAX_TEXT
from relocation_core.model.values import shown


class Typed(str):
    """A number that its file stored as a number, so that its point is certainly a decimal point."""


_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u200b\ufeff\ud800-\udfff]")
_EXCEL_TEXT = re.compile(r'="([^"]*)"')
_PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_PART = r"([0-9]+(?:[.,][0-9]+)?) ?"
_ANGLE = re.compile(rf"([NSEWO-])? ?{_PART}(?:[°º] ?(?:{_PART}['’′] ?(?:{_PART}(?:[\"”″]|''|′′))?)?)? ?([NSEWO])?")
_MARKS = {"point": ".", "comma": ","}
_NOTHING = {"", "-", "–", "—", "?", "n/a", "na", "n.a.", "nan", "null", "none", "#n/a", "k.a.", "nd", "n/d"}


def cell_from_value(value: Any) -> str:
    """Any value of a workbook or a JSON file as tidy text on one line. 12.0 becomes "12"."""
    if isinstance(value, str):
        value = value[: 4 * MAX_TEXT]
        if not (value.isascii() and value.isprintable()):
            value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
        text = " ".join(value.split())
        return (found[1] if text[:1] == "=" and (found := _EXCEL_TEXT.fullmatch(text)) else text)[:MAX_TEXT]
    if value is None or isinstance(value, dict | list):
        return ""
    if isinstance(value, float):
        return Typed(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    return str(value)[:MAX_TEXT]


def folded(text: str) -> str:
    """Small letters and digits without accents, with single spaces for everything else."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOTHING


def number_from_cell(cell: str, decimal: str = "") -> float | None:
    """None unless the cell is a finite number. In "1,234" the mark is a decimal one unless `decimal` is the other."""
    text = _ascii_digits(cell)
    grouped = None if isinstance(cell, Typed) else _GROUPED.fullmatch(text)
    if grouped and not (_EITHER_WAY.fullmatch(text) and decimal in ("", grouped[1])):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return value if _PLAIN_NUMBER.fullmatch(text) and math.isfinite(value := float(text)) else None


def decimal_mark(
    source: str, answer: str, numbers: Sequence[str], angles: Sequence[str] = (), *, whole: bool = False
) -> str:
    """The mark that settles cells such as "1,234": the planner's `answer`, else the one that other cells show.

    Among `whole` numbers written without decimals it can only mark thousands.
    Empty if no cell needs it. Raises Unclear if one does and nothing tells.
    """
    doubtful = next(filter(_is_ambiguous, numbers), None)
    if doubtful is None or answer in _MARKS:
        return _MARKS.get(answer, "")
    clear = {cell for cell in (*angles, *filterfalse(_is_ambiguous, numbers)) if not isinstance(cell, Typed)}
    marks = {found[1] for cell in clear if (found := re.search(r"([.,])[0-9]+$", cell)) and cell.count(found[1]) == 1}
    if len(marks) == 1:
        return marks.pop()
    if whole and not marks and not doubtful.endswith("000") and any(cell.isdecimal() for cell in numbers):
        return "." if "," in doubtful else ","
    options = {word: f"{number_from_cell(doubtful, mark):g}: a {word} marks decimals" for word, mark in _MARKS.items()}
    raise Unclear(source, Question("decimal", f"Which number is {shown(doubtful)}?", options))


def _is_ambiguous(cell: str) -> bool:
    return not isinstance(cell, Typed) and bool(_EITHER_WAY.fullmatch(_ascii_digits(cell)))


def angle_from_cell(cell: str) -> float | None:
    """Degrees from "45.77", "45,77", "3.1 W" or 45°46'12"N."""
    if (plain := number_from_cell(cell)) is not None:
        return plain
    if not (found := _ANGLE.fullmatch(_ascii_digits(cell.replace("º", "°")).upper())):
        return None
    sides = {found[1], found[5]}
    if "O" in sides:  # west in French and Spanish, east in German
        return None
    value = sum(float(part.replace(",", ".")) / 60**i for i, part in enumerate(found.groups()[1:4]) if part)
    return -value if sides & {"-", "S", "W"} else value


def pair_from_cell(cell: str) -> tuple[float, float] | None:
    """Two angles in the order written; a WKT or GeoJSON point, which has longitude first, is turned round."""
    point = re.fullmatch(r'(?:SRID=4326;)? ?POINT ?\((.*)\)|\{.*"coordinates": ?\[([^\]]*)\].*', cell, re.IGNORECASE)
    text = (point[1] or point[2] or "" if point else cell).strip("()[] ")
    for separator in (r" ?[;/|] ?", r", ", r" ", r",", r"(?<=[NS]),? ?", r"(?<=[0-9]{3}),(?=-?[0-9]{1,3},)"):
        if len(parts := re.split(separator, text)) == 2 and all(re.search(r"[.,°][ 0-9]", part) for part in parts):
            first, second = (angle_from_cell(part.strip()) for part in parts)
            if first is not None and second is not None:
                return (second, first) if point else (first, second)
    return None


def _ascii_digits(cell: str) -> str:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return text.removeprefix("'")
