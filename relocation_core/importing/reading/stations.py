"""Reading a table: its shape and columns, the questions about them, and the doubts about what they give."""

import dataclasses
from collections.abc import Sequence

from relocation_core.importing.findings import Choices, Finding, ImportReport, Unclear
from relocation_core.importing.reading import doubts
from relocation_core.importing.reading.capacities import ZERO_CAPACITY
from relocation_core.importing.reading.columns import CODE, NONE, PLUS, Guess, guess_columns, may_be_ids
from relocation_core.importing.reading.projections import in_degrees
from relocation_core.importing.reading.repeats import one_row_each
from relocation_core.importing.reading.station_rows import WORTH_READING, Reading, RowReader
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import POSITION_ROLES, ROLES
from relocation_core.model.errors import InputError
from relocation_core.model.station import Station

__all__ = ["Reading", "joint_report", "read_stations"]


def joint_report(readings: Sequence[Reading]) -> ImportReport:
    return ImportReport([finding for reading in readings for finding in reading.report.findings])


def read_stations(
    table: Table, choices: Choices | None = None, *, counts_only: bool = False, tells_columns: bool = False
) -> Reading:
    """Raises Unclear where the table can be read in more than one way. `counts_only` ignores positions and capacities.

    Besides roles, `choices` may hold "decimal" (point, comma), "axes" (as-given, swapped), "coordinates" (degrees,
    plane), "outliers" (skip, keep), "rows", "crs", "vehicle-type", "out-of-service" and "zero-capacity".
    """
    given, whole = dict(choices or {}), table
    table, guess, choices, omits_empty = _reshaped(table, given, counts_only=counts_only)
    unused = (*POSITION_ROLES, "coordinates", "capacity", "free") if counts_only else ()
    for question in guess.questions:
        if counts_only and question.key == "max":  # the scenario has the capacities, so with a "min" it is a range
            guess.columns |= {"max": list(question.options)[:1]} if "min" in guess.columns else {}
        elif question.key not in unused:
            if question.key == "start" and not guess.columns.keys() & set(WORTH_READING) - set(unused):
                options = {key: words for key, words in question.options.items() if key != NONE}
                question = dataclasses.replace(question, options=options)  # without counts the table would be refused
            raise Unclear(table.source, question)
    reader = RowReader(table, {role: names for role, names in guess.columns.items() if role not in unused}, choices)
    if reader.has_many_zeros() and choices.get(ZERO_CAPACITY.key) not in ZERO_CAPACITY.options:
        raise Unclear(table.source, ZERO_CAPACITY)
    report = reader.report
    report.findings += () if counts_only else (*table.caveats, *(Finding("Note", note) for note in guess.notes))
    reading = reader.read()
    is_fresh = counts_only or table.fixed.get("id") == "station_id"  # GBFS allows a status five minutes
    for doubt in doubts.about_counts(table, reading.stations, are_tonights=is_fresh) if reading.has_counts else ():
        report.add("Stop", doubt)
    if reading.is_placed and "capacity" not in choices and "capacity" not in table.elsewhere:
        for doubt in doubts.about_capacities(table, guess.columns, are_limited=reader.capacities.are_known):
            report.doubt(doubt)
    for doubt in () if reader.service.open or "open" in choices else doubts.about_service(table, guess.columns):
        report.doubt(doubt)
    for doubt in () if counts_only else doubts.about_terms(table, guess.columns, choices):
        report.doubt(doubt)
    spare = doubts.unused(table, guess.columns)
    if tells_columns and not table.fixed.get("id"):
        read = (f"{ROLES[role]} = {PLUS.join(guess.columns[role])}" for role in ROLES if role in guess.columns)
        rest = f" Not used: {', '.join(spare[:12])}{', …' * (len(spare) > 12)}." * bool(spare)
        report.note(f"Columns of {table.source}: {'; '.join(read)}.{rest}")
    named = guess.columns.get("name", [""])[0]
    coded = [named] if named and all(map(CODE.fullmatch, table.sample(named))) else []
    others = {name: frozenset(table.column(name)) for name in (*filter(may_be_ids, spare), *coded) if "id" not in given}

    def read_by(name: str) -> Reading:
        answers = given | {"id": name, "name": "" if name == named else named}
        return read_stations(whole, answers, counts_only=counts_only, tells_columns=tells_columns)

    reading = dataclasses.replace(reading, omits_empty=omits_empty, other_ids=others, read_by=read_by)
    if not counts_only:
        return reading
    for index, cell in reader.unread:
        reader.rows.tell("Check", "Not used, since that is no count of vehicles", index, cell)
    sites = _sites(table, choices) if guess.columns.keys() & set(POSITION_ROLES) else ()
    places = _working_places(table, guess.columns, choices) | dict.fromkeys(table.valets)
    return dataclasses.replace(reading, places=places, sites=sites)


def _reshaped(table: Table, choices: Choices, *, counts_only: bool) -> tuple[Table, Guess, Choices, bool]:
    """With a row for each station, and positions in degrees. Also tells whether vehicles were counted for that."""
    if table.parts and table.parts.must_ask and not choices.get(table.parts.question.key):
        raise Unclear(table.source, table.parts.question)
    table = table.part(choices)
    guess = guess_columns(table, choices)
    is_counted = False
    for reshape in (one_row_each,) if counts_only else (one_row_each, in_degrees):
        table, settled = reshape(table, guess.columns, choices)
        is_counted |= "start" in settled
        if settled:
            choices = {**settled, **choices, "rows": "stations"} if reshape is one_row_each else {**choices, **settled}
            guess = guess_columns(table, choices)
    return table, guess, choices, is_counted


def _sites(table: Table, choices: Choices) -> tuple[Station, ...]:
    try:
        return read_stations(table, {ZERO_CAPACITY.key: "keep", **choices}).stations
    except InputError:  # the counts are of use without them
        return ()


def _working_places(table: Table, columns: dict[str, list[str]], choices: Choices) -> dict[str, int]:
    """Where the table tells of fewer places than its capacities, or of free places with no capacities."""
    if "start" not in columns or not columns.keys() & {"free", "broken"}:
        return {}
    unplaced = {role: names for role, names in columns.items() if role not in (*POSITION_ROLES, "coordinates")}
    try:
        stations = (reader := RowReader(table, unplaced, choices)).read().stations
    except InputError:  # the counts are of use without them
        return {}
    from_free = not reader.capacities.are_stated and any((s.capacity or 0) > s.start for s in stations)
    return {s.id: s.capacity for s in stations if s.capacity is not None and (from_free or s.own_capacity is not None)}
