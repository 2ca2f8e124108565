"""Whether a station is in service."""

from collections.abc import Mapping, Sequence

from relocation_core.importing.findings import Choices, Question, Unclear
from relocation_core.importing.reading.cells import folded, is_blank
from relocation_core.importing.reading.columns import NONE, PLUS
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import NO, YES, concepts
from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

OUT_OF_SERVICE = "out-of-service"  # the key of the answer that names the statuses to skip
_MOST_STATUSES = 6


class Service:
    """Raises Unclear for a column of statuses of which none is understood."""

    def __init__(self, table: Table, columns: Mapping[str, Sequence[str]], choices: Choices) -> None:
        self.header, answer = table.header, choices.get(OUT_OF_SERVICE, "")
        self.is_answered = bool(answer)
        self.named = set() if answer in ("", NONE) else set(map(folded, answer.split(PLUS)))
        self.open = [table.header.index(name) for name in columns.get("open", ())]
        self.closed = [table.header.index(name) for name in columns.get("closed", ())]
        if not (self.open or self.closed or "open" in choices or "open" in table.fixed):
            self.open = [table.header.index(name) for name in _coded_statuses(table)[:1]]
        for i in self.open:
            values = sorted({row[i] for row in table.rows if not is_blank(row[i])})
            words = set(map(folded, values))
            if 1 < len(values) <= _MOST_STATUSES and not answer and not words & (YES | NO):
                raise Unclear(table.source, _question(table.header[i], values))
        known = {folded(row[i]) for i in self.open for row in table.rows} if self.named else set()
        if known and not known & self.named:
            listed = shown(", ".join(sorted(known)))
            raise InputError(f"{table.source}: no station has the status {shown(answer)}. Choose from {listed}.")

    def closure(self, row: Sequence[str]) -> str | None:
        """What says that the station is out of service, if anything does."""
        for i in self.open:
            if folded(row[i]) in self.named or (not self.named and folded(row[i]) in NO):
                return f"{self.header[i]} is {shown(str(row[i]))}"
        is_closed = any(folded(row[i]) in (YES - {"open", "ok"}) | {"closed"} for i in self.closed)
        return "" if is_closed else None

    def unknown(self, row: Sequence[str]) -> list[str]:
        """The statuses that are not understood."""
        cells = () if self.is_answered else (row[i] for i in self.open + self.closed)
        return [str(cell) for cell in cells if (word := folded(cell)) and word not in YES and word not in NO]


def _coded_statuses(table: Table) -> list[str]:
    """Columns called "status" that hold a few codes. A "state" may be a province."""
    return [
        name
        for name in table.header
        if set(concepts(name)) - {"station"} in ({"status"}, {"status", "code"}, {"status", "open"})
        and not {"state", "estado"} & set(folded(name).split())
        and 1 < len(set(table.sample(name))) <= _MOST_STATUSES
    ]


def _question(column: str, values: Sequence[str]) -> Question:
    options = {value: f"Only {value}" for value in values}
    if len(values) > 2:
        options |= {PLUS.join(v for v in values if v != value): f"All but {value}" for value in values}
    text = f'Which values of "{column}" mean that a station is out of service?'
    return Question(OUT_OF_SERVICE, text, options | {NONE: "None: all are in service"})
