"""Two runs side by side: at first LiftFlow's and TEN's for the current scenario, and any others on request."""

from collections.abc import Sequence

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import plain
from pages.widgets.compare.method_race import offer_race, show_race
from pages.widgets.plan.plan_views import replayed, show_plan_map
from pages.widgets.saved.lists import finished_runs
from relocation_core.analysis.compare import Row, Side, changes, figures, verdict
from relocation_core.explaining.panels import METHOD_LINES
from relocation_core.jobs.race import latest_runs
from relocation_core.model.wording import METHOD_NAMES, borrowed_note, counted, headline
from relocation_core.storage.lists import Entry
from relocation_core.storage.store import Run

MOST_IN_TABLE = 16


def choose(label: str, entries: Sequence[Entry], default: int) -> Run:
    titles = {entry.name.rpartition(": ")[0] for entry in entries}
    shared = f"{titles.pop()}: " if len(titles) == 1 else ""  # would push what differs out of sight
    labels = {entry.id: f"{n}. {entry.name.removeprefix(shared)}" for n, entry in enumerate(entries[::-1], 1)}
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


def show_pair(entries: Sequence[Entry], methods: Sequence[str]) -> None:
    """It opens on the runs of the two `methods`, or else on the night's plan against the latest other."""
    rows = {entry.id: number for number, entry in enumerate(entries)}
    current_row = rows.get(state.night().run or "", 0)
    defaults = [rows[key] for key in methods] or [0 if current_row else 1, current_row]
    with st.container(horizontal=True, gap="medium", key="pair"):
        first, second = choose("Run A", entries, defaults[0]), choose("Run B", entries, defaults[1])
    sides = [Side(run.scenario, run.plan, replayed(run.scenario, run.plan)) for run in (first, second)]
    layout.show_answer(verdict(*sides))
    for column, letter, run in zip(st.columns(2, gap="medium"), "AB", (first, second), strict=True):
        with column.container(gap="xsmall"):
            if line := METHOD_LINES.get(run.plan.method):
                st.markdown(f"**{letter}:** {plain(line)}")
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


def show_methods() -> None:
    """Until both have solved the night."""
    layout.show_answer("LiftFlow against TEN: two ways to plan the same night.")
    for column, (method, line) in zip(st.columns(2, gap="medium", border=True), METHOD_LINES.items(), strict=True):
        column.markdown(plain(line).replace(METHOD_NAMES[method], f"**{METHOD_NAMES[method]}**"))


layout.page("Compare", heading=False)
bar, runs, scenario = layout.title_bar("Compare"), finished_runs(), state.scenario()
finished = [entry.id for entry in runs]
pair = latest_runs(state.workspace(), state.night_id(), scenario, finished, list(METHOD_LINES)) if scenario else []
is_racing = bool(scenario and offer_race(scenario, bar))
if scenario and (is_racing or not pair):
    show_methods()
    if not is_racing:
        st.markdown("Press **Compare the methods** to have both plan this night, with Auto and ReOpt beside them.")
    show_race(scenario, is_open=True)
if len(runs) >= 2 and not is_racing:
    if not pair:
        st.divider()
    show_pair(runs, pair)
elif not is_racing:
    st.caption("Any two runs can be compared here too. Solve again with other settings, or open points of a sweep.")
if scenario and pair and not is_racing:
    show_race(scenario, is_open=False)
