"""Files that a planner has uploaded, the answers given about them, and the questions still open."""

import uuid
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.widgets.common.text import plain
from relocation_core.importing.findings import Choices, Question, Unclear
from relocation_core.importing.pipeline import applicable, open_files
from relocation_core.importing.reading.sources import Sources, Upload
from relocation_core.importing.reading.stations import Reading, read_stations
from relocation_core.importing.trips.files import file_from_bytes
from relocation_core.importing.trips.recognition import holds_trips
from relocation_core.importing.trips.station_list import sources_from_trips
from relocation_core.roads.extract import extract_form

T = TypeVar("T")


@dataclass
class Batch:
    """`answers` hold for all files, and `choices` for one table, by its position. `key` is new for each batch."""

    uploads: list[Upload]
    origin: Hashable
    takes_trips: bool = False
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    answers: dict[str, str] = field(default_factory=dict)
    choices: dict[int, dict[str, str]] = field(default_factory=dict)
    _kept: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    @property
    def road_map(self) -> Upload | None:
        """A map extract that was dropped together with the stations."""
        maps = [upload for upload in self.uploads if extract_form(upload.data)]
        return maps[0] if len(maps) == 1 < len(self.uploads) else None

    @cached_property
    def trips(self) -> list[Upload]:
        """Trip files that were dropped together with the stations, or in place of them."""
        return [
            upload
            for upload in self.uploads
            if self.takes_trips and holds_trips(file_from_bytes(upload.name, upload.data))
        ]

    @property
    def address(self) -> str:
        """Where it was fetched from, if it was."""
        return self.origin if isinstance(self.origin, str) else ""

    @property
    def all_answers(self) -> dict[str, str]:
        return {key: answer for each in (self.answers, *self.choices.values()) for key, answer in each.items()}

    def assume(self, answers: Choices, sources: Sources) -> None:
        """Begin with answers that were given for earlier files, as far as they apply to these."""
        if "assumed" not in self._kept:
            self._kept["assumed"] = (None, None)
            for number, table in enumerate(sources.tables):
                self.choices[number] = applicable(answers, [table]) | self.choices_for(number)

    def remember(self, name: str, inputs: Any, build: Callable[[], T]) -> T:
        """Build anew only when the inputs or the planner's answers have changed."""
        state = (
            inputs,
            repr(self.answers),
            name != "sources" and repr([each for each in self.choices.items() if each[1]]),
        )
        if name not in self._kept or self._kept[name][0] != state:
            self._kept[name] = (state, build())
        result: T = self._kept[name][1]
        return result

    def choices_for(self, table: int) -> dict[str, str]:
        return self.choices.setdefault(table, {})

    def answer(self, key: str, value: str) -> None:
        """Another sheet or encoding means other columns, so the choices among the old ones go."""
        self.answers[key] = value
        self.choices.clear()

    def sources(self) -> Sources | None:
        """None while a question is shown."""
        uploads = [
            upload for upload in self.uploads if all(upload is not other for other in (self.road_map, *self.trips))
        ]
        read = partial(sources_from_trips, self.trips) if self.trips and not uploads else partial(open_files, uploads)
        try:
            return self.remember("sources", None, lambda: read(self.answers))
        except Unclear as unclear:
            ask(unclear.question, self.answers, self.key)
            return None

    def readings(self, sources: Sources, *, counts_only: bool) -> list[Reading] | None:
        """None while a question is shown."""
        readings = []
        for number, table in enumerate(sources.tables):
            choices = self.choices_for(number)
            try:
                read = partial(read_stations, table, choices, counts_only=counts_only)
                readings.append(self.remember(f"reading {number}", counts_only, read))
            except Unclear as unclear:
                ask(unclear.question, choices, f"{self.key} {number}", table.source)
                return None
        return readings


def batch_from_files(key: str, files: Sequence[UploadedFile], *, takes_trips: bool = False) -> Batch | None:
    """The same batch for as long as the uploader holds the same files."""
    origin = tuple(file.file_id for file in files)
    if not files:
        st.session_state.pop(key, None)
    elif key not in st.session_state or st.session_state[key].origin != origin:
        st.session_state[key] = Batch([Upload(file.name, file.getvalue()) for file in files], origin, takes_trips)
    return st.session_state.get(key)


def ask(question: Question, answers: dict[str, str], key: str, source: str = "") -> None:
    """Show a question with no answer chosen, and put the planner's into `answers`."""
    key = f"question {key} {question.key}"
    with st.container(border=True):
        st.radio(
            f"**{plain(question.text)}**" + (f" ({plain(source)})" if source else ""),
            list(question.options),
            index=None,
            format_func=lambda answer: plain(question.options[answer]),
            key=key,
            on_change=lambda: answers.update({question.key: st.session_state[key]}),
        )
        if question.key == "crs":
            st.text_input(
                "Or another system, by its EPSG code",
                placeholder="EPSG:32618",
                key=f"{key} code",
                on_change=lambda: answers.update({question.key: st.session_state[f"{key} code"]}),
            )
