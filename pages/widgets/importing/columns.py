"""The guess at a file's columns, beside a preview, for the planner to correct."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.widgets.common.inputs import bound
from pages.widgets.common.text import plain
from pages.widgets.importing.files import Batch
from relocation_core.formats.decoding import CODE_PAGES
from relocation_core.importing.reading.capacities import ZERO_CAPACITY
from relocation_core.importing.reading.columns import PLUS, Guess, guess_columns
from relocation_core.importing.reading.gbfs_fleet import ALL
from relocation_core.importing.reading.service import OUT_OF_SERVICE
from relocation_core.importing.reading.sources import Sources
from relocation_core.importing.reading.tables import Table
from relocation_core.importing.reading.vocabulary import COUNT_ROLES, ROLES
from relocation_core.model.wording import counted

_USUAL_ROLES = ("id", "name", "start", "capacity", "target", "district")
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 60


def show_columns(batch: Batch, sources: Sources) -> None:
    for number, whole in enumerate(sources.tables):
        choices = batch.choices_for(number)
        table = batch.remember(f"part {number}", None, partial(whole.part, choices))
        guess = batch.remember(f"guess {number}", None, partial(guess_columns, table, choices))
        st.markdown(f"**Columns of {plain(table.source)}**")
        left, right = st.columns([2, 3])
        with left:
            _show_roles(table, guess, choices, f"{batch.key} {number}")
            _show_answers(whole, choices, f"{batch.key} {number}")
            if number == 0:
                _show_file_options(batch, sources)
        with right:
            st.dataframe(_preview(table, guess), height=390)
            rows = counted(len(table.rows), "row")
            st.caption(f"The first {_PREVIEW_ROWS} of {rows}." if len(table.rows) > _PREVIEW_ROWS else f"{rows}.")


def _show_roles(table: Table, guess: Guess, choices: dict[str, str], key: str) -> None:
    grid = st.container()
    shows_all = st.toggle("Show all kinds of column", key=f"all roles {key}")
    usual = {*_USUAL_ROLES, *(() if guess.columns.keys() & {"position", "x"} else ("lat", "lon"))}
    roles = [role for role in ROLES if shows_all or role in usual or role in guess.columns or role in choices]
    for row in range(0, len(roles), 2):
        for role, column in zip(roles[row : row + 2], grid.columns(2), strict=False):
            current = PLUS.join(guess.columns.get(role, ()))
            column.selectbox(
                ROLES[role],
                list(dict.fromkeys(["", *table.header, current])),
                format_func=lambda name: name or "–",
                **bound(f"role {key} {role}", current, partial(_choose, choices, role)),
            )


def _choose(choices: dict[str, str], role: str, name: str) -> None:
    """A column has one role, so an earlier choice of it for another role lapses."""
    for other in [other for other, chosen in choices.items() if name and chosen == name and other in ROLES]:
        del choices[other]
    choices[role] = name


def _show_answers(table: Table, choices: dict[str, str], key: str) -> None:
    """Answers that are not columns can be changed too."""
    if table.parts and len(options := table.parts.question.options) > 2:
        name = table.parts.question.key
        if name in choices or not table.parts.must_ask:
            chosen = bound(f"part {key}", choices.get(name, ALL), partial(choices.__setitem__, name))
            st.selectbox("Vehicles to plan", list(options), format_func=options.__getitem__, **chosen)
    again = {"crs": "the coordinate system", "rows": "what a row stands for", OUT_OF_SERVICE: "the statuses to skip"}
    again |= {"axes": "the order of the coordinates", ZERO_CAPACITY.key: "what a capacity of 0 means"}
    for answered, words in again.items():
        if answered in choices and st.button(f"Choose {words} again", key=f"{answered} {key}"):
            del choices[answered]
            st.rerun()


def _show_file_options(batch: Batch, sources: Sources) -> None:
    options = {}
    if sources.sheets:
        options["sheet"] = {name: name for name in sources.sheets}
    if sources.guessed_encoding or batch.answers.get("encoding"):
        options["encoding"] = CODE_PAGES
    for key, names in options.items():
        words = {"": "As recognised", **names}
        chosen = bound(f"{key} {batch.key}", batch.answers.get(key, ""), partial(batch.answer, key))
        label = "Sheet or list" if key == "sheet" else key.capitalize()
        st.selectbox(label, list(words), format_func=words.__getitem__, **chosen)


def _preview(table: Table, guess: Guess) -> pd.DataFrame:
    """The columns in use come first, each headed by its role."""
    heads = {name: f"{ROLES[role]} ← {name}" for role in ROLES for name in guess.columns.get(role, ())}
    first = [name for role in ("name", *COUNT_ROLES) for name in guess.columns.get(role, ())]
    names = list(dict.fromkeys([*first, *heads, *table.header]))[:_PREVIEW_COLUMNS]
    rows = table.rows[:_PREVIEW_ROWS]
    return pd.DataFrame(
        {heads.get(name, name): [str(row[table.header.index(name)]) for row in rows] for name in names},
        index=pd.Index(table.numbers[:_PREVIEW_ROWS], name=table.noun),
    )
