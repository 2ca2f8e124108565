"""Times of day as people and spreadsheets write them."""

import re

from relocation_core.importing.reading.cells import Typed, number_from_cell
from relocation_core.model.dates import DAY
from relocation_core.model.hours import time_of_day


def clock_from_cell(cell: str) -> int | None:
    """Minutes after midnight from a written time or from a workbook's share of a day."""
    if isinstance(cell, Typed):
        share = number_from_cell(cell) or 0
        return round(share * DAY) % DAY if 0 < share < 1 else None
    return time_of_day(cell.removeprefix("'"))


def ends_of_shift(cell: str) -> list[str]:
    """The parts of "22:00-04:00" or "22h à 4h"."""
    return re.split(r" ?[-–—] ?| (?:to|until|à|a|bis) ", cell)
