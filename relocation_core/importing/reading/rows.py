"""A table's cells by role, and the report on its rows."""

from collections.abc import Sequence

from relocation_core.importing.findings import Action, Choices, ImportReport
from relocation_core.importing.reading.cells import decimal_mark, is_blank, number_from_cell
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import COUNT_ROLES, ROLES
from relocation_core.model.limits import MAX_CARS_AT_STATION
from relocation_core.model.values import shown

# Reasons to skip a row that lose no station.
OUT_OF_USE = "out of service"
NO_STATION = TOTALS, LOOSE_BIKE, REPEAT = "a row of totals", "a bike outside any station", "the same as an earlier row"


class Skip(Exception):
    """Its arguments are the reason, and perhaps a detail."""


class Rows:
    def __init__(self, table: Table, columns: dict[str, list[str]], choices: Choices) -> None:
        self.table, self.columns = table, columns
        self.report = ImportReport(list(table.findings))
        self.at = {role: [table.header.index(name) for name in names] for role, names in columns.items()}
        self.is_geographic = bool(columns.keys() & {"lat", "lon", "position"})
        plane = [] if self.is_geographic else self.cells("x", "y")
        numbers, angles = self.cells(*COUNT_ROLES) + plane, self.cells("lat", "lon")
        self.decimal = decimal_mark(table.source, choices.get("decimal", ""), numbers, angles, whole=not plane)

    def cells(self, *roles: str) -> list[str]:
        return [row[i] for role in roles for i in self.at.get(role, ()) for row in self.table.rows]

    def cell(self, role: str, row: Sequence[str]) -> str:
        return row[self.at[role][0]] if role in self.at else ""

    def tell(self, action: Action, reason: str, index: int, detail: str = "") -> None:
        row = self.table.rows[index]
        label = (self.cell("name", row) or self.cell("id", row))[:60]
        place = f"{self.table.noun} {self.table.numbers[index]}"
        self.report.add(action, reason, f"{place} ({label})" if label else place, detail)

    def count(self, cell: str) -> int | None:
        value = number_from_cell(cell, self.decimal)
        return int(value) if value is not None and value.is_integer() and 0 <= value <= MAX_CARS_AT_STATION else None

    def sum(self, role: str, row: Sequence[str], *, needed: bool) -> int | None:
        """None where the cells are blank. One that is no count skips the row if `needed`, and is else left out."""
        filled = [row[i] for i in self.at.get(role, ()) if not is_blank(row[i])]
        counts = [self.count(cell) for cell in filled]
        if needed and None in counts:
            raise Skip(
                f"{ROLES[role].lower().split(' (')[0]} is not a whole number from 0 to {MAX_CARS_AT_STATION:,}",
                shown(str(filled[counts.index(None)])),
            )
        known = [count for count in counts if count is not None]
        return min(sum(known), MAX_CARS_AT_STATION) if known else None
