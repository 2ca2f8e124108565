"""Import: the planner's own stations and counts, then targets and road distances."""

import streamlit as st

from pages.widgets.common import layout, maps, state
from pages.widgets.importing import import_form
from pages.widgets.importing.counts import ask_for_counts
from pages.widgets.stations.roads import show_roads
from pages.widgets.stations.targets import show_targets
from relocation_core.importing.counts import lacks_counts

layout.page("Import", heading=False)
draft = state.draft()

if step := st.session_state.pop(import_form.NEXT_STEP, None):
    st.session_state["import_step"] = step

with layout.title_bar("Import"):
    layout.undo_button()
    is_ready = state.scenario() is not None and not import_form.is_waiting() and not lacks_counts(draft)
    is_next = is_ready and st.session_state.get("import_step") in import_form.STEPS[1:]
    layout.button_to("Solve", "Next: solve", type="primary" if is_next else "secondary", disabled=not is_ready)

files, targets, roads = st.tabs(import_form.STEPS, key="import_step", on_change="rerun")
with files:  # always drawn, so that uploads survive a look at the other steps
    import_form.show_import_form(is_open=bool(files.open))

for tab, show in ((targets, show_targets), (roads, show_roads)):
    if tab.open:
        with tab:
            import_form.show_status()
            if tab is targets and lacks_counts(draft):
                ask_for_counts(draft)
            show()
            if draft.stations:
                maps.show_stations(draft, key="import_map", height=440)
