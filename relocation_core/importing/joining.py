"""Which of our stations another file means. An id counts only as far as the name and position beside it bear it out."""

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from relocation_core.importing.reading.cells import folded
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.model.station import Station
from relocation_core.model.travel import Floats, Ints, great_circle_km
from relocation_core.roads.estimates import degrees

NEAR_METRES = 75  # two positions of one station
_EARTH_METRES = 6_371_000
_MOVED_METRES = 500  # a station that was moved keeps its id; twice as far if no name speaks against it
_ALIKE = 0.75  # the share of their letters that two spellings of a name have in common


class Mention(NamedTuple):
    """A station as another file gives it. Any part may be missing."""

    id: str = ""
    name: str = ""
    lat: float | None = None
    lon: float | None = None


class Link(NamedTuple):
    """`row` is the station's place in our list, or None if we have no such station.

    `id_row` is where the id alone leads. If that is another row, the id was overruled.
    """

    row: int | None
    by: Literal["id", "name", "position", ""]
    id_row: int | None

    @property
    def is_overruled(self) -> bool:
        return self.id_row is not None and self.id_row != self.row


class Join(NamedTuple):
    """A link for each mention. `is_renumbered` if more ids are contradicted than borne out: then none is trusted."""

    links: list[Link]
    is_renumbered: bool


def join(stations: Sequence[Station], mentions: Sequence[Mention]) -> Join:
    """By id unless its name or position contradicts it, else by name, else as the nearest within `NEAR_METRES`.

    Give each distinct mention once. Several may lead to one station. A name that is merely new contradicts nothing,
    since stations are renamed: it has to be another station's, or come with a position elsewhere.
    """
    index = StationIndex(stations)
    id_rows = [index.ids.find(mention.id) for mention in mentions]
    verdicts = [0 if row is None else index.verdict(row, each) for row, each in zip(id_rows, mentions, strict=True)]
    is_renumbered = sum(verdicts) < 0
    links = []
    for mention, id_row, verdict in zip(mentions, id_rows, verdicts, strict=True):
        if id_row is not None and (verdict > 0 or (verdict == 0 and not is_renumbered)):
            links.append(Link(id_row, "id", id_row))
        elif (row := index.named(mention, is_id_used=id_row is not None)) is not None:
            links.append(Link(row, "name", id_row))
        else:
            row = index.nearest(mention)
            links.append(Link(row, "" if row is None else "position", id_row))
    return Join(links, is_renumbered)


def are_alike(first: str, second: str) -> bool:
    """Whether two names are spellings of one, such as "12 - Gare Sud" and "Gare-Sud"."""
    first, second = folded(first[:100]), folded(second[:100])
    ours, theirs = set(first.split()), set(second.split())
    return bool(ours and theirs) and (
        ours <= theirs or theirs <= ours or SequenceMatcher(None, first, second).ratio() >= _ALIKE
    )


class StationIndex:
    def __init__(self, stations: Sequence[Station]) -> None:
        self.stations, self.ids = stations, IdMatcher(stations)
        keys = [set(_name_keys(station.label)) for station in stations]
        uses = Counter(key for each in keys for key in each)
        self.names = {key: row for row, each in enumerate(keys) for key in each if uses[key] == 1}
        # A depot that was added amid the stations has no places, and no other file means it.
        points = degrees(stations)
        self.placed = np.flatnonzero(
            np.isfinite(points.sum(axis=1)) & np.array([s.capacity != 0 for s in stations], bool)
        )
        self.tree = KDTree(_on_earth(points[self.placed]))

    def verdict(self, row: int, mention: Mention) -> int:
        """1 if the name or position bears out that this is the station, -1 if they contradict it, else 0."""
        ours, metres = self.stations[row], self._metres(row, mention)
        has_names = bool(ours.name and mention.name) and mention.name != mention.id and ours.name != ours.id
        if has_names and self._by_name(mention.name) not in (None, row) and folded(ours.name) != folded(mention.name):
            return 1 if metres is not None and metres <= NEAR_METRES and self.nearest(mention) == row else -1
        if has_names and are_alike(ours.name, mention.name):
            return 1
        if metres is None:
            return 0
        if metres > NEAR_METRES and self.nearest(mention) is not None:
            return -1
        return 1 if metres <= _MOVED_METRES else -1 if has_names or metres > 2 * _MOVED_METRES else 0

    def named(self, mention: Mention, *, is_id_used: bool) -> int | None:
        """A column of ids may hold names, and one of names ids. Another town may have a station of the same name."""
        row = self._by_name(mention.name)
        if row is None and not is_id_used:
            row = self._by_name(mention.id) if mention.id else self.ids.find(mention.name)
        return None if row is None or (self._metres(row, mention) or 0) > 4 * _MOVED_METRES else row

    def nearest(self, mention: Mention) -> int | None:
        if mention.lat is None or mention.lon is None:
            return None
        row = int(self.nearest_rows(np.array([(mention.lat, mention.lon)]))[0])
        return None if row < 0 else row

    def nearest_rows(self, points: Floats) -> Ints:
        """For each latitude and longitude, the row of the nearest station within `NEAR_METRES`, or -1."""
        rows: Ints = np.append(self.placed, -1)[self.tree.query(_on_earth(points), distance_upper_bound=NEAR_METRES)[1]]
        return rows

    def _by_name(self, name: str) -> int | None:
        return next((self.names[key] for key in _name_keys(name) if key in self.names), None)

    def _metres(self, row: int, mention: Mention) -> float | None:
        ours = self.stations[row]
        if ours.lat is None or mention.lat is None or mention.lon is None:
            return None
        return 1000 * float(great_circle_km(ours.lat, ours.lon, mention.lat, mention.lon))


def _on_earth(points: Floats) -> Floats:
    """In space, in metres."""
    north, east = np.radians(points).T
    return _EARTH_METRES * np.column_stack((np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)))


def _name_keys(name: str) -> list[str]:
    """The name, and the same without a number that is set off before it, as in "12 - Gare Sud"."""
    return [key for key in (folded(name), folded(re.sub(r"^[0-9]+ ?[-–:._] ?", "", name))) if key]
