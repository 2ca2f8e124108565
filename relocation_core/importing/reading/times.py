"""Times of day as people and spreadsheets write them."""

import re

from relocation_core.importing.reading.cells import Typed, number_from_cell

DAY = 24 * 60
_CLOCK = re.compile(
    r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[ t]|1 day, )?"  # a workbook's date, or its 26:00
    r"([0-9]{1,2})(?: ?[:h.] ?([0-5][0-9])(?::[0-5][0-9](?:\.[0-9]+)?)?)? ?(h|uhr|[ap]\.? ?m\.?)?"
)


def clock_from_cell(cell: str) -> int | None:
    """Minutes after midnight from "22:30", "22h30", "22.30", "22 Uhr", "10:30 pm" or a workbook's share of a day."""
    if isinstance(cell, Typed):
        share = number_from_cell(cell) or 0
        return round(share * DAY) % DAY if 0 < share < 1 else None
    found = _CLOCK.fullmatch(cell.lower().removeprefix("'"))
    if not found or not (found[2] or found[3]):
        return None
    hours, half = int(found[1]), (found[3] or " ")[0]
    if hours > (12 if half in "ap" else 36):
        return None
    return ((hours % 12 + 12 * (half == "p") if half in "ap" else hours) * 60 + int(found[2] or 0)) % DAY


def ends_of_shift(cell: str) -> list[str]:
    """The parts of "22:00-04:00" or "22h à 4h"."""
    return re.split(r" ?[-–—] ?| (?:to|until|à|a|bis) ", cell)
