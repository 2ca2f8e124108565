"""The stations that trips name, for a planner who has no list of them."""

from collections import Counter
from collections.abc import Sequence

from relocation_core.formats.documents import check_count
from relocation_core.importing.findings import Choices, Finding, ImportReport
from relocation_core.importing.joining import Mention
from relocation_core.importing.reading.sources import Sources, Upload
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.trips.blocks import blocks_of
from relocation_core.importing.trips.files import TripFile
from relocation_core.importing.trips.history import opened
from relocation_core.importing.trips.places import mentions_of, points_of
from relocation_core.importing.trips.reading import trip_tables
from relocation_core.importing.trips.recognition import TripsAsStations
from relocation_core.model.limits import MAX_ROWS

_COLUMNS = ("id", "name", "lat", "lon")
_NO_LIST = (
    "The stations were taken from the trips, which tell neither their capacities nor tonight's counts. Until you add "
    "capacities, no station is ever full. One that no trip touches is missing, and one that has closed is still here."
)


def sources_from_trips(files: Sequence[Upload | TripFile], answers: Choices) -> Sources:
    """A table of each id with its commonest name and position. Raises TripsAsStations if the trips have none."""
    tables, uses = trip_tables(opened(files), answers, ImportReport()), Counter[Mention]()
    for file, layout in tables:
        ends = [end for end in (layout.origin, layout.destination) if end.labels and end.position]
        for block in blocks_of(file, layout) if ends else ():
            for end in ends if len(block.columns[layout.used[0]]) else ():
                codes, mentions = mentions_of(block.columns, end, points_of(block.columns, end))
                uses.update({mentions[code]: count for code, count in Counter(codes.tolist()).items()})
            check_count(len(uses), 10 * MAX_ROWS, "places", file.name)
    by_id: dict[str, Mention] = {}
    for mention, _ in sorted(uses.most_common(), key=lambda use: not use[0].id):
        if (mention.id or mention.name) and mention.lat is not None:
            by_id.setdefault(mention.id.removesuffix(".0") or mention.name, mention)  # a spreadsheet's 12.0
    by_place: dict[tuple[object, ...], tuple[str, ...]] = {}  # one station under two ids, or once with none
    for key, (_, name, lat, lon) in by_id.items():
        by_place.setdefault((name or key, f"{lat:.3f}", f"{lon:.3f}"), (key, name, f"{lat:.6f}", f"{lon:.6f}"))
    if not (rows := sorted(by_place.values(), key=lambda row: (len(row[0]), row[0]))):
        raise TripsAsStations(tables[0][0].name)
    check_count(len(rows), MAX_ROWS, "stations", files[0].name)
    numbers = range(1, len(rows) + 1)
    return Sources([Table(files[0].name, _COLUMNS, rows, numbers, "Station", findings=[Finding("Check", _NO_LIST)])])
