"""Where distances come from: straight lines, a map extract, the operator's OSRM server or the planner's matrices."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from pages.widgets.common import layout, state
from pages.widgets.common.inputs import bound, edit
from pages.widgets.common.text import plain
from pages.widgets.importing.files import ask
from relocation_core.importing.findings import Unclear
from relocation_core.importing.reading.matrices import travel_from_matrices
from relocation_core.importing.reading.matrix_checks import UNITS
from relocation_core.importing.reading.sources import Upload
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_FILE_BYTES, MAX_ROAD_FILE_BYTES, MB, TRAFFIC_RANGE
from relocation_core.model.scenario import Draft
from relocation_core.model.travel import Edges, StraightLine, Travel
from relocation_core.model.wording import counted
from relocation_core.nights.edits import on_system, with_cells, with_matching_totals
from relocation_core.nights.night import Night
from relocation_core.roads import building, osrm
from relocation_core.roads.extract import Report
from relocation_core.roads.geometry import describe_travel, estimated_stations, lacks_streets, typical_move


def show_roads() -> None:
    draft = state.draft()
    if not draft.stations:
        st.info("There are no stations yet. Import or draw some first.")
        return
    st.markdown(f"In use: **{plain(describe_travel(draft))}**")
    if lacks_streets(draft):
        st.info(
            "The distances are saved, but not the streets. To draw them or route new stations, load the extract again."
        )
    _show_estimated(draft)
    sources = {
        "Map extract": _ask_for_extract,
        **({"OSRM server": _ask_osrm} if osrm.server() else {}),
        "Own matrices": _ask_for_matrices,
        "Straight lines": _ask_for_straight_lines,
    }
    left, right = st.columns([3, 1], border=True)
    with left, layout.showing_problems():
        chosen = st.segmented_control(
            "Take distances from",
            list(sources),
            default="Map extract",
            required=True,
            key="roads_source",
            label_visibility="collapsed",
        )
        sources[chosen or "Map extract"](draft)
    with right:
        _ask_for_traffic(draft)


@contextmanager
def progress_bar() -> Iterator[Report]:
    place = st.empty()

    def report(share: float, text: str) -> None:
        place.progress(share, text)

    try:
        yield report
    finally:
        place.empty()


def _use(draft: Draft, travel: Travel) -> None:
    def routed(now: Draft) -> Draft:
        if now.index != draft.index:
            raise InputError("The stations were changed meanwhile, so these distances do not fit. Give them again.")
        return building.with_travel(now, travel)

    state.desk().change(on_system, routed)
    st.session_state["roads_round"] = st.session_state.get("roads_round", 0) + 1
    st.rerun()


def _key(name: str) -> str:
    """A key that changes once a file has been used, which empties its uploader."""
    return f"roads_{name}_{st.session_state.get('roads_round', 0)}"


def _show_estimated(draft: Draft) -> None:
    if not (ids := estimated_stations(draft)):
        return
    title = f"{counted(len(ids), 'station')} not covered: too far from a connected road, or not in the matrix"
    with st.expander(title, icon=":material/wrong_location:"):
        st.markdown("Their distances are straight-line estimates, and the map marks them with a dotted ring.")
        st.caption(" · ".join(plain(str(draft.label(each))) for each in ids))
        if set(ids) - draft.bases and st.button("Leave them out of the scenario"):
            with layout.showing_problems():
                state.desk().change(_without, set(ids) - draft.bases)
                st.rerun()


def _without(night: Night, ids: set[str]) -> Night:
    return with_matching_totals(with_cells(night, {}, deleted=ids))


def _ask_for_extract(draft: Draft) -> None:
    file = st.file_uploader(
        "An OpenStreetMap extract (.osm.pbf) that covers the stations",
        key=_key("extract"),
        max_upload_size=MAX_ROAD_FILE_BYTES // MB,
        help="Geofabrik and BBBike offer free extracts of regions and cities. The smaller it is, the quicker.",
    )
    if file is not None:
        with progress_bar() as report:
            travel = building.travel_from_extract(draft.stations, file.getvalue(), file.name, report)
        _use(draft, travel)


def _ask_osrm(draft: Draft) -> None:
    st.markdown("The stations' positions are sent to the routing server that your operator has set up.")
    if st.button("Get distances and times"):
        with progress_bar() as report:
            travel = building.travel_from_osrm(draft.stations, report)
        _use(draft, travel)


def _ask_for_matrices(draft: Draft) -> None:
    st.caption(
        "A grid with station ids in the first column (from) and the first row (to), a row for each from-to pair, "
        "or the answer of OSRM's table service. An empty cell means no direct way."
    )
    uploads, columns = [], st.columns(2)
    for kind, column in zip(UNITS, columns, strict=True):
        file = column.file_uploader(f"{kind.capitalize()}s", key=_key(kind), max_upload_size=MAX_FILE_BYTES // MB)
        uploads.append(Upload(file.name, file.getvalue()) if file else None)
    if not any(uploads):
        return
    key = _key(repr([upload and (upload.name, hash(upload.data)) for upload in uploads]))
    answers = st.session_state.setdefault(key, {})
    for (kind, units), column, upload in zip(UNITS.items(), columns, uploads, strict=True):
        if upload:
            question = f"{kind}-unit"
            chosen = bound(
                f"roads_{question}", answers.get(question, next(iter(units))), partial(answers.__setitem__, question)
            )
            column.radio("Unit, unless the file names it", list(units), horizontal=True, **chosen)
    speed = StraightLine.speed_kmh
    if uploads.count(None) == 1:
        speed = st.number_input("Speed (km/h) for the missing matrix", 1.0, 200.0, float(speed), 1.0, "%g", width=260)
    try:
        with st.spinner("Reading the matrices"):
            travel = travel_from_matrices(draft.stations, uploads[0], uploads[1], answers, speed_kmh=speed)
    except Unclear as unclear:
        ask(unclear.question, answers, f"{key} {unclear}", str(unclear).removesuffix(f": {unclear.question.text}"))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        is_taken = st.button("Use these matrices", type="primary")
        left_out = len(estimated_stations(draft.replace(travel=travel)))
        coverage = f"They leave out {counted(left_out, 'station')}." if left_out else "They cover all stations."
        st.caption(plain(f"{coverage} {typical_move(travel)}"))
    if is_taken:
        _use(draft, travel)


def _ask_for_straight_lines(draft: Draft) -> None:
    now = (
        draft.travel
        if isinstance(draft.travel, StraightLine) and not any(draft.travel.problems(()))
        else StraightLine()
    )
    free_speed = min(1000.0, max(0.1, float(now.speed_kmh * now.traffic)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        speed = st.number_input("Speed without traffic (km/h)", 0.1, 1000.0, free_speed, 1.0, "%g", width=210)
        detour = st.number_input("Detour factor", 0.1, 100.0, float(now.detour_factor), 0.05, "%g", width=170)
        is_taken = st.button("Use straight lines")
    if is_taken:
        _use(draft, building.straight_travel(draft.stations, speed, detour))


def _ask_for_traffic(draft: Draft) -> None:
    def save(factor: float) -> None:
        edit(on_system, lambda now: building.with_travel(now, now.travel, traffic=round(factor, 4)))

    is_fixed = isinstance(draft.travel, Edges)
    st.number_input(
        "Traffic factor",
        *TRAFFIC_RANGE,
        step=0.1,
        format="%g",
        disabled=is_fixed,
        **bound("roads_traffic", float(building.traffic_factor(draft.travel)), save),
    )
    st.caption("On given links, time equals length." if is_fixed else "At 1.5, every drive takes half as long again.")
