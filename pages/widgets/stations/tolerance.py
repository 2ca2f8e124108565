"""The tolerance around the targets, and the work that it leaves."""

import streamlit as st

from pages.widgets.common import state
from pages.widgets.common.inputs import bound
from pages.widgets.common.text import plain
from relocation_core.editing.ranges import Tolerance, tolerance_in_use, with_tolerance
from relocation_core.figures.escaping import shortened
from relocation_core.model.scenario import Draft
from relocation_core.model.wording import counted
from relocation_core.nights.edits import on_both

_WIDEST = 50  # percent
_NAMED = 3


def show_tolerance(draft: Draft) -> None:
    percent, set_apart = tolerance = _in_use(draft)
    slider, stations, vehicles = st.columns([3, 1, 1], gap="medium", vertical_alignment="center")
    slider.slider(
        "**Tolerance:** how far from its target a station may end, as a share of its capacity",
        0,
        max(_WIDEST, percent),
        format="±%d%%",
        **bound("tolerance", percent, lambda chosen: _use(tolerance._replace(percent=chosen))),
    )
    why = "Those outside their range. A plan may also call at others, to borrow or to leave a few."
    stations.metric("Stations to serve", f"{len(draft.needs):,} of {draft.station_count:,}", help=why)
    vehicles.metric(f"{draft.vehicle.capitalize()}s to move", f"{draft.cars_to_move:,}")
    if set_apart:
        names = [shortened(s.label, 30) for s in draft.stations if s.id in set_apart]
        listed = ", ".join(names[:_NAMED]) + (" …" if len(names) > _NAMED else "")
        with st.container(horizontal=True, vertical_alignment="center"):
            note = f"The slider leaves {counted(len(set_apart), 'station')} alone, whose range was set apart: {listed}"
            st.caption(plain(note), width="content")
            st.button("Use the tolerance everywhere", type="tertiary", on_click=_use, args=(Tolerance(percent),))


def _in_use(draft: Draft) -> Tolerance:
    """While the slider is moved, a station's own range stays its own, even where the tolerance happens to equal it."""
    stations, tolerance = st.session_state.get("tolerance_led_to", (None, None))
    if stations == draft.stations:
        return Tolerance(*tolerance)
    own = state.night().own  # a range that is cut for tonight was not set apart
    return tolerance_in_use(own, state.workspace().preferences().get("tolerance", 0) if own.has_ranges else 0)


def _use(tolerance: Tolerance) -> None:
    draft = (
        state.desk()
        .change(on_both, lambda each: with_tolerance(each, tolerance.percent, keep=tolerance.set_apart))
        .draft
    )
    state.workspace().prefer(tolerance=tolerance.percent)
    st.session_state["tolerance_led_to"] = (draft.stations, tolerance)
