"""The table of stations, in step with the map."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st
from streamlit import column_config as column

from pages.widgets.common import state
from pages.widgets.common.caching import by_identity
from pages.widgets.stations.editing import edit
from relocation_core.editing.stations import edit_table
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_MAGNITUDE, MAX_TEXT
from relocation_core.model.positions import map_positions
from relocation_core.model.scenario import Draft

_COUNT: dict[str, Any] = {"min_value": 0, "max_value": MAX_CARS_AT_STATION, "step": 1}
_DEGREES: dict[str, Any] = {"format": "%.5f"}
_PLANE: dict[str, Any] = {"min_value": -MAX_MAGNITUDE, "max_value": MAX_MAGNITUDE}
_COLUMNS = {
    "name": ("string", column.TextColumn("Name", max_chars=MAX_TEXT, width="medium")),
    "capacity": ("Int64", column.NumberColumn("Capacity", help="Leave it empty for no limit.", **_COUNT)),
    "start": ("Int64", column.NumberColumn("Now (z0)", **_COUNT)),
    "target": ("Int64", column.NumberColumn("Target (zT)", **_COUNT)),
    "pinned": ("boolean", column.CheckboxColumn("Pinned", help="Rules that propose targets leave this one.")),
    "lat": ("Float64", column.NumberColumn("Latitude", min_value=-90, max_value=90, **_DEGREES)),
    "lon": ("Float64", column.NumberColumn("Longitude", min_value=-180, max_value=180, **_DEGREES)),
    "x": ("Float64", column.NumberColumn("x", **_PLANE)),
    "y": ("Float64", column.NumberColumn("y", **_PLANE)),
    "district": ("string", column.TextColumn("District", max_chars=MAX_TEXT)),
    "id": ("string", column.TextColumn("Id", disabled=True)),
}
_POSITION_COLUMNS = {"geographic": {"lat", "lon"}, "plane": {"x", "y"}, "layout": set()}


@dataclass
class _Editor:
    """The editor holds its edits against the rows it began with, and keeps its scroll and focus while those stay.

    So it begins anew, under another `number`, only when the stations were changed from elsewhere.
    """

    number: int
    began_with: Draft
    led_to: Draft

    @property
    def key(self) -> str:
        return f"station_table_{self.number}"


def show_station_table(draft: Draft) -> None:
    table = st.session_state.get("station_table")
    if table is None or table.key not in st.session_state or table.led_to.stations != draft.stations:
        table = st.session_state["station_table"] = _Editor(table.number + 1 if table else 0, draft, draft)
    st.data_editor(
        _rows(table.began_with),
        key=table.key,
        num_rows="dynamic",
        hide_index=True,
        column_config={name: config for name, (_, config) in _COLUMNS.items()},
        placeholder="",
        on_change=_save,
        args=(table,),
    )
    st.caption("Double-click a cell to edit it, or paste from a spreadsheet. The last row adds a station.")


@by_identity
def _rows(draft: Draft) -> pd.DataFrame:
    hidden = {"lat", "lon", "x", "y"} - _POSITION_COLUMNS[map_positions(draft).kind]
    if not any(station.district for station in draft.stations):
        hidden.add("district")
    return pd.DataFrame(
        {
            name: pd.array([getattr(station, name) for station in draft.stations], dtype=dtype)
            for name, (dtype, _) in _COLUMNS.items()
            if name not in hidden
        }
    )


def _save(table: _Editor) -> None:
    changes = st.session_state[table.key]
    editable = _COLUMNS.keys() - {"id"}
    edit(
        edit_table,
        table.began_with,
        edited={int(row): cells for row, cells in changes["edited_rows"].items()},
        added=[{name: cells[name] for name in cells.keys() & editable} for cells in changes["added_rows"]],
        deleted=set(changes["deleted_rows"]),
    )
    table.led_to = state.draft()
