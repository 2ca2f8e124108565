"""An editable table of the current scenario, which saves each change."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.inputs import edit
from relocation_core.model.scenario import Draft

Rows = list[dict[str, Any]]
Columns = Mapping[str, tuple[str, Any]]  # name → pandas type, Streamlit's configuration


@dataclass
class _Editor:
    """The editor holds its edits against the rows it began with, and keeps its scroll and focus while those stay.

    So it begins anew, under another `key`, only when the scenario holds something else than was typed.
    """

    number: int
    key: str
    rows: Rows
    frame: pd.DataFrame
    began_with: Draft
    shows: Draft | None


def show_table(name: str, columns: Columns, rows_of: Callable[[Draft], Rows], change: Callable[..., Draft]) -> None:
    """`change(began_with, edited=, added=, deleted=)` makes the new draft from all edits since the table began."""
    draft, table = state.draft(), st.session_state.get(name)
    if table is None or table.key not in st.session_state or table.shows != draft or list(table.frame) != list(columns):
        number, rows = table.number + 1 if table else 0, rows_of(draft)
        frame = pd.DataFrame({key: pd.array([row[key] for row in rows], kind) for key, (kind, _) in columns.items()})
        table = st.session_state[name] = _Editor(number, f"{name}_{number}", rows, frame, draft, draft)
    st.data_editor(
        table.frame,
        key=table.key,
        num_rows="dynamic",
        hide_index=True,
        column_config={key: config for key, (_, config) in columns.items()},
        placeholder="",
        on_change=_save,
        args=(table, columns, rows_of, change),
    )


def _save(table: _Editor, columns: Columns, rows_of: Callable[[Draft], Rows], change: Callable[..., Draft]) -> None:
    changes = st.session_state[table.key]
    editable = {key for key, (_, config) in columns.items() if not config["disabled"]}
    edited = {int(row): cells for row, cells in changes["edited_rows"].items()}
    added = [{key: cells[key] for key in cells.keys() & editable} for cells in changes["added_rows"]]
    deleted = set(changes["deleted_rows"])
    edit(lambda _: change(table.began_with, edited=edited, added=added, deleted=deleted))

    typed = [cells | edited.get(row, {}) for row, cells in enumerate(table.rows) if row not in deleted] + added
    saved = rows_of(draft := state.draft())
    is_as_typed = len(typed) == len(saved) and all(
        cells[key] == row[key] for cells, row in zip(typed, saved, strict=True) for key in cells.keys() & columns.keys()
    )
    table.shows = draft if is_as_typed else None
