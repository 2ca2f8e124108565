"""A scene on a page, and what the planner does to it."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium

from pages.widgets.common import state
from pages.widgets.common.caching import by_identity
from relocation_core.figures.maps import LEAFLET_FOLDER, base_map, scene_layer, tile_source
from relocation_core.figures.scenes import Scene, station_scene
from relocation_core.model.scenario import Draft

Event = dict[str, Any]

_station_scene = by_identity(station_scene)


def show_stations(draft: Draft, *, key: str, height: int = 520) -> None:
    """Surplus and shortage in the current scenario, to look at."""
    show_map(_station_scene(draft, frame=state.night_id()), key=key, height=height)


def show_map(scene: Scene, *, key: str, height: int = 520, on_event: Callable[[Event], None] | None = None) -> None:
    """The view survives reruns. `on_event` is called once for each click or drag that counts, before the rerun.

    An event's "action" is "select" (with "id"), "click" ("at"), "move" ("id", "at") or "keep" ("ids").
    """

    def deliver() -> None:
        events = st.session_state[key].get("events", [])
        seen = st.session_state.get(f"{key}_seen", ())
        st.session_state[f"{key}_seen"] = [event["token"] for event in events]
        for event in events:
            if on_event and event["token"] not in seen:
                on_event(event)

    # Declaring Leaflet's folder as a component makes Streamlit serve it, so that the map needs no internet.
    leaflet = declare_component("leaflet", path=LEAFLET_FOLDER)
    st_folium(
        base_map(scene.kind, tiles=tile_source(), leaflet_url=f"../{leaflet.name}"),
        feature_group_to_add=scene_layer(scene),
        key=key,
        height=height,
        use_container_width=True,
        returned_objects=[],
        on_change=deliver,
    )
    if scene.kind == "layout":
        st.caption("These stations have no positions, so they are laid out from their distances.")
