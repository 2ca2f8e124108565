"""A crew as it was read, for the planner to check."""

import math

import pandas as pd
import streamlit as st

from relocation_core.model.scenario import Draft
from relocation_core.model.wording import clock


def show_crew(draft: Draft) -> None:
    rows = [
        {
            "Driver": driver.name,
            f"{draft.carrier.capitalize()} size": driver.convoy_capacity,
            "From": clock(draft, driver.begins),
            "Until": clock(draft, driver.until) if math.isfinite(driver.until) else "",
            "Starts at": draft.label(driver.start_at),
            "Ends at": draft.label(driver.end_at),
        }
        for driver in draft.on_duty
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True)
