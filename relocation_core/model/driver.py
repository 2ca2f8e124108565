"""Drivers: the terms that a scenario gives one of its crew, and a driver's terms with the defaults filled in."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace

from relocation_core.model.limits import MAX_CONVOY, MAX_MAGNITUDE, MAX_TEXT
from relocation_core.model.values import closed_text, is_count, is_number, is_text, shown


@dataclass(frozen=True)
class Breaks:
    """No driver works more than `after` minutes on end, waits included. A break lasts `minutes`, and is paid."""

    after: float
    minutes: float

    def problems(self) -> Iterator[str]:
        for key, value in (("after", self.after), ("minutes", self.minutes)):
            if not is_number(value) or not value:
                yield f"Breaks: {key} is {shown(value)}. Use a number of minutes above 0, or leave the breaks out."


@dataclass(frozen=True, kw_only=True)
class CrewMember:
    """One driver's own terms. What is None is as for the rest: the depot, the scenario's convoy size, its horizon.

    `start_at` and `end_at` are station ids. The shift `begins` (the file's "from") and lasts `until`, in minutes.
    A driver who is `underway` must get to `end_at`, work or no work, and may have a `load` of vehicles aboard.
    As the shift begins they have `worked` so many minutes since their last break.
    """

    name: str = ""
    start_at: str | None = None
    end_at: str | None = None
    convoy_capacity: int | None = None
    begins: float = 0
    until: float | None = None
    underway: bool = False
    load: int = 0
    worked: float = 0

    def problems(self, station_ids: Container[str]) -> Iterator[str]:
        """Say what is wrong with these terms, without naming the driver."""
        if not is_text(self.name):
            yield f"the name is {shown(self.name)}. Give it text of at most {MAX_TEXT} characters."
        for key, place in (("start_at", self.start_at), ("end_at", self.end_at)):
            if place is not None and not (isinstance(place, str) and place in station_ids):
                yield f"{key} is {shown(place)}, which is not a station id. Name one, or leave it out for the depot."
        if self.convoy_capacity is not None and not is_count(self.convoy_capacity, 1, MAX_CONVOY):
            yield f"convoy_capacity is {shown(self.convoy_capacity)}. Use a whole number from 1 to {MAX_CONVOY:,}."
        for key, time in (
            ("from", self.begins),
            ("until", 0 if self.until is None else self.until),
            ("worked", self.worked),
        ):
            if not is_number(time):
                yield f"{key} is {shown(time)}. Use a number of minutes from 0 to {MAX_MAGNITUDE:,.0f}."
        if is_number(self.begins) and self.until is not None and is_number(self.until) and self.until < self.begins:
            yield f"the shift ends (until {self.until:g}) before it begins (from {self.begins:g}). Change one of them."
        if not isinstance(self.underway, bool):
            yield f"underway is {shown(self.underway)}. Use true or false."
        if not is_count(self.load, 0, MAX_CONVOY):
            yield f"load is {shown(self.load)}. Use a whole number from 0 to {MAX_CONVOY:,}."
        elif self.load and not self.underway:
            yield f"load is {self.load}, but only a driver underway has vehicles aboard. Set underway, or load 0."


@dataclass(frozen=True)
class Driver:
    """Sets out from `start_at` at minute `begins`, and is at `end_at` by `until`, which may be infinite."""

    number: int
    name: str
    start_at: str
    end_at: str
    convoy_capacity: int
    begins: float
    until: float
    underway: bool = False
    load: int = 0
    worked: float = 0

    @property
    def must_drive(self) -> bool:
        return self.underway and self.start_at != self.end_at

    @property
    def terms(self) -> tuple[object, ...]:
        """Drivers of equal terms can take each other's tours."""
        shift = (self.begins, self.until, self.worked)
        return self.start_at, self.end_at, self.convoy_capacity, *shift, self.underway, self.load


def not_before(member: CrewMember, now: float) -> CrewMember:
    """The part of a shift that is left at minute `now`. Faulty terms stay as they are, to be reported."""
    if not (isinstance(member, CrewMember) and is_number(member.begins) and member.begins < now):
        return member
    is_over = member.until is not None and is_number(member.until, member.begins, now)
    return replace(member, begins=now, until=now if is_over else member.until)


def distinct_names(crew: Sequence[CrewMember]) -> dict[int, str]:
    """By number, for those who have a name. Drivers who could be mixed up get their numbers: "Van (1)", "Van (2)"."""
    given = {n: closed_text(" ".join(str(member.name or "").split())) for n, member in enumerate(crew, 1)}
    names = {
        n: f"{name} ({n})" if re.fullmatch(rf"driver (?!{n}$)\d+", name.lower()) else name
        for n, name in given.items()
        if name
    }
    while len(uses := Counter(name.casefold() for name in names.values())) < len(names):
        names = {n: name if uses[name.casefold()] == 1 else f"{name} ({n})" for n, name in names.items()}
    return names
