"""Taking in trip files: progress, questions, and the report. The files are let go once their totals are saved."""

from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.text import bullets
from pages.widgets.importing.files import ask, batch_from_files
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

_BATCH, _ROUND, _REPORT = (f"trips_{name}" for name in ("batch", "round", "report"))
_CLOCKS = {"": "As the files say", "local": "Local time", "utc": "UTC"}


def ask_for_trips(draft: Draft) -> None:
    key = f"trips_files_{state.night_id()}_{st.session_state.get(_ROUND, 0)}"
    with st.container(horizontal=True, vertical_alignment="center"):
        files = st.file_uploader("Trip files", accept_multiple_files=True, key=key, label_visibility="collapsed")
        clock = st.selectbox("Their times are in", list(_CLOCKS), format_func=_CLOCKS.__getitem__, width=170)
        wants_sample = has_sample_trips(draft) and st.button("Try invented trips", icon=":material/casino:")
    with layout.showing_problems():
        if wants_sample:
            _take(import_trips(draft, [sample_trips()]), [sample_trips()])
        elif batch := batch_from_files(_BATCH, files):
            answers = batch.answers | ({TRIP_CLOCK: clock} if clock else {})
            result = batch.remember("trips", (clock, draft), partial(_read, draft, batch.uploads, answers))
            if isinstance(result, Unclear):
                ask(result.question, batch.answers, batch.key)
            elif isinstance(result, InputError):
                layout.show_problems(result.problems)
            else:
                _take(result, batch.uploads)


def _read(draft: Draft, uploads: list[Upload], answers: Choices) -> Imported | InputError:
    """A question or a refusal is returned, so that it is remembered and the files are not read on every click."""
    try:
        with progress_bar() as progress:
            return import_trips(draft, uploads, answers, progress)
    except InputError as error:
        return error.with_traceback(None)  # which would keep all that was read


def _take(imported: Imported, uploads: list[Upload]) -> None:
    state.desk().change(with_demand, imported.draft.demand)
    st.session_state.pop(_BATCH, None)
    st.session_state[_ROUND] = st.session_state.get(_ROUND, 0) + 1
    st.session_state[_REPORT] = (imported.draft.demand, imported.report, [upload.name for upload in uploads])
    st.rerun()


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
