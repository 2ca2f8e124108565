"""The trips of a season, and the crews to try on them. The trips stay in this tab's memory, and are never saved."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.text import plain
from pages.widgets.importing.report import show_doubts
from pages.widgets.stations.trip_files import ask_for_trip_files
from pages.widgets.what_if.form import text_from_counts
from relocation_core.demand.learning import Trips, calendar_of
from relocation_core.importing.counts import lacks_counts
from relocation_core.importing.findings import Choices, ImportReport
from relocation_core.importing.reading.sources import Upload
from relocation_core.importing.trips.history import are_invented, trips_in
from relocation_core.model.dates import date_in_words
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_TIME_LIMIT
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted
from relocation_core.roads.extract import Report
from relocation_core.seasons.preparing import Setup, prepare, usual_fleet
from relocation_core.seasons.request import SeasonRequest
from relocation_core.seasons.saved import SavedSeason
from relocation_core.sweeps.request import counts_from_text

_READ = "season_trips"


class _Read(NamedTuple):
    """The trips name stations by their `rows`."""

    rows: dict[str, int]
    trips: Trips
    report: ImportReport
    days: list[str]
    are_invented: bool


def ask_for_season(draft: Draft, last: SavedSeason | None) -> Setup | None:
    """What to play, in the run in which the button is pressed. Raises InputError for values that cannot be used."""
    read: _Read | None = st.session_state.get(_READ)
    if read is None or read.rows != draft.index:
        place = (
            st.expander("Play it again, or on other trips", icon=":material/history:")
            if last
            else st.container(border=True)
        )
        with place:
            st.caption("Drop four weeks or more of trip files, zipped or not. They are played, and never saved.")
            ask_for_trip_files(draft, "season", partial(_read, draft), _keep)
        return None
    asked, fleet = last.season.request if last else SeasonRequest(tuple(range(min(max(draft.drivers, 3), 9) + 1))), None
    with st.form(f"season_{state.night_id()}"), st.container(horizontal=True, vertical_alignment="bottom"):
        drivers = st.text_input(
            "Drivers to try", text_from_counts(asked.drivers), help="A range or a list: 0-3 or 0, 2, 4."
        )
        first_day = st.selectbox(
            "Play from",
            read.days,
            read.days.index(asked.first_day) if asked.first_day in read.days else None,
            date_in_words,
            placeholder="After two weeks",
            help="Targets are learnt from the days before.",
        )
        if lacks_counts(draft):
            fleet = st.number_input(
                f"Fleet, {draft.vehicles}", 1, MAX_CARS_AT_STATION, asked.fleet or usual_fleet(draft)
            )
        seconds = st.number_input("Time limit, seconds", 1, MAX_TIME_LIMIT, None, 10, placeholder="No limit")
        is_pressed = st.form_submit_button("Play the season", type="primary", icon=":material/play_arrow:")
    with st.container(horizontal=True, vertical_alignment="center"):
        span = f"{date_in_words(read.days[0])} to {date_in_words(read.days[-1])}"
        st.caption(plain(f"{counted(len(read.trips.origin), 'trip')}, {span}."), width="content")
        st.button("Other trips", type="tertiary", on_click=st.session_state.pop, args=[_READ, None])
    show_doubts(read.report)
    if not is_pressed:
        return None
    request = SeasonRequest(counts_from_text(drivers, "Drivers to try"), first_day or "", seconds, fleet)
    return prepare(draft, read.trips, request, are_invented=read.are_invented)


def _read(draft: Draft, uploads: list[Upload], answers: Choices, progress: Report) -> _Read:
    trips = trips_in(uploads, draft, answers, report := ImportReport(), progress)
    return _Read(draft.index, trips, report, list(map(str, calendar_of(trips))), are_invented(uploads))


def _keep(read: _Read, _: list[Upload]) -> None:
    st.session_state[_READ] = read
