"""How it was found: what LiftFlow or TEN did on the way to a run's plan."""

import streamlit as st

from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from pages.widgets.tour.panel import show_panel
from relocation_core.explaining.liftflow import Lifting
from relocation_core.explaining.panels import origin_sentences
from relocation_core.explaining.ten import MOST_STATIONS, network_panel
from relocation_core.figures.names import driver_labels
from relocation_core.storage.store import Run

_lifting, _network_panel = by_identity(Lifting), by_identity(network_panel)


def show_how_found(run: Run) -> None:
    scenario, plan = run.scenario, run.plan
    lifting = _lifting(scenario, plan, plan.origin.lift) if plan.origin and plan.origin.lift else None
    st.markdown(plain(" ".join([*origin_sentences(scenario, plan), *(lifting.standing() if lifting else [])])))
    if lifting:
        panels = lifting.panels()
        step = st.segmented_control(
            "Step", list(panels), default="Flows", required=True, key=f"step_{run.id}", label_visibility="collapsed"
        )
        show_panel(panels[step](), key=f"found_{step}")
    elif plan.method == "ten":
        driver, names = None, driver_labels(scenario, [tour.driver for tour in plan.tours])
        if len(scenario.stations) > MOST_STATIONS:
            driver = st.selectbox("The stations of", list(names), format_func=names.__getitem__, width=240)
        show_panel(_network_panel(scenario, plan, driver), key="found_network")
