"""The workspace's scenarios, runs and sweeps."""

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.saved.lists import finished_runs, show_entries
from relocation_core.model.wording import counted
from relocation_core.storage.store import Entry, Kind

NEXT_STEPS = {"runs": ("Solve", "No runs yet. Solve a scenario"), "sweeps": ("What if", "No sweeps yet. Run one")}

layout.page("Saved")
workspace = state.workspace()
entries: dict[Kind, list[Entry]] = {
    "scenarios": workspace.entries("scenarios"),
    "runs": finished_runs(),
    "sweeps": workspace.entries("sweeps"),
}
layout.show_answer(f"Saved here: {', '.join(counted(len(own), kind[:-1]) for kind, own in entries.items() if own)}.")
st.caption(
    "Everything is saved as it changes. This page's address is the key to your workspace: bookmark it, "
    "and give it only to people who may see and change all of this."
)
kind = st.segmented_control(
    "Show",
    list(entries),
    default="scenarios",
    required=True,
    format_func=str.capitalize,
    key="saved_kind",
    label_visibility="collapsed",
)
if entries[kind]:
    show_entries(kind, entries[kind])
else:
    layout.link(*NEXT_STEPS[kind])
