"""A table's rows matched to our stations: by which column, row by row, and what the planner should know of it."""

import contextlib
from collections.abc import Sequence

from relocation_core.importing.findings import Action, ImportReport
from relocation_core.importing.joining import Link, Mention, are_alike, join
from relocation_core.importing.reading.ids import IdMatcher
from relocation_core.importing.reading.stations import Reading
from relocation_core.importing.reading.vocabulary import concepts
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station
from relocation_core.model.values import shown

_TRIED = 3  # other columns of ids


def with_fitting_ids(stations: Sequence[Station], reading: Reading) -> Reading:
    """The table as read by the column whose ids fit the stations, if that is another one than its names suggest."""
    if not reading.other_ids or reading.read_by is None:
        return reading
    find, own = IdMatcher(stations).find, _by_id(stations, reading)
    fits = {name: len(set(map(find, ids)) - {None}) for name, ids in reading.other_ids.items()}
    for name in sorted(fits, key=lambda name: (-fits[name], "serial" in concepts(name)))[:_TRIED]:
        if 2 * fits[name] < min(len(stations), len(reading.other_ids[name])) or fits[name] < max(2, len(own)):
            break
        with contextlib.suppress(InputError):
            theirs = _by_id(stations, other := reading.read_by(name))
            if any(s.name and s.name != s.id and stations[row].name for row, s in theirs.items()):
                agreeing = sum(are_alike(stations[row].name, s.name) for row, s in theirs.items())
                if 2 * agreeing > len(theirs) > 2 * len(own):
                    return _told(other, name, is_sure=True)
            elif len(theirs) > 2 * len(own) or (len(theirs) > len(own) and _are_row_numbers(reading)):
                is_telling = not _are_row_numbers(other) and any(len(s.id) > 2 for s in theirs.values())
                return _told(other, name, is_sure=is_telling or bool({"id", "code", "number"} & set(concepts(name))))
            elif not _are_row_numbers(other) and any(s.start != theirs.get(row, s).start for row, s in own.items()):
                doubt = f'"{name}" in {reading.source} fits your ids too, with other counts. Choose the id column.'
                if doubt not in reading.report.stops():
                    reading.report.add("Stop", doubt)
    return reading


def _told(reading: Reading, column: str, *, is_sure: bool) -> Reading:
    sentence = f'The ids of {reading.source} were taken from "{column}", which fits the stations best.'
    cure = " Nothing else bears that out: if it is right, choose it as the id column."
    reading.report.add("Note" if is_sure else "Stop", sentence + cure * (not is_sure))
    return reading


def _are_row_numbers(reading: Reading) -> bool:
    ids = [station.id for station in reading.stations]
    return any(ids == [str(number) for number in range(first, first + len(ids))] for first in (0, 1))


def rows_by_id(stations: Sequence[Station], reading: Reading) -> dict[str, int]:
    """Each id of the reading, also of those out of service → the row of its station. No row is there twice."""
    return {key: link.row for key, link in _links(stations, reading).items() if link.row is not None}


def matched_rows(stations: Sequence[Station], reading: Reading, report: ImportReport) -> dict[int, Station]:
    """The reading's stations, by their row among ours."""
    links, found, renamed = _links(stations, reading), dict[int, Station](), []
    for station in reading.stations:
        link = links[station.id]
        if link.is_overruled:
            cause = f"id {station.id} is your {stations[link.id_row or 0].label}"
            result = "Left out" if link.row is None else "Matched by name or position"
            reason = f"{result}, since {reading.source} numbers the stations otherwise"
            report.add("Check", reason, station.label, cause)
        elif link.row is None:
            report.add("Skipped", f"id only in {reading.source}", station.label)
        elif link.by != "id" and reading.has_ids:
            ours = stations[link.row]
            action: Action = "Check" if _is_renamed(ours, station) else "Note"
            report.add(action, f"An unknown id, so matched by {link.by}", station.label, f"your {ours.id}")
        elif _is_renamed(stations[link.row], station):
            renamed.append((station.label, f"your {stations[link.row].label}"))
        if link.row is not None:
            found[link.row] = station
    are_many = len(renamed) >= max(2, len(found) / 4) and not (reading.sites or reading.is_placed)
    for names in renamed:
        report.add("Check" if are_many else "Note", f"Another name in {reading.source}", *names)
    if not found:
        first = reading.stations[0]
        cause = f"none of its ids, such as {shown(first.id)}, belongs to a known station"
        if not reading.has_ids:
            cause = "no column of ids was found" + f", and no station is called {shown(first.name)}" * bool(first.name)
        raise InputError(
            f"{reading.source}: {cause}. Yours have ids such as {shown(stations[-1].id if stations else '')}. "
            "Check the id column, and that the file is of the same system."
            + " If the files are parts of one list, put them into one."
            * reading.is_placed
        )
    return found


def _links(stations: Sequence[Station], reading: Reading) -> dict[str, Link]:
    """If names and positions refute the ids and find nothing better, the ids stand, for `why_foreign` to judge."""
    sites = {site.id: site for site in (*reading.stations, *reading.sites)}
    mentions = [Mention(s.id, s.name, sites[s.id].lat, sites[s.id].lon) for s in reading.stations]
    mentions += [Mention(key, name) for key, name in reading.closed.items() if key not in sites]
    links = join(stations, mentions).links
    if 2 * sum(link.row is not None for link in links) < sum(link.id_row is not None for link in links):
        links = [Link(link.id_row, "id", link.id_row) for link in links]

    def rank(pair: tuple[Mention, Link]) -> tuple[int, bool]:
        mention, link = pair
        return ("id", "name", "position", "").index(link.by), link.row is None or stations[link.row].id != mention.id

    result, taken = {}, set[int | None]()
    for mention, link in sorted(zip(mentions, links, strict=True), key=rank):
        result[mention.id] = Link(None, "", link.id_row if link.is_overruled else None) if link.row in taken else link
        taken.add(link.row)
    return result


def _by_id(stations: Sequence[Station], reading: Reading) -> dict[int, Station]:
    links = _links(stations, reading)
    return {link.row: s for s in reading.stations if (link := links[s.id]).by == "id" and link.row is not None}


def _is_renamed(ours: Station, theirs: Station) -> bool:
    return bool(ours.name and theirs.name) and theirs.name != theirs.id and not are_alike(ours.name, theirs.name)
