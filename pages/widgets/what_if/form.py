"""The values that a sweep tries."""

import streamlit as st

from pages.widgets.common import state
from relocation_core.model.limits import MAX_DRIVERS, MAX_TIME_LIMIT
from relocation_core.model.scenario import Scenario
from relocation_core.sweeps.request import SweepRequest, counts_from_text, horizons_from_text, tolerances_from_text
from relocation_core.sweeps.saved import SavedSweep


def ask_for_sweep(scenario: Scenario, last: SavedSweep | None) -> SweepRequest | None:
    """The request, in the run in which the button is pressed. Raises InputError for values that cannot be used."""
    start, sizes = _suggestion(scenario, last), f"{scenario.carrier.capitalize()} sizes (L)"
    with st.form(f"sweep_{state.night_id()}"), st.container(horizontal=True, vertical_alignment="bottom"):
        drivers = st.text_input(
            "Drivers (k)", text_from_counts(start.drivers), help="A range or a list: 1-10 or 2, 4, 8."
        )
        convoys = st.text_input(sizes, text_from_counts(start.convoys), help="One or several: 5, 10.")
        horizons = st.text_input(
            "Horizons (T), minutes",
            ", ".join("none" if each is None else f"{each:.12g}" for each in start.horizons),
            help="One or several: 180, 240. Write none for no limit.",
        )
        tolerances = st.text_input(
            "Tolerances, %",
            ", ".join(f"{each:.12g}" for each in start.tolerances if each is not None),
            placeholder="Optional: 0, 10, 15",
            help="How far a station may end from its target, as a share of its capacity. 0 is exact targets. "
            "Leave it empty to keep the scenario's own targets and ranges.",
        )
        seconds = st.number_input(
            "Time limit, seconds", 1, MAX_TIME_LIMIT, max(1, round(start.time_limit)), 10, help="For the whole sweep."
        )
        if not st.form_submit_button("Run sweep", type="primary", icon=":material/play_arrow:"):
            return None
    return SweepRequest(
        counts_from_text(drivers, "Drivers (k)"),
        counts_from_text(convoys, sizes),
        horizons_from_text(horizons, "Horizons (T)"),
        seconds,
        tolerances=tolerances_from_text(tolerances, "Tolerances"),
    )


def _suggestion(scenario: Scenario, saved: SavedSweep | None) -> SweepRequest:
    """The last sweep's values. A single L or T gives way to the scenario's own once that has been changed."""
    last, then = saved and saved.sweep.request, saved.scenario if saved else scenario
    most, size = min(max(10, scenario.drivers + 2), MAX_DRIVERS), len(scenario.stations)
    return SweepRequest(
        last.drivers if last else tuple(range(max(1, most - 11), most + 1)),
        last.convoys
        if last and (last.convoys[1:] or then.convoy_capacity == scenario.convoy_capacity)
        else (scenario.convoy_capacity,),
        last.horizons if last and (last.horizons[1:] or then.horizon == scenario.horizon) else (scenario.horizon,),
        last.time_limit if last else 20 if size <= 60 else 60 if size <= 300 else 180,
        tolerances=last.tolerances if last else (None,),
    )


def text_from_counts(values: tuple[int, ...]) -> str:
    is_range = len(values) > 2 and values[-1] - values[0] == len(values) - 1
    return f"{values[0]}-{values[-1]}" if is_range else ", ".join(map(str, values))
