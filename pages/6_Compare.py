"""Any two runs side by side, and all methods on the current scenario."""

from collections.abc import Sequence

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import plain
from pages.widgets.compare.method_race import show_method_race
from pages.widgets.plan.plan_views import replayed, show_plan_map
from pages.widgets.saved.lists import finished_runs, when
from relocation_core.analysis.compare import Row, Side, changes, figures, verdict
from relocation_core.model.wording import borrowed_note, counted, headline
from relocation_core.storage.lists import Entry
from relocation_core.storage.store import Run

MOST_IN_TABLE = 16


def choose(label: str, entries: Sequence[Entry], default: int) -> Run:
    labels = {entry.id: f"{number}. {entry.name} ({when(entry)})" for number, entry in enumerate(entries[::-1], 1)}
    key = st.selectbox(
        label, [entry.id for entry in entries], default, labels.__getitem__, key=f"{label}_{entries[0].id}"
    )
    return state.workspace().run(key)


def show_rows(rows: Sequence[Row], headings: Sequence[str]) -> None:
    columns = dict(zip(headings, zip(*rows, strict=True), strict=False))
    if len(rows) > MOST_IN_TABLE:
        st.dataframe(columns, hide_index=True, height=380, row_height=28)
    else:
        st.table({heading: list(map(plain, cells)) for heading, cells in columns.items()}, border="horizontal")


def show_pair(entries: Sequence[Entry]) -> None:
    current = state.desk().run
    current_row = next((number for number, entry in enumerate(entries) if current and entry.id == current.id), 0)
    left, right = st.columns(2, gap="medium")
    with left:
        first = choose("Run A", entries, 0 if current_row else 1)
    with right:
        second = choose("Run B", entries, current_row)
    sides = [Side(run.scenario, run.plan, replayed(run.scenario, run.plan)) for run in (first, second)]
    layout.show_answer(verdict(*sides))
    for column, letter, run in zip(st.columns(2, gap="medium"), "AB", (first, second), strict=True):
        with column.container(gap="xsmall"):
            show_plan_map(run, key=f"map_{letter}", height=380)
            st.markdown(f"**{letter}:** {plain(headline(run.scenario, run.plan))} {plain(borrowed_note(run.plan))}")
            if st.button(f"Open {letter}", icon=":material/route:"):
                state.open_run(run.id)
                layout.go_to("Plan")
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**Figures**")
        show_rows(figures(*sides), ("Figure", "A", "B", "B against A"))
    with right:
        if changed := changes(*sides):
            st.markdown(f"**{counted(len(changed), 'change')} in the inputs**")
            show_rows(changed, ("Input", "A", "B"))
        else:
            st.markdown("**The inputs are the same.**")


layout.page("Compare", heading=False)
bar, runs = layout.title_bar("Compare"), finished_runs()
if scenario := state.scenario():
    show_method_race(scenario, bar)
if len(runs) >= 2:
    show_pair(runs)
else:
    layout.show_answer(f"Comparing takes two runs, and you have {'one' if runs else 'none'}.")
    st.markdown("Compare the methods above, solve again with other settings, or open points of a sweep.")
    with st.container(horizontal=True):
        layout.link("Solve", "Solve")
        layout.link("What if", "What if")
