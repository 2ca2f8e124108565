"""Drivers' names as files need them: no two alike, and fit for a tab or a file name."""

import re
from collections import Counter

from relocation_core.exports.text import file_stem, xml_safe
from relocation_core.model.scenario import Draft

_NOT_IN_TAB_NAME = re.compile(r"[][:*?/\\]")
_LONGEST_TAB_NAME = 31  # in UTF-16 units


def driver_names(scenario: Draft) -> dict[int, str]:
    """By number. Drivers who share a name are told apart by their numbers: "Van (1)" and "Van (2)"."""
    names = {driver.number: " ".join(driver.name.split()) or _usual(driver.number) for driver in scenario.on_duty}
    while len(uses := Counter(name.casefold() for name in names.values())) < len(names):
        names = {n: name if uses[name.casefold()] == 1 else f"{name} ({n})" for n, name in names.items()}
    return names


def mid_sentence(number: int, name: str) -> str:
    return name.lower() if name == _usual(number) else name


def tab_name(number: int, name: str) -> str:
    """The number comes first, so that no cut or cleaned name meets another tab's."""
    if name == _usual(number):
        return name
    whole = " ".join(_NOT_IN_TAB_NAME.sub(" ", xml_safe(f"{number} {name}")).split())
    return whole.encode("utf-16-le")[: 2 * _LONGEST_TAB_NAME].decode("utf-16-le", "ignore").rstrip("' ")


def file_part(number: int, name: str) -> str:
    own = "" if name == _usual(number) else file_stem(name.lower())[:20]
    return f"driver-{number}-{own}".rstrip("-")


def _usual(number: int) -> str:
    return f"Driver {number}"
