"""Each row's position, with the axes the right way round and strays left out."""

import dataclasses
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from relocation_core.importing.findings import Choices
from relocation_core.importing.reading import cells, placement
from relocation_core.importing.reading.cells import is_blank
from relocation_core.importing.reading.rows import Rows, Skip
from relocation_core.importing.reading.vocabulary import concepts
from relocation_core.model.limits import MAX_MAGNITUDE
from relocation_core.model.station import Station
from relocation_core.model.values import shown

OUTLIER = "a far outlier"


class Positions:
    def __init__(self, rows: Rows, choices: Choices) -> None:
        self.rows, self.choices = rows, choices
        self.points = self._points() if rows.is_geographic else None

    def _points(self) -> list[tuple[float, float] | None]:
        """Each row's (lat, lon), with the whole file's axes the right way round."""
        points = [self._point(row) for row in self.rows.table.rows]
        is_settled = self.rows.columns.get("lat") == [self.rows.table.fixed.get("lat")]
        answer = self.choices.get("axes") or placement.axes(
            [p for p in points if p and any(p)], self.rows.table.source, is_settled=is_settled
        )
        if answer != "swapped":
            return points
        self.rows.report.add("Derived", "Latitude and longitude were swapped in the whole file, and are put right.")
        return [point and (point[1], point[0]) for point in points]

    def _point(self, row: Sequence[str]) -> tuple[float, float] | None:
        if "lat" in self.rows.at and "lon" in self.rows.at:
            lat, lon = (cells.angle_from_cell(self.rows.cell(role, row)) for role in ("lat", "lon"))
            return None if lat is None or lon is None else (lat, lon)
        cell = self.rows.cell("position", row)
        pair = cells.pair_from_cell(cell)
        order = [each for each in concepts(self.rows.columns["position"][0]) if each in ("lat", "lon")]
        return (pair[1], pair[0]) if pair and order[:1] == ["lon"] and cell[:1] not in "{PpS" else pair

    def of(self, index: int, row: Sequence[str]) -> dict[str, Any]:
        if self.points is not None:
            if (point := self.points[index]) is None:
                raise self._no_position(row, "lat", "lon", "position")
            if point == (0, 0):
                raise Skip("at latitude 0, longitude 0, which stands for no position")
            if max(map(abs, point)) > 180 or min(map(abs, point)) > 90:
                raise Skip("coordinates that are not degrees", f"{point[0]:g}, {point[1]:g}")
            return {"lat": point[0], "lon": point[1]}
        if "x" not in self.rows.at:
            return {}
        x, y = (cells.number_from_cell(self.rows.cell(role, row), self.rows.decimal) for role in "xy")
        if x is None or y is None or max(abs(x), abs(y)) > MAX_MAGNITUDE:
            raise self._no_position(row, "x", "y")
        return {"x": x, "y": y}

    def _no_position(self, row: Sequence[str], *roles: str) -> Skip:
        written = [self.rows.cell(role, row) for role in roles if role in self.rows.at]
        if any(map(is_blank, written)):
            return Skip("no coordinates")
        return Skip("unreadable coordinates", shown(" / ".join(written)))

    def mend_strays(self, stations: dict[int, Station], depots: Collection[str]) -> None:
        far, swapped, km = placement.strays(np.array([(s.lat, s.lon) for s in stations.values()], dtype=float))
        for i, (index, station) in enumerate(list(stations.items())):
            if swapped[i] or (abs(station.lat or 0) > 90 and not far[i]):
                stations[index] = dataclasses.replace(station, lat=station.lon, lon=station.lat)
                self.rows.tell("Derived", "Latitude and longitude likely swapped, and put right", index)
            elif far[i]:
                is_depot = station.id in depots
                is_kept = (is_depot or self.choices.get("outliers") == "keep") and abs(station.lat or 0) <= 90
                reason = "Kept, though a far outlier" if is_kept else OUTLIER
                self.rows.tell("Note" if is_kept else "Skipped", reason, index, f"{km[i]:,.0f} km from the others")
                if not is_kept:
                    del stations[index]
