"""An editable table of the night, which saves each change of a cell by the id of its row."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.inputs import save_edit
from relocation_core.model.scenario import Draft
from relocation_core.nights.night import Night

Cells = dict[str, Any]
Rows = dict[Any, Cells]  # by id
Columns = Mapping[str, tuple[str, Any]]  # name → pandas type, Streamlit's configuration


@dataclass
class _Editor:
    """The editor holds its edits against the `rows` it began with, and keeps its scroll and focus while those stay.

    So it begins anew, under another `key`, only when the night holds something else than was typed.
    """

    number: int
    key: str
    rows: Rows
    frame: pd.DataFrame
    shows: Draft | None
    typed: Rows  # as the editor showed them at the last save
    added: list[Any] = field(default_factory=list)  # the ids of its added rows


def show_table(name: str, columns: Columns, rows_of: Callable[[Night], Rows], change: Callable[..., Night]) -> None:
    """`change(night, edited, added, deleted)` gets what has been typed since the last save."""
    night, table = state.night(), st.session_state.get(name)
    if (
        not table
        or table.key not in st.session_state
        or (table.shows, list(table.frame)) != (night.draft, list(columns))
    ):
        number, rows = table.number + 1 if table else 0, rows_of(night)
        frame = pd.DataFrame(
            {key: pd.array([row[key] for row in rows.values()], kind) for key, (kind, _) in columns.items()}
        )
        table = st.session_state[name] = _Editor(number, f"{name}_{number}", rows, frame, night.draft, rows)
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


def _save(table: _Editor, columns: Columns, rows_of: Callable[[Night], Rows], change: Callable[..., Night]) -> None:
    changes, before = copy.deepcopy(st.session_state[table.key]), table.typed
    editable = {key for key, (_, config) in columns.items() if not config["disabled"]}
    cells_of = {int(row): cells for row, cells in changes["edited_rows"].items()}
    typed = {
        key: cells | cells_of.get(row, {})
        for row, (key, cells) in enumerate(table.rows.items())
        if row not in changes["deleted_rows"]
    }
    added = [{key: cells[key] for key in cells.keys() & editable} for cells in changes["added_rows"]]
    if len(added) < len(table.added):  # the editor does not say which of them went
        left = iter(table.added)
        table.added = [next(key for key in left if before[key] == cells) for cells in added]
    typed |= zip(table.added, added, strict=False)
    edited = {key: {n: v for n, v in cells.items() if v != before[key].get(n)} for key, cells in typed.items()}
    new, ids = added[len(table.added) :], list[Any]()

    def changed(night: Night) -> Night:
        after = change(night, {key: cells for key, cells in edited.items() if cells}, new, before.keys() - typed.keys())
        old = rows_of(night).keys() - (before.keys() - typed.keys()) if new else ()
        ids[:] = [key for key in rows_of(after) if key not in old] if new else []
        return after

    table.shows = None
    if (night := save_edit(changed)) and len(ids) == len(new):
        table.added += ids
        table.typed, saved = typed | dict(zip(ids, new, strict=True)), rows_of(night)
        is_as_typed = list(table.typed) == list(saved) and all(
            cells[name] == saved[key][name]
            for key, cells in table.typed.items()
            for name in cells.keys() & columns.keys()
        )
        table.shows = night.draft if is_as_typed else None
