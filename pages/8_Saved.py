"""The workspace's nights, systems, runs and sweeps."""

from typing import Literal

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.live.morning import show_trend
from pages.widgets.saved.dialogs import ask_for_new_workspace
from pages.widgets.saved.lists import finished_runs, show_entries
from relocation_core.model.wording import counted
from relocation_core.storage.lists import Entry, entries
from relocation_core.storage.store import Kind

NEXT_STEPS = {"runs": ("Solve", "No runs yet. Solve a scenario"), "sweeps": ("What if", "No sweeps yet. Run one")}

layout.page("Saved", heading=False)
with layout.title_bar("Saved"):
    if st.button("New workspace", icon=":material/add:"):
        ask_for_new_workspace()
workspace = state.workspace()
saved: dict[Kind, list[Entry]] = {kind: entries(workspace, kind) for kind in ("nights", "systems")}
saved |= {"runs": finished_runs(), "sweeps": entries(workspace, "sweeps")}
words = {kind: kind[:-1] for kind in saved}
if len(saved["nights"]) == len(saved["systems"]) and not any(night.date for night in saved["nights"]):
    words["systems"] = "scenario"  # each is one night, so the planner need not hear of either
    del saved["nights"]
layout.show_answer(
    f"Saved here: {', '.join(counted(len(items), words[kind]) for kind, items in saved.items() if items)}."
)
st.caption(
    "Everything is saved as it changes. This page's address is the key to your workspace: bookmark it, "
    "and give it only to people who may see and change all of this."
)
dispatch = state.dispatch()
views: list[Kind | Literal["trend"]] = [*saved, "trend"] if dispatch.reported_nights else [*saved]
kind = st.segmented_control(
    "Show",
    views,
    default=views[0],
    required=True,
    format_func=lambda each: f"{words[each].capitalize()}s" if each in words else "What was driven",
    key=f"saved_kind_{len(saved)}",
    label_visibility="collapsed",
)
if kind == "trend":
    show_trend(dispatch)
elif saved[kind]:
    show_entries(kind, saved[kind], with_plans=kind == next(iter(saved)))
else:
    layout.link(*NEXT_STEPS[kind])
