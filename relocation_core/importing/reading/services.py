"""What the fields of widespread bike-sharing services mean, where their names alone do not say."""

import dataclasses

from relocation_core.importing.reading.rows import LOOSE_BIKE
from relocation_core.importing.reading.tables import Table

_NEXTBIKE = {"id": "uid", "start": "bikes", "capacity": "bike_racks", "free": "free_racks"}
# Role → field. A service is known by having all of its fields.
_SERVICES = (
    _NEXTBIKE,
    {"id": "id", "start": "free_bikes", "free": "empty_slots"},  # CityBikes
    {"id": "number", "start": "available_bikes", "capacity": "bike_stands", "free": "available_bike_stands"},
    {  # JCDecaux since version 3, as the one above is before
        "id": "number",
        "start": "totalStands availabilities bikes",
        "capacity": "totalStands capacity",
        "free": "totalStands availabilities stands",
    },
    {"id": "id", "name": "commonName", "start": "NbBikes", "capacity": "NbDocks", "closed": "Locked"},  # TfL
    {"id": "id", "start": "nbBikes", "capacity": "nbDocks", "closed": "locked"},  # TfL, as XML
)


def as_its_service_means(table: Table) -> Table:
    fields = next((each for each in _SERVICES if set(each.values()) <= set(table.header)), None)
    if fields is None:
        return table
    table = dataclasses.replace(table, fixed={**table.fixed, **fields}, vehicles="bikes")
    return _nextbike(table) if fields is _NEXTBIKE else table


def _nextbike(table: Table) -> Table:
    """Its places include bikes left in the street. A station with 0 racks is a marked area, which has no limit."""
    rows, faults = [], {}
    for index, cells in enumerate(table.rows):
        row = dict(zip(table.header, cells, strict=True))
        if row.get("spot", "").lower() in ("false", "0") or row.get("bike", "").lower() in ("true", "1"):
            faults[index] = LOOSE_BIKE
        if row["bike_racks"] in ("0", ""):
            row |= {"bike_racks": "", "free_racks": ""}
        rows.append(list(row.values()))
    has_racks = any(row[table.header.index("bike_racks")] for row in rows)
    fixed = table.fixed if has_racks else {**table.fixed, "capacity": "", "free": ""}
    return dataclasses.replace(table, rows=rows, faults=faults, fixed=fixed)
