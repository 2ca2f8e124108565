"""Keeping some drivers' tours, and solving the rest around them."""

import streamlit as st

from pages.widgets.common import jobs, layout
from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from pages.widgets.solve.solving import usual_time_limit
from relocation_core.figures.names import driver_labels
from relocation_core.model.scenario import Scenario
from relocation_core.replanning.mending import options_around
from relocation_core.solvers.keeping.checks import why_not_kept
from relocation_core.storage.store import Run

KEPT = ":material/lock:"
_why_not_kept = by_identity(why_not_kept)


def kept_drivers(run: Run) -> tuple[int, ...]:
    """Those whom the planner has chosen. At first they are the ones that the plan was solved around."""
    return tuple(sorted(st.session_state.get(_key(run), run.plan.kept)))


def release(run: Run) -> None:
    st.session_state[_key(run)] = []


def show_keeping(run: Run, scenario: Scenario | None) -> None:
    """A button that opens the choice. Nothing for a plan with no rest to solve."""
    if scenario is None or not run.plan.tours or (scenario.drivers < 2 and not run.plan.kept):
        return
    kept = kept_drivers(run)
    names = driver_labels(scenario, sorted({*(tour.driver for tour in run.plan.tours), *run.plan.kept}))
    st.session_state.setdefault(_key(run), list(kept))
    with st.popover(f"Keep ({len(kept)})" if kept else "Keep", icon=KEPT, key="keep_fold"), st.container(width=420):
        st.pills(
            "Tours to keep",
            list(names),
            selection_mode="multi",
            format_func=lambda driver: plain(names[driver]),
            key=_key(run),
            persist_state="session",
        )
        st.caption("Their stops and loads stay, and their times may shift. Click one again to release it.")
        refusal = _why_not_kept(scenario, run.plan, frozenset(kept)) if kept else ""
        layout.show_problems([refusal] if refusal else [])
        with st.container(horizontal=True):
            label = "Solve the rest" if kept or not run.plan.kept else "Solve all tours"
            if st.button(label, type="primary", disabled=bool(refusal) or not (kept or run.plan.kept)):
                jobs.start_solve(scenario, options_around(scenario, run.plan, kept, usual_time_limit(scenario)))
                st.rerun()
            st.button("Release all", on_click=release, args=[run], disabled=not kept)


def _key(run: Run) -> str:
    return f"kept_{run.id}"
