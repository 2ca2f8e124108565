"""A forecast never stands alone: the back-test and its caveat are beside it."""

import streamlit as st

from pages.widgets.common.caching import by_identity
from pages.widgets.common.text import plain
from relocation_core.analysis.back_test import back_test_sentence
from relocation_core.demand.forecast import forecast_sentence
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Draft

_forecast, _back_test = by_identity(forecast_sentence), by_identity(back_test_sentence)


def show_forecast(draft: Draft, plan: Plan | None = None, *, border: bool = True) -> None:
    """For a plan, or else for the targets. Nothing without a history."""
    if sentence := _forecast(draft, plan):
        left, right = st.container(border=border, key="forecast").columns([2, 3], gap="medium")
        left.markdown(f":material/query_stats: {plain(sentence)}")
        with right:
            show_back_test(draft)


def show_back_test(draft: Draft) -> None:
    st.caption(plain(_back_test(draft)))
