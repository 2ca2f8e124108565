"""The table of stations, in step with the map."""

from typing import Any

import streamlit as st
from streamlit import column_config as column

from pages.widgets.common import state
from pages.widgets.common.tables import Rows, show_table
from pages.widgets.stations.editing import CLOSED_HELP, goes_beyond_targets
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_MAGNITUDE, MAX_TEXT, PRIORITY_RANGE
from relocation_core.model.positions import map_positions
from relocation_core.model.scenario import Draft
from relocation_core.nights.edits import with_cells
from relocation_core.nights.night import Night
from relocation_core.nights.wording import own_notes

_COUNT: dict[str, Any] = {"min_value": 0, "max_value": MAX_CARS_AT_STATION, "step": 1}
_RANK: dict[str, Any] = {"min_value": PRIORITY_RANGE[0], "max_value": PRIORITY_RANGE[1]}
_DEGREES: dict[str, Any] = {"format": "%.5f"}
_PLANE: dict[str, Any] = {"min_value": -MAX_MAGNITUDE, "max_value": MAX_MAGNITUDE}
_COLUMNS = {
    "name": ("string", column.TextColumn("Name", max_chars=MAX_TEXT, width="medium")),
    "capacity": ("Int64", column.NumberColumn("Capacity", help="Leave it empty for no limit.", **_COUNT)),
    "start": ("Int64", column.NumberColumn("Now (z0)", **_COUNT)),
    "target": ("Int64", column.NumberColumn("Target (zT)", **_COUNT)),
    "target_min": ("Int64", column.NumberColumn("At least", help="The fewest that it may end with.", **_COUNT)),
    "target_max": ("Int64", column.NumberColumn("At most", help="The most that it may end with.", **_COUNT)),
    "own": ("string", column.TextColumn("Your own", help="Kept for the next night.", width=230, disabled=True)),
    "priority": ("Float64", column.NumberColumn("Priority", help="Higher ones come first if not all fits.", **_RANK)),
    "pinned": ("boolean", column.CheckboxColumn("Pinned", help="Rules that propose targets leave this one.")),
    "closed_hours": ("string", column.TextColumn("Closed", help=CLOSED_HELP, max_chars=MAX_TEXT, width=105)),
    "note": ("string", column.TextColumn("Note", help="For drivers: a gate code.", max_chars=MAX_TEXT, width=150)),
    "lat": ("Float64", column.NumberColumn("Latitude", min_value=-90, max_value=90, **_DEGREES)),
    "lon": ("Float64", column.NumberColumn("Longitude", min_value=-180, max_value=180, **_DEGREES)),
    "x": ("Float64", column.NumberColumn("x", **_PLANE)),
    "y": ("Float64", column.NumberColumn("y", **_PLANE)),
    "district": ("string", column.TextColumn("District", max_chars=MAX_TEXT)),
    "id": ("string", column.TextColumn("Id", disabled=True)),
}
_POSITION_COLUMNS = {"geographic": {"lat", "lon"}, "plane": {"x", "y"}, "layout": set()}


def show_station_table(draft: Draft) -> None:
    table = st.container()
    hidden = {"lat", "lon", "x", "y"} - _POSITION_COLUMNS[map_positions(draft).kind]
    if not any(station.district for station in draft.stations):
        hidden.add("district")
    if not own_notes(state.night()):
        hidden.add("own")
    with st.container(horizontal=True, vertical_alignment="center"):
        how = "Double-click a cell to edit it, or paste from a spreadsheet. The last row adds a station."
        st.caption(how, width="stretch")
        if not st.toggle("All columns", help="Ranges, priorities, closed hours and notes. Those in use always show."):
            hidden |= _unused(draft)
    with table:
        columns = {name: kind for name, kind in _COLUMNS.items() if name not in hidden}
        show_table("station_table", columns, _rows, with_cells)


def _unused(draft: Draft) -> set[str]:
    is_used = dict.fromkeys(("target_min", "target_max", "priority"), goes_beyond_targets(draft))
    is_used |= {"closed_hours": any(map(draft.hours_of, draft.stations)), "note": any(s.note for s in draft.stations)}
    return {name for name, used in is_used.items() if not used}


def _rows(night: Night) -> Rows:
    notes, draft = own_notes(night), night.draft
    return {
        s.id: vars(s)
        | {"target_min": s.least, "target_max": s.most, "own": notes.get(s.id, ""), "closed_hours": draft.hours_of(s)}
        for s in draft.stations
    }
