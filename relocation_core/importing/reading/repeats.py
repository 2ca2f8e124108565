"""Tables that name a station many times: a row for each vehicle, or a log of snapshots."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from relocation_core.importing.findings import Choices, Finding, Question, Unclear
from relocation_core.importing.reading.cells import cell_from_value, folded, is_blank, number_from_cell
from relocation_core.importing.reading.columns import columns_named, may_be_ids
from relocation_core.importing.reading.doubts import latest_time
from relocation_core.importing.reading.tables import Table, unique_names
from relocation_core.importing.reading.times import clock_from_cell
from relocation_core.importing.reading.vocabulary import NO, POSITION_ROLES, concepts, roles_named
from relocation_core.importing.trips.moments import DAY, LOCAL, read_moments

ROWS = {"vehicles": "A vehicle: count the rows of each station", "stations": "A station"}
REPEATS = {
    "last": "It is a log, and a station's last row is the latest",
    "first": "It is a log, and a station's first row is the latest",
    "sum": "Each row has some of the station's vehicles, and they add up",
}
_PLATE = re.compile(r"plate|\bvin\b|registration(?! date)|immatric|plaque|kennzeichen|matricula")
_TIME = re.compile(
    r"time|date|updat|report|snapshot|fetch|\bts\b|heure|zeit|datum|stand\b|fecha|hora|hour|\bhr\b|minute"
)
_AGE = re.compile(r"\b(ago|age|since|elapsed|duration|depuis|seit)\b")
_OF_VEHICLES = re.compile(r"\b(fuel|battery|batterie|bateria|akku|soc|mileage|odometer)\b")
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
    chosen = (columns_named(table, choices.get("id", "")) or [""])[0]
    key = chosen or next((name for name in labels if _is_key(table, name, places, is_fleet)), "")
    groups = _groups(table.column(key) if key else places)
    if is_fleet and groups and (key or _is_repeated(groups) or answer):
        return _counted(table, groups, key, labels, columns)
    is_bare = bool(places) and not columns.keys() & {"start", "free", "capacity", "target"}
    gauges = (name for name in table.header[:200] if _OF_VEHICLES.search(folded(name)))
    sign = plate or next((name for name in gauges if any(cell[0].isdecimal() for cell in table.sample(name))), "")
    if is_bare and sign and not _is_repeated(groups) and not any("station" in concepts(name) for name in labels):
        text = f'Going by "{sign}", these are vehicles that stand at no station. Plans need stations. What is a row?'
        options = ROWS | {"vehicles": "A vehicle: make a station of each place where one stands"}
        raise Unclear(table.source, Question("rows", text, options))
    if not key and not columns.keys() & {"id", "name"}:
        spare = [name for name in table.header[:200] if may_be_ids(name) and [name] not in columns.values()]
        key = next((name for name in spare if _orders_a_log(table, name, places)), "")
        groups = _groups(table.column(key)) if key else groups
    stations = [name for name in labels if "station" in concepts(name) and roles_named(name).keys() & {"id", "name"}]
    repeated = [group for group in groups if len(group) > 1]
    if not repeated or not all(_is_steady(table, name, groups) for name in stations):  # as in a list of trips
        return table, {}
    fixed = [name for role in ("id", "name", *POSITION_ROLES) for name in columns.get(role, ())]
    if not (key and _is_repeated(groups)) and not all(_is_steady(table, name, repeated) for name in fixed):
        return table, {}  # different stations under one id, or at one spot
    identity, times = _identity(table, groups, key, labels) if key else {}, _times(table, groups)
    text, starts = f"{len(table.rows):,} rows name only {len(groups):,} stations.", columns.get("start", ())
    if times and (columns.keys() & {"start", "free"} or any("start" in roles_named(name) for name in table.header)):
        groups, note = _latest(table, groups, times)
        table = table.noting([Finding("Note", note)])
    elif times or not key:
        return table, {}
    elif (
        answer not in REPEATS
        and _is_repeated(groups)
        and places
        and not columns.keys() & {"free", "capacity", "target"}
    ):
        start = table.column(starts[0]) if starts else []
        if len(set(start)) == len(start):  # numbers that never repeat may be those of the vehicles
            options = ROWS | REPEATS if start else ROWS
            raise Unclear(table.source, Question("rows", f"{text} What does a row stand for?", options))
    tied = [group for group in groups if len(group) > 1]
    is_log = _is_repeated(groups) or len(tied) > 2
    if answer not in REPEATS and is_log and not all(_is_steady(table, name, tied) for name in starts):
        text += " No time tells them apart. Which count is right?"
        raise Unclear(table.source, Question("rows", text, REPEATS))
    return (_as_answered(table, groups, starts, answer), identity) if times or answer in REPEATS else (table, {})


def _is_repeated(groups: Groups) -> bool:
    rows = sum(map(len, groups))
    return rows - len(groups) >= max(2, rows / 4)


def _orders_a_log(table: Table, name: str, places: Sequence[str]) -> bool:
    """Whether a column whose name says nothing has each of its values once at each time."""
    cells = table.column(name)
    if len(groups := _groups(cells)) < 2 or not _is_repeated(groups) or _moments(table, name) is not None:
        return False
    if places:
        return _is_key(table, name, places, False)
    times = _times(table, groups)
    return bool(times) and len(set(zip(cells, *times.values(), strict=True))) >= 0.95 * len(cells)


def _names_vehicles(table: Table, name: str) -> bool:
    found = set(concepts(name))
    if found - {"id", "code", "number", "name"} != {"vehicle"} and not _PLATE.search(folded(name)):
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
        is_label = bool(roles_named(name).keys() & {"id", "name"}) or "station" in concepts(name)
        return "position" in concepts(name) if is_fleet else is_label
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
    is_id = bool(key) and ("id" in roles_named(key) or set(concepts(key)) == {"?"})
    return {"id": key, "name": next(iter(names), "")} if is_id else {"id": "", "name": key}


def _only(table: Table, kept: Sequence[int]) -> Table:
    return dataclasses.replace(
        table,
        rows=[table.rows[index] for index in kept],
        numbers=[table.numbers[index] for index in kept],
        faults={new: table.faults[old] for new, old in enumerate(kept) if old in table.faults},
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
    table = _only(table, fullest).noting([Finding("Note", note)])
    header = unique_names([*table.header, "rows counted"])
    rows = [[*row, str(count)] for row, count in zip(table.rows, counts, strict=True)]
    return dataclasses.replace(table, header=header, rows=rows), roles | {"start": header[-1]}


def _latest(table: Table, groups: Groups, times: Mapping[str, Sequence[float]]) -> tuple[Groups, str]:
    """Each station's rows of its latest time, and a note that says so."""
    moments = list(zip(*times.values(), strict=True))
    latest = [max(moments[index] for index in group) for group in groups]
    kept = [[index for index in group if moments[index] == time] for group, time in zip(groups, latest, strict=True)]
    when = " ".join(table.rows[moments.index(max(latest))][table.header.index(name)] for name in times)
    when = f"{time:%Y-%m-%d %H:%M} UTC" if (time := latest_time(when)) and number_from_cell(when) else when
    note = f"This is a log of {len(table.rows):,} rows. Each station's latest was read, the newest being of {when}."
    return kept, note


def _as_answered(table: Table, groups: Groups, starts: Sequence[str], answer: str) -> Table:
    """With no answer, each group's last row."""
    table = table.noting([Finding("Note", f"{REPEATS[answer]}.")] if answer in REPEATS else [])
    result = _only(table, [group[0 if answer == "first" else -1] for group in groups])
    rows = [list(row) for row in result.rows]
    for at in map(table.header.index, starts if answer == "sum" else ()):
        for row, group in zip(rows, groups, strict=True):
            counts = [number_from_cell(table.rows[index][at]) for index in group]
            row[at] = row[at] if None in counts else cell_from_value(float(sum(filter(None, counts))))
    return dataclasses.replace(result, rows=rows)


def _times(table: Table, groups: Groups) -> dict[str, list[float]]:
    """The columns of times that differ among a station's rows, dates before times of day."""
    found = {}
    for name in table.header[:200]:
        cells = table.column(name)
        if any(cells[group[0]] != cells[index] for group in groups for index in group):
            found[name] = _moments(table, name)
    known = {name: moments for name, moments in found.items() if moments}
    if len(known) == 1 and {each // (6 * 60) for each in filter(None, *known.values())} == {0, 3}:
        return {}  # times of day around midnight do not say which day came first
    return dict(sorted(known.items(), key=lambda column: max(column[1]) <= DAY))


def _moments(table: Table, name: str) -> list[float] | None:
    """Numbers that grow with the time, and 0 for a cell that has none. None if most have none."""
    cells, is_named, orders = table.column(name), bool(_TIME.search(folded(name))), dict[str, str]()
    values = [str(cell) for cell in dict.fromkeys(cells) if not is_blank(cell)]
    if not values or _AGE.search(folded(name)) or (not is_named and roles_named(name).keys() - {"start"}):
        return None
    seconds, swap, offset = read_moments(pa.array(values), orders)
    is_american = "month-first" in orders or any(value.lower().endswith("m") for value in values[:20])
    seconds += DAY * swap.astype(int) * (is_american and "day-first" not in orders)
    moments, in_utc = {}, seconds - 60 * np.where(offset == LOCAL, 0, offset.astype(int))
    for value, moment in zip(values, in_utc.tolist(), strict=True):
        if (number := number_from_cell(value)) is not None:  # only seconds since 1970 are known by their size alone
            moments[value] = number if is_named or (moment > 0 and (number > 1e9 or number % 1)) else 0
        else:
            moments[value] = moment if moment > 0 else 0 if (clock := clock_from_cell(value)) is None else clock + 1
    return [moments.get(cell, 0) for cell in cells] if 2 * sum(map(bool, moments.values())) > len(values) else None
