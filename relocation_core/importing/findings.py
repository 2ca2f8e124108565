"""What an import has to tell the planner, and what it has to ask."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft, Vehicles
from relocation_core.nights.night import Night

# "Check" needs attention, and "Stop" so much that nothing is planned on it unasked. The others are routine.
Action = Literal["Stop", "Check", "Skipped", "Derived", "Note"]
Choices = Mapping[str, str]  # the planner's answers, by `Question.key`; a column's role is a key too
OF_FILE = "::"  # between a file's name and a key, where an answer holds for that file only


@dataclass(frozen=True)
class Finding:
    """`reason` is the same for all rows with this trait. With no `place` it is a sentence about the whole file."""

    action: Action
    reason: str
    place: str = ""
    detail: str = ""


@dataclass
class ImportReport:
    findings: list[Finding] = field(default_factory=list)

    def add(self, action: Action, reason: str, place: str = "", detail: str = "") -> None:
        self.findings.append(Finding(action, reason, place, detail))

    def note(self, sentence: str) -> None:
        self.add("Note", sentence)

    def doubt(self, sentence: str) -> None:
        """A reason to think that the reading is wrong, which the planner should see before planning on it."""
        self.add("Check", sentence)

    def lead_with(self, doubts: Iterable[str]) -> None:
        """Doubts about the result as a whole come before those about its parts."""
        self.findings[:0] = [Finding("Check", sentence) for sentence in doubts]

    def lines(self, examples: int = 3) -> list[str]:
        """A sentence of plain text for each kind of finding, the doubts first."""
        return self.doubts(examples) + self.routine(examples)

    def doubts(self, examples: int = 3) -> list[str]:
        """The `stops` first, then those about the whole file."""
        doubts = [finding for finding in self.findings if finding.action == "Check"]
        return self.stops() + _lines(sorted(doubts, key=lambda finding: bool(finding.place)), examples)

    def stops(self) -> list[str]:
        """The reasons to think that these are not tonight's counts."""
        return _lines([finding for finding in self.findings if finding.action == "Stop"], 0)

    def routine(self, examples: int = 3) -> list[str]:
        """Skipped rows first."""
        return _lines([finding for finding in self.findings if finding.action not in ("Stop", "Check")], examples)


def _lines(findings: list[Finding], examples: int) -> list[str]:
    groups: dict[tuple[Action, str], list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: finding.action != "Skipped"):
        groups.setdefault((finding.action, finding.reason), []).append(finding)
    return [_line(group, examples) for group in groups.values()]


def _line(group: list[Finding], examples: int) -> str:
    first = group[0]
    if not first.place:
        return first.reason
    named = "; ".join(f"{each.place}: {each.detail}" if each.detail else each.place for each in group[:examples])
    rest = f"; and {len(group) - examples:,} more" if len(group) > examples else ""
    size = f"{len(group):,}"
    what = f"Skipped {size}, {first.reason}" if first.action == "Skipped" else f"{first.reason} ({size})"
    return f"{what}: {named}{rest}."


class VehicleGuess(NamedTuple):
    """What the files seem to be about. `clue` completes "going by …"."""

    vehicles: Vehicles
    clue: str


@dataclass(frozen=True)
class Imported:
    night: Night
    report: ImportReport
    has_counts: bool = True
    has_targets: bool = True
    guess: VehicleGuess | None = None  # for a new scenario

    @property
    def draft(self) -> Draft:
        return self.night.draft


@dataclass(frozen=True)
class Question:
    """`options` maps each possible answer to its words."""

    key: str
    text: str
    options: Mapping[str, str]


class Unclear(InputError):
    """A file that can be read in more than one way. Read it again with the answer among the choices."""

    def __init__(self, source: str, question: Question) -> None:
        super().__init__(f"{source}: {question.text}")
        self.question = question


def answers_for(source: str, answers: Choices) -> dict[str, str]:
    """Those that were given for this file alone, under their plain keys."""
    prefix = source + OF_FILE
    return {key.removeprefix(prefix): answer for key, answer in answers.items() if key.startswith(prefix)}


@contextlib.contextmanager
def asking_about(source: str, *, when: bool) -> Iterator[None]:
    """A question that is raised in here takes an answer for this file alone, which leaves the other files be."""
    try:
        yield
    except Unclear as unclear:
        if when:
            unclear.question = replace(unclear.question, key=source + OF_FILE + unclear.question.key)
        raise
