"""Tests for single values, shared by everything that validates."""

from numbers import Integral, Real
from typing import Any

from relocation_core.model.limits import MAX_MAGNITUDE, MAX_TEXT

_POP, _POP_ISOLATE = "\u202c", "\u2069"
_CLOSERS = dict.fromkeys("\u202a\u202b\u202d\u202e", _POP) | dict.fromkeys("\u2066\u2067\u2068", _POP_ISOLATE)


def is_count(value: Any, low: int, high: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high


def is_number(value: Any, low: float = 0, high: float = MAX_MAGNITUDE) -> bool:
    """Whether `value` is a real number in the closed range. NaN never is."""
    return isinstance(value, Real) and not isinstance(value, bool) and bool(value >= low) and bool(value <= high)  # type: ignore[operator]


def is_text(value: Any) -> bool:
    """Whether `value` is text of a usable length that can be written as UTF-8."""
    return isinstance(value, str) and len(value) <= MAX_TEXT and not any("\ud800" <= c <= "\udfff" for c in value)


def closed_text(text: str) -> str:
    """With each direction mark that it leaves open closed, so that it reorders nothing after it."""
    if not isinstance(text, str) or text.isascii():
        return text
    closers: list[str] = []
    for sign in text:
        if sign in _CLOSERS:
            closers.append(_CLOSERS[sign])
        elif sign == _POP_ISOLATE and sign in closers:
            del closers[len(closers) - 1 - closers[::-1].index(sign) :]
        elif closers[-1:] == [sign]:
            closers.pop()
    return text + "".join(reversed(closers))


def shown(value: Any) -> str:
    """Quote a refused value for a message, briefly."""
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
