"""The roads of an OpenStreetMap file as lines, whatever the order of its ways and nodes and the sign of their ids."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np

from relocation_core.model.limits import MAX_ROAD_POINTS
from relocation_core.model.travel import Floats
from relocation_core.roads import street_rules

_GAP_DEGREES = 2e-5  # a street ends about 2 m before a barrier


class OsmWays:
    """Reads all nodes first, and then the ways. A line is an array of (lon, lat) points."""

    def __init__(self, data: bytes, form: str) -> None:
        import osmium  # slow to import

        self._file = osmium.io.FileBuffer(data, form)
        self._factory = osmium.geom.WKBFactory()
        self._index = osmium.index.create_map("flex_mem")
        self._locations = osmium.NodeLocationsForWays(self._index)
        self._locations.ignore_errors()
        tagged = self._nodes(self._locations, osmium.filter.KeyFilter("barrier", *street_rules.ACCESS_KEYS))
        self._barriers = {(node.lon, node.lat) for node in tagged if street_rules.blocks_cars(dict(node.tags).get)}

    def __iter__(self) -> Iterator[Any]:
        import osmium

        highways = osmium.filter.TagFilter(*(("highway", kind) for kind in street_rules.HIGHWAYS))
        reader: Any = osmium.FileProcessor(self._file, osmium.osm.WAY)
        reader.with_filter(highways).with_filter(self._locations)
        return (way for way in reader if way.visible)

    def lines(self, way: Any) -> list[Floats]:
        """A way that the extract's edge has cut comes in pieces."""
        import osmium

        try:
            return [np.frombuffer(bytes.fromhex(self._factory.create_linestring(way.nodes)), offset=9).reshape(-1, 2)]
        except (osmium.InvalidLocationError, RuntimeError):
            pieces: list[list[tuple[float, float]]] = [[]]
            for node in way.nodes:
                if node.location.valid():
                    pieces[-1].append((node.lon, node.lat))
                elif node.ref < 0 and node.ref in self._new_nodes:
                    pieces[-1].append(self._new_nodes[node.ref])
                else:
                    pieces.append([])
            return [np.array(piece) for piece in pieces if len(piece) > 1]

    def between_barriers(self, line: Floats) -> list[Floats]:
        """The stretches that a car can drive. Each stops short of a barrier, so that none joins another there."""
        is_barrier = [(lon, lat) in self._barriers for lon, lat in line.tolist()]
        if not any(is_barrier):
            return [line]
        ends = sorted({0, len(line) - 1, *np.flatnonzero(is_barrier).tolist()})
        stretches = []
        for first, last in pairwise(ends):
            stretch = line[first : last + 1].copy()
            for end, inner in ((first, first + 1), (last, last - 1)):
                if is_barrier[end]:
                    step = line[inner] - line[end]
                    stretch[end - first] += step * _GAP_DEGREES / max(_GAP_DEGREES, np.abs(step).max())
            stretches.append(stretch)
        return stretches

    @cached_property
    def _new_nodes(self) -> dict[int, tuple[float, float]]:
        """Editors give negative ids to what is not uploaded yet, and osmium's index leaves those out."""
        new = ((node.id, (node.lon, node.lat)) for node in self._nodes() if node.id < 0)
        return dict(islice(new, MAX_ROAD_POINTS + 1))

    def _nodes(self, *handlers: Any) -> Iterator[Any]:
        import osmium

        reader: Any = osmium.FileProcessor(self._file, osmium.osm.NODE)
        for handler in handlers:
            reader.with_filter(handler)
        return (node for node in reader if node.location.valid())
