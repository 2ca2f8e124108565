"""Drivers' names as files need them: fit for a tab or a file name."""

import re

from relocation_core.exports.text import file_stem, xml_safe

_NOT_IN_TAB_NAME = re.compile(r"[][:*?/\\]")
_LONGEST_TAB_NAME = 31  # in UTF-16 units


def tab_name(number: int, name: str) -> str:
    """The number comes first, so that no cut or cleaned name meets another tab's."""
    if name == _usual(number):
        return name
    whole = " ".join(_NOT_IN_TAB_NAME.sub(" ", xml_safe(f"{number} {name}")).split())
    return whole.encode("utf-16-le")[: 2 * _LONGEST_TAB_NAME].decode("utf-16-le", "ignore").rstrip("' ")


def file_part(number: int, name: str) -> str:
    named = "" if name == _usual(number) else file_stem(name.lower())[:20]
    return f"driver-{number}-{named}".rstrip("-")


def _usual(number: int) -> str:
    return f"Driver {number}"
