"""Ways into and out of a scenario: a file, an empty map, a download."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import bullets, plain
from pages.widgets.importing.report import show_doubts
from relocation_core.editing.places import CITIES, point_from_place
from relocation_core.exports.text import scenario_stem
from relocation_core.formats.scenario_json import json_from_scenario
from relocation_core.importing.findings import Unclear
from relocation_core.importing.first_crew import new_draft
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.pipeline import import_sources, open_files
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.template import csv_template
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.nights.night import night_from_scenario

_FOR_EDITING = ImportOptions(may_be_unfinished=True, fit_targets=False)


@st.dialog("Open a file")
def ask_for_file() -> None:
    st.markdown("A table of stations (CSV or Excel), or a scenario file. The scenario you have now stays saved.")
    upload = st.file_uploader("Stations or scenario", label_visibility="collapsed")
    layout.download("Download a CSV template", csv_template(), "stations.csv", mime="text/csv")
    if upload is None:
        return
    try:
        with st.spinner("Reading the file"):
            sources = open_files([Upload(upload.name, upload.getvalue())], {})
            imported = import_sources(sources, _FOR_EDITING)
            state.open_night(state.workspace().add_system(imported.night))
    except InputError as error:
        layout.show_problems(error.problems)
        if isinstance(error, Unclear):
            layout.link("Import", "Choose the columns on the Import screen")
        return
    st.session_state["upload_report"] = (state.night_id(), upload.name, imported.report, sources.notices)
    st.rerun()


def show_upload_report() -> None:
    """What reading the current scenario's file skipped or derived."""
    of, name, report, notices = st.session_state.get("upload_report", (None, "", None, ()))
    if of != state.night_id():
        return
    for notice in notices:
        st.warning(plain(notice))
    show_doubts(report)
    if lines := report.routine():
        with st.expander(f"How {plain(name)} was read", icon=":material/fact_check:"):
            st.markdown(bullets(lines, most=40))


@st.dialog("Start from an empty map")
def ask_for_place() -> None:
    place = st.selectbox(
        "Where?",
        list(CITIES),
        index=None,
        accept_new_options=True,
        placeholder="A city, or latitude, longitude",
        help="Leave it empty to start from the whole world, and zoom in.",
    )
    st.caption("The scenario you have now stays saved.")
    if st.button("Open the map", type="primary"):
        with layout.showing_problems():
            centre, draft = place and point_from_place(place), new_draft(place if place in CITIES else "New scenario")
            state.open_night(state.workspace().add_system(night_from_scenario(draft)))
            state.workspace().prefer(empty_map=(state.night_id(), centre))
            layout.go_to("Stations")


def show_download(draft: Draft) -> None:
    why = "The scenario as a file, with its settings and distances."
    name = f"{scenario_stem(draft, 'scenario')}.json"
    layout.download("Download", lambda: json_from_scenario(draft), name, help=why, disabled=not draft.stations)
