"""The crew: each driver's name, convoy size, shift and bases, typed or read from a spreadsheet, and their breaks."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import streamlit as st
from streamlit import column_config as column

from pages.widgets.common import layout, state
from pages.widgets.common.inputs import setting
from pages.widgets.common.tables import Columns, Rows, show_table
from pages.widgets.common.text import bullets, station_labels
from pages.widgets.importing.report import show_report
from pages.widgets.stations.editing import place_base
from relocation_core.editing.crew import roster, shift_notes
from relocation_core.editing.stations import Cells, check_editable
from relocation_core.importing.crew import import_crew
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.template import crew_template
from relocation_core.model.driver import Breaks
from relocation_core.model.limits import MAX_CONVOY, MAX_FILE_BYTES, MAX_MAGNITUDE, MAX_TEXT, MB
from relocation_core.model.positions import map_positions
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import breaks_in_words, clock
from relocation_core.nights.edits import with_crew_cells
from relocation_core.nights.night import Night

_USUAL_BREAKS = Breaks(after=270, minutes=30)


def show_crew(draft: Draft) -> None:
    _ask_for_breaks(draft)
    show_table("crew_table", _columns(draft), _rows, _change)
    st.caption(
        "Double-click a cell to edit it. A cell that you clear, or never set, follows the settings above. "
        "The last row adds a driver."
    )
    if notes := shift_notes(draft):
        st.info(bullets(notes, most=3), icon=":material/schedule:")
    with st.container(horizontal=True):
        if st.button("Read a spreadsheet", icon=":material/upload:"):
            _ask_for_file()
        why = "A garage or yard that is no station. You place it on the map."
        has_map = map_positions(draft).kind != "layout"
        if st.button("Add a base", icon=":material/add_home:", help=why, disabled=not has_map):
            place_base()
            layout.go_to("Stations")
        layout.undo_button()


def _ask_for_breaks(draft: Draft) -> None:
    def field(name: str, value: float) -> dict[str, Any]:
        def changed(minutes: float) -> Breaks:
            return dataclasses.replace(state.draft().breaks or _USUAL_BREAKS, **{name: round(minutes, 6)})

        limits = {"min_value": min(1.0, float(value)), "max_value": MAX_MAGNITUDE, "format": "%g", "width": 180}
        return limits | setting("breaks", float(value), changed, key=f"break_{name}")

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        is_on = setting("breaks", draft.breaks is not None, lambda on: _USUAL_BREAKS if on else None)
        st.toggle("Drivers take breaks", **is_on)
        if rule := draft.breaks:
            st.number_input("Break, min", step=5.0, **field("minutes", rule.minutes))
            st.number_input("After at most, min", step=15.0, **field("after", rule.after))
    if draft.breaks:
        st.caption(f"{breaks_in_words(draft)}. Waiting counts as work, and breaks are paid. The plan places them.")


@st.dialog("Read the crew from a spreadsheet")
def _ask_for_file() -> None:
    st.markdown("A table with a row for each driver (CSV or Excel). It replaces the crew, and can be undone.")
    file = st.file_uploader("Crew", label_visibility="collapsed", max_upload_size=MAX_FILE_BYTES // MB)
    layout.download("Download a CSV template", crew_template(), "crew.csv", mime="text/csv")
    if file is None:
        return
    with layout.showing_problems():
        imported = import_crew(state.night(), upload := Upload(file.name, file.getvalue()))
        check_editable(imported.draft)
        show_report(imported.report, key="crew_report")
        if st.button("Use this crew", type="primary"):
            state.desk().change(lambda night: import_crew(night, upload).night)
            st.rerun()


def _columns(draft: Draft) -> Columns:
    labels = station_labels(draft)
    bases_first = sorted(draft.stations, key=lambda s: (s.id not in draft.bases, s.capacity != 0, labels[s.id]))
    places = [labels[station.id] for station in bases_first]
    size = f"{draft.vehicle.capitalize()}s per {draft.carrier}"
    columns: dict[str, tuple[str, Any]] = {
        "name": ("string", column.TextColumn("Name", max_chars=MAX_TEXT, width="medium")),
        "convoy_capacity": ("Int64", column.NumberColumn(size, min_value=1, max_value=MAX_CONVOY, step=1)),
        "begins": ("string", column.TextColumn("From", help="A clock time, such as 23:30.")),
        "until": ("string", column.TextColumn("Until", help="A clock time, such as 03:00.")),
        "start_at": ("string", column.SelectboxColumn("Starts at", options=places)),
        "end_at": ("string", column.SelectboxColumn("Ends at", options=places)),
    }
    if draft.breaks:
        why = "Minutes of work without a break before this shift begins."
        columns["worked"] = ("Float64", column.NumberColumn("Worked", help=why, min_value=0, format="%d min"))
    if any(member.underway for member in draft.crew):
        columns["load"] = ("Int64", column.NumberColumn("Aboard", help="Of those already underway.", disabled=True))
    if len(draft.crew) > draft.drivers:
        why = "Drivers (k) says how many are, from the top."
        columns["on_duty"] = ("boolean", column.CheckboxColumn("On duty", help=why, disabled=True))
    return columns


def _rows(night: Night) -> Rows:
    draft, labels, rows = night.draft, station_labels(night.draft), []
    for number, member in enumerate(roster(draft), 1):
        driver, until = draft.driver(number), draft.horizon if member.until is None else member.until
        rows.append(
            {
                "name": driver.name,
                "convoy_capacity": driver.convoy_capacity,
                "begins": clock(draft, driver.begins),
                "until": None if until is None else clock(draft, until),
                "start_at": labels[driver.start_at],
                "end_at": labels[driver.end_at],
                "worked": member.worked or None,
                "load": driver.load if driver.underway else None,
                "on_duty": number <= draft.drivers,
            }
        )
    return {night.system.driver_ids.of(number): row for number, row in enumerate(rows, 1)}


def _change(night: Night, edited: Mapping[int, Cells], added: Sequence[Cells], deleted: Collection[int]) -> Night:
    ids = {label: station_id for station_id, label in station_labels(night.draft).items()}

    def by_id(cells: Cells) -> Cells:
        return {key: ids.get(value, value) if key in ("start_at", "end_at") else value for key, value in cells.items()}

    edited = {row: by_id(cells) for row, cells in edited.items()}
    return with_crew_cells(night, edited, list(map(by_id, added)), deleted)
