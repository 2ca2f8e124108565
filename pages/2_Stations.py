"""Stations: draw, load and edit them, on the map or in a table. Then their targets and distances."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.forecast import TARGETS_TAB
from pages.widgets.common.notices import show_counts_news
from pages.widgets.common.text import plain, task_sentence
from pages.widgets.stations import station_files
from pages.widgets.stations.editing import show_balance, show_editable_map, show_station_panel
from pages.widgets.stations.roads import show_roads
from pages.widgets.stations.table import show_station_table
from pages.widgets.stations.targets import show_targets
from relocation_core.editing.stations import check_editable, totals
from relocation_core.model.scenario import Draft
from relocation_core.nights.wording import tonight_note
from relocation_core.roads.geometry import describe_travel

STEPS = {"1 · Map and table": "Next: targets", TARGETS_TAB: "Next: distances", "3 · Distances": "Next: solve"}


def show_next_button() -> None:
    """Leads through the tabs, and from the last one to Solve."""
    steps = list(STEPS)
    step = st.session_state.get("stations_view") or steps[0]
    if step == steps[-1]:
        layout.button_to("Solve", STEPS[step], type="primary", disabled=state.scenario() is None)
    else:
        turn = {"stations_view": steps[steps.index(step) + 1]}
        st.button(STEPS[step], type="primary", on_click=st.session_state.update, args=(turn,))


def show_map_and_table(draft: Draft) -> None:
    left, right = st.columns([5, 2])
    with left:
        with st.container(key="stations_map_frame"):
            show_editable_map(draft)
        st.caption(plain(describe_travel(draft)))
    with right:
        if draft.stations:
            show_balance(draft)
            with st.container(border=True, gap="xsmall"):
                show_station_panel(draft)
            if state.scenario() is None and len(problems := draft.problems()) > bool(totals(draft).excess):
                layout.show_problems(problems, most=3)
        else:
            st.info(
                "Your first click places the depot, where the drivers start and end. Each further one adds a station."
            )
    with st.container():
        station_files.show_upload_report()
        if note := tonight_note(state.night()):
            st.markdown(f":material/bedtime: {note}")
    show_station_table(draft)


layout.page("Stations", heading=False)
draft = state.draft()
if st.session_state.get("stations_view_of") != state.night_id():
    st.session_state.update(stations_view=next(iter(STEPS)), stations_view_of=state.night_id())

with layout.title_bar("Stations"):
    layout.undo_button()
    if st.button("Open a file", icon=":material/upload:"):
        station_files.ask_for_file()
    if st.button("Empty map", icon=":material/add_location_alt:"):
        station_files.ask_for_place()
    station_files.show_download(draft)
    show_next_button()

if state.scenario() is None:
    check_editable(draft)
layout.show_answer(task_sentence(draft))
with st.container(key="counts_news"):
    show_counts_news()

stations, targets, roads = st.tabs(list(STEPS), key="stations_view", on_change="rerun")
if stations.open:
    with stations:
        show_map_and_table(draft)
if targets.open:
    with targets:
        show_targets()
if roads.open:
    with roads:
        if draft.stations and state.scenario() is None:
            layout.show_problems(draft.problems(), most=3)
        show_roads()
