"""Which column holds what, from the names and the values. What stays ambiguous becomes a question."""

import math
import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from relocation_core.importing.findings import Choices, Question
from relocation_core.importing.reading.cells import angle_from_cell, folded, number_from_cell, pair_from_cell
from relocation_core.importing.reading.closing import hours_role, is_note
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import (
    COUNT_ROLES,
    DEPOT,
    NO,
    POSITION_ROLES,
    ROLES,
    YES,
    concepts,
    roles_named,
)
from relocation_core.model.errors import InputError
from relocation_core.model.values import shown

PLUS = " + "  # joins columns that are added up
NONE = "none"  # the answer that a file has no such column
FREE_ONLY = "cars+free"  # the answer that the capacity is the cars plus the free places
_MEANING = {
    "start": "the vehicles that stand at a station now",
    "capacity": "a station's capacity",
    "free": "the free places",
    "target": "the target",
    "min": "the lowest target",
    "max": "the highest target",
    "priority": "the priority",
    "lat": "the latitude",
    "lon": "the longitude",
}
_SERVICE = {"open": "whether a station is in service", "closed": "whether a station is out of service"}
CODE = re.compile(r"[A-Za-z_-]{0,8}[0-9]{1,20}[A-Za-z]?")
_WIDEST = 200  # columns looked at


@dataclass
class Guess:
    """Role → column names. It is final once there are no `questions`."""

    columns: dict[str, list[str]] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def columns_named(table: Table, choice: str) -> list[str] | None:
    """The columns that a choice names, in any letter case, or by number from 1. None if it names none."""
    if choice in table.header:
        return [choice]
    if choice.lower() in ("", NONE, FREE_ONLY):
        return []
    known = {str(i): name for i, name in enumerate(table.header, 1)} | {folded(name): name for name in table.header}
    parts = [part if part in table.header else known.get(folded(part)) for part in choice.split(PLUS)]
    return None if None in parts else [part for part in parts if part]


def may_be_ids(name: str) -> bool:
    """Whether a column's name says nothing against it."""
    return set(concepts(name)) <= {"?", "id", "code", "number", "serial", "station", "parking", "name"}


def guess_columns(table: Table, choices: Choices) -> Guess:
    """The planner's `choices` come first, then what the format fixes, then names, then values."""
    guesser = _Guesser(table, choices)
    guesser.read_hours()
    guesser.place()
    guesser.read_range()
    for role in ("target", "start", "capacity", "free", "broken", "open", "closed", "depot", "pinned", "district"):
        guesser.by_name(role)
    guesser.read_notes()
    guesser.read_places()
    guesser.identify()
    guesser.ask_for_counts()
    guesser.ask_for_service()
    guesser.guess.columns = {role: names for role, names in guesser.guess.columns.items() if names}
    return guesser.guess


class _Guesser:
    def __init__(self, table: Table, choices: Choices) -> None:
        self.table, self.choices, self.guess = table, choices, Guess()
        self.columns = self.guess.columns
        self.sample = cache(table.sample)
        for role in ROLES:
            if role in choices:
                if (names := columns_named(table, choices[role])) is None:
                    listed = ", ".join(table.header[:30])
                    raise InputError(
                        f"{table.source}: there is no column {shown(choices[role])}. Choose from: {listed}."
                    )
                self.columns[role] = names if role in (*COUNT_ROLES, "note") else names[:1]
        for role, choice in table.fixed.items():
            names = [name for name in choice.split(PLUS) if name in self.unused()]
            self.columns.setdefault(role, names)

    def unused(self) -> list[str]:
        used = {name for names in self.columns.values() for name in names}
        if "start" not in self.columns and len(parts := self.columns.get("capacity", ())) > 1:  # vehicles + free places
            used -= {name for name in parts if "start" in roles_named(name)}
        header = self.table.header
        return [name for name in (*header[:_WIDEST], *header[_WIDEST:][-2:]) if name not in used and self.sample(name)]

    def share(self, name: str, test: Callable[[str], object]) -> float:
        return statistics.fmean(bool(test(cell)) for cell in self.sample(name))

    def fits(self, role: str, name: str) -> bool:
        if role in ("min", "max"):  # with "30%" too: one end alone would be read as a range that is open at the other
            return self.share(name, lambda cell: any(map(str.isdigit, cell))) >= 0.5
        if role in (*COUNT_ROLES, "priority", "places", "x", "y"):
            return self.share(name, lambda cell: number_from_cell(cell) is not None) >= 0.5
        if role in ("lat", "lon"):
            return self.share(name, lambda cell: angle_from_cell(cell) is not None) > 0
        if role == "position":
            return self.share(name, pair_from_cell) >= 0.5
        if role == "depot":
            marks = DEPOT | YES if "depot" in concepts(name) else DEPOT
            return self.share(name, lambda cell: folded(cell) in marks | NO) == 1 or any(
                folded(cell) in DEPOT for cell in self.table.column(name)
            )
        if role == "open":  # "state" may be a province, and "open" the opening hours
            return any(folded(cell) in YES | NO for cell in set(self.table.column(name)))
        if role == "name" and roles_named(name)[role].rank:
            return self.share(name, lambda cell: number_from_cell(cell) is None) >= 0.5
        return True

    def named(self, role: str, *, loose: bool) -> list[str]:
        """Unused columns with that name and fitting values, best first."""
        matches = {name: match for name in self.unused() if (match := roles_named(name).get(role))}
        found = [name for name, match in matches.items() if match.loose == loose and self.fits(role, name)]
        return sorted(found, key=lambda name: matches[name].rank)

    def by_name(self, role: str) -> None:
        if role in self.columns:
            return
        may_be_loose = role in (*POSITION_ROLES, "capacity", "target", "district")
        found = self.named(role, loose=False) or (self.named(role, loose=True) if may_be_loose else [])
        if role in _MEANING and len({tuple(self.table.column(name)) for name in found}) > 1:
            self.ask(role, found)
        elif found:
            self.columns[role] = found if role in ("broken", "open") else found[:1]

    def ask(self, role: str, names: Sequence[str], *, sums: bool = False, start: Sequence[str] = ()) -> None:
        options = {name: f"{name} ({', '.join(self.sample(name)[:3])}, …)" for name in names[:12]}
        for name in names[:3] if start else ():
            options[PLUS.join([*start, name])] = f"None: {name} counts the free places"
        if sums and len(names) > 1:
            options[PLUS.join(names)] = f"The sum of {' and '.join(names)}"
        text = f"Which column holds {(_MEANING | _SERVICE)[role]}?"
        self.guess.questions.append(Question(role, text, options | {NONE: "None of these"}))
        self.columns[role] = []

    def place(self) -> None:
        """Two columns of degrees, else one, else x and y, else whatever looks like degrees."""
        for roles in (("lat", "lon"), ("position",), ("x", "y")):
            given = {role for role in POSITION_ROLES if self.columns.get(role)}
            for role in roles if not given or given & set(roles) else ():
                self.by_name(role)
        if self.guess.questions or self.columns.get("lat") or self.columns.get("lon") or self.columns.get("position"):
            return
        if self.columns.get("x") and self.columns.get("y") and self._read_x_and_y():
            return
        pairs = [name for name in self.unused() if self.fits("position", name)]
        angles = [name for name in self.unused() if self._looks_like_degrees(name)]
        if pairs and "position" not in self.columns:
            self._by_values("position", pairs[0])
        elif len(angles) >= 2 and not self.columns.keys() & {"lat", "lon"}:
            if len(angles) == 2:
                self._by_values("lat", angles[0])
                self._by_values("lon", angles[1])
            else:
                self.ask("lat", angles)
                self.ask("lon", angles)

    def _by_values(self, role: str, name: str) -> None:
        self.columns[role] = [name]
        self.guess.notes.append(f'"{name}" was taken as {ROLES[role].lower()}, from its values.')

    def _looks_like_degrees(self, name: str, decimals: int = 3) -> bool:
        """Fine fractions that lie close together, as the positions in a city do."""
        values = sorted(v for cell in self.sample(name) if (v := angle_from_cell(cell)) is not None)
        if len(values) < 0.6 * len(self.sample(name)):
            return False
        low, high = values[len(values) // 4], values[-1 - len(values) // 4]
        is_fine = sum(round(value, decimals - 1) != value for value in values) >= len(values) / 2
        return is_fine and low >= -180 and high <= 180 and high - low < 3

    def _read_x_and_y(self) -> bool:
        """Make x and y longitude and latitude if they hold degrees. False if other columns may still do so."""
        (x,), (y,) = self.columns["x"], self.columns["y"]
        answer = self.choices.get("coordinates") or ("plane" if "x" in self.choices else "")
        if not answer and self._looks_like_degrees(x) and self._looks_like_degrees(y):
            answer = "degrees"
            self.guess.notes.append(f'"{x}" and "{y}" were taken as longitude and latitude, from their values.')
        elif not answer and self._looks_like_degrees(x, 2) and self._looks_like_degrees(y, 2):
            options = {"degrees": "Longitude and latitude", "plane": "Positions on a flat plan"}
            self.guess.questions.append(Question("coordinates", f'What do "{x}" and "{y}" hold?', options))
            return True
        if answer == "degrees":
            self.columns["lon"], self.columns["lat"] = self.columns.pop("x"), self.columns.pop("y")
        return bool(answer)

    def read_hours(self) -> None:
        for name in self.unused():
            if role := hours_role(self.table, name):
                self.columns.setdefault(role, [name])

    def read_notes(self) -> None:
        has_counts = bool(self.columns.get("start")) or "start" in self.table.elsewhere
        self.columns.setdefault("note", [name for name in self.unused() if is_note(name, has_counts=has_counts)])

    def read_range(self) -> None:
        """A bare "max" is the capacity if it stands alone, and ends a range beside a "min" and a capacity.

        Beside only one of them it is asked about.
        """
        if [folded(name) for name in self.named("min", loose=False)] != ["mini"] or self.named("max", loose=False):
            self.by_name("min")  # "Mini" alone is a class of car
        self.by_name("priority")
        if "priority" not in self.columns:
            for name in self.unused():
                if concepts(name) == ("priority",):
                    self.guess.notes.append(f'"{name}" was not read. Give priorities as numbers: 2 counts twice.')
        if "max" in self.columns or not (found := self.named("max", loose=False)):
            return
        if clear := [name for name in found if "capacity" not in roles_named(name)]:
            self.columns["max"] = clear[:1]
            return
        name, has_min = found[0], bool(self.columns.get("min"))
        capacities = [other for other in self.named("capacity", loose=False) if other not in found]
        if has_min and (capacities or self.columns.get("capacity")):
            self.columns["max"] = [name]
        elif has_min or (
            "capacity" not in self.columns
            and any(self.table.column(other) != self.table.column(name) for other in capacities)
        ):
            options = {name: "The most that the station should hold by morning", NONE: "The station's capacity"}
            self.guess.questions.append(Question("max", f'What does "{name}" hold?', options))

    def read_places(self) -> None:
        """A name such as "slots" means capacity to some and free places to others."""
        found = self.named("places", loose=False)
        roles = [role for role in ("capacity", "free") if role not in self.columns]
        if found and roles == ["free"] and not self.columns["capacity"] and self.choices.get("capacity") == FREE_ONLY:
            self.columns["free"] = found[:1]
        if not found or "capacity" not in roles:
            return
        name, start = found[0], self.columns.get("start")
        over = self._share_above(start[0], name) if start and "free" in roles else 0
        if over <= 0.05:
            self.columns["capacity"] = [name]
        elif over >= 0.25 and over * len(self.table.rows) >= 2.5 and start and self._share_above(start[0], name, 1):
            self.columns["free"] = [name]
            cause = "since many stations hold more vehicles than that"
            self.guess.notes.append(f'"{name}" was taken as free places, {cause}.')
        else:
            options = {name: "All places of the station", FREE_ONLY: "Only the free places"}
            self.guess.questions.append(Question("capacity", f'What does "{name}" count?', options))

    def _share_above(self, first: str, second: str, least: float = -math.inf) -> float:
        """Among the rows where the `second` column has at `least` so much. Its 0 may stand for no limit."""
        pairs = zip(self.table.column(first), self.table.column(second), strict=True)
        numbers = [(number_from_cell(a), number_from_cell(b)) for a, b in pairs]
        return statistics.fmean([a > b for a, b in numbers if a is not None and b is not None and b >= least] or [0])

    def identify(self) -> None:
        """An id is a column named so whose values mostly differ; a name may be any text that does."""
        if "id" not in self.columns:
            found = self.named("id", loose=False) + self.named("id", loose=True)
            found = [name for name in found if self._variety(name) > (0.9 if roles_named(name)["id"].loose else 0.3)]
            first = self.table.header[0]
            is_taken = roles_named(first).keys() & {*COUNT_ROLES, "places"} or first in self.named("name", loose=False)
            if not found and first in self.unused() and self._variety(first) == 1 and not is_taken:
                found = [first]
            elif not found:
                found = [name for name in self.unused() if self._looks_like_ids(name)]
            self.columns["id"] = found[:1]
        if "name" not in self.columns:
            strict, loose = self.named("name", loose=False), self.named("name", loose=True)
            numbers_last = sorted(strict + loose, key=lambda name: self.share(name, str.isdecimal) == 1)
            found = sorted(numbers_last, key=lambda name: (roles_named(name)["name"].rank, self._variety(name) < 0.9))
            texts = [name for name in self.unused() if self.share(name, lambda cell: cell[:1].isalpha()) > 0.8]
            self.columns["name"] = (found or [name for name in texts if self._variety(name) > 0.9])[:1]

    def _looks_like_ids(self, name: str) -> bool:
        """Codes that all differ. In a short list so may counts, but those are small and seldom come first."""
        cells, header = self.table.column(name), self.table.header
        is_serial = "record" in name.lower()  # a portal's own, which changes with each export
        if is_serial or not may_be_ids(name) or len(set(cells)) < len(cells) or not all(map(CODE.fullmatch, cells)):
            return False
        known = [*self.named("name", loose=False), *(each for names in self.columns.values() for each in names)]
        is_early = all(header.index(name) < header.index(other) for other in known)
        return is_early or len(cells) >= 30 or min(map(len, cells)) > 2

    def _variety(self, name: str) -> float:
        return len(set(self.sample(name))) / len(self.sample(name))

    def ask_for_counts(self) -> None:
        """Where the cars or the capacity are still missing, ask about the columns that could hold them."""
        elsewhere = self.table.elsewhere  # then a column that its name says nothing about is not worth a question
        if "start" not in self.columns:
            loose, capacity = self.named("start", loose=True), self.columns.get("capacity")
            likely = [n for n in self._unknown_counts() if not capacity or self._share_above(n, capacity[0]) <= 0.2]
            is_list = any(map(self.columns.get, POSITION_ROLES))
            if loose or (likely and not (is_list and "start" in elsewhere)):
                self.ask("start", loose or likely, sums=bool(loose))
        if not {"capacity", "free"} & {*self.columns, *(question.key for question in self.guess.questions)}:
            start = self.columns.get("start", ())
            unknown = [] if elsewhere & {"capacity", "places"} else self._unknown_counts()
            named = list(dict.fromkeys(self.named("places", loose=True) + unknown))
            if likely := [n for n in named if not start or self._share_above(start[0], n) <= 0.2]:
                self.ask("capacity", likely, start=start)
            elif free := self.named("free", loose=True):
                self.ask("free", free, sums=True)
            elif free := [n for n in named if len(set(self.sample(n)) - {"0", "1", "2"}) > 1]:
                self.ask("free", free)

    def ask_for_service(self) -> None:
        """Ask about columns of yes and no whose names may or may not be about service, such as "bike_status"."""
        if self.columns.keys() & {"open", "closed"}:
            return
        for role, words in (("closed", {"closed", "out", "broken"}), ("open", {"open", "status", "available"})):
            if found := [name for name in self.unused() if words & set(concepts(name)) and self._is_yes_or_no(name)]:
                self.ask(role, found)
                return

    def _is_yes_or_no(self, name: str) -> bool:
        words = {folded(cell) for cell in set(self.table.column(name))} - {""}
        is_count = words <= {"0", "1"} and set(concepts(name)) & {"vehicle", "place", "count", "number"}
        return bool(words & YES and words & NO) and words <= YES | NO and not is_count

    def _unknown_counts(self) -> list[str]:
        def is_small_count(cell: str) -> bool:
            return cell.isascii() and cell.isdecimal() and len(cell) <= 3

        return [
            name
            for name in self.unused()
            if set(concepts(name)) <= {"?", "total", "station"} and self.share(name, is_small_count) >= 0.8
        ]
