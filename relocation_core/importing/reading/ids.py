"""Finding a station by the id that another file gives it."""

import re
from collections import Counter
from collections.abc import Sequence

from relocation_core.model.station import Station


class IdMatcher:
    """Exact ids first. Else, if only one station fits: the name, or the id in any case and without idle zeros."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._exact = {station.id: i for i, station in enumerate(stations)}
        keys = [{_loose(station.id), _loose(station.label)} for station in stations]
        uses = Counter(key for each in keys for key in each)
        self._loose = {key: i for i, each in enumerate(keys) for key in each if uses[key] == 1}

    def find(self, label: str) -> int | None:
        """The station's position in the list."""
        row = self._exact.get(label, self._loose.get(_loose(label))) if label else None
        if row is None and re.fullmatch(r"[1-9][0-9]{0,2}([., '’][0-9]{3})+", label):  # shown with thousands marks
            return self._loose.get(re.sub("[^0-9]", "", label))
        return row


def _loose(label: str) -> str:
    """A spreadsheet that takes ids for numbers turns 007 into 7 or 7.0, and 610.10 into 610.1 or 610,1."""
    if re.fullmatch(r"[0-9]+[.,][0-9]+", label):
        label = label.replace(",", ".").rstrip("0").removesuffix(".")
    return label.casefold().lstrip("0")
