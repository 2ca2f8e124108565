"""The first step of an import: files or a feed come in, and a scenario or tonight's counts come out."""

import dataclasses
from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.inputs import bound
from pages.widgets.common.notices import show_counts_news
from pages.widgets.common.text import plain
from pages.widgets.importing.columns import show_columns
from pages.widgets.importing.crew import show_crew
from pages.widgets.importing.files import Batch, ask, batch_from_files
from pages.widgets.importing.report import show_doubts, show_report
from pages.widgets.importing.vehicles import ask_for_vehicles
from pages.widgets.stations.roads import progress_bar
from relocation_core.importing import pipeline
from relocation_core.importing.counts import lacks_counts
from relocation_core.importing.findings import Imported, Unclear
from relocation_core.importing.new_scenario import districts_of, main_reading
from relocation_core.importing.options import ImportOptions
from relocation_core.importing.reading.positions import OUTLIER
from relocation_core.importing.reading.sources import Sources, uploads_from_url
from relocation_core.importing.reading.stations import Reading
from relocation_core.importing.template import crew_template, csv_template, ranges_template
from relocation_core.importing.vehicles import guess_vehicles
from relocation_core.model.dates import date_in_words, tonight, zones
from relocation_core.model.limits import MAX_FILE_BYTES, MAX_TEXT, MB
from relocation_core.nights.events import Counted
from relocation_core.nights.night import Night

STEPS = ("1 · Stations and counts", "2 · Targets", "3 · Distances")
NEXT_STEP = "import_next_step"
_UPLOADED, _FETCHED, _DONE, _ROUND, _PURPOSE = (
    f"import_{name}" for name in ("files", "feed", "done", "round", "purpose")
)


def is_waiting() -> bool:
    """Whether files have been given but not yet taken into a scenario."""
    return bool(st.session_state.get(_uploader_key()) or st.session_state.get(_FETCHED))


def go_to_counts() -> None:
    st.session_state[NEXT_STEP], st.session_state[_PURPOSE] = STEPS[0], "counts"


def show_status() -> None:
    """For the later steps: which night they are about, and how it was read, for as long as it has those counts."""
    counts, title, report = st.session_state.get(_DONE, (None, "", None))
    if is_waiting():
        name = plain(state.draft().name or "Unnamed scenario")
        st.info(f"Your files are not in use yet: finish step 1 first. What follows is about **{name}**.")
    elif counts == _counts_shown():
        show_doubts(report)
        show_counts_news(with_doubts=False)
        with st.expander(f"Import report: {plain(title)}", icon=":material/check_circle:"):
            show_report(report, key="import_done_rows")


def _counts_shown() -> object:
    draft = state.draft()
    return state.night_id(), [s.start for s in draft.stations], len(draft.crew)


def show_import_form(*, is_open: bool) -> None:
    batch, counts_only = _ask_for_files()
    if batch is None:
        _show_help()
    elif is_open:
        result, columns = st.container(), st.container()
        sources = None
        with result, layout.showing_problems():
            if sources := batch.sources():
                _show_result(batch, sources, counts_only)
        with columns, layout.showing_problems():
            if sources:
                show_columns(batch, sources)


def _uploader_key() -> str:
    return f"import_uploader_{st.session_state.get(_ROUND, 0)}"


def _ask_for_files() -> tuple[Batch | None, bool]:
    left, right = st.columns(2)
    files = left.file_uploader(
        "Files: the two GBFS station files, or a CSV, Excel, JSON, XML, KML or zipped shapefile",
        accept_multiple_files=True,
        key=_uploader_key(),
        on_change=lambda: st.session_state.pop(_FETCHED, None),
    )
    with right, st.form("import_url", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        url = st.text_input(
            "Or the address of a feed or file",
            state.desk().feed.address or state.workspace().preferences().get("feed_url", ""),
            max_chars=2000,
            placeholder="https://…/gbfs.json",
            key=f"import_address_{state.desk().system_id}",
        )
        wants_feed = st.form_submit_button("Fetch")
    if wants_feed and url.strip():
        with layout.showing_problems(), st.spinner("Fetching"):
            st.session_state[_FETCHED] = Batch(uploads_from_url(url), url.strip())
            state.workspace().prefer(feed_url=url.strip())
            st.session_state[_ROUND] = st.session_state.get(_ROUND, 0) + 1
            st.rerun()
    if fetched := st.session_state.get(_FETCHED):
        with left.container(horizontal=True, vertical_alignment="center"):
            st.caption(plain(f"Fetched {', '.join(upload.name for upload in fetched.uploads)}."), width="content")
            st.button("Discard", type="tertiary", on_click=lambda: st.session_state.pop(_FETCHED, None))
    purposes = {
        "new": "A new scenario",
        "counts": f"Tonight's counts for **{plain(state.night().system.draft.name or 'this scenario')}**",
    }
    purpose = right.radio(
        "Use them as",
        list(purposes),
        format_func=purposes.__getitem__,
        key=_PURPOSE,
        horizontal=True,
        label_visibility="collapsed",
    )
    return st.session_state.get(_FETCHED) or batch_from_files(_UPLOADED, files, takes_trips=True), purpose == "counts"


def _show_help() -> None:
    with st.container(border=True):
        st.markdown(
            "**Drop your file as it is.** Columns are recognised in English, French, German and Spanish, "
            "and you see the result before anything is changed.\n"
            "- It needs a position and a count for each station. Targets and a depot are proposed for you.\n"
            "- If you have them, add columns for a range (min, max) and a priority, and a sheet or file of drivers.\n"
            "- Drop trip files with it, and the targets come from the trips.\n"
            "- Each night after that, load only the new counts: the depot, targets, roads and settings stay.\n"
            f"- A station list may be up to {MAX_FILE_BYTES // MB} MB. A scenario file, or a road map (.osm.pbf) "
            "dropped with the stations, may be larger."
        )
        with st.container(horizontal=True):
            layout.download("CSV template", csv_template(), "stations.csv", mime="text/csv")
            layout.download("With ranges", ranges_template(), "stations-with-ranges.csv", mime="text/csv")
            layout.download("Crew template", crew_template(), "crew.csv", mime="text/csv")


def _show_result(batch: Batch, sources: Sources, counts_only: bool) -> None:
    counts_only = bool(sources.tables) and (counts_only or sources.scenario is not None)
    is_for_night = sources.scenario is None and (counts_only or not sources.tables)
    if is_for_night:
        batch.assume(state.desk().feed.answers, sources)
    if (readings := batch.readings(sources, counts_only=counts_only)) is None:
        return
    for notice in sources.notices:
        st.warning(plain(notice))
    head, doubts, terms, filters = (
        st.container(horizontal=True, vertical_alignment="center"),
        st.container(),
        st.container(),
        st.container(horizontal=True, vertical_alignment="bottom"),
    )
    is_new = bool(readings) and not counts_only
    name_place = filters.container(width=300) if is_new else None
    with filters:
        districts = _ask_for_filters(batch, readings) if is_new else []
        has_wanted = counts_only and any(reading.says_what_is_wanted for reading in readings)
        why = "They become your own, for the nights to come too."
        takes_targets = has_wanted and st.toggle("Use its targets too", key=f"targets {batch.key}", help=why)
        has_crew = sources.crew and (
            not readings or st.toggle("Use the table of drivers", True, key=f"crew {batch.key}")
        )
    with terms:
        vehicles = ask_for_vehicles(guess_vehicles(readings), batch.key) if is_new else None
    routine, night = state.routine(), state.night()
    is_next_night = is_for_night and readings and (night.date or not lacks_counts(night.draft))
    date = routine.tonight() if is_next_night else ""
    into = routine.night_on(date) if date else night if is_for_night else pipeline.night_in(sources)
    options = ImportOptions(
        answers=dict(batch.answers),
        districts=districts,
        vehicles=vehicles,
        crew=sources.crew if has_crew else None,
        targets="column" if takes_targets else None,
        passed_over=state.desk().feed.passed_over if is_for_night else (),
        trips=batch.trips,
        may_be_unfinished=True,
    )
    try:
        with st.spinner("Reading the stations"):
            imported = batch.remember(
                "result", (options, into), partial(pipeline.import_readings, readings, options, into=into)
            )
    except Unclear as unclear:
        ask(unclear.question, batch.answers, batch.key)
        return
    if name_place:
        name = name_place.text_input("Name", imported.draft.name, max_chars=MAX_TEXT, key=f"name {batch.key}")
        options = dataclasses.replace(options, settings={"name": name or ""})
    action = "Use these stations" if not is_for_night else "Update the counts" if readings else "Use this crew"
    with head:
        with st.container():
            layout.show_answer(pipeline.summary(imported))
            if date:
                st.caption(f"For the night of {date_in_words(date)}.")
        is_taken = st.button(action, type="primary")
    with doubts:
        show_doubts(imported.report)
    if is_new and not any(reading.is_placed for reading in readings):
        st.info("There are no coordinates here. Add the file that has them, or choose **Tonight's counts** above.")
    elif not readings:
        layout.show_problems(imported.draft.problems())
    if batch.road_map:
        st.markdown(
            f"Distances will be worked out on the streets of {plain(batch.road_map.name)}, which may change the crew."
        )
    show_report(imported.report, key="import_rows")
    if has_crew:
        show_crew(imported.draft)
    if is_taken:
        with progress_bar() as progress:  # the roads take too long for a preview
            options = dataclasses.replace(options, roads=batch.road_map)
            run_import = partial(pipeline.import_readings, readings, options, progress)
            imported = (
                _take_into_night(run_import, date)
                if is_for_night
                else _take_as_new(run_import(into=into), readings, batch)
            )
        if readings and imported.has_counts:
            zone = readings[0].time_zone or (st.context.timezone if st.context.timezone in zones() else "")
            state.routine().remember(batch.all_answers, batch.address, zone if state.night().date else "")
        _move_on(imported)


def _ask_for_filters(batch: Batch, readings: list[Reading]) -> list[str]:
    number = main_reading(readings)
    base = readings[number]
    sizes, choices = districts_of(base.stations), batch.choices_for(number)
    districts: list[str] = []
    if len(sizes) > 1:
        districts = st.multiselect(
            "Districts to keep",
            list(sizes),
            format_func=lambda name: f"{name} ({sizes[name]:,})",
            placeholder=f"All {len(sizes):,} districts",
            key=f"districts {batch.key}",
            width=420,
        )
    if "outliers" in choices or any(finding.reason == OUTLIER for finding in base.report.findings):
        keeps = choices.get("outliers") == "keep"
        st.toggle(
            "Keep far outliers",
            **bound(f"outliers {batch.key}", keeps, lambda keep: choices.update(outliers="keep" if keep else "skip")),
        )
    return districts


def _take_into_night(run_import: Callable[..., Imported], date: str) -> Imported:
    """Into that of the date, or without one into this tab's."""
    results = list[Imported]()

    def change(night: Night) -> Night:
        results.append(run_import(into=night))
        return results[-1].night

    if date:
        state.open_night(state.routine().record(date, change).id)
    else:
        state.desk().change(change)
    return results[-1]


def _take_as_new(imported: Imported, readings: list[Reading], batch: Batch) -> Imported:
    """Counts that were just fetched are tonight's. Stations that were not chosen are not offered again."""
    night, draft = imported.night, imported.draft
    if batch.address and readings and imported.has_counts:
        date = tonight(draft.shift_start_minutes, draft.horizon, readings[0].time_zone)
        night = dataclasses.replace(night, date=date).after(Counted(doubts=tuple(imported.report.stops())))
    state.open_night(state.workspace().add_system(night))
    state.routine().pass_over({s.id for reading in readings for s in reading.stations} - draft.index.keys())
    return imported


def _move_on(imported: Imported) -> None:
    for key in (_UPLOADED, _FETCHED):
        st.session_state.pop(key, None)
    st.session_state[_ROUND] = st.session_state.get(_ROUND, 0) + 1
    st.session_state[_DONE] = (_counts_shown(), pipeline.summary(imported), imported.report)
    st.session_state[NEXT_STEP] = STEPS[1]
    st.rerun()
