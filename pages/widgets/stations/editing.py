"""Editing stations on the map: what a click does, and the panel of the selected station."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.caching import by_identity
from pages.widgets.common.inputs import bound
from pages.widgets.common.maps import Event, show_map
from pages.widgets.common.text import bullets, plain, station_labels
from relocation_core.editing import stations as editing
from relocation_core.editing.targets import match_totals
from relocation_core.figures.scenes import station_scene
from relocation_core.model.errors import InputError
from relocation_core.model.limits import MAX_CARS_AT_STATION, MAX_TEXT
from relocation_core.model.positions import map_positions
from relocation_core.model.scenario import Draft
from relocation_core.model.station import Station
from relocation_core.model.wording import counted

_scene = by_identity(station_scene)


def edit(change: Callable[..., Draft], *args: Any, **kwargs: Any) -> None:
    """Save `change(draft, …)`, or say why it cannot be made."""
    try:
        state.set_draft(change(state.draft(), *args, **kwargs))
    except InputError as error:
        st.toast(bullets(error.problems), icon=":material/edit_note:", duration="long")


def show_editable_map(draft: Draft) -> None:
    centre = None if draft.stations else st.session_state.get("empty_map_centre")
    scene = _scene(draft, editing=True, selected=_selected(draft), frame=state.scenario_id(), centre=centre)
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
                st.badge("The totals match", icon=":material/check:", color="green")
            else:
                st.badge(f"{abs(totals.excess):,} too {'many' if totals.excess > 0 else 'few'}", color="orange")
                why = f"Changes the targets by as few {draft.vehicle}s as possible. Pinned stations keep theirs."
                st.button("Fix the totals", type="primary", help=why, on_click=edit, args=(match_totals,))


def show_station_panel(draft: Draft) -> None:
    labels = station_labels(draft)
    st.selectbox(
        "Station",
        list(labels),
        index=None,
        format_func=labels.__getitem__,
        placeholder="Find a station",
        label_visibility="collapsed",
        **bound("station_finder", _selected(draft), _select),
    )
    if (selected := _selected(draft)) is None:
        st.caption("Click a station to edit, move or delete it. Click anywhere else on the map to add one.")
        return
    _show_fields(draft.station(selected))
    _show_actions(draft, selected)


def _selected(draft: Draft) -> str | None:
    of, station_id = st.session_state.get("selected_station", (None, None))
    return station_id if of == state.scenario_id() and station_id in draft.index else None


def _select(station_id: str | None, *, moving: bool = False) -> None:
    st.session_state["selected_station"] = (state.scenario_id(), station_id)
    st.session_state["moving_station"] = moving


def _on_map(event: Event) -> None:
    before = state.draft()
    selected = _selected(before)
    if event["action"] == "select":
        _select(event["id"])
    elif event["action"] == "keep":
        edit(editing.keep_stations, event["ids"])
        st.toast(f"Kept {counted(state.draft().station_count, 'station')} of {before.station_count:,}.")
    elif event["action"] == "move" or (selected and st.session_state.get("moving_station")):
        edit(editing.move_station, event.get("id", selected), tuple(event["at"]))
        _select(selected)
    else:
        edit(editing.add_station, tuple(event["at"]))
        if len(stations := state.draft().stations) > len(before.stations):
            _select(stations[-1].id)


def _show_fields(station: Station) -> None:
    def field(name: str) -> dict[str, Any]:
        def save(value: Any) -> None:
            edit(editing.change_station, station.id, **{name: value})

        return bound(f"station_{name}_{hash(station.id)}", getattr(station, name), save)

    count = partial(st.number_input, min_value=0, max_value=MAX_CARS_AT_STATION, step=1, value=None)
    st.text_input("Name", max_chars=MAX_TEXT, placeholder=station.id, **field("name"))
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom"):
        count("Capacity", placeholder="no limit", **field("capacity"))
        count("Now (z0)", **field("start"))
        count("Target (zT)", **field("target"))
    st.checkbox("Pin the target", help="Rules that propose targets leave this one as it is.", **field("pinned"))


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
            args=(Draft.replace,),
            kwargs={"depot": selected},
        )
        st.button("Delete", on_click=edit, args=(editing.remove_station, selected))
    if moving:
        st.info(f"Click the new place of {plain(draft.label(selected))} on the map, or drag it there.")
