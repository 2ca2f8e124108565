"""Telling a file of trips from a station list, by its first lines."""

import contextlib
from itertools import islice

from relocation_core.importing.reading.crew_tables import crew_table
from relocation_core.importing.reading.tables import CellGrid
from relocation_core.importing.trips.columns import guess_layout
from relocation_core.importing.trips.files import TripFile, unpacked
from relocation_core.importing.trips.json_records import as_table
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_FILES

_LARGEST_DATED_CREW = 100  # rows; drivers too have a station and a time at either end


class TripsAsStations(InputError):
    def __init__(self, source: str) -> None:
        super().__init__(
            f"{source}: this is a file of trips, not a list of stations. Load the stations first, then give it to the "
            'target rule "From trips". On the command line, put it after --trips.'
        )


def refuse_trips(file: TripFile) -> None:
    """Raises TripsAsStations if the file, or one packed in it, holds trips."""
    if name := holds_trips(file):
        raise TripsAsStations(name)


def holds_trips(file: TripFile) -> str:
    """The name of the file, or of one packed in it, that does; else empty. Any fault is left to its reader."""
    with contextlib.suppress(InputError):
        parts = islice(unpacked(file, workbooks=False), MAX_FILES)
        return next((part.name for part in parts if _holds_trips(as_table(part).head())), "")
    return ""


def table_holds_trips(grid: CellGrid) -> bool:
    return _holds_trips("\n".join("\t".join(row[:100]) for row in islice(grid.values(), _LARGEST_DATED_CREW)))


def _holds_trips(head: str) -> bool:
    layout = guess_layout(head)
    if layout is None or not all(layout.roles.values()):
        return False
    return len(layout.rows) > _LARGEST_DATED_CREW or not crew_table(dict(enumerate([layout.header, *layout.rows])), "")
