"""Plan tonight: fetch the system's feed, file the counts under tonight's date, and solve."""

from collections.abc import Sequence

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import bullets, plain
from relocation_core.importing.findings import Unclear
from relocation_core.importing.reading.stations import Reading
from relocation_core.model.dates import date_in_words
from relocation_core.model.errors import InputError
from relocation_core.model.wording import headline
from relocation_core.service.routine import CountsInDoubt, Routine

_DOUBTED = "doubted_counts"  # the system, the readings, and why


def show_tonight() -> None:
    routine = state.routine()
    desk = routine.desk_on(date := routine.tonight())
    run = desk and desk.run
    st.markdown(f"Tonight is {date_in_words(date)}. " + (plain(headline(run.scenario, run.plan)) if run else ""))
    if desk and (run or desk.active_solve):
        if st.button("Open tonight's plan", type="primary", icon=":material/route:", width="stretch"):
            state.open_night(desk.id)
            layout.go_to("Plan")
        why = "Fetches the feed again, and revises the plan. Tonight's exceptions end."
        is_out = desk.night.is_under_way or desk.active_solve
        is_asked = not is_out and st.button(
            "Plan again on fresh counts", icon=":material/refresh:", width="stretch", help=why
        )
    else:
        is_asked = st.button("Plan tonight", type="primary", icon=":material/play_arrow:", width="stretch")
        st.caption("Fetches the counts from your feed.")
    if is_asked:
        st.session_state.pop(_DOUBTED, None)
        _plan(routine, None)
    system, readings, doubts = st.session_state.get(_DOUBTED, (None, None, ()))
    if system == routine.system:
        st.warning(f"**No plan was made.**\n\n{bullets(doubts)}", icon=":material/warning:")
        if st.button("Plan on these counts anyway", width="stretch"):
            del st.session_state[_DOUBTED]
            _plan(routine, readings)


def _plan(routine: Routine, trusted: Sequence[Reading] | None) -> None:
    try:
        with st.spinner("Fetching the counts"):
            readings = trusted or routine.read()
            desk = routine.plan(readings, trust_counts=trusted is not None, even=state.wants_even())[0]
    except CountsInDoubt as doubt:
        st.session_state[_DOUBTED] = routine.system, readings, doubt.problems
    except InputError as error:
        layout.show_problems(error.problems)
        if isinstance(error, Unclear):
            layout.link("Import", "Answer it once, on Import")
    else:
        state.open_night(desk.id)
        layout.go_to("Plan")
