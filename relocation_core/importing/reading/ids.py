"""Finding a station by the id that another file gives it."""

from collections import Counter
from collections.abc import Sequence

from relocation_core.model.station import Station


class IdMatcher:
    """Exact ids first. Else, if only one station fits: the id in any case and without leading zeros, or the name."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._exact = {station.id: i for i, station in enumerate(stations)}
        keys = [{_loose(station.id), _loose(station.label)} for station in stations]
        uses = Counter(key for each in keys for key in each)
        self._loose = {key: i for i, each in enumerate(keys) for key in each if uses[key] == 1}

    def find(self, label: str) -> int | None:
        """The station's position in the list."""
        return self._exact.get(label, self._loose.get(_loose(label))) if label else None


def _loose(label: str) -> str:
    return label.casefold().lstrip("0").removesuffix(".0")
