"""Start: the night on the map, one click from a plan."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.maps import show_stations
from pages.widgets.common.text import crew_sentence, plain, task_sentence
from pages.widgets.start.tonight import show_tonight
from pages.widgets.stations import station_files
from relocation_core.editing.stations import check_editable
from relocation_core.formats.samples import load_sample
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted, headline
from relocation_core.nights.night import night_from_scenario
from relocation_core.roads.geometry import describe_travel
from relocation_core.storage.lists import entries

SAMPLES = {
    "relay": "Relay",
    "village": "Village",
    "clermont-ferrand": "Clermont-Ferrand",
    "metropolis": "Metropolis",
    "bike-town": "Bike town",
}


def open_sample(name: str) -> None:
    """Back to the sample if it is saved unchanged, rather than save a copy."""
    workspace, sample = state.workspace(), night_from_scenario(load_sample(name))
    nights = (workspace.latest_night(e.id)[0] for e in entries(workspace, "systems") if e.name == sample.draft.name)
    saved = next((key for key in nights if workspace.store.nights.load(key).draft == sample.draft), None)
    state.open_night(saved or workspace.add_system(sample))


def show_next_step(draft: Draft) -> None:
    scenario, run = state.scenario(), state.desk().run
    st.markdown(f"**{plain(draft.name or 'Unnamed scenario')}**")
    if state.desk().feed.address:
        show_tonight()
    elif scenario is None:
        st.markdown("The stations are not ready to be solved yet.")
        layout.button_to("Stations", "Edit the stations", type="primary", width="stretch")
    elif run and run.scenario.fingerprint == scenario.fingerprint:
        st.markdown(plain(headline(scenario, run.plan)))
        layout.button_to("Plan", "Open the plan", type="primary", icon=":material/route:", width="stretch")
    else:
        st.markdown(plain(crew_sentence(draft)))
        if st.button("Plan this night", type="primary", icon=":material/play_arrow:", width="stretch"):
            state.desk().plan(objective=draft.usual_objective, even=state.wants_even())
            layout.go_to("Plan")


def show_start() -> None:
    layout.page("Start", heading=False)
    if state.TOUR in st.query_params:
        from pages.widgets.tour.screen import show_tour  # slow to import

        show_tour()
        return
    draft = state.draft()
    bar = layout.title_bar(f"Get every {draft.vehicle} where it is needed by morning")
    bar.button("Show me how it works", icon=":material/school:", on_click=state.look_at, kwargs={state.TOUR: "1"})
    if state.scenario() is None:
        check_editable(draft)
    layout.show_answer(task_sentence(draft))

    left, right = st.columns([5, 2])
    with left:
        with st.container(key="main_map"):
            show_stations(draft, key="start_map")
        st.caption(plain(describe_travel(draft)))
    with right:
        with st.container(border=True):
            show_next_step(draft)
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Use your own stations**")
            layout.button_to("Import", "Import a feed or a spreadsheet", icon=":material/upload_file:", width="stretch")
            if st.button("Draw them on an empty map", icon=":material/add_location_alt:", width="stretch"):
                station_files.ask_for_place()
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Try an invented sample**")
            for name, label in SAMPLES.items():
                size = counted(load_sample(name).station_count, "station")
                st.button(f"{label} :gray[· {size}]", on_click=open_sample, args=(name,), width="stretch")
