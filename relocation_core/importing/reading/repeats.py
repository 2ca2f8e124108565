"""Tables that name a station many times: a row for each vehicle, or a log of snapshots."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from relocation_core.importing.findings import Choices, Finding, Question, Unclear
from relocation_core.importing.reading.cells import folded, is_blank, number_from_cell
from relocation_core.importing.reading.tables import Table, unique_names
from relocation_core.importing.reading.times import clock_from_cell
from relocation_core.importing.reading.vocabulary import NO, POSITION_ROLES, concepts, roles_named

ROWS = {"vehicles": "A vehicle: count the rows of each station", "stations": "A station"}
_PLATE = re.compile(r"plate|\bvin\b|registration|immatric|plaque|kennzeichen|matricula")
_TIME = re.compile(r"time|date|updat|report|snapshot|fetch|\bts\b|heure|zeit|datum|stand\b|fecha|hora")
_DATE = re.compile(r"([0-9]{1,2})[./-]([0-9]{1,2})[./-]([0-9]{4}|[0-9]{2})\b[ ,T]*(.*)")
_LABELS = {"station", "id", "code", "number", "name", "nombre", "now", "parking", "position", "address"}

Columns = Mapping[str, Sequence[str]]
Groups = list[list[int]]


def one_row_each(table: Table, columns: Columns, choices: Choices) -> tuple[Table, dict[str, str]]:
    """The table with one row for each station, and the roles that this settles."""
    answer = choices.get("rows", "")
    if answer == "stations" or "start" in table.fixed:
        return table, {}
    placed = [table.column(name) for role in POSITION_ROLES for name in columns.get(role, ())]
    places = [" ".join(cells) if all(cells) else "" for cells in zip(*placed, strict=True)]
    plate = next((name for name in table.header[:200] if _names_vehicles(table, name)), "")
    labels = _labels(table, choices, plate)
    is_fleet = answer == "vehicles" or bool(plate and list(columns.get("start", [plate])) == [plate])
    key = next((name for name in labels if _is_key(table, name, places, is_fleet)), "")
    groups = _groups(table.column(key) if key else places)
    repeats = sum(map(len, groups)) - len(groups)
    is_repeated = repeats >= max(2, len(table.rows) / 4)
    if is_fleet and groups and (key or is_repeated or answer):
        return _counted(table, groups, key, labels, columns)
    if not is_repeated or not key:
        return table, {}
    stations = [name for name in labels if "station" in concepts(name) and roles_named(name).keys() & {"id", "name"}]
    if not all(_is_steady(table, name, groups) for name in stations):  # as in a list of trips
        return table, {}
    start = table.column(columns["start"][0]) if "start" in columns else []
    has_counts = len(set(start)) < len(start)  # numbers that never repeat may be those of the vehicles
    if times := _times(table, groups):
        if columns.keys() & {"start", "free"} or any("start" in roles_named(name) for name in table.header):
            return _latest(table, groups, times), _identity(table, groups, key, labels)
    elif not has_counts and not columns.keys() & {"free", "capacity", "target"} and places:
        text = f"{len(table.rows):,} rows name only {len(groups):,} stations. What does a row stand for?"
        raise Unclear(table.source, Question("rows", text, ROWS))
    return table, {}


def _names_vehicles(table: Table, name: str) -> bool:
    found = set(concepts(name))
    is_label = bool(found & {"id", "code", "number", "name"}) and found - {"id", "code", "number", "name"} == {
        "vehicle"
    }
    if not (is_label or found == {"vehicle"} or _PLATE.search(folded(name))):
        return False
    cells = table.column(name)
    is_count = not found & {"id", "code"} and any(_is_small(cell) for cell in cells)
    return not is_count and len(set(cells)) >= 0.9 * len(cells) and sum(map(is_blank, cells)) <= len(cells) / 10


def _is_small(cell: str) -> bool:
    number = number_from_cell(cell)
    return number is not None and number < 1000


def _labels(table: Table, choices: Choices, plate: str) -> list[str]:
    """Columns that may tell stations apart: the chosen ones, then those that say "station", ids before names."""
    named = {name: set(concepts(name)) for name in table.header[:200] if name != plate}
    found = [name for name, words in named.items() if words and (words <= _LABELS or words - _LABELS == {"?"})]
    found = [name for name in found if "station" in named[name] or "?" not in named[name]]
    found.sort(key=lambda name: ("station" not in named[name], "?" in named[name], "id" not in roles_named(name)))
    return [choices[role] for role in ("id", "name") if choices.get(role) in named] + found


def _is_key(table: Table, name: str, places: Sequence[str], is_fleet: bool) -> bool:
    """Vehicles may each have a position of their own. Otherwise a station and its place go together."""
    cells = table.column(name)
    if is_fleet and "station" in concepts(name):
        return any(cells)
    pairs = {(cell, place) for cell, place in zip(cells, places, strict=False) if cell and place}
    if not pairs:
        return "position" in concepts(name) if is_fleet else "id" in roles_named(name) or "station" in concepts(name)
    keys, spots = (len(set(side)) for side in zip(*pairs, strict=True))
    return min(keys, spots) >= 0.8 * len(pairs) and (not is_fleet or keys < len(cells))


def _groups(keys: Sequence[str]) -> Groups:
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        if not is_blank(key):
            groups[key].append(index)
    return list(groups.values())


def _is_steady(table: Table, name: str, groups: Groups) -> bool:
    cells = table.column(name)
    return sum(len({cells[index] for index in group}) == 1 for group in groups) >= 0.9 * len(groups)


def _identity(table: Table, groups: Groups, key: str, labels: Sequence[str]) -> dict[str, str]:
    steady = [name for name in labels if _is_steady(table, name, groups)]
    names = [name for name in steady if "name" in roles_named(name) and "id" not in roles_named(name)]
    is_id = bool(key) and "id" in roles_named(key)
    return {"id": key, "name": next(iter(names), "")} if is_id else {"id": "", "name": key}


def _only(table: Table, kept: Sequence[int], note: str) -> Table:
    return dataclasses.replace(
        table,
        rows=[table.rows[index] for index in kept],
        numbers=[table.numbers[index] for index in kept],
        faults={new: table.faults[old] for new, old in enumerate(kept) if old in table.faults},
        findings=[*table.findings, Finding("Note", note)],
    )


def _counted(
    table: Table, groups: Groups, key: str, labels: Sequence[str], columns: Columns
) -> tuple[Table, dict[str, str]]:
    """What differs among the vehicles of a station, such as their charge, says nothing about the station."""
    states = [table.column(name) for name in columns.get("open", ())]
    counts = [sum(not any(folded(state[index]) in NO for state in states) for index in group) for group in groups]
    note = f"Each row was read as a vehicle: {sum(counts):,} at {len(groups):,} stations."
    if left_out := len(table.rows) - sum(counts):
        note += f" Left out {left_out:,} at no station or out of service."
    note += " A station with no vehicle is not in such a list, and counts as empty."
    roles = dict.fromkeys(("open", "closed", "broken", "depot", "free"), "") | _identity(table, groups, key, labels)
    if "capacity" not in columns or not _is_steady(table, columns["capacity"][0], groups):
        roles["capacity"] = ""
    fullest = [max(group, key=lambda index: sum(map(bool, table.rows[index]))) for group in groups]
    table = _only(table, fullest, note)
    header = unique_names([*table.header, "rows counted"])
    rows = [[*row, str(count)] for row, count in zip(table.rows, counts, strict=True)]
    return dataclasses.replace(table, header=header, rows=rows), roles | {"start": header[-1]}


def _latest(table: Table, groups: Groups, times: Mapping[str, Sequence[float]]) -> Table:
    moments = list(zip(*times.values(), strict=True))
    kept = [max(reversed(group), key=moments.__getitem__) for group in groups]
    newest = max(kept, key=moments.__getitem__)
    when = " ".join(table.rows[newest][table.header.index(name)] for name in times)
    note = f"This is a log of {len(table.rows):,} rows. Each station's latest was read, the newest being of {when}."
    return _only(table, kept, note)


def _times(table: Table, groups: Groups) -> dict[str, list[float]]:
    """The columns of times that differ among a station's rows, dates before times of day."""
    found = {}
    for name in table.header[:200]:
        is_named, sample = bool(_TIME.search(folded(name))), table.sample(name, 20)
        if not sample or 2 * sum(_moment(cell, is_named, False) > 0 for cell in sample) <= len(sample):
            continue
        cells = table.column(name)
        if any(cells[group[0]] != cells[index] for group in groups for index in group):
            dates = [date for cell in set(cells) if (date := _DATE.fullmatch(cell))]
            month_first = any(int(date[2]) > 12 or date[4].lower().endswith("m") for date in dates)
            month_first &= not any(int(date[1]) > 12 for date in dates)
            moments = {cell: _moment(cell, is_named, month_first) for cell in set(cells)}
            found[name] = [moments[cell] for cell in cells]
    return dict(sorted(found.items(), key=lambda column: max(column[1]) <= 24 * 60))


def _moment(cell: str, is_named: bool, month_first: bool) -> float:
    """A number that grows with the time; 0 if the cell is none. Plain numbers count only in a column named so."""
    if (number := number_from_cell(cell)) is not None:
        return number if is_named else 0
    if date := _DATE.fullmatch(cell):
        day, month = (date[2], date[1]) if month_first else (date[1], date[2])
        return ((int(date[3]) * 13 + int(month)) * 32 + int(day)) * 24 * 60 + (clock_from_cell(date[4]) or 0)
    try:
        moment = datetime.fromisoformat(cell.replace("/", "-").removesuffix(" UTC"))
    except ValueError:
        clock = clock_from_cell(cell)
        return 0 if clock is None else clock + 1
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
