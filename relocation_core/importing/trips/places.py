"""The station at each end of a trip, by its id, its name or its position."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relocation_core.importing.joining import Link, Mention, StationIndex, are_alike, join
from relocation_core.importing.reading.cells import cell_from_value, is_blank
from relocation_core.importing.trips.blocks import Cells, numbers
from relocation_core.importing.trips.columns import End, Layout
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import Floats, Ints, great_circle_km

_ELSEWHERE_KM, _STRAY_SHARE = 1, 0.1  # fewer ends this far from their station's others are faults of the GPS
_WITNESSES = 200  # earlier mentions, which tell with the new ones whether a file's ids are the list's
_MOST_KEPT = 10_000  # names that are counted or remembered

_Key = tuple[str, str, float, float]


class StationFinder:
    """Keeps count of the trip ends that are at no station of the draft, and of how the others were found.

    By a station's label, `overruled` has what else its id stands for in the trips, and `renamed` its name there.
    """

    def __init__(self, draft: Draft) -> None:
        self._stations, self._index = draft.stations, StationIndex(draft.stations)
        self._known: dict[_Key, tuple[Mention, Link]] = {}
        self.found_by: Counter[str] = Counter()
        self.unknown: Counter[str] = Counter()
        self.overruled: dict[str, str] = {}
        self.renamed: dict[str, str] = {}
        self.nowhere = 0
        self.has_foreign_ids = False

    def fit_ids(self, layout: Layout) -> None:
        """Of several columns of ids, a later one is taken if it names clearly more stations."""
        for end in (layout.origin, layout.destination):
            ids = [] if end.id is None else [end.id, *end.other_ids]
            fits = {at: sum(self._index.ids.find(cell) is not None for cell in layout.sample(at)) for at in ids}
            end.id = next((at for at in ids if fits[at] >= 0.9 * max(fits.values())), None)

    def next_file(self) -> None:
        """It may number the stations otherwise."""
        self._known = {}

    def find(self, columns: Mapping[int, Cells], ends: Sequence[End]) -> list[NDArray[np.int32]]:
        """For each of the `ends`, each row's station, or -1."""
        points = [points_of(columns, end) for end in ends]
        named = [mentions_of(columns, end, at) for end, at in zip(ends, points, strict=True)]
        self._link([mention for _, mentions in named for mention in mentions if mention.id or mention.name])
        return [self._rows(end, at, *each) for end, at, each in zip(ends, points, named, strict=True)]

    def _link(self, mentions: Sequence[Mention]) -> None:
        if len(self._known) > _MOST_KEPT:
            self._known = dict(islice(self._known.items(), _WITNESSES))
        if not (new := {key: mention for mention in mentions if (key := _key(mention)) not in self._known}):
            return
        joined = join(self._stations, [*new.values(), *(each for each, _ in islice(self._known.values(), _WITNESSES))])
        self.has_foreign_ids |= joined.is_renumbered
        for (key, mention), link in zip(new.items(), joined.links, strict=False):
            self._known[key] = mention, link
            if link.id_row is None or joined.is_renumbered:
                continue
            ours = self._stations[link.id_row]
            if link.is_overruled:
                self.overruled[ours.label] = f"id {mention.id} is {mention.name or 'elsewhere'} there"
            elif ours.name and mention.name not in ("", mention.id) and not are_alike(ours.name, mention.name):
                self.renamed[ours.label] = mention.name

    def _rows(self, end: End, points: Floats, codes: Ints, mentions: Sequence[Mention]) -> NDArray[np.int32]:
        """An end with an empty id and name was at no station, wherever it lies."""
        rows = np.full(len(mentions), -1, np.int32)
        for code, (mention, count) in enumerate(zip(mentions, np.bincount(codes).tolist(), strict=True)):
            _, link = self._known.get(_key(mention), (None, None))
            if link and link.row is not None and link.by != "position":  # "On street" may stand for many positions
                rows[code] = link.row
                self.found_by[link.by] += count
        found, is_named = rows[codes], np.array([bool(each.id or each.name) for each in mentions])[codes]
        left = np.flatnonzero((found < 0) & (is_named | (not end.labels)) & np.isfinite(points).all(axis=1))
        found[left] = self._index.nearest_rows(points[left])
        self.found_by["position"] += int((found[left] >= 0).sum())
        self.nowhere += int(((found < 0) & ~is_named).sum())
        for code, count in zip(*np.unique(codes[(found < 0) & is_named], return_counts=True), strict=True):
            label = f"{mentions[code].id} {mentions[code].name}".strip()[:80]
            self.unknown[label if label in self.unknown or len(self.unknown) < _MOST_KEPT else "Others"] += int(count)
        return found


def points_of(columns: Mapping[int, Cells], end: End) -> Floats:
    """Each row's latitude and longitude, or NaN. Files write 0 for a position that they lack."""
    if not end.position:
        return np.full((len(next(iter(columns.values()))), 2), np.nan)
    points = np.column_stack([numbers(columns[column]) for column in end.position])
    points[~((np.abs(points) <= (90, 180)).all(axis=1) & points.any(axis=1))] = np.nan
    return points


def mentions_of(columns: Mapping[int, Cells], end: End, points: Floats) -> tuple[Ints, list[Mention]]:
    """The distinct stations that the rows name, each at the median of its `points`, and which one each row names.

    The same id and name in two places are two mentions.
    """
    (ids, id_codes), (names, name_codes) = (_labels(columns, column, len(points)) for column in (end.id, end.name))
    pairs, frame = id_codes * len(names) + name_codes, pd.DataFrame(points)
    middles = frame.groupby(pairs).transform("quantile", 0.5, "lower").to_numpy()
    is_far = pd.Series(great_circle_km(*points.T, *middles.T) > _ELSEWHERE_KM)
    is_elsewhere = (is_far & (is_far.groupby(pairs).transform("mean") > _STRAY_SHARE)).to_numpy()
    keys, codes = np.unique(2 * pairs + is_elsewhere, return_inverse=True)
    places = frame.groupby(codes).median().to_numpy().tolist()
    return codes, [
        Mention(ids[pair // len(names)], names[pair % len(names)], *(() if np.isnan(place[0]) else place))
        for pair, place in zip((keys // 2).tolist(), places, strict=True)
    ]


def _labels(columns: Mapping[int, Cells], column: int | None, size: int) -> tuple[list[str], Ints]:
    if column is None:
        return [""], np.zeros(size, np.int64)
    coded = columns[column].dictionary_encode()
    labels = map(cell_from_value, coded.dictionary.to_pylist())
    return ["" if is_blank(each) or each == "\\N" else each for each in labels], coded.indices.to_numpy().astype(int)


def _key(mention: Mention) -> _Key:
    """The same from block to block, though the median of a vehicle's positions wanders."""
    return mention.id, mention.name, round(mention.lat or 0, 2), round(mention.lon or 0, 2)
