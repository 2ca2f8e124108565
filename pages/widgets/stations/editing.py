"""Editing stations on the map: what a click does, and the panel of the selected station."""

from functools import partial
from typing import Any

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.inputs import bound, edit
from pages.widgets.common.maps import Event, show_map
from pages.widgets.common.text import plain, station_labels
from relocation_core.editing import stations as editing
from relocation_core.editing.crew import based_at, roster, with_base
from relocation_core.figures.scenes import station_scene
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_TEXT, PRIORITY_RANGE
from relocation_core.model.positions import map_positions
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.wording import counted
from relocation_core.nights.edits import on_system, with_cells, with_matching_totals, with_settings, with_terms
from relocation_core.nights.wording import own_notes

CLOSED_HELP = (
    "When nothing can be taken or dropped there, every night: 23:30-06:00, from 23:30, or until 01:00. "
    "Put commas between several periods. Leave it empty for a station that never closes."
)

_scene, _own_notes = by_identity(station_scene), by_identity(own_notes)


def place_base() -> None:
    """Let the next click on the map add a base."""
    _select(None)
    st.session_state["placing_base"] = state.night_id()


def goes_beyond_targets(draft: Draft) -> bool:
    return draft.has_ranges or any(station.priority != 1 for station in draft.stations)


def show_editable_map(draft: Draft) -> None:
    centre = None if draft.stations else _centre()
    scene = _scene(draft, editing=True, selected=_selected(draft), frame=state.night_id(), centre=centre)
    show_map(scene, key="stations_map", on_event=_on_map)


def show_balance(draft: Draft) -> None:
    """The running totals, with a fix when they differ."""
    totals = editing.totals(draft)
    wanted = " to ".join(f"{end:,}" for end in sorted({totals.least, totals.most}))
    with st.container(border=True, gap="xsmall", key="balance"):
        st.markdown(f"**{totals.now:,}** {draft.vehicle}s now, **{wanted}** wanted")
        with st.container(
            horizontal=True, vertical_alignment="center", horizontal_alignment="distribute", key="verdict"
        ):
            if not totals.excess:
                st.badge(
                    "The ranges hold them" if draft.has_ranges else "The totals match",
                    icon=":material/check:",
                    color="green",
                )
            else:
                st.badge(f"{abs(totals.excess):,} too {'many' if totals.excess > 0 else 'few'}", color="orange")
                why = f"Changes the targets by as few {draft.vehicle}s as possible. Pinned stations keep theirs."
                st.button("Fix the totals", type="primary", help=why, on_click=edit, args=(with_matching_totals,))


def show_station_panel(draft: Draft) -> None:
    if _is_placing_base():
        st.info("Click the place of the new base on the map.", icon=":material/add_home:")
        st.button("Cancel", on_click=_select, args=(None,))
        return
    labels = station_labels(draft)
    st.selectbox(
        "Station",
        list(labels),
        index=None,
        format_func=labels.__getitem__,
        placeholder="Find a station",
        label_visibility="collapsed",
        **bound("station_finder", _selected(draft), _select, among=labels),
    )
    if (selected := _selected(draft)) is None:
        st.caption("Click a station to edit, move or delete it. Click anywhere else on the map to add one.")
        why = "A garage or yard that is no station, where some drivers start and end."
        if map_positions(draft).kind != "layout":
            st.button("Add a base", type="tertiary", icon=":material/add_home:", help=why, on_click=place_base)
        return
    _show_fields(draft, draft.station(selected))
    _show_actions(draft, selected)


def _centre() -> tuple[float, float] | None:
    """Where this night's empty map was opened."""
    night, centre = state.workspace().preferences().get("empty_map", (None, None))
    return (centre[0], centre[1]) if centre and night == state.night_id() else None


def _selected(draft: Draft) -> str | None:
    of, station_id = st.session_state.get("selected_station", (None, None))
    return station_id if of == state.night_id() and station_id in draft.index else None


def _select(station_id: str | None, *, moving: bool = False) -> None:
    st.session_state["selected_station"] = (state.night_id(), station_id)
    st.session_state["moving_station"] = moving
    st.session_state["placing_base"] = None


def _is_placing_base() -> bool:
    return bool(st.session_state.get("placing_base") == state.night_id())


def _on_map(event: Event) -> None:
    before = state.draft()
    selected = _selected(before)
    if event["action"] == "select":
        _select(event["id"])
    elif event["action"] == "keep":
        edit(on_system, editing.keep_stations, event["ids"])
        st.toast(f"Kept {counted(state.draft().station_count, 'station')} of {before.station_count:,}.")
    elif event["action"] == "move" or (selected and st.session_state.get("moving_station")):
        edit(on_system, editing.move_station, event.get("id", selected), tuple(event["at"]))
        _select(selected)
    else:
        edit(on_system, editing.add_base if _is_placing_base() else editing.add_station, tuple(event["at"]))
        if len(stations := state.draft().stations) > len(before.stations):
            _select(stations[-1].id)


def _show_fields(draft: Draft, station: Station) -> None:
    def field(name: str, value: Any) -> dict[str, Any]:
        def save(value: Any) -> None:
            edit(with_cells, {station.id: {name: value}})

        return bound(f"station_{name}_{hash(station.id)}", value, save)

    count = partial(st.number_input, min_value=0, max_value=MAX_CARS_AT_STATION, step=1, value=None)
    st.text_input("Name", max_chars=MAX_TEXT, placeholder=station.id, **field("name", station.name))
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        count("Capacity", placeholder="no limit", **field("capacity", station.capacity))
        count("Now (z0)", **field("start", station.start))
        count("Target (zT)", **field("target", station.target))
    if own := _own_notes(state.night()).get(station.id):
        st.caption(f"Changed for tonight only. Your own: {own}.")
    if station.own.capacity == 0 and station.id != draft.depot:
        _show_drivers(draft, station.id)
        return
    fold = st.container() if goes_beyond_targets(draft) else st.expander("Range and priority", type="compact")
    with fold, st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        count("At least", **field("target_min", station.least))
        count("At most", **field("target_max", station.most))
        lowest, highest = map(float, PRIORITY_RANGE)
        priority = field("priority", float(station.priority))
        st.number_input("Priority", lowest, highest, value=None, step=1.0, format="%g", **priority)
    hours, text = draft.hours_of(station), partial(st.text_input, max_chars=MAX_TEXT)
    with st.expander("Closed hours and note", type="compact", expanded=bool(hours or station.note)):
        text("Closed", placeholder="Such as 23:30–06:00", help=CLOSED_HELP, **field("closed_hours", hours))
        text("Note for drivers", placeholder="Gate code, level", **field("note", station.note))
    why = "Rules that propose targets leave this one as it is."
    st.checkbox("Pin the target", help=why, **field("pinned", station.pinned))


def _show_drivers(draft: Draft, base: str) -> None:
    names = [draft.driver(row + 1).name for row in range(len(roster(draft)))]
    st.multiselect(
        "Drivers who start and end here",
        range(len(names)),
        format_func=lambda row: names[row] if names.count(names[row]) == 1 else f"{names[row]} ({row + 1})",
        placeholder="Nobody",
        select_all=False,
        **bound(
            f"based_at_{hash(base)}",
            based_at(draft, base),
            lambda rows: edit(with_terms, lambda each: with_base(each, base, rows)),
            among=range(len(names)),
        ),
    )


def _show_actions(draft: Draft, selected: str) -> None:
    moving = st.session_state.get("moving_station", False)
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Cancel" if moving else "Move",
            disabled=map_positions(draft).kind == "layout",
            on_click=_select,
            args=(selected,),
            kwargs={"moving": not moving},
        )
        st.button(
            "Make depot",
            disabled=selected == draft.depot,
            on_click=edit,
            args=(with_settings,),
            kwargs={"depot": selected},
        )
        st.button("Delete", on_click=edit, args=(on_system, editing.remove_station, selected))
    if moving:
        st.info(f"Click the new place of {plain(draft.label(selected))} on the map, or drag it there.")
