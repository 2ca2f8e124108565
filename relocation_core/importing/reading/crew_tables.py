"""Telling a table of drivers from one of stations, and which of its columns holds what."""

from dataclasses import dataclass
from itertools import islice

from relocation_core.importing.reading.cells import folded
from relocation_core.importing.reading.tables import HEADER_WITHIN, CellGrid
from relocation_core.importing.reading.vocabulary import POSITION_ROLES, concepts, roles_named

_WORDS = {
    "driver": "driver drivers crew chauffeur chauffeurs conducteur conducteurs equipe fahrer fahrerin fahrername "
    "conductor conductores chofer",
    "name": "name nom nombre",
    "convoy": "convoy convoi konvoi truck van camion camionnette furgoneta lkw transporter konvoigrosse konvoigroesse",
    "size": "size capacity l taille capacite grosse groesse kapazitat kapazitaet tamano capacidad",
    "shift": "shift hours service horaire horaires schicht dienst arbeitszeit turno horario",
    "start": "start starts begin begins from debut depart de beginn anfang von ab inicio desde salida",
    "end": "end ends finish until till to fin arrivee retour a jusqu ende bis ziel hasta llegada final",
    "time": "time min minutes heure zeit uhrzeit minuten hora minutos",
    "place": "station place location at id lieu ort standort estacion lugar",
    "base": "base depot garage basis betriebshof deposito",
}
_CONCEPT_OF = {word: concept for concept, words in _WORDS.items() for word in words.split()}
_FILLERS = {"of", "the", "in", "de", "du", "d", "l", "la", "des", "der", "del", "s"}
_COMPOUND_HEADS = ("schicht", "dienst", "start", "ende", "end", "ziel")

# Role → the sets of concepts that name it. A bare "start" or "end" is a time or a station, as its values show.
_NAMES = {
    "name": "driver, name, driver name",
    "convoy": "convoy, size, convoy size",
    "shift": "shift, shift time",
    "from": "start shift, start time, start shift time",
    "until": "end shift, end time, end shift time",
    "start_at": "start place, start base",
    "end_at": "end place, end base",
    "base": "base, base place",
    "start": "start",
    "end": "end",
}
_ROLE_OF = {frozenset(name.split()): role for role, names in _NAMES.items() for name in names.split(",")}
_TIME_WORDS = {"from": "from", "until": "until", "von": "from", "bis": "until", "desde": "from", "hasta": "until"}
_STATION_ROLES = {*POSITION_ROLES, "start", "target", "free"}


@dataclass(frozen=True, eq=False)
class CrewTable:
    """The rows below the header, by their number in the file. `columns` has each role's positions."""

    source: str
    header: list[str]
    columns: dict[str, list[int]]
    rows: CellGrid


def crew_table(grid: CellGrid, source: str, *, is_expected: bool = False) -> CrewTable | None:
    """None unless a header names drivers and their terms. If a crew `is_expected`, either will do."""
    for number, header in islice(grid.items(), HEADER_WITHIN):
        columns: dict[str, list[int]] = {}
        for position, cell in enumerate(header[:100]):
            columns.setdefault(_role(cell), []).append(position)
        others = [header[position] for position in columns.pop("", ())]
        if any(_is_of_stations(cell) for cell in others) and len(header) > 1:
            return None
        words = {concept for positions in columns.values() for i in positions for concept in _concepts(header[i])}
        is_telling = words & {"driver", "convoy", "shift"} or columns.keys() & {"from", "until", "start_at", "end_at"}
        is_list = is_expected and "name" in columns and len(header) == max(map(len, grid.values()))
        is_of_drivers = "name" in columns or is_expected or ("convoy" in words and not others)
        if is_list or (is_of_drivers and len(columns) > 1 and (is_telling or is_expected)):
            rows = {at: row for at, row in grid.items() if at > number and row != header}
            return CrewTable(source, header, columns, rows)
    return None


def names_a_crew(sheet: str) -> bool:
    return _concepts(sheet) == {"driver"}


def _is_of_stations(cell: str) -> bool:
    roles = roles_named(cell)
    return any(role in _STATION_ROLES and not match.loose for role, match in roles.items()) or (
        "vehicle" in concepts(cell) and "start" in roles
    )


def _role(cell: str) -> str:
    return _TIME_WORDS.get(folded(cell[:80])) or _ROLE_OF.get(_concepts(cell), "")


def _concepts(cell: str) -> frozenset[str]:
    words = folded(cell[:80]).split()
    words = [word for word in words if word not in _FILLERS] or words
    return frozenset(concept for word in words for concept in _split(word))


def _split(word: str) -> list[str]:
    if word in _CONCEPT_OF:
        return [_CONCEPT_OF[word]]
    for head in (*_COMPOUND_HEADS, "driver", "convoy", "shift", "truck"):
        if word.startswith(head) and (tail := word.removeprefix(head)) in _CONCEPT_OF:
            return [_CONCEPT_OF[head], _CONCEPT_OF[tail]]
    return ["?"]
