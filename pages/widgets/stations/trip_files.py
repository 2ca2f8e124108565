"""Taking in trip files: progress, questions, and the report. The files are let go once their totals are saved."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import bullets
from pages.widgets.importing.files import Batch, ask, batch_from_files
from pages.widgets.importing.report import show_doubts
from pages.widgets.stations.roads import progress_bar
from relocation_core.importing.findings import Choices, Imported, Unclear
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.trips.clocks import TRIP_CLOCK
from relocation_core.importing.trips.history import import_trips
from relocation_core.importing.trips.sample import has_sample_trips, sample_trips
from relocation_core.model.errors import InputError
from relocation_core.model.scenario import Draft
from relocation_core.nights.edits import with_demand
from relocation_core.roads.extract import Report

T = TypeVar("T")
_REPORT = "trips_report"
_CLOCKS = {"": "As the files say", "local": "Local time", "utc": "UTC"}


def ask_for_trips(draft: Draft) -> None:
    ask_for_trip_files(draft, "trips", partial(import_trips, draft), _take)


def ask_for_trip_files(
    draft: Draft, name: str, read: Callable[[list[Upload], Choices, Report], T], take: Callable[[T, list[Upload]], None]
) -> None:
    """Once `read` has no question left, its result goes to `take`, and the files are let go."""
    key = f"{name}_files_{state.night_id()}_{st.session_state.get(f'{name}_round', 0)}"
    with st.container(horizontal=True, vertical_alignment="center"):
        files = st.file_uploader("Trip files", accept_multiple_files=True, key=key, label_visibility="collapsed")
        clock = st.selectbox("Their times are in", list(_CLOCKS), format_func=_CLOCKS.__getitem__, width=170)
        wants_sample = has_sample_trips(draft) and st.button("Try invented trips", icon=":material/casino:")
    if wants_sample:
        batch, answers = Batch([sample_trips()], None), {}
    elif given := batch_from_files(f"{name}_batch", files):
        batch, answers = given, given.answers | ({TRIP_CLOCK: clock} if clock else {})
    else:
        return
    result = batch.remember("trips", (clock, draft), partial(_attempt, partial(read, batch.uploads, answers)))
    if isinstance(result, Unclear):
        ask(result.question, batch.answers, batch.key)
    elif isinstance(result, InputError):
        layout.show_problems(result.problems)
    else:
        with layout.showing_problems():
            take(result, batch.uploads)
            st.session_state.pop(f"{name}_batch", None)
            st.session_state[f"{name}_round"] = st.session_state.get(f"{name}_round", 0) + 1
            st.rerun()


def _attempt(read: Callable[[Report], T]) -> T | InputError:
    """A question or a refusal is returned, so that it is remembered and the files are not read on every click."""
    try:
        with progress_bar() as progress:
            return read(progress)
    except InputError as error:
        return error.with_traceback(None)  # which would keep all that was read


def _take(imported: Imported, uploads: list[Upload]) -> None:
    state.desk().change(with_demand, imported.draft.demand)
    st.session_state[_REPORT] = (imported.draft.demand, imported.report, [upload.name for upload in uploads])


def show_trip_report(draft: Draft) -> None:
    """How the draft's history was read, if that was in this visit, and the way to another."""
    demand, report, names = st.session_state.get(_REPORT, (None, None, []))
    is_known = demand and draft.demand and demand.stations == draft.demand.stations
    if is_known:
        show_doubts(report)
    with st.expander(
        "How the trips were read, and other trips" if is_known else "Other trips", icon=":material/history:"
    ):
        if is_known:
            st.markdown(bullets([f"From {', '.join(names)}.", *report.routine()], most=30))
        st.caption("New files take the place of this history.")
        ask_for_trips(draft)
        if st.button("Forget the trips", type="tertiary", icon=":material/delete:", help="The targets stay."):
            state.desk().change(with_demand, None)
            st.rerun()
