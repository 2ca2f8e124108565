"""Keeping some drivers' tours, and solving the rest around them."""

from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.inputs import bound, edit
from pages.widgets.common.text import plain
from relocation_core.figures.names import driver_labels
from relocation_core.nights.edits import with_kept
from relocation_core.nights.night import Night
from relocation_core.solvers.keeping.checks import why_not_kept

KEPT = ":material/lock:"
_why_not_kept = by_identity(why_not_kept)


def show_keeping(night: Night) -> None:
    """A button that opens the choice. Nothing for a plan with no rest to solve."""
    scenario, plan, kept = night.scenario, night.plan, night.kept
    if scenario is None or plan is None or not plan.tours or (scenario.drivers < 2 and not (kept or plan.kept)):
        return
    names = driver_labels(scenario, sorted({*(tour.driver for tour in plan.tours), *kept}))
    ids = {night.system.driver_ids.of(number): name for number, name in names.items()}
    chosen = bound(
        "kept_tours", [night.system.driver_ids.of(number) for number in kept], partial(edit, _keep), among=ids
    )
    with st.popover(f"Keep ({len(kept)})" if kept else "Keep", icon=KEPT, key="keep_fold"), st.container(width=420):
        st.pills(
            "Tours to keep", list(ids), selection_mode="multi", format_func=lambda each: plain(ids[each]), **chosen
        )
        st.caption("Their stops and loads stay, and their times may shift. Click one again to release it.")
        refusal = _why_not_kept(scenario, plan, frozenset(kept)) if kept else ""
        layout.show_problems([refusal] if refusal else [])
        with st.container(horizontal=True):
            label = "Solve the rest" if kept or not plan.kept else "Solve all tours"
            if st.button(label, type="primary", disabled=bool(refusal) or not (kept or plan.kept)):
                state.desk().plan(even=state.wants_even())
                st.rerun()
            st.button("Release all", on_click=edit, args=[with_kept, ()], disabled=not kept)


def _keep(night: Night, ids: list[int]) -> Night:
    return with_kept(night, list(filter(None, map(night.system.driver_ids.number, ids))))
